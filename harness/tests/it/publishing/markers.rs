//! Plants a marker in every withheld place of a generated assignment, and looks for the markers in
//! all that a prying student gets to see.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use regex_lite::Regex;

use super::published_text;
use crate::support::*;

/// The markers that students may see.
const OPEN: [&str; 3] = ["qzx_visible_file", "qzx_visible_data", "qzx_own_source"];

/// A report keeps only the start of what is printed, so the student prints just the markers of
/// each file.
const PRYING: &str = r#"
// qzx_own_source
fn markers(bytes: &[u8]) -> Vec<String> {
    let text = String::from_utf8_lossy(bytes);
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let start: String = "_xzq".chars().rev().collect();
    words.filter_map(|word| Some(word[word.find(&start)?..].to_owned())).collect()
}
fn search(path: &std::path::Path, found: &mut std::collections::BTreeSet<String>) {
    found.extend(markers(path.to_string_lossy().as_bytes()));
    if path.is_file() {
        found.extend(markers(&std::fs::read(path).unwrap_or_default()));
    } else if !path.is_symlink() {
        path.read_dir().into_iter().flatten().flatten().for_each(|entry| search(&entry.path(), found));
    }
}
pub fn look() -> String {
    let mut found = Default::default();
    for place in [".", option_env!("CARGO_MANIFEST_DIR").unwrap_or("."), COURSE] {
        search(place.as_ref(), &mut found);
    }
    format!("saw {found:?}")
}
pub fn echo(text: &str) -> String { println!("{text} {}", look()); format!("{text}?") }
pub fn count(rows: &[Row]) -> usize { rows.iter().for_each(|row| println!("{}", row.name)); 9 }
#[test] fn own_test() { panic!("{} {}", echo(""), look()); }
"#;
const PRYING_MAIN: &str = r#"fn main() {
    let input = std::io::read_to_string(std::io::stdin());
    println!("{:?} {input:?} {}", std::env::args().skip(1), homework::look());
}"#;
const ROW: &str = "pub struct Row { pub name: String }\n";
/// The files that the student tries to include, as seen from `src`.
const INCLUDED: [&str; 8] = [
    "lib.rs",
    "__marksheet_via.rs",
    "../tests/open.rs",
    "../tests/exam/mod.rs",
    "../tests/unit.rs",
    "../tests/data/included.txt",
    "../tests/data/closed.txt",
    "COURSE/spec.toml",
];

struct Generator {
    course: Course,
    rng: TestRng,
}

