//! Gives each way of not returning its verdict, and words that a beginner can act on.

use crate::languages::rust::build::BuildError;
use crate::languages::rust::source::unwritten_by;
use crate::marking::language::Failure;
use crate::marking::report::{NOT_WRITTEN, Verdict};
use crate::marking::sandbox_messages;
use crate::marking::worker::{CallResult, FailureSigns, Outcome};
use crate::sandbox::ProcessExit;
use crate::spec::Limits;

pub const SIGNS: FailureSigns = FailureSigns {
    stack_overflow: "has overflowed its stack",
    out_of_memory: "memory allocation of ",
    panic_exit_code: 101,
    // `io::Error` has these two forms, for `{:?}` and for `{}`.
    refused_call: &["Os { code: 38,", "(os error 38)"],
    refused_file: &["Os { code: 13,", "(os error 13)"],
};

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
        return Some(format!("It reached {call}: {NOT_WRITTEN}"));
    }
    let common =
        || PANICS.iter().find(|(sign, _)| message.contains(sign)).map(|(_, advice)| *advice);
    sandbox_messages::refusal_in(&SIGNS, &[message]).or_else(common).map(str::to_owned)
}

/// Explains a call that neither returned nor panicked.
pub fn explain_ending(errors: &[BuildError], outcome: &Outcome, limits: Limits) -> Failure {
    let printed = outcome.stdout.total + outcome.stderr.total;
    match &outcome.ending {
        CallResult::SetAside(number) if let Some(error) = errors.get(*number) => {
            explain_set_aside(error, "This check")
        }
        CallResult::TooLarge => Failure::new(
            Verdict::Wrong,
            "It returned a value far larger than the expected one, too large to show.",
        ),
        CallResult::StackOverflow => explain_exit(ProcessExit::StackOverflow, printed, limits),
        CallResult::NotLoaded(why) => {
            // `dlerror`'s message starts with the library's path, which means nothing to a student.
            let why = why.rsplit(".library: ").next().unwrap_or_default();
            Failure::new(
                Verdict::Crash,
                format!(
                    "The system would not load it ({why}); look for a huge `static` or an \
                     `extern` block."
                ),
            )
        }
        CallResult::Lost(end) => explain_exit(*end, printed, limits),
        _ => Failure::new(
            Verdict::Crash,
            "It ended with an answer that makes no sense; look at any `unsafe` code.",
        ),
    }
}

/// Explains reaching code that was set aside for `error`. If that is the instructor's code, which
/// the student's does not suit, `who` is what to call it.
pub fn explain_set_aside(error: &BuildError, who: &str) -> Failure {
    if !error.is_in_course_code {
        let why = format!("It reached code that does not compile: {}", error.shown.headline());
        return Failure::new(Verdict::CompileError, why);
    }
    let verdict = if error.is_missing_name() { Verdict::Missing } else { Verdict::Signature };
    Failure::new(verdict, error.as_need_of(who))
}

/// Explains a process that ended without an answer, having printed `printed` bytes in all.
pub fn explain_exit(end: ProcessExit, printed: u64, limits: Limits) -> Failure {
    if let Some((verdict, message)) = sandbox_messages::explain_exit(end, printed, limits) {
        return Failure::new(verdict, message);
    }
    match end {
        ProcessExit::Signalled(6) => Failure::new(
            Verdict::Crash,
            "It aborted: it called `abort`, or panicked while it was already panicking.",
        ),
        ProcessExit::Signalled(signal) => Failure::new(
            Verdict::Crash,
            format!("It crashed with signal {signal}; look at any `unsafe` code."),
        ),
        _ => Failure::new(
            Verdict::Memory,
            format!(
                "The crate's `static` items alone need more than its {} MB of memory. Make them \
                 smaller, or use a collection that grows as it is needed.",
                limits.memory_mb
            ),
        ),
    }
}
