//! The raw result of a call or a program, before any verdict. It is read from bytes that submitted
//! code may have written.

use std::time::Duration;

use super::case_folder::{CaseFolder, LeftFile};
use super::left_folder::LeftFolder;
use crate::sandbox::{Captured, Finished, ProcessExit};
use crate::spec::ExpectedExit;
use crate::value::Value;
use crate::value::wire::reply;

/// How a language's runtime shows what went wrong, where an exit status alone does not.
pub struct FailureSigns {
    /// The last thing that it prints before it aborts, for each cause.
    pub stack_overflow: &'static str,
    pub out_of_memory: &'static str,
    /// The exit code of a program that has panicked.
    pub panic_exit_code: i32,
    /// Pieces of the text of `ENOSYS` and of `EACCES`, by which the sandbox refuses a call and a file.
    pub refused_call: &'static [&'static str],
    pub refused_file: &'static [&'static str],
}

impl FailureSigns {
    /// What a case expects of a program that is meant to panic. A code of 1 cannot say that, since it
    /// is also how a program reports a failure that it has handled.
    pub fn panic_exit(&self) -> ExpectedExit {
        match self.panic_exit_code {
            1 => ExpectedExit::Failure,
            code => ExpectedExit::Code(code),
        }
    }
}

#[derive(Debug)]
pub struct Outcome {
    /// The results of the steps before the last one that began.
    pub earlier: Vec<CallResult>,
    pub ending: CallResult,
    pub cpu: Duration,
    /// Whether the call tried to read standard input although it was given none.
    pub read_stdin: bool,
    /// Whether the process made a hashed collection, so that another hash seed could change the result.
    pub used_hash_seed: bool,
    pub stdout: Captured,
    pub stderr: Captured,
}

#[derive(Debug)]
pub struct ProgramOutcome {
    pub exit: ProcessExit,
    pub cpu: Duration,
    /// Whether the program tried to read standard input although it was given none.
    pub read_stdin: bool,
    /// Whether the process made a hashed collection, so that another hash seed could change the result.
    pub used_hash_seed: bool,
    pub stdout: Captured,
    pub stderr: Captured,
    /// All that the program wrote to its reply channel.
    pub reply: Vec<u8>,
    /// One entry for each of the call's `wanted_files`, in the same order.
    pub files: Vec<LeftFile>,
    /// This is present if the call `wants_folder`.
    pub folder: Option<LeftFolder>,
}

#[derive(Debug)]
pub enum CallResult {
    /// `after` has an entry for each argument, which holds the final value of a mutable argument.
    /// Neither the value nor these entries have been checked against a type.
    Returned {
        value: Value,
        after: Vec<Option<Value>>,
    },
    Panicked {
        message: String,
        file: String,
        line: usize,
        /// Whether the panic only says that the code is not written yet. The language decides that.
        is_unwritten: bool,
        /// This is present in a language that has exceptions.
        exception: Option<Exception>,
    },
    /// It returned, but what it gave cannot be the answer. For example it is of another type.
    Refused {
        shown: String,
        why: String,
    },
    /// Part of an argument could not be given to the type that the student chose.
    Unfit {
        position: usize,
        value: String,
        type_name: String,
    },
    /// What was to be called is not there or cannot take the arguments, as only trying it could show.
    Uncallable {
        is_missing: bool,
        why: String,
    },
    /// It reached a function that does not compile.
    SetAside(usize),
    TooLarge,
    /// The names of the function's types. The list is empty if the function is absent.
    Types(Vec<String>),
    NotLoaded(String),
    StackOverflow,
    /// The process ended with no reply, or one that makes no sense.
    Lost(ProcessExit),
}

#[derive(Debug)]
pub struct Exception {
    /// The name of its class, and then those of that class's bases.
    pub classes: Vec<String>,
    /// The calls in the submission's own files that led to it, the outermost first.
    pub frames: Vec<Frame>,
    /// Why it is not the exception that a case expects, whatever its class.
    pub objection: Option<String>,
}

#[derive(Debug)]
pub struct Frame {
    pub file: String,
    pub line: usize,
    pub function: String,
}

impl CallResult {
    /// Gives `None` for a reply that makes no sense.
    pub fn read(reply: Value) -> Option<CallResult> {
        read_reply(reply)
    }

    /// What is wrong with a call that raised an exception, even if it was meant to raise one.
    pub fn objection(&self) -> Option<&str> {
        let CallResult::Panicked { exception, .. } = self else { return None };
        exception.as_ref()?.objection.as_deref()
    }
}

impl Outcome {
    pub fn is_timeout(&self) -> bool {
        matches!(self.ending, CallResult::Lost(ProcessExit::OutOfTime | ProcessExit::Stalled))
    }

    /// The result of each step that began.
    pub fn endings(&self) -> impl Iterator<Item = &CallResult> {
        self.earlier.iter().chain([&self.ending])
    }

    /// Gives an outcome for each step that began. Each has all the output of the process, because
    /// output cannot be traced to one step.
    pub fn into_each(self) -> impl Iterator<Item = Outcome> {
        let Outcome { earlier, ending, cpu, read_stdin, used_hash_seed, stdout, stderr } = self;
        let alone = move |ending| Outcome {
            earlier: Vec::new(),
            ending,
            cpu,
            read_stdin,
            used_hash_seed,
            stdout: stdout.clone(),
            stderr: stderr.clone(),
        };
        earlier.into_iter().chain([ending]).map(alone)
    }

