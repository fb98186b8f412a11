//! Tells which rows of a roster or a gradebook each piece of work belongs to, and never guesses.

use std::collections::{BTreeSet, HashMap};

use super::names::{self, holds_name, id_key, name_keys, resembles};
use super::spellings::spellings;
use super::{Directory, Person, Source, worksheet};
use crate::submission::FileNames;

/// Someone to find in the sheet: a student, or a group under whose name work was handed in.
#[derive(Clone, Copy)]
pub struct Claimant<'a> {
    pub person: &'a Person,
    /// The name and id are a roster's, and not the download's.
    pub is_from_roster: bool,
    /// The download's name for them, if `person` has a roster's.
    pub handed_in_as: Option<&'a str>,
}

/// The rows are positions in the sheet.
#[derive(Clone, Debug, PartialEq)]
pub enum Match {
    Nobody,
    Person(usize),
    /// The id is this person's but the name is not, as in a group's upload to Canvas.
    OneMember(usize),
    Group {
        name: String,
        rows: Vec<usize>,
    },
}

pub struct Matches {
    pub by_claimant: Vec<Match>,
    /// Rows that could be some claimant's, but could also not be.
    pub doubtful: BTreeSet<usize>,
}

/// The rows that have each key.
#[derive(Default)]
struct Index(HashMap<String, BTreeSet<usize>>);

struct Matcher<'a> {
    directory: &'a Directory,
    claimants: &'a [Claimant<'a>],
    source: Source,
    /// The person in each row.
    people: Vec<Option<Person>>,
    by_email: Index,
    /// By the ids that the download's site uses.
    by_site_id: Index,
    by_any_id: Index,
    by_name: Index,
    by_word_of_name: Index,
    /// The sheet's ids are known to be of the same kind as the claimants'.
    has_same_ids: bool,
    row_of: Vec<Option<usize>>,
    doubtful: BTreeSet<usize>,
}

/// Matches by email, then by id, then by name, and then by the name of a group. Each step pairs off
/// only what is unique on both sides. A claimant may be named for a file in one of the `languages`.
pub fn match_rows(
    directory: &Directory,
    claimants: &[Claimant],
    source: Source,
    languages: &[&FileNames],
) -> Matches {
    let mut matcher = Matcher::new(directory, claimants, source);
    let labels = claimants.iter().map(|claimant| claimant.label()).collect();
    let spellings = spellings(labels, source, languages);
    let roster_names = claimants.iter().map(|claimant| match claimant.handed_in_as {
        Some(_) => claimant.person.name.as_str(),
        None => "",
    });
    let roster_names: Vec<_> = roster_names.collect();
    for labels in spellings.iter().chain([&roster_names]) {
        matcher.pair_off(labels, Matcher::rows_by_email);
        matcher.pair_off(labels, Matcher::rows_by_id);
        matcher.pair_off(labels, Matcher::rows_by_name);
    }
    let mut by_claimant: Vec<_> =
        (0..claimants.len()).map(|at| matcher.individual_match(at)).collect();
    matcher.match_groups(&spellings, &mut by_claimant);
    let mut doubtful = matcher.doubtful;
    for row in by_claimant.iter().flat_map(Match::rows) {
        doubtful.remove(row);
    }
    Matches { by_claimant, doubtful }
}

impl<'a> Claimant<'a> {
    /// The name that the work came under.
    pub(super) fn label(self) -> &'a str {
        self.handed_in_as.unwrap_or(&self.person.name)
    }
}

impl Match {
    pub fn rows(&self) -> &[usize] {
        match self {
            Match::Nobody => &[],
            Match::Person(row) | Match::OneMember(row) => std::slice::from_ref(row),
            Match::Group { rows, .. } => rows,
        }
    }
}

impl Index {
    fn add(&mut self, keys: Vec<String>, row: usize) {
        for key in keys.into_iter().filter(|key| !key.is_empty()) {
            self.0.entry(key).or_default().insert(row);
        }
    }

    fn rows(&self, keys: impl IntoIterator<Item = String>) -> BTreeSet<usize> {
        keys.into_iter().filter_map(|key| self.0.get(&key)).flatten().copied().collect()
    }
}

