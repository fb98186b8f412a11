//! What came of one call, read from bytes that submitted code may have written. No verdict yet.

use std::time::Duration;

use crate::sandbox::{Captured, End, Finished};
use crate::value::Value;
use crate::value::wire::reply;

#[derive(Debug)]
pub struct Outcome {
    pub ending: Ending,
    pub cpu: Duration,
    pub read_stdin: bool,
    pub stdout: Captured,
    pub stderr: Captured,
}

#[derive(Debug)]
pub enum Ending {
    /// `after` has a place for each argument, filled for a `&mut`. Neither is checked against a type.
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
    /// The answer to a question about types: for each function, none if it is absent.
    Types(Vec<Vec<String>>),
    NotLoaded(String),
    StackOverflow,
    /// The process ended with no reply, or one that makes no sense.
    Lost(End),
}

impl Outcome {
    pub fn is_timeout(&self) -> bool {
        matches!(self.ending, Ending::Lost(End::OutOfTime | End::Stalled))
    }
}

impl From<Finished> for Outcome {
    fn from(finished: Finished) -> Outcome {
        let Finished { end, cpu, read_stdin, stdout, stderr, reply } = finished;
        let ending = match end {
            // Success is a reply. An exit code alone can come from `exit(0)`.
            End::Exited(0) => {
                Value::decode(&reply.head).and_then(read_reply).unwrap_or(Ending::Lost(end))
            }
            // `std` aborts for both of these, and only its last words tell which.
            End::Signalled(_) | End::Exited(..0) => match stderr.last_words() {
                words if words.contains("has overflowed its stack") => Ending::StackOverflow,
                words if words.contains("memory allocation of ") => Ending::Lost(End::OutOfMemory),
                _ => Ending::Lost(end),
            },
            _ => Ending::Lost(end),
        };
        Outcome { ending, cpu, read_stdin, stdout, stderr }
    }
}

fn read_reply(reply: Value) -> Option<Ending> {
    let Value::Variant(kind, fields) = reply else { return None };
    if kind == reply::RETURNED {
        let mut fields = fields.into_iter();
        let value = fields.next()?;
        let after = fields.map(|option| match option {
            Value::Variant(_, mut inner) => inner.pop(),
            _ => None,
        });
        return Some(Ending::Returned { value, after: after.collect() });
    }
    Some(match (kind, &fields[..]) {
        (reply::PANICKED, [message, file, line]) => Ending::Panicked {
            message: message.as_string()?,
            file: file.as_string()?,
            line: line.as_index()?,
        },
        (reply::UNFIT, [position, value, type_name]) => Ending::Unfit {
            position: position.as_index()?,
            value: value.as_string()?,
            type_name: type_name.as_string()?,
        },
        (reply::SET_ASIDE, [which]) => Ending::SetAside(which.as_index()?),
        (reply::TOO_LARGE, []) => Ending::TooLarge,
        (reply::TYPES, functions) => {
            let names = |function: &Value| function.parts().iter().map(Value::as_string).collect();
            Ending::Types(functions.iter().map(names).collect::<Option<_>>()?)
        }
        (reply::NOT_LOADED, [why]) => Ending::NotLoaded(why.as_string()?),
        _ => return None,
    })
}
