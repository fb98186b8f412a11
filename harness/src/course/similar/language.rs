//! What a language must provide for its code to be compared. The code need not be valid.

use std::borrow::Cow;
use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::ops::Range;

pub trait Tokens: Sync {
    /// Splits a file into functions, types and the like. Each is compared apart from its
    /// neighbours, so it does not matter where it stands.
    fn units(&self, source: &str) -> Vec<Unit>;

    /// Takes out the start of a string or a comment that is never closed, since that hides the code
    /// after it. Every other byte stays where it is.
    fn without_unclosed_text<'s>(&self, source: &'s str) -> Cow<'s, str>;

    /// Splits source into pieces that cover every byte, each with its CSS class.
    fn highlight<'s>(&self, source: &'s str) -> Vec<(&'static str, &'s str)>;

    fn without_comments(&self, source: &str) -> String;

    /// Takes the comment marks off any text, to reveal code that is commented out. Gives `None` if
    /// the text cannot hold a definition.
    fn uncommented(&self, text: &str) -> Option<String>;

    /// The code that `publish` gives every student, whatever the spec says.
    fn boilerplate(&self) -> Vec<String>;
}

#[derive(Default)]
pub struct Unit {
    /// A hash of the unit's name. It is absent if the unit can be used without being named, as a
    /// test or a method that the language calls is.
    pub name: Option<u64>,
    pub is_public: bool,
    /// A hash of each name that the unit's live code mentions.
    pub mentions: HashSet<u64>,
    pub tokens: Vec<UnitToken>,
}

pub struct UnitToken {
    pub symbol: Symbol,
    pub bytes: Range<usize>,
    /// Whether it is in code that can have no effect, which may be there to disguise a copy.
    pub is_dead: bool,
}

/// Each variant holds a hash of some text.
#[derive(Clone, Copy, PartialEq)]
pub enum Symbol {
    /// A keyword, an operator, a number or a name from the standard library.
    Fixed(u64),
    /// A name that the student may have chosen. Only the pattern of its repetitions is compared.
    Name(u64),
}

/// The same value has the same hash in every run.
pub fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(value)
}
