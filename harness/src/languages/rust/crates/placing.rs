//! Lays loose files over the starter. The files of one folder are placed as one group.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{FILE_NAMES, Outline, Package, Parsed, all_best, is_usual_root};
use crate::common::path::{ancestors, join, path_from, split};
use crate::common::text;
use crate::languages::rust::Rust;
use crate::languages::rust::source::{Cfg, Kind, SourceFile};
use crate::submission::{Starter, Submission};

struct Placer<'a> {
    starter: &'a Starter,
    starter_files: BTreeMap<&'a str, &'a [u8]>,
    loose_files: BTreeMap<&'a str, &'a [u8]>,
    /// Each place that is taken, with the path of the loose file that went there.
    places: BTreeMap<String, &'a str>,
    result: Submission,
}

impl Starter {
    /// Gives the whole starter, with each of the student's files in its place. A crate that is
    /// whole stays as it is.
    pub(super) fn place_loose_files(&self, mut handed_in: Submission) -> Submission {
        let is_loose = self.is_loose(&handed_in);
        // A whole crate needs only the given files, and the spec refuses one that is too large.
        let mut lost = Vec::new();
        if is_loose || !self.given.is_empty() {
            lost.extend(&self.files.links);
        }
        if is_loose {
            lost.extend(&self.files.too_large);
        }
        if !lost.is_empty() {
            handed_in.notes.push(format!(
                "the starter was read without {}; the instructor should keep no link or very large \
                 file in it",
                text::backticked(lost, "and")
            ));
        }
        if !is_loose {
            return handed_in;
        }
        let (notes, too_large) = (handed_in.notes.clone(), handed_in.too_large.clone());
        let mut placer = Placer {
            starter: self,
            starter_files: self.files.files(),
            loose_files: handed_in.files(),
            places: BTreeMap::new(),
            result: Submission { notes, too_large, ..self.files.clone() },
        };
        let new_files = placer.place_known_files();
        let (sources, data): (Vec<_>, Vec<_>) =
            new_files.into_iter().partition(|path| path.ends_with(".rs"));
        placer.place_new_sources(&sources, handed_in.rust_files().count() == 1);
        placer.place_new_data(&data);
        placer.result
    }

    /// Whether the files only make a crate together with the starter.
    fn is_loose(&self, handed_in: &Submission) -> bool {
        let sources: Vec<&str> = handed_in.rust_files().map(|(path, _)| path).collect();
        let is_laid_out = |path: &&str| is_usual_root(path) && split(split(path).0).1 == "src";
        let has_crate = |folder| Package::in_folder(handed_in, folder).crates().next().is_some();
        if sources.is_empty()
            || sources.iter().any(is_laid_out)
            || handed_in.manifest_folders().any(has_crate)
        {
            return false;
        }
        let has_root = sources.iter().any(|path| is_usual_root(path));
        let is_known = |path: &&str| !named_like(path, self.files.sources.keys()).is_empty();
        !self.given.is_empty() || (!has_root && sources.iter().any(is_known))
    }
}

