//! Puts a submission together with the course's starter: the given files are restored, and loose
//! files go where the starter has them.

use std::collections::BTreeSet;

use super::snapshot::is_source;
use super::{Package, Parsed, Submission, is_usual_root, join, path_from, split};
use crate::common::text;
use crate::rust::interface::Interface;
use crate::rust::source::{Cfg, mentions, tokens};

/// The crate that students start from. Its files are named from the folder of its package.
#[derive(Debug, Default)]
pub struct Starter {
    pub files: Submission,
    /// The files that are the course's.
    pub given: BTreeSet<String>,
}

impl Starter {
    /// Lays loose files over the starter. A crate that is whole stays as it is.
    pub fn place_loose_files(&self, handed_in: Submission) -> Submission {
        if self.is_loose(&handed_in) { self.with_loose_files(&handed_in) } else { handed_in }
    }

    /// Puts the given files into the crate that is to be marked, over the student's own copies.
    pub fn restore_given_files(
        &self,
        submission: &mut Submission,
        interface: &Interface,
        cfg: &Cfg,
    ) {
        if self.given.is_empty() {
            return;
        }
        let located = Parsed::new(submission).and_then(|parsed| {
            parsed.locate(interface, cfg).map(|krate| {
                let around = self.package_folder_around(krate.root);
                let package = match around.filter(|folder| *folder != krate.home()) {
                    Some(folder) => &Package::in_folder(submission, folder),
                    None => &krate.package,
                };
                let roots = package.crates().map(|target| target.root.clone());
                (package.folder.clone(), Vec::from_iter(roots))
            })
        });
        if let Ok((home, roots)) = located {
            self.restore_in(submission, &home, roots);
        }
    }

