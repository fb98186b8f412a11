//! Decides where to try the glue of `runtime/short_glue.rs`, which is quicker to compile.
//!
//! This is only a guess from the header's text. If it is wrong, the compiler refuses the short glue,
//! and the general glue is tried next.

use crate::interface::{Declarations, Signature};
use crate::languages::rust::build::toolchain::shortcuts;
use crate::languages::rust::signatures::{Fit, fit};
use crate::languages::rust::source::ast::{self, HasGenericParams};
use crate::languages::rust::source::{Item, mentions};

/// The runtime has functions for up to this many parameters.
const MOST_PARAMETERS: usize = 4;
/// A function with one of these words in its header cannot be passed as a plain `fn`.
const UNUSUAL: [&str; 4] = ["async", "extern", "impl", "unsafe"];

/// `source` is the text of the function's file, and `ours` is the assignment's signature.
pub fn is_plain(function: &Item, source: &str, ours: &Signature, types: &Declarations) -> bool {
    let has_word = |word: &&str| {
        mentions(function.preamble(source), word)
            || mentions(&source[function.header.clone()], word)
    };
    let is_exact = |header: ast::Fn| {
        header.generic_param_list().is_none() && fit(ours, &header, types) == Fit::Exact
    };
    shortcuts::are_allowed().is_ok()
        && ours.parameters.len() <= MOST_PARAMETERS
        && !ours.returns.has_opaque_error()
        // An attribute such as `track_caller` could tell a call through a pointer from a direct one.
        && function.attributes.is_empty()
        && !UNUSUAL.iter().any(has_word)
        && function.header_syntax(source).is_some_and(is_exact)
}
