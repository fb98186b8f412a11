//! The crate that every submission is linked with. It decodes arguments, calls the student's
//! function, and encodes the result.
//!
//! The harness embeds this source and compiles it once for each toolchain, in the 2021 edition. It
//! shares a process with submitted code, so the harness trusts nothing that it says.

#![allow(unsafe_code, reason = "it is called through the C ABI, and hooks the C library")]

mod call;
mod channel;
mod file_hooks;
mod glue;
pub mod libc_hooks;
pub mod precompiled;
pub mod receiver;
pub mod recording;
pub mod short_glue;
pub mod test_process;
mod types;
mod unwinding;
pub mod wire;

pub use call::{Call, set_aside};
pub use glue::{Codec, Slot, codecs};
pub use types::Wire;

/// Generated code names the standard library by way of this module, so that it means the same in
/// every edition, and whatever names the student has chosen.
pub mod names {
    pub use std::alloc::System;
    pub use std::any::type_name;
    pub use std::borrow::Cow;
    pub use std::boxed::Box;
    pub use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
    pub use std::convert::{TryFrom, TryInto};
    pub use std::error::Error;
    pub use std::fmt::Debug;
    pub use std::iter::FromIterator;
    pub use std::num::{ParseFloatError, ParseIntError};
    pub use std::option::Option;
    pub use std::path::{Path, PathBuf};
    pub use std::process::{ExitCode, Termination};
    pub use std::result::Result;
    pub use std::str::FromStr;
    pub use std::string::String;
    pub use std::vec::{IntoIter, Vec};
    pub use std::{env, fmt, io, ops};
}

/// An instructor's suite calls these in place of any macro of the same name that a student defines.
pub mod standard_macros {
    pub use std::{
        assert, assert_eq, assert_ne, debug_assert, debug_assert_eq, debug_assert_ne, format,
        matches, panic, unreachable, vec,
    };
}

/// Declares the allocator that a crate has anyway.
#[macro_export]
macro_rules! default_allocator {
    () => {
        #[global_allocator]
        static __MARKSHEET_ALLOCATOR: $crate::names::System = $crate::names::System;
    };
}
