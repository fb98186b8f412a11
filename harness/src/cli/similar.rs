//! `marksheet similar`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Args;

use super::class::{ClassInput, refuse_if_empty};
use super::console::{Exit, print, warn};
use super::places::load_spec;
use crate::common::input_error::InputError;
use crate::common::text;
use crate::course::class::{Class, Reading};
use crate::course::grade::ledger::Ledger;
use crate::course::similar::{self, Archive, Comparison};
use crate::marking::cases::SubmissionReader;
use crate::spec::Spec;

const SHEET: &str = "similarity.csv";
const PAGE: &str = "similarity.html";
/// It is apart from the ledger of `grade`, so that the two commands can share a folder.
const LEDGER: &str = ".written-similarity";

/// Show which submissions of a class are alike; nothing is compiled, run or sent anywhere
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
        let spec = load_spec(&self.spec)?;
        let roster = self.input.roster(&spec)?;
        self.check_paths()?;
        let reader = SubmissionReader::new(&spec);
        // Any of these may be inside another, and is then no student of that one.
        let mut off_limits = reader.off_limits();
        off_limits.extend([&self.out, &self.input.class].into_iter().chain(&self.archive).cloned());
        let class = self.input.open(&spec, roster, off_limits.clone())?;
        let archives = self.archive.iter().map(|path| open_archive(path, &spec, &off_limits));
        let archives = archives.collect::<Result<Vec<_>>>()?;

        let comparison = Comparison::new(reader, &class, &archives)?;
        let page = similar::page(&spec.title, &comparison, self.top)?;
        self.write([(SHEET, comparison.csv()?), (PAGE, page.into_bytes())])?;
        let folder = text::one_line(&self.out.to_string_lossy());
        print(&format!("{}\nIn {folder}: {PAGE} and {SHEET}\n", comparison.summary(&spec.title)))?;
        Ok(if comparison.has_failure { Exit::Failed } else { Exit::Passed })
    }

    fn check_paths(&self) -> Result<()> {
        if self.out.is_file() {
            let message = format_args!("{} is a file", self.out.display());
            bail!(InputError::new(message, "--out takes a folder"));
        }
        let results = ["", SHEET, PAGE].map(|name| self.out.join(name).canonicalize().ok());
        let mut seen = Vec::new();
        for path in self.input.paths().chain(&self.archive) {
            let Ok(real) = path.canonicalize() else { continue };
            if seen.contains(&real) {
                bail!(InputError::new(
                    format_args!("{} is named twice", path.display()),
                    "name each class once, or every submission would match itself"
                ));
            }
            if results.contains(&Some(real.clone())) {
                bail!(InputError::new(
                    format_args!("the results would be written over {}", path.display()),
                    "choose another --out"
                ));
            }
            seen.push(real);
        }
        Ok(())
    }

    fn write(&self, files: [(&str, Vec<u8>); 2]) -> Result<()> {
        fs::create_dir_all(&self.out)
            .with_context(|| format!("cannot make the folder {}", self.out.display()))?;
        let ledger = Ledger::new(self.out.clone(), LEDGER);
        ledger.open(Vec::new)?;
        let written = files.iter().try_for_each(|(name, bytes)| ledger.write(name, bytes));
        for moved in ledger.moved_files() {
            let path = self.out.join(moved.from);
            warn(format_args!(
                "{} is not as `marksheet similar` wrote it; it is now {}",
                path.display(),
                moved.to
            ));
        }
        written.and_then(|()| ledger.close())
    }
}

fn open_archive(path: &Path, spec: &Spec, off_limits: &[PathBuf]) -> Result<Archive> {
    let class = Class::open_or_one_solution(path, &Reading::new(spec, None, off_limits))?;
    refuse_if_empty(&class, path)?;
    let name = path.to_string_lossy().trim_end_matches(['/', '\\']).to_owned();
    Ok(Archive { name, class })
}
