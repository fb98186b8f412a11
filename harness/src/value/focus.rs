//! What every language's writer of values needs to find one part of a value in the text it writes.

use std::fmt::{Display, Write};

use crate::common::text::Excerpt;

/// The rest of the path to the focus, if that lies within the value being written.
#[derive(Clone, Copy)]
pub struct Focus<'a>(Option<&'a [usize]>);

/// The text of a value, as far as it has been written.
#[derive(Default)]
pub struct FocusedText {
    text: String,
    /// The byte of `text` at which the focus starts.
    focused: usize,
}

impl<'a> Focus<'a> {
    pub const ELSEWHERE: Focus<'static> = Focus(None);

    /// `path` is as [`super::Notation::show_at`] takes it.
    pub fn at(path: &'a [usize]) -> Focus<'a> {
        Focus(Some(path))
    }

    pub fn within(self, position: usize) -> Focus<'a> {
        Focus(self.0.and_then(|path| path.strip_prefix(&[position])))
    }

    /// For the key of a map's pair, which has the focus when the whole pair does.
    pub fn on_key(self) -> Focus<'a> {
        Focus(self.0.filter(|path| path.is_empty()))
    }

    fn next_step(self) -> Option<usize> {
        self.0?.first().copied()
    }
}

impl FocusedText {
    pub fn push(&mut self, piece: impl Display) {
        let _ = write!(self.text, "{piece}");
    }

    /// Call this before each value. The innermost that holds the focus is the last to move it.
    pub fn start_value(&mut self, focus: Focus) {
        if focus.0.is_some() {
            self.focused = self.text.len();
        }
    }

    /// Call this before the closing bracket of a value that has `count` parts.
    pub fn end_parts(&mut self, focus: Focus, count: usize) {
        if focus.next_step().is_some_and(|position| position >= count) {
            self.focused = self.text.len();
        }
    }

    /// Writes what stands between a string's quotes.
    pub fn push_escaped(&mut self, bytes: &[u8], focus: Focus, escape: impl Fn(&[u8]) -> String) {
        let at = focus.next_step();
        let (front, back) = bytes.split_at(at.unwrap_or(0).min(bytes.len()));
        self.push(escape(front));
        if at.is_some() {
            self.focused = self.text.len();
        }
        self.push(escape(back));
    }

    pub fn into_excerpt(self) -> Excerpt {
        Excerpt { at: self.text[..self.focused].chars().count(), text: self.text }
    }
}
