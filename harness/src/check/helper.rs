//! The `assert_equals` that students are given. Its style is not theirs to answer for.

use crate::text::rust;

pub const PATH: &str = "tests/common/mod.rs";
const TEMPLATE: &str = include_str!("../../kit/assert_equals.rs.txt");

pub fn source(tolerance: f64) -> String {
    TEMPLATE.replace("@TOLERANCE@", &format!("{tolerance:?}"))
}

/// With any tolerance, and however it has been laid out.
pub(super) fn is_unchanged(text: &str) -> bool {
    fn names(text: &str) -> impl Iterator<Item = &str> {
        rust::tokens(text).filter_map(|token| token.name())
    }
    names(text).eq(names(&source(0.0)))
}
