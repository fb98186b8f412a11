//! The `[SPEC] [DIR]` that the three buttons share.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;

use super::load_spec;
use crate::input_error::InputError;
use crate::spec::Spec;
use crate::submission::is_archive;

pub const DEFAULT_SPEC: &str = "marksheet.toml";

#[derive(Args)]
pub struct Places {
    /// The assignment's spec [default: marksheet.toml]
    spec: Option<PathBuf>,
    /// The crate's folder, an archive of it, or a lone .rs file [default: .]
    dir: Option<PathBuf>,
}

impl Places {
    pub fn open(&self) -> Result<(Spec, PathBuf)> {
        let (spec, dir) = match (self.spec.clone(), self.dir.clone()) {
            // A folder alone is a crate with its spec inside.
            (Some(dir), None) if dir.is_dir() => (dir.join(DEFAULT_SPEC), dir),
            (spec, dir) => (spec.unwrap_or(DEFAULT_SPEC.into()), dir.unwrap_or(".".into())),
        };
        let (spec, name) = (load_spec(&spec)?, dir.to_string_lossy());
        if !dir.is_dir() && !(dir.is_file() && (name.ends_with(".rs") || is_archive(&name))) {
            let problem = if dir.exists() {
                "is not a folder, an archive or a .rs file"
            } else {
                "does not exist"
            };
            bail!(InputError::new(
                format_args!("{} {problem}", dir.display()),
                "name the folder that holds the crate"
            ));
        }
        Ok((spec, dir))
    }
}
