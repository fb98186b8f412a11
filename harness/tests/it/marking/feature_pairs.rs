//! Features work together. For every pair of settings, some assignment has both. In each, right work
//! gets full marks and wrong work fails every exercise, and the real `cargo test` says the same.

use std::collections::BTreeSet;
use std::process::Command;

use crate::support::*;

/// Each factor, with its levels. Two kinds of exercise share a spec, which halves the rows.
const FACTORS: [(&str, &[&str]); 8] = [
    ("kinds", &["function type", "via program", "suite inside"]),
    ("edition", &["2015", "2018", "2021", "2024"]),
    ("local", &["none", "plain", "features"]),
    ("own tests", &["none", "unit", "outside"]),
    ("optimize", &["false", "true"]),
    ("allowed", &["false", "true"]),
    ("given", &["false", "true"]),
    ("portable", &["false", "true"]),
];

/// One level of each factor.
#[derive(Clone, Debug)]
struct Row(Vec<&'static str>);

/// Two factors by their positions, each with a level.
type Pair = [(usize, &'static str); 2];

impl Row {
    fn level(&self, factor: &str) -> &'static str {
        self.0[FACTORS.iter().position(|(name, _)| *name == factor).unwrap()]
    }

    fn has(&self, factor: &str) -> bool {
        !["false", "none"].contains(&self.level(factor))
    }

    fn kinds(&self) -> Vec<&'static str> {
        self.level("kinds").split(' ').collect()
    }

    fn pairs(&self) -> impl Iterator<Item = Pair> {
        let levels = &self.0;
        (0..levels.len()).flat_map(move |b| (0..b).map(move |a| [(a, levels[a]), (b, levels[b])]))
    }
}

fn every_row() -> Vec<Row> {
    let mut rows = vec![Row(Vec::new())];
    for (_, levels) in FACTORS {
        let longer =
            |row: Row| levels.iter().map(move |level| Row([&row.0, &[*level][..]].concat()));
        rows = rows.into_iter().flat_map(longer).collect();
    }
    rows
}

/// Each edition needs a row with each of the kinds, so those come first. Every row is the one that
/// has the most pairs which are still wanted.
fn covering_rows() -> Vec<Row> {
    let all = every_row();
    let mut wanted: BTreeSet<Pair> = all.iter().flat_map(Row::pairs).collect();
    let [(_, kinds), (_, editions), ..] = FACTORS;
    let mut starts =
        editions.iter().flat_map(|edition| kinds.iter().map(move |kind| vec![*kind, *edition]));
    let mut rows = Vec::new();
    while !wanted.is_empty() {
        let start = starts.next().unwrap_or_default();
        let gain = |row: &&Row| row.pairs().filter(|pair| wanted.contains(pair)).count();
        let best = all.iter().filter(|row| row.0.starts_with(&start)).max_by_key(gain).unwrap();
        for pair in best.pairs() {
            wanted.remove(&pair);
        }
        rows.push(best.clone());
    }
    rows
}

#[test]
fn the_rows_cover_every_pair() {
    let rows = covering_rows();
    for (position, (first, first_levels)) in FACTORS.iter().enumerate() {
        for (second, second_levels) in &FACTORS[..position] {
            let seen: BTreeSet<_> =
                rows.iter().map(|row| (row.level(first), row.level(second))).collect();
            assert_eq!(seen.len(), first_levels.len() * second_levels.len(), "{first}, {second}");
        }
    }
    assert!(rows.len() <= 14, "{} rows would take too long", rows.len());
}

#[test]
fn right_work_gets_full_marks_and_wrong_work_does_not_as_under_cargo() {
    let course = Course::empty();
    course.write("primes/Cargo.toml", "[package]\nname = 'primes'\nedition = '2021'\n");
    // Generic code in several modules is what fills several codegen units.
    course.write(
        "primes/src/lib.rs",
        "pub fn total<T: Ord + std::iter::Sum>(all: Vec<T>) -> T {
            all.into_iter().collect::<std::collections::BTreeSet<T>>().into_iter().sum()
        }",
    );
    for (number, row) in covering_rows().iter().enumerate() {
        let assignment = Assignment { course: &course, folder: format!("row{number}"), row };
        assignment.write_spec();
        assignment.assert_verdict(true);
        assignment.assert_verdict(false);
    }
}

