//! The one place where the student's view is cut from the instructor's.

use super::{Details, Report};
use crate::spec::Visibility;

impl Report {
    pub fn for_student(mut self) -> Report {
        for function in &mut self.functions {
            let all = function.cases.len();
            function.cases.retain(|case| case.visibility != Visibility::Secret);
            function.withheld += all - function.cases.len();
            for case in &mut function.cases {
                (case.details.spec_line, case.details.spec_case) = (None, None);
                if case.visibility == Visibility::Hidden {
                    case.details = Details::default();
                }
            }
        }
        self.scored()
    }
}
