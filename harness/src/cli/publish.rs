//! `marksheet publish`.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::{Confinement, Exit, diagnose, load_spec, print};
use crate::mark::Marker;
use crate::spec::{Case, Function, Visibility};
use crate::{publish, text};

/// What Gradescope's default 768 MB leaves for a case.
const GRADESCOPE_MB: u64 = 640;

/// Make the crate that students start from, or a platform's autograder
#[derive(Args)]
#[command(
    after_help = "Example:\n  marksheet publish specs/primer.toml --for students --out primer"
)]
pub struct Publish {
    /// The assignment's spec
    spec: PathBuf,
    /// Who it is for
    #[arg(long = "for", value_enum, value_name = "WHOM")]
    audience: Audience,
    /// The folder to write or, for Gradescope, the zip
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
    /// A build of marksheet for Linux on x86-64, to bundle in place of this one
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
        let (spec, binary, out) = (load_spec(&self.spec)?, self.binary.as_deref(), &self.out);
        let marker = Marker::new(
            &spec,
            self.confinement.best_available(),
            (0..spec.functions.len()).collect(),
        )?;
        let can_be_shown = |function: &Function, case: &Case| {
            case.visibility == Visibility::Visible
                && (case.expectation.is_some() || function.checker.is_none())
        };
        for function in spec
            .functions
            .iter()
            .filter(|_| matches!(self.audience, Audience::Students | Audience::Github))
        {
            if !function.cases.iter().any(|case| can_be_shown(function, case)) {
                diagnose(&format!(
                    "warning: students will have no case to run for `{}`; add a visible one with `expect`",
                    function.name()
                ));
            }
        }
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
                if spec.callables().any(|function| function.limits.memory_mb > GRADESCOPE_MB) {
                    diagnose(&format!(
                        "warning: a `memory_mb` over {GRADESCOPE_MB} needs a larger container \
                         than Gradescope's default"
                    ));
                }
                publish::for_gradescope(&marker, binary)?.write_zip(out)?;
                "Upload it under Configure Autograder. It holds the answers."
            }
        };
        print(&format!("Wrote {}. {next}\n", text::one_line(&out.to_string_lossy())))?;
        Ok(Exit::Passed)
    }
}
