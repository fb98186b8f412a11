//! The verdict and the explanation for the ways in which any submitted code can fail: a function, a
//! program or a student's test.

use crate::marking::report::Verdict;
use crate::marking::worker::{CallResult, DISK_MB, Outcome};
use crate::rust::build::BuildError;
use crate::sandbox::{MAX_THREADS, ProcessExit};
use crate::spec::Limits;

/// A function that runs out of time having printed this much was printing without end.
const ENDLESS_PRINTING: u64 = 1 << 20;

pub fn explain(errors: &[BuildError], outcome: &Outcome, limits: Limits) -> (Verdict, String) {
    let printed = outcome.stdout.total + outcome.stderr.total;
    match &outcome.ending {
        CallResult::SetAside(number) if let Some(error) = errors.get(*number) => {
            explain_set_aside(error, "This check")
        }
        CallResult::TooLarge => (
            Verdict::Wrong,
            "It returned a value far larger than the expected one, too large to show.".to_owned(),
        ),
        CallResult::StackOverflow => explain_exit(ProcessExit::StackOverflow, printed, limits),
        CallResult::NotLoaded(why) => {
            // The loader's message starts with the library's path, which means nothing to a student.
            let why = why.rsplit(".library: ").next().unwrap_or_default();
            (
                Verdict::Crash,
                format!(
                    "The system would not load it ({why}); look for a huge `static` or an \
                     `extern` block."
                ),
            )
        }
        CallResult::Lost(end) => explain_exit(*end, printed, limits),
        _ => (
            Verdict::Crash,
            "It ended with an answer that makes no sense; look at any `unsafe` code.".to_owned(),
        ),
    }
}

/// Explains reaching code that was set aside for `error`. If that is the instructor's code, which
/// the student's does not suit, `who` is what to call it.
pub fn explain_set_aside(error: &BuildError, who: &str) -> (Verdict, String) {
    if !error.is_in_course_code {
        let why = format!("It reached code that does not compile: {}", error.shown.headline());
        return (Verdict::CompileError, why);
    }
    let verdict = if error.is_missing_name() { Verdict::Missing } else { Verdict::Signature };
    (verdict, error.as_need_of(who))
}

/// Explains a process that ended without an answer, having printed `printed` bytes in all.
pub fn explain_exit(end: ProcessExit, printed: u64, limits: Limits) -> (Verdict, String) {
    let seconds = limits.time.as_secs_f64();
    match end {
        ProcessExit::OutOfTime | ProcessExit::Stalled if printed > ENDLESS_PRINTING => (
            Verdict::Output,
            format!(
                "It was still printing after {seconds} s. Look for a loop that never ends, or \
                 print less."
            ),
        ),
        ProcessExit::OutOfTime => (
            Verdict::Timeout,
            format!(
                "It was still running after {seconds} s. Look for a loop that never ends, or for \
                 a faster way."
            ),
        ),
        ProcessExit::Stalled => (
            Verdict::Timeout,
            format!(
                "It was asleep or waiting, well past its limit of {seconds} s. Look for a \
                 `sleep`, a lock or a thread that never ends."
            ),
        ),
        ProcessExit::OutOfMemory => (
            Verdict::Memory,
            format!(
                "It asked for more than its {} MB of memory. Look for a collection that grows \
                 without end.",
                limits.memory_mb
            ),
        ),
        ProcessExit::HugeStatics => (
            Verdict::Memory,
            format!(
                "The crate's `static` items alone need more than its {} MB of memory. Make them \
                 smaller, or use a collection that grows as it is needed.",
                limits.memory_mb
            ),
        ),
        ProcessExit::StackOverflow => (
            Verdict::Crash,
            "It overflowed the stack. That is nearly always recursion that never reaches its base \
             case."
                .to_owned(),
        ),
        ProcessExit::TooManyThreads => (
            Verdict::Memory,
            format!(
                "It started too many threads. At most {MAX_THREADS} may run at once, and fewer if \
                 their stacks are very large. Share the work among a few threads, and `join` each."
            ),
        ),
        ProcessExit::Flooded => (
            Verdict::Output,
            format!(
                "It printed more than its limit of {} MB. Look for a print in a loop that never \
                 ends.",
                limits.output_mb
            ),
        ),
        ProcessExit::FilledDisk => {
            (Verdict::Output, format!("It wrote more than its limit of {DISK_MB} MB to files."))
        }
        ProcessExit::Exited(code) => (
            Verdict::Crash,
            format!(
                "It ended the whole program, with exit code {code}. Return a value instead of \
                 calling `exit`."
            ),
        ),
        ProcessExit::Signalled(6) => (
            Verdict::Crash,
            "It aborted: it called `abort`, or panicked while it was already panicking.".to_owned(),
        ),
        ProcessExit::Signalled(signal) => {
            (Verdict::Crash, format!("It crashed with signal {signal}; look at any `unsafe` code."))
        }
    }
}
