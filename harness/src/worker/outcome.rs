//! What came of one call, read from bytes that submitted code may have written. No verdict yet.

use std::time::Duration;

use crate::sandbox::{Captured, End, Finished};
use crate::text;
use crate::value::wire::reply;
use crate::value::{Int, Value};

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
        (reply::PANICKED, [message, file, line]) => {
            Ending::Panicked { message: string(message)?, file: string(file)?, line: number(line)? }
        }
        (reply::UNFIT, [position, value, type_name]) => Ending::Unfit {
            position: number(position)?,
            value: string(value)?,
            type_name: string(type_name)?,
        },
        (reply::SET_ASIDE, [which]) => Ending::SetAside(number(which)?),
        (reply::TOO_LARGE, []) => Ending::TooLarge,
        (reply::TYPES, functions) => {
            let names = |function: &Value| function.parts().iter().map(string).collect();
            Ending::Types(functions.iter().map(names).collect::<Option<_>>()?)
        }
        (reply::NOT_LOADED, [why]) => Ending::NotLoaded(string(why)?),
        _ => return None,
    })
}

fn string(value: &Value) -> Option<String> {
    let Value::Text(bytes) = value else { return None };
    Some(text::shorten(&text::lossy(bytes), 0, 2000).text)
}

fn number(value: &Value) -> Option<usize> {
    let Value::Int(Int::Natural(number)) = value else { return None };
    usize::try_from(*number).ok()
}
