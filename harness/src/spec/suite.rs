//! `[[suite]]`: a file of the instructor's own `#[test]` functions, each of which is a case.

use std::path::Path;

use toml::de::{DeTable, DeValue};

use super::course_crate::CourseCrate;
use super::files::CaseFile;
use super::limits::Limits;
use super::reader::{Node, Reader, all};
use super::settings::{self, Heading, Settings, VISIBILITY, Visibility};
use super::suite_files::SuiteFiles;
use crate::rust::build::{CourseDoctest, SuiteSource};
use crate::rust::interface::Checks;
use crate::rust::source::Cfg;
use crate::rust::submission::{EDITIONS, Outline, Parsed, join};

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
const TEST_KEYS: [&str; 3] = ["weight", "hint", "visibility"];

#[derive(Clone, Debug)]
pub struct Suite {
    /// This is absent in a student's copy of the spec, where the whole suite is withheld, and in a
    /// suite of doctests.
    pub files: Option<SuiteFiles>,
    /// The starter's file whose doctests are the suite's tests.
    pub doctests: Option<String>,
    /// The features of the student's crate to turn on.
    pub features: Vec<String>,
    /// The student's file whose module the suite is a child of.
    pub inside: Option<String>,
    /// The heading of a test that `tests` says nothing of.
    usual: Heading,
    /// What `tests` says, each under the name that it gives.
    pub tests: Vec<Heading>,
    /// The name of every test, if the spec lists them. A copy without a reference does.
    pub listed: Option<Vec<String>>,
    /// More files for each test's working folder.
    pub extra_files: Vec<CaseFile>,
    pub run_ignored: bool,
    pub must_not_compile: Option<Refusal>,
    /// The edition of the course's crate.
    pub edition: Option<&'static str>,
    checks: Checks,
    shadowing_names: Vec<String>,
}

/// How the compiler must refuse a suite's file.
#[derive(Clone, Debug)]
pub struct Refusal {
    /// Such as `E0382`. With none, any error will do but one for a name that is missing.
    pub code: Option<String>,
}

/// Whether an entry of `tests` means the test `name`. It may leave out the modules before the name.
fn is_meant(entry: &Heading, name: &str) -> bool {
    name == entry.name || name.ends_with(&format!("::{}", entry.name))
}

impl Suite {
    /// The heading of the test that `cargo test` calls `name`.
    pub fn heading_of(&self, name: &str) -> Heading {
        let entries = self.tests.iter().filter(|entry| is_meant(entry, name));
        let entry = entries.max_by_key(|entry| entry.name.len()).unwrap_or(&self.usual);
        Heading { name: name.to_owned(), ..entry.clone() }
    }

    /// The entries of `tests` that mean none of these tests.
    pub fn unmatched_entries(&self, names: &[&str]) -> Vec<&Heading> {
        self.tests.iter().filter(|entry| !names.iter().any(|name| is_meant(entry, name))).collect()
    }

    pub fn visibility(&self) -> Visibility {
        self.usual.visibility
    }

    /// Does `work` on the suite's own tree of modules. Gives `None` if the suite has no file.
    pub fn with_outline<T>(&self, cfg: &Cfg, work: impl FnOnce(&Outline) -> T) -> Option<T> {
        let files = self.files.as_ref()?;
        let sources = files.sources();
        let parsed = Parsed::new(&sources).ok()?;
        Some(work(&Outline::new(
            &parsed,
            &files.root,
            cfg.clone().with_features(&self.features).with_tests(),
        )))
    }

    /// The suite that has one of this suite's doctests as its file.
    pub fn of_doctest(&self, doctest: &CourseDoctest) -> Suite {
        let files = SuiteFiles {
            root: doctest.root.clone(),
            files: [(doctest.root.clone(), doctest.source.as_bytes().into())].into(),
            ..SuiteFiles::default()
        };
        let stated = EDITIONS.into_iter().find(|known| doctest.edition.as_deref() == Some(known));
        Suite {
            files: Some(files),
            edition: stated.or(self.edition),
            must_not_compile: doctest
                .compile_fail
                .then(|| Refusal { code: doctest.error_code.clone() }),
            ..self.clone()
        }
    }

    /// What is compiled to run the tests of one visibility. Less open tests are cut out of it, with
    /// the code and the data that only they use, and every line stays where it was.
    pub fn source_for(&self, visibility: Visibility) -> Option<SuiteSource> {
        let files = self.files.as_ref()?;
        Some(SuiteSource {
            root: files.root.clone(),
            files: files.files_for(visibility).clone(),
            inside: self.inside.clone(),
            features: self.features.clone(),
            edition: self.edition,
            checks: self.checks,
            shadowing_names: self.shadowing_names.clone(),
            must_not_compile: self.must_not_compile.is_some(),
        })
    }

    /// The `extra_files` that are not for less open tests alone.
    pub fn extra_files_for(&self, visibility: Visibility) -> impl Iterator<Item = &CaseFile> {
        self.extra_files.iter().filter(move |file| {
            self.files.as_ref().is_none_or(|files| !files.withholds_listed(&file.name, visibility))
        })
    }

