//! What a spec marks besides its cases.

use serde::{Deserialize, Serialize};

use super::{ExerciseKind, Rulebook, Rules, Spec};
use crate::interface::Interface;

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

/// What a spec says of one section as a whole.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct SectionSettings {
    pub section: Section,
    pub points: f64,
    /// Whether a finding makes the whole score 0.
    pub required: bool,
}

impl Spec {
    /// The sections that the spec asks for.
    pub fn sections(&self) -> Vec<SectionSettings> {
        let book = &self.rules;
        let of_modules = book.modules.iter().map(|(_, rules)| rules);
        let mut rules = self.functions().map(|function| &function.rules).chain(of_modules);
        let has_rules = book.imports.is_some()
            || !book.everywhere.is_empty()
            || rules.any(|rules| !rules.is_empty());
        let has_bugs = self.functions().any(|function| !function.bugs.is_empty());
        let mut sections = Vec::new();
        let mut add = |section, points, required| {
            sections.push(SectionSettings { section, points, required })
        };
        if let Some(style) = &self.style {
            add(Section::Style, style.points, style.required);
        }
        if has_rules {
            add(Section::Rules, book.points, book.required);
        }
        if let Some(tests) = &self.tests {
            add(Section::Tests, tests.points, false);
            if has_bugs {
                add(Section::Bugs, tests.bug_points, false);
            }
        }
        sections
    }

    pub fn asks_for(&self, section: Section) -> bool {
        self.sections().iter().any(|settings| settings.section == section)
    }

    /// Whether anything but a submission's own sources could ask for its data files. A
    /// dependency's macro may read any file.
    pub fn needs_other_files(&self) -> bool {
        self.tests.is_some()
            || self.style.as_ref().is_some_and(|style| !style.files.is_empty())
            || self.suites().next().is_some()
            || !self.interface.dependencies.table().is_empty()
            || self
                .starter_files()
                .is_some_and(|starter| starter.files.may_include_data(self.syntax))
    }

    /// The spec of one of the workspace members that this spec marks.
    pub fn for_part(&self, part: &Interface) -> Spec {
        let reference_interface = self.reference_interface.part(part.member.as_ref()).clone();
        let mut spec = Spec { interface: part.clone(), reference_interface, ..self.clone() };
        spec.exercises.retain(|exercise| exercise.settings.package == part.member);
        spec
    }

    pub fn keep_only_cases(&mut self) {
        self.style = None;
        self.rules = Rulebook::default();
        self.tests = None;
        for exercise in &mut self.exercises {
            if let ExerciseKind::Function(function) = &mut exercise.kind {
                function.rules = Rules::default();
            }
        }
    }
}
