//! Cuts less open tests out of the suites' sources, with all the code that only they use.
//!
//! Parts are matched by name. Suites may share a module, which is cut in the same way for all of
//! them, since students get one copy.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::Range;
use std::path::Path;

use super::imports::{conftests_of, files_imported_by};
use super::parts::{Part, Shape, calls_in, parts_of};
use crate::common::text;
use crate::spec::{Files, SuiteToCut};

/// A part of a file on the disk, whichever suite it was reached from.
type Place<'s> = (&'s Path, Range<usize>);
type Places<'s> = HashSet<Place<'s>>;

struct SuiteCode<'s> {
    suite: &'s SuiteToCut<'s>,
    /// Each part with its file. A `parent` is a position in this list.
    parts: Vec<(&'s str, Part<'s>)>,
    /// The positions of the parts that define each name.
    definitions: HashMap<&'s str, Vec<usize>>,
}

pub fn cut(suites: &[SuiteToCut]) -> Vec<Files> {
    let all: Vec<SuiteCode> = suites.iter().map(SuiteCode::of).collect();
    let used_by_withheld: Places = all.iter().flat_map(SuiteCode::used_by_withheld).collect();
    let mut kept = Places::new();
    loop {
        let before = kept.len();
        for code in all.iter().filter(|code| code.suite.stays) {
            let needed = code.needed(&used_by_withheld, &kept);
            kept.extend(needed);
        }
        if kept.len() == before {
            return all.iter().map(|code| code.with_only(&kept)).collect();
        }
    }
}

impl<'s> SuiteCode<'s> {
    fn of(suite: &'s SuiteToCut) -> SuiteCode<'s> {
        let mut code = SuiteCode { suite, parts: Vec::new(), definitions: HashMap::new() };
        for (file, source) in &suite.sources.sources {
            if !suite.modules.contains(file) {
                continue;
            }
            let offset = code.parts.len();
            for mut part in parts_of(file, source, file == suite.root) {
                part.parent = part.parent.map(|parent| parent + offset);
                for name in &part.defines {
                    code.definitions.entry(name).or_default().push(code.parts.len());
                }
                code.parts.push((file, part));
            }
        }
        code
    }

    fn part(&self, at: usize) -> &Part<'s> {
        &self.parts[at].1
    }

