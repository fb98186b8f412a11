//! What the commands on a whole class share: the `CLASS` argument with its flags, and how progress
//! is shown.

use std::path::PathBuf;
use std::sync::OnceLock;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use super::console::{diagnose, warn};
use crate::course::class::{ClassOptions, Source};
use crate::course::progress::Progress;

#[derive(Args)]
pub struct ClassInput {
    /// A folder of students' folders or archives, or a course site's download
    class: PathBuf,
    /// What kind of download it is, if it is not recognised rightly
    #[arg(long, value_enum, value_name = "KIND")]
    from: Option<Source>,
    /// A CSV file of who is in the class, with any groups and extensions
    #[arg(long, value_name = "FILE")]
    roster: Option<PathBuf>,
    /// The roster's column of extensions for this assignment, or `none`, if that is not clear
    #[arg(long, value_name = "HEADING", requires = "roster")]
    extension_column: Option<String>,
}

impl ClassInput {
    pub fn into_options(self) -> ClassOptions {
        let ClassInput { class, from, roster, extension_column } = self;
        ClassOptions { path: class, source: from, roster, extension_column }
    }
}

/// Writes to standard error. The bar shows only on a terminal.
#[derive(Default)]
pub struct ConsoleProgress {
    bar: OnceLock<ProgressBar>,
}

impl Progress for ConsoleProgress {
    fn warn(&self, message: &str) {
        warn(message);
    }

    fn note(&self, message: &str) {
        diagnose(&format!("note: {message}"));
    }

    fn start_marking(&self, students: usize) {
        let style = ProgressStyle::with_template("Grading {wide_bar} {pos}/{len}, {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        self.bar.get_or_init(|| ProgressBar::new(students as u64).with_style(style)).tick();
    }

    fn advance(&self, students: usize) {
        if let Some(bar) = self.bar.get() {
            bar.inc(students as u64);
        }
    }

    fn finish_marking(&self) {
        if let Some(bar) = self.bar.get() {
            bar.finish_and_clear();
        }
    }
}
