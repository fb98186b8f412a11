//! One view of a class's files, whether they are in a folder or still in a zip.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, bail};

use super::Stray;
use crate::common::input_error::InputError;
use crate::common::text;
use crate::submission::{Entry, Layout, Listing, ReadError, Zip, safe_name};

const MAX_RECORDS_MB: u64 = 256;

#[derive(Default)]
pub struct Download {
    zip: Option<Mutex<Zip>>,
}

/// A file or a folder.
#[derive(Clone)]
pub struct Node {
    pub name: String,
    place: Place,
}

#[derive(Clone)]
enum Place {
    Disk(PathBuf),
    /// The file's index in the zip.
    ZippedFile(usize),
    /// Every file under it, by its path from there.
    ZippedFolder(Vec<(String, usize)>),
}

impl Download {
    /// Returns the download, and the files and folders at its top.
    pub fn open(
        path: &Path,
        off_limits: &[PathBuf],
        layout: &dyn Layout,
        strays: &mut Vec<Stray>,
    ) -> Result<(Download, Vec<Node>)> {
        if path.is_dir() {
            let off_limits: Vec<_> =
                off_limits.iter().filter_map(|path| path.canonicalize().ok()).collect();
            let mut top = Node::on_disk(path.canonicalize()?).children(layout)?;
            top.retain(
                |node| !matches!(&node.place, Place::Disk(path) if off_limits.contains(path)),
            );
            return Ok((Download { zip: None }, top));
        }
        let zip = Zip::open(&path.to_string_lossy(), path).map_err(|error| {
            let why = match error {
                ReadError::Io(error) => error.to_string(),
                _ => "it is not a whole zip file".to_owned(),
            };
            InputError::new(
                format_args!("cannot open the class {}: {why}", path.display()),
                "name a folder of submissions, or the zip from your course site",
            )
        })?;
        let mut files = Vec::new();
        for (index, name) in zip.names().into_iter().enumerate() {
            if name.ends_with('/') {
                continue;
            }
            // One student's entry must not land in another's folder either.
            let goes_up = name.split('/').any(|part| part == "..");
            match safe_name(&name) {
                Some(safe) if !goes_up => files.push((safe, index)),
                _ => strays.push(Stray {
                    name,
                    reason: "it points outside its folder, and was refused".to_owned(),
                }),
            }
        }
        let top =
            Node { name: String::new(), place: Place::ZippedFolder(files) }.children(layout)?;
        Ok((Download { zip: Some(Mutex::new(zip)) }, top))
    }

    /// Adds a file as `name`, or all that a folder holds.
    pub fn add(&self, node: &Node, name: &str, listing: &mut Listing) -> Result<(), ReadError> {
        let mut add = |name: &str, index| {
            self.zip()?.read(index, &mut |entry| {
                listing.add_entry("", Entry { name: name.to_owned(), ..entry })
            })
        };
        match &node.place {
            Place::ZippedFile(index) => add(name, *index),
            Place::ZippedFolder(files) => {
                files.iter().try_for_each(|(name, index)| add(name, *index))
            }
            Place::Disk(path) => listing.add_path(path, name),
        }
    }

    /// Reads one of the site's own files, such as its metadata.
    pub fn text(&self, node: &Node) -> Result<String> {
        let mut bytes = Vec::new();
        match &node.place {
            Place::Disk(path) => bytes = text::read_bounded(path, MAX_RECORDS_MB)?,
            Place::ZippedFile(index) => self.zip()?.read(*index, &mut |entry| {
                if entry.size > MAX_RECORDS_MB << 20 {
                    let message = format!("it is larger than the limit of {MAX_RECORDS_MB} MB");
                    return Err(io::Error::other(message).into());
                }
                if let Some(contents) = entry.contents {
                    contents.take(MAX_RECORDS_MB << 20).read_to_end(&mut bytes)?;
                }
                Ok(())
            })?,
            Place::ZippedFolder(_) => bail!("it is a folder"),
        }
        Ok(text::decode(&bytes).text)
    }

    fn zip(&self) -> io::Result<MutexGuard<'_, Zip>> {
        let zip = self.zip.as_ref().ok_or(io::ErrorKind::NotFound)?;
        Ok(zip.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Node {
    pub fn on_disk(path: PathBuf) -> Node {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Node { name, place: Place::Disk(path) }
    }

    /// The node's path, if it is on the disk and is not a link.
    pub fn path(&self) -> Option<&Path> {
        match &self.place {
            Place::Disk(path) if !self.is_link() => Some(path),
            _ => None,
        }
    }

    pub fn is_link(&self) -> bool {
        matches!(&self.place, Place::Disk(path) if path.is_symlink())
    }

    pub fn is_folder(&self) -> bool {
        match &self.place {
            Place::Disk(path) => path.is_dir() && !path.is_symlink(),
            place => matches!(place, Place::ZippedFolder(_)),
        }
    }

    /// What a folder holds, sorted by name, without the files that operating systems and tools add.
    pub fn children(&self, layout: &dyn Layout) -> Result<Vec<Node>> {
        let mut nodes = Vec::new();
        match &self.place {
            Place::Disk(path) if self.is_folder() => {
                let context = || format!("cannot read {}", path.display());
                for entry in path.read_dir().with_context(context)? {
                    nodes.push(Node::on_disk(entry?.path()));
                }
            }
            Place::ZippedFolder(files) => {
                let mut folders: BTreeMap<&str, Vec<_>> = BTreeMap::new();
                for (path, index) in files {
                    match path.split_once('/') {
                        Some((folder, rest)) => {
                            folders.entry(folder).or_default().push((rest.to_owned(), *index));
                        }
                        None => {
                            let place = Place::ZippedFile(*index);
                            nodes.push(Node { name: path.clone(), place });
                        }
                    }
                }
                nodes.extend(folders.into_iter().map(|(name, files)| Node {
                    name: name.to_owned(),
                    place: Place::ZippedFolder(files),
                }));
            }
            _ => {}
        }
        // A folder with any other name could be a student's.
        let is_system = |node: &Node| {
            if node.is_folder() {
                ["__MACOSX", "__pycache__", ".git"].contains(&node.name.as_str())
            } else {
                layout.is_clutter(&node.name)
            }
        };
        nodes.retain(|node| !is_system(node));
        nodes.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(nodes)
    }
}
