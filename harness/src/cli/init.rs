//! `marksheet init`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;

use super::{Exit, print};
use crate::input_error::InputError;
use crate::{publish, text};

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
        let tree = match &self.from {
            Some(from) if !from.exists() => bail!(InputError::new(
                format_args!("{} does not exist", from.display()),
                "name the folder that holds the crate"
            )),
            Some(from) => {
                let real = from.canonicalize()?;
                let shared = folder.iter().zip(&real).take_while(|(a, b)| a == b).count();
                let way = folder
                    .iter()
                    .skip(shared)
                    .map(|_| "..".into())
                    .chain(real.iter().skip(shared).map(|name| name.to_string_lossy()));
                let way = Vec::from_iter(way).join("/");
                publish::draft(&title, from, if way.is_empty() { "." } else { &way })?
            }
            None if folder.join("Cargo.toml").is_file() => publish::draft(&title, &folder, ".")?,
            None => publish::new_assignment(&title),
        };
        tree.write_into(&self.name)?;
        let name = text::one_line(&self.name.to_string_lossy());
        print(&format!(
            "Wrote {name}/marksheet.toml. Edit it and the reference that it names, and then, in \
             {name}:\n\n  marksheet verify marksheet.toml\n  marksheet publish marksheet.toml \
             --for students --out ../starter\n  marksheet grade marksheet.toml SUBMISSIONS --out \
             ../results\n"
        ))?;
        Ok(Exit::Passed)
    }
}
