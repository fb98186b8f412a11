//! Gives the compiler and every process of a project one absolute path for their own folders.
//!
//! A build can compile the path of the project's folder into the code. That path must lead to the
//! project's files both in the compiler's folder and, later, in the folder of each case.
//!
//! On Linux, each process keeps its own folder open, and the path is `/proc/self/fd/N`. Other
//! systems have no such path, so the processes of a project take turns to use one real folder.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;

use super::{Folder, Platform, Sandbox, native};

/// The subfolder for the project's files or the case's, and the one for temporary files.
pub const WORK: &str = "work";
pub const TEMPORARY: &str = "tmp";

/// Which of the real folders a project uses. Projects that share one only wait for each other.
#[derive(Clone, Copy, Debug, Default, Hash)]
pub struct Slot(pub u8);

impl Sandbox {
    /// The path by which a process finds the folder that [`Sandbox::folder`] gave it.
    pub fn folder_path(self, Slot(number): Slot) -> String {
        if self.platform == Platform::Linux {
            return format!("/proc/self/fd/{}", native::FOLDER_FD);
        }
        let mut user = DefaultHasher::new();
        dirs::home_dir().hash(&mut user);
        let name = format!("marksheet-projects-{:x}/{number}", user.finish());
        let path = std::env::temp_dir().join(name);
        std::path::absolute(&path).unwrap_or(path).to_string_lossy().replace('\\', "/")
    }

    /// An empty folder for one process. A thread must drop it before it asks for another.
    pub fn folder(self, slot: Option<Slot>) -> io::Result<Folder> {
        match (self.platform, slot) {
            (Platform::Portable, Some(slot)) => Folder::at(self.folder_path(slot).into()),
            _ => Folder::new(),
        }
    }
}
