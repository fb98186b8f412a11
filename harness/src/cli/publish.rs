//! `marksheet publish`.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::console::{Exit, print, warn};
use super::options::Confinement;
use super::places::{DEFAULT_SPEC, load_spec};
use crate::common::text;
use crate::course::publish::{self, GRADESCOPE_MB};
use crate::marking::cases::Marker;
use crate::spec::Spec;

/// Make the crate that students start from, or a platform's autograder
#[derive(Args)]
#[command(
    after_help = "Example:\n  marksheet publish specs/primer.toml --for students --out primer"
)]
pub struct Publish {
    /// The assignment's spec
    #[arg(default_value = DEFAULT_SPEC)]
    spec: PathBuf,
    /// Who it is for
    #[arg(long = "for", value_enum, value_name = "WHOM")]
    audience: Audience,
    /// The folder to write or, for Gradescope, the zip
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
    /// A build of marksheet for Linux on x86-64 to bundle in place of this one, or `none` to have
    /// the platform build it from source
    #[arg(long, value_name = "FILE")]
    binary: Option<PathBuf>,
    #[command(flatten)]
    confinement: Confinement,
}

#[derive(Clone, Copy, ValueEnum)]
enum Audience {
    Students,
    Gradescope,
    Ed,
    Github,
}

impl Publish {
    pub fn run(self) -> Result<Exit> {
        let spec = load_spec(&self.spec)?;
        let marker = Marker::new(&spec, self.confinement.best_available())?;
        if matches!(self.audience, Audience::Students | Audience::Github) {
            publish::starter_warnings(&marker)?.iter().for_each(warn);
        }
        if matches!(self.audience, Audience::Gradescope | Audience::Github) {
            publish::toolchain_warning(&marker).iter().for_each(warn);
        }
        if matches!(self.audience, Audience::Gradescope) {
            warn_of_memory(&spec);
        }
        let binary = self.binary.as_deref();
        let out = &self.out;
        let next = match self.audience {
            Audience::Students => {
                publish::for_students(&marker)?.write_into(out)?;
                "Give it to your students. It holds no reference and no hidden case."
            }
            Audience::Github => {
                publish::for_github(&marker, binary)?.write_into(out)?;
                "Push it as a template repository. It holds no reference and no hidden case."
            }
            Audience::Ed => {
                publish::for_ed(&marker, binary)?.write_into(out)?;
                "Upload all of it, .marking too, as the marking files; the command is `bash \
                 mark.sh`. It holds the answers."
            }
            Audience::Gradescope => {
                publish::for_gradescope(&marker, binary)?.write_zip(out)?;
                "Upload it under Configure Autograder. It holds the answers."
            }
        };
        print(&format!("Wrote {}. {next}\n", text::one_line(&out.to_string_lossy())))?;
        Ok(Exit::Passed)
    }
}

fn warn_of_memory(spec: &Spec) {
    let limits =
        spec.exercises.iter().map(|exercise| exercise.settings.limits).chain([spec.limits]);
    if limits.map(|limits| limits.memory_mb).max() > Some(GRADESCOPE_MB) {
        warn(format_args!(
            "a `memory_mb` over {GRADESCOPE_MB} needs a larger container than Gradescope's default"
        ));
    }
}
