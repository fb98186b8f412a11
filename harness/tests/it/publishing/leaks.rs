//! What `publish` refuses to hand out, and what it must not mistake for a leak.

use std::io::Write;

use super::published_text;
use crate::support::*;

const CLEAN: &str = "It holds no reference and no hidden case.";
const MEAN: &str = "/// The mean of some numbers.
pub fn mean(numbers: &[i64]) -> Option<i64> {
    // First deal with the empty list, which has no mean at all.
    if numbers.is_empty() { return None; }
    let total: i64 = numbers.iter().copied().sum();
    Some(total / numbers.len() as i64)
}
";
const MEAN_STUB: &str = "/// The mean of some numbers.
pub fn mean(numbers: &[i64]) -> Option<i64> {
    // First deal with the empty list, which has no mean at all.
    todo!()
}
";
const DOUBLE_STUB: &str = "pub fn double(n: i64) -> i64 { todo!() }\n";
const FUNCTIONS: &str = "[[function]]
signature = 'fn mean(numbers: &[i64]) -> Option<i64>'
cases = [{ args = [[1, 3]] }, { args = [[70, 80, 96]], visibility = 'hidden' }]
[[function]]
signature = 'fn double(n: i64) -> i64'
cases = [{ args = [2] }, { args = [3] }]
";
const HIDDEN_SUITE: &str = "[[suite]]\nfile = 'model/tests/all.rs'\nvisibility = 'hidden'\n";

fn lab(exercises: &str) -> Course {
    let course = Course::new(&format!("reference = 'model'\nstarter = 'start'\n{exercises}"));
    course.write("model/Cargo.toml", MANIFEST).write("start/Cargo.toml", MANIFEST);
    course.write("model/src/lib.rs", format!("{MEAN}{DOUBLE}"));
    course.write("start/src/lib.rs", format!("{MEAN_STUB}{DOUBLE_STUB}"));
    course
}

fn publish(course: &Course, flags: &[&str]) -> Ran {
    let _ = std::fs::remove_dir_all(course.path("given"));
    course.run(&[&["publish", "spec.toml", "--for=students", "--out=given"], flags].concat())
}

#[track_caller]
fn assert_refused(course: &Course, reasons: &[&str]) {
    assert_has(publish(course, &[]).exits(2), reasons);
    assert!(!course.path("given").exists());
}

fn tests_of_double(numbers: std::ops::Range<i64>) -> String {
    let test = |n| {
        format!("#[test] fn doubles_{n}() {{ assert_eq!(homework::double({n}), {}); }}\n", 2 * n)
    };
    numbers.map(test).collect()
}

fn tar_gz(name: &str, bytes: &[u8]) -> Vec<u8> {
    let mut header = tar::Header::new_gnu();
    header.set_size(bytes.len() as u64);
    let mut archive = tar::Builder::new(Vec::new());
    archive.append_data(&mut header, name, bytes).unwrap();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(&archive.into_inner().unwrap()).unwrap();
    gzip.finish().unwrap()
}

#[test]
fn a_near_copy_of_the_solution_is_refused_wherever_it_stands() {
    let course = lab(FUNCTIONS);
    let renamed = MEAN.replace("numbers", "xs").replace("total", "t").replace("fn mean", "fn avg");
    let commented_out = format!("// {}", MEAN.replace('\n', "\n// "));
    course.write("start/src/lib.rs", format!("{MEAN_STUB}{DOUBLE_STUB}{commented_out}"));
    course.write("start/examples/demo.rs", format!("{renamed}fn main() {{}}"));
    course.write("start/NOTES.md", format!("Don't look.\n```rust\n{DOUBLE}```\n"));
    course.write("start/from-windows.txt", utf16(MEAN));
    course.write("start/old.dat", zip(&[("2025.tgz", &tar_gz("lab/lib.rs", renamed.as_bytes()))]));
    course.write("start/old.7z", b"7z\xbc\xaf\x27\x1c");
    // Both crates have this one, but neither compiles it.
    course.write("start/src/draft.rs", &renamed).write("model/src/draft.rs", &renamed);
    let reasons = [
        "\n  src/lib.rs holds a copy of `mean` from the reference's src/lib.rs",
        "examples/demo.rs holds a copy of `mean`",
        "NOTES.md holds a copy of `double`",
        "from-windows.txt holds a copy of `mean`",
        "old.dat/2025.tgz/lab/lib.rs holds a copy of `mean`",
        "old.7z is an archive that cannot be checked",
        "src/draft.rs holds a copy of `mean`",
    ];
    assert_refused(&course, &reasons);
    course.run(&["publish", "spec.toml", "--for=github", "--out=given"]).exits(2);
}

