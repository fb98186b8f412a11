//! Works the marks by hand into each student's score and status.

use std::collections::HashMap;

use super::book::MarkBook;
use super::owners::Students;
use super::remarks::Done;
use super::teams::{Recipients, Teams};
use crate::course::class::Stray;
use crate::course::grade::record::{ByHand, Comment, Marks, Record, Row, Status};
use crate::marking::report::fraction;

/// What markers have said of one student's work, or of a team's.
#[derive(Default)]
struct Said<'a> {
    comments: Vec<&'a Comment>,
    done: Vec<&'a Done>,
}

impl MarkBook {
    /// `earlier` are the rows of the last run, which show what staff saw when they typed a mark.
    pub fn apply(&self, record: &mut Record, earlier: &[Row]) {
        let by_key: HashMap<_, _> = earlier.iter().map(|row| (&row.key, row)).collect();
        let highest = record.max_with_extra_credit();
        let mut strays = [&self.typed.strays[..], &self.remarks.strays, &self.conflicts].concat();
        let said = self.said_by_team(record, &mut strays);
        let typed_on = self.work_when_last_typed();
        for row in &mut record.students {
            row.remove_marks();
            let typed = self.typed.marks(row);
            let mut old = by_key.get(row.earlier_key()).copied();
            if old.is_none() && !typed.is_empty() {
                old = earlier.iter().find(|old| old.person == row.person);
            }
            let by_hand = self.by_hand(
                row,
                old,
                said.get(row.team_or_key()),
                typed_on.get(&row.key).copied(),
            );
            settle(row, by_hand, record.manual.len(), record.max_score);
            if let Some(score) = row.score.filter(|&score| score > highest)
                && row.marks().has_numbers()
            {
                let score = fraction(score, record.max_score);
                let reason = format!("the marks by hand give {score}, which is above the maximum");
                strays.push(Stray { name: row.student.clone(), reason });
            }
        }
        // `merge` finds these again, for the whole class.
        if record.shard.is_none() {
            strays.retain(|stray| !record.strays.contains(stray));
            record.strays_of_marks = strays;
        }
    }

    /// For a record that is not from a new run, and may have marks in it already.
    pub fn apply_again(&self, record: &mut Record) {
        let earlier = record.students.clone();
        self.apply(record, &earlier);
    }

    /// Teams are the record's, since the book may have been loaded before any attempt was chosen. A
    /// row that counts for no team is added to the `strays`.
    fn said_by_team(&self, record: &Record, strays: &mut Vec<Stray>) -> HashMap<String, Said<'_>> {
        let teams = Teams::new(&record.students);
        let mut teams_of = |recipients: &Recipients, work: &str| {
            let found = teams.of(recipients, work);
            if found.is_empty() && teams.has_any(recipients) {
                let reason = "it is on other work than the student now shares with new partners, so \
                              this row does not count; remove it, or empty its `work` to count it for them all";
                strays.push(Stray { name: recipients.place.clone(), reason: reason.to_owned() });
            }
            found
        };
        let mut said: HashMap<String, Said> = HashMap::new();
        for (recipients, comment) in &self.remarks.comments {
            for team in teams_of(recipients, &comment.work) {
                said.entry(team.to_owned()).or_default().comments.push(comment);
            }
        }
        // A row with no item is from before the spec had any.
        let is_of_spec = |done: &Done| done.item.is_empty() == self.items.is_empty();
        for (recipients, done) in self.remarks.done.iter().filter(|(_, done)| is_of_spec(done)) {
            for team in teams_of(recipients, &done.work) {
                said.entry(team.to_owned()).or_default().done.push(done);
            }
        }
        said
    }

    /// For each student whose row of `marks.csv` was last changed or confirmed on the pages, the label
    /// of the work that was shown there.
    fn work_when_last_typed(&self) -> HashMap<&String, &str> {
        let index = Students::new(&self.students);
        let mut labels = HashMap::new();
        for change in &self.journal.changes {
            let Ok(Some(owner)) = index.owner(&change.student, &change.id) else { continue };
            match (&change.work, &change.cell) {
                (Some(label), _) => labels.insert(&owner.key, label.as_str()),
                (None, Some(_)) => labels.remove(&owner.key),
                (None, None) => None,
            };
        }
        labels
    }

    fn by_hand(
        &self,
        row: &Row,
        old: Option<&Row>,
        said: Option<&Said>,
        typed_on: Option<&str>,
    ) -> ByHand {
        let nothing = Said::default();
        let Said { comments, done } = said.unwrap_or(&nothing);
        let typed = self.typed.marks(row);
        let mut marks =
            Marks { comments: comments.iter().copied().cloned().collect(), ..typed.clone() };
        let is_current = |label: &str| row.has_work_labelled(label);
        let (mut confirmed, mut is_outdated) = (Vec::new(), false);
        // With no work, an item that was once done earns nothing.
        let done = if row.raw_score.is_some() { &done[..] } else { &[] };
        for Done { item, work, .. } in done {
            if !marks.done.contains(item) {
                marks.done.push(item.clone());
            }
            if is_current(work) {
                confirmed.push(item.clone());
            } else {
                is_outdated = true;
            }
        }
        for item in &self.items {
            if marks.done.contains(&item.name) && !marks.items.contains_key(&item.name) {
                marks.items.insert(item.name.clone(), marks.by_rubric(item));
                marks.from_rubric.push(item.name.clone());
            }
        }
        let could_count = |comment: &&Comment| {
            comment.points.is_some() && (comment.item.is_empty() || row.raw_score.is_some())
        };
        if confirmed.is_empty() {
            is_outdated |=
                marks.comments.iter().filter(could_count).any(|one| !is_current(&one.work));
        }

        let automatic = row.automatic();
        let given_for = match old.map(|old| (old, &old.by_hand)) {
            _ if typed_on.is_some() => automatic.clone(),
            Some((_, Some(by_hand))) if by_hand.marks.typed() == *typed => {
                by_hand.given_for.clone()
            }
            Some((old, _)) => old.automatic(),
            None => automatic.clone(),
        };
        if typed.has_numbers() {
            is_outdated |= typed_on
                .map_or_else(|| given_for.has_other_work(&automatic), |label| !is_current(label));
        }
        ByHand { marks, automatic, given_for, is_outdated, confirmed }
    }
}

/// Sets the row's status and score. `items` is how many the spec has.
fn settle(row: &mut Row, by_hand: ByHand, items: usize, max_score: f64) {
    let ByHand { marks, automatic, .. } = &by_hand;
    (row.status, row.score) = match (marks.final_score, automatic.score) {
        (Some(score), _) => (Status::Overridden, Some(score)),
        (None, None) => (automatic.status, None),
        (None, Some(_)) if row.has_work_to_mark() && marks.items.len() < items => {
            (Status::AwaitingMarks, None)
        }
        (None, Some(_)) if marks.has_numbers() => {
            (automatic.status, Some(row.total_with(marks, max_score)))
        }
        (None, score) => (automatic.status, score),
    };
    let is_affected = !marks.is_empty() || row.status == Status::AwaitingMarks;
    row.by_hand = is_affected.then_some(by_hand);
}
