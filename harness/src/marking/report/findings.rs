//! All that is marked besides the cases: sections, and the findings that cost them points.

use serde::{Deserialize, Serialize};

use super::Report;
use crate::common::text::{count, shorten};
use crate::spec::{Section, SectionSettings};
use crate::submission::Submission;

/// For each section. The score counts them all.
const FINDINGS_KEPT: usize = 200;
/// The rule of the finding that explains a loss which has no other. It does not zero a score.
const MISSING: &str = "missing-code";
const WHY_MISSING: &str = "Write every function and module that the assignment asks for, under \
                           the name that it gives.";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Finding {
    pub rule: String,
    /// This is empty if the finding has no place.
    pub file: String,
    pub line: usize,
    pub message: String,
    /// The text of that line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    pub why: String,
    pub section: Section,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SectionReport {
    pub name: Section,
    pub score: f64,
    /// 0 if it is only advice.
    pub max_score: f64,
    /// Whether a finding makes the whole score 0.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub required: bool,
}

/// A section on its way to a score: some equal shares, each earned in full or in part.
pub struct SectionScore {
    section: Section,
    earned: f64,
    shares: u32,
    findings: Vec<Finding>,
    /// What could not be judged. These become notes of the report, and so need a look by staff.
    pub notes: Vec<String>,
}

impl Finding {
    pub fn new(rule: &str, message: String, why: &str) -> Finding {
        Finding {
            rule: rule.to_owned(),
            line: 1,
            message,
            why: why.to_owned(),
            ..Finding::default()
        }
    }

    pub fn file(&self) -> Option<&String> {
        (!self.file.is_empty()).then_some(&self.file)
    }

    /// `file` may name a notebook's cell.
    pub fn at(self, submission: &Submission, file: &str, line: usize) -> Finding {
        let text = submission.sources.get(file).or(submission.cells.get(file));
        let text = text.map_or("", String::as_str);
        let text = text.lines().nth(line.saturating_sub(1)).unwrap_or_default().trim();
        let source = (!text.is_empty()).then(|| shorten(text, 0, 200).text);
        Finding { file: file.to_owned(), line, source, ..self }
    }
}

impl SectionReport {
    /// How the section did, in a few words.
    pub fn state(&self, findings: usize) -> String {
        let state = match findings {
            0 if self.score < self.max_score => "some of what it judges is missing".to_owned(),
            0 => "no findings".to_owned(),
            _ if self.name == Section::Bugs => format!("{} not caught", count(findings, "bug")),
            _ => count(findings, "finding"),
        };
        if self.required && self.max_score > 0.0 { state + "; required" } else { state }
    }
}

impl SectionScore {
    pub fn new(section: Section) -> SectionScore {
        SectionScore { section, earned: 0.0, shares: 0, findings: Vec::new(), notes: Vec::new() }
    }

    /// Whatever is not earned always gets a finding.
    pub fn share(&mut self, earned: f64, mut findings: Vec<Finding>) {
        if earned < 1.0 && findings.is_empty() {
            let message = "some of the code that this section judges is missing".to_owned();
            findings.push(Finding::new(MISSING, message, WHY_MISSING));
        }
        self.earned += earned;
        self.shares += 1;
        self.advise(findings);
    }

    fn join(mut self, other: SectionScore) -> SectionScore {
        self.earned += other.earned;
        self.shares += other.shares;
        self.notes.extend(other.notes);
        self.advise(other.findings);
        self
    }

    /// How much of the section is earned. One that had nothing to judge takes no points away.
    fn fraction(&self) -> f64 {
        if self.shares == 0 { 1.0 } else { self.earned / f64::from(self.shares) }
    }

    /// Findings that cost nothing of themselves.
    pub fn advise(&mut self, findings: Vec<Finding>) {
        for mut finding in findings {
            finding.section = self.section;
            let is_repeat = |other: &Finding| {
                (&other.rule, &other.file, other.line, &other.message)
                    == (&finding.rule, &finding.file, finding.line, &finding.message)
            };
            if self.findings.len() < FINDINGS_KEPT && !self.findings.iter().any(is_repeat) {
                self.findings.push(finding);
            }
        }
    }

    pub fn all_or_nothing(&mut self, findings: Vec<Finding>) {
        self.share(if findings.is_empty() { 1.0 } else { 0.0 }, findings);
    }
}

impl Report {
    /// `sections` have their points. One with no part could not be judged, and earns nothing. One
    /// has several if several members of a workspace are marked.
    pub fn with_sections(
        mut self,
        sections: &[SectionSettings],
        mut parts: Vec<SectionScore>,
    ) -> Report {
        for &SectionSettings { section: name, points: max_score, required } in sections {
            let part = parts.extract_if(.., |part| part.section == name).reduce(SectionScore::join);
            let score = max_score * part.as_ref().map_or(0.0, SectionScore::fraction);
            self.sections.push(SectionReport { name, score, max_score, required });
            if let Some(mut part) = part {
                part.findings.retain(|finding| max_score > 0.0 || finding.rule != MISSING);
                if part.findings.len() == FINDINGS_KEPT {
                    let name = name.name();
                    self.notes.push(format!("`{name}` lists its first {FINDINGS_KEPT} findings"));
                }
                self.findings.append(&mut part.findings);
                self.notes.append(&mut part.notes);
            }
        }
        self.scored()
    }

    /// Whether the section has its full points and, if it is required, no findings.
    pub fn has_passed(&self, section: &SectionReport) -> bool {
        section.score >= section.max_score && !self.is_zeroed_by(section)
    }

    pub(super) fn is_zeroed_by(&self, section: &SectionReport) -> bool {
        section.required && self.findings_in(section).iter().any(|finding| finding.rule != MISSING)
    }

    pub fn findings_in(&self, section: &SectionReport) -> Vec<&Finding> {
        self.findings.iter().filter(|finding| finding.section == section.name).collect()
    }
}
