//! `[[suite]]`: a file of the instructor's own tests, each of which is a case.

use std::cell::LazyCell;

use toml::de::{DeTable, DeValue};

use super::files::CaseFile;
use super::language::WrittenTest;
use super::limits::Limits;
use super::reader::{Node, Reader, all};
use super::settings::{self, Heading, Settings, VISIBILITY, Visibility};
use super::suite_files::SuiteFiles;
use super::suite_gathering::Surroundings;
use crate::common::path::join;
use crate::submission::FileNames;

const KEYS: [&str; 11] = [
    "file",
    "doctests",
    "features",
    "name",
    "inside",
    "visibility",
    "tests",
    "cases",
    "files",
    "run_ignored",
    "must_not_compile",
];
/// The keys of a suite that a language may lack. If it refuses `file`, that is a function's.
const REFUSABLE_KEYS: [&str; 4] = ["features", "inside", "must_not_compile", "package"];
const TEST_KEYS: [&str; 3] = ["weight", "hint", "visibility"];

#[derive(Clone, Debug)]
pub struct Suite {
    /// This is absent in a student's copy of the spec, where the whole suite is withheld, and in a
    /// suite of doctests.
    pub files: Option<SuiteFiles>,
    /// The starter's file whose doctests are the suite's tests.
    pub doctests: Option<String>,
    /// The features of the student's project to turn on.
    pub features: Vec<String>,
    /// The student's file whose module the suite is a child of.
    pub inside: Option<String>,
    /// The heading of a test that has no entry in `tests`.
    pub usual: Heading,
    /// The entries of `tests`, each named by its key.
    pub tests: Vec<Heading>,
    /// The name of every test, if the spec lists them. A copy without a reference does.
    pub listed: Option<Vec<String>>,
    /// More files for each test's working folder.
    pub extra_files: Vec<CaseFile>,
    pub run_ignored: bool,
    pub must_not_compile: Option<ExpectedRefusal>,
    /// What stands between a test's name and its module or class.
    pub separator: &'static str,
}

/// How the compiler must refuse a suite's file.
#[derive(Clone, Debug)]
pub struct ExpectedRefusal {
    /// Such as `E0382`. With none, any error will do but one for a name that is missing.
    pub code: Option<String>,
}

impl Suite {
    /// Whether an entry of `tests` is for the test `name`. It may leave out the test's modules, and
    /// the parameters in brackets after it.
    fn entry_matches(&self, entry: &Heading, name: &str) -> bool {
        let ending = format!("{}{}", self.separator, entry.name);
        let without_parameters = name.split('[').next().unwrap_or(name);
        let is_match = |name: &str| name == entry.name || name.ends_with(&ending);
        is_match(name) || is_match(without_parameters)
    }

    /// The heading of the test that its test harness calls `name`.
    pub fn heading_of(&self, name: &str) -> Heading {
        let entries = self.tests.iter().filter(|entry| self.entry_matches(entry, name));
        let entry = entries.max_by_key(|entry| entry.name.len()).unwrap_or(&self.usual);
        Heading { name: name.to_owned(), ..entry.clone() }
    }

    /// The entries of `tests` that mean none of these tests.
    pub fn unmatched_entries(&self, names: &[&str]) -> Vec<&Heading> {
        let is_matched = |entry| names.iter().any(|name| self.entry_matches(entry, name));
        self.tests.iter().filter(|&entry| !is_matched(entry)).collect()
    }

    pub fn visibility(&self) -> Visibility {
        self.usual.visibility
    }

    /// The `extra_files` that are not for less open tests alone.
    pub fn extra_files_for(&self, visibility: Visibility) -> impl Iterator<Item = &CaseFile> {
        self.extra_files.iter().filter(move |file| {
            self.files.as_ref().is_none_or(|files| !files.withholds_listed(&file.name, visibility))
        })
    }

    /// The tests that stand in the suite's text, which are not those that a macro makes.
    fn written_tests(&self) -> Vec<WrittenTest> {
        let outline = self.files.as_ref().and_then(|files| files.outline(&self.features).ok());
        outline.unwrap_or_default().tests
    }

    /// Copies into [`SuiteFiles`] the settings that decide which files each test gets.
    fn note_what_is_withheld(&mut self) {
        let tests = self.written_tests().into_iter().map(|WrittenTest { name, file, start }| {
            ((file, start), self.heading_of(&name).visibility)
        });
        let tests = tests.collect();
        if let Some(files) = &mut self.files {
            files.tests = tests;
            files.listed = self.extra_files.iter().map(|file| file.name.clone()).collect();
            if self.must_not_compile.is_some() {
                files.never_withheld.extend(files.modules.clone());
            }
        }
    }
}

