//! `marksheet init`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;

use super::console::{Exit, print, warn};
use super::places::DEFAULT_SPEC;
use crate::common::input_error::InputError;
use crate::common::text;
use crate::course::publish;

const NEXT: &str = "
  marksheet verify
  marksheet publish --for students --out ../starter
  marksheet grade marksheet.toml SUBMISSIONS --out ../results";

/// Start an assignment, or draft its spec from a crate that you have
#[derive(Args)]
#[command(
    after_help = "Examples:\n  marksheet init lab1\n  marksheet init lab2 --from my-solution"
)]
pub struct Init {
    /// The folder to write it in. If that is a crate, the spec is drafted from it
    name: PathBuf,
    /// The crate to draft the spec from, which becomes its reference
    #[arg(long, value_name = "CRATE")]
    from: Option<PathBuf>,
}

impl Init {
    pub fn run(self) -> Result<Exit> {
        let folder = self.name.canonicalize().or_else(|_| std::path::absolute(&self.name))?;
        let title = folder.file_name().map_or("assignment".into(), |name| name.to_string_lossy());
        let (tree, left_out) = match &self.from {
            Some(from) if !from.exists() => bail!(InputError::new(
                format_args!("{} does not exist", from.display()),
                "name the folder that holds the crate"
            )),
            Some(from) => publish::draft(&title, from, &way(&folder, &from.canonicalize()?))?,
            None if folder.join("Cargo.toml").is_file() => publish::draft(&title, &folder, ".")?,
            None => (publish::new_assignment(&title), Vec::new()),
        };
        tree.write_into(&self.name)?;
        left_out.iter().for_each(|what| warn(format_args!("left out {what}")));
        let spec = text::one_line(&self.name.join(DEFAULT_SPEC).to_string_lossy());
        print(&format!(
            "Wrote {spec}. Edit it and the reference that it names. Then, in its folder:\n{NEXT}\n"
        ))?;
        Ok(Exit::Passed)
    }
}

/// The relative path from one absolute path to another.
fn way(from: &Path, to: &Path) -> String {
    let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
    let up = from.iter().skip(shared).map(|_| "..".into());
    let down = to.iter().skip(shared).map(|name| name.to_string_lossy());
    let way = Vec::from_iter(up.chain(down)).join("/");
    if way.is_empty() { ".".to_owned() } else { way }
}
