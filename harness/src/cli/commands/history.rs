//! `marksheet history`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;

use crate::cli::console::{Exit, warn};
use crate::cli::options::TextOrJson;
use crate::cli::places::{assignment_around, language_around};
use crate::common::input_error::InputError;
use crate::common::text::count;
use crate::languages;
use crate::marking::history;
use crate::marking::report::{self, Length};

/// List your attempts at an assignment, or show one again
#[derive(Args)]
#[command(after_help = "Example:\n  marksheet history --show 3")]
pub struct History {
    /// The work's folder, which has its own marksheet.toml [default: .]
    dir: Option<PathBuf>,
    /// Show this attempt's report
    #[arg(long, value_name = "NUMBER")]
    show: Option<usize>,
    #[command(flatten)]
    format: TextOrJson,
}

impl History {
    pub fn run(self) -> Result<Exit> {
        let dir = self.dir.or_else(assignment_around).unwrap_or(".".into());
        if !dir.is_dir() {
            let project =
                language_around().unwrap_or_else(|| languages::choose(&dir)).names().project;
            bail!(InputError::new(
                format_args!("{} is not a folder", dir.display()),
                format_args!(
                    "name the folder that holds the {project}; `--show NUMBER` shows one attempt"
                )
            ));
        }
        let history = history::History::load(&dir)?;
        let path = history.path.display();
        for line in &history.damaged {
            warn(format_args!("{path}, line {line}, is damaged and was passed over"));
        }
        let Some(number) = self.show else {
            self.format.print(&history.attempts, |_| history.list())?;
            return Ok(Exit::Passed);
        };
        let Some(attempt) =
            number.checked_sub(1).and_then(|position| history.attempts.get(position))
        else {
            let attempts = count(history.attempts.len(), "attempt");
            let help = format!("`marksheet history` lists the {attempts} so far");
            bail!(InputError::new(format_args!("there is no attempt {number}"), help));
        };
        self.format.print(&attempt.report, |report| {
            let report = report::terminal(report, Length::Full);
            format!("Attempt {number}, {}\n{report}", attempt.when())
        })?;
        Ok(Exit::Passed)
    }
}
