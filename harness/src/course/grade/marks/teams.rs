//! Tells whom a comment or a "done" counts for, when people share work and teams can change.

use std::collections::{BTreeSet, HashMap};

use crate::course::grade::record::Row;

/// Whom a row of the comments, or of what is done, was written for.
pub struct Recipients {
    /// The keys of the student and of their partners at that time, if they are still in the class.
    pub keys: Vec<String>,
    /// Names the row for a message.
    pub place: String,
}

/// Who shares work with whom now.
pub struct Teams<'r> {
    by_key: HashMap<&'r str, &'r Row>,
    members: HashMap<&'r str, Vec<&'r Row>>,
}

impl<'r> Teams<'r> {
    pub fn new(students: &'r [Row]) -> Teams<'r> {
        let mut teams = Teams { by_key: HashMap::new(), members: HashMap::new() };
        for row in students {
            teams.by_key.insert(&row.key, row);
            teams.members.entry(row.team_or_key()).or_default().push(row);
        }
        teams
    }

    /// A run that graded only some students may have none of them.
    pub fn has_any(&self, recipients: &Recipients) -> bool {
        recipients.keys.iter().any(|key| self.by_key.contains_key(key.as_str()))
    }

    /// A mark stays with the `work` that it was given on. Once none of its recipients has that work,
    /// it follows them, but never into a team with anyone else.
    pub fn of(&self, recipients: &Recipients, work: &str) -> BTreeSet<&'r str> {
        let keys = &recipients.keys;
        let rows = || keys.iter().filter_map(|key| self.by_key.get(key.as_str()).copied());
        let with_the_work: BTreeSet<_> =
            rows().filter(|row| row.has_work_labelled(work)).map(Row::team_or_key).collect();
        if !with_the_work.is_empty() {
            return with_the_work;
        }
        let has_nobody_else =
            |team: &&str| self.members[team].iter().all(|member| keys.contains(&member.key));
        rows().map(Row::team_or_key).filter(has_nobody_else).collect()
    }
}

/// The cell `partners`, which has a line such as `Ona Birch [1041]` for each.
pub fn write_partners<'r>(partners: impl Iterator<Item = &'r Row>) -> String {
    let lines: Vec<_> =
        partners.map(|row| format!("{} [{}]", row.student, row.id_in_marks())).collect();
    lines.join("\n")
}

/// Each partner's name and id.
pub fn read_partners(cell: &str) -> impl Iterator<Item = (&str, &str)> {
    cell.lines().filter_map(|line| line.trim().strip_suffix(']')?.rsplit_once(" ["))
}
