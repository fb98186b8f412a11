//! Gives each way of not returning its verdict, and words that a beginner can act on.

use super::subject::Subject;
use crate::build::Facts;
use crate::report::Verdict;
use crate::sandbox::End;
use crate::spec::{Limits, Parameter};
use crate::worker::{DISK_MB, Ending, Outcome};

/// A function that runs out of time having printed this much was printing without end.
const ENDLESS_PRINTING: u64 = 1 << 20;

const UNWRITTEN: [&str; 2] = ["not yet implemented", "not implemented"];

/// By a piece of the panic's message. The first that matches is used.
const PANICS: [(&str, &str); 14] = [
    (
        "Function not implemented",
        "It asked the system for something that is refused while it is marked, such as copying a \
         file, a socket or a process.",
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

/// Whether this could be the panic that a case asks for. An unwritten function earns nothing.
pub fn is_deliberate_panic(ending: &Ending) -> bool {
    let is_unwritten = |message: &str| {
        UNWRITTEN.iter().any(|words| {
            message.strip_prefix(words).is_some_and(|rest| rest.is_empty() || rest.starts_with(':'))
        })
    };
    matches!(ending, Ending::Panicked { message, .. } if !is_unwritten(message))
}

/// The student's line that panicked or, for a panic inside `std`, the function's first.
pub fn panic_site(subject: &Subject, file: &str, line: usize) -> Option<(String, usize)> {
    match subject.built.submission.source_named(file) {
        Some((name, _)) => Some((name.to_owned(), line)),
        None => subject.definition().map(|definition| (definition.file.clone(), definition.line)),
    }
}

pub fn failure(subject: &Subject, outcome: &Outcome, limits: Limits) -> (Verdict, String) {
    match &outcome.ending {
        Ending::Panicked { message, file, .. } => {
            let known = PANICS.iter().find(|(sign, _)| message.contains(sign));
            let mut why =
                known.map_or("It panicked instead of returning.", |(_, why)| why).to_owned();
            if subject.built.submission.source_named(file).is_none() {
                why += "\nThe panic came from library code that this function calls.";
            }
            (Verdict::Panic, why)
        }
        Ending::Unfit { position, value, type_name } => {
            let mut why =
                format!("The argument holds {value}, which does not fit your type `{type_name}`.");
            if let Some(Parameter { name, ty }) =
                subject.function.signature.parameters.get(*position)
            {
                why += &format!(" Declare `{name}` with the assignment's type, `{ty}`.");
            }
            (Verdict::Signature, why)
        }
        _ => ending(&subject.built.build.facts, outcome, limits),
    }
}

/// For what can befall any code, a student's test too.
pub fn ending(facts: &Facts, outcome: &Outcome, limits: Limits) -> (Verdict, String) {
    match &outcome.ending {
        Ending::SetAside(number) if let Some(error) = facts.errors.get(*number) => (
            Verdict::CompileError,
            format!("It reached code that does not compile: {}", error.headline()),
        ),
        Ending::TooLarge => (
            Verdict::Wrong,
            "It returned a value far larger than the expected one, too large to show.".to_owned(),
        ),
        Ending::StackOverflow => (
            Verdict::Crash,
            "It overflowed the stack. That is nearly always recursion that never reaches its base \
             case."
                .to_owned(),
        ),
        Ending::NotLoaded(why) => {
            // What comes before is the library's path.
            let why = why.rsplit(".library: ").next().unwrap_or_default();
            (
                Verdict::Crash,
                format!(
                    "The system would not load it ({why}); look for a huge `static` or an \
                     `extern` block."
                ),
            )
        }
        Ending::Lost(end) => lost(*end, outcome, limits),
        _ => (
            Verdict::Crash,
            "It ended with an answer that makes no sense; look at any `unsafe` code.".to_owned(),
        ),
    }
}

fn lost(end: End, outcome: &Outcome, limits: Limits) -> (Verdict, String) {
    let (seconds, printed) =
        (limits.time.as_secs_f64(), outcome.stdout.total + outcome.stderr.total);
    match end {
        End::OutOfTime | End::Stalled if printed > ENDLESS_PRINTING => (
            Verdict::Output,
            format!(
                "It was still printing after {seconds} s. Look for a loop that never ends, or \
                 print less."
            ),
        ),
        End::OutOfTime => (
            Verdict::Timeout,
            format!(
                "It was still running after {seconds} s. Look for a loop that never ends, or for \
                 a faster way."
            ),
        ),
        End::Stalled => (
            Verdict::Timeout,
            format!(
                "It was asleep or waiting, well past its limit of {seconds} s. Look for a \
                 `sleep`, a lock or a thread that never ends."
            ),
        ),
        End::OutOfMemory => (
            Verdict::Memory,
            format!(
                "It asked for more than its {} MB of memory. Look for a collection that grows \
                 without end.",
                limits.memory_mb
            ),
        ),
        End::TooManyThreads => {
            (Verdict::Memory, "It started more threads than it may have.".to_owned())
        }
        End::Flooded => (
            Verdict::Output,
            format!(
                "It printed more than its limit of {} MB. Look for a print in a loop that never \
                 ends.",
                limits.output_mb
            ),
        ),
        End::FilledDisk => {
            (Verdict::Output, format!("It wrote more than its limit of {DISK_MB} MB to files."))
        }
        End::Exited(code) => (
            Verdict::Crash,
            format!(
                "It ended the whole program, with exit code {code}. Return a value instead of \
                 calling `exit`."
            ),
        ),
        End::Signalled(6) => (
            Verdict::Crash,
            "It aborted: it called `abort`, or panicked while it was already panicking.".to_owned(),
        ),
        End::Signalled(signal) => {
            (Verdict::Crash, format!("It crashed with signal {signal}; look at any `unsafe` code."))
        }
    }
}