    /// Tells the suite's files what else decides which of them each test gets.
    fn note_what_is_withheld(&mut self) {
        let tests = self.with_outline(&Cfg::default(), |outline| {
            let tests = outline.written_tests().into_iter().map(|(name, file, item)| {
                ((file.to_owned(), item.range.start), self.heading_of(&name).visibility)
            });
            tests.collect()
        });
        if let Some(files) = &mut self.files {
            files.tests = tests.unwrap_or_default();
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
        course: &CourseCrate,
        reference: Option<&Path>,
    ) -> Option<(String, Settings, Suite)> {
        let table = self.table(node, &[&KEYS[..], &settings::KEYS].concat())?;
        let settings = self.settings(node, table, limits);
        let visibility = self.choice(table.get("visibility"), &VISIBILITY).unwrap_or_default();
        let usual = Heading { line: settings.line, visibility, ..Heading::default() };
        let doctests = table.get("doctests").and_then(|node| self.doctests(node, table));
        let files = match table.get("file") {
            Some(file) => Some(self.suite_files(file, course, reference, visibility)?),
            None if settings.withheld > 0 || table.contains_key("doctests") => None,
            None => {
                let help = "add `file = \"tests/public.rs\"`, with a path from the spec's folder";
                return self.mistake(node.span(), "this suite has no `file`", help);
            }
        };
        let stem = files.as_ref().map(|files| {
            let path = files
                .root
                .trim_end_matches(".rs")
                .trim_end_matches("/main")
                .trim_end_matches("/mod");
            path.rsplit('/').next().unwrap_or(path).to_owned()
        });
        let name = self.string(table.get("name")).map(str::to_owned).or(stem);
        let name = name.or(doctests.as_ref().map(|_| "doctests".to_owned()));
        let mut suite = Suite {
            files,
            doctests,
            features: table
                .get("features")
                .and_then(|node| self.features(node))
                .unwrap_or_default(),
            inside: table.get("inside").and_then(|node| self.inside(node)),
            tests: table
                .get("tests")
                .and_then(|node| self.test_entries(node, &usual))
                .unwrap_or_default(),
            usual,
            listed: table.get("cases").map(|node| self.strings(Some(node))),
            extra_files: self.files(table.get("files")),
            run_ignored: self.boolean(table.get("run_ignored")).unwrap_or(false),
            must_not_compile: table.get("must_not_compile").and_then(|node| self.refusal(node)),
            edition: course.edition,
            checks: course.checks,
            shadowing_names: course.shadowing_names.clone(),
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
            let help = "write each name from the crate's `[features]` by itself: `[\"a\", \"b\"]`";
            self.mistake(node.span(), format!("`{name}` is not a feature's name"), help)
        }))
    }

    fn inside(&mut self, node: &Node) -> Option<String> {
        let path = join("", self.string(Some(node))?).filter(|path| path.ends_with(".rs"));
        let help = "name a file of the student's crate, such as `src/list.rs`";
        path.or_else(|| self.mistake(node.span(), "this is not a Rust file inside a crate", help))
    }

    fn test_entries(&mut self, node: &Node, usual: &Heading) -> Option<Vec<Heading>> {
        let help = "write `tests = { name_of_a_test = { weight = 2 } }`";
        let table = node.get_ref().as_table().or_else(|| self.expected(node, "a table", help))?;
        all(table.iter().map(|(name, node)| {
            let keys = self.table(node, &TEST_KEYS)?;
            let heading = self.heading(
                node,
                keys,
                Heading { name: name.get_ref().to_string(), ..usual.clone() },
            );
            if heading.visibility < usual.visibility {
                let message =
                    "a test cannot be more open than its suite, whose file it would reveal";
                return self.mistake(node.span(), message, "move it to a file of its own");
            }
            Some(heading)
        }))
    }

    fn refusal(&mut self, node: &Node) -> Option<Refusal> {
        let is_code = |text: &str| {
            text.len() == 5 && text.starts_with('E') && text[1..].parse::<u16>().is_ok()
        };
        match node.get_ref() {
            DeValue::Boolean(is_wanted) => is_wanted.then_some(Refusal { code: None }),
            DeValue::String(code) if is_code(code) => {
                Some(Refusal { code: Some(code.to_string()) })
            }
            _ => self.mistake(
                node.span(),
                "this is not an error code",
                "write `true`, or a code such as `\"E0382\"`",
            ),
        }
    }

    /// A test that is less open than its suite is cut out of the file, so it must be written there.
    fn check_tests_can_be_withheld(&mut self, table: &DeTable, suite: &Suite) {
        let withheld =
            Vec::from_iter(suite.tests.iter().filter(|own| own.visibility > suite.visibility()));
        let Some(node) = table.get("tests").filter(|_| !withheld.is_empty()) else { return };
        let names = |outline: &Outline| {
            Vec::from_iter(outline.written_tests().into_iter().map(|own| own.0))
        };
        let written = suite.with_outline(&Cfg::default(), names).unwrap_or_default();
        for entry in
            withheld.into_iter().filter(|own| !written.iter().any(|name| is_meant(own, name)))
        {
            let message = format!("the file has no `#[test] fn {}` to withhold", entry.name);
            let help = "check its name; a test that a macro makes can be withheld only in a suite of its own";
            self.note(
                node.get_ref().get(entry.name.as_str()).unwrap_or(node).span(),
                message,
                help,
            );
        }
    }
}
