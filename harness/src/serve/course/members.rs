//! Who is in the course now, and which stored person each of them is.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use anyhow::{Result, bail};

use super::file::CourseFile;
use crate::common::input_error::InputError;
use crate::course::class::{Directory, Person, names};
use crate::serve::store::people::{self, PersonId};
use crate::serve::store::{Connection, Store};

const LARGEST_ROW_NUMBER: u32 = 9999;

#[derive(Clone)]
pub struct Member {
    pub id: PersonId,
    pub person: Person,
    pub is_staff: bool,
    pub group: Option<String>,
    /// Their position among the roster's rows. Staff need not have one.
    pub row: Option<usize>,
    /// Each email and id by which a proxy may name them, in lower case.
    logins: Vec<String>,
}

pub struct Members {
    pub roster: Directory,
    /// In the roster's order, and then the other staff.
    pub all: Vec<Member>,
    by_id: HashMap<PersonId, usize>,
    by_login: HashMap<String, Vec<usize>>,
    by_group: HashMap<String, Vec<PersonId>>,
}

/// Someone whom the roster or the list of staff names.
struct Listed {
    person: Person,
    row: Option<usize>,
    logins: Vec<String>,
    is_staff: bool,
}

impl Members {
    /// Reads the roster, and records anyone new in the database.
    pub fn load(file: &CourseFile, store: &Store) -> Result<Members> {
        let roster = Directory::load_roster(&file.roster)?;
        let mut listed = students(&roster, &file.roster)?;
        add_staff(&mut listed, file)?;
        let ids = store.write(|db| recognise(db, &listed))?;
        let mut members = Members {
            roster,
            all: Vec::new(),
            by_id: HashMap::new(),
            by_login: HashMap::new(),
            by_group: HashMap::new(),
        };
        for (listed, id) in listed.into_iter().zip(ids) {
            members.add(listed, id);
        }
        Ok(members)
    }

    fn add(&mut self, Listed { person, row, logins, is_staff }: Listed, id: PersonId) {
        let position = self.all.len();
        let group = match row {
            Some(row) if !is_staff => self.roster.group(&self.roster.sheet.rows[row]),
            _ => None,
        };
        if let Some(group) = &group {
            self.by_group.entry(group.clone()).or_default().push(id);
        }
        for login in logins.iter().collect::<HashSet<_>>() {
            self.by_login.entry(login.clone()).or_default().push(position);
        }
        self.by_id.insert(id, position);
        self.all.push(Member { id, person, is_staff, group, row, logins });
    }

    pub fn get(&self, id: PersonId) -> Option<&Member> {
        self.by_id.get(&id).map(|&position| &self.all[position])
    }

    /// The one member who has this email or id.
    pub fn with_login(&self, login: &str) -> Option<&Member> {
        match self.by_login.get(&login.trim().to_lowercase())?[..] {
            [only] => Some(&self.all[only]),
            _ => None,
        }
    }

    /// Everyone who has this email, id or name.
    pub fn called(&self, text: &str) -> Vec<&Member> {
        let text = text.trim().to_lowercase();
        let is_called = |member: &&Member| {
            member.logins.contains(&text) || member.person.name.to_lowercase() == text
        };
        self.all.iter().filter(is_called).collect()
    }

    pub fn students(&self) -> impl Iterator<Item = &Member> {
        self.all.iter().filter(|member| !member.is_staff)
    }

    /// The member, and any others in their group.
    pub fn group_of(&self, member: &Member) -> Vec<PersonId> {
        let group = member.group.as_ref().and_then(|group| self.by_group.get(group));
        group.cloned().unwrap_or_else(|| vec![member.id])
    }
}

/// What tells a person from all others: an email, or else an id, or else a name.
fn identity(person: &Person) -> String {
    if !person.email.is_empty() {
        format!("the email `{}`", person.email.to_lowercase())
    } else if !names::id_key(&person.id).is_empty() {
        format!("the id `{}`", names::id_key(&person.id))
    } else {
        format!("the name `{}`", names::words(&person.name).join(" "))
    }
}

fn students(roster: &Directory, path: &Path) -> Result<Vec<Listed>> {
    let mut listed = Vec::new();
    let mut line_of = HashMap::new();
    for (position, row) in roster.sheet.rows.iter().enumerate() {
        let Some(person) = roster.person(row) else { continue };
        if let Some(earlier) = line_of.insert(identity(&person), row.line) {
            let (path, shared) = (path.display(), identity(&person));
            bail!(InputError::new(
                format_args!("{path}, lines {earlier} and {}: both have {shared}", row.line),
                "remove one row or, if they are two people, give each their own email"
            ));
        }
        listed.push(Listed {
            person,
            row: Some(position),
            logins: with_whole_numbers(roster.logins(row)),
            is_staff: false,
        });
    }
    if listed.is_empty() {
        let help = "give it a row for each student, under headings such as `name,id,email`";
        bail!(InputError::new(format_args!("{} lists nobody", path.display()), help));
    }
    Ok(listed)
}

