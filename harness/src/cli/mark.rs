//! `marksheet mark`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::{Args, ValueEnum};

use super::{Confinement, Exit, load_spec, print};
use crate::mark::Marker;
use crate::report::Length;
use crate::spec::{Function, Spec, SpecError};
use crate::submission::is_archive;
use crate::{parallel, report, text};

const DEFAULT_SPEC: &str = "marksheet.toml";

/// Run the assignment's cases on one crate, and score it
#[derive(Args)]
#[command(
    after_help = "Example:\n  marksheet mark specs/primer.toml submissions/primer/off-by-one"
)]
pub struct Mark {
    #[command(flatten)]
    places: Places,
    /// How to write the report
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Show the instructor's view: hidden and secret cases in full
    #[arg(long)]
    reveal: bool,
    /// Mark only this function; may be given more than once
    #[arg(long, value_name = "FUNCTION")]
    only: Vec<String>,
    #[command(flatten)]
    confinement: Confinement,
}

#[derive(Args)]
pub struct Places {
    /// The assignment's spec [default: marksheet.toml]
    spec: Option<PathBuf>,
    /// The crate's folder, an archive of it, or a lone .rs file [default: .]
    dir: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

impl Mark {
    pub fn run(self) -> Result<Exit> {
        let (spec, dir) = self.places.open()?;
        let marker =
            Marker::new(&spec, self.confinement.best_available(), choose(&spec, &self.only)?)?;
        let report = marker.mark(&marker.read(&dir)?, parallel::processors())?;
        let report = if self.reveal { report } else { report.for_student() };
        print(&match self.format {
            Format::Text if self.only.is_empty() => report::terminal(&report, Length::Brief),
            Format::Text => report::terminal(&report, Length::Full),
            Format::Json => report.to_json()?,
        })?;
        Ok(Exit::of(report.passed))
    }
}

impl Places {
    pub fn open(self) -> Result<(Spec, PathBuf)> {
        let (spec, dir) = match (self.spec, self.dir) {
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
            bail!(SpecError::new(
                format_args!("{} {problem}", dir.display()),
                "name the folder that holds the crate"
            ));
        }
        Ok((spec, dir))
    }
}

/// The positions of the functions that `--only` names, with or without their modules.
fn choose(spec: &Spec, only: &[String]) -> Result<Vec<usize>> {
    let is_called = |function: &Function, name: &String| {
        function.name() == *name || function.signature.name == *name
    };
    if let Some(unknown) =
        only.iter().find(|name| !spec.functions.iter().any(|function| is_called(function, name)))
    {
        let names = Vec::from_iter(spec.functions.iter().map(Function::name));
        let help = match text::nearest(unknown, names.iter().map(String::as_str)) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("it has {}", text::backticked(&names, "and")),
        };
        bail!(SpecError::new(
            format_args!("{} has no function `{unknown}`", spec.path.display()),
            help
        ));
    }
    let is_chosen = |&position: &usize| {
        only.is_empty() || only.iter().any(|name| is_called(&spec.functions[position], name))
    };
    Ok((0..spec.functions.len()).filter(is_chosen).collect())
}
