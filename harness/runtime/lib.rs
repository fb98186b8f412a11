//! The crate that every submission is linked with: it decodes arguments, calls, and encodes the
//! result.
//!
//! The harness embeds this source and compiles it once per toolchain, in the 2021 edition. It
//! shares a process with submitted code, so the harness trusts nothing that it says.

mod call;
mod glue;
pub mod precompiled;
pub mod receiver;
pub mod tests;
mod types;
pub mod wire;

pub use call::{Call, set_aside};
pub use glue::{Codec, Slot, Supported, Unsupported};
pub use types::Wire;

/// The names that glue uses for types, whatever they mean in the module around it.
pub mod names {
    pub use std::borrow::Cow;
    pub use std::boxed::Box;
    pub use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
    pub use std::option::Option;
    pub use std::path::{Path, PathBuf};
    pub use std::result::Result;
    pub use std::string::String;
    pub use std::vec::{IntoIter, Vec};
}
