//! `marksheet init`.

use std::path::{Component, Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;

use crate::cli::console::{Exit, print, warn_of_each};
use crate::cli::options::Confinement;
use crate::cli::places::DEFAULT_SPEC;
use crate::common::input_error::InputError;
use crate::common::text;
use crate::course::publish::language::{Draft, DraftRequest};
use crate::course::publish::tree::refuse_if_there;
use crate::languages;

const NEXT: &str = "
  marksheet verify
  marksheet publish --for students --out ../starter
  marksheet grade marksheet.toml SUBMISSIONS --out ../results";

/// Start an assignment, or draft its spec from a solution that you have
#[derive(Args)]
#[command(after_help = "Examples:
  marksheet init lab1
  marksheet init lab1 --language python
  marksheet init lab2 --from my-solution
  marksheet init lab3 --from my-solution --starter my-starter
  marksheet init week4 --from my-term --only src/week4")]
pub struct Init {
    /// The folder to write it in. If that is a crate, the spec is drafted from it
    name: PathBuf,
    /// The assignment's language [default: that of --from, or else rust]
    #[arg(long, value_parser = ["rust", "python"], ignore_case = true)]
    language: Option<String>,
    /// The solution to draft the spec from: a crate, or a folder, file or notebook of Python
    #[arg(long, value_name = "SOLUTION")]
    from: Option<PathBuf>,
    /// What students start from. Its files that are the same in the solution are given
    #[arg(long, value_name = "STARTER", requires = "from")]
    starter: Option<PathBuf>,
    /// Draft only this folder or file of the solution; may be given more than once
    #[arg(long, value_name = "PATH", requires = "from")]
    only: Vec<PathBuf>,
    #[command(flatten)]
    confinement: Confinement,
}

impl Init {
    pub fn run(self) -> Result<Exit> {
        if let Some(path) = self.from.iter().chain(&self.starter).find(|path| !path.exists()) {
            let project = languages::choose(path).names().project;
            bail!(InputError::new(
                format_args!("{} does not exist", path.display()),
                format_args!("name the folder that holds the {project}")
            ));
        }
        let folder = real_path(&self.name)?;
        let named = self.language.as_deref().and_then(languages::named);
        let found = self.from.as_deref().map(languages::of_work);
        let language = named.or(found).unwrap_or_else(|| languages::choose(&folder));
        let in_place = folder.join(language.names().manifest).is_file().then_some(&self.name);
        let Draft { files, left_out, warnings } = match self.from.as_ref().or(in_place) {
            Some(from) => {
                let request = DraftRequest {
                    folder: &folder,
                    solution: from,
                    starter: self.starter.as_deref(),
                    only: &self.only,
                };
                language.draft(&request, self.confinement.best_available())?
            }
            None => {
                let title =
                    folder.file_name().map_or("assignment".into(), |name| name.to_string_lossy());
                Draft { files: language.new_assignment(&title)?, ..Draft::default() }
            }
        };
        // Of all the files that may be in the way, the spec is the one to name.
        refuse_if_there([self.name.join(DEFAULT_SPEC)])?;
        files.write_into(&self.name)?;
        warn_of_each(warnings);
        warn_of_each(left_out.iter().map(|what| format!("left out {what}")));
        let spec = text::one_line(&self.name.join(DEFAULT_SPEC).to_string_lossy());
        print(&format!(
            "Wrote {spec}. Edit it and the reference that it names. Then, in its folder:\n{NEXT}\n"
        ))?;
        Ok(Exit::Passed)
    }
}

/// The absolute path, with no link and no `..` in it, of a folder that may not exist yet.
fn real_path(folder: &Path) -> Result<PathBuf> {
    let mut path = PathBuf::new();
    for part in std::path::absolute(folder)?.components() {
        if part == Component::ParentDir {
            path.pop();
        } else {
            path.push(part);
            path = path.canonicalize().unwrap_or(path);
        }
    }
    Ok(path)
}
