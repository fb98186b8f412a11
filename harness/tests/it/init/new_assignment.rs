//! Starting an assignment, and what helps to write one.

use std::collections::BTreeSet;

use crate::support::*;

#[test]
fn a_new_assignment_verifies_at_once_and_is_never_written_over() {
    let course = Course::empty();
    assert_has(course.run(&["init", "Lab 1"]).exits(0), &["marksheet verify", "marksheet publish"]);
    Ran::of(&mut marksheet(&course.path("Lab 1"), &["verify"])).exits(0);
    course.run(&["verify", "Lab 1"]).exits(0);
    course.write("Lab 1/marksheet.toml", "mine").run(&["init", "Lab 1"]).exits(2);
    assert_eq!(course.read("Lab 1/marksheet.toml"), "mine");
}

#[test]
fn a_spec_is_drafted_from_a_crate() {
    let source = r#"pub struct P { pub x: Byte }
        pub type Byte = u8;
        /// The "x".
        ///
        /// # Examples
        /// assert_eq!(x(private), 1);
        pub fn x(p: &P, mut n: u8) -> u8 { n &= p.x; n }
        pub fn odd(_: std::rc::Rc<u8>) {}
        fn private() {}
        pub(crate) fn private_to_the_crate() -> u8 { 1 }
        pub struct Own { private: u8 }
        impl Own {
            /// Empty.
            pub fn new() -> Own { Own { private: 0 } }
            pub fn get(&self) -> u8 { self.private }
        }
        pub mod m { pub fn one() -> u8 { 1 } }
        mod inner { pub fn private_too() -> u8 { 1 } pub fn two() -> u8 { 2 } }
        pub use inner::two;"#;
    let course = Course::with("", source);
    for (arguments, spec) in [
        (&["init", "lab", "--from=work"][..], "lab/marksheet.toml"),
        (&["init", "work"], "work/marksheet.toml"),
    ] {
        assert_has(course.run(arguments).exits(0), &["left out `fn odd"]);
        let draft = course.read(spec);
        assert_has(&draft, &["fn x(p: &P, n: u8)", r#"doc = "The \"x\".""#, "modules = [\"m\"]"]);
        assert_lacks(&draft, &["private", "inner"]);
        let ran = course.run(&["verify", spec]).exits(0);
        assert_has(ran, &["3 functions and 1 type"]);
    }
}

/// The harness lists a table's keys when it meets one that it does not know.
#[test]
fn the_schema_has_exactly_the_keys_that_are_read() {
    let course = Course::empty();
    course.run(&["init", "lab"]).exits(0);
    let schema: serde_json::Value =
        serde_json::from_str(&course.read("lab/marksheet.schema.json")).unwrap();
    let function = "[[function]]\nsignature = 'fn f(n: u8)'\n";
    let object = "[[type]]\nname = 'T'\nmethods = []\n";
    let places = [
        ("", "?".to_owned()),
        ("limits", "limits.?".to_owned()),
        ("python", "python.?".to_owned()),
        ("exception", format!("{function}cases = [{{ args = [1], raises.? }}]")),
        ("late", "late.?".to_owned()),
        ("style", "style.?".to_owned()),
        ("rules", "rules.?".to_owned()),
        ("module_rules", "rules.modules.m.?".to_owned()),
        ("tests", "tests.?".to_owned()),
        ("function", format!("{function}?")),
        ("case_limits", format!("{function}limits.?")),
        ("case", format!("{function}cases = [{{ ? }}]")),
        ("coverage", format!("[tests]\n{function}tests.?")),
        ("variable", "[[variable]]\n?".to_owned()),
        ("variable_case", "[[variable]]\nsignature = 'v: int'\ncases = [{ ? }]".to_owned()),
        ("program", "[[program]]\n?".to_owned()),
        ("program_case", "[[program]]\nname = 'p'\ncases = [{ ? }]".to_owned()),
        ("text_pattern", "[[program]]\nname = 'p'\ncases = [{ stdout.? }]".to_owned()),
        ("suite", "[[suite]]\n?".to_owned()),
        ("suite_test", "[[suite]]\nwithheld = 1\ntests.t.?".to_owned()),
        ("random", format!("{function}random.?")),
        ("narrowing", format!("{function}random.args.n.?")),
        ("type", format!("{object}?")),
        ("random_steps", format!("{object}cases = []\nrandom.?")),
        ("sequence", format!("{object}cases = [{{ ? }}]")),
        ("step", format!("{object}cases = [{{ steps = [{{ ? }}] }}]")),
    ];
    let definitions = schema["definitions"].as_object().unwrap().values();
    assert_eq!(
        definitions.filter(|definition| definition["type"] == "object").count(),
        places.len() - 1
    );
    // What each language says of a spec. Rust has no `[python]`, and Python lacks some tables.
    let complaints = |spec: &str| {
        let in_python = spec.replace("fn f(n: u8)", "def f(n: int) -> int");
        [spec.to_owned(), format!("python.file = 'f.py'\n{in_python}")]
            .map(|spec| course.write("spec.toml", spec).verify().stderr)
            .concat()
    };
    let said = complaints(&format!("{function}forbid = ['qqqqqqqq']"));
    let lists = said.lines().filter(|line| line.contains("nested-loops"));
    let words: BTreeSet<_> = lists.flat_map(|line| line.split('`').skip(1).step_by(2)).collect();
    let known = schema["definitions"]["forbidden"]["enum"].as_array().unwrap();
    assert_eq!(words, known.iter().map(|word| word.as_str().unwrap()).collect());
    for (name, spec) in places {
        let said = complaints(&spec.replace('?', "qqqqqqqq = 1"));
        let lists = said.lines().filter_map(|line| line.split_once("the keys here are "));
        let listed: BTreeSet<_> =
            lists.flat_map(|(_, list)| list.split('`').skip(1).step_by(2)).collect();
        let part = if name.is_empty() { &schema } else { &schema["definitions"][name] };
        let known = part["properties"].as_object().unwrap().keys().map(String::as_str).collect();
        assert_eq!(listed, known, "{name}");
    }
}

#[test]
fn every_command_has_an_example_and_is_completed() {
    let course = Course::empty();
    let help = course.run(&["--help"]).stdout;
    let script = course.run(&["completions", "bash"]).stdout;
    let lines = help.lines().take_while(|line| *line != "Options:");
    let commands: Vec<_> =
        lines.filter_map(|line| line.strip_prefix("  ")?.split(' ').next()).collect();
    assert!(commands.len() >= 9);
    for command in commands {
        assert_has(
            course.run(&[command, "--help"]).stdout,
            &["Example", &format!("marksheet {command}")],
        );
        assert_has(&script, &[command]);
    }
}
