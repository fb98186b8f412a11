//! The `CLASS` that `grade` and `similar` share, with the flags that say how to read it.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;

use super::console::warn;
use crate::common::input_error::InputError;
use crate::course::class::{Class, Reading, Roster, Source};
use crate::spec::Spec;

#[derive(Args)]
pub struct ClassInput {
    /// A folder of students' folders or archives, or a course site's download
    pub class: PathBuf,
    /// What kind of download it is, if it is not recognised rightly
    #[arg(long, value_enum, value_name = "KIND")]
    from: Option<Source>,
    /// A CSV file of who is in the class, with any groups and extensions
    #[arg(long, value_name = "FILE")]
    roster: Option<PathBuf>,
    /// The roster's column of extensions for this assignment, or `none`, if that is not clear
    #[arg(long, value_name = "HEADING", requires = "roster")]
    extension_column: Option<String>,
}

impl ClassInput {
    /// The class and any roster, which no results may be written over.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.class].into_iter().chain(&self.roster)
    }

    pub fn roster(&self, spec: &Spec) -> Result<Option<Roster>> {
        let Some(path) = &self.roster else { return Ok(None) };
        let roster = Roster::load(path, self.extension_column.as_deref(), spec)?;
        roster.directory.warning.iter().for_each(warn);
        Ok(Some(roster))
    }

    /// `off_limits` are the instructor's own files, which may be among the students'.
    pub fn open(
        &self,
        spec: &Spec,
        roster: Option<Roster>,
        mut off_limits: Vec<PathBuf>,
    ) -> Result<Class> {
        off_limits.extend(self.roster.clone());
        let mut class = Class::open(&self.class, &Reading::new(spec, self.from, &off_limits))?;
        refuse_if_empty(&class, &self.class)?;
        roster.inspect(|roster| roster.apply(&mut class));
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
