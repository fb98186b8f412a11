//! What is made from a spec to hand out: a new assignment, a student's crate, and a platform's
//! bundle.

mod bundle;
mod handout;
mod init;
mod rewrite;
mod starter;
mod stubs;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, bail};
use walkdir::WalkDir;

pub use bundle::{for_ed, for_github, for_gradescope};
pub use init::{draft, new_assignment};
pub use starter::for_students;

use crate::input_error::InputError;
use crate::submission::is_clutter;

/// By relative path. All of it is made before any of it is written.
#[derive(Default)]
pub struct Tree(BTreeMap<String, Vec<u8>>);

impl Tree {
    /// What is there already stays.
    fn add(&mut self, name: &str, bytes: impl Into<Vec<u8>>) {
        self.0.entry(name.to_owned()).or_insert(bytes.into());
    }

    /// Adds a file as `name`, or a folder's files under it.
    fn copy(&mut self, from: &Path, name: &str) -> Result<()> {
        let relative = |path: &Path| {
            Vec::from_iter(
                path.strip_prefix(from).unwrap_or(path).iter().map(|part| part.to_string_lossy()),
            )
            .join("/")
        };
        for entry in WalkDir::new(from)
            .into_iter()
            .filter_entry(|entry| !is_clutter(&relative(entry.path())))
        {
            let entry = entry?;
            if entry.file_type().is_file() || (entry.depth() == 0 && from.is_file()) {
                let bytes = fs::read(entry.path())
                    .with_context(|| format!("cannot read {}", entry.path().display()))?;
                self.add(format!("{name}/{}", relative(entry.path())).trim_matches('/'), bytes);
            }
        }
        Ok(())
    }

    /// Refuses, before writing anything, if any of its files is there already.
    pub fn write_into(&self, folder: &Path) -> Result<()> {
        refuse_if_there(
            self.0
                .keys()
                .map(|name| folder.join(name))
                .chain(folder.is_file().then(|| folder.to_owned())),
        )?;
        for (name, bytes) in &self.0 {
            let path = folder.join(name);
            let write = || -> std::io::Result<()> {
                fs::create_dir_all(path.parent().unwrap_or(folder))?;
                let mut options = File::options();
                #[cfg(unix)]
                std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode(bytes));
                options.write(true).create_new(true).open(&path)?.write_all(bytes)
            };
            write().with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(())
    }

    pub fn write_zip(&self, path: &Path) -> Result<()> {
        refuse_if_there([path.to_owned()])?;
        let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
        for (name, bytes) in &self.0 {
            zip.start_file(
                name,
                zip::write::SimpleFileOptions::default()
                    .compression_level(Some(1))
                    .unix_permissions(mode(bytes)),
            )?;
            zip.write_all(bytes)?;
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Tree([(name, zip.finish()?.into_inner())].into())
            .write_into(path.parent().unwrap_or(Path::new("")))
    }
}

fn mode(bytes: &[u8]) -> u32 {
    if bytes.starts_with(b"#!/") || bytes.starts_with(b"\x7fELF") { 0o755 } else { 0o644 }
}

fn refuse_if_there(paths: impl IntoIterator<Item = std::path::PathBuf>) -> Result<()> {
    if let Some(path) = paths.into_iter().find(|path| path.symlink_metadata().is_ok()) {
        bail!(InputError::new(
            format_args!("{} is there already, and nothing is ever written over", path.display()),
            "choose another place, or remove it"
        ));
    }
    Ok(())
}

/// A manifest that stands alone, even inside another workspace.
fn manifest(title: &str) -> String {
    format!(
        "[package]\nname = \"{}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n\n[workspace]\n",
        crate_name(title)
    )
}

fn crate_name(title: &str) -> String {
    let words = Vec::from_iter(
        title.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()),
    );
    let name = words.join("_").to_lowercase();
    let is_usable = crate::text::rust::parse::<syn::Ident>(&name).is_ok()
        && !["test", "std", "core", "alloc", "common"].contains(&name.as_str());
    if is_usable { name } else { format!("assignment_{name}").trim_end_matches('_').to_owned() }
}
