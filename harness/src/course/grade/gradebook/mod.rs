//! Fills in a copy of the instructor's own gradebook or Moodle worksheet. Only the cells of this
//! assignment change, and of those only the ones that are empty or that `grade` filled.

mod column;

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;

use super::record::{EnteredScores, Record, Row, Status};
use super::spreadsheet;
use crate::common::input_error::InputError;
use crate::common::text::sheet::{decimal, heading};
use crate::common::text::{backticked, count, one_line};
use crate::course::class::{Claimant, Directory, Match, Stray, match_rows};
use crate::submission::FileNames;

const BLANKS_SHOWN: usize = 30;
const EXCUSED: [&str; 2] = ["ex", "excused"];
/// The sites export scores to two decimals.
const ROUNDING: f64 = 0.00501;

pub struct Gradebook {
    pub directory: Directory,
    column: usize,
    /// Whether a score that `grade` did not write is replaced too.
    replaces_scores: bool,
    languages: Vec<&'static FileNames>,
}

impl Gradebook {
    pub fn load(
        path: &Path,
        column: Option<&str>,
        title: &str,
        replaces_scores: bool,
        languages: &[&'static FileNames],
    ) -> Result<Gradebook, InputError> {
        let directory = Directory::load(path, &["grade", "section"])?;
        let column = column::find(&directory, path, column, title)?;
        Ok(Gradebook { directory, column, replaces_scores, languages: languages.to_vec() })
    }

    /// Says where the scores went, on what scale, and how many are missing.
    pub fn describe(&self, record: &Record) -> String {
        let scale = match self.maximum() {
            None => ", unscaled, since it states no maximum".to_owned(),
            Some(_) if self.scale(record) == 1.0 => String::new(),
            Some(maximum) => format!(", scaled to its maximum of {maximum}"),
        };
        let left_out = match record.students.iter().filter(|row| row.score.is_none()).count() {
            0 => String::new(),
            students => format!("; it leaves out {} with no score yet", count(students, "student")),
        };
        let blanks = self.describe_blanks(record);
        format!("the column `{}`{scale}{left_out}{blanks}", one_line(self.heading()))
    }

    /// Names those whose cell is still blank, apart from students whose work has no score yet.
    fn describe_blanks(&self, record: &Record) -> String {
        let with_work = self.students_by_row(record, &mut Vec::new());
        let mut names = Vec::new();
        for (position, row) in self.directory.sheet.rows.iter().enumerate() {
            if !with_work.contains_key(&position) && column::is_blank(row.cell(self.column)) {
                names.extend(self.directory.person(row).map(|person| one_line(&person.name)));
            }
        }
        if names.is_empty() {
            return String::new();
        }
        let mut text = format!(
            "\n  left blank, since no work was matched to the row: {}",
            backticked(names.iter().take(BLANKS_SHOWN), "and")
        );
        if names.len() > BLANKS_SHOWN {
            text += &format!(", and {} more", names.len() - BLANKS_SHOWN);
        }
        if record.students.iter().any(|row| row.status == Status::NoSubmission) {
            text += "\n  to enter 0 for no submission, give an `override` of 0 in marks.csv";
        }
        text
    }

    /// Returns the filled copy. It adds to the record what it entered, and a stray for each score
    /// that it did not. `filled_from` is a record that an earlier version filled a gradebook from,
    /// without listing what it entered.
    pub fn fill(&self, record: &mut Record, filled_from: Option<&Record>) -> Result<Vec<u8>> {
        let sheet = &self.directory.sheet;
        let known = record.gradebook.take().filter(|known| known.column == self.heading());
        let mut entered = BTreeMap::new();
        for (person, scores) in known.into_iter().flat_map(|known| known.scores) {
            entered.insert(person.trim_start_matches('#').to_owned(), scores);
        }
        let mut rows = sheet.rows.clone();
        let mut strays = Vec::new();
        for (position, student) in self.students_by_row(record, &mut strays) {
            let Some(score) = student.score else { continue };
            let row = &mut rows[position];
            let person = self.directory.person(row).unwrap_or_default();
            let id = person.id.trim_start_matches('#');
            let ours = entered.entry(format!("{id} {}", person.name)).or_default();
            if let Some(earlier) = filled_from
                && let Some(old) =
                    earlier.students.iter().find(|old| old.key == *student.earlier_key())
                && let Some(old_score) = old.score
            {
                ours.push(old_score * self.scale(earlier));
            }
            let cell = row.cell(self.column).trim();
            let (score, on_limit) = self.within_limit(score * self.scale(record));
            let (is_entered, on_cell) = self.decide(cell, score, ours);
            let remarks = on_limit.into_iter().chain(on_cell);
            strays.extend(remarks.map(|reason| Stray { name: person.name.clone(), reason }));
            if is_entered {
                row.cells.resize(row.cells.len().max(self.column + 1), String::new());
                row.cells[self.column] = self.show(score);
            }
        }
        entered.retain(|_, scores| !scores.is_empty());
        record.strays.append(&mut strays);
        record.gradebook =
            Some(EnteredScores { column: self.heading().to_owned(), scores: entered });
        let all = sheet.preamble.iter().chain([&sheet.header]).chain(&rows);
        spreadsheet::csv(all.map(|row| row.cells.clone()), sheet.delimiter)
    }

    /// The score to enter, and what to tell the instructor if that is less than was earned. Moodle
    /// passes over a grade that is above its maximum, which would leave the student with none.
    fn within_limit(&self, score: f64) -> (f64, Option<String>) {
        let limit = match self.maximum() {
            Some(limit) if self.directory.worksheet.is_some() && score > limit => limit,
            _ => return (score, None),
        };
        let (earned, entered) = (self.show(score), self.show(limit));
        let remark = format!(
            "the score is {earned}, but Moodle imports no grade above its maximum, so the \
             worksheet gets {entered}; add the rest on the site"
        );
        (limit, (earned != entered).then_some(remark))
    }

    /// Whether `score` goes into a cell, and what to tell the instructor. `ours` are the scores
    /// that were entered there before, and are brought up to date.
    fn decide(&self, cell: &str, score: f64, ours: &mut Vec<f64>) -> (bool, Option<String>) {
        let new = self.show(score);
        if EXCUSED.contains(&&*heading(cell)) {
            let reason = format!("the gradebook says `{cell}`, which was kept; the score is {new}");
            return (false, Some(reason));
        }
        let is_in_cell =
            |score: &f64| decimal(cell).is_some_and(|held| (held - score).abs() < ROUNDING);
        let held = ours.iter().position(is_in_cell);
        let is_foreign = !column::is_blank(cell) && held.is_none() && !is_in_cell(&score);
        if is_foreign && !self.replaces_scores {
            let reason = format!(
                "the gradebook already has {cell}, which was kept; --replace-scores enters {new}"
            );
            return (false, Some(reason));
        }
        // Once the site has a later score of ours, an earlier one there is somebody's choice.
        ours.drain(..held.unwrap_or(0));
        ours.retain(|&old| old != score);
        ours.push(score);
        (true, is_foreign.then(|| format!("the gradebook had {cell}, which was replaced by {new}")))
    }

    /// The student whose score belongs in each row. Those with no clear row become strays.
    fn students_by_row<'r>(
        &self,
        record: &'r Record,
        strays: &mut Vec<Stray>,
    ) -> BTreeMap<usize, &'r Row> {
        let has_nothing = |row: &Row| {
            matches!(row.status, Status::NoSubmission | Status::NotMatched)
                && !row.marks().has_numbers()
        };
        let students: Vec<_> = record.students.iter().filter(|row| !has_nothing(row)).collect();
        let claimants: Vec<_> = students
            .iter()
            .map(|row| Claimant {
                person: &row.person,
                is_from_roster: row.is_from_roster,
                handed_in_as: row.handed_in_as.as_deref(),
            })
            .collect();
        let matches =
            match_rows(&self.directory, &claimants, record.source, &self.languages).by_claimant;
        let mut claims = vec![0; self.directory.sheet.rows.len()];
        for &row in matches.iter().flat_map(Match::rows) {
            claims[row] += 1;
        }
        let mut by_row = BTreeMap::new();
        for (student, found) in students.into_iter().zip(&matches) {
            let clear: Vec<_> = found.rows().iter().filter(|&&row| claims[row] == 1).collect();
            by_row.extend(clear.iter().map(|&&row| (row, student)));
            let reason = match found {
                _ if student.score.is_none() => continue,
                _ if clear.is_empty() => {
                    "no row of the gradebook is clearly theirs; enter the score by hand"
                }
                _ if clear.len() < found.rows().len() => {
                    "a member also has other work, so their row of the gradebook was left as it is"
                }
                Match::OneMember(_) => {
                    "the score went to the one row with this upload's id, which has another name; \
                     if this is a group's work, pass a --roster with a `group` column"
                }
                _ => continue,
            };
            strays.push(Stray { name: student.student.clone(), reason: reason.to_owned() });
        }
        by_row
    }

    fn heading(&self) -> &str {
        self.directory.sheet.header.cell(self.column)
    }

    fn maximum(&self) -> Option<f64> {
        decimal(&column::maximum(&self.directory, self.column)?)
    }

    /// What the record's scores are multiplied by, to be out of the site's maximum.
    fn scale(&self, record: &Record) -> f64 {
        match self.maximum() {
            Some(maximum) if record.max_score > 0.0 => maximum / record.max_score,
            _ => 1.0,
        }
    }

    /// Writes a score with the sheet's own decimal mark.
    fn show(&self, score: f64) -> String {
        let has_comma = match column::maximum(&self.directory, self.column) {
            Some(maximum) if maximum.contains([',', '.']) => maximum.contains(','),
            _ => self.directory.sheet.delimiter == b';',
        };
        let text = spreadsheet::number(Some(score));
        if has_comma { text.replace('.', ",") } else { text }
    }
}
