//! Gives the compiler and every process of a crate one absolute path for their own folders.
//!
//! Code can have a path compiled into it, as `env!("CARGO_MANIFEST_DIR")` does. That path must lead to
//! the crate's files both in the compiler's folder and, later, in the folder of each case.
//!
//! On Linux, each process keeps its own folder open, and the path is that of the descriptor. Other
//! systems have no such path, so the processes of a crate take turns to use one real folder.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;

use super::{Folder, Sandbox, native};

/// The subfolder for the crate's files or the case's, and the one for temporary files.
pub const WORK: &str = "work";
pub const TEMPORARY: &str = "tmp";

/// Which of the real folders a crate uses. Crates that share one only have to wait for each other.
#[derive(Clone, Copy, Debug, Default, Hash)]
pub struct Slot(pub u8);

impl Sandbox {
    /// The path by which a process finds the folder that [`Sandbox::folder`] gave it.
    pub fn folder_path(self, Slot(number): Slot) -> String {
        if self.limits {
            return format!("/proc/self/fd/{}", native::FOLDER_FD);
        }
        let mut user = DefaultHasher::new();
        dirs::home_dir().hash(&mut user);
        let name = format!("marksheet-crates-{:x}/{number}", user.finish());
        let path = std::env::temp_dir().join(name);
        std::path::absolute(&path).unwrap_or(path).to_string_lossy().replace('\\', "/")
    }

    /// An empty folder for one process. A thread must drop it before it asks for another.
    pub fn folder(self, slot: Option<Slot>) -> io::Result<Folder> {
        match slot {
            Some(slot) if !self.limits => Folder::at(self.folder_path(slot).into()),
            _ => Folder::new(),
        }
    }
}
