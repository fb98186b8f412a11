//! Text on its way in from users' files, and on its way out to their screens.

mod decode;
mod escape;
pub mod sheet;
mod words;

pub use decode::{decode, is_same_text, read_bounded};
pub use escape::{escape_controls, escape_json_controls, lossy, one_line, spell_out_controls};
pub use words::{
    Excerpt, backticked, cap_notes, capitalized, count, listed, nearest, notebook_of, place,
    shorten, unindented, unraw,
};
