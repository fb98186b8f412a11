//! The one place where verdicts become points.

use super::{CaseReport, FunctionReport, Report, SectionReport, Verdict};
use crate::spec::Scoring;

impl Report {
    /// Works out every score, and `passed`, from the cases that are in this view.
    pub fn scored(mut self) -> Report {
        let (mut score, mut max_score) = (0.0, 0.0);
        for function in &mut self.functions {
            let (earned, possible) = function.exact_score();
            let possible = if function.extra_credit { 0.0 } else { possible };
            function.score = rounded(earned);
            function.max_score = rounded(possible);
            score += earned;
            max_score += possible;
        }
        for section in &mut self.sections {
            score += section.score;
            max_score += section.max_score;
            section.score = rounded(section.score);
        }
        let zeroing = self.sections.iter().find(|section| self.is_zeroed_by(section));
        self.zeroed_by = zeroing.map(|section| section.name);
        let score = if self.zeroed_by.is_some() { 0.0 } else { score };
        self.score = rounded(score);
        self.max_score = rounded(max_score);
        self.withheld = self.functions.iter().map(|function| function.withheld).sum();
        self.passed = self.refusal.is_none()
            && self.zeroed_by.is_none()
            && self.compile_errors.is_empty()
            && self.sections.iter().all(|section| section.score == rounded(section.max_score))
            && self.functions.iter().all(|function| function.extra_credit || function.passed());
        self
    }

    /// The most that this view can score, with all its extra credit.
    pub fn max_with_extra_credit(&self) -> f64 {
        let extra = self.functions.iter().filter(|function| function.extra_credit);
        rounded(extra.fold(self.max_score, |sum, function| sum + function.possible()))
    }

    /// A sentence on the extra credit that is in the score, if there is any.
    pub fn extra_credit_in_words(&self) -> Option<String> {
        let extra = self.functions.iter().filter(|function| function.extra_credit);
        let earned = rounded(extra.map(|function| function.score).sum());
        (earned > 0.0 && self.zeroed_by.is_none())
            .then(|| format!("The score includes {} of extra credit.", points(earned, earned)))
    }

    /// A sentence on why the score is 0, if a required section has made it so.
    pub fn why_zeroed(&self) -> Option<String> {
        let name = self.zeroed_by?.name();
        Some(format!("The whole score is 0 until `{name}` has no findings, since it is required."))
    }
}

impl SectionReport {
    /// The section's score or, if it has no points, what it is for.
    pub fn score_in_words(&self) -> String {
        match (self.max_score > 0.0, self.required) {
            (true, _) => fraction(self.score, self.max_score),
            (false, true) => "required".to_owned(),
            (false, false) => "advice".to_owned(),
        }
    }
}

impl FunctionReport {
    /// Counts more cases as withheld, whose weights come to `weight` together.
    pub fn withhold(&mut self, cases: usize, weight: f64) {
        let total = self.withheld_weight.unwrap_or(self.withheld as f64) + weight;
        self.withheld += cases;
        self.withheld_weight = Some(total).filter(|total| *total != self.withheld as f64);
    }

    /// The most that the cases in this view can earn, even as extra credit.
    pub fn possible(&self) -> f64 {
        rounded(self.exact_score().1)
    }

    /// What is earned, and what could be.
    fn exact_score(&self) -> (f64, f64) {
        let passes = self.cases.iter().filter(|case| case.verdict == Verdict::Pass);
        let passed = passes.fold(0.0, |sum, case| sum + case.weight());
        let shown = self.cases.iter().fold(0.0, |sum, case| sum + case.weight());
        let all = shown + self.withheld_weight.unwrap_or(self.withheld as f64);
        let share = |weight: f64| if all > 0.0 { self.points * (weight / all) } else { 0.0 };
        let loses_all = self.scoring == Scoring::AllOrNothing && !self.passed();
        (share(if loses_all { 0.0 } else { passed }), share(shown))
    }
}

impl CaseReport {
    pub fn weight(&self) -> f64 {
        self.weight.unwrap_or(1.0)
    }
}

/// Drops what binary fractions add, so that 0.1 and 0.2 make 0.3.
pub fn rounded(score: f64) -> f64 {
    format!("{score:.10}").parse().unwrap_or(score)
}

/// A score for people, with no more decimals than it takes to tell it from nothing and from `full`.
pub fn points(score: f64, full: f64) -> String {
    let shown = |value: f64, decimals: usize| {
        format!("{value:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned()
    };
    let misleads =
        |decimals, other: f64| score != other && shown(score, decimals) == shown(other, decimals);
    let is_enough = |&decimals: &usize| !misleads(decimals, full) && !misleads(decimals, 0.0);
    shown(score, (2..10).find(is_enough).unwrap_or(10))
}

/// "2.5 / 7".
pub fn fraction(score: f64, full: f64) -> String {
    format!("{} / {}", points(score, full), points(full, full))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn function(points: f64, passed: usize, failed: usize) -> FunctionReport {
        let case = |verdict| CaseReport { verdict, ..CaseReport::default() };
        let cases =
            [vec![case(Verdict::Pass); passed], vec![case(Verdict::Wrong); failed]].concat();
        FunctionReport { points, cases, ..FunctionReport::default() }
    }

    fn total(functions: Vec<FunctionReport>) -> (f64, f64) {
        let report = Report { functions, ..Report::default() }.scored();
        (report.score, report.max_score)
    }

    #[test]
    fn scores_add_up_exactly() {
        assert_eq!(total(vec![function(2.0, 3, 0)]), (2.0, 2.0));
        assert_eq!(total(vec![function(0.1, 7, 0), function(0.2, 49, 0)]), (0.3, 0.3));
        assert_eq!(total(vec![function(1.0, 1, 2); 3]), (1.0, 3.0));
    }

    #[test]
    fn a_shown_score_is_never_rounded_to_full_or_to_nothing() {
        assert_eq!(points(2.0 / 3.0, 1.0), "0.67");
        assert_eq!(points(9.999, 10.0), "9.999");
        assert_eq!(points(0.001, 10.0), "0.001");
        assert_eq!(points(10.0, 10.0), "10");
        assert_eq!(points(0.0, 10.0), "0");
    }
}
