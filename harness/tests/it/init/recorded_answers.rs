//! `init` takes no crash, refusal or demonstration for the right answer.

use crate::support::*;

/// A crate at `work` with these files.
fn solution(files: &[(&str, &str)]) -> Course {
    let course = Course::empty();
    course.write("work/Cargo.toml", MANIFEST);
    course.write_all("work", files);
    course
}

fn init(course: &Course, flags: &[&str]) -> Ran {
    course.run(&[&["init", "lab", "--from=work"], flags].concat())
}

fn verdicts(course: &Course, main: &str) -> String {
    course.write("student/main.rs", main);
    course.run(&["mark", "lab/marksheet.toml", "student", "--format=json"]).verdicts()
}

#[test]
fn a_program_gets_the_files_that_it_names_and_never_expects_a_failure() {
    let main = r#"fn main() { println!("Birds"); print!("{}", std::fs::read_to_string("birds.txt").unwrap()) }"#;
    let course = solution(&[("src/main.rs", main)]);
    assert_has(init(&course, &[]).exits(2), &["`cargo run -q` panicked"]);
    init(course.write("work/birds.txt", "heron\n"), &[]).exits(0);
    assert_eq!(verdicts(&course, main), "pass");
    assert_eq!(verdicts(&course, r#"fn main() { println!("Birds"); panic!() }"#), "panic");

    let usage = solution(&[("src/main.rs", "fn main() { std::process::exit(2) }")]);
    assert_has(init(&usage, &[]).exits(2), &["another exit code than 0"]);
    usage.write("work/src/main.rs", r#"fn main() { std::fs::write("sum.out", "3").unwrap() }"#);
    assert_has(init(&usage, &[]).exits(2), &["an empty `main` would pass"]);
    assert_has(init(usage.write("work/sum.out", "3"), &[]).exits(2), &["meant to write that file"]);
}

#[test]
fn files_of_output_are_expected_unless_the_solution_disagrees() {
    let main = "fn main() {
        let n: i64 = std::io::stdin().lines().next().unwrap().unwrap().parse().unwrap();
        println!(\"{}\", n / 2);
    }";
    let course = solution(&[("src/main.rs", main), ("in/far.in", "8"), ("out/far.expected", "4")]);
    for (name, text) in [("even.in", "4"), ("even.ans", "2"), ("odd.in", "-3"), ("odd.out", "-2")] {
        course.write(&format!("work/cases/{name}"), text);
    }
    course.write("work/cases/open.in", "6").write("work/cases/word.in", "six");
    let said = init(course.write("work/cases/stray.out", "1"), &[]).exits(0);
    assert_has(
        said,
        &["disagrees with cases/odd.out", "word.in` panicked", "cases/stray.out, since"],
    );
    let expected = ["even.ans\" } },", "far.expected\" } },", "  # { name = \"cases/odd.in\""];
    assert_has(course.read("lab/marksheet.toml"), &expected);
    assert_eq!(verdicts(&course, main), "pass pass pass");
}

#[test]
fn a_main_that_only_tries_the_work_out_is_a_comment() {
    let main = "fn main() { println!(\"{}\", double(3)); }\n";
    let course = solution(&[("src/main.rs", &format!("{DOUBLE}{main}"))]);
    let draft_with = |starters_main: Option<&str>| {
        let _ = std::fs::remove_dir_all(course.path("lab"));
        course.write("start/Cargo.toml", MANIFEST);
        course.write("start/src/main.rs", STUB.to_owned() + starters_main.unwrap_or_default());
        let flags: &[&str] = if starters_main.is_some() { &["--starter=start"] } else { &[] };
        init(&course, flags).exits(0);
        course.read("lab/marksheet.toml")
    };
    assert_has(draft_with(Some(main)), &["\n# [[program]]", "is the same in the starter"]);
    assert_has(draft_with(None), &["\n# [[program]]", "beside other work"]);
    assert_has(draft_with(Some("fn main() { todo!() }")), &["\n[[program]]"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_method_or_a_function_that_meets_a_refusal_is_left_out() {
    let source = r#"
        pub fn runs(n: u8) -> bool { std::process::Command::new(format!("./{n}")).status().is_ok() }
        pub struct Job(u8);
        impl Job {
            pub fn new(n: u8) -> Job { Job(n) }
            pub fn number(&self) -> u8 { self.0 }
            pub fn ran(&self) -> bool { runs(self.0) }
        }"#;
    let course = solution(&[("src/lib.rs", source)]);
    let reasons = [
        "`ran` of `Job`, since the solution tries to start a process",
        "`fn runs(n: u8) -> bool`, since the reference tries to start a process",
    ];
    assert_has(init(&course, &[]).exits(0), &reasons);
    assert_has(course.read("lab/marksheet.toml"), &["call = \"number\""]);
    assert_lacks(course.read("lab/marksheet.toml"), &["call = \"ran\"", "\n[[function]]"]);
}
