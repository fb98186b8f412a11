//! What a submission can reach before its first case: while it is read, compiled and loaded.
#![cfg(target_os = "linux")]

use std::os::unix::fs::symlink;

use super::attempts::LANGUAGES;
use crate::support::*;

#[test]
fn nothing_of_the_instructors_can_be_included_or_imported() {
    for language in LANGUAGES {
        let course = Course::new(&language.double_spec());
        let (model, work) =
            language.pick(("model/lib.rs", "work/lib.rs"), ("model/m.py", "work/hw.py"));
        let private = format!("{} PRIVATE\n{}", language.pick("//", "#"), language.double());
        let model = course.write(model, private).path(model);
        let rust = vec![
            format!("include!({model:?});"),
            format!("#[path = {model:?}] mod m; pub use m::double;"),
            format!(
                "pub fn double(n: i64) -> i64 {{ assert!(include_str!({model:?}).len() > 0); n * 2 }}"
            ),
        ];
        let folder = course.path("model");
        let python = vec![format!("import sys\nsys.path.append({folder:?})\nfrom m import double")];
        for source in language.pick(rust, python) {
            let ran = course.write(work, source).mark(&[]).exits(1);
            assert_eq!(ran.json()["score"], 0.0);
            assert_lacks(ran, &["PRIVATE"]);
            let unconfined = course.mark(&["--no-sandbox"]);
            assert!(unconfined.array("compile_errors").is_empty(), "{unconfined}");
            assert_lacks(unconfined, &["set aside"]);
        }
        std::fs::remove_file(course.path(work)).unwrap();
        symlink(model, course.path(work)).unwrap();
        assert_has(course.mark(&[]).gives("missing missing"), &["a link that was not followed"]);
    }
}

#[test]
fn a_spec_and_a_reference_inside_the_marked_folder_are_not_part_of_it() {
    let rust = "compile_error!(include_str!(\"spec.toml\")); include!(\"model/lib.rs\");";
    let python = "raise Exception(open('spec.toml').read())\nfrom model.hw import double";
    for language in LANGUAGES {
        let course = Course::new(&format!("reference = 'model'\n{}", language.double_spec()));
        course.write(&format!("model/{}", language.file()), language.double());
        course.write(language.file(), language.pick(rust, python));
        let ran = course.run(&["mark", "spec.toml", ".", "--format=json"]).exits(1);
        assert_eq!(ran.json()["score"], 0.0);
        assert_lacks(ran, &["expect = 4"]);
    }
}

#[test]
fn build_scripts_and_settings_are_never_obeyed() {
    for language in LANGUAGES {
        let course = Course::new(&language.double_spec());
        course.write(language.pick("work/src/lib.rs", "work/hw.py"), language.double());
        let ran = course.path("ran");
        let build_script = format!("fn main() {{ std::fs::write({ran:?}, \"\").unwrap() }}");
        let script = format!("import os; open({ran:?}, 'w')");
        let rust = [
            ("Cargo.toml", MANIFEST),
            ("build.rs", &build_script),
            (".cargo/config.toml", "[build]\nrustc = 'no-such-rustc'"),
            ("rust-toolchain.toml", "[toolchain]\npath = '/no/such/toolchain'"),
        ];
        let python =
            ["sitecustomize.py", "json.py", "setup.py", "start.pth"].map(|name| (name, &*script));
        course.write_all("work", &language.pick(rust, python));
        let mut command = marksheet(&course.path("work"), &["mark", "../spec.toml"]);
        command.env_remove("RUSTUP_TOOLCHAIN").env("PYTHONPATH", ".");
        Ran::of(command.env("MARKSHEET_CACHE", course.path("cache"))).exits(0);
        assert!(!ran.exists());
    }
}

#[test]
fn code_that_runs_on_loading_is_already_confined() {
    for language in LANGUAGES {
        let course = Course::new(&language.double_spec());
        let ran = course.path("ran");
        let early = language.pick(
            format!(
                "extern \"C\" fn early() {{ let _ = std::fs::write({ran:?}, \"\"); }}
                #[used] #[link_section = \".init_array\"] static EARLY: extern \"C\" fn() = early;"
            ),
            format!("open({ran:?}, 'w')"),
        );
        let source = format!("{early}\n{}", language.double());
        course.write(&format!("work/{}", language.file()), source).mark(&[]).exits(0);
        assert!(!ran.exists());
        course.mark(&["--no-sandbox"]).exits(0);
        assert!(ran.exists());
    }
}
