//! Finds the crate in whatever was handed in.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::items::SourceFile;
use super::manifest::Manifest;
use super::outline::{Found, Outline};
use super::{Refusal, Submission, split};
use crate::spec::Function;

/// How many possible roots are looked into.
const MAX_ROOTS: usize = 100;

/// Every Rust file of a submission, split into items.
pub struct Parsed<'a> {
    pub(super) submission: &'a Submission,
    pub(super) files: BTreeMap<&'a str, SourceFile>,
}

pub struct Crate<'a> {
    pub root: &'a str,
    pub manifest: Manifest,
    pub outline: Outline<'a>,
    /// How many of the assignment's functions it has.
    score: usize,
}

impl<'a> Parsed<'a> {
    pub fn new(submission: &'a Submission) -> Result<Parsed<'a>, Refusal> {
        let rust = submission.sources.iter().filter(|(path, _)| path.ends_with(".rs"));
        let files =
            rust.map(|(path, source)| Ok((path.as_str(), SourceFile::parse(path, source)?)));
        Ok(Parsed { submission, files: files.collect::<Result<_, _>>()? })
    }

    /// The crate that has the most of `functions`. A crate inside another that has any is taken for
    /// a backup, and a file that Cargo would not build counts only if no other has any.
    pub fn locate(&self, functions: &[Function]) -> Result<Crate<'_>, Refusal> {
        let (usual, loose) = self.roots();
        let open = |roots: Vec<&'a str>| {
            Vec::from_iter(roots.into_iter().take(MAX_ROOTS).map(|root| self.open(root, functions)))
        };
        let mut crates = open(usual);
        if crates.iter().all(|found| found.score == 0) {
            crates.extend(open(loose));
        }
        let homes = Vec::from_iter(
            crates.iter().filter(|found| found.score > 0).map(|found| found.home().to_owned()),
        );
        let is_inside = |inner: &str, outer: &str| {
            inner != outer && (outer.is_empty() || inner.starts_with(&format!("{outer}/")))
        };
        crates.retain(|found| !homes.iter().any(|home| is_inside(found.home(), home)));
        // The sort is stable, so within a package the library stays ahead of its programs.
        crates.sort_by_key(Crate::rank);
        let mut crates = crates.into_iter();
        let best = crates.next().ok_or_else(|| {
            Refusal(
                "it has no Rust source file; hand in the crate's folder, with `src/lib.rs` in it"
                    .to_owned(),
            )
        })?;
        match crates.find(|other| best.is_rivalled_by(other)) {
            None => Ok(best),
            Some(other) => Err(Refusal(format!(
                "it is ambiguous which crate to mark: `{}` and `{}` both have the assignment's functions; keep only one",
                best.root, other.root
            ))),
        }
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
                || (matches!(split(folder).1, "tests" | "examples" | "benches") && name != "lib.rs")
        };
        let rest =
            self.files.keys().copied().filter(|path| !stated.contains(path) && !is_accessory(path));
        let (usual, loose): (Vec<_>, _) =
            rest.partition(|path| matches!(split(path).1, "lib.rs" | "main.rs"));
        let mut usual = [stated, usual].concat();
        usual.sort_by_key(|path| split(path).1 == "main.rs");
        (usual, loose)
    }

    fn open(&self, root: &'a str, functions: &[Function]) -> Crate<'_> {
        let outline = Outline::new(self, root);
        let has = |function: &&Function| {
            !matches!(
                outline.find(&function.signature.name, function.module.as_deref()),
                Found::Absent
            )
        };
        let score = functions.iter().filter(has).count();
        Crate {
            root,
            manifest: Manifest::above(self.submission, root).unwrap_or_default(),
            outline,
            score,
        }
    }
}

impl Crate<'_> {
    /// The folder that it was written in.
    fn home(&self) -> &str {
        let folder = split(self.root).0;
        match split(folder) {
            _ if self.manifest.stated_roots().any(|root| root == self.root) => {
                &self.manifest.folder
            }
            (above, "src") => above,
            _ => folder,
        }
    }

    fn rank(&self) -> (Reverse<usize>, usize) {
        (Reverse(self.score), self.home().split_terminator('/').count())
    }

    /// Whether there is nothing to choose between this crate and a different one that sorts after it.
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