impl Reader<'_> {
    /// Gives the suite's name and its settings too.
    pub(super) fn suite(
        &mut self,
        node: &Node,
        limits: Limits,
        surroundings: Surroundings,
    ) -> Option<(String, Settings, Suite)> {
        let table = self.table(node, &[&KEYS[..], &settings::KEYS].concat())?;
        let entries = table.clone().into_iter();
        let refusable = entries.filter(|(key, _)| REFUSABLE_KEYS.contains(&key.get_ref().as_ref()));
        self.check_keys_of_language(&refusable.collect(), &REFUSABLE_KEYS);
        let settings = self.settings(node, table, limits);
        let visibility = self.choice(table.get("visibility"), &VISIBILITY).unwrap_or_default();
        let usual = Heading { line: settings.line, visibility, ..Heading::default() };
        let names = self.syntax.names();
        let may_be_solution = names.is_flat() && surroundings.students_code.is_empty();
        if may_be_solution && table.contains_key("file") && !table.contains_key("cases") {
            let message = "nothing says which files are the student's";
            let help = "name their `file` in the language's table, or name a `reference`";
            self.note(node.span(), message, help);
        }
        let doctests = table.get("doctests").and_then(|node| self.doctests(node, table));
        let files = match table.get("file") {
            Some(file) => Some(self.suite_files(file, surroundings, visibility)?),
            None if settings.withheld > 0 || table.contains_key("doctests") => None,
            None => {
                let help = format!(
                    "add `file = \"tests/public{}\"`, with a path from the spec's folder",
                    names.ending
                );
                return self.mistake(node.span(), "this suite has no `file`", help);
            }
        };
        let stem = files.as_ref().map(|files| {
            let path = files.root.trim_end_matches(&format!("/{}", names.module_file));
            let endings = self.syntax.suite_endings();
            let stem = endings.iter().find_map(|ending| path.strip_suffix(ending));
            let path = stem.unwrap_or(path).trim_end_matches("/main");
            path.rsplit('/').next().unwrap_or(path).to_owned()
        });
        let name = self.string(table.get("name")).map(str::to_owned).or(stem);
        let name = name.or(doctests.as_ref().map(|_| "doctests".to_owned()));
        let features = table.get("features").and_then(|node| self.features(node));
        let inside = table.get("inside").and_then(|node| self.inside(node));
        let tests = table.get("tests").and_then(|node| self.test_entries(node, &usual));
        let mut suite = Suite {
            files,
            doctests,
            features: features.unwrap_or_default(),
            inside,
            tests: tests.unwrap_or_default(),
            usual,
            listed: table.get("cases").map(|node| self.strings(Some(node))),
            extra_files: self.files(table.get("files")),
            run_ignored: self.boolean(table.get("run_ignored")).unwrap_or(false),
            separator: self.syntax.words().separator,
            must_not_compile: table.get("must_not_compile").and_then(|node| self.refusal(node)),
        };
        if suite.doctests.is_none() {
            self.check_tests_can_be_withheld(table, &suite);
        }
        suite.note_what_is_withheld();
        Some((name.unwrap_or("suite".to_owned()), settings, suite))
    }

    fn features(&mut self, node: &Node) -> Option<Vec<String>> {
        all(self.array(node)?.iter().map(|node| {
            let name = self.string(Some(node))?;
            if !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_-+.".contains(c)) {
                return Some(name.to_owned());
            }
            let help = format!(
                "write each name from the {}'s `[features]` by itself: `[\"a\", \"b\"]`",
                self.syntax.names().project
            );
            self.mistake(node.span(), format!("`{name}` is not a feature's name"), help)
        }))
    }

    fn inside(&mut self, node: &Node) -> Option<String> {
        let FileNames { language, project, source_folder, ending, .. } = self.syntax.names();
        let path = join("", self.string(Some(node))?).filter(|path| path.ends_with(ending));
        let help = format!(
            "name a file of the student's {project}, such as `{source_folder}/list{ending}`"
        );
        let message = format!("this is not a {language} file inside a {project}");
        path.or_else(|| self.mistake(node.span(), message, help))
    }

    fn test_entries(&mut self, node: &Node, usual: &Heading) -> Option<Vec<Heading>> {
        let help = "write `tests = { name_of_a_test = { weight = 2 } }`";
        let table = self.any_table(node, help)?;
        all(table.iter().map(|(name, node)| {
            let keys = self.table(node, &TEST_KEYS)?;
            let named = Heading { name: name.get_ref().to_string(), ..usual.clone() };
            let heading = self.heading(node, keys, named);
            if heading.visibility < usual.visibility {
                let message =
                    "a test cannot be more open than its suite, whose file it would reveal";
                return self.mistake(node.span(), message, "move it to a file of its own");
            }
            Some(heading)
        }))
    }

    fn refusal(&mut self, node: &Node) -> Option<ExpectedRefusal> {
        let is_code = |text: &str| {
            text.len() == 5 && text.starts_with('E') && text[1..].parse::<u16>().is_ok()
        };
        match node.get_ref() {
            DeValue::Boolean(is_wanted) => is_wanted.then_some(ExpectedRefusal { code: None }),
            DeValue::String(code) if is_code(code) => {
                Some(ExpectedRefusal { code: Some(code.to_string()) })
            }
            _ => {
                let help = "write `true`, or a code such as `\"E0382\"`";
                self.mistake(node.span(), "this is not an error code", help)
            }
        }
    }

    /// A test that is less open than its suite is cut out of the file, so it must be written there.
    fn check_tests_can_be_withheld(&mut self, table: &DeTable, suite: &Suite) {
        let Some(node) = table.get("tests") else { return };
        let written = LazyCell::new(|| suite.written_tests());
        for entry in suite.tests.iter().filter(|entry| entry.visibility > suite.visibility()) {
            if written.iter().any(|test| suite.entry_matches(entry, &test.name)) {
                continue;
            }
            let keyword = self.syntax.words().test_definition;
            let message = format!("the file has no `{keyword} {}` to withhold", entry.name);
            let help = if self.syntax.names().is_flat() {
                "check its name; a test that is inherited or generated, or one of its sets of \
                 parameters, can be withheld only in a suite of its own"
            } else {
                "check its name; a test that a macro makes can be withheld only in a suite of its own"
            };
            let span = node.get_ref().get(entry.name.as_str()).unwrap_or(node).span();
            self.note(span, message, help);
        }
    }
}
