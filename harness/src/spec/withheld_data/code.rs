//! Cuts less open tests out of the suites' sources, with all the code that only they use.
//!
//! Suites may share a module. It is cut in the same way for all of them, since students get one copy.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::rust::source::Cfg;
use crate::rust::submission::{Outline, Parsed, Part, Submission, Usage};
use crate::spec::settings::Visibility;
use crate::spec::suite_files::{Files, SuiteFiles};

pub(super) struct Code<'s>(Vec<SuiteCode<'s>>);

struct SuiteCode<'s> {
    suite: &'s SuiteFiles,
    sources: Submission,
    usage: Usage,
    real_paths: BTreeMap<String, PathBuf>,
}

/// A part of a file on the disk, whichever suite it was reached from.
type Place<'c> = (&'c Path, Range<usize>);

impl<'s> Code<'s> {
    pub fn of(suites: &[&'s SuiteFiles]) -> Code<'s> {
        Code(suites.iter().map(|suite| SuiteCode::of(suite)).collect())
    }

    /// The files of each suite, without the code that only less open tests use.
    pub fn files_for(&self, visibility: Visibility) -> Vec<Files> {
        let mut used_by_withheld = HashSet::new();
        for code in &self.0 {
            let reached =
                code.usage.reach(|part| code.visibility_of(part) > Some(visibility), |_| false);
            used_by_withheld.extend(reached.into_iter().map(|part| code.place_of(part)));
        }
        let mut kept = HashSet::new();
        loop {
            let before = kept.len();
            for code in self.0.iter().filter(|code| code.suite.visibility <= visibility) {
                let is_root = |part: &Part| match code.visibility_of(part) {
                    Some(of_part) => of_part <= visibility,
                    None => kept.contains(&code.place_of(part)),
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
                return self.0.iter().map(|code| code.with_only(&kept, visibility)).collect();
            }
        }
    }
}

impl<'s> SuiteCode<'s> {
    fn of(suite: &'s SuiteFiles) -> SuiteCode<'s> {
        let sources = suite.sources();
        // A data file that ends in `.rs` need not be Rust that can be read.
        let mut modules = sources.clone();
        modules.sources.retain(|name, _| suite.modules.contains(name));
        let usage = match Parsed::new(&sources).or_else(|_| Parsed::new(&modules)) {
            Ok(parsed) => Usage::new(
                &parsed,
                &Outline::new(&parsed, &suite.root, Cfg::default().with_tests()),
            ),
            Err(_) => Usage { parts: Vec::new() },
        };
        let names = sources.sources.keys();
        let real_paths = names.map(|name| (name.clone(), suite.real_path(name))).collect();
        SuiteCode { suite, sources, usage, real_paths }
    }

    /// Gives `None` for a part that is there only for the sake of others.
    fn visibility_of(&self, part: &Part) -> Option<Visibility> {
        let of_test = self.suite.tests.get(&(part.file.clone(), part.item.start));
        part.is_entry_point().then(|| of_test.copied().unwrap_or(self.suite.visibility))
    }

    fn place_of(&self, part: &Part) -> Place<'_> {
        (&self.real_paths[&part.file], part.bytes.clone())
    }

    fn with_only(&self, kept: &HashSet<Place>, visibility: Visibility) -> Files {
        let mut files = self.suite.files.clone();
        let is_kept = |part: &Part| {
            kept.contains(&self.place_of(part)) && self.visibility_of(part) <= Some(visibility)
        };
        for (name, text) in self.usage.cut(&self.sources, is_kept) {
            match text {
                Some(text) => files.insert(name, text.into_bytes().into()),
                None => files.remove(&name),
            };
        }
        files
    }
}
