//! The `assert_equals` that students are given. Its style is not theirs to answer for.

use crate::languages::rust::crates::Crate;
use crate::languages::rust::source::tokens;

pub const PATH: &str = "tests/common/mod.rs";
const TEMPLATE: &str = include_str!("../../../../kit/assert_equals.rs.txt");

pub fn source(tolerance: f64) -> String {
    TEMPLATE.replace("@TOLERANCE@", &format!("{tolerance:?}"))
}

/// Whether `file` is one of the course's, or the helper as it was given, with any tolerance and
/// however it is laid out.
pub(super) fn is_given(krate: &Crate, file: &str) -> bool {
    fn significant_tokens(text: &str) -> impl Iterator<Item = &str> {
        let texts = tokens(text).filter(|token| !token.is_comment()).map(|token| token.text);
        texts.filter(|text| ![",", "{", "}"].contains(text) && text.parse::<f64>().is_err())
    }
    krate.outline.submission.given.contains(file)
        || (file.ends_with(PATH)
            && significant_tokens(krate.outline.source(file)).eq(significant_tokens(&source(0.0))))
}
