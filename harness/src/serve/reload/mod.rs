//! Keeps the course in step with the instructor's files. A file that is broken is reported, and its
//! last good version stays in force.

mod last_good;
mod specs;
mod stamp;

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::thread::sleep;
use std::time::Duration;

use anyhow::{Result, bail};

pub use specs::Tools;

use super::course::file::CourseFile;
use super::course::members::Members;
use super::course::version::Version;
use super::course::{Assignment, Course};
use super::store::Store;
use crate::common::input_error::InputError;
use crate::common::parallel::locked;
use crate::common::text::{self, sheet::MAX_SHEET_MB};
use last_good::People;
use specs::Try;
use stamp::Watch;

const POLL: Duration = Duration::from_millis(250);
const COURSE_SUBJECT: &str = "The course's file or its roster";

pub struct Reloader {
    path: PathBuf,
    store: Arc<Store>,
    tools: Tools,
    warn: fn(&str),
    inputs: Mutex<Inputs>,
    pub course: Arc<Mutex<Arc<Course>>>,
}

/// The last good reading of each file.
struct Inputs {
    file: CourseFile,
    members: Arc<Members>,
    /// The bytes that `members` was read from.
    roster: Vec<u8>,
    /// By the assignment's name.
    versions: HashMap<String, Arc<Version>>,
    course_error: Option<String>,
    spec_errors: HashMap<String, String>,
}

/// How the files stood at the start, for the two threads that watch them.
pub struct Watches {
    pub people: Watch,
    pub specs: HashMap<String, Try>,
}

impl Reloader {
    /// The first start on a data folder fails at any mistake. A later one goes on as the server would
    /// have, had it not stopped.
    pub fn start(
        path: &Path,
        store: Arc<Store>,
        tools: Tools,
        warn: fn(&str),
    ) -> Result<(Reloader, Watches)> {
        let (people, loaded) = load_people(path, &store);
        let is_first_start = !last_good::exists(&store)?;
        let (People { file, members, roster }, course_error) = match loaded {
            Ok(loaded) => (loaded, None),
            Err(error) if is_first_start || !error.is::<InputError>() => return Err(error),
            Err(error) => match last_good::people(&store, path) {
                Ok(kept) => (kept, Some(format!("{error:#}"))),
                Err(_) => return Err(error),
            },
        };
        let mut inputs = Inputs {
            file,
            members: Arc::new(members),
            roster,
            versions: HashMap::new(),
            course_error,
            spec_errors: HashMap::new(),
        };
        let mut specs = HashMap::new();
        for settings in inputs.file.assignments.clone() {
            let stored = tools.stored_version(&settings);
            let (tried, version) = tools.try_version(&settings);
            specs.insert(settings.name.clone(), tried);
            match (version, stored) {
                (Err(error), None) if is_first_start => return Err(error),
                (Err(error), Some(stored)) => {
                    inputs.take_version(&settings.name, Ok(stored));
                    inputs.take_version(&settings.name, Err(error));
                }
                (version, _) => inputs.take_version(&settings.name, version),
            }
        }
        let course = inputs.assemble(&store);
        if is_first_start && course.assignments.len() < course.file.assignments.len() {
            let problems: Vec<_> = course.problems.into_values().collect();
            bail!(InputError::rendered(problems.join("\n\n")));
        }
        log_problems(&course, &BTreeMap::new(), warn);
        inputs.keep(&store, &course, warn);
        let course = Arc::new(Mutex::new(Arc::new(course)));
        let reloader =
            Reloader { path: path.to_owned(), store, tools, warn, inputs: inputs.into(), course };
        Ok((reloader, Watches { people, specs }))
    }

    /// Watches the course's file and the roster. A slow build of a spec does not hold this up.
    pub fn watch_people(&self, mut watch: Watch) {
        let mut is_ours_to_retry = false;
        loop {
            sleep(POLL);
            if !watch.has_changed() && !is_ours_to_retry {
                continue;
            }
            let loaded;
            (watch, loaded) = load_people(&self.path, &self.store);
            is_ours_to_retry = loaded.as_ref().is_err_and(|error| !error.is::<InputError>());
            self.update(|inputs| match loaded {
                Ok(People { file, members, roster }) => {
                    (inputs.file, inputs.members, inputs.roster) =
                        (file, Arc::new(members), roster);
                    inputs.course_error = None;
                }
                Err(error) => inputs.course_error = Some(format!("{error:#}")),
            });
        }
    }