    pub(super) fn of(finished: Finished, steps: usize, folder: &CaseFolder) -> Outcome {
        let mut outcome = ProgramOutcome::of(finished, Vec::new(), folder).into_calls(steps);
        if matches!(outcome.ending, CallResult::Panicked { .. }) && folder.was_thread_refused() {
            outcome.ending = CallResult::Lost(ProcessExit::TooManyThreads);
        }
        outcome
    }
}

impl ProgramOutcome {
    /// Reads the reply as the results of up to `steps` calls, which the process was asked to make.
    pub fn into_calls(self, steps: usize) -> Outcome {
        let ProgramOutcome { exit, cpu, read_stdin, used_hash_seed, stdout, stderr, .. } = self;
        let mut bytes = &self.reply[..];
        let mut earlier: Vec<_> =
            std::iter::from_fn(|| read_reply(Value::decode_next(&mut bytes)?))
                .take(steps)
                .collect();
        let is_last = |last: &mut CallResult| {
            matches!(
                last,
                CallResult::Unfit { .. }
                    | CallResult::SetAside(_)
                    | CallResult::TooLarge
                    | CallResult::Lost(_)
                    | CallResult::NotLoaded(_)
            )
        };
        let last = if earlier.len() == steps { earlier.pop() } else { earlier.pop_if(is_last) };
        let ending = match exit {
            // Only a reply shows success, because submitted code can call `exit(0)` itself.
            ProcessExit::Exited(0) if bytes.is_empty() => last.unwrap_or(CallResult::Lost(exit)),
            ProcessExit::StackOverflow => CallResult::StackOverflow,
            _ => CallResult::Lost(exit),
        };
        Outcome { earlier, ending, cpu, read_stdin, used_hash_seed, stdout, stderr }
    }

    pub(super) fn of(finished: Finished, files: Vec<LeftFile>, folder: &CaseFolder) -> Self {
        ProgramOutcome {
            exit: finished.end,
            cpu: finished.cpu,
            read_stdin: finished.read_stdin,
            used_hash_seed: folder.take_use_of_hash_seed(),
            stdout: finished.stdout,
            stderr: finished.stderr,
            reply: finished.reply.head,
            files,
            folder: None,
        }
    }
}

/// Names the limit behind an exit that looks like an ordinary crash, panic or wait.
pub(super) fn diagnose_exit(
    signs: &FailureSigns,
    finished: &Finished,
    folder: &CaseFolder,
) -> ProcessExit {
    match finished.end {
        // The runtime aborts in both of these cases, and only its last message tells which it was.
        ProcessExit::Signalled(_) | ProcessExit::Exited(..0) => {
            let message = finished.stderr.tail_text();
            if message.contains(signs.stack_overflow) {
                ProcessExit::StackOverflow
            } else if message.contains(signs.out_of_memory) {
                ProcessExit::OutOfMemory
            } else {
                finished.end
            }
        }
        // The threads that did start may wait for ever for the one that did not.
        end if folder.was_thread_refused()
            && [ProcessExit::Stalled, ProcessExit::Exited(signs.panic_exit_code)]
                .contains(&end) =>
        {
            ProcessExit::TooManyThreads
        }
        end => end,
    }
}

fn read_reply(reply: Value) -> Option<CallResult> {
    let Value::Variant(kind, fields) = reply else { return None };
    if kind == reply::RETURNED {
        let mut fields = fields.into_iter();
        let value = fields.next()?;
        let after = fields.map(|option| match option {
            Value::Variant(_, mut inner) => inner.pop(),
            _ => None,
        });
        return Some(CallResult::Returned { value, after: after.collect() });
    }
    Some(match (kind, &fields[..]) {
        (reply::PANICKED, [message, file, line]) => CallResult::Panicked {
            message: message.as_string()?,
            file: file.as_string()?,
            line: line.as_index()?,
            is_unwritten: false,
            exception: None,
        },
        (reply::RAISED, [message, classes, frames, objection @ ..]) => {
            let classes = classes.parts().iter().map(Value::as_string).collect::<Option<_>>()?;
            let frames: Vec<_> = frames.parts().iter().map(read_frame).collect::<Option<_>>()?;
            let innermost = frames.last().map(|frame| (frame.file.clone(), frame.line));
            let (file, line) = innermost.unwrap_or_default();
            let objection = objection.first().and_then(Value::as_string);
            let exception = Some(Exception { classes, frames, objection });
            let message = message.as_string()?;
            CallResult::Panicked { message, file, line, is_unwritten: false, exception }
        }
        (reply::REFUSED, [shown, why]) => {
            CallResult::Refused { shown: shown.as_string()?, why: why.as_string()? }
        }
        (reply::UNFIT, [position, value, type_name]) => CallResult::Unfit {
            position: position.as_index()?,
            value: value.as_string()?,
            type_name: type_name.as_string()?,
        },
        (reply::UNCALLABLE, [Value::Bool(is_missing), why]) => {
            CallResult::Uncallable { is_missing: *is_missing, why: why.as_string()? }
        }
        (reply::SET_ASIDE, [which]) => CallResult::SetAside(which.as_index()?),
        (reply::OUT_OF_TIME, []) => CallResult::Lost(ProcessExit::OutOfTime),
        (reply::TOO_LARGE, []) => CallResult::TooLarge,
        (reply::TYPES, names) => {
            CallResult::Types(names.iter().map(Value::as_string).collect::<Option<_>>()?)
        }
        (reply::NOT_LOADED, [why]) => CallResult::NotLoaded(why.as_string()?),
        _ => return None,
    })
}

fn read_frame(frame: &Value) -> Option<Frame> {
    let [file, line, function] = frame.parts() else { return None };
    Some(Frame { file: file.as_string()?, line: line.as_index()?, function: function.as_string()? })
}
