//! The one place where the student's view is cut from the instructor's.

use super::{CaseReport, Details, Report};
use crate::spec::Visibility;

const DOES_NOT_FIT: &str = "Your crate does not compile, or does not load, together with this \
                            check.\nFix any compile errors, and compare your names and signatures \
                            with the assignment's.";

impl Report {
    pub fn for_student(mut self) -> Report {
        for function in &mut self.functions {
            if std::mem::take(&mut function.message_withheld) {
                function.message = Some(DOES_NOT_FIT.to_owned());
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
}
