//! The instructor's list of who is in the class, with their groups and extensions.

use std::collections::BTreeMap;
use std::path::Path;

use jiff::Timestamp;

use super::{
    Claimant, Class, Directory, ExtensionColumn, Match, Person, Source, Stray, Student, extensions,
    match_rows,
};
use crate::common::input_error::InputError;
use crate::spec::Spec;

pub struct Roster {
    pub directory: Directory,
    /// For each row, the deadline that its extension gives.
    due: Vec<Option<Timestamp>>,
}

impl Roster {
    /// `extension_column` is the heading that the instructor named, if any.
    pub fn load(
        path: &Path,
        extension_column: Option<&str>,
        spec: &Spec,
    ) -> Result<Roster, InputError> {
        let directory = Directory::load_roster(path)?;
        let column = ExtensionColumn {
            named: extension_column,
            setting: "--extension-column",
            own_names: vec![&spec.title],
            other_names: Vec::new(),
        };
        Ok(Roster { due: extensions::read(&directory, path, &column, spec)?, directory })
    }

    /// Gives out the extensions, gives each group's work to its members, and adds to the class those
    /// who handed in nothing.
    pub fn apply(&self, class: &mut Class) {
        let owners = std::mem::take(&mut class.students);
        let claimants: Vec<_> = owners
            .iter()
            .map(|owner| Claimant {
                person: &owner.person,
                is_from_roster: false,
                handed_in_as: None,
            })
            .collect();
        let matches =
            match_rows(&self.directory, &claimants, class.source, &[class.layout.names()]);
        let mut by_row = BTreeMap::new();
        let mut groups = Vec::new();
        for (mut owner, found) in owners.into_iter().zip(matches.by_claimant) {
            match found {
                Match::Nobody => {
                    owner.notes.push("not matched to a row of the roster".to_owned());
                    class.unattributed.push(owner.person.name.clone());
                    class.students.push(owner);
                }
                Match::Person(row) => {
                    by_row.insert(row, self.matched(owner, row, class.source));
                }
                Match::OneMember(row) => {
                    owner.notes.push(format!(
                        "the upload has their id, but the name `{}`; if this is a group's work, \
                         give the roster a `group` column",
                        owner.person.name
                    ));
                    class.unattributed.push(owner.person.name.clone());
                    by_row.insert(row, self.matched(owner, row, class.source));
                }
                Match::Group { name, rows } => groups.push((owner, name, rows)),
            }
        }
        for (work, name, rows) in groups {
            for row in rows {
                let member = by_row.entry(row).or_insert_with(|| self.student(row));
                member.group = Some(name.clone());
                member.attempts.extend(&work.attempts);
                member.notes.extend(work.notes.iter().cloned());
            }
        }
        for (row, cells) in self.directory.sheet.rows.iter().enumerate() {
            if self.directory.person(cells).is_none() {
                continue;
            }
            let mut student = by_row.remove(&row).unwrap_or_else(|| self.student(row));
            if matches.doubtful.contains(&row) {
                student.doubt = Some(format!(
                    "line {} of the roster cannot be matched with certainty, since names or ids \
                     clash; use the course site's own export as the roster",
                    cells.line
                ));
            }
            class.students.push(student);
        }
        for (line, why) in self.directory.passed_over() {
            let reason = format!("it was not read as a student, since {why}");
            class.strays.push(Stray { name: format!("line {line} of the roster"), reason });
        }
    }

    fn person(&self, row: usize) -> Person {
        self.directory.person(&self.directory.sheet.rows[row]).unwrap_or_default()
    }

    /// The student in a row, with no work as yet.
    fn student(&self, row: usize) -> Student {
        let person = self.person(row);
        self.with_details(Student { person, is_from_roster: true, ..Student::default() }, row)
    }

    /// A student of the download, under the name in their row. A site's own name for them stays if
    /// the roster has only an id or an email.
    fn matched(&self, mut student: Student, row: usize, source: Source) -> Student {
        let listed = self.person(row);
        let has_better_name = source == Source::Folder || !listed.is_nameless();
        if has_better_name && listed.name != student.person.name {
            student.handed_in_as = Some(std::mem::replace(&mut student.person.name, listed.name));
        }
        self.with_details(student, row)
    }

    /// Adds what the roster knows of a student and the download does not.
    fn with_details(&self, mut student: Student, row: usize) -> Student {
        let listed = self.person(row);
        if student.person.id.is_empty() {
            student.person.id.clone_from(&listed.id);
        }
        if student.person.email.is_empty() {
            student.person.email.clone_from(&listed.email);
        }
        let listed_group = self.directory.group(&self.directory.sheet.rows[row]);
        Student {
            due: self.due[row].or(student.due),
            listed: Some(listed),
            listed_group,
            ..student
        }
    }
}