#[test]
fn the_reference_may_be_an_archive_or_the_folder_around_the_starter() {
    for reference in ["model.zip", "."] {
        let course = lab(FUNCTIONS);
        let source = course.read("model/src/lib.rs");
        course.write("model.zip", zip(&[("lab/src/lib.rs", source.as_bytes())]));
        course.write("Cargo.toml", MANIFEST).write("src/lib.rs", source);
        course.write("spec.toml", course.read("spec.toml").replace("model", reference));
        assert_has(publish(&course, &[]).exits(0), &[CLEAN]);
        course.write("start/a.txt", MEAN);
        assert_refused(&course, &["a.txt holds a copy of `mean`"]);
    }
}

#[test]
fn the_flag_lets_only_its_own_file_through_and_then_nothing_is_promised() {
    let course = lab(FUNCTIONS);
    course.write("start/a.txt", MEAN).write("start/b.txt", DOUBLE);
    let ran = publish(&course, &["--allow=a.txt"]).exits(2);
    assert_has(&ran, &["b.txt holds", "`--allow b.txt`"]);
    assert_lacks(ran, &["a.txt"]);
    assert_has(publish(&course, &["--allow=a.text"]).exits(2), &["did you mean `a.txt`?"]);
    let ran = publish(&course, &["--allow=a.txt", "--allow=./b.txt"]).exits(0);
    assert_has(&ran, &["a.txt holds a copy of `mean`", "it may hold answers"]);
    assert_lacks(ran, &["no reference"]);
    assert_eq!(course.read("given/a.txt"), MEAN);
}

#[test]
fn what_the_starter_gives_on_purpose_is_no_leak() {
    let helper = "pub fn widest(words: &[&str]) -> usize {
        let mut best = 0;
        for word in words { if word.chars().count() > best { best = word.chars().count(); } }
        best
    }";
    let course = lab(&format!("{FUNCTIONS}{HIDDEN_SUITE}"));
    let to_mend = MEAN.replace("total / numbers", "total * numbers");
    course.write("model/src/lib.rs", format!("{MEAN}{DOUBLE}{helper}"));
    course.write("start/src/lib.rs", format!("pub mod text;\n{to_mend}{DOUBLE_STUB}"));
    course.write("start/src/text.rs", helper);
    course.write("model/tests/all.rs", tests_of_double(100..106));
    course.write("start/tests/sample.rs", tests_of_double(100..102));
    course.write("start/pictures.zip", zip(&[("a.txt", b"a")]));
    let ran = publish(&course, &[]).exits(0);
    assert_has(&ran.stdout, &[CLEAN]);
    assert_eq!(ran.stderr, "");

    course.write("start/TUTORIAL.md", DOUBLE).write("model/TUTORIAL.md", DOUBLE);
    let ran = publish(&course, &[]).exits(0);
    assert_has(&ran.stderr, &["TUTORIAL.md holds a copy of `double`"]);
    assert_lacks(ran, &[CLEAN]);
}

#[test]
fn a_mostly_solved_file_is_refused_and_a_worked_example_or_a_placeholder_is_only_doubted() {
    let course = lab(FUNCTIONS);
    let solved = "pub fn double(n: i64) -> i64 { n + n }\n";
    course.write("start/src/lib.rs", format!("{MEAN_STUB}{solved}"));
    let ran = publish(&course, &[]).exits(0);
    assert_has(&ran.stderr, &["already passes every case of `double`"]);
    assert_lacks(ran, &[CLEAN]);

    let third = "[[function]]\nsignature = 'fn less(n: i64) -> i64'\ncases = [{ args = [2] }]";
    let most = lab(&format!("{FUNCTIONS}{third}"));
    let less = "pub fn less(n: i64) -> i64 { n - 1 }";
    most.write("model/src/lib.rs", format!("{MEAN}{DOUBLE}{less}"));
    most.write("start/src/lib.rs", format!("{MEAN_STUB}{solved}{less}"));
    assert_refused(&most, &["src/lib.rs has `double` solved"]);

    course.write("spec.toml", course.read("spec.toml").replace(", { args = [3] }", ""));
    course.write("start/src/lib.rs", format!("{MEAN_STUB}pub fn double(n: i64) -> i64 {{ 4 }}"));
    let ran = publish(&course, &[]).exits(0);
    assert_has(&ran, &["already passes every case of `double`"]);
    assert_lacks(ran, &[CLEAN]);
}

