//! Reads the rows of the three tables that the marking pages write: the rubric, the comments, and
//! which items are done.

use super::owners::Students;
use super::table::{Cells, Table, plain_number};
use super::teams::{Recipients, read_partners};
use crate::common::input_error::InputError;
use crate::common::text::sheet::{self, decimal, heading};
use crate::common::text::{one_line, shorten};
use crate::course::class::Stray;
use crate::course::grade::record::{Comment, Passage};
use crate::marking::report::ManualReport;

pub const RUBRIC: &str = "rubric.csv";
pub const COMMENTS: &str = "comments.csv";
pub const DONE: &str = "done.csv";
/// The first column of each tells its rows apart.
pub const RUBRIC_HEADINGS: [&str; 4] = ["entry", "item", "points", "text"];
pub const COMMENTS_HEADINGS: [&str; 14] = [
    "comment",
    "student",
    "id",
    "item",
    "entry",
    "points",
    "text",
    "file",
    "first_line",
    "last_line",
    "code",
    "work",
    "marker",
    "partners",
];
pub const DONE_HEADINGS: [&str; 7] = ["row", "student", "id", "item", "work", "marker", "partners"];
pub const MAX_POINTS: f64 = 1e9;

/// A comment that can be given again and again.
#[derive(Clone)]
pub struct Entry {
    pub id: String,
    /// Empty if its points belong to no `[[manual]]` item.
    pub item: String,
    pub points: f64,
    pub text: String,
}

/// A marker has finished with one item of one student.
#[derive(Clone)]
pub struct Done {
    pub id: String,
    /// Empty if the spec has no items.
    pub item: String,
    /// The label of the work that they marked.
    pub work: String,
}

#[derive(Default)]
pub struct Remarks {
    pub rubric: Vec<Entry>,
    pub comments: Vec<(Recipients, Comment)>,
    pub done: Vec<(Recipients, Done)>,
    /// The rows that count for nobody.
    pub strays: Vec<Stray>,
}

/// One row, while it is read.
struct Line<'a> {
    table: &'a Table,
    row: &'a sheet::Row,
    cells: Cells,
}

/// Why a row is not used.
enum Unused {
    Mistake(InputError),
    /// It may be right, and only of another class or spec.
    Stray(&'static str),
}

pub struct Reader<'a> {
    pub items: &'a [ManualReport],
    pub students: &'a Students<'a>,
}

impl Reader<'_> {
    pub fn read(&self, [rubric, comments, done]: [&Table; 3]) -> Result<Remarks, Vec<InputError>> {
        let mut remarks = Remarks::default();
        let mut mistakes = Vec::new();
        let strays = &mut remarks.strays;
        let entries = read_rows(rubric, strays, &mut mistakes, |line| self.entry(line));
        remarks.comments =
            read_rows(comments, strays, &mut mistakes, |line| self.comment(line, &entries));
        remarks.done = read_rows(done, strays, &mut mistakes, |line| self.done(line));
        remarks.rubric = entries;
        if mistakes.is_empty() { Ok(remarks) } else { Err(mistakes) }
    }

    fn entry(&self, line: &Line) -> Result<Entry, Unused> {
        let (item, points) = (self.item(line)?, line.points()?.unwrap_or(0.0));
        Ok(Entry { id: line.id(), item, points, text: line.cells["text"].clone() })
    }

    fn comment(&self, line: &Line, rubric: &[Entry]) -> Result<(Recipients, Comment), Unused> {
        let cell = |name: &str| line.cells[name].clone();
        let mut comment = Comment {
            id: line.id(),
            item: String::new(),
            entry: None,
            points: line.points()?,
            text: cell("text"),
            passage: line.passage()?,
            work: cell("work"),
            marker: cell("marker"),
        };
        if cell("entry").is_empty() {
            comment.item = self.item(line)?;
        } else {
            if let Some(filled) = ["points", "text"].into_iter().find(|name| !cell(name).is_empty())
            {
                let help = "empty it and change the entry in rubric.csv, or empty `entry`";
                return Err(line.mistake(filled, "cannot count beside an `entry`", help));
            }
            let entry = rubric.iter().find(|entry| entry.id == plain_number(&line.cells["entry"]));
            let Entry { id, item, points, text } = entry
                .ok_or(Unused::Stray("its entry is not in rubric.csv, or does not count there"))?
                .clone();
            comment = Comment { entry: Some(id), item, points: Some(points), text, ..comment };
        }
        Ok((self.recipients(line)?, comment))
    }

    fn done(&self, line: &Line) -> Result<(Recipients, Done), Unused> {
        let done = Done { id: line.id(), item: self.item(line)?, work: line.cells["work"].clone() };
        Ok((self.recipients(line)?, done))
    }

    /// The item's name as the spec spells it.
    fn item(&self, line: &Line) -> Result<String, Unused> {
        let written = &line.cells["item"];
        match self.items.iter().find(|item| heading(&item.name) == heading(written)) {
            Some(item) => Ok(item.name.clone()),
            None if written.is_empty() => Ok(String::new()),
            None => Err(Unused::Stray(
                "the spec has no `[[manual]]` item of this name; if you renamed one, rename it here too",
            )),
        }
    }

    fn recipients(&self, line: &Line) -> Result<Recipients, Unused> {
        let Ok(student) = self.students.owner(&line.cells["student"], &line.cells["id"]) else {
            let help = "if one column was sorted without the others, undo that";
            return Err(line.mistake("id", "is another student's", help));
        };
        let partners = read_partners(&line.cells["partners"])
            .filter_map(|(name, id)| self.students.owner(name, id).ok().flatten());
        let keys: Vec<_> = student.into_iter().chain(partners).map(|row| row.key.clone()).collect();
        if keys.is_empty() {
            return Err(Unused::Stray("no student of this class has this name and id"));
        }
        Ok(Recipients { keys, place: line.place() })
    }
}

