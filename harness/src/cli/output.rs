//! How `mark` writes its report, and when it counts as a pass.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};

use super::print;
use crate::report::{self, Length, Report};
use crate::spec::Spec;
use crate::{formats, grade};

const NOT_GRADED: &str = "The autograder failed, so this is no score. Please tell your instructor.";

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
    /// Gradescope's submission_metadata.json, for the late policy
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
            Format::Junit => formats::junit(&report),
            Format::Html => grade::page(&report)?,
            Format::Github => github(&report, dir)?,
            Format::Ed => report::json(&formats::ed(&full))?,
            Format::Gradescope => {
                let timing = self
                    .metadata
                    .as_ref()
                    .map(|path| formats::Timing::of(path, spec.deadline.as_ref()));
                report::json(&formats::gradescope(&full, timing.transpose()?))?
            }
        })?;
        Ok(match self.min_score {
            None => report.passed,
            Some(Threshold::Points(least)) => report.score >= least,
            // Where every case is withheld, nothing has been shown to work.
            Some(Threshold::Percent(least)) if report.max_score == 0.0 => least == 0.0,
            Some(Threshold::Percent(least)) => {
                report.score >= report::rounded(report.max_score * least / 100.0)
            }
        })
    }

    /// A site shows nothing at all without results. What went wrong is only for standard error.
    pub fn write_failure(&self) -> Result<()> {
        match self.format {
            Format::Gradescope => print(&report::json(&formats::gradescope_failure(NOT_GRADED))?),
            Format::Ed => print(&report::json(&formats::ed_failure(NOT_GRADED))?),
            _ => Ok(()),
        }
    }
}

fn github(report: &Report, dir: &Path) -> Result<String> {
    if let Some(path) = std::env::var_os("GITHUB_STEP_SUMMARY").filter(|path| !path.is_empty()) {
        let file = std::fs::File::options().create(true).append(true).open(path);
        file.and_then(|mut file| file.write_all(formats::step_summary(report).as_bytes()))
            .context("cannot write the step's summary")?;
    }
    let (here, dir) = (std::env::current_dir()?.canonicalize()?, dir.canonicalize()?);
    let inside = dir
        .strip_prefix(here)
        .ok()
        .and_then(|inside| if dir.is_dir() { Some(inside) } else { inside.parent() });
    let folder = String::from_iter(
        inside.into_iter().flatten().map(|name| format!("{}/", name.to_string_lossy())),
    );
    Ok(report::terminal(report, Length::Brief) + &formats::annotations(report, &folder))
}