    pub fn watch_specs(&self, mut tries: HashMap<String, Try>) {
        loop {
            sleep(POLL);
            let assignments = locked(&self.inputs).file.assignments.clone();
            for settings in assignments {
                if tries.get_mut(&settings.name).is_none_or(|tried| tried.is_outdated(&settings)) {
                    let (tried, version) = self.tools.try_version(&settings);
                    self.update(|inputs| inputs.take_version(&settings.name, version));
                    tries.insert(settings.name, tried);
                }
            }
        }
    }

    fn update(&self, change: impl FnOnce(&mut Inputs)) {
        let mut inputs = locked(&self.inputs);
        change(&mut inputs);
        let earlier = locked(&self.course).clone();
        let course = inputs.assemble(&self.store);
        log_problems(&course, &earlier.problems, self.warn);
        inputs.keep(&self.store, &course, self.warn);
        *locked(&self.course) = Arc::new(course);
    }
}

impl Inputs {
    fn take_version(&mut self, name: &str, version: Result<Version>) {
        match version {
            Ok(version) => {
                self.versions.insert(name.to_owned(), Arc::new(version));
                self.spec_errors.remove(name);
            }
            Err(error) => {
                self.spec_errors.insert(name.to_owned(), format!("{error:#}"));
            }
        }
    }

    /// The course is served even if this fails, as it does on a full disk.
    fn keep(&self, store: &Store, course: &Course, warn: fn(&str)) {
        if let Err(error) = last_good::keep(store, course, &self.roster) {
            warn(&format!("cannot keep a copy of the course's file and its roster: {error:#}"));
        }
    }

    /// An assignment whose extensions cannot be read keeps its last good ones.
    fn assemble(&self, store: &Store) -> Course {
        let Inputs { file, members, .. } = self;
        let mut problems = BTreeMap::new();
        problems.extend(self.course_error.clone().map(|error| (COURSE_SUBJECT.to_owned(), error)));
        let mut assignments = Vec::new();
        for settings in &file.assignments {
            let name = &settings.name;
            if let Some(error) = self.spec_errors.get(name) {
                problems.insert(format!("The spec of `{name}`"), error.clone());
            }
            let Some(version) = self.versions.get(name) else { continue };
            match Assignment::new(settings, version, members, &file.roster, self.names_but(name)) {
                Ok(assignment) => assignments.push(assignment),
                Err(error) => {
                    problems.insert(format!("The extensions for `{name}`"), error.to_string());
                    let Some(mut extensions) = last_good::extensions(store, name) else { continue };
                    // The deadline itself may have moved past some of them.
                    let due = version.spec.deadline.as_ref().map(|known| known.due.timestamp());
                    extensions.retain(|_, extended| due.is_some_and(|due| *extended >= due));
                    let (settings, version) = (settings.clone(), version.clone());
                    assignments.push(Assignment { settings, version, extensions });
                }
            }
        }
        Course { file: file.clone(), members: members.clone(), assignments, problems }
    }

    /// The name and the title of each other assignment.
    fn names_but(&self, name: &str) -> Vec<&str> {
        let mut names = Vec::new();
        for other in self.file.assignments.iter().filter(|other| other.name != name) {
            names.push(other.name.as_str());
            names.extend(self.versions.get(&other.name).map(|version| version.spec.title.as_str()));
        }
        names
    }
}

fn load_people(path: &Path, store: &Store) -> (Watch, Result<People>) {
    let roster = CourseFile::load(path).ok().map(|file| file.roster);
    let watch = Watch::new([path.to_owned()].into_iter().chain(roster).collect());
    let load = || {
        let file = CourseFile::load(path)?;
        // Whatever keeps it from being read is reported by the next line.
        let roster = text::read_bounded(&file.roster, MAX_SHEET_MB).unwrap_or_default();
        let members = Members::load(&file, store)?;
        Ok(People { file, members, roster })
    };
    (watch, load())
}

fn log_problems(course: &Course, known: &BTreeMap<String, String>, warn: fn(&str)) {
    for (subject, problem) in &course.problems {
        if known.get(subject) != Some(problem) {
            warn(&format!("{subject} cannot be used, so any last good version stays:\n{problem}"));
        }
    }
}
