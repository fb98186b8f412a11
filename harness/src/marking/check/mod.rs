//! `marksheet check`: style, documentation and the assignment's rules. No submitted code is run.

pub mod header;
pub mod rules;

use anyhow::Result;

use crate::common::path::{ancestors, join};
use crate::common::text::decode;
use crate::marking::context::{HandedIn, MarkingContext};
use crate::marking::language::Project;
use crate::marking::report::{Finding, Report, SectionScore};
use crate::spec::{Section, Spec};
use crate::submission::Refusal;

/// What the sections of a submission earn, unless it has nothing to check.
pub type Checked = Result<Vec<SectionScore>, Refusal>;

/// The report of `marksheet check`. It passes only if there is no finding at all.
pub fn report(context: &MarkingContext, handed_in: &HandedIn) -> Result<Report> {
    let checked = check_submission(context, handed_in)?;
    let notes = handed_in.as_ref().map(|submission| submission.notes.clone()).unwrap_or_default();
    let refusal = checked.as_ref().err().map(ToString::to_string);
    let mut sections = context.spec.sections();
    sections.retain(|settings| [Section::Style, Section::Rules].contains(&settings.section));
    let report = Report { refusal, notes, ..Report::new(context.spec) };
    let mut report = report.with_sections(&sections, checked.unwrap_or_default());
    report.passed = report.refusal.is_none() && report.findings.is_empty();
    Ok(report)
}

/// Checks each project that the spec marks. A member of a workspace that was not handed in loses a
/// share of each section.
pub fn check_submission(context: &MarkingContext, handed_in: &HandedIn) -> Result<Checked> {
    let check_with = |context: &MarkingContext| match context.load(handed_in, context.interface) {
        Ok(project) => check_project(context.spec, &project).map(Ok),
        Err(refusal) => Ok(Err(refusal)),
    };
    let parts = context.interface.parts();
    if parts.len() == 1 {
        return check_with(context);
    }
    let (mut scores, mut refusals) = (Vec::new(), Vec::new());
    for part in parts {
        let spec = context.spec.for_part(part);
        match check_with(&MarkingContext::new(context.toolchain, &spec, context.sandbox)?)? {
            Ok(checked) => scores.extend(checked),
            Err(refusal) => {
                for settings in spec.sections() {
                    let mut score = SectionScore::new(settings.section);
                    score.share(0.0, Vec::new());
                    scores.push(score);
                }
                refusals.push(refusal);
            }
        }
    }
    Ok(if refusals.len() == parts.len() { Err(refusals.remove(0)) } else { Ok(scores) })
}

/// The sections that the spec asks for, of style and rules. Each check of style has an equal share,
/// to be earned whole.
pub fn check_project(spec: &Spec, project: &Project) -> Result<Vec<SectionScore>> {
    let mut scores = Vec::new();
    if let Some(style) = &spec.style {
        let mut score = SectionScore::new(Section::Style);
        for findings in project.code.check_style(style)? {
            score.all_or_nothing(findings);
        }
        if !style.files.is_empty() {
            let missing = style.files.iter().filter_map(|name| required_file(project, name));
            score.all_or_nothing(missing.collect());
        }
        scores.push(score);
    }
    if spec.asks_for(Section::Rules) {
        scores.push(rules::check(spec, project.submission, &project.code.call_graph()?));
    }
    Ok(scores)
}

/// The file may be in the project's folder or above it, since code is often handed in beside its
/// answers. Its name may be in any letter case, as it could be on the student's own machine.
fn required_file(project: &Project, name: &str) -> Option<Finding> {
    let submission = project.submission;
    let places = ancestors(&project.folder).filter_map(|folder| join(folder, name));
    let places: Vec<_> = places.map(|place| place.to_lowercase()).collect();
    let is_wanted = |path: &str| places.contains(&path.to_lowercase());
    let mut copies = submission.files();
    copies.retain(|path, _| is_wanted(path));
    if submission.too_large.iter().any(|path| is_wanted(path))
        || copies.values().any(|bytes| !decode(bytes).text.trim().is_empty())
    {
        return None;
    }
    let problem = if copies.is_empty() { "was not handed in" } else { "is empty" };
    let message = format!("`{name}` {problem}");
    let finding = Finding::new("required-file", message, "The assignment asks for this file.");
    Some(Finding { file: name.to_owned(), ..finding })
}
