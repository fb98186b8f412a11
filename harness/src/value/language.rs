//! What a language must provide for values and types to be written in it.

use super::{Type, Value};
use crate::common::text::Excerpt;

pub trait Notation {
    fn type_name(&self, ty: &Type) -> String;

    /// An expression of exactly the type `ty`, to paste into a test.
    fn source(&self, value: &Value, ty: &Type) -> String;

    /// A value as the language prints it. `Excerpt::at` is where the part at `focus` starts. That is
    /// a path of child indexes, which ends in a byte offset in text. An index past the end means
    /// the closing bracket.
    fn show_at(&self, value: &Value, ty: &Type, focus: &[usize]) -> Excerpt;

    /// What follows a value to reach its field of this name, or of this number in a tuple.
    fn field_access(&self, name: &str) -> String {
        format!(".{name}")
    }

    /// Advice on two parts that differ, where their difference is a common slip in the language.
    fn advice_on_difference(&self, _expected: &Value, _actual: &Value) -> Option<&'static str> {
        None
    }

    fn show(&self, value: &Value, ty: &Type) -> String {
        self.show_at(value, ty, &[]).text
    }
}
