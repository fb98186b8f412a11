//! Scores a class with `copydetect`, at its default settings and with the starter as boilerplate.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use regex_lite::Regex;
use tempfile::TempDir;

use crate::measure::seconds;
use crate::samples::{ScoredPair, bundled};

pub fn is_installed() -> bool {
    which::which("copydetect").is_ok()
}

/// It compares files and not submissions, so each submission's files are joined into one. It gives
/// a share for each file of a pair, and the larger is taken.
pub fn pairs(class: &Path) -> Result<Vec<ScoredPair>> {
    let scratch = TempDir::new()?;
    fs::create_dir(scratch.path().join("class"))?;
    for student in fs::read_dir(class)? {
        let student = student?;
        let files = ["src/lib.rs", "src/more.rs"].map(|name| student.path().join(name));
        let joined: String = files.iter().flat_map(fs::read_to_string).collect();
        fs::write(
            scratch.path().join("class").join(student.file_name()).with_extension("rs"),
            joined,
        )?;
    }
    let mut command = Command::new("copydetect");
    command.args(["-t", "class", "-e", "rs", "--display-thresh=0", "--disable-autoopen", "-b"]);
    seconds(command.arg(bundled("starters/primer")).current_dir(&scratch))?;

    let report = fs::read_to_string(scratch.path().join("report.html"))?;
    let file = r"file: <i>class/(.*)\.rs</i> \(<b>(.*)%</b>\)";
    let pair = Regex::new(&format!(r"Test {file}<br>\s*Reference {file}"))?;
    let pairs = pair.captures_iter(&report).map(|found| {
        let (_, [first, first_share, second, second_share]) = found.extract();
        let percent = f64::max(first_share.parse()?, second_share.parse()?);
        Ok((first.to_owned(), second.to_owned(), percent / 100.0))
    });
    pairs.collect()
}
