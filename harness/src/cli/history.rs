//! `marksheet history`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;

use super::{Exit, Format, diagnose, print};
use crate::history;
use crate::input_error::InputError;
use crate::report::{self, Length};
use crate::text::count;

/// List your attempts at an assignment, or show one again
#[derive(Args)]
#[command(after_help = "Example:\n  marksheet history --show 3")]
pub struct History {
    /// The crate's folder, which has its own marksheet.toml
    #[arg(default_value = ".")]
    dir: PathBuf,
    /// Show this attempt's report
    #[arg(long, value_name = "NUMBER")]
    show: Option<usize>,
    /// How to write it
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

impl History {
    pub fn run(self) -> Result<Exit> {
        if !self.dir.is_dir() {
            bail!(InputError::new(
                format_args!("{} is not a folder", self.dir.display()),
                "name the folder that holds the crate"
            ));
        }
        let history = history::History::load(&self.dir)?;
        for line in &history.damaged {
            diagnose(&format!(
                "warning: {}, line {line}, is damaged and was passed over",
                history.path.display()
            ));
        }
        let Some(number) = self.show else {
            print(&match self.format {
                Format::Json => report::json(&history.attempts)?,
                Format::Text if history.attempts.is_empty() => "No attempts yet. `marksheet mark` \
                                                                records one in a folder that has \
                                                                a marksheet.toml.\n"
                    .to_owned(),
                Format::Text => history.list(),
            })?;
            return Ok(Exit::Passed);
        };
        let Some(attempt) =
            number.checked_sub(1).and_then(|position| history.attempts.get(position))
        else {
            let help = format!(
                "`marksheet history` lists the {} so far",
                count(history.attempts.len(), "attempt")
            );
            bail!(InputError::new(format_args!("there is no attempt {number}"), help));
        };
        print(&match self.format {
            Format::Text => format!(
                "Attempt {number}, {}\n{}",
                attempt.when(),
                report::terminal(&attempt.report, Length::Full)
            ),
            Format::Json => report::json(&attempt.report)?,
        })?;
        Ok(Exit::Passed)
    }
}
