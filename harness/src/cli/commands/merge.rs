//! `marksheet merge`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::cli::class::ConsoleProgress;
use crate::cli::console::Exit;
use crate::cli::results::{Results, print_outcome};
use crate::course::grade;

/// Put the results of `grade --shard` together, as one run would have written them
#[derive(Args)]
#[command(after_help = "Example:\n  marksheet merge shard-1 shard-2 --out results")]
pub struct Merge {
    /// The output folder of each shard
    #[arg(required = true, value_name = "SHARD")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    results: Results,
}

impl Merge {
    pub fn run(self) -> Result<Exit> {
        let options = self.results.into_options();
        let outcome = grade::merge(&self.shards, &options, &ConsoleProgress::default())?;
        print_outcome(&outcome, &options)
    }
}
