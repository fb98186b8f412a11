//! `marksheet similar`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::cli::class::{ClassInput, ConsoleProgress};
use crate::cli::console::{Exit, print};
use crate::cli::places::load_spec;
use crate::common::text;
use crate::course::similar::{self, PAGE, SHEET, SimilarOptions};

/// Show which submissions of a class are alike; nothing is built, run or sent anywhere
#[derive(Args)]
#[command(
    after_help = "Example:\n  marksheet similar specs/primer.toml submissions/primer --out results"
)]
pub struct Similar {
    /// The assignment's spec
    spec: PathBuf,
    /// The folder for similarity.html and similarity.csv
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// An earlier class or a known solution, to compare this class with; may be repeated
    #[arg(long, value_name = "CLASS")]
    archive: Vec<PathBuf>,
    /// How many pairs the page shows
    #[arg(long, value_name = "N", default_value_t = 40)]
    top: usize,
    #[command(flatten)]
    input: ClassInput,
}

impl Similar {
    pub fn run(self) -> Result<Exit> {
        let (language, spec) = load_spec(&self.spec)?;
        let options = SimilarOptions {
            class: self.input.into_options(),
            archives: self.archive,
            folder: self.out,
            pairs_shown: self.top,
        };
        let outcome = similar::run(language, &spec, &options, &ConsoleProgress::default())?;
        let folder = text::one_line(&options.folder.to_string_lossy());
        print(&format!("{}\nIn {folder}: {PAGE} and {SHEET}\n", outcome.summary))?;
        Ok(if outcome.has_failure { Exit::Failed } else { Exit::Passed })
    }
}
