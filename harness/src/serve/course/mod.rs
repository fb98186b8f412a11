//! The course as it is in force: its settings, its members, and a good version of each assignment.

pub mod file;
pub mod members;
pub mod version;

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::common::input_error::InputError;
use crate::course::class::counting::{group_deadline, is_accepted};
use crate::course::class::{ExtensionColumn, extensions};
use crate::serve::store::people::PersonId;
use crate::spec::Spec;
use file::{AssignmentSettings, CourseFile};
use members::{Member, Members};
use version::Version;

/// It never changes. When a file does, a new one takes its place.
pub struct Course {
    pub file: CourseFile,
    pub members: Arc<Members>,
    pub assignments: Vec<Assignment>,
    /// What is wrong with the instructor's files as they are now, by what it concerns.
    pub problems: BTreeMap<String, String>,
}

#[derive(Clone)]
pub struct Assignment {
    pub settings: AssignmentSettings,
    pub version: Arc<Version>,
    /// The deadline of each student who has an extension.
    pub extensions: HashMap<PersonId, Timestamp>,
}

impl Course {
    pub fn assignment(&self, name: &str) -> Option<&Assignment> {
        self.assignments.iter().find(|assignment| assignment.name() == name)
    }

    /// The assignment's title, with its name if another has the same title.
    pub fn heading_of(&self, assignment: &Assignment) -> String {
        let title = &assignment.spec().title;
        match self.assignments.iter().filter(|other| other.spec().title == *title).count() {
            1 => title.clone(),
            _ => format!("{title} ({})", assignment.name()),
        }
    }

    /// Staff see them all, and a student those that have opened.
    pub fn assignments_for(&self, member: &Member) -> impl Iterator<Item = &Assignment> {
        self.assignments.iter().filter(|assignment| member.is_staff || assignment.has_opened())
    }
}

impl Assignment {
    /// `other_names` are the names and the titles of the course's other assignments.
    pub fn new(
        settings: &AssignmentSettings,
        version: &Arc<Version>,
        members: &Members,
        roster: &Path,
        other_names: Vec<&str>,
    ) -> Result<Assignment, InputError> {
        let spec = &version.spec;
        let without_deadline = spec.deadline.is_none().then_some(extensions::NO_COLUMN);
        let column = ExtensionColumn {
            named: settings.extension_column.as_deref().or(without_deadline),
            setting: "the assignment's `extension_column`",
            own_names: vec![&settings.name, &spec.title],
            other_names,
        };
        let by_row = extensions::read(&members.roster, roster, &column, spec)?;
        let extensions =
            members.students().filter_map(|member| Some((member.id, by_row[member.row?]?)));
        let (settings, version) = (settings.clone(), version.clone());
        Ok(Assignment { settings, version, extensions: extensions.collect() })
    }

    pub fn name(&self) -> &str {
        &self.settings.name
    }

    pub fn spec(&self) -> &Spec {
        &self.version.spec
    }

    pub fn has_opened(&self) -> bool {
        self.settings.opens.as_ref().is_none_or(|opens| opens.timestamp() <= Timestamp::now())
    }

    /// The deadline for those who have no extension.
    pub fn due(&self) -> Option<Timestamp> {
        self.spec().deadline.as_ref().map(|deadline| deadline.due.timestamp())
    }

    /// The deadline for work that these people share.
    pub fn due_for(&self, people: &[PersonId]) -> Option<Timestamp> {
        let extensions = people.iter().filter_map(|person| self.extensions.get(person).copied());
        group_deadline(extensions).or(self.due())
    }

    /// Whether the late policy accepts work that these people hand in at `time`.
    pub fn accepts(&self, people: &[PersonId], time: Timestamp) -> bool {
        let deadline = self.spec().deadline.as_ref().zip(self.due_for(people));
        is_accepted(deadline.map(|(deadline, due)| deadline.judge(time, due)))
    }

    /// Writes a time for people, in the deadline's zone or else in the server's.
    pub fn show_time(&self, time: Timestamp) -> String {
        let deadline = self.spec().deadline.as_ref();
        let zone = deadline.map_or_else(TimeZone::system, |known| known.due.time_zone().clone());
        let local = time.to_zoned_datetime(zone);
        let zone = local.strftime("%Z").to_string();
        let from = if zone.starts_with(['+', '-']) { "UTC" } else { "" };
        format!("{} {from}{zone}", local.strftime("%a %-d %b %Y, %H:%M"))
    }
}
