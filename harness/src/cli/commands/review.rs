//! `marksheet review`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::cli::console::{Exit, diagnose, print, warn};
use crate::languages;
use crate::serve::{self, Address, ReviewOptions};

/// Mark by hand in a browser, with comments on lines and a rubric
#[derive(Args)]
#[command(after_help = "Example:\n  marksheet review results")]
pub struct Review {
    /// A folder that `grade` wrote
    dir: PathBuf,
    /// A port on loopback [default: 127.0.0.1:8164, or any free port]
    #[arg(long, value_name = "ADDRESS")]
    listen: Option<Address>,
}

impl Review {
    pub fn run(self) -> Result<Exit> {
        let review = serve::Review::start(&ReviewOptions {
            folder: self.dir,
            listen: self.listen,
            highlight: languages::highlight,
            warn: |message| warn(message),
        })?;
        print(&format!("Open {}\n", review.link()))?;
        diagnose("Each change is saved as you make it. Ctrl-C stops.");
        review.serve()
    }
}
