//! Finds the crate in whatever was handed in.

use std::cmp::Reverse;

use super::manifest::Manifest;
use super::outline::{Found, Outline};
use super::{Parsed, Refusal, is_usual_root, join, split};
use crate::common::text::rust;
use crate::spec::Function;

/// How many possible roots are looked into.
const MAX_ROOTS: usize = 100;

pub struct Crate<'a> {
    pub root: &'a str,
    pub manifest: Manifest,
    pub outline: Outline<'a>,
    /// The root of another crate that has some of the work.
    pub passed_over: Option<&'a str>,
    /// How many of the assignment's functions it has, and how many of those are more than a
    /// `todo!()`.
    score: usize,
    written: usize,
}

impl<'a> Parsed<'a> {
    /// The crate in which most of `functions` are written. Of equals, the one furthest out is taken
    /// for the work and the others for backups. A file that Cargo would not build counts only if no
    /// other has any.
    pub fn locate(&self, functions: &[Function]) -> Result<Crate<'_>, Refusal> {
        let (usual, loose) = self.roots();
        let open = |roots: Vec<&'a str>| {
            Vec::from_iter(roots.into_iter().take(MAX_ROOTS).map(|root| self.open(root, functions)))
        };
        let mut crates = open(usual);
        if crates.iter().all(|found| found.score == 0) {
            crates.extend(open(loose));
        }
        // The sort is stable, so within a package the library stays ahead of its programs.
        crates.sort_by_key(Crate::rank);
        let mut crates = crates.into_iter();
        let best = crates.next().ok_or_else(|| {
            Refusal(
                "it has no Rust source file; hand in the crate's folder, with `src/lib.rs` in it"
                    .to_owned(),
            )
        })?;
        let others = Vec::from_iter(crates.filter(|other| other.score > 0));
        if let Some(other) = others.iter().find(|other| best.is_rivalled_by(other)) {
            let (one, other) = (best.root, other.root);
            return Err(Refusal(format!(
                "it is ambiguous which crate to mark: `{one}` and `{other}` both have the \
                 assignment's functions; keep only one"
            )));
        }
        let is_apart = |other: &&Crate| {
            other.written > 0 && other.home() != best.home() && !best.has_file(other.root)
        };
        Ok(Crate { passed_over: others.iter().find(is_apart).map(|other| other.root), ..best })
    }

    /// The files that Cargo would take for a crate's root, and the others that could be one.
    fn roots(&self) -> (Vec<&'a str>, Vec<&'a str>) {
        let manifests = self
            .submission
            .sources
            .keys()
            .filter(|path| split(path).1 == "Cargo.toml")
            .take(MAX_ROOTS);
        let manifests = manifests.filter_map(|path| Manifest::above(self.submission, path));
        let stated = manifests.flat_map(|manifest| Vec::from_iter(manifest.stated_roots()));
        let stated = Vec::from_iter(
            stated
                .filter_map(|path| self.files.get_key_value(path.as_str()))
                .map(|(path, _)| *path),
        );
        let is_accessory = |path: &str| {
            let (folder, name) = split(path);
            name == "build.rs"
                || (name == "main.rs" && split(split(folder).0).1 == "tests")
                || (matches!(split(folder).1, "tests" | "examples" | "benches") && name != "lib.rs")
        };
        let rest =
            self.files.keys().copied().filter(|path| !stated.contains(path) && !is_accessory(path));
        let (usual, loose): (Vec<_>, _) = rest.partition(|path| is_usual_root(path));
        let mut usual = [stated, usual].concat();
        usual.sort_by_key(|path| split(path).1 == "main.rs");
        (usual, loose)
    }

    fn open(&self, root: &'a str, functions: &[Function]) -> Crate<'_> {
        let outline = Outline::new(self, root);
        let found = Vec::from_iter(functions.iter().map(|function| outline.find(function)));
        let is_written = |found: &&Found| match found {
            Found::Defined(module, item) => !item.is_unwritten(outline.source(module.file)),
            found => !matches!(found, Found::Absent),
        };
        let score = found.iter().filter(|found| !matches!(found, Found::Absent)).count();
        let written = found.iter().filter(is_written).count();
        let manifest = Manifest::above(self.submission, root).unwrap_or_default();
        Crate { root, manifest, outline, passed_over: None, score, written }
    }
}

impl<'a> Crate<'a> {
    /// The folder that it was written in.
    pub fn home(&self) -> &str {
        let folder = split(self.root).0;
        match split(folder) {
            _ if self.manifest.stated_roots().any(|root| root == self.root) => {
                &self.manifest.folder
            }
            (above, "src") => above,
            _ => folder,
        }
    }

    /// The files that `cargo test` would build as crates of their own, and a loose test file beside
    /// a loose root.
    pub fn test_roots(&self) -> Vec<&'a str> {
        let sources = &self.outline.submission.sources;
        let home = self.home();
        let tests = join(home, "tests").unwrap_or_default();
        let is_loose = |file: &str, source: &str| {
            let (folder, name) = split(file);
            let is_declared = rust::tokens(&sources[self.root])
                .zip(rust::tokens(&sources[self.root]).skip(1))
                .any(|(a, b)| a.text == "mod" && Some(b.text) == name.strip_suffix(".rs"));
            folder == home
                && split(self.root).0 == home
                && source.contains("#[test]")
                && !is_declared
        };
        let roots = sources.iter().filter(|(file, source)| {
            let (folder, name) = split(file);
            let is_usual = folder == tests
                || (name == "main.rs"
                    && (split(folder).0 == tests || folder == split(self.root).0));
            name.ends_with(".rs") && !self.has_file(file) && (is_usual || is_loose(file, source))
        });
        roots.map(|(file, _)| file.as_str()).take(MAX_ROOTS).collect()
    }

    /// Whether a line is compiled only for tests, if at all.
    pub fn is_test_code(&self, file: &str, line: usize) -> bool {
        let modules = self.outline.modules.iter().filter(|module| module.file == file);
        let mut tests =
            modules.flat_map(|module| module.items).filter(|item| item.is_only_for_tests);
        !self.has_file(file)
            || tests.any(|item| self.outline.submission.lines(file, &item.range).contains(&line))
    }

    pub fn has_file(&self, file: &str) -> bool {
        self.outline.modules.iter().any(|module| module.file == file)
    }

    fn rank(&self) -> (Reverse<[usize; 2]>, usize) {
        (Reverse([self.written, self.score]), self.home().split_terminator('/').count())
    }

    /// Whether there is nothing to choose between this crate and a different one that sorts after
    /// it.
    fn is_rivalled_by(&self, other: &Crate) -> bool {
        let texts = |found: &Crate<'_>| {
            Vec::from_iter(
                found
                    .outline
                    .modules
                    .iter()
                    .map(|module| found.outline.source(module.file).to_owned()),
            )
        };
        let is_own_part = self.outline.modules.iter().any(|module| module.file == other.root)
            || other.outline.modules.iter().any(|module| module.file == self.root);
        let is_usual = split(self.root).1 == "lib.rs"
            || self.manifest.stated_roots().any(|root| root == self.root);
        self.score > 0
            && self.rank() == other.rank()
            && !(is_own_part || (is_usual && self.home() == other.home()))
            && texts(self) != texts(other)
    }
}
