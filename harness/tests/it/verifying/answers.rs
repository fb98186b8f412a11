//! `verify` rejects an answer of the reference that comes of a panic, a sandbox refusal or a race.

use crate::support::*;

fn program(main: &str, case: &str) -> Course {
    let course =
        Course::new(&format!("reference = 'model'\n[[program]]\nname = 'p'\ncases = [{case}]"));
    course.write("model/main.rs", format!("fn main() {{ {main} }}"));
    course
}

#[test]
fn a_program_may_panic_only_where_the_spec_says_so() {
    let main = r#"println!("Birds"); std::fs::read("birds.txt").unwrap();"#;
    let ran = program(main, "{ args = [] }").verify().exits(1);
    assert_has(ran, &["the reference panics in the case of `p` on line 4", "exit = 101"]);
    program(main, "{ exit = 101 }").verify().exits(0);
    program("std::process::exit(2)", "{ args = [] }").verify().exits(0);
}

/// Each call is aimed at the case's own folder, and its error is swallowed.
#[cfg(target_os = "linux")]
const SWALLOWS: &str = r#"pub fn works(n: u8) -> bool {
    use std::fs::{self, File};
    let file = File::create("a").unwrap();
    match n {
        0 => fs::copy("a", "b").is_ok() && std::thread::spawn(|| ()).join().is_ok(),
        1 => std::os::unix::net::UnixListener::bind("socket").is_ok(),
        2 => std::process::Command::new("./a").status().is_ok(),
        3 => fs::hard_link("a", "b").is_ok(),
        4 => file.lock().is_ok(),
        5 => fs::set_permissions("a", file.metadata().unwrap().permissions()).is_ok(),
        _ => file.set_modified(std::time::UNIX_EPOCH).is_ok(),
    }
}"#;

#[cfg(target_os = "linux")]
#[test]
fn a_refusal_is_no_answer_though_the_reference_swallows_it() {
    let verify =
        |keys: &str| Course::against(SWALLOWS, "fn works(n: u8) -> bool", keys, "").verify();
    let calls = ["a socket", "a process", "a link", "lock a file", "permissions", "times"];
    for (n, call) in (1..).zip(calls) {
        let ran = verify(&format!("cases = [{{ args = [0] }},\n{{ args = [{n}] }}]")).exits(1);
        assert_has(ran, &[call, "which the sandbox refuses, in the case of `works` on line 5"]);
    }
    assert_has(verify("random.args.n = { min = 0, max = 1 }").exits(1), &["open a socket"]);
    verify("cases = [{ args = [0] }, { args = [2], expect = false }]").exits(0);

    let main = r#"println!("{}", std::process::Command::new("./a").status().is_ok())"#;
    assert_has(program(main, "{ args = [] }").verify().exits(1), &["start a process"]);
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn a_refused_file_is_no_answer_though_the_reference_swallows_the_error() {
    let model = r#"pub fn works(n: u8, folder: &str) -> bool {
        use std::fs;
        let path = |name| format!("{folder}/{name}");
        match n {
            0 => fs::read_to_string(path("file")).is_ok(),
            1 => fs::write(path("new"), "").is_ok(),
            2 => fs::read_dir(folder).is_ok(),
            3 => fs::create_dir(path("new")).is_ok(),
            4 => fs::remove_file(path("file")).is_ok(),
            5 => fs::remove_dir(path("empty")).is_ok(),
            6 => fs::remove_dir_all(path("empty")).is_ok(),
            7 => fs::rename(path("file"), path("new")).is_ok(),
            _ => {
                std::thread::available_parallelism().unwrap();
                std::backtrace::Backtrace::force_capture().to_string();
                fs::create_dir_all(std::env::temp_dir().join("a/b")).is_ok()
            }
        }
    }"#;
    let outside = Course::empty();
    std::fs::create_dir(outside.write("file", "text").path("empty")).unwrap();
    let verify = |cases: &str| {
        let signature = "fn works(n: u8, folder: &str) -> bool";
        Course::against(model, signature, &format!("cases = [{cases}]"), "").verify()
    };
    let said = "tries to use a file outside the case's folder, which the sandbox refuses";
    for n in 0..8 {
        assert_has(
            verify(&format!("{{ args = [{n}, {:?}] }}", outside.path(""))).exits(1),
            &[said],
        );
    }
    let inside: Vec<String> = (0..9).map(|n| format!("{{ args = [{n}, '.'] }}")).collect();
    verify(&inside.join(", ")).exits(0);

    let main = r#"std::thread::available_parallelism().unwrap();
        std::backtrace::Backtrace::force_capture().to_string();
        let file = std::env::args().nth(1).unwrap();
        println!("[{}]", std::fs::read_to_string(file).unwrap_or_default());"#;
    let args = format!("args = [{:?}]", outside.path("file"));
    assert_has(program(main, &format!("{{ {args} }}")).verify().exits(1), &[said]);
    program(main, &format!("{{ {args}, stdout = '[]' }}, {{ args = ['absent'] }}"))
        .verify()
        .exits(0);
}

