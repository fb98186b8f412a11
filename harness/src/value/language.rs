//! What a language must provide for values and types to be written in it.

use super::{Type, Value};
use crate::common::text::Excerpt;

pub trait Notation {
    fn type_name(&self, ty: &Type) -> String;

    /// An expression of exactly the type `ty`, to paste into a test.
    fn source(&self, value: &Value, ty: &Type) -> String;

    /// A value as the language prints it, with the place of the part that `focus` leads to. That is
    /// a position at each level, or in a text a byte. One past the end leads to the closing bracket.
    fn show_at(&self, value: &Value, ty: &Type, focus: &[usize]) -> Excerpt;

    fn show(&self, value: &Value, ty: &Type) -> String {
        self.show_at(value, ty, &[]).text
    }
}
