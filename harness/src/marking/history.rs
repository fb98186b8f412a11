//! A student's attempts, kept in their own folder: a line of JSON for each, only ever added to.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use colored::Colorize;
use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

use crate::common::input_error::InputError;
use crate::common::text::{self, one_line};
use crate::marking::report::{Report, fraction};

const FILE: &str = ".marksheet-history.jsonl";
const FORMAT: u64 = 1;
const MAX_MB: u64 = 1024;

#[derive(Serialize, Deserialize)]
pub struct Attempt {
    format: u64,
    time: Timestamp,
    /// Whether only some of the assignment was marked.
    #[serde(default)]
    is_partial: bool,
    /// The student's view.
    pub report: Report,
}

pub struct History {
    pub attempts: Vec<Attempt>,
    pub path: PathBuf,
    /// The lines that are not whole, as a kill or a merge can leave them.
    pub damaged: Vec<usize>,
}

pub fn record(folder: &Path, report: &Report, is_partial: bool) -> io::Result<()> {
    let path = folder.join(FILE);
    if path.is_symlink() || (path.exists() && !path.is_file()) {
        return Err(io::Error::other(format!("{FILE} is not an ordinary file")));
    }
    let attempt = Attempt {
        format: FORMAT,
        time: Timestamp::now(),
        is_partial,
        report: report.clone().for_student(),
    };
    let mut file = File::options().create(true).read(true).append(true).open(path)?;
    let mut last = [b'\n'];
    if file.seek(SeekFrom::End(-1)).is_ok() {
        file.read_exact(&mut last)?;
    }
    // One write, so that two runs do not interleave. It also ends a line that was cut short.
    let before = if last == [b'\n'] { "" } else { "\n" };
    file.write_all(format!("{before}{}\n", serde_json::to_string(&attempt)?).as_bytes())
}

impl History {
    pub fn load(folder: &Path) -> Result<History> {
        let mut history =
            History { attempts: Vec::new(), path: folder.join(FILE), damaged: Vec::new() };
        if !history.path.exists() {
            return Ok(history);
        }
        let bytes = text::read_bounded(&history.path, MAX_MB)
            .with_context(|| format!("cannot read {}", history.path.display()))?;
        for (number, line) in
            (1..).zip(text::decode(&bytes).text.lines()).filter(|(_, line)| !line.trim().is_empty())
        {
            let json: serde_json::Value = serde_json::from_str(line).unwrap_or_default();
            if json["format"].as_u64() > Some(FORMAT) {
                let path = history.path.display();
                let problem = format!("{path}, line {number}, is from a newer marksheet");
                bail!(InputError::new(problem, "install that version"));
            }
            match serde_json::from_value(json) {
                Ok(attempt) => history.attempts.push(attempt),
                Err(_) => history.damaged.push(number),
            }
        }
        Ok(history)
    }

    /// A line for each attempt, with what it changed.
    pub fn list(&self) -> String {
        if self.attempts.is_empty() && self.damaged.is_empty() {
            return "No attempts yet. `marksheet mark` records one in a folder that has a \
                    marksheet.toml.\n"
                .to_owned();
        }
        let mut was_passing: HashMap<String, bool> = HashMap::new();
        let lines = (1..).zip(&self.attempts).map(|(number, attempt)| {
            let (mut fixed, mut broken) = (Vec::new(), Vec::new());
            let report = &attempt.report;
            let functions =
                report.functions.iter().map(|function| (&*function.name, function.passed()));
            let sections = report.sections.iter().map(|section| {
                let is_full = section.score == section.max_score;
                (section.name.name(), is_full && report.findings_in(section).is_empty())
            });
            for (name, passes) in functions.chain(sections) {
                match (was_passing.insert(name.to_owned(), passes), passes) {
                    (Some(false), true) => fixed.push(one_line(name)),
                    (Some(true), false) => broken.push(one_line(name)),
                    _ => {}
                }
            }
            let changes = [("fixed".green(), fixed), ("broke".red(), broken)]
                .into_iter()
                .filter(|(_, names)| !names.is_empty());
            let changes: Vec<_> =
                changes.map(|(verb, names)| format!("{verb} {}", names.join(", "))).collect();
            let score = fraction(report.score, report.max_score);
            let partly = if attempt.is_partial { " (in part)" } else { "" };
            let (when, changes) = (attempt.when(), changes.join("; "));
            let line = format!("{number:>3}  {when}  {score:>11}{partly}  {changes}");
            format!("{}\n", line.trim_end())
        });
        lines.collect()
    }
}

impl Attempt {
    pub fn when(&self) -> String {
        self.time.to_zoned_datetime(TimeZone::system()).strftime("%Y-%m-%d %H:%M").to_string()
    }
}
