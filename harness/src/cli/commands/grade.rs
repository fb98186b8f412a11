//! `marksheet grade`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::cli::class::{ClassInput, ConsoleProgress};
use crate::cli::console::Exit;
use crate::cli::options::{Confinement, Marking};
use crate::cli::places::load_spec;
use crate::cli::results::{Results, print_outcome};
use crate::course::grade::{GradeOptions, Run, Shard};

/// Mark a whole class, and write its grades, feedback and overview
#[derive(Args)]
#[command(
    after_help = "Example:\n  marksheet grade specs/primer.toml submissions/primer --out results"
)]
pub struct Grade {
    /// The assignment's spec
    spec: PathBuf,
    #[command(flatten)]
    input: ClassInput,
    #[command(flatten)]
    results: Results,
    /// Grade only the Kth of N equal parts of the class, for `marksheet merge`
    #[arg(long, value_name = "K/N", conflicts_with_all = ["gradebook", "only_student", "release"])]
    shard: Option<Shard>,
    /// Mark only this student again, by name, id or email, and keep the others' results
    #[arg(long, value_name = "STUDENT")]
    only_student: Vec<String>,
    /// Mark every submission again, even those for which nothing has changed since the last run
    #[arg(long)]
    fresh: bool,
    #[command(flatten)]
    marking: Marking,
    #[command(flatten)]
    confinement: Confinement,
}

impl Grade {
    pub fn run(self) -> Result<Exit> {
        let (language, mut spec) = load_spec(&self.spec)?;
        self.marking.apply(&mut spec);
        let options = GradeOptions {
            class: self.input.into_options(),
            results: self.results.into_options(),
            shard: self.shard,
            only_students: self.only_student,
            fresh: self.fresh,
            jobs: self.marking.jobs(),
        };
        let progress = ConsoleProgress::default();
        let run = Run::new(&spec, &options, &progress)?;
        let outcome = run.grade(language, self.confinement.complete()?)?;
        print_outcome(&outcome, &options.results)
    }
}
