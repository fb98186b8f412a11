//! What the harness tells a process that the case server has forked, and how that becomes bytes.
//!
//! This file is compiled into both sides, so they cannot drift apart.

use std::ffi::{CString, c_char};

use super::restrictions::{Limit, Restrictions};

/// A new process sends this once it has its job and is confined. If a step fails, the process sends
/// the errno.
pub const CONFINED: &[u8] = b"\0";

/// The job of a case. Its descriptors are standard input, standard output, standard error and the
/// reply, and then those that the restrictions need.
pub struct Case {
    pub working_directory: CString,
    pub arguments: Vec<CString>,
    /// The whole environment, each variable as `NAME=value`.
    pub variables: Vec<CString>,
    pub restrictions: Restrictions,
    /// The library or the program.
    pub file: CString,
    /// What to call, if the file is a library of exports. `steps.rs` reads it.
    pub steps: Box<[u8]>,
    /// The most bytes that the case may reply. A program that may not reply lacks the descriptor.
    pub reply_limit: Option<u64>,
    /// If the file is a program, these are the two numbers with which the filter allows `execve`.
    pub key: Vec<u64>,
}

pub trait Field: Sized {
    fn write(&self, bytes: &mut Vec<u8>);
    fn read(bytes: &mut &[u8]) -> Option<Self>;
}

/// A struct is written as each of its fields in turn.
macro_rules! structs {
    ($($name:ident { $($field:ident),* })*) => {$(
        impl Field for $name {
            fn write(&self, bytes: &mut Vec<u8>) {
                $(self.$field.write(bytes);)*
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                Some($name { $($field: Field::read(bytes)?),* })
            }
        }
    )*};
}
structs! {
    Case { working_directory, arguments, variables, restrictions, file, steps, reply_limit, key }
    Restrictions {
        user, processors, folder, reads_own_maps, rename_filter, closes_on_exec, limits, filter
    }
    Limit { resource, soft, hard }
}

impl Field for u64 {
    fn write(&self, bytes: &mut Vec<u8>) {
        bytes.extend(self.to_ne_bytes());
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        Some(u64::from_ne_bytes(bytes.split_off(..8)?.try_into().ok()?))
    }
}

impl Field for bool {
    fn write(&self, bytes: &mut Vec<u8>) {
        bytes.push(u8::from(*self));
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        Some(*bytes.split_off_first()? == 1)
    }
}

impl Field for Box<[u8]> {
    fn write(&self, bytes: &mut Vec<u8>) {
        (self.len() as u64).write(bytes);
        bytes.extend_from_slice(self);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        let length = u64::read(bytes)? as usize;
        Some(bytes.split_off(..length)?.into())
    }
}

impl Field for CString {
    fn write(&self, bytes: &mut Vec<u8>) {
        Box::<[u8]>::from(self.as_bytes()).write(bytes);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        CString::new(Box::<[u8]>::read(bytes)?).ok()
    }
}

impl<T: Field> Field for Vec<T> {
    fn write(&self, bytes: &mut Vec<u8>) {
        (self.len() as u64).write(bytes);
        for item in self {
            item.write(bytes);
        }
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        (0..u64::read(bytes)?).map(|_| T::read(bytes)).collect()
    }
}

impl<T: Field> Field for Option<T> {
    fn write(&self, bytes: &mut Vec<u8>) {
        self.is_some().write(bytes);
        if let Some(item) = self {
            item.write(bytes);
        }
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        if bool::read(bytes)? { T::read(bytes).map(Some) } else { Some(None) }
    }
}

/// A job as it is sent: one byte to carry its descriptors, then its length, and then the job.
pub fn message(job: &Case) -> Vec<u8> {
    let mut bytes = Vec::new();
    job.write(&mut bytes);
    let mut message = vec![0];
    bytes.into_boxed_slice().write(&mut message);
    message
}

/// The form that `execve` takes: the address of each string, and then a null. It is never freed.
pub fn leak_as_c_array(strings: Vec<CString>) -> *const *const c_char {
    let addresses = strings.into_iter().map(|string| string.into_raw().cast_const());
    addresses.chain([std::ptr::null()]).collect::<Vec<_>>().leak().as_ptr()
}
