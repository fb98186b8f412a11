//! The `[SPEC] [DIR]` that `mark`, `check` and `run` share.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;

use super::console::warn_of_each;
use crate::common::input_error::InputError;
use crate::languages::{self, Language};
use crate::spec::Spec;
use crate::submission::{FileNames, is_archive};

pub const DEFAULT_SPEC: &str = "marksheet.toml";

#[derive(Args)]
pub struct Places {
    /// The assignment's spec [default: marksheet.toml]
    spec: Option<PathBuf>,
    /// The work's folder, an archive of it, or a lone file of code [default: .]
    dir: Option<PathBuf>,
}

/// An assignment, and the place of the work to mark.
pub struct Opened {
    pub language: &'static dyn Language,
    pub spec: Spec,
    pub dir: PathBuf,
}

impl Places {
    /// Takes the last argument if it is a word that is no place. It names no file, or else it
    /// stands alone and names a folder that has no spec, such as `tests`.
    pub fn take_word(&mut self) -> Option<String> {
        let is_alone = self.dir.is_none();
        let last = if is_alone { &mut self.spec } else { &mut self.dir };
        let word = last.take_if(|word| {
            let lacks_spec = is_alone && word.is_dir() && !word.join(DEFAULT_SPEC).exists();
            (lacks_spec || !word.exists())
                && word.file_name().is_some()
                && word.extension().is_none()
                && word.components().count() == 1
        });
        word.map(|word| word.to_string_lossy().into_owned())
    }

    /// The assignment's language, even if its spec cannot be used.
    pub fn language(&self) -> &'static dyn Language {
        let spec = self.find().map(|(spec, _)| spec_at(&spec));
        languages::choose(&spec.unwrap_or_default())
    }

    /// The spec and the work, with the defaults filled in.
    fn find(&self) -> Result<(PathBuf, PathBuf)> {
        Ok(match (self.spec.clone(), self.dir.clone()) {
            (Some(spec), Some(dir)) => (spec, dir),
            // A folder alone is a project with its spec inside.
            (Some(dir), None) if dir.is_dir() => (dir.join(DEFAULT_SPEC), dir),
            (Some(word), None)
                if is_work(&word) || word.extension().is_none() && !word.exists() =>
            {
                bail!(InputError::new(
                    format_args!("`{}` is not a spec or a folder", word.display()),
                    "in the assignment's folder, name nothing; `mark --only NAME` marks one \
                     function"
                ))
            }
            (Some(spec), None) => (spec, ".".into()),
            (None, _) => match assignment_around() {
                Some(dir) => (dir.join(DEFAULT_SPEC), dir),
                None => bail!(no_assignment()),
            },
        })
    }

    pub fn open(&self) -> Result<Opened> {
        let (spec, dir) = self.find()?;
        let (language, spec) = load_spec(spec.strip_prefix(".").unwrap_or(&spec))?;
        if !(dir.is_dir() || dir.is_file() && is_work(&dir)) {
            let FileNames { ending, project, .. } = language.names();
            let problem = if dir.exists() {
                &format!("is not a folder, an archive or a {ending} file")
            } else {
                "does not exist"
            };
            bail!(InputError::new(
                format_args!("{} {problem}", dir.display()),
                format_args!("name the folder that holds the {project}")
            ));
        }
        Ok(Opened { language, spec, dir })
    }
}

fn is_work(file: &Path) -> bool {
    let name = file.to_string_lossy().to_lowercase();
    languages::ALL.iter().any(|language| language.names().is_code(&name)) || is_archive(&name)
}

/// The current folder if it has a spec, or else the nearest project above it that has one.
pub fn assignment_around() -> Option<PathBuf> {
    if Path::new(DEFAULT_SPEC).exists() {
        return Some(".".into());
    }
    let here = std::env::current_dir().ok()?;
    let is_assignment = |folder: &&Path| languages::is_beside_work(&folder.join(DEFAULT_SPEC));
    here.ancestors().find(is_assignment).map(Path::to_owned)
}

/// The language of the assignment that the current folder is in, if it is in one.
pub fn language_around() -> Option<&'static dyn Language> {
    assignment_around().map(|dir| languages::choose(&dir.join(DEFAULT_SPEC)))
}

fn no_assignment() -> InputError {
    let folders = Path::new(".").read_dir().into_iter().flatten().flatten();
    let inner = folders.filter(|folder| folder.path().join(DEFAULT_SPEC).is_file());
    let help = match inner.map(|folder| folder.file_name()).min() {
        Some(name) => format!("go to the assignment's folder, such as `{}`", name.display()),
        None => {
            let project = languages::of_work(Path::new(".")).names().project;
            format!("go to the assignment's folder, or name a spec and a {project}")
        }
    };
    InputError::new(format_args!("there is no {DEFAULT_SPEC} in this folder"), help)
}

/// An assignment's folder stands for the spec in it.
fn spec_at(path: &Path) -> PathBuf {
    let inside = path.join(DEFAULT_SPEC);
    if inside.is_file() { inside } else { path.to_owned() }
}

pub fn load_spec(path: &Path) -> Result<(&'static dyn Language, Spec)> {
    let path = &spec_at(path);
    let language = languages::choose(path);
    let spec = Spec::load(path, language)?;
    warn_of_each(&spec.warnings);
    Ok((language, spec))
}

/// Whether the spec is the folder's own, as it is in a starter that a student was given.
pub fn is_starter(dir: &Path, spec: &Spec) -> bool {
    dir.join(DEFAULT_SPEC)
        .canonicalize()
        .is_ok_and(|inside| spec.path.canonicalize().is_ok_and(|used| used == inside))
}