    fn place_of(&self, at: usize) -> Place<'s> {
        let (file, part) = &self.parts[at];
        (&self.suite.real_paths[*file], part.bytes.clone())
    }

    fn children(&self, parent: usize) -> impl Iterator<Item = usize> {
        (parent..self.parts.len()).filter(move |&at| self.part(at).parent == Some(parent))
    }

    /// Gives `None` for a part that is no test.
    fn test_stays(&self, at: usize) -> Option<bool> {
        let (file, part) = &self.parts[at];
        part.test.as_ref()?;
        Some(self.suite.tests.get(&(file, part.bytes.start)).copied().unwrap_or(self.suite.stays))
    }

    fn is_withheld_test(&self, name: &str) -> bool {
        let is_withheld = |&at: &usize| self.test_stays(at) == Some(false);
        self.definitions.get(name).is_some_and(|parts| parts.iter().all(is_withheld))
    }

    fn used_by_withheld(&self) -> Places<'s> {
        let withheld = (0..self.parts.len()).filter(|&at| self.test_stays(at) == Some(false));
        self.reach(withheld.collect(), |at| self.part(at).is_used_by_tools)
    }

    /// The open tests, whatever no withheld test uses, and all that those need.
    fn needed(&self, used_by_withheld: &Places, kept: &Places) -> Places<'s> {
        let is_free = |at: usize| {
            self.suite.never_withheld.contains(self.parts[at].0)
                || !used_by_withheld.contains(&self.place_of(at))
        };
        let is_root = |&at: &usize| {
            let Part { parent, shape, is_used_by_tools, .. } = self.part(at);
            let stands_alone = parent.is_none() || *shape == Shape::ImportedName;
            self.test_stays(at).unwrap_or_else(|| {
                (stands_alone && (is_free(at) || *is_used_by_tools))
                    || kept.contains(&self.place_of(at))
                    || self.inherits_open_test(at)
            })
        };
        let roots = (0..self.parts.len()).filter(is_root).collect();
        self.reach(roots, |at| is_free(at) || self.part(at).is_used_by_tools)
    }

    fn inherits_open_test(&self, class: usize) -> bool {
        let has_open_test = |base: usize| {
            self.children(base).any(|member| self.test_stays(member) == Some(true))
                || self.inherits_open_test(base)
        };
        // A base is defined earlier, or in another file, which may be anywhere in the list.
        let (file, part) = &self.parts[class];
        part.shape == Shape::Class
            && self.named_by(class).any(|base| {
                if self.parts[base].0 == *file {
                    base < class && has_open_test(base)
                } else {
                    self.children(base).any(|member| self.test_stays(member) == Some(true))
                }
            })
    }

    /// The parts that this one names. No test is among them, since a test stays on its own account.
    fn named_by(&self, at: usize) -> impl Iterator<Item = usize> {
        let definitions = self.part(at).uses.iter().filter_map(|name| self.definitions.get(name));
        definitions.flatten().copied().filter(|&other| self.part(other).test.is_none())
    }

    /// All that these parts lead to. A class leads to each member that `goes_with_class`.
    fn reach(
        &self,
        mut waiting: Vec<usize>,
        goes_with_class: impl Fn(usize) -> bool,
    ) -> Places<'s> {
        let mut reached = BTreeSet::new();
        while let Some(at) = waiting.pop() {
            if !reached.insert(at) {
                continue;
            }
            waiting.extend(self.part(at).parent);
            // To name a member, such as `setUp`, is not to use every class that has one.
            let is_in_reach = |&other: &usize| match self.part(other).parent {
                Some(class) if self.part(class).shape == Shape::Class => reached.contains(&class),
                _ => true,
            };
            waiting.extend(self.named_by(at).filter(is_in_reach));
            if self.part(at).shape == Shape::Class {
                let is_named = |member: usize| {
                    reached.iter().any(|&user| self.named_by(user).any(|named| named == member))
                };
                let members = self.children(at).filter(|&member| self.part(member).test.is_none());
                waiting
                    .extend(members.filter(|&member| goes_with_class(member) || is_named(member)));
            }
        }
        reached.into_iter().map(|at| self.place_of(at)).collect()
    }

    fn with_only(&self, kept: &Places) -> Files {
        let mut files = self.suite.files.clone();
        for (file, source) in &self.suite.sources.sources {
            let mut edits = Vec::new();
            for (at, (of_part, part)) in self.parts.iter().enumerate() {
                if of_part == file && part.parent.is_none() {
                    self.add_edits(at, kept, &mut edits);
                }
            }
            if !edits.is_empty() {
                files.insert(file.clone(), edited(source, edits).into_bytes().into());
            }
        }
        let imported = self.modules_in_use(&files);
        files.retain(|name, _| imported.contains(name) || !self.suite.modules.contains(name));
        files
    }

    /// Adds, in order, the bytes to take out of a part, each with what takes their place.
    fn add_edits(&self, at: usize, kept: &Places, edits: &mut Vec<(Range<usize>, String)>) {
        let is_kept =
            |&at: &usize| kept.contains(&self.place_of(at)) && self.test_stays(at) != Some(false);
        let (file, part) = &self.parts[at];
        let source = &self.suite.sources.sources[*file];
        if !is_kept(&at) {
            return edits.push((part.bytes.clone(), String::new()));
        }
        if part.shape == Shape::Statement && part.test.is_none() {
            // A `main` that called a test which is gone would fail, and show that test's arguments.
            let calls = calls_in(source, part).into_iter();
            let calls = calls.filter(|(name, _)| self.is_withheld_test(name));
            return edits.extend(calls.map(|(_, bytes)| (bytes, "pass".to_owned())));
        }
        let children: Vec<usize> = self.children(at).collect();
        let (Some(&first), Some(&last)) = (children.first(), children.last()) else { return };
        let all_children = self.part(first).bytes.start..self.part(last).bytes.end;
        if children.iter().all(is_kept) && part.shape == Shape::FromImport {
            return;
        }
        match part.shape {
            Shape::FromImport if !children.iter().any(is_kept) => {
                edits.push((part.bytes.clone(), String::new()));
            }
            Shape::FromImport => {
                let names = children.iter().filter(|child| is_kept(child));
                let names: Vec<&str> =
                    names.map(|&at| &source[self.part(at).bytes.clone()]).collect();
                edits.push((all_children, names.join(", ")));
            }
            _ if !children.iter().any(is_kept) => {
                let body = &source[all_children.clone()];
                let indent = &body[..body.len() - body.trim_start_matches([' ', '\t']).len()];
                edits.push((all_children, format!("{indent}    pass")));
            }
            _ => children.into_iter().for_each(|child| self.add_edits(child, kept, edits)),
        }
    }

    /// The root, and each module that is still imported once the `files` have been cut.
    fn modules_in_use(&self, files: &Files) -> BTreeSet<String> {
        let mut waiting = conftests_of(self.suite.root);
        waiting.push(self.suite.root.to_owned());
        let mut used = BTreeSet::new();
        while let Some(name) = waiting.pop() {
            if let Some(bytes) = files.get(&name)
                && used.insert(name.clone())
            {
                waiting.extend(files_imported_by(&name, &text::decode(bytes).text));
            }
        }
        used
    }
}

/// Every line that is left keeps its number.
fn edited(source: &str, edits: Vec<(Range<usize>, String)>) -> String {
    let (mut text, mut end) = (String::new(), 0);
    for (bytes, replacement) in edits {
        let start = bytes.start.max(end);
        text += &source[end..start];
        text += &replacement;
        text += &"\n".repeat(source[start..bytes.end].matches('\n').count());
        end = bytes.end;
    }
    text + &source[end..]
}