/// Adds `1001` where a spreadsheet has saved that id as `1001.0`. A lost leading zero is not put back,
/// since `01001` may be someone else.
fn with_whole_numbers(mut logins: Vec<String>) -> Vec<String> {
    let whole = logins.iter().filter_map(|login| login.strip_suffix(".0"));
    let whole: Vec<_> = whole.filter(|id| id.parse::<u64>().is_ok()).map(str::to_owned).collect();
    logins.extend(whole);
    logins
}

/// Staff who are on the roster too are not students.
fn add_staff(listed: &mut Vec<Listed>, file: &CourseFile) -> Result<()> {
    for entry in &file.staff {
        let login = entry.to_lowercase();
        let mut matching = listed.iter_mut().filter(|known| known.logins.contains(&login));
        match (matching.next(), matching.next()) {
            (Some(only), None) => only.is_staff = true,
            (Some(_), Some(_)) => bail!(InputError::new(
                format_args!(
                    "`{entry}` of `staff` stands in two rows of {}",
                    file.roster.display()
                ),
                "name that person by an email that is theirs alone"
            )),
            (None, _) => {
                let mut person = Person { name: entry.clone(), ..Person::default() };
                let field = if entry.contains('@') { &mut person.email } else { &mut person.id };
                field.clone_from(entry);
                listed.push(Listed { person, row: None, logins: vec![login], is_staff: true });
            }
        }
    }
    Ok(())
}

/// Finds each listed person among the stored ones, or adds them. A wrong match would give one
/// student another's work, so anyone in doubt is taken to be new.
fn recognise(db: &Connection, listed: &[Listed]) -> Result<Vec<PersonId>> {
    let mut unclaimed = people::all(db)?;
    let mut found: Vec<Option<(PersonId, Person)>> = vec![None; listed.len()];
    for Evidence { key, is_enough } in EVIDENCE {
        let mut by_key: HashMap<String, Vec<(PersonId, Person)>> = HashMap::new();
        for stored in unclaimed.drain(..) {
            by_key.entry(key(&stored.1)).or_default().push(stored);
        }
        for (Listed { person, .. }, found) in listed.iter().zip(&mut found) {
            if found.is_none()
                && !key(person).is_empty()
                && let Some(candidates) = by_key.get_mut(&key(person))
                && let Some(at) = candidates.iter().position(|(_, old)| is_enough(old, person))
            {
                *found = Some(candidates.remove(at));
            }
        }
        unclaimed.extend(by_key.into_values().flatten());
    }
    let mut ids = Vec::new();
    for (Listed { person, .. }, found) in listed.iter().zip(found) {
        ids.push(match found {
            Some((id, stored)) if stored == *person => id,
            Some((id, stored)) => correct(db, id, &stored, person).map(|()| id)?,
            None => people::add(db, person)?,
        });
    }
    Ok(ids)
}

fn correct(db: &Connection, id: PersonId, old: &Person, new: &Person) -> Result<()> {
    // Their link was sent to the old address, which may be someone else's.
    if !old.email.is_empty() && old.email.to_lowercase() != new.email.to_lowercase() {
        people::renew(db, id)?;
    }
    people::update(db, id, old, new)
}

/// One way to tell that a stored person and a listed one are the same.
struct Evidence {
    /// What they must share. It is empty if the person lacks it.
    key: fn(&Person) -> String,
    /// Takes the stored person first.
    is_enough: fn(&Person, &Person) -> bool,
}

/// The strongest comes first.
const EVIDENCE: [Evidence; 3] = [
    Evidence { key: |person| person.email.to_lowercase(), is_enough: |_, _| true },
    // Ids may be row numbers, which pass to someone else when a row is removed.
    Evidence {
        key: |person| names::id_key(&person.id),
        is_enough: |old, new| {
            let is_nameless = |person: &Person| person.name == person.id;
            is_nameless(old)
                || is_nameless(new)
                || (have_one_name(old, new) && !may_be_successor(old, new))
        },
    },
    Evidence {
        key: |person| names::letters(&person.name),
        is_enough: |old, _| old.id.is_empty() && old.email.is_empty(),
    },
];

/// An id that could be a row number, with another name and another email, is no sign of one person.
fn may_be_successor(old: &Person, new: &Person) -> bool {
    let is_short = old.id.parse::<u32>().is_ok_and(|number| number <= LARGEST_ROW_NUMBER);
    let has_other_email = !old.email.is_empty() && !new.email.is_empty();
    is_short && has_other_email && names::letters(&old.name) != names::letters(&new.name)
}

/// Allows for a corrected letter or two, and for the surname coming first.
fn have_one_name(old: &Person, new: &Person) -> bool {
    let is_typo = strsim::levenshtein(&names::letters(&old.name), &names::letters(&new.name)) <= 2;
    let is_longer =
        names::holds_name(&old.name, &new.name) || names::holds_name(&new.name, &old.name);
    is_longer || (is_typo && names::resembles(&old.name, &new.name))
}
