//! Measures how fully the strings of some tests describe the path of a data file.

use std::collections::BTreeSet;

use crate::common::path::{ancestors, split};
use crate::spec::language::Files;
use crate::spec::suite_files::SuiteFiles;

#[derive(Default)]
pub struct Names {
    /// The strings that could be the whole path of a file or a folder.
    paths: BTreeSet<String>,
    /// The pieces of the strings that could be the name of one.
    pieces: BTreeSet<String>,
    /// Whether the code asks what is in some folder.
    lists_a_folder: bool,
}

impl Names {
    /// Reads the suite's modules among `files`, and the other files of code that those include.
    pub fn of(suite: &SuiteFiles, files: &Files) -> Names {
        let mut sources = suite.sources_among(files);
        let mut declared = sources.clone();
        declared.sources.retain(|name, _| suite.modules.contains(name));
        let included = suite.named_paths(&declared);
        sources.sources.retain(|name, _| suite.modules.contains(name) || included.contains(name));
        let mut names = Names { paths: suite.named_paths(&sources), ..Names::default() };
        for source in sources.sources.values() {
            for string in suite.syntax.strings(source) {
                names.pieces.extend(string.split('/').map(str::to_owned));
            }
            names.lists_a_folder |= suite.syntax.summarize(source).lists_a_folder;
        }
        names
    }

    /// The folders of these `files` that the tests name, and do not just pick files from by name.
    pub fn folders_used_whole<'f>(&self, files: impl Iterator<Item = &'f str>) -> BTreeSet<String> {
        let (mut named, mut picked_from) = (BTreeSet::new(), BTreeSet::new());
        for (folder, name) in files.map(split).filter(|(folder, _)| self.has_whole_path(folder)) {
            named.insert(folder);
            if !self.lists_a_folder && self.has(name) {
                picked_from.insert(folder);
            }
        }
        named.difference(&picked_from).map(|folder| (*folder).to_owned()).collect()
    }

    pub fn has_whole_path(&self, path: &str) -> bool {
        self.paths.contains(path)
    }

    /// Whether the tests name the file, or a folder that it is in.
    pub fn could_mean(&self, path: &str) -> bool {
        self.has(split(path).1) || ancestors(path).any(|outer| self.paths.contains(outer))
    }

    /// Whether the tests name the file or its folder, or could put its name together.
    pub fn could_make(&self, path: &str) -> bool {
        let ending = split(path).1.rsplit_once('.');
        self.could_mean(path) || ending.is_some_and(|(_, ending)| self.has_ending(ending))
    }

    /// How many components of a path appear in the tests' strings.
    pub fn score(&self, path: &str) -> usize {
        let named = ancestors(path).find(|outer| self.paths.contains(*outer)).unwrap_or_default();
        let rest = path[named.len()..].split('/').filter(|name| !name.is_empty() && self.has(name));
        named.split_terminator('/').count() + rest.count()
    }

    pub fn has(&self, name: &str) -> bool {
        self.pieces.contains(name) || self.has_stem_of(name) || self.has_pattern_for(name)
    }

    /// A name without its ending counts only if the suite also has that ending to add to it. A bare
    /// number is more likely a value than a name.
    fn has_stem_of(&self, name: &str) -> bool {
        let Some((stem, ending)) = name.rsplit_once('.') else { return false };
        stem.contains(char::is_alphabetic) && self.pieces.contains(stem) && self.has_ending(ending)
    }

    fn has_ending(&self, ending: &str) -> bool {
        let formatted = format!("}}.{ending}");
        let mut pieces = self.pieces.iter();
        pieces.any(|piece| piece.trim_start_matches('.') == ending || piece.ends_with(&formatted))
    }

    /// Whether the suite could format the name, as `"large_{n}.txt"` gives `large_1.txt`.
    fn has_pattern_for(&self, name: &str) -> bool {
        self.pieces.iter().any(|pattern| {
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
        let names = |all: &[&str]| Names {
            pieces: all.iter().map(|name| (*name).to_owned()).collect(),
            ..Names::default()
        };
        assert_eq!(names(&["data", "later", "a.txt"]).score("data/later/a.txt"), 3);
        assert_eq!(names(&["data", "open", "a.txt"]).score("data/later/a.txt"), 2);
        assert_eq!(names(&["later_{n}.txt"]).score("data/later_1.txt"), 1);
        assert_eq!(names(&["open_{n}.txt", "{n}.txt"]).score("data/later_1.txt"), 0);
        assert_eq!(names(&["hello", "{name}.txt"]).score("data/hello.txt"), 1);
        assert_eq!(names(&["hello"]).score("data/hello.txt"), 0);
    }
}
