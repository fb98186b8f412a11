//! Files to hand out. All of them are made before any is written, and none is written over.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use walkdir::WalkDir;
use zip::write::SimpleFileOptions;

use crate::common::input_error::InputError;
use crate::common::path::relative;
use crate::common::text::decode;
use crate::submission::{Layout, Submission};

/// The contents of each file, by its relative path.
#[derive(Clone, Default)]
pub struct Tree(pub BTreeMap<String, Vec<u8>>);

/// What there is to copy at a path. A link is followed only to what would be copied anyway.
#[derive(Default)]
pub struct Listing {
    pub files: Vec<PathBuf>,
    pub links_left_out: Vec<PathBuf>,
}

impl Listing {
    pub fn of(layout: &dyn Layout, from: &Path) -> Result<Listing> {
        let real =
            from.canonicalize().with_context(|| format!("cannot read {}", from.display()))?;
        let leads_inside = |link: &Path| {
            let target = link.canonicalize();
            target
                .is_ok_and(|to| to.starts_with(&real) && !layout.is_clutter(&relative(&to, &real)))
        };
        let mut listing = Listing::default();
        let mut entries = WalkDir::new(from).follow_links(true).sort_by_file_name().into_iter();
        while let Some(entry) = entries.next() {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => match error.path() {
                    Some(path) if layout.is_clutter(&relative(path, from)) => continue,
                    // A dangling link, or a loop of links.
                    Some(path) if path.is_symlink() => {
                        listing.links_left_out.push(path.to_owned());
                        continue;
                    }
                    _ => return Err(error.into()),
                },
            };
            let path = entry.path();
            let mut is_taken = !layout.is_clutter(&relative(path, from));
            if is_taken && entry.path_is_symlink() && !leads_inside(path) {
                listing.links_left_out.push(path.to_owned());
                is_taken = false;
            }
            if is_taken && entry.file_type().is_file() {
                listing.files.push(entry.into_path());
            } else if !is_taken && entry.file_type().is_dir() {
                entries.skip_current_dir();
            }
        }
        Ok(listing)
    }
}

impl Tree {
    /// Adds a file, unless there is one of that name already.
    pub fn add(&mut self, name: &str, bytes: impl Into<Vec<u8>>) {
        self.0.entry(name.to_owned()).or_insert(bytes.into());
    }

    /// Adds each file of `other`, with `prefix` before its name.
    pub fn add_all(&mut self, prefix: &str, other: &Tree) {
        for (name, bytes) in &other.0 {
            self.add(&format!("{prefix}{name}"), &**bytes);
        }
    }

    /// Adds a file as `name`, or a folder's files under it.
    pub fn copy(&mut self, layout: &dyn Layout, from: &Path, name: &str) -> Result<()> {
        for path in Listing::of(layout, from)?.files {
            let bytes =
                fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
            self.add(format!("{name}/{}", relative(&path, from)).trim_matches('/'), bytes);
        }
        Ok(())
    }

    /// Whether the file `name` has this text, in any encoding.
    pub fn has_text(&self, name: &str, bytes: &[u8]) -> bool {
        self.0.get(name).is_some_and(|found| decode(found).text == decode(bytes).text)
    }

    pub fn remove_folder(&mut self, folder: &str) {
        self.0.retain(|name, _| !Path::new(name).starts_with(folder));
    }

    pub fn to_submission(&self, layout: &dyn Layout) -> Submission {
        let mut submission = Submission::default();
        for (name, bytes) in &self.0 {
            submission.insert(layout, name.clone(), bytes);
        }
        submission
    }

    pub fn write_into(&self, folder: &Path) -> Result<()> {
        let paths = self.0.keys().map(|name| folder.join(name));
        refuse_if_there(paths.chain(folder.is_file().then(|| folder.to_owned())))?;
        self.0.iter().try_for_each(|(name, bytes)| write_new(&folder.join(name), bytes))
    }

    pub fn write_zip(&self, path: &Path) -> Result<()> {
        refuse_if_there([path.to_owned()])?;
        write_new(path, &self.to_zip()?)
    }

    pub fn to_zip(&self) -> Result<Vec<u8>> {
        let mut zip = zip::ZipWriter::new(io::Cursor::new(Vec::new()));
        let options = SimpleFileOptions::default().compression_level(Some(1));
        for (name, bytes) in &self.0 {
            zip.start_file(name, options.unix_permissions(mode(bytes)))?;
            zip.write_all(bytes)?;
        }
        Ok(zip.finish()?.into_inner())
    }
}

fn write_new(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> io::Result<()> {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let mut options = File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode(bytes));
        options.write(true).create_new(true).open(path)?.write_all(bytes)
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

fn mode(bytes: &[u8]) -> u32 {
    if bytes.starts_with(b"#!/") || bytes.starts_with(b"\x7fELF") { 0o755 } else { 0o644 }
}

pub fn refuse_if_there(paths: impl IntoIterator<Item = PathBuf>) -> Result<()> {
    if let Some(path) = paths.into_iter().find(|path| path.symlink_metadata().is_ok()) {
        bail!(InputError::new(
            format_args!("{} is there already, and nothing is ever written over", path.display()),
            "choose another place, or remove it"
        ));
    }
    Ok(())
}
