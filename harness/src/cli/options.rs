//! The flags that several commands share.

use std::num::NonZeroUsize;

use anyhow::{Result, bail};
use clap::{Args, ValueEnum};
use serde::Serialize;

use super::console::{print, warn};
use crate::common::parallel;
use crate::marking::report;
use crate::sandbox::Sandbox;
use crate::spec::Spec;

#[derive(Args)]
pub struct Confinement {
    /// Run submitted code with access to your files and the network; only for code that you trust
    #[arg(long)]
    no_sandbox: bool,
}

#[derive(Args)]
pub struct TextOrJson {
    /// How to write the results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

/// How `mark` and `grade` go about it.
#[derive(Args)]
pub struct Marking {
    /// Leave out style, rules and the student's own tests
    #[arg(long)]
    pub cases_only: bool,
    /// Use other random inputs than the spec's
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// How much to do at once [default: the number of processors]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl Confinement {
    /// For marking one's own code, where a missing protection is only worth a warning.
    pub fn best_available(&self) -> Sandbox {
        let sandbox = Sandbox::detect();
        if self.no_sandbox {
            return sandbox.without_confinement();
        }
        if let Some(gap) = sandbox.missing_protection() {
            warn(format_args!("{gap}; mark only code that you trust"));
        }
        sandbox
    }

    /// For other people's code.
    pub fn complete(&self) -> Result<Sandbox> {
        match Sandbox::detect().missing_protection() {
            Some(gap) if !self.no_sandbox => bail!(
                "{gap}; grade on a machine that `marksheet doctor` approves of, or pass \
                 --no-sandbox"
            ),
            _ => Ok(self.best_available()),
        }
    }
}

impl TextOrJson {
    pub fn print<T: Serialize>(
        &self,
        results: &T,
        as_text: impl FnOnce(&T) -> String,
    ) -> Result<()> {
        print(&match self.format {
            Format::Text => as_text(results),
            Format::Json => report::json(results)?,
        })
    }
}

impl Marking {
    pub fn apply(&self, spec: &mut Spec) {
        spec.seed = self.seed.unwrap_or(spec.seed);
        if self.cases_only {
            spec.keep_only_cases();
        }
    }

    pub fn jobs(&self) -> usize {
        self.jobs.map_or_else(parallel::processors, usize::from)
    }
}
