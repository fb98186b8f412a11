//! `package`: exercises that mark the members of a workspace.

use crate::marking::program_environment::unpack_bundle;
use crate::support::*;

const SPEC: &str = "reference = 'model'
starter = 'starter'
[[function]]
package = 'basic'
signature = 'fn answer(n: i64) -> i64'
cases = [{ args = [2] }]
[[function]]
package = 'crates/advanced'
signature = 'fn quadruple(n: i64) -> i64'
checker = 'judge'
cases = [{ args = [2] }]
[[program]]
package = 'part-two'
name = 'show'
cases = [{ stdout = '4' }]
[[suite]]
package = 'basic'
file = 'model/basic/tests/part1.rs'
";
const BASIC: &str = "pub fn answer(n: i64) -> i64 { n * 2 }\n";
const ADVANCED: &str = "pub fn quadruple(n: i64) -> i64 { basic::answer(basic::answer(n)) }\n";
const JUDGE: &str =
    "pub fn judge(n: i64, got: i64) -> Option<String> { (got != 4 * n).then(String::new) }\n";

fn write_workspace(course: &Course, folder: &str, basic: &str, advanced: &str) {
    let package = |name| format!("[package]\nname = '{name}'\nedition.workspace = true\n");
    let root = "[workspace]\nmembers = ['basic', 'crates/advanced']\npackage.edition = '2021'\n";
    let dependent = package("part-two") + "[dependencies]\nbasic.path = '../../basic'\n";
    let files = [
        ("Cargo.toml", root),
        ("basic/Cargo.toml", &package("basic")),
        ("basic/src/lib.rs", basic),
        ("crates/advanced/Cargo.toml", &dependent),
        ("crates/advanced/src/lib.rs", advanced),
        ("crates/advanced/src/main.rs", "fn main() { println!(\"{}\", part_two::quadruple(1)) }"),
    ];
    course.write_all(folder, &files);
}

fn course(spec: &str) -> Course {
    let course = Course::new(spec);
    write_workspace(&course, "model", BASIC, &format!("{ADVANCED}{JUDGE}"));
    let stub = |name| format!("pub fn {name}(_: i64) -> i64 {{ todo!() }}\n");
    write_workspace(&course, "starter", &stub("answer"), &stub("quadruple"));
    write_workspace(&course, "work", BASIC, ADVANCED);
    let test = "#[test] fn doubles() { assert_eq!(basic::answer(3), 6); }\n";
    course.write("model/basic/tests/part1.rs", test);
    course
}

#[test]
fn each_member_is_marked_and_a_dependency_is_the_students_own() {
    let course = course(SPEC);
    course.verify().exits(0);
    course.mark(&[]).gives("pass pass pass pass").exits(0);
    course.write("work/basic/src/lib.rs", BASIC.replace("n * 2", "n + 5"));
    let marked = course.mark(&[]).gives("wrong wrong wrong wrong");
    assert_eq!(marked.cases()[2]["call"], "cargo run -q -p part-two");
}

#[test]
fn a_member_is_found_by_its_name_or_its_folder_and_an_absent_one_costs_only_itself() {
    let course = course(SPEC);
    std::fs::remove_dir_all(course.path("work/crates")).unwrap();
    course.write("work/basic/Cargo.toml", MANIFEST);
    assert_has(course.mark(&[]).gives("pass missing missing pass"), &["no package `part-two`"]);
    std::fs::rename(course.path("work/basic"), course.path("work/first")).unwrap();
    course.write("work/first/Cargo.toml", MANIFEST.replace("homework", "basic"));
    course.mark(&[]).gives("pass missing missing pass");
}

#[test]
fn given_files_start_from_the_workspace_wherever_it_was_handed_in() {
    let course = course(&format!("given = ['crates/advanced/src/main.rs']\n{SPEC}"));
    std::fs::remove_dir_all(course.path("work")).unwrap();
    write_workspace(&course, "work/lab", BASIC, ADVANCED);
    course.write("work/lab/crates/advanced/src/main.rs", "fn main() {}");
    assert_has(
        course.mark(&[]).gives("pass pass pass pass"),
        &["crates/advanced/src/main.rs` was"],
    );
}

