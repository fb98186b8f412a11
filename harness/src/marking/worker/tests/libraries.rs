//! Library calls with options, and code that links `std` dynamically.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::Command;

use super::{Fixture, compile, every_sandbox, text};
use crate::marking::worker::{Call, CallOptions, Outcome};
use crate::sandbox::ProcessExit;
use crate::spec::Limits;

/// Stands in for the runtime. It prints a hash order, or else what it finds around it.
const LIBRARY: &str = r#"
#[no_mangle]
extern "C" fn __marksheet_serve() {
    match std::env::var("COURSE") {
        Ok(course) => {
            let input = std::io::read_to_string(std::io::stdin()).unwrap();
            let is_inside = std::env::current_dir().unwrap().ends_with("a/b");
            println!("{course} {input} {is_inside}");
        }
        Err(_) => println!("{:?}", (0..40).collect::<std::collections::HashSet<u8>>()),
    }
}"#;

fn call(
    fixture: &mut Fixture,
    shared_libraries: &[PathBuf],
    options: &CallOptions,
) -> std::io::Result<Outcome> {
    let call = Call {
        library: &fixture.executable,
        shared_libraries,
        steps: vec![("__marksheet_serve".to_owned(), None)],
        files: &[],
        limits: Limits::default(),
        reply_limit: 1000,
    };
    fixture.worker.call(&call, options)
}

/// Copies the toolchain's dynamic `std` to where the fallback user can read it too.
fn copy_dynamic_std(fixture: &Fixture) -> PathBuf {
    let printed = Command::new("rustc").arg("--print=target-libdir").output().unwrap().stdout;
    let entries = std::fs::read_dir(text(&printed).trim()).unwrap().flatten();
    let mut names = entries.map(|entry| (entry.file_name().into_string().unwrap(), entry.path()));
    let (name, path) =
        names.find(|(name, _)| name.starts_with("libstd-") && name.ends_with(".so")).unwrap();
    let copy = fixture.folder.path().join(name);
    std::fs::copy(path, &copy).unwrap();
    copy
}

#[test]
fn a_library_call_gets_its_options_with_either_kind_of_std() {
    let mut orders = BTreeSet::new();
    for is_dynamic in [false, true] {
        let flags = ["--crate-type=cdylib", &format!("-Cprefer-dynamic={is_dynamic}")];
        let library = compile(LIBRARY, &flags);
        for sandbox in every_sandbox() {
            let mut fixture = Fixture::new(sandbox, &library);
            let shared: Vec<_> =
                is_dynamic.then(|| copy_dynamic_std(&fixture)).into_iter().collect();
            let options = CallOptions {
                stdin: b"input",
                variables: vec![("COURSE".to_owned(), "rust".to_owned())],
                working_directory: "a/b",
                ..CallOptions::default()
            };
            let outcome = call(&mut fixture, &shared, &options).unwrap();
            assert_eq!(text(&outcome.stdout.head), "rust input true\n", "{outcome:?}");
            assert!(!outcome.used_hash_seed && !outcome.read_stdin);
            for hash_seed in [0, 1, 0] {
                let options = CallOptions { hash_seed, ..CallOptions::default() };
                let outcome = call(&mut fixture, &shared, &options).unwrap();
                assert!(outcome.used_hash_seed);
                orders.insert(outcome.stdout.head);
            }
        }
    }
    assert_eq!(orders.len(), 2);
}

#[test]
fn a_program_with_a_dynamic_std_starts_and_has_a_fixed_hash_order() {
    let program = compile(include_str!("program.rs.txt"), &["-Cprefer-dynamic"]);
    let mut orders = BTreeSet::new();
    for sandbox in every_sandbox() {
        let mut fixture = Fixture::new(sandbox, &program);
        fixture.worker.share_with_programs(&[copy_dynamic_std(&fixture)]);
        let outcome = fixture.run(&["hash"]);
        assert_eq!(outcome.exit, ProcessExit::Exited(0), "{}", outcome.stderr.tail_text());
        orders.insert(outcome.stdout.head);
    }
    assert_eq!(orders.len(), 1);
}

#[test]
fn a_preloaded_library_that_does_not_load_is_our_error() {
    for sandbox in every_sandbox() {
        let mut fixture = Fixture::new(sandbox, b"");
        let shared = [fixture.folder.path().join("private")];
        let error = call(&mut fixture, &shared, &CallOptions::default()).unwrap_err().to_string();
        assert!(error.contains("cannot load"), "{error}");
    }
}
