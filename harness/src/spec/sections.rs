//! What a spec marks besides its cases.

use serde::{Deserialize, Serialize};

use super::{Function, Rulebook, Rules, Spec};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Section {
    #[default]
    Style,
    Rules,
    Tests,
    Bugs,
}

impl Section {
    pub fn name(self) -> &'static str {
        match self {
            Section::Style => "style",
            Section::Rules => "rules",
            Section::Tests => "tests",
            Section::Bugs => "bugs",
        }
    }
}

impl Spec {
    /// Those that it asks for, each with its points.
    pub fn sections(&self) -> Vec<(Section, f64)> {
        let book = &self.rules;
        let mut rules = self
            .functions
            .iter()
            .map(|function| &function.rules)
            .chain(book.modules.iter().map(|(_, rules)| rules));
        let has_rules = book.imports.is_some()
            || !book.everywhere.is_empty()
            || rules.any(|rules| !rules.is_empty());
        let has_bugs = self.functions.iter().any(|function| !function.bugs.is_empty());
        let all = [
            self.style.as_ref().map(|style| (Section::Style, style.points)),
            has_rules.then_some((Section::Rules, book.points)),
            self.tests.as_ref().map(|tests| (Section::Tests, tests.points)),
            self.tests.as_ref().filter(|_| has_bugs).map(|tests| (Section::Bugs, tests.bug_points)),
        ];
        all.into_iter().flatten().collect()
    }

    pub fn asks_for(&self, section: Section) -> bool {
        self.sections().iter().any(|(other, _)| *other == section)
    }

    /// Whether it needs more of a submission than what the compiler reads.
    pub fn needs_other_files(&self) -> bool {
        self.tests.is_some() || self.style.as_ref().is_some_and(|style| !style.files.is_empty())
    }

    pub fn keep_only_cases(&mut self) {
        (self.style, self.rules, self.tests) = (None, Rulebook::default(), None);
        self.functions.iter_mut().for_each(|function| function.rules = Rules::default());
    }

    /// Each helper is a function like any other, with a signature that follows from the one it
    /// serves.
    pub(super) fn with_helpers(&self) -> Spec {
        let mut spec = self.clone();
        spec.keep_only_cases();
        for function in &self.functions {
            let bugs = function.bugs.iter().map(|path| (path, function.signature.clone()));
            let checker =
                function.checker.iter().map(|path| (path, function.signature.of_checker()));
            let generator = function
                .random
                .iter()
                .flat_map(|random| &random.generator)
                .map(|path| (path, function.signature.of_generator()));
            for (path, mut signature) in bugs.chain(checker).chain(generator) {
                let (module, name) = path
                    .rsplit_once("::")
                    .map_or((None, &**path), |(module, name)| (Some(module.to_owned()), name));
                signature.text = signature.text.replacen(&signature.name, name, 1);
                name.clone_into(&mut signature.name);
                let cases =
                    if function.bugs.contains(path) { function.cases.clone() } else { [].into() };
                if !spec.functions[self.functions.len()..].iter().any(|other| other.name() == *path)
                {
                    spec.functions.push(Function { module, signature, cases, ..function.clone() });
                }
            }
        }
        spec
    }
}