#[test]
fn a_dependency_or_a_suites_module_that_is_part_of_the_solution_is_refused() {
    let course = lab("dependencies.basic.path = 'model/basic'\n[[suite]]\nfile = 'suite.rs'");
    for (krate, source) in [("model", DOUBLE), ("start", DOUBLE_STUB)] {
        course.write(&format!("{krate}/basic/Cargo.toml"), MANIFEST.replace("homework", "basic"));
        course.write(&format!("{krate}/basic/src/lib.rs"), source.replace("double", "twice"));
    }
    let suite = "#[path = \"model/src/lib.rs\"] mod model;
        #[test] fn agrees() { assert_eq!(homework::mean(&[1]), model::mean(&[1])); }";
    course.write("suite.rs", suite);
    let reasons = [
        "/basic/src/lib.rs holds a copy of `twice` from the reference's basic/src/lib.rs",
        "/model/src/lib.rs holds a copy of `mean`",
    ];
    assert_refused(&course, &reasons);
}

#[test]
fn an_earlier_version_of_anything_withheld_is_refused() {
    let via = "let once = mean(&[n, 40, 50]).unwrap(); double(once) + double(n)";
    let course = lab(&format!(
        "{FUNCTIONS}{HIDDEN_SUITE}[[function]]
        signature = 'fn both(n: i64) -> i64'
        via = '{via}'
        cases = [{{ args = [1], files = ['squares.txt'], visibility = 'secret' }}]"
    ));
    let squares = |count| (0..count).map(|n| format!("{}\n", n * n)).collect::<String>();
    course.write("squares.txt", squares(200)).write("start/numbers.txt", squares(190));
    course.write("model/tests/all.rs", tests_of_double(100..106));
    course.write("start/tests/old.rs", tests_of_double(101..107));
    course.write("start/plan.toml", FUNCTIONS).write("start/via.txt", via.replace("; ", ";\n"));
    course.write("model/route.txt", "north, east").write("start/route.txt", "TODO");
    course.write("start/docs/route.txt", "north, east\r\n");
    let reasons = [
        "numbers.txt holds a copy of squares.txt",
        "tests/old.rs holds a copy of tests/all.rs, from a withheld suite",
        "plan.toml holds a copy of the hidden case at spec.toml:5",
        "via.txt holds a copy of the withheld `via` of `both`",
        "docs/route.txt holds a copy of the reference's route.txt",
    ];
    assert_refused(&course, &reasons);
}

#[test]
fn a_file_that_only_the_reference_has_is_doubted_until_the_starter_has_one() {
    let course = lab("[[suite]]\nfile = 'model/tests/open.rs'");
    let test = "#[test] fn t() {
        let query = std::fs::read_to_string(\"queries/q2.sql\").unwrap();
        assert!(homework::double(query.len() as i64) > 0);
    }";
    course.write("model/tests/open.rs", test).write("model/queries/q2.sql", "SELECT 8642;");
    let ran = publish(&course, &[]).exits(0);
    assert_has(
        &ran.stderr,
        &["the reference's queries/q2.sql", "put a placeholder in the starter"],
    );
    assert_lacks(ran, &[CLEAN, "open.rs"]);
    for (text, is_published) in [("SELECT 8642;", true), ("-- Your query", false)] {
        course.write("start/queries/q2.sql", text);
        assert_has(publish(&course, &[]).exits(0), &[CLEAN]);
        assert_eq!(published_text(&course.path("given")).contains("8642"), is_published);
    }
}

#[test]
fn a_stub_in_the_starter_assigns_a_function_that_only_a_suite_tests() {
    let course = lab(HIDDEN_SUITE);
    let header = "pub fn gcd(a: u64, b: u64) -> u64";
    let body = "if b == 0 { a } else { gcd(b, a % b) }";
    let gcd = format!("{header} {{ {body} }}\n");
    course.write("model/tests/all.rs", tests_of_double(1..3));
    course.write("model/src/lib.rs", format!("{MEAN}{DOUBLE}{gcd}"));
    let stubs = format!("{MEAN_STUB}{DOUBLE_STUB}{header} {{\n// {body}\ntodo!() }}");
    course.write("start/src/lib.rs", stubs).write("start/NOTES.md", format!("```\n{gcd}```"));
    assert_refused(
        &course,
        &["src/lib.rs holds a copy of `gcd`", "NOTES.md holds a copy of `gcd`"],
    );
}

