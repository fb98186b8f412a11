//! The one place where the student's view is cut from the instructor's.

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
