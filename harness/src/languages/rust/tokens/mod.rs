//! Rust's [`Tokens`]: its source as `similar` and the search for leaks compare it.

mod dead_code;
mod highlight;
mod symbol;
mod units;

use std::borrow::Cow;

use crate::course::similar::language::{Tokens, Unit};
use crate::languages::rust::Rust;
use crate::languages::rust::check::helper;
use crate::languages::rust::source::tokens;
use highlight::highlight;

/// What `publish` writes for each function, where the spec has no starter.
const STUB: &str = "fn stub() { todo!() }";

impl Tokens for Rust {
    fn units(&self, source: &str) -> Vec<Unit> {
        units::units(source)
    }

    fn without_unclosed_text<'s>(&self, source: &'s str) -> Cow<'s, str> {
        units::without_unclosed_text(source)
    }

    fn highlight<'s>(&self, source: &'s str) -> Vec<(&'static str, &'s str)> {
        highlight(source)
    }

    fn without_comments(&self, source: &str) -> String {
        let tokens = tokens(source).filter(|token| !token.is_comment());
        let (mut text, mut last_end) = (String::new(), 0);
        for token in tokens {
            if token.start > last_end {
                text.push(' ');
            }
            text.push_str(token.text);
            last_end = token.end();
        }
        text
    }

    fn uncommented(&self, text: &str) -> Option<String> {
        if !text.contains("fn ") && !text.contains("macro_rules") {
            return None;
        }
        let lines = text.lines().map(|line| line.trim_start().trim_start_matches(['/', '!']));
        Some(lines.collect::<Vec<_>>().join("\n").replace("/*", "").replace("*/", ""))
    }

    fn boilerplate(&self) -> Vec<String> {
        vec![helper::source(0.0), STUB.to_owned()]
    }
}