    /// While the given file that declares a module is absent, the module passes for a crate of its
    /// own. If the starter has that module, its path tells where the package really is.
    fn package_folder_around<'p>(&self, root: &'p str) -> Option<&'p str> {
        let modules = self.files.rust_files().filter(|(path, _)| !is_usual_root(path));
        modules.filter_map(|(path, _)| root.strip_suffix(path)).find_map(|before| {
            if before.is_empty() { Some(before) } else { before.strip_suffix('/') }
        })
    }

    /// Whether the files only make a crate together with the starter.
    fn is_loose(&self, handed_in: &Submission) -> bool {
        let sources = Vec::from_iter(handed_in.rust_files().map(|(path, _)| path));
        let is_laid_out = |path: &&str| is_usual_root(path) && split(split(path).0).1 == "src";
        let is_stated = |manifest: &String| {
            let (folder, name) = split(manifest);
            name == "Cargo.toml" && Package::in_folder(handed_in, folder).crates().next().is_some()
        };
        if sources.is_empty()
            || sources.iter().any(is_laid_out)
            || handed_in.sources.keys().any(is_stated)
        {
            return false;
        }
        let has_root = sources.iter().any(|path| is_usual_root(path));
        let has_a_module = sources.iter().any(|path| self.place_of(path).is_some());
        !self.given.is_empty() || (!has_root && has_a_module)
    }

    /// The whole starter, with each of the student's files in its place.
    fn with_loose_files(&self, handed_in: &Submission) -> Submission {
        let mut submission = Submission { notes: handed_in.notes.clone(), ..self.files.clone() };
        let is_lone_file = handed_in.rust_files().count() == 1;
        for (path, bytes) in handed_in.files() {
            let name = split(path).1;
            let place = match self.place_of(path) {
                Some(place) => place.to_owned(),
                None if !path.ends_with(".rs") => name.to_owned(),
                None => match self.only_file_to_write().filter(|_| is_lone_file) {
                    Some(place) => place.to_owned(),
                    None => self.new_place_of(path, bytes),
                },
            };
            submission.insert(place, bytes);
        }
        submission
    }

    /// The starter's file whose path ends most like `path`. Of equals, one that is not given is
    /// taken, and then one under `src`.
    fn place_of(&self, path: &str) -> Option<&str> {
        let shared_names = |place: &str| {
            let pairs = place.rsplit('/').zip(path.rsplit('/'));
            pairs.take_while(|(ours, theirs)| ours.eq_ignore_ascii_case(theirs)).count()
        };
        let places = self.files.files().into_keys().filter(|place| shared_names(place) > 0);
        places.max_by_key(|place| {
            (shared_names(place), !self.given.contains(*place), place.starts_with("src/"))
        })
    }

    /// The file that students are to fill in, if there is only one.
    fn only_file_to_write(&self) -> Option<&str> {
        let sources = self.files.rust_files().map(|(path, _)| path);
        let mut own =
            sources.filter(|path| path.starts_with("src/") && !self.given.contains(*path));
        own.next().filter(|_| own.next().is_none())
    }

    /// Where a Rust file goes that the starter does not have.
    fn new_place_of(&self, path: &str, bytes: &[u8]) -> String {
        let names = Vec::from_iter(path.split('/'));
        if let Some(at) = names.iter().rposition(|name| ["src", "tests"].contains(name)) {
            return names[at..].join("/");
        }
        let name = split(path).1;
        let is_test_file = name.contains("test") && text::lossy(bytes).contains("#[test]");
        format!("{}/{name}", if is_test_file { "tests" } else { "src" })
    }

    /// `roots` are those of the student's package, whose folder is `home`.
    fn restore_in(&self, submission: &mut Submission, home: &str, mut roots: Vec<String>) {
        let starter_files = self.files.files();
        let mut changed = Vec::new();
        for (name, bytes) in starter_files.iter().filter(|(name, _)| self.given.contains(**name)) {
            let Some(path) = join(home, name) else { continue };
            let theirs = submission.files().get(path.as_str()).map(|own| text::decode(own).text);
            if theirs.is_some_and(|theirs| theirs != text::decode(bytes).text) {
                changed.push(path_from(home, &path));
            }
            // The compiler refuses a module that has both `name.rs` and `name/mod.rs`.
            let twin = other_file_of_module(name).filter(|own| !starter_files.contains_key(&**own));
            if let Some(twin) = twin.and_then(|twin| join(home, &twin))
                && let Some(moved) = submission.sources.remove(&twin)
            {
                changed.extend((moved != text::decode(bytes).text).then(|| path_from(home, &path)));
                if is_named_by_a_path(&twin, submission) {
                    submission.insert(twin.clone(), bytes);
                    submission.given.insert(twin);
                }
            }
            submission.insert(path.clone(), bytes);
            submission.given.insert(path);
        }
        if !changed.is_empty() {
            submission.notes.push(format!(
                "the course's own {} was marked in place of your changed copy",
                text::backticked(changed.iter().take(5), "and")
            ));
        }
        // Neither a second copy of the crate nor a `[lib] path` leads round a given root.
        let package = Package::in_folder(&self.files, "");
        let given_roots = package.crates().filter(|target| self.given.contains(&target.root));
        let given_roots = Vec::from_iter(given_roots.filter_map(|own| join(home, &own.root)));
        if package.library.as_ref().is_some_and(|library| self.given.contains(&library.root)) {
            roots.retain(|root| split(root).1 == "main.rs");
        }
        roots.extend(given_roots);
        submission.allowed_roots = Some(roots);
        // A given source may include a data file that only the student has.
        let named = submission.others.iter().filter(|(path, _)| !is_source(path));
        let is_named =
            |path: &str| self.files.rust_files().any(|(_, own)| own.contains(split(path).1));
        let named =
            named.filter(|(path, _)| is_named(path)).map(|(at, own)| (at.clone(), own.to_vec()));
        submission.data.extend(Vec::from_iter(named));
    }
}

/// Whether some `#[path]` seems to name this file, so that the compiler looks nowhere else for it.
fn is_named_by_a_path(file: &str, submission: &Submission) -> bool {
    let names_it = |path: String| path.ends_with(".rs") && file.ends_with(&path);
    let mut sources = submission.rust_files().filter(|(_, source)| mentions(source, "path"));
    sources.any(|(_, source)| tokens(source).filter_map(|token| token.string()).any(names_it))
}

/// Gives `src/list/mod.rs` for `src/list.rs`, and the reverse. The root of a crate has no other.
fn other_file_of_module(file: &str) -> Option<String> {
    match file.strip_suffix("/mod.rs") {
        Some(folder) => Some(format!("{folder}.rs")),
        None if is_usual_root(file) || split(file).0 == "tests" => None,
        None => Some(format!("{}/mod.rs", file.strip_suffix(".rs")?)),
    }
}
