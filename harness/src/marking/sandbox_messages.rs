//! Words for the failures that are the same in every language: a limit that was passed, and a
//! request that the sandbox refused.

use crate::marking::report::{Details, Verdict};
use crate::marking::worker::{DISK_MB, FailureSigns};
use crate::sandbox::{MAX_THREADS, ProcessExit};
use crate::spec::Limits;

/// A function that runs out of time having printed this much was printing without end.
const ENDLESS_PRINTING: u64 = 1 << 20;

const REFUSED_CALL: &str = "The sandbox refused it something. Code that is marked cannot open a \
    socket, start a process, make a link, lock a file, or set a file's times or permissions.";

const REFUSED_FILE: &str = "It was refused access. Code that is marked can use only the files in its \
    own folder, by a relative path.";

/// Explains a process that ended without an answer, having printed `printed` bytes in all. Gives `None`
/// where only the language can say what to look for.
pub fn explain_exit(end: ProcessExit, printed: u64, limits: Limits) -> Option<(Verdict, String)> {
    let seconds = limits.time.as_secs_f64();
    Some(match end {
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
        ProcessExit::TooMuchOutput => (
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
        ProcessExit::HugeStatics | ProcessExit::Signalled(_) => return None,
    })
}

/// What the sandbox refused, if one of these texts shows the error that it gives.
pub fn refusal_in(signs: &FailureSigns, texts: &[&str]) -> Option<&'static str> {
    let shows =
        |signs: &[&str]| signs.iter().any(|sign| texts.iter().any(|text| text.contains(sign)));
    if shows(signs.refused_call) {
        return Some(REFUSED_CALL);
    }
    shows(signs.refused_file).then_some(REFUSED_FILE)
}

/// The same for a failure, which may show the error in a panic, a value or what was printed.
pub fn refusal_shown_by(signs: &FailureSigns, details: &Details) -> Option<&'static str> {
    let shown = [&details.actual, &details.message, &details.stderr, &details.stdout];
    refusal_in(signs, &shown.map(|text| text.as_deref().unwrap_or_default()))
}

pub fn add_refusal(signs: &FailureSigns, details: &mut Details) {
    if let Some(advice) = refusal_shown_by(signs, details)
        && details.message.as_ref().is_none_or(|message| !message.contains(advice))
    {
        details.add_message(advice);
    }
}