impl<'a> Matcher<'a> {
    fn new(directory: &'a Directory, claimants: &'a [Claimant], source: Source) -> Matcher<'a> {
        let rows = &directory.sheet.rows;
        let mut matcher = Matcher {
            directory,
            claimants,
            source,
            people: rows.iter().map(|row| directory.person(row)).collect(),
            by_email: Index::default(),
            by_site_id: Index::default(),
            by_any_id: Index::default(),
            by_name: Index::default(),
            by_word_of_name: Index::default(),
            has_same_ids: directory.is_export_of(source),
            row_of: vec![None; claimants.len()],
            doubtful: BTreeSet::new(),
        };
        for (at, (row, person)) in rows.iter().zip(&matcher.people).enumerate() {
            let Some(person) = person else { continue };
            matcher.by_email.add(directory.emails(row), at);
            matcher.by_site_id.add(directory.ids(row, source), at);
            matcher.by_any_id.add(directory.ids(row, Source::Gradescope), at);
            matcher.by_any_id.add(vec![id_key(&person.id)], at);
            matcher.by_name.add(name_keys(&person.name), at);
            matcher.by_word_of_name.add(names::words(&person.name), at);
        }
        let agrees_in_id_and_name = |Claimant { person, .. }: &Claimant| {
            let rows = matcher.by_site_id.rows([id_key(&person.id)]);
            let mut listed = rows.iter().flat_map(|&row| &matcher.people[row]);
            listed.any(|listed| holds_name(&person.name, &listed.name))
        };
        matcher.has_same_ids |= claimants.iter().any(agrees_in_id_and_name);
        matcher
    }

    /// Gives a row to each claimant who has only one candidate, if nobody else has that candidate.
    fn pair_off(
        &mut self,
        labels: &[&str],
        rows_for: fn(&Self, Claimant, &str) -> BTreeSet<usize>,
    ) {
        let taken: BTreeSet<_> = self.row_of.iter().flatten().copied().collect();
        let unmatched = (0..labels.len()).filter(|&at| self.row_of[at].is_none());
        let candidates: Vec<_> = unmatched
            .map(|at| (at, &rows_for(self, self.claimants[at], labels[at]) - &taken))
            .collect();
        let mut claims = vec![0; self.people.len()];
        for &row in candidates.iter().flat_map(|(_, rows)| rows) {
            claims[row] += 1;
        }
        for (at, rows) in candidates {
            match rows.first() {
                Some(&row) if rows.len() == 1 && claims[row] == 1 => self.row_of[at] = Some(row),
                _ => self.doubtful.extend(rows),
            }
        }
    }

    /// A plain folder's name may be an email, an id or a name.
    fn is_plain(&self, claimant: Claimant) -> bool {
        self.source == Source::Folder && !claimant.is_from_roster
    }

    /// Whether the claimant's id is one that the site gave, and not one that somebody typed.
    fn has_site_id(&self, claimant: Claimant) -> bool {
        !claimant.is_from_roster
            && !matches!(self.source, Source::Folder | Source::Gradescope | Source::Marksheet)
    }

    fn rows_by_email(&self, claimant: Claimant, label: &str) -> BTreeSet<usize> {
        let mut emails = vec![claimant.person.email.to_lowercase()];
        if self.is_plain(claimant) {
            emails.push(label.to_lowercase());
        }
        self.by_email.rows(emails)
    }

    fn rows_by_id(&self, claimant: Claimant, label: &str) -> BTreeSet<usize> {
        let index = if claimant.is_from_roster { &self.by_any_id } else { &self.by_site_id };
        let mut ids = vec![id_key(&claimant.person.id)];
        if self.is_plain(claimant) {
            ids.push(id_key(label));
        }
        let mut rows = index.rows(ids);
        rows.retain(|&row| self.is_id_believable(claimant, label, row));
        // Some Brightspace sites put a username or an id before the name.
        if self.source == Source::Brightspace
            && let Some((id, name)) = claimant.label().split_once(' ')
        {
            let fits = |listed: &Person| listed.is_nameless() || holds_name(name, &listed.name);
            let with_id = self.by_any_id.rows([id_key(id)]).into_iter();
            rows.extend(with_id.filter(|&row| self.people[row].as_ref().is_some_and(fits)));
        }
        rows
    }

    /// An id can match by chance, since it may be of another kind, so the names must not disagree.
    fn is_id_believable(&self, claimant: Claimant, label: &str, row: usize) -> bool {
        let Some(listed) = &self.people[row] else { return false };
        if self.source == Source::Moodle && !claimant.is_from_roster {
            // A group's id looks just like a participant's. In blind marking the name is the word
            // "Participant".
            let hidden = worksheet::participant(&self.directory.sheet.rows[row]);
            return holds_name(label, &listed.name)
                || hidden.is_some_and(|(word, _)| names::letters(word) == names::letters(label));
        }
        let namesakes = self.by_name.rows(name_keys(label));
        if !namesakes.is_empty() {
            return namesakes.contains(&row);
        }
        if self.is_plain(claimant) || claimant.person.is_nameless() || listed.is_nameless() {
            return true;
        }
        let is_anothers_name = !self.by_word_of_name.rows([names::letters(label)]).is_empty();
        let has_other_email = !claimant.person.email.is_empty() && !listed.email.is_empty();
        resembles(label, &listed.name)
            || (self.has_same_ids
                && !claimant.is_from_roster
                && !is_anothers_name
                && !has_other_email)
    }

    fn rows_by_name(&self, claimant: Claimant, label: &str) -> BTreeSet<usize> {
        let person = claimant.person;
        let was_found_on_roster = claimant.handed_in_as.is_some() && !person.id.is_empty();
        let has_sure_id =
            self.has_site_id(claimant) || (self.is_plain(claimant) && was_found_on_roster);
        let is_namesake = |row: usize| {
            let site_ids = self.directory.ids(&self.directory.sheet.rows[row], self.source);
            if has_sure_id && self.has_same_ids && !site_ids.is_empty() {
                return !site_ids.contains(&id_key(&person.id));
            }
            self.people[row].as_ref().is_some_and(|listed| {
                [&person.id, &person.email, &listed.id, &listed.email]
                    .iter()
                    .all(|text| !text.is_empty())
                    && id_key(&person.id) != id_key(&listed.id)
                    && !person.email.eq_ignore_ascii_case(&listed.email)
            })
        };
        self.by_name.rows(name_keys(label)).into_iter().filter(|&row| !is_namesake(row)).collect()
    }

    fn individual_match(&self, at: usize) -> Match {
        let Some(row) = self.row_of[at] else { return Match::Nobody };
        let claimant = self.claimants[at];
        let is_named_otherwise = self.people[row].as_ref().is_some_and(|listed| {
            !listed.is_nameless() && !holds_name(claimant.label(), &listed.name)
        });
        if self.source == Source::Canvas && !claimant.is_from_roster && is_named_otherwise {
            Match::OneMember(row)
        } else {
            Match::Person(row)
        }
    }

    /// Gives the work that is named for a group to all the group's members.
    fn match_groups(&mut self, spellings: &[Vec<&str>], matches: &mut [Match]) {
        let columns = self.directory.group_columns().into_iter();
        let named = columns.map(|column| (column, self.members_named(column, spellings)));
        let count =
            |members: &[BTreeSet<usize>]| members.iter().filter(|rows| !rows.is_empty()).count();
        let Some((column, members)) = named.max_by_key(|(_, members)| count(members)) else {
            return;
        };
        let is_group_work = 2 * count(&members) > matches.len();
        let group_of = |row: &usize| self.directory.sheet.rows[*row].cell(column).trim();
        for (found, rows) in matches.iter_mut().zip(&members) {
            let Some(name) = rows.first().map(group_of) else { continue };
            // `Team 1-1` and `Team 11` have the same letters, and two groups can share a name.
            let is_one_group =
                rows.iter().all(|row| names::words(group_of(row)) == names::words(name))
                    && members.iter().filter(|other| *other == rows).count() == 1;
            let is_clear = match *found {
                Match::Person(row) if !is_group_work || *rows == BTreeSet::from([row]) => continue,
                Match::Person(_) => false,
                Match::OneMember(row) => rows.contains(&row),
                _ => true,
            };
            if is_one_group && is_clear {
                *found =
                    Match::Group { name: name.to_owned(), rows: rows.iter().copied().collect() };
            } else {
                self.doubtful.extend(rows.iter().chain(found.rows()));
                *found = Match::Nobody;
            }
        }
    }

    /// For each claimant, the rows that have the claimant's name in this column.
    fn members_named(&self, column: usize, spellings: &[Vec<&str>]) -> Vec<BTreeSet<usize>> {
        let mut by_group = Index::default();
        for (at, row) in self.directory.sheet.rows.iter().enumerate() {
            if self.people[at].is_some() {
                by_group.add(vec![names::letters(row.cell(column))], at);
            }
        }
        let members = |(at, claimant): (usize, &Claimant)| {
            if claimant.is_from_roster {
                return BTreeSet::new();
            }
            let mut named =
                spellings.iter().map(|labels| by_group.rows([names::letters(labels[at])]));
            named.find(|rows| !rows.is_empty()).unwrap_or_default()
        };
        self.claimants.iter().enumerate().map(members).collect()
    }
}
