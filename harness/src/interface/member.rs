//! Names one package of a workspace.

/// A member of the course's workspace. A student's copy of it has its name, or its folder.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Member {
    /// The name in its manifest.
    pub name: String,
    /// Its folder, from the workspace's. This is empty for the package at the root.
    pub folder: String,
    /// The name by which the course's own files call its library.
    pub library_name: Option<String>,
}

impl Member {
    /// Source code writes `_` for the `-` of a package's name, so the two are not told apart.
    pub fn is_named(&self, name: &str) -> bool {
        self.name.replace('-', "_") == name.replace('-', "_")
    }

    /// The workspace's folder, if `folder` could be this member's.
    pub fn workspace_around<'f>(&self, folder: &'f str) -> Option<&'f str> {
        if self.folder.is_empty() {
            return Some(folder);
        }
        match folder.strip_suffix(&self.folder)? {
            "" => Some(""),
            before => before.strip_suffix('/'),
        }
    }
}
