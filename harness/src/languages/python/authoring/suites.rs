//! What students get of a suite: its visible tests, and the command that runs them.

use crate::common::text;
use crate::course::publish::Tree;
use crate::course::publish::language::WithheldCode;
use crate::course::publish::secrets::secret::{Kind, Secret, without_public};
use crate::course::publish::visible::VisibleSuite;
use crate::languages::python::Python;
use crate::languages::python::files::FILE_NAMES;
use crate::languages::python::suite_text::{Part, Shape, conftests_of, parts_of};
use crate::marking::cases::Marker;
use crate::spec::{ExerciseKind, Files, Suite, Visibility};

/// A shorter helper is one plain line, which an example may well have too.
const MIN_HELPER_BYTES: usize = 24;

/// pytest runs any file of tests, so it is named unless unittest or doctest would find them all.
pub fn test_command(suite: &Suite) -> Option<String> {
    let Some(files) = &suite.files else {
        let file = suite.doctests.as_ref()?;
        let is_notebook = FILE_NAMES.is_notebook(file);
        return Some(if is_notebook {
            "marksheet mark".into()
        } else {
            format!("python -m doctest {file}")
        });
    };
    if files.is_for_notebook() {
        return None;
    }
    let (root, visible) = (&files.root, files.files_for(Visibility::Visible));
    let source = text::decode(visible.get(root)?).text;
    let parts = parts_of(root, &source, false);
    let tests: Vec<&Part> = parts.iter().filter(|part| part.test.is_some()).collect();
    let has_conftest = conftests_of(root).iter().any(|name| visible.contains_key(name));
    let is_unittest = source.contains("TestCase")
        && !source.contains("pytest")
        && !has_conftest
        && tests.iter().all(|test| test.parent.is_some());
    let tool = if tests.is_empty() && source.contains(">>>") {
        "doctest"
    } else if is_unittest {
        "unittest"
    } else {
        "pytest"
    };
    Some(format!("python -m {tool} {root}"))
}

pub fn withheld_code(marker: &Marker, starter: &Tree) -> WithheldCode {
    let (mut sorted, none) = (WithheldCode::default(), Files::new());
    for id in marker.spec().exercise_ids() {
        let ExerciseKind::Suite(suite) = &marker.spec().exercise(id).kind else { continue };
        let Some(files) = &suite.files else { continue };
        let visible = VisibleSuite::of(marker, id).map_or(&none, |suite| suite.files);
        sorted.suite_files.extend(visible.keys().map(|name| files.base.join(name)));
        let data = visible.keys().filter(|name| !files.has_module(name));
        sorted.suite_data.extend(data.map(|name| files.base.join(name)));
        for (name, bytes) in files.files.iter().filter(|(name, _)| files.has_module(name)) {
            let source = text::decode(bytes).text;
            let file = SuiteFile { name, source: &source, is_root: *name == files.root };
            let mut secrets = match visible.get(name) {
                Some(published) => {
                    let published = text::decode(published).text;
                    let secrets = file.cut_parts(suite, &published);
                    sorted.visible_code.push(published);
                    secrets
                }
                None => vec![file.whole()],
            };
            // A module of helpers that the starter has at the same place is the students' too.
            if let Some(handed_out) = starter.0.get(name).filter(|_| !file.has_tests()) {
                secrets = without_public(&Python, secrets, &[text::decode(handed_out).text]);
            }
            sorted.secrets.extend(secrets);
        }
    }
    sorted
}

struct SuiteFile<'a> {
    name: &'a str,
    source: &'a str,
    is_root: bool,
}

impl SuiteFile<'_> {
    fn parts(&self) -> Vec<Part<'_>> {
        let mut parts = parts_of(self.name, self.source, self.is_root);
        let is_import = |part: &Part| self.code_of(part).trim_start().starts_with("import ");
        parts.retain(|part| part.shape == Shape::Statement && !is_import(part));
        parts
    }

    fn has_tests(&self) -> bool {
        self.is_root || self.parts().iter().any(|part| part.test.is_some())
    }

    fn code_of(&self, part: &Part) -> &str {
        &self.source[part.bytes.clone()]
    }

    /// A file that students get none of.
    fn whole(&self) -> Secret {
        let what = format!("{}, from a withheld suite", self.name);
        let mut parts = self.parts();
        if parts.iter().any(|part| part.test.is_some()) {
            parts.retain(|part| part.test.is_some());
        }
        let texts: Vec<&str> = parts.iter().map(|part| self.code_of(part)).collect();
        // Code is compared without its docstrings, which are all that a file of doctests has.
        if self.is_root && !texts.iter().any(|text| text.contains("def test")) {
            return Secret::new(&Python, what, Kind::Data, [self.source]);
        }
        Secret::new(&Python, what, Kind::Tests { home: self.name.to_owned() }, texts)
    }

    /// The withheld tests of a file that students get some of, and what only those tests use.
    fn cut_parts(&self, suite: &Suite, published: &str) -> Vec<Secret> {
        let mut secrets = Vec::new();
        for part in self.parts() {
            let (code, file) = (self.code_of(&part), self.name);
            match (&part.test, part.defines.first()) {
                (Some(test), _) if suite.heading_of(test).visibility > Visibility::Visible => {
                    let what = format!("the withheld test `{test}` of {file}");
                    let kind = if code.contains(">>>") { Kind::Data } else { Kind::Code };
                    secrets.push(Secret::new(&Python, what, kind, [code]));
                }
                (None, Some(name))
                    if code.len() >= MIN_HELPER_BYTES && !published.contains(code) =>
                {
                    let what = format!("`{name}` of {file}, which only withheld tests use");
                    secrets.push(Secret::new(&Python, what, Kind::Helper, [code]));
                }
                _ => {}
            }
        }
        secrets
    }
}
