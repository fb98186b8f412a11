//! One [`Type`] and one [`Value`] for everything that is passed, returned, expected or shown.

mod any;
mod compare;
mod data;
mod explain;
mod focus;
mod int;
mod language;
mod other;
#[cfg(test)]
mod properties;
mod toml;
mod types;
#[allow(dead_code, reason = "the harness uses only its half of what the two sides share")]
#[path = "../../runtime/wire.rs"]
pub mod wire;

pub use any::Shape;
pub use compare::Comparison;
pub use data::{Float, Value};
pub use focus::{Focus, FocusedText};
pub use int::{Int, IntType};
pub use language::Notation;
#[cfg(test)]
pub use properties::seeded;
pub use toml::{quoted, show_toml};
pub use types::{Adt, AdtKind, Collection, Field, Style, Text, Type, Variant};
