//! One call of a submitted function, from the request to the reply.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, Once};

use crate::channel::{self, exit, send};
use crate::wire::{Request, Token, reply};

/// The message, the file and the line of a panic.
pub(crate) type Panic = (String, String, u32);

/// The most characters of a panic's message that are sent.
const MAX_MESSAGE: usize = 65_536;

static LAST_PANIC: Mutex<Option<Panic>> = Mutex::new(None);

/// Where a `&mut` argument lives, and how to encode it once the function has returned.
pub(crate) type MutableArgument = (*const (), unsafe fn(*const (), &mut Call));

pub struct Call {
    input: &'static [u8],
    last_read: Token<'static>,
    pub(crate) output: Vec<u8>,
    limit: usize,
    type_names: Vec<&'static str>,
    /// One place for each argument decoded so far.
    arguments: Vec<Option<MutableArgument>>,
}

/// Runs `glue`, which ends by replying, and replies for it if it panics.
///
/// # Safety
/// `request.input` must point to `request.input_len` bytes that last as long as the process.
#[unsafe(export_name = "__marksheet_serve")]
#[allow(improper_ctypes_definitions, reason = "the harness only hands `glue` back")]
unsafe extern "C" fn serve(request: &Request, glue: fn(&mut Call)) {
    channel::connect_to_host(request.reply, request.exit);
    record_panics(|_| {});
    // SAFETY: the caller's promise.
    let input = unsafe { std::slice::from_raw_parts(request.input, request.input_len) };
    let mut call = Call::new(input, request.reply_limit);
    if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| glue(&mut call))) {
        let (noted, file, line) = last_panic().unwrap_or_default();
        let caught = message_of(&*payload);
        let is_rethrown = caught.ends_with("Any { .. }") && !noted.is_empty();
        let message = if is_rethrown { noted } else { caught };
        let line = Token::Int(false, line.into());
        send_variant(reply::PANICKED, &[text(&message), text(&file), line]);
    }
}

/// The body given to a function that does not compile. It does not unwind, so nothing can catch it.
pub fn set_aside(number: u32) -> ! {
    send_last(reply::SET_ASIDE, &[Token::Int(false, number.into())])
}

impl Call {
    pub(crate) fn new(input: &'static [u8], limit: usize) -> Call {
        Call {
            input,
            last_read: Token::List(0),
            output: Vec::new(),
            limit,
            type_names: Vec::new(),
            arguments: Vec::new(),
        }
    }

    /// Sorts what was written from each of `starts` on, so that equal sets give equal bytes.
    pub(crate) fn sort_written(&mut self, starts: &[usize]) {
        let mut elements: Vec<_> =
            starts.iter().rev().map(|&start| self.output.split_off(start)).collect();
        elements.sort();
        self.output.extend(elements.concat());
    }

    pub(crate) fn has_only_supported_types(&self) -> bool {
        !self.type_names.contains(&"_")
    }

    pub fn read(&mut self) -> Token<'static> {
        self.last_read = Token::read(&mut self.input).unwrap_or(Token::List(0));
        self.last_read
    }

    pub fn write(&mut self, token: Token) {
        let extra = if let Token::Text(bytes) = token { bytes.len() } else { 0 };
        if self.output.len() + extra + 32 > self.limit {
            send_last(reply::TOO_LARGE, &[]);
        }
        token.write(&mut self.output);
    }

    /// Replies that what was last read cannot become a `type_name`.
    pub fn unfit(&mut self, type_name: &str) -> ! {
        let value = match self.last_read {
            Token::List(len) => format!("a list of {len}"),
            Token::Variant(..) => "a struct or an enum".to_owned(),
            Token::Int(true, magnitude) => format!("-{magnitude}"),
            Token::Int(false, magnitude) => magnitude.to_string(),
            Token::Float(value) => format!("{value:?}"),
            Token::Bool(value) => value.to_string(),
            Token::Char(value) => format!("{value:?}"),
            Token::Text(_) => "a string".to_owned(),
            Token::BigInt(_) => "a very large integer".to_owned(),
        };
        let position = Token::Int(false, self.arguments.len().saturating_sub(1) as u128);
        send_last(reply::UNFIT, &[position, text(&value), text(type_name)])
    }

    pub(crate) fn name_type(&mut self, name: &'static str) {
        self.type_names.push(name);
    }

    /// If the harness only asked for the function's types, gives them and returns `true`.
    pub fn describe_if_asked(&mut self) -> bool {
        if !self.input.is_empty() {
            self.read();
            return false;
        }
        let names: Vec<_> = self.type_names.iter().map(|name| text(name)).collect();
        send_variant(reply::TYPES, &names);
        true
    }

    pub(crate) fn begin_argument(&mut self) {
        self.arguments.push(None);
    }

    pub(crate) fn send_back_later(&mut self, argument: MutableArgument) {
        if let Some(place) = self.arguments.last_mut() {
            *place = Some(argument);
        }
    }

    pub(crate) fn begin_result(&mut self) {
        self.write(Token::Variant(reply::RETURNED, 1 + self.arguments.len()));
    }

    pub(crate) fn finish(&mut self) {
        for argument in std::mem::take(&mut self.arguments) {
            let is_some = usize::from(argument.is_some());
            self.write(Token::Variant(is_some, is_some));
            if let Some((value, encode)) = argument {
                // SAFETY: the value was leaked, `encode` was made for its type, and the function
                // that borrowed it has returned.
                unsafe { encode(value, self) };
            }
        }
        send(&self.output);
    }
}

fn text(text: &str) -> Token<'_> {
    Token::Text(text.as_bytes())
}

/// Notes each panic in place of printing it, since the harness words it for the student.
pub(crate) fn record_panics(after_each: fn(&str)) {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        panic::set_hook(Box::new(move |info| {
            let message = message_of(info.payload());
            let Some((at, mut last)) = info.location().zip(LAST_PANIC.lock().ok()) else { return };
            // `join().unwrap()` says only this of a thread's panic, which is the one to show.
            if !(message.ends_with("Any { .. }") && last.is_some()) {
                *last = Some((message.clone(), at.file().to_owned(), at.line()));
            }
            drop(last);
            after_each(&message);
        }));
    });
}

pub(crate) fn last_panic() -> Option<Panic> {
    LAST_PANIC.lock().ok()?.clone()
}

fn message_of(payload: &(dyn Any + Send)) -> String {
    let message = match payload.downcast_ref::<String>() {
        Some(message) => message,
        None => *payload.downcast_ref::<&str>().unwrap_or(&"(no message)"),
    };
    message.chars().take(MAX_MESSAGE).collect()
}

fn send_variant(kind: usize, fields: &[Token]) {
    let mut bytes = Vec::new();
    Token::Variant(kind, fields.len()).write(&mut bytes);
    for field in fields {
        field.write(&mut bytes);
    }
    send(&bytes);
}

fn send_last(kind: usize, fields: &[Token]) -> ! {
    send_variant(kind, fields);
    exit()
}
