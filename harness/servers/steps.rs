//! Calls a submitted library's exports, one after another, and sends back what they reply.
//!
//! This file is compiled into the case server, and into the harness for the portable path.

use std::ffi::CStr;
use std::fs::File;
use std::io::Write;
use std::sync::OnceLock;

use super::wire::{Request, Token, reply};

type Serve = extern "C" fn(&Request, *const ());

static REPLY_TO: OnceLock<File> = OnceLock::new();

unsafe extern "C" {
    safe fn _exit(code: i32) -> !;
}

/// Each of the `steps` is two text tokens: a symbol as a C string, and then its encoded arguments.
/// `library` finds the address of a symbol, or else is the loader's reason for refusing the library.
///
/// # Safety
/// None can be promised, since this runs submitted code. The process must serve this one case, and
/// the harness must check all that it replies.
pub unsafe fn call_each(
    library: Result<impl Fn(&CStr) -> Option<*const ()>, String>,
    mut steps: &[u8],
    reply_limit: usize,
    reply_to: File,
) -> ! {
    REPLY_TO.get_or_init(|| reply_to);
    let find = library.unwrap_or_else(|why| {
        send_tokens(&[Token::Variant(reply::NOT_LOADED, 1), Token::Text(why.as_bytes())]);
        exit()
    });
    let serve = find(c"__marksheet_serve");
    // SAFETY: the runtime's function of that name has this type.
    let serve = serve.map(|address| unsafe { std::mem::transmute::<*const (), Serve>(address) });
    let mut last_symbol: &[u8] = &[];
    let mut glue = None;
    while let (Some(Token::Text(symbol)), Some(Token::Text(input))) =
        (Token::read(&mut steps), Token::read(&mut steps))
    {
        if symbol != last_symbol {
            last_symbol = symbol;
            glue = CStr::from_bytes_with_nul(symbol).ok().and_then(&find);
        }
        let (input, input_len) = (input.as_ptr(), input.len());
        let request = Request { input, input_len, reply_limit, reply: send_reply, exit };
        match serve.zip(glue) {
            Some((serve, glue)) => serve(&request, glue),
            None => send_tokens(&[Token::Variant(reply::TYPES, 0)]),
        }
    }
    exit()
}

/// Ends the process and all its threads, running nothing that submitted code registered.
extern "C" fn exit() -> ! {
    _exit(0)
}

unsafe extern "C" fn send_reply(bytes: *const u8, len: usize) {
    // SAFETY: the runtime passes the parts of one live slice.
    send(unsafe { std::slice::from_raw_parts(bytes, len) });
}

fn send_tokens(tokens: &[Token]) {
    let mut bytes = Vec::new();
    for token in tokens {
        token.write(&mut bytes);
    }
    send(&bytes);
}

fn send(bytes: &[u8]) {
    if let Some(mut reply_to) = REPLY_TO.get() {
        // If submitted code closed the pipe, the harness finds no reply, and says so.
        let _ = reply_to.write_all(bytes);
    }
}
