//! Follows each student from one run to the next, when their name or their id has changed.

use std::collections::HashMap;

use super::Students;
use crate::common::iter::only;
use crate::course::class::Source;
use crate::course::class::names::{id_key, letters};
use crate::course::grade::record::{Record, Row};

impl Record {
    /// Tells each of the next run's `students` which rows of this record were theirs, and gives
    /// them the names of those rows as aliases.
    pub fn pass_names_to(&self, students: &mut [Row]) {
        let (earlier, index) = (Students::new(&self.students), Students::new(students));
        let mut by_key: HashMap<String, Vec<&Row>> = HashMap::new();
        for old in &self.students {
            if let Some(now) = successor(old, self.source, &earlier, &index) {
                by_key.entry(now.key.clone()).or_default().push(old);
            }
        }
        for row in students {
            let mut old_rows = by_key.remove(&row.key).unwrap_or_default();
            // Unmatched work and a roster's row can turn out to be one student. Two works cannot.
            if old_rows.iter().filter(|old| !old.is_from_roster).count() > 1 {
                old_rows.retain(|old| old.key == row.key);
            }
            old_rows.sort_by_key(|old| old.is_from_roster);
            for old in old_rows {
                row.earlier_keys.push(old.key.clone());
                row.add_alias(&old.student, old.id_in_marks());
                for alias in &old.aliases {
                    row.add_alias(&alias.student, &alias.id);
                }
            }
        }
    }
}

fn successor<'s>(
    old: &Row,
    source: Source,
    earlier: &Students,
    students: &Students<'s>,
) -> Option<&'s Row> {
    let called = |name: &str, id: &str| students.owner(name, id).ok().flatten();
    let (id, email) = (id_key(&old.person.id), &old.person.email);
    let with_email = || earlier.with_email(email).and(students.with_email(email));
    if old.is_known_by_email {
        return with_email()
            .or_else(|| called(&old.student, email))
            .or_else(|| old.aliases.iter().find_map(|alias| called(&alias.student, email)));
    }
    // An id alone is not enough, since a row number passes to someone else when a row is removed.
    let was_named_by_id = source == Source::Folder
        && !letters(&id).is_empty()
        && letters(&old.person.name).contains(&letters(&id));
    called(&old.student, &old.person.id)
        .or_else(|| only(students.all.iter().filter(|row| row.person == old.person)))
        .or_else(with_email)
        .or_else(|| old.aliases.iter().find_map(|alias| called(&alias.student, &alias.id)))
        .or_else(|| {
            only(students.all.iter().filter(|row| was_named_by_id && id_key(&row.person.id) == id))
        })
}
