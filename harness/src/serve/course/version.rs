//! One good version of an assignment, as a copy in the data folder. Marking reads only that copy, so
//! a spec that is half edited or broken changes nothing.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use crate::common::input_error::InputError;
use crate::common::path::relative;
use crate::course::grade::ledger;
use crate::course::publish::{HANDOUT, README, Tree};
use crate::marking::report::Report;
use crate::spec::Spec;

const FORMAT: u32 = 1;
/// In an assignment's folder, beside a folder for each version.
const CURRENT: &str = "current.json";
/// In a version's folder. The first holds the whole spec, and the second what students get.
pub const STAFF_FOLDER: &str = "staff/";
pub const STUDENTS_FOLDER: &str = "students/";
pub const STAFF_SPEC: &str = "staff/spec.toml";
pub const STUDENTS_SPEC: &str = "marksheet.toml";

/// Reads a spec in whichever language it is for.
pub type LoadSpec = fn(&Path) -> Result<Spec, InputError>;

pub struct Version {
    pub folder: PathBuf,
    pub spec: Spec,
    /// What `publish --for students` makes.
    pub published: Tree,
    pub facts: Facts,
}

/// What was learned while the copy was made.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Facts {
    /// A hash of all that decides a report. A new deadline does not change it.
    pub marking_hash: String,
    /// For staff.
    pub warnings: Vec<String>,
    pub reference_failure: Option<String>,
    /// For each exercise, the line of each case in the instructor's own file.
    pub case_lines: Vec<Vec<usize>>,
}

/// The format of [`CURRENT`].
#[derive(Serialize, Deserialize)]
pub struct Current {
    format: u32,
    /// The name of the version's folder, which is a hash of its files.
    folder: String,
    /// The sizes and times of the files that it was made from.
    pub stamp: String,
    facts: Facts,
}

impl Current {
    pub fn new(folder: String, stamp: String, facts: Facts) -> Current {
        Current { format: FORMAT, folder, stamp, facts }
    }

    /// `home` is the assignment's folder in the data folder.
    pub fn read(home: &Path) -> Option<Current> {
        let current: Current = serde_json::from_slice(&fs::read(home.join(CURRENT)).ok()?).ok()?;
        (current.format == FORMAT).then_some(current)
    }

    pub fn write(&self, home: &Path) -> Result<()> {
        ledger::replace(&home.join(CURRENT), &serde_json::to_vec(self)?)
    }

    pub fn open(&self, home: &Path, load_spec: LoadSpec) -> Result<Version> {
        let folder = home.join(&self.folder);
        let files =
            read_all(&folder).with_context(|| format!("cannot read {}", folder.display()))?;
        ensure!(hash(&files) == self.folder, "{} is not as it was written", folder.display());
        let mut published = Tree::default();
        for (name, bytes) in files.0 {
            if let Some(name) = name.strip_prefix(STUDENTS_FOLDER) {
                published.add(name, bytes);
            }
        }
        let spec = load_spec(&folder.join(STAFF_SPEC))?;
        Ok(Version { folder, spec, published, facts: self.facts.clone() })
    }

    /// Call it only while nothing is being marked.
    pub fn remove_other_versions(&self, home: &Path) {
        for entry in home.read_dir().into_iter().flatten().flatten() {
            if entry.file_name() != *self.folder {
                // What cannot be removed only takes up room.
                let _ = fs::remove_dir_all(entry.path());
            }
        }
    }
}

impl Version {
    pub fn handout_name(&self) -> &'static str {
        if self.published.0.contains_key(HANDOUT) { HANDOUT } else { README }
    }

    /// The published files that a draft begins with: all but the handout, the spec and hidden files.
    pub fn starter(&self) -> impl Iterator<Item = (&String, &Vec<u8>)> {
        self.published.0.iter().filter(|(path, _)| {
            ![self.handout_name(), STUDENTS_SPEC].contains(&path.as_str())
                && !self.spec.syntax.is_clutter(path)
        })
    }

    /// The starter's files that marking looks for by name.
    pub fn needed_files(&self) -> Vec<&str> {
        let interface = &self.spec.interface;
        let roots = self.spec.syntax.roots(interface);
        let is_needed =
            |path: &&str| roots.includes(path) || interface.scripts.tests.as_deref() == Some(*path);
        self.starter().map(|(path, _)| path.as_str()).filter(is_needed).collect()
    }

    pub fn is_given(&self, path: &str) -> bool {
        self.spec.starter_files().is_some_and(|starter| starter.given.contains(path))
    }

    /// The copy of the spec is laid out anew, and staff need the lines of the file that they edit.
    pub fn restore_case_lines(&self, report: &mut Report) {
        for (exercise, lines) in report.functions.iter_mut().zip(&self.facts.case_lines) {
            for (case, line) in exercise.cases.iter_mut().zip(lines) {
                case.details.spec_line = case.details.spec_line.and(Some(*line));
            }
        }
    }
}

pub fn hash(tree: &Tree) -> String {
    let mut hasher = blake3::Hasher::new();
    for (name, bytes) in &tree.0 {
        hasher.update(name.as_bytes()).update(blake3::hash(bytes).as_bytes());
    }
    hasher.finalize().to_hex()[..16].to_owned()
}

pub fn read_all(folder: &Path) -> Result<Tree> {
    let mut tree = Tree::default();
    for entry in WalkDir::new(folder) {
        let entry = entry?;
        if entry.file_type().is_file() {
            tree.add(&relative(entry.path(), folder), fs::read(entry.path())?);
        }
    }
    Ok(tree)
}
