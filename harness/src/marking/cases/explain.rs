//! Gives each way of not returning its verdict, and words that a beginner can act on.

use super::ending;
use super::library::LoadedLibrary;
use crate::marking::report::Verdict;
use crate::marking::worker::{CallResult, Outcome};
use crate::rust::build::VIA_MODULE;
use crate::rust::interface::Parameter;
use crate::spec::{Callable, Limits};

const UNWRITTEN: [&str; 2] = ["not yet implemented", "not implemented"];

/// Advice, by a piece of the panic's message. The first that matches is used.
const PANICS: [(&str, &str); 14] = [
    (
        "Function not implemented",
        "It asked the system for something that is refused while it is marked, such as a \
         network connection, another process, a link or a file lock.",
    ),
    ("not yet implemented", "It reached a `todo!()`: this part is not written yet."),
    ("not implemented", "It reached an `unimplemented!()`: this part is not written yet."),
    (
        "attempt to subtract with overflow",
        "Arithmetic overflow: the result is too small for its type. An unsigned type such as \
         `usize` cannot go below 0.",
    ),
    (
        "with overflow",
        "Arithmetic overflow: the result does not fit its integer type. Try a wider type, or \
         another order of steps.",
    ),
    (
        "divide by zero",
        "It divided by zero. Is there an input, such as an empty one, that needs its own answer?",
    ),
    ("divisor of zero", "It took a remainder after dividing by zero."),
    (
        "index out of bounds",
        "It used an index past the end. The last index is one less than the length.",
    ),
    (
        "char boundary",
        "It cut a string inside a character. Indexes count bytes; `.chars()` gives characters.",
    ),
    ("out of range for slice", "It took a slice that reaches past the end."),
    (
        "on a `None` value",
        "It called `unwrap()` on `None`. Handle that case with `match`, `if let` or `?`.",
    ),
    (
        "No such file",
        "It opened a file that is not there. Use the file name that it is given, as it is.",
    ),
    (
        "PermissionDenied",
        "It was refused access. While it is marked, it can use only the files in its own folder.",
    ),
    (
        "on an `Err` value",
        "It called `unwrap()` on an `Err`. Handle that case with `match`, `if let` or `?`.",
    ),
];

/// Whether a panic came from `todo!()` or `unimplemented!()`. Such a panic never earns anything.
pub fn is_unwritten(message: &str) -> bool {
    UNWRITTEN.iter().any(|words| {
        message.strip_prefix(words).is_some_and(|rest| rest.is_empty() || rest.starts_with(':'))
    })
}

/// What a beginner should know of a panic with this message, if it is a common one.
pub fn advice_on_panic(message: &str) -> Option<&'static str> {
    PANICS.iter().find(|(sign, _)| message.contains(sign)).map(|(_, advice)| *advice)
}

/// The student's line that panicked or, for a panic inside `std`, the function's first line.
pub fn panic_site(
    library: &LoadedLibrary,
    callable: &Callable,
    file: &str,
    line: usize,
) -> Option<(String, usize)> {
    match library.source_file(file) {
        Some(name) => Some((name.to_owned(), line)),
        None => library.definition(callable.export).map(|own| (own.file.clone(), own.line)),
    }
}

pub fn failure(
    library: &LoadedLibrary,
    callable: &Callable,
    outcome: &Outcome,
    limits: Limits,
) -> (Verdict, String) {
    match &outcome.ending {
        CallResult::Panicked { message, file, .. } if is_in_via(file) => {
            let why = format!("The check itself panicked on what your code gave it: {message}");
            (Verdict::Panic, why)
        }
        CallResult::Panicked { message, file, .. } => {
            let mut why =
                advice_on_panic(message).unwrap_or("It panicked instead of returning.").to_owned();
            if library.source_file(file).is_none() {
                why += "\nThe panic came from library code that this function calls.";
            }
            (Verdict::Panic, why)
        }
        CallResult::Unfit { position, value, type_name } => {
            let mut why =
                format!("The argument holds {value}, which does not fit your type `{type_name}`.");
            if let Some(Parameter { name, ty }) = callable.signature.parameters.get(*position) {
                why += &format!(" Declare `{name}` with the assignment's type, `{ty}`.");
            }
            (Verdict::Signature, why)
        }
        _ => ending::explain(&library.metadata().errors, outcome, limits),
    }
}

fn is_in_via(file: &str) -> bool {
    file.contains(VIA_MODULE)
}