#[test]
fn a_helper_that_is_cut_from_a_suite_is_not_public() {
    let course = lab("[[suite]]\nfile = 'model/tests/all.rs'\ntests.exam.visibility = 'hidden'");
    let helper = "fn answers() -> [(i64, i64); 2] { [(4321, 8642), (1234, 2468)] }\n";
    let exam =
        "#[test] fn exam() { for (n, m) in answers() { assert_eq!(homework::double(n), m); } }";
    course.write("model/tests/all.rs", format!("{}{helper}{exam}", tests_of_double(1..3)));
    assert_has(publish(&course, &[]).exits(0), &[CLEAN]);
    course.write("start/notes.txt", helper);
    let ran = publish(&course, &[]).exits(0);
    assert_has(&ran.stderr, &["notes.txt holds a copy of `answers` of tests/all.rs"]);
    assert_lacks(ran, &[CLEAN]);
}

#[test]
fn cargo_finds_a_visible_suites_renamed_file_and_not_a_hidden_ones() {
    let suite = |name, visibility| {
        format!(
            "[[suite]]\nname = '{name}'\nfile = 'model/tests/t.rs'\nvisibility = '{visibility}'
            files = {{ 'data/n.txt' = {{ file = '{name}.txt' }} }}\n"
        )
    };
    let course = lab(&(suite("big", "hidden") + &suite("small", "visible")));
    let test = "#[test] fn t() {
        let n: i64 = std::fs::read_to_string(\"data/n.txt\").unwrap().parse().unwrap();
        assert_eq!(homework::double(n), n + n);
    }";
    course.write("model/tests/t.rs", test).write("small.txt", "7").write("big.txt", "8642");
    publish(&course, &[]).exits(0);
    assert_lacks(published_text(&course.path("given")), &["8642"]);
    course.write("given/src/lib.rs", DOUBLE);
    assert_has(cargo(&course.path("given"), &["test", "--test=t"]).exits(0), &["1 passed"]);
}

#[test]
fn backups_are_left_out_unless_a_case_or_the_flag_names_them() {
    let course = lab(&FUNCTIONS.replace("args = [2]", "args = [2], files = ['input.orig']"));
    course.write("input.orig", "1").write("start/wanted.bak", "2");
    for name in ["lib.rs~", "lib.rs.orig", "lib.BAK", "lib.rs.bk", "#lib.rs#", ".lib.rs.swp"] {
        course.write(&format!("start/src/{name}"), MEAN);
    }
    let ran = publish(&course, &["--allow=wanted.bak"]).exits(0);
    assert_has(ran, &["src/lib.rs~ is left out as an editor's backup", CLEAN]);
    assert_lacks(published_text(&course.path("given")), &["copied()"]);
    assert_eq!([course.read("given/input.orig"), course.read("given/wanted.bak")], ["1", "2"]);
}

#[cfg(unix)]
#[test]
fn a_link_in_the_starter_is_copied_or_named() {
    let course = lab(FUNCTIONS);
    course.write("start/data/a.txt", "a").write("start/.meta/answer.rs", MEAN);
    let left_out =
        [("out", "../model"), ("meta.rs", ".meta/answer.rs"), ("lost", "x"), ("up", ".")];
    for (link, target) in left_out.into_iter().chain([("b.txt", "data/a.txt"), ("more", "data")]) {
        std::os::unix::fs::symlink(target, course.path("start").join(link)).unwrap();
    }
    let ran = publish(&course, &[]).exits(0);
    for (link, _) in left_out {
        assert_has(&ran, &[&format!("students do not get start/{link}, since it is a link")]);
        assert!(!course.path("given").join(link).exists());
    }
    assert_eq!([course.read("given/b.txt"), course.read("given/more/a.txt")], ["a", "a"]);
}

#[cfg(unix)]
#[test]
fn a_link_among_a_visible_suites_data_hands_out_nothing_withheld() {
    let course = lab(&format!("[[suite]]\nfile = 'model/tests/open.rs'\n{HIDDEN_SUITE}"));
    let reads = |path| {
        format!("#[test] fn t() {{ std::fs::metadata({path:?}).unwrap(); homework::double(1); }}")
    };
    course.write("model/tests/open.rs", reads("tests/data"));
    course.write("model/tests/all.rs", reads("exam/answers.txt"));
    course.write("model/exam/answers.txt", "8642").write("model/tests/data/in.txt", "1");
    for (link, target) in [("copy.txt", "../all.rs"), ("more", "../../exam")] {
        std::os::unix::fs::symlink(target, course.path("model/tests/data").join(link)).unwrap();
    }
    publish(&course, &[]).exits(0);
    assert_lacks(published_text(&course.path("given")), &["8642", "exam/answers.txt"]);
}
