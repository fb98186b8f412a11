//! Tells when files have changed, by their sizes and times.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::common::path::relative;
use crate::spec::Spec;
use crate::submission::Layout;

/// Some files and folders, and how they stood when they were last read.
#[derive(Default)]
pub struct Watch {
    paths: Vec<PathBuf>,
    /// Tells the build output in a folder, which is passed over.
    layout: Option<&'static dyn Layout>,
    pub read: String,
    /// How they stood when they were last looked at.
    seen: String,
}

impl Watch {
    /// Call it before the files are read, so that no change is missed.
    pub fn new(paths: Vec<PathBuf>) -> Watch {
        Watch { paths, ..Watch::default() }.restarted()
    }

    /// Watches the spec and all that it names.
    pub fn of_spec(spec: &Spec) -> Watch {
        let named = spec.reference.iter().chain(&spec.starter).chain(spec.data_files.keys());
        let paths = named.chain([&spec.path]).cloned().collect();
        Watch { paths, layout: Some(spec.syntax), ..Watch::default() }.restarted()
    }

    fn restarted(self) -> Watch {
        Watch { read: self.stamp(), ..self }
    }

    /// A change counts once it has lasted from one call to the next, so that a file is not read
    /// while it is being written.
    pub fn has_changed(&mut self) -> bool {
        let earlier = std::mem::take(&mut self.seen);
        self.seen = self.stamp();
        self.seen != self.read && self.seen == earlier
    }

    fn stamp(&self) -> String {
        let mut hasher = blake3::Hasher::new();
        for top in &self.paths {
            let is_clutter = |path: &Path| {
                self.layout.is_some_and(|layout| layout.is_clutter(&relative(path, top)))
            };
            let walk = WalkDir::new(top).follow_links(true).sort_by_file_name().into_iter();
            for entry in walk.filter_entry(|entry| !is_clutter(entry.path())).flatten() {
                if let Ok(file) = entry.metadata()
                    && file.is_file()
                {
                    let line =
                        format!("{:?} {} {:?}", entry.path(), file.len(), file.modified().ok());
                    hasher.update(line.as_bytes());
                }
            }
        }
        hasher.finalize().to_hex().to_string()
    }
}