struct Assignment<'a> {
    course: &'a Course,
    folder: String,
    row: &'a Row,
}

/// The table of the spec for a kind of exercise, and the body of a test that asks the same.
fn exercise(kind: &str) -> (&'static str, &'static str) {
    match kind {
        "function" => (
            "[[function]]\nsignature = 'fn double(n: i64) -> i64'
            cases = [{ args = [4], expect = 8 }]",
            "assert_eq!(homework::double(4), 8)",
        ),
        "type" => (
            "[[type]]\nname = 'Gear'\nmethods = ['fn new() -> Gear', 'fn turn(&self) -> i64']
            cases = [{ steps = [{ call = 'new' }, { call = 'turn', expect = 2 }] }]",
            "assert_eq!(homework::Gear::new().turn(), 2)",
        ),
        "via" => (
            "[[function]]\nsignature = 'fn after(n: i64) -> i64'\nvia = 'doubled(|| n + 1)'
            cases = [{ args = [4], expect = 10 }]",
            "assert_eq!(homework::doubled(|| 5), 10)",
        ),
        "program" => (
            "[[program]]\nname = 'homework'\ncases = [{ stdout = '42' }]",
            "let mut program = std::process::Command::new(env!(\"CARGO_BIN_EXE_homework\"));
            assert_eq!(program.output().unwrap().stdout, b\"42\\n\")",
        ),
        "suite" => ("[[suite]]\nfile = 'public.rs'", "assert_eq!(homework::double(4), 8)"),
        _ => (
            "[[suite]]\nfile = 'private.rs'\ninside = 'src/lib.rs'",
            "assert_eq!(super::factor(), 2)",
        ),
    }
}

fn test_of(kind: &str) -> String {
    format!("#[test] fn case_{kind}() {{ {}; }}\n", exercise(kind).1)
}

impl Assignment<'_> {
    fn write(&self, file: &str, text: impl AsRef<[u8]>) {
        self.course.write(&format!("{}/{file}", self.folder), text);
    }

    fn write_spec(&self) {
        let row = self.row;
        let mut spec = format!("starter = 'model'\noptimize = {}\n", row.level("optimize"));
        if row.has("given") {
            spec += "given = ['src/units.rs']\n";
        }
        if row.has("own tests") {
            spec += "reference = 'model'\n[tests]\npoints = 1\n";
        }
        if row.has("allowed") {
            spec += "[dependencies]\nprimes.path = '../primes'\n";
        }
        for kind in row.kinds() {
            spec += &format!("{}\n", exercise(kind).0);
        }
        self.write("spec.toml", spec);
        self.write("public.rs", format!("extern crate homework;\n{}", test_of("suite")));
        self.write("private.rs", test_of("inside"));
        self.write_crate("model", 2);
    }

    /// Every answer of the crate rests on `factor`, and on a zero from each feature of the row.
    fn write_crate(&self, name: &str, factor: i64) {
        let row = self.row;
        let write = |file: &str, text: &str| self.write(&format!("{name}/{file}"), text);
        let package = |name: &str| {
            format!("[package]\nname = '{name}'\nedition = '{}'\n", row.level("edition"))
        };
        let mut manifest = package("homework") + "[dependencies]\n";
        let mut source = "mod units;\n".to_owned();
        let mut terms = format!("{factor} + zero + units::EXTRA");
        write("src/units.rs", "pub const EXTRA: i64 = 0;");
        if row.has("allowed") {
            manifest += "primes.path = '../../primes'\n";
            source += "extern crate primes;\n";
            terms += " + primes::total(vec![1i64, -1])";
        }
        if row.has("local") {
            source += "extern crate helper;\n";
            terms += " + helper::zero()";
            write("helper/Cargo.toml", &(package("helper") + "[features]\nexact = []"));
        }
        if row.level("local") == "plain" {
            manifest += "helper.path = 'helper'\n";
            write("helper/src/lib.rs", "pub fn zero() -> i64 { 0 }");
        } else if row.level("local") == "features" {
            manifest += "helper = { path = 'helper', optional = true }
                [features]\ndefault = ['dep:helper', 'helper?/exact']\n";
            write(
                "helper/src/lib.rs",
                "pub fn zero() -> i64 { !cfg!(feature = \"exact\") as i64 }",
            );
        }
        // Each of these compiles in one edition only.
        let zero = match row.level("edition") {
            "2015" => "let async = 0; let zero = async;",
            "2018" => "let _ = async {}; let zero = *[0].into_iter().next().unwrap();",
            "2021" => "let gen: i64 = [0].into_iter().next().unwrap(); let zero = gen;",
            _ => "let zero = if let Some(n) = Some(0) && n == 0 { n } else { 1 };",
        };
        source += &format!("fn factor() -> i64 {{ {zero} {terms} }}\n");
        if row.level("own tests") == "unit" {
            source += "#[test] fn own_unit() { assert_eq!(double(3), 6); }\n";
        } else if row.level("own tests") == "outside" {
            source += "/// ```\n/// assert_eq!(homework::double(5), 10);\n/// ```\n";
            let test = "#[test] fn own_outside() { assert_eq!(homework::double(3), 6); }";
            write("tests/mine.rs", &format!("extern crate homework;\n{test}"));
        }
        source += "pub fn double(n: i64) -> i64 { n * factor() }
            pub fn doubled<F: Fn() -> i64>(make: F) -> i64 { double(make()) }
            pub struct Gear;
            impl Gear { pub fn new() -> Gear { Gear } pub fn turn(&self) -> i64 { factor() } }\n";
        if row.kinds().contains(&"program") {
            let main = "fn main() { println!(\"{}\", homework::double(21)); }";
            write("src/main.rs", &format!("extern crate homework;\n{main}"));
        }
        write("Cargo.toml", &manifest);
        write("src/lib.rs", &source);
    }

    fn assert_verdict(&self, is_right: bool) {
        let row = self.row;
        let factor = if is_right { 2 } else { 3 };
        self.write_crate("work", factor);
        if row.has("given") {
            // If this copy were used, it would spoil the right work and mend the wrong.
            self.write("work/src/units.rs", "pub const EXTRA: i64 = -1;");
        }
        let mut mark = marksheet(
            &self.course.path(&self.folder),
            &["mark", "spec.toml", "work", "--format=json"],
        );
        if row.has("portable") {
            mark.env("MARKSHEET_PORTABLE", "1");
        }
        let ran = Ran::of(&mut mark);
        assert_eq!(ran.code, i32::from(!is_right), "{row:?}\n{ran}");
        let expected = if is_right { "pass pass" } else { "wrong wrong" };
        assert_eq!(ran.verdicts(), expected, "{row:?}\n{ran}");
        let report = ran.json();
        assert_eq!(report["score"] == report["max_score"], is_right, "{row:?}\n{ran}");

        self.write_crate("cargo", factor);
        let targets: &[&str] = if is_right && row.has("own tests") {
            &[]
        } else if row.level("kinds") == "suite inside" {
            &["--test=cases", "--lib"]
        } else {
            &["--test=cases"]
        };
        let cargo = self.cargo_test(targets);
        assert_eq!(cargo.code == 0, is_right, "{row:?}\n{cargo}");
        for kind in row.kinds() {
            let outcome = if is_right { "ok" } else { "FAILED" };
            assert_has(&cargo, &[&format!("case_{kind} ... {outcome}")]);
        }
    }

    /// Runs `cargo test`, with the spec's cases as tests. With no `targets`, it runs every test.
    fn cargo_test(&self, targets: &[&str]) -> Ran {
        let mut outside = "extern crate homework;\n".to_owned();
        for kind in self.row.kinds() {
            if kind == "inside" {
                let source = self.course.read(&format!("{}/cargo/src/lib.rs", self.folder));
                self.write(
                    "cargo/src/lib.rs",
                    source + "#[path = \"../../private.rs\"] mod inner;",
                );
            } else {
                outside += &test_of(kind);
            }
        }
        self.write("cargo/tests/cases.rs", outside);
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["test", "--offline", "--no-fail-fast", "--target-dir=target"]);
        cargo.args(targets);
        if self.row.has("optimize") {
            cargo.arg("--release");
        }
        cargo.env("CARGO_INCREMENTAL", "0").env("CARGO_PROFILE_DEV_DEBUG", "false");
        Ran::of(cargo.current_dir(self.course.path(&format!("{}/cargo", self.folder))))
    }
}
