//! What came of one call, read from bytes that submitted code may have written. No verdict yet.

use std::time::Duration;

use crate::sandbox::{Captured, Finished, ProcessExit};
use crate::value::Value;
use crate::value::wire::reply;

#[derive(Debug)]
pub struct Outcome {
    /// Those of the steps before the last that began.
    pub earlier: Vec<CallResult>,
    pub ending: CallResult,
    pub cpu: Duration,
    pub read_stdin: bool,
    pub stdout: Captured,
    pub stderr: Captured,
}

#[derive(Debug)]
pub enum CallResult {
    /// `after` has a place for each argument, filled for a `&mut`. Neither is checked against a
    /// type.
    Returned {
        value: Value,
        after: Vec<Option<Value>>,
    },
    Panicked {
        message: String,
        file: String,
        line: usize,
    },
    /// Part of an argument could not be given to the type that the student chose.
    Unfit {
        position: usize,
        value: String,
        type_name: String,
    },
    /// It reached a function that does not compile.
    SetAside(usize),
    TooLarge,
    /// The answer to a question about types: none, if the function is absent.
    Types(Vec<String>),
    NotLoaded(String),
    StackOverflow,
    /// The process ended with no reply, or one that makes no sense.
    Lost(ProcessExit),
}

impl Outcome {
    pub fn is_timeout(&self) -> bool {
        matches!(self.ending, CallResult::Lost(ProcessExit::OutOfTime | ProcessExit::Stalled))
    }

    /// One for each step that began.
    pub fn endings(&self) -> impl Iterator<Item = &CallResult> {
        self.earlier.iter().chain([&self.ending])
    }

    /// The same, each with all that was printed, since that cannot be told apart.
    pub fn into_each(self) -> impl Iterator<Item = Outcome> {
        let Outcome { earlier, ending, cpu, read_stdin, stdout, stderr } = self;
        let alone = move |ending| Outcome {
            earlier: Vec::new(),
            ending,
            cpu,
            read_stdin,
            stdout: stdout.clone(),
            stderr: stderr.clone(),
        };
        earlier.into_iter().chain([ending]).map(alone)
    }

    pub(super) fn of(finished: Finished, steps: usize) -> Outcome {
        let Finished { end, cpu, read_stdin, stdout, stderr, reply } = finished;
        let mut bytes = &reply.head[..];
        let mut earlier = Vec::from_iter(
            std::iter::from_fn(|| read_reply(Value::decode_next(&mut bytes)?)).take(steps),
        );
        let is_last = |last: &mut CallResult| {
            matches!(
                last,
                CallResult::Unfit { .. }
                    | CallResult::SetAside(_)
                    | CallResult::TooLarge
                    | CallResult::NotLoaded(_)
            )
        };
        let last = if earlier.len() == steps { earlier.pop() } else { earlier.pop_if(is_last) };
        let ending = match end {
            // Success is a reply. An exit code alone can come from `exit(0)`.
            ProcessExit::Exited(0) => {
                last.filter(|_| bytes.is_empty()).unwrap_or(CallResult::Lost(end))
            }
            // `std` aborts for both of these, and only its last words tell which.
            ProcessExit::Signalled(_) | ProcessExit::Exited(..0) => match stderr.last_words() {
                words if words.contains("has overflowed its stack") => CallResult::StackOverflow,
                words if words.contains("memory allocation of ") => {
                    CallResult::Lost(ProcessExit::OutOfMemory)
                }
                _ => CallResult::Lost(end),
            },
            _ => CallResult::Lost(end),
        };
        Outcome { earlier, ending, cpu, read_stdin, stdout, stderr }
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
        },
        (reply::UNFIT, [position, value, type_name]) => CallResult::Unfit {
            position: position.as_index()?,
            value: value.as_string()?,
            type_name: type_name.as_string()?,
        },
        (reply::SET_ASIDE, [which]) => CallResult::SetAside(which.as_index()?),
        (reply::TOO_LARGE, []) => CallResult::TooLarge,
        (reply::TYPES, names) => {
            CallResult::Types(names.iter().map(Value::as_string).collect::<Option<_>>()?)
        }
        (reply::NOT_LOADED, [why]) => CallResult::NotLoaded(why.as_string()?),
        _ => return None,
    })
}
