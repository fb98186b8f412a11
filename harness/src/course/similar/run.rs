//! One run of `similar`, from its options to the files that it writes.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::comparison::Comparison;
use super::language::Tokens;
use super::page::page;
use super::works::Archive;
use crate::common::input_error::InputError;
use crate::course::class::{Class, ClassOptions, Reading, refuse_if_empty};
use crate::course::grade::ledger::{self, Ledger};
use crate::course::progress::Progress;
use crate::marking::context::SubmissionReader;
use crate::spec::Spec;

pub const SHEET: &str = "similarity.csv";
pub const PAGE: &str = "similarity.html";
/// It is apart from the ledger of `grade`, so that the two commands can share a folder.
const LEDGER: &str = ".written-similarity";

pub struct SimilarOptions {
    pub class: ClassOptions,
    /// Earlier classes and known solutions.
    pub archives: Vec<PathBuf>,
    pub folder: PathBuf,
    pub pairs_shown: usize,
}

pub struct Outcome {
    pub summary: String,
    /// Whether the machine failed to read some work.
    pub has_failure: bool,
}

/// Compares the class, and writes [`SHEET`] and [`PAGE`].
pub fn run(
    language: &dyn Tokens,
    spec: &Spec,
    options: &SimilarOptions,
    progress: &dyn Progress,
) -> Result<Outcome> {
    let roster = options.class.load_roster(spec, progress)?;
    options.check_paths()?;
    let reader = SubmissionReader::new(spec);
    // Any of these may be inside another, and is then no student of that one.
    let mut off_limits = reader.off_limits();
    off_limits.extend([options.folder.clone(), options.class.path.clone()]);
    off_limits.extend_from_slice(&options.archives);
    let class = options.class.open(spec, roster.as_ref(), off_limits.clone())?;
    let archives = options.archives.iter().map(|path| open_archive(path, spec, &off_limits));
    let archives = archives.collect::<Result<Vec<_>>>()?;

    let comparison = Comparison::new(language, reader, &class, &archives)?;
    let page = page(&spec.title, &comparison, options.pairs_shown)?;
    options.write([(SHEET, comparison.csv()?), (PAGE, page.into_bytes())], progress)?;
    Ok(Outcome { summary: comparison.summary(&spec.title), has_failure: comparison.has_failure })
}

impl SimilarOptions {
    fn check_paths(&self) -> Result<()> {
        ledger::refuse_file(&self.folder)?;
        let results = ["", SHEET, PAGE].map(|name| self.folder.join(name).canonicalize().ok());
        let mut seen = Vec::new();
        for path in self.class.paths().chain(&self.archives) {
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

    fn write(&self, files: [(&str, Vec<u8>); 2], progress: &dyn Progress) -> Result<()> {
        ledger::make_folder(&self.folder)?;
        let ledger = Ledger::new(self.folder.clone(), LEDGER);
        ledger.open(Vec::new)?;
        let written = files.iter().try_for_each(|(name, bytes)| ledger.write(name, bytes));
        for moved in ledger.moved_files() {
            let path = self.folder.join(moved.from);
            progress.warn(&format!(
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
