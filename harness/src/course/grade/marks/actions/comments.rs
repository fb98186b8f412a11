//! The actions on comments, and on the rubric that they can become entries of.

use super::{Action, Planned, Planner, Refusal, parse_points};
use crate::common::text::place;
use crate::course::grade::marks::book::about;
use crate::course::grade::marks::journal::Change;
use crate::course::grade::marks::remarks::{Entry, MAX_POINTS};
use crate::course::grade::marks::table::{Cells, cells, plain_number};
use crate::course::grade::record::{Comment, Passage};

impl Planner<'_> {
    pub fn comment(&self) -> Planned {
        let (item, points, text) = self.wording()?;
        let after = in_words(item, points, text);
        let old = self.own_comment();
        let is_for_rubric = !self.action.for_rubric.is_empty();
        if old.is_some_and(|old| old.version() == after && (old.entry.is_some() || !is_for_rubric))
        {
            return Ok(Vec::new());
        }
        self.expect("This comment", old.map(Comment::version))?;
        let mut changes = Vec::new();
        let own_points = self.book.comments.number(points);
        let mut content =
            cells([("item", item), ("entry", ""), ("points", &own_points), ("text", text)]);
        if is_for_rubric {
            let edit = self.book.new_entry(item, &self.book.rubric.number(points), text);
            content =
                cells([("item", ""), ("entry", &edit.row["entry"]), ("points", ""), ("text", "")]);
            let (what, after) = ("rubric".to_owned(), after.clone());
            changes.push(Change { what, after, edits: vec![edit], ..Change::default() });
        }
        changes.push(match old {
            Some(old) => {
                let edits = vec![self.book.edit_of(&self.book.comments, &old.id, content)];
                Change {
                    before: old.version(),
                    after,
                    edits,
                    ..self.about_comment(old.passage.as_ref())
                }
            }
            None => self.new_comment(content, after)?,
        });
        Ok(changes)
    }

    fn new_comment(&self, mut content: Cells, after: String) -> Result<Change, Refusal> {
        let id = &self.action.id;
        let is_taken = self.book.comments.find(id).is_some();
        if is_taken
            || id.is_empty()
            || id.len() > 40
            || !id.chars().all(|c| c.is_ascii_alphanumeric())
        {
            return Err(Refusal::Invalid(
                "This comment's id cannot be used. Reload the page.".to_owned(),
            ));
        }
        let passage = self.passage()?;
        if let Some(Passage { file, first_line, last_line, code }) = &passage {
            let (first, last) = (first_line.to_string(), last_line.to_string());
            content.extend(cells([
                ("file", file),
                ("first_line", &first),
                ("last_line", &last),
                ("code", code),
            ]));
        }
        content.extend(self.signature());
        let edits = vec![self.book.edit_of(&self.book.comments, id, content)];
        Ok(Change { after, edits, ..self.about_comment(passage.as_ref()) })
    }

    pub fn delete_comment(&self) -> Planned {
        let Some(old) = self.own_comment() else { return Ok(Vec::new()) };
        self.expect("This comment", Some(old.version()))?;
        Ok(vec![self.removal_of(old)])
    }

    fn removal_of(&self, comment: &Comment) -> Change {
        let edits = vec![self.book.edit_of(&self.book.comments, &comment.id, Cells::new())];
        Change { before: comment.version(), edits, ..self.about_comment(comment.passage.as_ref()) }
    }

    /// `before` is the id of the comment to take back, if the marker saw the entry at these lines.
    pub fn toggle_entry(&self) -> Planned {
        let comments = &self.sitting.student.marks().comments;
        if !self.action.before.is_empty() {
            let given = comments.iter().find(|comment| comment.id == self.action.before);
            if given.is_some_and(|given| given.entry.as_ref() != Some(&self.action.entry)) {
                let message = "Someone else has changed this comment. Look at it as it is now.";
                return Err(Refusal::Stale(message.to_owned()));
            }
            return Ok(given.map(|comment| self.removal_of(comment)).into_iter().collect());
        }
        let (entry, passage) = (self.entry(&self.action.entry)?, self.passage()?);
        if comments
            .iter()
            .any(|given| given.entry.as_ref() == Some(&entry.id) && given.passage == passage)
        {
            return Ok(Vec::new());
        }
        let mut change = self.new_comment(cells([("entry", &entry.id)]), entry.version())?;
        // A row that was added by hand is given its id, which then survives a change of its words.
        let naming = self.book.edit_of(&self.book.rubric, &entry.id, cells([("entry", &entry.id)]));
        if naming.before["entry"].is_empty() {
            change.edits.push(naming);
        }
        Ok(vec![change])
    }

    pub fn change_entry(&self) -> Planned {
        let old = self.entry(&self.action.id)?;
        let (item, points, text) = self.wording()?;
        let after = in_words(item, points.or(Some(0.0)), text);
        if old.version() == after {
            return Ok(Vec::new());
        }
        self.expect("This entry", Some(old.version()))?;
        let content =
            cells([("item", item), ("points", &self.book.rubric.number(points)), ("text", text)]);
        let edits = vec![self.book.edit_of(&self.book.rubric, &old.id, content)];
        Ok(vec![Change {
            what: "rubric".to_owned(),
            before: old.version(),
            after,
            edits,
            ..Change::default()
        }])
    }

    pub fn delete_entry(&self) -> Planned {
        let Ok(old) = self.entry(&self.action.id) else { return Ok(Vec::new()) };
        self.expect("This entry", Some(old.version()))?;
        if self.book.comments.records().any(|(_, cells)| plain_number(&cells["entry"]) == old.id) {
            let message = "Some students have this entry. Take it back from them first, or set its points to 0.";
            return Err(Refusal::Invalid(message.to_owned()));
        }
        let edits = vec![self.book.edit_of(&self.book.rubric, &old.id, Cells::new())];
        Ok(vec![Change {
            what: "rubric".to_owned(),
            before: old.version(),
            edits,
            ..Change::default()
        }])
    }

    fn own_comment(&self) -> Option<&Comment> {
        self.sitting.student.marks().comments.iter().find(|comment| comment.id == self.action.id)
    }

    fn entry(&self, id: &str) -> Result<&Entry, Refusal> {
        let found = self.book.remarks.rubric.iter().find(|entry| entry.id == id);
        found.ok_or_else(|| Refusal::Stale("Someone else has deleted this entry.".to_owned()))
    }

    /// The item, the points and the text of a comment or an entry.
    fn wording(&self) -> Result<(&str, Option<f64>, &str), Refusal> {
        let text = self.action.text.trim();
        if text.is_empty() {
            return Err(Refusal::Invalid("Write what the student should read.".to_owned()));
        }
        Ok((self.item()?, parse_points(&self.action.points, -MAX_POINTS, MAX_POINTS)?, text))
    }

    fn passage(&self) -> Result<Option<Passage>, Refusal> {
        let Action { file, first_line, last_line, .. } = self.action;
        if file.is_empty() {
            return Ok(None);
        }
        let find = || {
            let (first_line, last_line): (usize, usize) =
                (first_line.parse().ok()?, last_line.parse().ok()?);
            let line = |number| self.sitting.sources.line(file, number);
            if first_line > last_line || line(last_line).is_none() {
                return None;
            }
            let code = Passage::quote(line(first_line)?);
            Some(Passage { file: file.clone(), first_line, last_line, code })
        };
        find().map(Some).ok_or_else(|| Refusal::Invalid("This work has no such lines.".to_owned()))
    }

    fn about_comment(&self, passage: Option<&Passage>) -> Change {
        let what = match passage {
            Some(passage) => format!("comment at {}", place(&passage.file, passage.first_line)),
            None => "comment on the whole work".to_owned(),
        };
        Change { what, ..about(self.sitting.student) }
    }
}

impl Entry {
    pub fn version(&self) -> String {
        in_words(&self.item, Some(self.points), &self.text)
    }
}

impl Comment {
    pub fn version(&self) -> String {
        in_words(&self.item, self.points, &self.text)
    }
}

/// As in `design -1: The same logic stands in two places.`
fn in_words(item: &str, points: Option<f64>, text: &str) -> String {
    let points = points.filter(|points| *points != 0.0).map(|points| format!("{points:+}"));
    let label = format!("{item} {}", points.unwrap_or_default());
    if label.trim().is_empty() { text.to_owned() } else { format!("{}: {text}", label.trim()) }
}
