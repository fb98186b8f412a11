//! Makes a new version of an assignment when its files change.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::stamp::Watch;
use crate::cache;
use crate::serve::course::file::AssignmentSettings;
use crate::serve::course::version::{Current, LoadSpec, Version};
use crate::serve::jobs::{Answer, Question, WorkerProcess};

/// The cure for a failure may lie outside the watched files, so a try is repeated this often.
const RETRY: Duration = Duration::from_secs(20);
const FOLDER: &str = "assignments";

/// What is needed to make versions.
#[derive(Clone)]
pub struct Tools {
    pub data: PathBuf,
    /// marksheet's binary.
    pub program: PathBuf,
    pub load_spec: LoadSpec,
}

/// The last try to make a version of one assignment.
pub struct Try {
    spec: PathBuf,
    allow: Vec<String>,
    watch: Watch,
    failed_at: Option<Instant>,
}

impl Tools {
    fn home(&self, settings: &AssignmentSettings) -> PathBuf {
        self.data.join(FOLDER).join(&settings.name)
    }

    /// The last good version, from before this start. Call it before anything is marked.
    pub fn stored_version(&self, settings: &AssignmentSettings) -> Option<Version> {
        let home = self.home(settings);
        let current = Current::read(&home)?;
        current.remove_other_versions(&home);
        current.open(&home, self.load_spec).ok()
    }

    pub fn try_version(&self, settings: &AssignmentSettings) -> (Try, Result<Version>) {
        let mut watch = Watch::new(vec![settings.spec.clone()]);
        let version = (self.load_spec)(&settings.spec).map_err(Into::into).and_then(|spec| {
            watch = Watch::of_spec(&spec);
            self.make_version(settings, &spec.path, &watch)
        });
        let (spec, allow) = (settings.spec.clone(), settings.allow.clone());
        (Try { spec, allow, watch, failed_at: version.is_err().then(Instant::now) }, version)
    }

    fn make_version(
        &self,
        settings: &AssignmentSettings,
        spec: &Path,
        watch: &Watch,
    ) -> Result<Version> {
        let (home, allow) = (self.home(settings), settings.allow.clone());
        let stamp = format!("{} {allow:?} {}", watch.read, cache::stamp(&self.program));
        if let Some(current) = Current::read(&home)
            && current.stamp == stamp
            && let Ok(version) = current.open(&home, self.load_spec)
        {
            return Ok(version);
        }
        let question = Question::Snapshot { home: home.clone(), allow };
        let Answer::Snapshot { folder, facts } =
            WorkerProcess::start(&self.program, spec)?.ask(&question)?
        else {
            bail!("the worker answered another question")
        };
        let current = Current::new(folder, stamp, facts);
        let version = current.open(&home, self.load_spec)?;
        current.write(&home)?;
        Ok(version)
    }
}

impl Try {
    pub fn is_outdated(&mut self, settings: &AssignmentSettings) -> bool {
        (&self.spec, &self.allow) != (&settings.spec, &settings.allow)
            || self.watch.has_changed()
            || self.failed_at.is_some_and(|time| time.elapsed() > RETRY)
    }
}
