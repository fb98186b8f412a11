//! What the harness and a built submission agree on: one C call, and the bytes that cross it.
//!
//! This file is compiled into both sides, so they cannot drift apart.

/// The first argument of `__marksheet_serve`, whose second is the address of a function's glue.
/// Only bytes cross the boundary.
#[repr(C)]
pub struct Request {
    /// The encoded arguments, or nothing to ask for the function's types.
    pub input: *const u8,
    pub input_len: usize,
    /// The longest reply that the harness will read.
    pub reply_limit: usize,
    pub reply: unsafe extern "C" fn(*const u8, usize),
    /// Ends the process, for a call that cannot return.
    pub exit: extern "C" fn() -> !,
}

/// A reply is one variant with one of these numbers.
pub mod reply {
    /// The returned value, then each argument as an `Option` that is `Some` for a `&mut`.
    pub const RETURNED: usize = 0;
    /// The message, the file and the line.
    pub const PANICKED: usize = 1;
    /// The argument's position, the part of it that did not fit, and the type it was meant for.
    pub const UNFIT: usize = 2;
    /// The number of the function that was reached although it does not compile.
    pub const SET_ASIDE: usize = 3;
    /// No fields: the reply would have passed the limit.
    pub const TOO_LARGE: usize = 4;
    /// The name of each parameter's type, then of the return type. None, if the library lacks the
    /// function.
    pub const TYPES: usize = 5;
    /// The loader's message.
    pub const NOT_LOADED: usize = 6;
    /// An exception's message, the names of its class and of that class's bases, and its frames.
    /// A frame is a file, a line and the name of a function.
    pub const RAISED: usize = 7;
    /// The returned value as text, and why it cannot be the answer.
    pub const REFUSED: usize = 8;
    /// No fields: the calls have taken more than their time, though the process has some left.
    pub const OUT_OF_TIME: usize = 9;
    /// Whether what was to be called is missing, and why it cannot be called.
    pub const UNCALLABLE: usize = 10;
}

/// How a test executable ended.
pub mod test {
    pub const PASSED: usize = 0;
    pub const FAILED: usize = 1;
    /// It made a call that its table has no answer for.
    pub const UNANSWERED: usize = 2;
    /// It has made new calls or has panicked, and goes on.
    pub const RUNNING: usize = 3;

    /// The message of a panic that a replay makes in place of the reference's.
    pub const REPLAYED_PANIC: &str = "the function panicked";

    /// Further distinct calls of one test, and larger ones, go to the student's own function.
    pub const MAX_CALLS: usize = 500;
    pub const MAX_CALL_BYTES: usize = 1 << 20;
}

/// The answer to a call that a test makes is one variant with one of these numbers.
pub mod answer {
    /// Each `&mut` argument, then the result.
    pub const RETURNS: usize = 0;
    /// No fields, or else an exception's classes and its message.
    pub const PANICS: usize = 1;
    /// No fields: the student's own function must answer.
    pub const UNKNOWN: usize = 2;
    /// As `RETURNS`, but the student's own function is run first, for its side effects.
    pub const RETURNS_AFTER_OWN: usize = 3;
}

/// A value is a tree, written depth first. Maps are lists of pairs and structs are variant 0.
#[derive(Clone, Copy, Debug)]
pub enum Token<'a> {
    Bool(bool),
    /// Whether it is negative, and its magnitude.
    Int(bool, u128),
    /// The decimal digits of a larger integer, after any minus sign.
    BigInt(&'a [u8]),
    Float(f64),
    Char(char),
    Text(&'a [u8]),
    /// This many values follow.
    List(usize),
    /// The variant's position in its type, and how many fields follow.
    Variant(usize, usize),
}

impl<'a> Token<'a> {
    pub fn write(self, out: &mut Vec<u8>) {
        match self {
            Token::Bool(value) => write_number(out, b'b', value as u128),
            Token::Int(false, magnitude) => write_number(out, b'+', magnitude),
            Token::Int(true, magnitude) => write_number(out, b'-', magnitude),
            Token::Float(value) => write_number(out, b'f', value.to_bits() as u128),
            Token::Char(value) => write_number(out, b'c', value as u128),
            Token::Text(bytes) => {
                write_number(out, b't', bytes.len() as u128);
                out.extend_from_slice(bytes);
            }
            Token::BigInt(digits) => {
                write_number(out, b'B', digits.len() as u128);
                out.extend_from_slice(digits);
            }
            Token::List(len) => write_number(out, b'l', len as u128),
            Token::Variant(index, fields) => {
                write_number(out, b'v', (fields as u128) << 32 | index as u32 as u128);
            }
        }
    }

    /// Takes one token off the front of `input`, which may hold anything.
    pub fn read(input: &mut &'a [u8]) -> Option<Token<'a>> {
        let head = take(input, 2)?;
        let digits = take(input, head[1] as usize)?;
        let mut bytes = [0; 16];
        bytes.get_mut(..digits.len())?.copy_from_slice(digits);
        let number = u128::from_le_bytes(bytes);
        Some(match head[0] {
            b'b' => Token::Bool(number != 0),
            b'+' => Token::Int(false, number),
            b'-' => Token::Int(number != 0, number),
            b'f' => Token::Float(f64::from_bits(number as u64)),
            b'c' => Token::Char(char::from_u32(number as u32)?),
            b't' => Token::Text(take(input, number as usize)?),
            b'B' => Token::BigInt(take(input, number as usize)?),
            b'l' => Token::List(number as usize),
            b'v' => Token::Variant(number as u32 as usize, (number >> 32) as usize),
            _ => return None,
        })
    }
}

fn write_number(out: &mut Vec<u8>, tag: u8, number: u128) {
    let len = 16 - number.leading_zeros() as usize / 8;
    out.extend_from_slice(&[tag, len as u8]);
    out.extend_from_slice(&number.to_le_bytes()[..len]);
}

fn take<'a>(input: &mut &'a [u8], len: usize) -> Option<&'a [u8]> {
    let front = input.get(..len)?;
    *input = &input[len..];
    Some(front)
}
