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

    /// A bug is a function like any other, with the cases of the one that it gets wrong.
    pub(super) fn for_reference(&self) -> Spec {
        let mut spec = self.clone();
        spec.keep_only_cases();
        for (function, path) in self
            .functions
            .iter()
            .flat_map(|function| function.bugs.iter().map(move |path| (function, path)))
        {
            let (module, name) = path
                .rsplit_once("::")
                .map_or((None, &**path), |(module, name)| (Some(module.to_owned()), name));
            let mut bug = Function { module, ..function.clone() };
            name.clone_into(&mut bug.signature.name);
            if !spec.functions[self.functions.len()..].iter().any(|other| other.name() == *path) {
                spec.functions.push(bug);
            }
        }
        spec
    }
}
