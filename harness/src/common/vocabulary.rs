//! The words of a report that differ between a compiled language and an interpreted one.

use serde::{Deserialize, Serialize};

/// A stored report is shown with no spec at hand, so it names its own vocabulary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Vocabulary {
    #[default]
    Compiled,
    Interpreted,
}

pub struct Terms {
    /// The names of two verdicts.
    pub panic: &'static str,
    pub compile_error: &'static str,
    /// As in "3 students panic", and what then stands before the message in a case's `actual`.
    pub to_panic: &'static str,
    pub panicked: &'static str,
    /// All that a student hands in.
    pub the_work: &'static str,
    /// As in "the crate does not compile".
    pub does_not_compile: &'static str,
    /// The same as a student's status, and as the title of one error.
    pub error_status: &'static str,
    /// The name of a test that fails if there is such an error.
    pub compiles: &'static str,
    /// Stands in for a message that could quote withheld code.
    pub does_not_fit: &'static str,
    pub depends_on_order: &'static str,
}

const COMPILED: Terms = Terms {
    panic: "panic",
    compile_error: "compile error",
    to_panic: "panic",
    panicked: "panicked: ",
    the_work: "the crate",
    does_not_compile: "does not compile",
    error_status: "does not compile",
    compiles: "compiles",
    does_not_fit: "Your crate does not compile, or does not load, together with this check.\nFix \
                   any compile errors, and compare your names and signatures with the assignment's.",
    depends_on_order: "The answer depends on a HashMap's order, or a HashSet's: it is right in one \
                       order and wrong in another. Sort the items, or say how a tie is broken.",
};

const INTERPRETED: Terms = Terms {
    panic: "exception",
    compile_error: "syntax error",
    to_panic: "raise",
    panicked: "raised ",
    the_work: "the code",
    does_not_compile: "has a syntax error",
    error_status: "syntax error",
    compiles: "has no syntax error",
    does_not_fit: "Your code does not load together with this check.\nFix any syntax errors, and \
                   compare your names and parameters with the assignment's.",
    depends_on_order: "The answer depends on a set's order: it is right in one order and wrong in \
                       another. Sort the items, or say how a tie is broken.",
};

impl Vocabulary {
    pub fn terms(self) -> &'static Terms {
        match self {
            Vocabulary::Compiled => &COMPILED,
            Vocabulary::Interpreted => &INTERPRETED,
        }
    }

    pub fn is_default(&self) -> bool {
        *self == Vocabulary::default()
    }
}
