//! The one place that decides what is "not written yet", in source and in a panic.

use super::items::Item;
use super::tokens::tokens;

/// Each macro's name, the message that it panics with, and what a report calls it.
const MACROS: [(&str, &str, &str); 2] = [
    ("todo", "not yet implemented", "a `todo!()`"),
    ("unimplemented", "not implemented", "an `unimplemented!()`"),
];

/// The macro that panics with this message, if one does. Such a panic never earns anything.
pub fn unwritten_by(message: &str) -> Option<&'static str> {
    let opening = message.split(':').next()?;
    MACROS.iter().find(|(_, words, _)| *words == opening).map(|(.., call)| *call)
}

impl Item {
    /// Whether the item's body starts with a call of such a macro.
    pub fn is_unwritten(&self, source: &str) -> bool {
        let body = tokens(&source[self.body.clone().unwrap_or_default()]).map(|token| token.text);
        let mut body = body.skip(1).skip_while(|text| ["std", "core", ":", "::"].contains(text));
        let first = body.next();
        MACROS.iter().any(|(name, ..)| first == Some(name)) && body.next() == Some("!")
    }
}
