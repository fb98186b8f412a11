//! Keeps the data of a withheld suite from a more open one that names a whole folder.
//!
//! Only running a test could tell which files it opens. So each file goes by the strings in the
//! suites, and belongs to the suite whose strings describe its path most fully.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use super::suite_files::SuiteFiles;
use crate::rust::source::tokens;

/// The pieces of a suite's strings that could be the name of a file or a folder.
struct Names(BTreeSet<String>);

pub(super) fn keep_apart<'s>(suites: impl Iterator<Item = &'s mut SuiteFiles>) {
    let suites = Vec::from_iter(suites);
    if suites.windows(2).all(|pair| pair[0].visibility == pair[1].visibility) {
        return;
    }
    let mut claims: BTreeMap<PathBuf, Vec<_>> = BTreeMap::new();
    for suite in &suites {
        let names = Names::of(suite);
        for file in suite.files.keys() {
            let has_whole_path = !suite.by_folder.contains(file);
            let strength = if has_whole_path { usize::MAX } else { names.count_in(file) };
            let claim = (Reverse(strength), suite.visibility);
            claims.entry(suite.base.join(file)).or_default().push(claim);
        }
    }
    for suite in suites {
        suite.files.retain(|file, _| {
            let strongest = claims[&suite.base.join(file)].iter().min();
            strongest.is_some_and(|(_, visibility)| *visibility <= suite.visibility)
        });
    }
}

impl Names {
    fn of(suite: &SuiteFiles) -> Names {
        let mut names = BTreeSet::new();
        for (_, source) in suite.sources().rust_files() {
            for string in tokens(source).filter_map(|token| token.string()) {
                names.extend(string.split('/').map(str::to_owned));
            }
        }
        Names(names)
    }

    /// How many of the names in a path the suite has.
    fn count_in(&self, path: &str) -> usize {
        let is_known = |name: &&str| {
            self.0.contains(*name) || self.has_stem_of(name) || self.has_pattern_for(name)
        };
        path.split('/').filter(is_known).count()
    }

    /// A name without its ending counts only if the suite also has that ending to add to it. A bare
    /// number is more likely a value than a name.
    fn has_stem_of(&self, name: &str) -> bool {
        let Some((stem, ending)) = name.rsplit_once('.') else { return false };
        let adds_ending = |own: &String| {
            own.trim_start_matches('.') == ending || own.ends_with(&format!("}}.{ending}"))
        };
        stem.contains(char::is_alphabetic)
            && self.0.contains(stem)
            && self.0.iter().any(adds_ending)
    }

    /// Whether the suite could format the name, as `"large_{n}.txt"` gives `large_1.txt`.
    fn has_pattern_for(&self, name: &str) -> bool {
        self.0.iter().any(|pattern| {
            let parts = pattern.split_once('{').zip(pattern.rsplit_once('}'));
            parts.is_some_and(|((start, _), (_, end))| {
                !start.is_empty() && name.starts_with(start) && name.ends_with(end)
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_count_whole_by_stem_or_by_pattern() {
        let names = |all: &[&str]| Names(all.iter().map(|name| (*name).to_owned()).collect());
        assert_eq!(names(&["data", "later", "a.txt"]).count_in("data/later/a.txt"), 3);
        assert_eq!(names(&["data", "open", "a.txt"]).count_in("data/later/a.txt"), 2);
        assert_eq!(names(&["later_{n}.txt"]).count_in("data/later_1.txt"), 1);
        assert_eq!(names(&["open_{n}.txt", "{n}.txt"]).count_in("data/later_1.txt"), 0);
        assert_eq!(names(&["hello", "{name}.txt"]).count_in("data/hello.txt"), 1);
        assert_eq!(names(&["hello"]).count_in("data/hello.txt"), 0);
    }
}