impl<'a> Placer<'a> {
    /// Places each file whose name the starter has, and returns the others.
    fn place_known_files(&mut self) -> Vec<&'a str> {
        let names: Vec<String> = self.starter_files.keys().map(|&name| name.to_owned()).collect();
        let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
        let mut new_files = Vec::new();
        for &path in self.loose_files.keys() {
            let candidates = named_like(path, names.iter());
            if candidates.is_empty() {
                new_files.push(path);
                continue;
            }
            // The outermost folder comes first: a copy further in is a backup.
            let key = (path.matches('/').count(), split(path).0, path.ends_with(".rs"));
            groups.entry(key).or_default().push((path, candidates));
        }
        for group in groups.values() {
            let shared_folders = self.folders_for_all(group);
            for (path, candidates) in group {
                let rank = |place: &&str| {
                    let of_group = shared_folders.get(split(place).0);
                    let of_file =
                        (self.likeness(path, place), !self.starter.given.contains(*place));
                    (of_group, of_file, place.starts_with("src/"))
                };
                match all_best(candidates.clone(), rank)[..] {
                    [place] => self.put(path, place.to_owned()),
                    ref places => self.result.notes.push(format!(
                        "`{path}` was left out, since it could be {}; hand it in inside its folder",
                        text::backticked(places, "or")
                    )),
                }
            }
        }
        new_files
    }

    /// The starter's folders that have a place for every file of a group, and how alike they are.
    fn folders_for_all<'p>(&self, group: &[(&str, Vec<&'p str>)]) -> BTreeMap<&'p str, usize> {
        let folders = group[0].1.iter().map(|place| split(place).0);
        let scored = folders.filter_map(|folder| {
            let each = group.iter().map(|(path, candidates)| {
                let place = candidates.iter().find(|place| split(place).0 == folder)?;
                Some(self.likeness(path, place))
            });
            Some((folder, each.sum::<Option<usize>>()?))
        });
        scored.collect()
    }

    /// A point for each function and type that both files define, and one more for an exact copy.
    /// Students do not work in a given file, so only a copy is like one.
    fn likeness(&self, path: &str, place: &str) -> usize {
        let theirs = text::decode(self.loose_files[path]).text;
        let ours = text::decode(self.starter_files[place]).text;
        let is_copy = usize::from(theirs == ours);
        if self.starter.given.contains(place) || !place.ends_with(".rs") {
            return is_copy;
        }
        is_copy + defined_names(&theirs).intersection(&defined_names(&ours)).count()
    }

    /// A file that the starter lacks goes where a `mod` asks for it, or else with the other files.
    fn place_new_sources(&mut self, paths: &[&'a str], is_lone_file: bool) {
        let missing = missing_modules(&self.result);
        let moves = self.moves();
        let sources = self.starter_files.keys().copied().filter(|path| path.ends_with(".rs"));
        let to_write: Vec<&str> = sources
            .filter(|path| path.starts_with("src/") && !self.starter.given.contains(*path))
            .collect();
        for &path in paths {
            let (names, name) = (path.split('/').collect::<Vec<_>>(), split(path).1);
            let laid_out = names.iter().rposition(|name| ["src", "tests"].contains(name));
            let has_tests = text::lossy(self.loose_files[path]).contains("#[test]");
            let place = if let [place] = named_like(path, missing.iter())[..] {
                place.to_owned()
            } else if is_lone_file && let [place] = to_write[..] {
                place.to_owned()
            } else if let Some(at) = laid_out {
                names[at..].join("/")
            } else if name.contains("test") && has_tests {
                format!("tests/{name}")
            } else if let [(from, to)] = &moves[..]
                && let Some(place) = join(to, &path_from(from, path))
                && !is_usual_root(path)
            {
                place
            } else {
                format!("src/{name}")
            };
            self.put(path, place);
        }
    }

    /// `include_str!` looks for data from its own file, and a test from the package's folder.
    fn place_new_data(&mut self, paths: &[&str]) {
        let moves = self.moves();
        let mut copies = BTreeMap::new();
        for path in paths {
            let (name, bytes) = (split(path).1.to_owned(), self.loose_files[path]);
            if FILE_NAMES.is_source(path) {
                self.result.insert(&Rust, name, bytes);
                continue;
            }
            let ways = moves.iter().map(|(from, to)| (path_from(from, path), to));
            let places = ways.flat_map(|(way, to)| [join(to, &way), join("", &way)]).flatten();
            let bytes: Arc<[u8]> = bytes.into();
            copies.entry(name).or_insert(bytes.clone());
            copies.extend(places.map(|place| (place, bytes.clone())));
        }
        let files = self.result.files();
        let all = files.keys().copied().chain(copies.keys().map(String::as_str));
        let folders: BTreeSet<&str> = all.flat_map(|path| ancestors(split(path).0)).collect();
        let is_free = |place: &str| {
            !folders.contains(place) && !ancestors(place).any(|outer| files.contains_key(outer))
        };
        let free = copies.iter().filter(|(place, _)| is_free(place));
        let free: Vec<_> = free.map(|(place, bytes)| (place.clone(), bytes.clone())).collect();
        self.result.data.extend(free);
    }

    /// For the starter's Rust files, each folder that one came from, with the folder that it went to.
    fn moves(&self) -> Vec<(&'a str, String)> {
        let sources = self.starter.files.rust_files().map(|(place, _)| place);
        let moves = sources.filter_map(|place| {
            Some((split(self.places.get(place)?).0, split(place).0.to_owned()))
        });
        moves.collect::<BTreeSet<_>>().into_iter().collect()
    }

    fn put(&mut self, path: &'a str, place: String) {
        let first = *self.places.entry(place.clone()).or_insert(path);
        if first == path {
            self.result.insert(&Rust, place, self.loose_files[path]);
        } else if self.loose_files[first] != self.loose_files[path] {
            let note =
                format!("`{first}` was marked as `{place}`, and not `{path}`, which differs");
            self.result.notes.push(note);
        }
    }
}

/// The places whose paths end most like `path`, of those that have its name.
fn named_like<'p>(path: &str, places: impl Iterator<Item = &'p String>) -> Vec<&'p str> {
    let shared_names = |place: &&str| {
        let pairs = place.rsplit('/').zip(path.rsplit('/'));
        pairs.take_while(|(ours, theirs)| ours.eq_ignore_ascii_case(theirs)).count()
    };
    let places = places.map(String::as_str).filter(|place| shared_names(place) > 0);
    all_best(places.collect(), shared_names)
}

/// The functions and types of a file, apart from those in its inner modules, such as tests.
fn defined_names(source: &str) -> BTreeSet<String> {
    let Ok(file) = SourceFile::parse(source) else { return BTreeSet::new() };
    let outer = file.items.iter().filter(|item| item.kind != Kind::Module);
    let items = outer.flat_map(|item| item.with_descendants());
    let named = items.filter(|item| matches!(item.kind, Kind::Function | Kind::Type));
    named.map(|item| item.name.clone()).collect()
}

/// The files that a `mod` item could mean, and that are not there.
fn missing_modules(submission: &Submission) -> BTreeSet<String> {
    let Ok(parsed) = Parsed::new(submission) else { return BTreeSet::new() };
    let roots = parsed.files.keys().filter(|path| is_usual_root(path));
    let outlines = roots.map(|root| Outline::new(&parsed, root, Cfg::default().with_tests()));
    let declared = outlines.flat_map(|outline| outline.declared_files());
    declared.filter(|file| !submission.sources.contains_key(file)).collect()
}