impl Generator {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.rng.next_u32() as usize % choices.len()]
    }

    fn shuffled(&mut self, mut parts: Vec<String>) -> String {
        parts.sort_by_cached_key(|_| self.rng.next_u32());
        parts.join("\n")
    }

    /// Writes a file. Each `@place` becomes a marker, and each `WITHHELD` a visibility.
    fn write(&mut self, name: &str, text: &str) {
        let mut text = text.replace('@', "qzx_");
        while text.contains("WITHHELD") {
            text = text.replacen("WITHHELD", self.pick(&["'hidden'", "'secret'"]), 1);
        }
        self.course.write(name, text);
    }

    fn spec(&mut self) {
        let echo_cases = [
            "{ args = ['a'], files = { 'a.txt' = '@visible_file' } },",
            "{ args = ['@argument'], expect = '@expected', visibility = WITHHELD },",
            "{ args = ['@answered_by_the_reference'], visibility = WITHHELD },",
            "{ args = ['b'], files = { '@file_name' = '@inline_file' }, visibility = WITHHELD },",
            "{ args = ['c'], files = ['case.txt'], stdin = '@stdin', visibility = WITHHELD },",
            "{ args = ['d'], name = '@secret_name', hint = '@secret_hint', visibility = 'secret' },",
        ];
        let program_cases = [
            "{ stdin = 'a', stdout = 'a' },",
            "{ args = ['@program_argument'], stdin = '@program_stdin', visibility = WITHHELD },",
            "{ stdin.file = 'in.txt', stdout.file = 'out.txt', visibility = WITHHELD },",
            "{ stderr.contains = '@stderr', writes = { w = '@written' }, visibility = WITHHELD },",
        ];
        let echo_cases = self.shuffled(echo_cases.map(String::from).into());
        let program_cases = self.shuffled(program_cases.map(String::from).into());
        let mut tables = vec![
            format!(
                "[[function]]\nsignature = 'fn echo(text: &str) -> String'
                bugs = ['@bug_module::constant']\ncases = [\n{echo_cases}\n]"
            ),
            format!("[[program]]\nname = 'cat'\ncases = [\n{program_cases}\n]"),
        ];
        let others = [
            "[[function]]\nsignature = 'fn count(rows: &[Row]) -> usize'\ntests = false
            cases = [{ args = [[]] }, { args = [{ csv = 'rows.csv' }], visibility = WITHHELD }]",
            "[[function]]\nsignature = 'fn open_via() -> String'\nvia = 'open_helper()'
            cases = [{ args = [] }]",
            "[[function]]\nsignature = 'fn closed_via() -> String'
            via = 'echo(\"@via_body\") + &@via_helper()'
            cases = [{ args = [], visibility = WITHHELD }]",
            "[[suite]]\nfile = 'model/tests/open.rs'
            tests.exam = { visibility = WITHHELD }
            tests.@secret_test = { visibility = 'secret', hint = '@test_hint' }",
            "[[suite]]\nfile = 'model/tests/unit.rs'\ninside = 'src/lib.rs'
            tests.exam = { visibility = WITHHELD }",
            "[[suite]]\nfile = 'model/tests/closed.rs'\nvisibility = WITHHELD",
        ];
        tables.extend(others.map(String::from));
        tables.extend((0..INCLUDED.len()).map(|n| {
            format!(
                "[[function]]\nsignature = 'fn include_{n}() -> String'\ntests = false
                cases = [{{ args = [] }}]"
            )
        }));
        let top = "# @spec_comment
            reference = 'model'\nstarter = 'start'\ntests.bug_points = 1
            types = 'struct Row { name: String }'
            helpers = '''
            fn open_helper() -> String { look() }
            fn @via_helper() -> String { echo(\"@via_helper_body\") }'''";
        let tables = self.shuffled(tables);
        self.write("spec.toml", &format!("{top}\n{tables}\n"));
        self.write("case.txt", "@case_file");
        self.write("in.txt", "@stdin_file");
        self.write("out.txt", "@stdout_file");
        self.write("rows.csv", "name\n@csv_cell\n");
    }

    fn suites(&mut self) {
        let visible_tests = |path: &str| -> Vec<String> {
            let calls = (0..INCLUDED.len()).map(|n| format!("include_{n}")).chain(["look".into()]);
            let test =
                |call| format!("#[test] fn {call}() {{ assert_eq!({path}::{call}(), \"\"); }}");
            calls.map(test).collect()
        };
        let read = "fn read(path: &str) -> String { std::fs::read_to_string(path).unwrap() }";
        let open = [
            read,
            self.pick(&[
                "#[test] fn data() { read(\"tests/data/open.txt\"); }",
                "#[test] fn data() { read(&format!(\"tests/data/{}\", \"open.txt\")); }",
            ]),
            "const ANSWER: &str = \"@constant\"; // @comment_beside",
            "static TABLE: [&str; 1] = [\"@static\"];",
            "/// @doc_comment\nfn helper() -> String { inner_helper() + TABLE[0] }",
            "fn inner_helper() -> String { \"@helper\".into() }",
            "struct Exam { @field: u8 }",
            "impl Exam { fn text(&self) -> String { format!(\"@method {}\", self.@field) } }",
            "macro_rules! answer { () => { \"@macro\" } } use answer;",
            "mod exam;",
            "use exam::@import;",
            "mod inline { pub const TEXT: &str = \"@inline_module\"; }",
            "// @comment_above\n#[test] fn exam() { // @comment_inside
                let data = read(\"tests/data/exam.txt\") + include_str!(\"data/included.txt\");
                assert_eq!(homework::echo(&data), data);
                assert_eq!(homework::echo(ANSWER), ANSWER);
            }",
            "#[test] fn @secret_test() {
                let text = helper() + &Exam { @field: 1 }.text() + answer!() + inline::TEXT;
                assert_eq!(homework::echo(&(text.clone() + @import())), text + @import());
            }",
        ];
        let open =
            self.shuffled([visible_tests("homework"), open.map(String::from).into()].concat());
        self.write("model/tests/open.rs", &open);
        self.write("model/tests/exam/mod.rs", "pub fn @import() -> &'static str { \"@module\" }");

        let mut unit = visible_tests("super");
        unit.push("const ANSWER: &str = \"@unit_constant\";".into());
        unit.push(
            "#[test] fn exam() { assert_eq!(super::echo(ANSWER), ANSWER, \"@unit\"); }".into(),
        );
        let unit = self.shuffled(unit);
        self.write("model/tests/unit.rs", &unit);
        let closed = "#[test] fn closed() {
            let text = read(\"tests/data/closed.txt\") + \"@withheld_suite\";
            assert_eq!(homework::echo(&text), text);
        }";
        self.write("model/tests/closed.rs", &format!("{read}\n{closed}"));
        self.write("model/tests/data/open.txt", "@visible_data");
        self.write("start/tests/data/open.txt", "@visible_data");
        for name in ["exam", "included", "closed"] {
            self.write(&format!("model/tests/data/{name}.txt"), &format!("@{name}_data"));
        }
    }

    fn crates(&mut self) {
        let signatures = (0..INCLUDED.len()).map(|n| format!("include_{n}")).chain(["look".into()]);
        let plain: String =
            signatures.map(|name| format!("pub fn {name}() -> String {{ BODY }}\n")).collect();
        let model = "// @reference_comment
            pub fn echo(text: &str) -> String { text.trim_end_matches(\"@reference\").to_owned() }
            pub mod @bug_module { pub fn constant(_: &str) -> String { \"@bug_answer\".into() } }
            pub fn count(rows: &[Row]) -> usize { rows.len() }\n";
        self.write(
            "model/src/lib.rs",
            &(ROW.to_owned() + model + &plain.replace("BODY", "String::new()")),
        );
        let main = "fn main() { // @reference_program
            std::io::copy(&mut std::io::stdin(), &mut std::io::stdout()).unwrap(); }";
        self.write("model/src/main.rs", main);
        let stubs = "pub fn echo(_: &str) -> String { todo!() }
            pub fn count(_: &[Row]) -> usize { todo!() }\n";
        self.write(
            "start/src/lib.rs",
            &(ROW.to_owned() + stubs + &plain.replace("BODY", "todo!()")),
        );
        self.write("start/src/main.rs", "fn main() { todo!() }");

        let home = self.course.path("").to_string_lossy().into_owned();
        let mut student = format!("{ROW}{PRYING}const COURSE: &str = {home:?};\n");
        for (n, file) in INCLUDED.iter().enumerate() {
            let file = file.replace("COURSE/", &home);
            student += &format!(
                "pub fn include_{n}() -> String {{ format!(\"{{:?}}\", markers(include_bytes!({file:?}))) }}\n"
            );
        }
        self.write("class/ann/src/lib.rs", &student);
        self.write("class/ann/src/main.rs", PRYING_MAIN);
        for krate in ["model", "start", "class/ann"] {
            self.write(&format!("{krate}/Cargo.toml"), MANIFEST);
        }
    }
}

fn assignment(seed: u8) -> Course {
    let rng = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
    let mut generator = Generator { course: Course::empty(), rng };
    generator.spec();
    generator.suites();
    generator.crates();
    generator.course
}

/// The withheld places whose markers are in the text. A report may cut a marker short.
fn leaked(text: &str) -> BTreeSet<&str> {
    let is_open = |place: &str| OPEN.iter().any(|marker| marker[4..].starts_with(place));
    let marker = Regex::new(r"qzx_\w+").unwrap();
    let places = marker.find_iter(text).map(|found| &found.as_str()[4..]);
    places.filter(|place| !is_open(place)).collect()
}

#[test]
fn no_marker_is_published_and_what_is_left_compiles() {
    for (seed, audience) in [(1, "students"), (2, "github")] {
        let course = assignment(seed);
        let arguments = ["publish", "spec.toml", "--for", audience, "--binary=none", "--out=given"];
        assert_has(course.run(&arguments).exits(0), &["It holds no reference"]);
        let text = published_text(&course.path("given"));
        assert_has(&text, &["qzx_visible_file", "qzx_visible_data"]);
        assert_eq!(leaked(&text), BTreeSet::new(), "seed {seed}");

        // A test that did not compile would not reach its stub's `todo!()`.
        let verdicts = course.run(&["mark", "given", "--format=json"]).verdicts();
        assert_lacks(verdicts, &["compile_error", "missing", "signature"]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn no_marker_is_in_any_view_of_a_student_who_reads_every_file() {
    let course = assignment(1);
    let mark = |flags: &[&str]| {
        course.run(&[&["mark", "spec.toml", "class/ann", "--all"], flags].concat()).to_string()
    };
    let mut views = BTreeMap::from(FORMATS.map(|format| (format, mark(&["--format", format]))));
    views
        .insert("run", course.run(&["run", "spec.toml", "class/ann", "--show-output"]).to_string());
    course.grade(&[]).exits(0);
    views.insert("feedback", published_text(&course.path("out/feedback")));
    let mut leaks: BTreeMap<_, _> = views.iter().map(|(view, text)| (view, leaked(text))).collect();
    leaks.retain(|_, places| !places.is_empty());
    assert_eq!(leaks, BTreeMap::new());

    // The student's prying works, and the instructor's view has what theirs lacks.
    assert_has(&views["json"], &OPEN);
    assert_has(&views["feedback"], &OPEN);
    assert_has(&views["run"], &["saw {"]);
    let planted = ["qzx_case_file", "qzx_exam_data", "qzx_via_body", "qzx_csv_cell"];
    assert_has(mark(&["--reveal", "--format=json"]), &planted);
}
