//! `marksheet publish`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, ValueEnum};

use crate::cli::console::{Exit, print, warn, warn_of_each};
use crate::cli::options::Confinement;
use crate::cli::places::{DEFAULT_SPEC, load_spec};
use crate::common::path::join;
use crate::common::text;
use crate::course::publish::{self, Checked, GRADESCOPE_MB};
use crate::marking::cases::Marker;
use crate::spec::Spec;

/// Make the files that students start from, or a platform's autograder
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
    /// Give students this file although it matches the reference or something withheld, or looks
    /// like a backup; may be given more than once
    #[arg(long, value_name = "FILE")]
    allow: Vec<String>,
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
        let (language, spec) = load_spec(&self.spec)?;
        let marker = Marker::new(language, &spec, self.confinement.best_available())?;
        if matches!(self.audience, Audience::Students | Audience::Github) {
            warn_of_each(publish::starter_warnings(language, &marker)?);
        }
        if matches!(self.audience, Audience::Gradescope | Audience::Github) {
            warn_of_each(language.platform_scripts(marker.context.backend.version()).warning);
        }
        if matches!(self.audience, Audience::Gradescope) {
            warn_of_memory(&spec);
        }
        if matches!(self.audience, Audience::Ed) {
            warn_of_each(language.ed_warning(&spec));
        }
        let binary = self.binary.as_deref();
        let out = &self.out;
        let allowed: Vec<String> =
            self.allow.iter().map(|name| join("", name).unwrap_or_else(|| name.clone())).collect();
        let next = match self.audience {
            Audience::Students => {
                let holds =
                    write_checked(publish::for_students(language, &marker, &allowed)?, out)?;
                &format!("Give it to your students. {holds}")
            }
            Audience::Github => {
                let holds =
                    write_checked(publish::for_github(language, &marker, binary, &allowed)?, out)?;
                &format!("Push it as a template repository. {holds}")
            }
            Audience::Ed => {
                publish::for_ed(&marker, binary)?.write_into(out)?;
                "Upload all of it, .marking too, as the marking files; the command is `bash \
                 mark.sh`. It holds the answers."
            }
            Audience::Gradescope => {
                publish::for_gradescope(language, &marker, binary)?.write_zip(out)?;
                "Upload it under Configure Autograder. It holds the answers."
            }
        };
        print(&format!("Wrote {}. {next}\n", text::one_line(&out.to_string_lossy())))?;
        Ok(Exit::Passed)
    }
}

/// Gives a sentence on what the files hold.
fn write_checked(checked: Checked, out: &Path) -> Result<&'static str> {
    checked.tree.write_into(out)?;
    warn_of_each(&checked.warnings);
    Ok(if checked.is_clean {
        "It holds no reference and no hidden case."
    } else {
        "Read the warnings first: it may hold answers."
    })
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
