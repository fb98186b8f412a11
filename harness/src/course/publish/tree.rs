//! Files to hand out. All of them are made before any is written, and none is written over.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use walkdir::WalkDir;
use zip::write::SimpleFileOptions;

use crate::common::input_error::InputError;
use crate::rust::submission::{is_clutter, relative};

/// By relative path.
#[derive(Default)]
pub struct Tree(pub(super) BTreeMap<String, Vec<u8>>);

impl Tree {
    /// What is there already stays.
    pub(super) fn add(&mut self, name: &str, bytes: impl Into<Vec<u8>>) {
        self.0.entry(name.to_owned()).or_insert(bytes.into());
    }

    /// Whether a file of any name has these contents, whatever its line ends.
    pub(super) fn holds(&self, bytes: &[u8]) -> bool {
        fn without_returns(bytes: &[u8]) -> impl Iterator<Item = &u8> {
            bytes.iter().filter(|byte| **byte != b'\r')
        }
        self.0.values().any(|held| without_returns(held).eq(without_returns(bytes)))
    }

    /// Adds a file as `name`, or a folder's files under it.
    pub(super) fn copy(&mut self, from: &Path, name: &str) -> Result<()> {
        let walk = WalkDir::new(from).into_iter();
        for entry in walk.filter_entry(|entry| !is_clutter(&relative(entry.path(), from))) {
            let entry = entry?;
            let path = entry.path();
            if entry.file_type().is_file() || (entry.depth() == 0 && from.is_file()) {
                let bytes =
                    fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
                self.add(format!("{name}/{}", relative(path, from)).trim_matches('/'), bytes);
            }
        }
        Ok(())
    }

    pub fn write_into(&self, folder: &Path) -> Result<()> {
        let paths = self.0.keys().map(|name| folder.join(name));
        refuse_if_there(paths.chain(folder.is_file().then(|| folder.to_owned())))?;
        self.0.iter().try_for_each(|(name, bytes)| write_new(&folder.join(name), bytes))
    }

    pub fn write_zip(&self, path: &Path) -> Result<()> {
        refuse_if_there([path.to_owned()])?;
        let mut zip = zip::ZipWriter::new(io::Cursor::new(Vec::new()));
        let options = SimpleFileOptions::default().compression_level(Some(1));
        for (name, bytes) in &self.0 {
            zip.start_file(name, options.unix_permissions(mode(bytes)))?;
            zip.write_all(bytes)?;
        }
        write_new(path, &zip.finish()?.into_inner())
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

fn refuse_if_there(paths: impl IntoIterator<Item = PathBuf>) -> Result<()> {
    if let Some(path) = paths.into_iter().find(|path| path.symlink_metadata().is_ok()) {
        bail!(InputError::new(
            format_args!("{} is there already, and nothing is ever written over", path.display()),
            "choose another place, or remove it"
        ));
    }
    Ok(())
}
