//! How `mark` writes its report, and when it counts as a pass.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};

use crate::cli::console::{diagnose, print};
use crate::common::text;
use crate::common::vocabulary::Vocabulary;
use crate::course::formats::gradescope::{self, Timing};
use crate::course::formats::{ed, github, junit};
use crate::course::grade;
use crate::marking::report::{self, Length, Report, points};
use crate::spec::{Counts, Spec};

const METADATA_MB: u64 = 256;

#[derive(Args)]
pub struct Output {
    /// How to write the report
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Show the instructor's view: hidden and secret cases in full
    #[arg(long)]
    reveal: bool,
    /// Exit with 0 from this score on, such as 7.5 or 80%
    #[arg(long, value_name = "SCORE", value_parser = threshold)]
    min_score: Option<Threshold>,
    /// Gradescope's submission_metadata.json, for the late policy and earlier attempts
    #[arg(long, value_name = "FILE")]
    metadata: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
    Junit,
    Html,
    Github,
    Gradescope,
    Ed,
}

#[derive(Clone, Copy)]
enum Threshold {
    Points(f64),
    Percent(f64),
}

fn threshold(text: &str) -> Result<Threshold, &'static str> {
    let number =
        text.trim_end_matches('%').parse().ok().filter(|number: &f64| (0.0..1e12).contains(number));
    match (number, text.ends_with('%')) {
        (Some(points), false) => Ok(Threshold::Points(points)),
        (Some(percent @ ..=100.0), true) => Ok(Threshold::Percent(percent)),
        _ => Err("write a number of points, or a percentage up to 100%"),
    }
}

impl Output {
    /// Takes the instructor's view. Returns whether it is a pass.
    pub fn write(&self, full: Report, spec: &Spec, dir: &Path, length: Length) -> Result<bool> {
        if self.format != Format::Text {
            colored::control::set_override(false);
        }
        let report = if self.reveal { full.clone() } else { full.clone().for_student() };
        print(&match self.format {
            Format::Text => report::terminal(&report, length),
            Format::Json => report::json(&report)?,
            Format::Junit => junit::results(&report)?,
            Format::Html => grade::page(&report)?,
            Format::Github => for_github(&report, dir)?,
            Format::Ed => report::json(&ed::results(&full))?,
            Format::Gradescope => report::json(&gradescope::results(&full, self.timing(spec)?))?,
        })?;
        Ok(self.min_score.map_or(report.passed, |threshold| threshold.judge(&report)))
    }

    /// A site shows nothing at all without results. What went wrong is only for standard error.
    pub fn write_failure(&self, vocabulary: Vocabulary) -> Result<()> {
        print(&match self.format {
            Format::Gradescope => report::json(&gradescope::failure())?,
            Format::Ed => report::json(&ed::failure())?,
            Format::Junit => junit::failure(vocabulary)?,
            Format::Github => github::failure(),
            Format::Text | Format::Json | Format::Html => String::new(),
        })
    }

    fn timing<'s>(&self, spec: &'s Spec) -> Result<Option<Timing<'s>>> {
        let Some(path) = &self.metadata else { return Ok(None) };
        if spec.deadline.is_none() && spec.counts != Counts::Best {
            return Ok(None);
        }
        let read = || -> Result<serde_json::Value> {
            Ok(serde_json::from_str(&text::decode(&text::read_bounded(path, METADATA_MB)?).text)?)
        };
        let metadata = read().with_context(|| format!("cannot read {}", path.display()))?;
        Ok(Some(Timing { deadline: spec.deadline.as_ref(), counts: spec.counts, metadata }))
    }
}

impl Threshold {
    /// Whether the report reaches it. It says so too, since the exit code no longer follows the
    /// report.
    fn judge(self, report: &Report) -> bool {
        let full = report.max_score;
        let least = match self {
            Threshold::Points(least) => least,
            Threshold::Percent(percent) if full == 0.0 && percent > 0.0 => {
                diagnose("No points can be earned here, so no percentage is reached.");
                return false;
            }
            Threshold::Percent(percent) => report::rounded(full * percent / 100.0),
        };
        let is_reached = report.score >= least;
        let verb = if is_reached { "reaches" } else { "is short of" };
        let beyond = if least > report.max_with_extra_credit() {
            ", which is more than can be earned here"
        } else {
            ""
        };
        let (score, least) = (points(report.score, least), points(least, report.score));
        diagnose(&format!("The score, {score}, {verb} the minimum of {least}{beyond}."));
        is_reached
    }
}

fn for_github(report: &Report, dir: &Path) -> Result<String> {
    if let Some(path) = std::env::var_os("GITHUB_STEP_SUMMARY").filter(|path| !path.is_empty()) {
        let file = std::fs::File::options().create(true).append(true).open(path);
        file.and_then(|mut file| file.write_all(github::step_summary(report).as_bytes()))
            .context("cannot write the step's summary")?;
    }
    let here = std::env::current_dir()?.canonicalize()?;
    let dir = dir.canonicalize()?;
    let inside = dir
        .strip_prefix(here)
        .ok()
        .and_then(|inside| if dir.is_dir() { Some(inside) } else { inside.parent() });
    let folder: String =
        inside.into_iter().flatten().map(|name| format!("{}/", name.to_string_lossy())).collect();
    Ok(report::terminal(report, Length::Full) + &github::annotations(report, &folder))
}
