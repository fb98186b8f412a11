//! What a class's failures have in common.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::common::text::{count, shorten};
use crate::common::vocabulary::Vocabulary;
use crate::marking::report::{Report, Verdict};

/// A case is suspect when at least this share of those who ran it fail, and this many did.
const SUSPECT_SHARE: f64 = 0.8;
const SUSPECT_AT_LEAST: usize = 3;
const VALUE_WIDTH: usize = 160;
const OUTCOMES_SHOWN: usize = 4;
/// Past this many different outcomes of a case, new ones are only counted.
const OUTCOMES_KEPT: usize = 200;

#[derive(Default)]
pub struct Insights {
    /// Keyed by the position of the function, and of the case within it.
    cases: BTreeMap<(usize, usize), CaseTally>,
}

#[derive(Default)]
pub struct CaseTally {
    pub name: String,
    exercise: String,
    pub spec_line: usize,
    /// Students whose function could be called at all.
    pub ran: usize,
    pub failed: usize,
    /// Not all of them failed on the same call.
    pub has_several_calls: bool,
    outcomes: BTreeMap<Outcome, usize>,
    vocabulary: Vocabulary,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Outcome {
    question: Question,
    verdict: Verdict,
    value: String,
    /// A hash of the whole value, so that long ones which only begin alike stay apart.
    hash: [u8; 32],
    subject: Option<String>,
}

/// What was asked where a student failed. In a random case, or a type's, that differs by student.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Question {
    pub call: String,
    pub expected: String,
    /// The name and the beginning of each file that the case was given.
    pub files: Vec<(String, String)>,
    /// A hash of the whole call, and of a random input's files.
    hash: [u8; 32],
}

impl Insights {
    pub fn add(&mut self, report: Report) {
        for (position, function) in report.functions.into_iter().enumerate() {
            if function.message.is_some() {
                continue;
            }
            for (number, case) in function.cases.into_iter().enumerate() {
                let tally = self.cases.entry((position, number)).or_default();
                let details = case.details;
                tally.ran += 1;
                if case.verdict == Verdict::Pass {
                    continue;
                }
                let short =
                    |text: Option<String>| shorten(&text.unwrap_or_default(), 0, VALUE_WIDTH).text;
                tally.name = case.name;
                tally.exercise.clone_from(&function.name);
                tally.vocabulary = report.vocabulary;
                tally.spec_line = details.spec_line.unwrap_or_default();
                tally.failed += 1;
                let input = details.spec_case.as_ref().or(details.call.as_ref());
                let question = Question {
                    hash: blake3::hash(input.map_or("", String::as_str).as_bytes()).into(),
                    call: short(details.call.or(details.test)),
                    expected: short(details.expected),
                    files: details.files.into_iter().map(|file| (file.name, file.text)).collect(),
                };
                if let Some(other) = tally.outcomes.keys().next() {
                    tally.has_several_calls |= other.question.hash != question.hash
                        || other.question.call != question.call;
                }
                let actual = details.actual.unwrap_or_default();
                let hash = blake3::hash(actual.as_bytes()).into();
                let value = shorten(&actual, details.differs_at.unwrap_or(0), VALUE_WIDTH).text;
                let outcome = Outcome {
                    question,
                    verdict: case.verdict,
                    value,
                    hash,
                    subject: details.subject,
                };
                if tally.outcomes.len() < OUTCOMES_KEPT || tally.outcomes.contains_key(&outcome) {
                    *tally.outcomes.entry(outcome).or_default() += 1;
                }
            }
        }
    }

    /// The cases that anyone failed: the suspect ones, then those that most did.
    pub fn hardest(&self) -> Vec<&CaseTally> {
        let mut failed: Vec<_> = self.cases.values().filter(|tally| tally.failed > 0).collect();
        failed.sort_by_key(|tally| Reverse((tally.is_suspect(), tally.failed)));
        failed
    }
}

impl CaseTally {
    /// Whether so many fail it that the spec is the likelier to be wrong.
    pub fn is_suspect(&self) -> bool {
        self.failed >= SUSPECT_AT_LEAST && self.failed as f64 >= SUSPECT_SHARE * self.ran as f64
    }

    /// What all those who failed have in common: the call, or else only the case.
    pub fn headline(&self) -> String {
        if self.has_several_calls {
            format!("{}: {}", self.exercise, self.name)
        } else {
            self.question().call
        }
    }

    /// The question that the commonest failure was asked.
    pub fn question(&self) -> Question {
        let commonest = self.outcomes.iter().min_by_key(|(_, students)| Reverse(**students));
        commonest.map(|(outcome, _)| outcome.question.clone()).unwrap_or_default()
    }

    /// The commonest ways to fail that question, each as words and a value: "31 students return",
    /// "1".
    pub fn commonest(&self) -> Vec<(String, &str)> {
        let mut outcomes: Vec<_> = self.outcomes.iter().collect();
        let question = self.question();
        outcomes.retain(|(outcome, _)| outcome.question.hash == question.hash);
        outcomes.sort_by_key(|(_, students)| Reverse(**students));
        outcomes.truncate(OUTCOMES_SHOWN);
        let others = self.failed - outcomes.iter().map(|(_, students)| **students).sum::<usize>();
        let sentence = |students: usize, verb: &str, rest: &str| {
            let ending = if students == 1 { "s" } else { "" };
            format!("{} {verb}{ending}{rest}", count(students, "student"))
        };
        let terms = self.vocabulary.terms();
        let described = outcomes.into_iter().map(|(outcome, &students)| {
            match (outcome.verdict, &outcome.subject) {
                (Verdict::Wrong, None) if !outcome.value.is_empty() => {
                    (sentence(students, "return", ""), outcome.value.as_str())
                }
                (Verdict::Wrong, Some(subject)) => {
                    (sentence(students, "get", &format!(", as {subject},")), outcome.value.as_str())
                }
                (Verdict::Panic, _) => (
                    sentence(students, terms.to_panic, ":"),
                    outcome.value.trim_start_matches(terms.panicked),
                ),
                (verdict, _) => {
                    let words = verdict.words(self.vocabulary);
                    (sentence(students, "get", &format!(": {words}")), "")
                }
            }
        });
        let mut lines: Vec<_> = described.collect();
        if others > 0 {
            lines.push((sentence(others, "fail", " in another way"), ""));
        }
        lines
    }
}