#[cfg(target_os = "linux")]
#[test]
fn a_crate_may_export_the_name_of_a_file_function_that_is_watched() {
    let source = format!(
        "{DOUBLE}#[no_mangle] pub extern \"C\" fn rename(n: u8) -> u8 {{ n }}
        #[test] fn own() {{ assert_eq!(rename(1), 1); }}"
    );
    Course::with(DOUBLE_SPEC, &source).run(&["run", "spec.toml", "work"]).exits(0);
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn an_answer_may_use_threads_and_may_not_depend_on_their_order() {
    // Left alone, the first thread all but always wins.
    let racy = r#"let first = std::thread::spawn(|| println!("first"));
        std::thread::sleep(std::time::Duration::from_millis(10));
        println!("second");
        first.join().unwrap();"#;
    assert_has(program(racy, "{ args = [] }").verify().exits(1), &["different answers", "threads"]);

    let model = "pub fn gathered(n: u8) -> Vec<u8> {
            let (sender, receiver) = std::sync::mpsc::channel();
            for part in 0..n {
                let sender = sender.clone();
                std::thread::spawn(move || sender.send(part));
            }
            receiver.iter().take(n.into()).collect()
        }
        pub fn sorted(n: u8) -> Vec<u8> { let mut all = gathered(n); all.sort(); all }";
    for keys in ["cases = [{ args = [2] }]", "random = { count = 20, args.n.max = 3 }"] {
        let verify = |signature| Course::against(model, signature, keys, "").verify();
        let ran = verify("fn gathered(n: u8) -> Vec<u8>").exits(1);
        assert_has(&ran, &["different answers", "threads"]);
        assert_lacks(&ran, &["HashMap"]);
        verify("fn sorted(n: u8) -> Vec<u8>").exits(0);
    }
}

#[test]
fn grade_says_once_that_the_reference_fails_a_case() {
    let course = Course::new("reference = 'model'\n[[suite]]\nfile = 'basic.rs'");
    course.write("basic.rs", "#[test] fn five() { assert_eq!(homework::double(5), 10); }");
    for (krate, source) in [("model", HALF), ("class/ada", DOUBLE), ("class/bob", DOUBLE)] {
        course.write_crate(krate, source);
    }
    let said = "Needs a look:\n  the reference: it fails 1 case itself";
    let first = course.grade(&[]).exits(0);
    assert_has(&first, &[said, "`five` of `basic`"]);
    assert_eq!(first.stdout.matches("the reference").count(), 1);
    assert_has(course.read("out/index.html"), &["it fails 1 case itself"]);

    let again = course.grade(&["-vv"]).exits(0);
    assert_has(&again, &[said, "2 unchanged submissions"]);
    assert_lacks(&again, &["\"five\": "]);
    course.write("model/src/lib.rs", DOUBLE);
    assert_lacks(course.grade(&[]).exits(0), &["Needs a look"]);
}
