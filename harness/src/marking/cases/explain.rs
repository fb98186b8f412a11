//! Gives each way of not returning its verdict, and words that a beginner can act on.

use super::ending;
use super::library::LoadedLibrary;
use crate::interface::Parameter;
use crate::marking::report::{Details, Verdict};
use crate::marking::worker::{CallResult, Outcome};
use crate::rust::Rust;
use crate::rust::build::VIA_MODULE;
use crate::rust::source::unwritten_by;
use crate::spec::{Callable, Limits};
use crate::value::Notation;

const REFUSED_CALL: &str = "The sandbox refused it something. Code that is marked cannot open a \
    socket, start a process, make a link, lock a file, or set a file's times or permissions.";
const REFUSED_FILE: &str = "It was refused access. Code that is marked can use only the files in its \
    own folder, by a relative path.";
/// What the sandbox refuses, by the two ways in which `io::Error` shows `ENOSYS` and `EACCES`.
const REFUSALS: [(&str, &str); 4] = [
    ("Os { code: 38,", REFUSED_CALL),
    ("(os error 38)", REFUSED_CALL),
    ("Os { code: 13,", REFUSED_FILE),
    ("(os error 13)", REFUSED_FILE),
];

/// Advice, by a piece of the panic's message. The first that matches is used.
const PANICS: [(&str, &str); 10] = [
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
        "on an `Err` value",
        "It called `unwrap()` on an `Err`. Handle that case with `match`, `if let` or `?`.",
    ),
];

/// What a beginner should know of a panic with this message, if it is a common one.
pub fn advice_on_panic(message: &str) -> Option<String> {
    if let Some(call) = unwritten_by(message) {
        return Some(format!("It reached {call}: this part is not written yet."));
    }
    let mut all = REFUSALS.iter().chain(&PANICS);
    all.find(|(sign, _)| message.contains(sign)).map(|(_, advice)| (*advice).to_owned())
}

/// What the sandbox refused, if a failure shows its error in a panic, a value or what was printed.
pub fn refusal_in(details: &Details) -> Option<&'static str> {
    let shown = [&details.actual, &details.message, &details.stderr, &details.stdout];
    let is_shown = |sign| shown.into_iter().flatten().any(|text| text.contains(sign));
    REFUSALS.iter().find(|(sign, _)| is_shown(*sign)).map(|(_, advice)| *advice)
}

pub fn add_refusal(details: &mut Details) {
    if let Some(advice) = refusal_in(details)
        && details.message.as_ref().is_none_or(|message| !message.contains(advice))
    {
        details.add_message(advice);
    }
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
                advice_on_panic(message).unwrap_or("It panicked instead of returning.".to_owned());
            if library.source_file(file).is_none() {
                why += "\nThe panic came from library code that this function calls.";
            }
            (Verdict::Panic, why)
        }
        CallResult::Unfit { position, value, type_name } => {
            let mut why =
                format!("The argument holds {value}, which does not fit your type `{type_name}`.");
            if let Some(Parameter { name, ty }) = callable.signature.parameters.get(*position) {
                let ty = Rust.type_name(ty);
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
