//! One call of a submitted function, from the request to the reply.

use std::any::Any;
use std::io::Write;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, OnceLock};

use crate::wire::{Request, Token, reply};

type Reply = unsafe extern "C" fn(*const u8, usize);

static HARNESS: OnceLock<(Reply, extern "C" fn() -> !)> = OnceLock::new();
static PANICKED_AT: Mutex<(String, u32)> = Mutex::new((String::new(), 0));

/// Where a `&mut` argument lives, and how to encode it once the function has returned.
pub(crate) type Lent = (*const (), unsafe fn(*const (), &mut Call));

pub struct Call {
    input: &'static [u8],
    last_read: Token<'static>,
    pub(crate) output: Vec<u8>,
    limit: usize,
    type_names: Vec<&'static str>,
    /// One place for each argument decoded so far.
    lent: Vec<Option<Lent>>,
}

/// Runs `glue`, which ends by replying, and replies for it if it panics.
///
/// # Safety
/// `request.input` must point to `request.input_len` bytes that last as long as the process.
#[unsafe(export_name = "__marksheet_serve")]
#[allow(improper_ctypes_definitions, reason = "the harness only hands `glue` back")]
unsafe extern "C" fn serve(request: &Request, glue: fn(&mut Call)) {
    HARNESS.get_or_init(|| {
        panic::set_hook(Box::new(|info| {
            if let (Some(at), Ok(mut place)) = (info.location(), PANICKED_AT.lock()) {
                *place = (at.file().to_owned(), at.line());
            }
        }));
        (request.reply, request.exit)
    });
    // SAFETY: the caller's promise.
    let input = unsafe { std::slice::from_raw_parts(request.input, request.input_len) };
    let mut call = Call::new(input, request.reply_limit);
    if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| glue(&mut call))) {
        let (message, file, line) = describe_panic(&*payload);
        send_variant(
            reply::PANICKED,
            &[text(&message), text(&file), Token::Int(false, line.into())],
        );
    }
}

/// The body given to a function that does not compile. It does not unwind, so nothing can catch it.
pub fn set_aside(number: u32) -> ! {
    send_last(reply::SET_ASIDE, &[Token::Int(false, number.into())])
}

impl Call {
    pub(crate) fn new(input: &'static [u8], limit: usize) -> Call {
        let (output, type_names, lent) = Default::default();
        Call { input, last_read: Token::List(0), output, limit, type_names, lent }
    }

    /// Sorts what was written from each of `starts` on, so that equal sets give equal bytes.
    pub(crate) fn sort_written(&mut self, starts: &[usize]) {
        let mut elements =
            Vec::from_iter(starts.iter().rev().map(|&start| self.output.split_off(start)));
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
        };
        let position = Token::Int(false, self.lent.len().saturating_sub(1) as u128);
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
        send_variant(reply::TYPES, &Vec::from_iter(self.type_names.iter().map(|name| text(name))));
        true
    }

    pub(crate) fn begin_argument(&mut self) {
        self.lent.push(None);
    }

    pub(crate) fn lend(&mut self, lent: Lent) {
        if let Some(place) = self.lent.last_mut() {
            *place = Some(lent);
        }
    }

    pub(crate) fn begin_result(&mut self) {
        self.write(Token::Variant(reply::RETURNED, 1 + self.lent.len()));
    }

    pub(crate) fn finish(&mut self) {
        for lent in std::mem::take(&mut self.lent) {
            let is_some = usize::from(lent.is_some());
            self.write(Token::Variant(is_some, is_some));
            if let Some((value, encode)) = lent {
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

/// Its message, its file and its line.
pub(crate) fn describe_panic(payload: &(dyn Any + Send)) -> (String, String, u32) {
    let message = match payload.downcast_ref::<String>() {
        Some(message) => message,
        None => *payload.downcast_ref::<&str>().unwrap_or(&"(no message)"),
    };
    let (file, line) = PANICKED_AT.lock().map(|at| at.clone()).unwrap_or_default();
    (message.chars().take(4096).collect(), file, line)
}

fn send_variant(kind: usize, fields: &[Token]) {
    let mut bytes = Vec::new();
    Token::Variant(kind, fields.len()).write(&mut bytes);
    fields.iter().for_each(|field| field.write(&mut bytes));
    send(&bytes);
}

fn send_last(kind: usize, fields: &[Token]) -> ! {
    send_variant(kind, fields);
    exit()
}

fn send(bytes: &[u8]) {
    // A `print!` with no newline is still in the buffer.
    let _ = std::io::stdout().flush();
    if let Some((reply, _)) = HARNESS.get() {
        // SAFETY: the pointer and the length are those of one live slice.
        unsafe { reply(bytes.as_ptr(), bytes.len()) }
    }
}

pub(crate) fn exit() -> ! {
    HARNESS.get().map_or_else(|| std::process::abort(), |(_, exit)| exit())
}