#[test]
fn rules_judge_each_member() {
    let course = course(&format!("{SPEC}[rules]\npoints = 2\nforbid = ['unsafe']\n"));
    assert_eq!(course.check().exits(0).json()["score"], 2.0);
    course.write("work/crates/advanced/src/lib.rs", format!("{ADVANCED}fn f() {{ unsafe {{}} }}"));
    let report = course.mark(&[]).gives("pass pass pass pass").json();
    assert_eq!(report["score"], 5.0);
    assert_eq!(report["findings"][0]["file"], "crates/advanced/src/lib.rs");
    std::fs::remove_dir_all(course.path("work/crates")).unwrap();
    assert_eq!(course.check().exits(1).json()["score"], 1.0);
}

#[test]
fn the_students_copy_and_a_bundle_mark_the_same_members() {
    let course = course(SPEC);
    course.publish("given").exits(0);
    let handout = course.read("given/README.md");
    assert_has(handout, &["`basic/tests/part1.rs` has 1 test, which `cargo test -p basic` runs"]);
    assert!(!course.path("given/tests").exists());
    let mark = |spec| course.run(&["mark", spec, "work", "--format=json"]);
    mark("given/marksheet.toml").gives("pass pass pass");
    course
        .run(&["mark", "given/marksheet.toml", "given", "--format=json"])
        .gives("panic panic panic");
    unpack_bundle(&course);
    mark("up/assignment/spec.toml").gives("pass pass pass pass");
}

#[test]
fn a_starter_with_one_member_solved_is_not_published() {
    let course = course(SPEC);
    course.write("starter/basic/src/lib.rs", "pub fn answer(n: i64) -> i64 { n + n }");
    let ran = course.publish("given").exits(2);
    assert_has(ran, &["basic/src/lib.rs has `answer` solved"]);
}

#[test]
fn run_takes_the_tests_of_each_member() {
    let course = course(SPEC);
    course.write("work/basic/tests/mine.rs", "#[test] fn first() {}");
    course.write("work/crates/advanced/tests/mine.rs", "#[test] fn second() {}");
    assert_has(course.run(&["run", "spec.toml", "work"]).exits(0), &["2 of 2 tests"]);
    assert_has(course.run(&["run", "spec.toml", "work", "second"]).exits(0), &["1 of 1 test"]);
}

#[test]
fn verify_looks_into_each_member() {
    let course = course(SPEC);
    let one_to_change = ADVANCED.replace("basic::answer(n)", "n * 2");
    course.write("model/crates/advanced/src/lib.rs", &one_to_change);
    assert_has(course.verify().exits(1), &["`judge` cannot be called"]);

    course.write(
        "spec.toml",
        "reference = 'model'
        [[function]]
        package = 'basic'
        signature = 'fn answer(n: i64) -> i64'
        cases = [{ args = [0] }]
        [[function]]
        package = 'part-two'
        signature = 'fn quadruple(n: i64) -> i64'
        cases = [{ args = [0] }]",
    );
    let ran = course.run(&["verify", "spec.toml", "--mutate"]);
    assert_has(ran, &["basic/src/lib.rs:1", "crates/advanced/src/lib.rs:1"]);
}

#[test]
fn a_bad_package_is_a_mistake_in_the_spec() {
    for (spec, said) in [
        (SPEC.replace("'part-two'", "'part-tow'"), "did you mean `part-two`?"),
        (SPEC.replace("'part-two'", "'../elsewhere'"), "not a package's name or folder"),
        (format!("{SPEC}[tests]\n"), "`tests` judges one package"),
    ] {
        assert_has(course(&spec).verify().exits(2), &[said]);
    }
}
