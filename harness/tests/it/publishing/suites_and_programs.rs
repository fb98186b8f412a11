//! What students and platforms are given of suites, programs, `via` and given files.

use serde_json::json;

use super::published_text;
use crate::support::*;

const PUBLIC: &str = r#"mod common;
macro_rules! doubles { ($name:ident, $n:expr) => { #[test] fn $name() { assert_eq!(homework::double($n), 2 * $n); } } }
doubles!(made_by_a_macro, 3);
#[test] fn reads_its_data() { assert_eq!(homework::double(common::number("tests/data/open.txt")), 14); }
#[test] fn private_test() { assert_eq!(homework::double(common::number("tests/data/private.txt")), 8642); }
"#;
const COMMON: &str = "pub fn number(file: &str) -> i64 { std::fs::read_to_string(file).unwrap().trim().parse().unwrap() }";
const MAIN: &str = r#"fn main() {
    let word = std::env::args().nth(1).unwrap_or_else(|| std::io::read_to_string(std::io::stdin()).unwrap());
    match word.trim().parse() { Ok(n) => println!("{}", homework::double(n)), Err(_) => { println!("{word}?"); std::process::exit(3) } }
}"#;
const SPEC: &str = r#"reference = 'model'
starter = 'start'
given = ['src/main.rs']
optimize = true
helpers = '''
fn twice(n: i64) -> i64 { double(double(n)) }
fn private_helper() -> i64 { 4321 }
'''
[[function]]
signature = 'fn quadruples(n: i64) -> i64'
via = 'twice(n)'
points = 4
cases = [{ args = [1], weight = 3 }, { args = [4321], visibility = 'hidden' }]
[[function]]
signature = 'fn more() -> i64'
via = 'double(private_helper())'
points = 2
extra_credit = true
cases = [{ args = [], visibility = 'hidden' }]
[[program]]
name = 'doubler'
points = 8
cases = [
  { stdin = { file = 'in.txt' }, stdout = { file = 'out.txt' } },
  { args = [1_0] },
  { args = [4321], visibility = 'secret', weight = 6 },
]
[[suite]]
file = 'grading/tests/public.rs'
points = 16
tests = { private_test = { visibility = 'hidden', weight = 5, hint = 'private' }, reads_its_data = { weight = 2, hint = 'Look at open.txt.' } }
[[suite]]
name = 'later'
file = 'grading/private_file.rs'
inside = 'src/lib.rs'
visibility = 'hidden'
points = 32
"#;

/// An assignment with one of everything. What students must not see says `private` or `4321`.
pub fn assignment(work: &str) -> Course {
    let course = Course::with(SPEC, work);
    for (krate, source) in
        [("model", DOUBLE), ("start", "pub fn double(_: i64) -> i64 { todo!() }")]
    {
        course.write_crate(krate, source);
        course.write(&format!("{krate}/src/main.rs"), MAIN);
    }
    course.write("in.txt", "21\r\n").write("out.txt", "42\n");
    course.write("grading/tests/public.rs", PUBLIC).write("grading/tests/common/mod.rs", COMMON);
    course
        .write("grading/tests/data/open.txt", "7")
        .write("grading/tests/data/private.txt", "4321");
    let hidden = "#[test] fn private_name() { assert_eq!(super::double(4321), 8642); }";
    course.write("grading/private_file.rs", hidden);
    course
}

#[test]
fn a_students_copy_has_nothing_withheld_and_its_points_add_up() {
    let course = assignment(DOUBLE);
    assert_eq!(course.publish("given").exits(0).stderr, "");
    assert_lacks(
        published_text(&course.path("given")),
        &["private_", "private.", "4321", "8642", "n * 2"],
    );
    let handout = [
        "| **Total** | 60 |\n| `more` (extra credit) | 2 |",
        "Do not change `src/main.rs`",
        "with optimisation",
        "        twice(n)\n",
        "fn twice(n: i64)",
        "$ cargo run -q -- 1_0\n    prints\n        1_0?\n    ends with exit code 3",
        "`tests/public.rs` has 2 tests, which `cargo test` runs. `reads_its_data` has the weight 2.",
    ];
    assert_has(course.read("given/README.md"), &handout);

    let mark = || course.run(&["mark", "given", "--format=json"]);
    assert_has(mark().exits(1), &["Look at open.txt."]);
    course.write("given/src/lib.rs", DOUBLE);
    assert_has(cargo(&course.path("given"), &["test"]).exits(0), &["2 passed"]);
    course.write("given/src/main.rs", "fn main() {}").write("given/tests/public.rs", "");
    let report = mark().exits(0).json();
    let rows = report["functions"].as_array().unwrap().iter();
    let rows: Vec<_> =
        rows.map(|row| json!([row["name"], row["score"], row["withheld"]])).collect();
    let expected = json!([
        ["quadruples", 3.0, 1],
        ["doubler", 2.0, 1],
        ["more", 0.0, 1],
        ["public", 6.0, 1],
        ["later", 0.0, 1]
    ]);
    assert_eq!(json!(rows), expected);
}

#[test]
fn a_starter_that_holds_a_withheld_suite_or_its_data_is_refused() {
    let course = assignment(DOUBLE);
    for private in ["tests/public.rs", "private_file.rs", "tests/data/private.txt"] {
        let copy = course.read(&format!("grading/{private}")).replace('\n', "\r\n");
        course.write("start/notes.txt", copy);
        assert_has(course.publish("given").exits(2), &[private, "must not see"]);
    }
    course.write("start/notes.txt", DOUBLE);
    assert_has(
        course.publish("given").exits(2),
        &["notes.txt holds a copy of `double` from the reference's src/lib.rs"],
    );
}

#[test]
fn without_a_starter_the_stubs_have_the_references_name_and_a_main() {
    let course = assignment(DOUBLE);
    course.write("spec.toml", SPEC.replace("starter = 'start'\ngiven = ['src/main.rs']\n", ""));
    assert_has(course.publish("given").exits(0), &["no stubs for the code that `public` calls"]);
    assert_has(course.read("given/src/main.rs"), &["fn main() {\n    todo!()"]);
    course.write("given/src/lib.rs", DOUBLE).write("given/src/main.rs", MAIN);
    cargo(&course.path("given"), &["test"]).exits(0);
    course.run(&["mark", "given"]).exits(0);
}

#[test]
fn a_suite_that_is_not_given_stays_out_of_work_that_is_marked_for_style() {
    let course = assignment(DOUBLE);
    course.write("spec.toml", format!("style.required = true\n{SPEC}"));
    course.write("start/Cargo.toml", MANIFEST.replace("homework", "other"));
    assert_has(course.publish("given").exits(0), &["and the starter calls it `other`"]);
    assert!(!course.path("given/tests/public.rs").exists());
    let handout = ["One fault of style makes your whole score 0", "which `marksheet mark` runs"];
    assert_has(course.read("given/README.md"), &handout);
}

#[test]
fn a_students_copy_takes_any_error_where_the_whole_spec_does() {
    let model = "pub fn f(text: &str) -> Result<u8, std::num::ParseIntError> { text.parse() }";
    let cases =
        "cases = [{ args = ['x'] }, { args = [''], expect = 'Err', visibility = 'hidden' }]";
    let course = Course::against(model, "fn f(text: &str) -> Result<u8, ParseIntError>", cases, "");
    course.publish("given").exits(0);
    cargo(&course.path("given"), &["check"]).exits(0);
    course.write("given/src/lib.rs", "pub fn f(_: &str) -> Result<u8, ()> { Err(()) }");
    course.run(&["mark", "given", "--format=json"]).gives("pass");
}

#[test]
fn stubs_declare_or_import_each_error_type() {
    let any_error = "{ args = [], expect = 'Err' }";
    let signatures = [
        "fn a() -> io::Result<u8>",
        "fn b() -> Result<u8, Box<dyn Error>>",
        "fn c() -> Result<u8, Mine>",
    ];
    let functions = signatures.map(|signature| (signature, any_error));
    let course = Course::new(&(spec_of(&functions) + "modules = ['m']"));
    course.publish("given").exits(0);
    cargo(&course.path("given"), &["check", "--all-targets"]).exits(0);
}

#[test]
fn git_leaves_the_line_ends_of_data_files_alone() {
    let cases = "cases = [{ args = [2], files = { 'a.txt' = \"1\\n2\\n\" } }]";
    let course = Course::against(DOUBLE, "fn double(n: i64) -> i64", cases, "");
    course.publish("given").exits(0);
    let git = |arguments: &[&str]| {
        let mut command = std::process::Command::new("git");
        command.args(["-c", "core.autocrlf=true"]).args(arguments);
        Ran::of(command.current_dir(course.path("given"))).exits(0)
    };
    git(&["init"]);
    git(&["add", "."]);
    git(&["checkout-index", "--all", "--prefix=../on-windows/"]);
    assert_eq!(course.read("on-windows/a.txt"), "1\n2\n");
}

#[test]
fn data_that_only_a_hidden_suite_names_stays_back_and_a_shared_module_gets_a_warning() {
    let common = "pub fn number(name: &str) -> i64 {
        let path = std::path::Path::new(\"tests/data\").join(name);
        std::fs::read_to_string(path).unwrap().parse().unwrap()
    }";
    let test = |files: &str| {
        format!(
            "mod common; #[test] fn t() {{ for file in {files} {{ let n = common::number(&file); assert_eq!(homework::double(n), 2 * n); }} }}"
        )
    };
    let course = Course::new(
        "reference = 'model'\nstarter = 'start'\n[[suite]]\nfile = 'model/tests/open.rs'
        [[suite]]\nfile = 'model/tests/later.rs'\nvisibility = 'hidden'",
    );
    course.write_crate("model", DOUBLE);
    course.write_crate("start", HALF);
    course.write("model/tests/common/mod.rs", common);
    course.write("model/tests/open.rs", test(r#"["easy.txt"]"#));
    course.write("model/tests/later.rs", test(r#"["hard.txt".into(), format!("more/{}", 1)]"#));
    for (file, number) in [("easy.txt", "7"), ("hard.txt", "4321"), ("more/1", "8642")] {
        course.write(&format!("model/tests/data/{file}"), number);
    }
    course.run(&["mark", "spec.toml", "model", "--format=json"]).gives("pass pass");
    assert_has(course.publish("given").exits(0).stderr, &["students get tests/common/mod.rs with"]);
    assert_lacks(published_text(&course.path("given")), &["4321", "8642"]);
}

#[test]
fn the_handout_says_which_file_a_suite_is_inside_and_which_type_is_generic() {
    let generic = "[[type]]
        name = 'Stack<i64>'
        methods = ['fn new() -> Stack<i64>', 'fn len(&self) -> usize']
        cases = [{ steps = [{ call = 'new' }, { call = 'len', expect = 0 }] }]";
    let course =
        Course::new(&format!("[[suite]]\nfile = 't.rs'\ninside = 'src/lib.rs'\n{generic}"));
    course.write("t.rs", "#[test] fn t() { assert_eq!(super::Stack::<i64>::new().len(), 0); }");
    course.publish("given").exits(0);
    let promised = [
        "The tests are compiled inside `src/lib.rs`",
        "It is generic, and is marked as Stack<i64>.",
    ];
    assert_has(course.read("given/README.md"), &promised);
}

#[test]
fn features_and_doctests_are_marked_in_each_published_copy() {
    let suite = "[[suite]]\nfile = 'tests/t.rs'\nfeatures = ['extra']\n";
    let doctests = "[[suite]]\ndoctests = 'src/lib.rs'\nfeatures = ['extra']\n";
    let course = crate::marking::withheld_tests::course(&format!("{suite}{doctests}"));
    let gate = "#[cfg(feature = \"extra\")]";
    let check = "assert_eq!(homework::double(1), 2);";
    course.write("tests/t.rs", format!("{gate} #[test] fn t() {{ {check} }}"));
    for krate in ["model", "start", "work"] {
        let source = course.read(&format!("{krate}/src/lib.rs"));
        let source = format!("/// ```\n/// {check}\n/// ```\n{gate}\n{source}");
        course.write(&format!("{krate}/src/lib.rs"), source);
        course.write(&format!("{krate}/Cargo.toml"), format!("{MANIFEST}\n[features]\nextra = []"));
    }
    course.publish("given").exits(0);
    course.run(&["mark", "given/marksheet.toml", "work", "--format=json"]).gives("pass pass");
    course.run(&["publish", "spec.toml", "--for=ed", "--out=ed"]).exits(0);
    let bundled = "ed/.marking/assignment/spec.toml";
    course.run(&["mark", bundled, "work", "--format=json"]).gives("pass pass");

    let without_starter = course.read("spec.toml").replace("starter = 'start'", "");
    course.write("spec.toml", without_starter.replace(doctests, ""));
    course.publish("stubs").exits(0);
    course.write("stubs/src/lib.rs", course.read("work/src/lib.rs"));
    course.run(&["mark", "stubs", "--format=json"]).gives("pass");
}
