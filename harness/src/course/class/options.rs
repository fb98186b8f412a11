//! Which class to read and how, as `grade` and `similar` are both told.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::{Class, Reading, Roster, Source};
use crate::common::input_error::InputError;
use crate::course::progress::Progress;
use crate::spec::Spec;

pub struct ClassOptions {
    pub path: PathBuf,
    /// The kind of download, if the instructor named it.
    pub source: Option<Source>,
    pub roster: Option<PathBuf>,
    pub extension_column: Option<String>,
}

impl ClassOptions {
    /// The class and any roster, which no results may be written over.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.path].into_iter().chain(&self.roster)
    }

    pub fn load_roster(&self, spec: &Spec, progress: &dyn Progress) -> Result<Option<Roster>> {
        let Some(path) = &self.roster else { return Ok(None) };
        let roster = Roster::load(path, self.extension_column.as_deref(), spec)?;
        if let Some(warning) = &roster.directory.warning {
            progress.warn(warning);
        }
        Ok(Some(roster))
    }

    /// `off_limits` are the instructor's own files, which may be among the students'.
    pub fn open(
        &self,
        spec: &Spec,
        roster: Option<&Roster>,
        mut off_limits: Vec<PathBuf>,
    ) -> Result<Class> {
        off_limits.extend(self.roster.clone());
        let mut class = Class::open(&self.path, &Reading::new(spec, self.source, &off_limits))?;
        refuse_if_empty(&class, &self.path)?;
        if let Some(roster) = roster {
            roster.apply(&mut class);
        }
        Ok(class)
    }
}

pub fn refuse_if_empty(class: &Class, path: &Path) -> Result<()> {
    if class.students.is_empty() {
        let mut help = "it should hold a folder or an archive for each student".to_owned();
        for stray in class.strays.iter().take(5) {
            help += &format!("\n  {}: {}", stray.name, stray.reason);
        }
        bail!(InputError::new(format_args!("{} holds no submissions", path.display()), help));
    }
    Ok(())
}
