//! Cuts less open tests out of the suites' sources, with all the code that only they use.
//!
//! Suites may share a module. It is cut in the same way for all of them, since students get one copy.

use std::collections::HashSet;
use std::ops::Range;
use std::path::Path;

use crate::languages::rust::crates::{Outline, Parsed, Part, Usage};
use crate::languages::rust::source::Cfg;
use crate::spec::{Files, SuiteToCut};

struct SuiteCode<'s> {
    suite: &'s SuiteToCut<'s>,
    usage: Usage,
}

/// A part of a file on the disk, whichever suite it was reached from.
type Place<'c> = (&'c Path, Range<usize>);

pub fn cut(suites: &[SuiteToCut]) -> Vec<Files> {
    let all: Vec<SuiteCode> = suites.iter().map(SuiteCode::of).collect();
    let mut used_by_withheld = HashSet::new();
    for code in &all {
        let reached = code.usage.reach(|part| code.test_stays(part) == Some(false), |_| false);
        used_by_withheld.extend(reached.into_iter().map(|part| code.place_of(part)));
    }
    let mut kept = HashSet::new();
    loop {
        let before = kept.len();
        for code in all.iter().filter(|code| code.suite.stays) {
            let is_root = |part: &Part| {
                code.test_stays(part).unwrap_or_else(|| kept.contains(&code.place_of(part)))
            };
            let stays = |part: &Part| {
                !part.is_entry_point()
                    && (code.suite.never_withheld.contains(&part.file)
                        || !used_by_withheld.contains(&code.place_of(part)))
            };
            let reached = code.usage.reach(is_root, stays);
            kept.extend(reached.into_iter().map(|part| code.place_of(part)));
        }
        if kept.len() == before {
            return all.iter().map(|code| code.with_only(&kept)).collect();
        }
    }
}

impl<'s> SuiteCode<'s> {
    fn of(suite: &'s SuiteToCut) -> SuiteCode<'s> {
        // A data file that ends in `.rs` need not be Rust that can be read.
        let mut modules = suite.sources.clone();
        modules.sources.retain(|name, _| suite.modules.contains(name));
        let usage = match Parsed::new(&suite.sources).or_else(|_| Parsed::new(&modules)) {
            Ok(parsed) => {
                Usage::new(&parsed, &Outline::new(&parsed, suite.root, Cfg::default().with_tests()))
            }
            Err(_) => Usage { parts: Vec::new() },
        };
        SuiteCode { suite, usage }
    }

    /// Gives `None` for a part that is no test, and is there only for the sake of others.
    fn test_stays(&self, part: &Part) -> Option<bool> {
        let stays = self.suite.tests.get(&(&*part.file, part.item.start));
        part.is_entry_point().then(|| stays.copied().unwrap_or(self.suite.stays))
    }

    fn place_of(&self, part: &Part) -> Place<'_> {
        (&self.suite.real_paths[&part.file], part.bytes.clone())
    }

    fn with_only(&self, kept: &HashSet<Place>) -> Files {
        let mut files = self.suite.files.clone();
        let is_kept = |part: &Part| {
            kept.contains(&self.place_of(part)) && self.test_stays(part) != Some(false)
        };
        for (name, text) in self.usage.cut(&self.suite.sources, is_kept) {
            match text {
                Some(text) => files.insert(name, text.into_bytes().into()),
                None => files.remove(&name),
            };
        }
        files
    }
}
