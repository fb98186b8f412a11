//! The one place where the student's view is cut from the instructor's.

use std::collections::HashMap;

use super::{CaseReport, Details, Report};
use crate::spec::Visibility;

impl Report {
    pub fn for_student(mut self) -> Report {
        for function in &mut self.functions {
            if std::mem::take(&mut function.message_withheld) {
                function.message = Some(self.vocabulary.terms().does_not_fit.to_owned());
            }
            let is_secret = |case: &mut CaseReport| case.visibility == Visibility::Secret;
            for secret in function.cases.extract_if(.., is_secret).collect::<Vec<_>>() {
                function.withhold(1, secret.weight());
            }
            hide_parameters(&mut function.cases);
            for case in &mut function.cases {
                case.details.spec_line = None;
                case.details.spec_case = None;
                if case.visibility == Visibility::Hidden {
                    case.details = Details::default();
                }
            }
        }
        self.scored()
    }

    /// The student's view once grades are released. Secret cases count in it, and show only their
    /// verdicts, unless all cases are `revealed` in full.
    pub fn released(mut self, is_revealed: bool) -> Report {
        for function in &mut self.functions {
            if std::mem::take(&mut function.message_withheld) && !is_revealed {
                function.message = Some(self.vocabulary.terms().does_not_fit.to_owned());
            }
            if !is_revealed {
                hide_parameters(&mut function.cases);
            }
            for case in &mut function.cases {
                case.details.spec_line = None;
                case.details.spec_case = None;
                if case.visibility != Visibility::Visible && !is_revealed {
                    case.details = Details::default();
                }
                if case.visibility == Visibility::Secret && !is_revealed {
                    (case.name, case.hint) = ("a case".to_owned(), None);
                }
            }
        }
        self
    }

    /// The scores and the notes of this view, without its cases, findings or messages. It is all
    /// that a student's row of the grades is made from.
    pub fn summary(mut self) -> Report {
        for function in &mut self.functions {
            function.cases.clear();
            function.message = None;
        }
        self.findings.clear();
        self.compile_errors.truncate(1);
        for error in &mut self.compile_errors {
            error.rendered.clear();
        }
        self
    }
}

/// A test tool names a test by its parameters, as in `test_double[3-6]`, which would give away a
/// hidden case and its answer. Each set of them gets a number instead, as in `test_double[#1]`.
fn hide_parameters(cases: &mut [CaseReport]) {
    let mut counts: HashMap<String, usize> = HashMap::new();
    for case in cases.iter_mut().filter(|case| case.visibility == Visibility::Hidden) {
        if let Some(test) = test_with_parameters(&case.name) {
            let count = counts.entry(test.to_owned()).or_default();
            *count += 1;
            case.name = format!("{test}[#{count}]");
        }
    }
}

/// Gives `Sums.test_double` for `Sums.test_double[3-6]`, and nothing for a name that is prose.
fn test_with_parameters(name: &str) -> Option<&str> {
    let (test, _) = name.strip_suffix(']')?.split_once('[')?;
    let function = test.rsplit('.').next()?;
    (function.starts_with("test") && !test.contains(' ')).then_some(test)
}