fn read_rows<T>(
    table: &Table,
    strays: &mut Vec<Stray>,
    mistakes: &mut Vec<InputError>,
    read: impl Fn(&Line) -> Result<T, Unused>,
) -> Vec<T> {
    let mut all = Vec::new();
    let mut ids = std::collections::HashSet::new();
    for (row, cells) in table.records() {
        let line = Line { table, row, cells };
        let result = if table.overflows(row) {
            Err(Unused::Mistake(InputError::new(
                format_args!("{} has more cells than there are columns for", line.place()),
                "put a cell that holds a comma in quotation marks, and give a column of your own a heading",
            )))
        } else if ids.insert(line.id()) {
            read(&line)
        } else {
            Err(Unused::Mistake(InputError::new(
                format_args!("{} cannot be told from an earlier row", line.place()),
                format_args!("give each row its own `{}`, or remove the copy", table.key_heading()),
            )))
        };
        match result {
            Ok(value) => all.push(value),
            Err(Unused::Mistake(mistake)) => mistakes.push(mistake),
            Err(Unused::Stray(why)) => {
                strays.push(Stray {
                    name: line.place(),
                    reason: format!("{why}, so this row does not count"),
                });
            }
        }
    }
    all
}

impl Line<'_> {
    fn id(&self) -> String {
        self.table.id_of(&self.cells)
    }

    fn points(&self) -> Result<Option<f64>, Unused> {
        match decimal(&self.cells["points"]) {
            Some(points) if points.abs() <= MAX_POINTS => Ok(Some(points + 0.0)),
            None if self.cells["points"].is_empty() => Ok(None),
            _ => Err(self.mistake(
                "points",
                "is not a number of points",
                "write one such as `-1` or `0.5`",
            )),
        }
    }

    fn passage(&self) -> Result<Option<Passage>, Unused> {
        if self.cells["file"].is_empty() {
            return Ok(None);
        }
        let number = |name: &'static str| match plain_number(&self.cells[name]).parse() {
            Ok(line @ 1..) => Ok(line),
            _ => {
                Err(self.mistake(name, "is not the number of a line", "write one, or empty `file`"))
            }
        };
        let first_line = number("first_line")?;
        let last_line =
            if self.cells["last_line"].is_empty() { first_line } else { number("last_line")? };
        let (file, code) = (self.cells["file"].clone(), self.cells["code"].clone());
        Ok(Some(Passage { file, first_line, last_line: last_line.max(first_line), code }))
    }

    fn place(&self) -> String {
        format!("{}, row {}", self.table.name(), self.row.number)
    }

    fn mistake(&self, column: &str, problem: &str, help: &str) -> Unused {
        let text = one_line(&shorten(&self.cells[column], 0, 60).text);
        Unused::Mistake(InputError::new(
            format_args!("{}, column `{column}`: `{text}` {problem}", self.place()),
            help,
        ))
    }
}
