//! `index.html`: the whole class on one page.

use anyhow::Result;
use askama::Template;

use super::{document, tone};
use crate::common::text::{count, escape_controls};
use crate::course::chart::{Bin, bins};
use crate::course::grade::insights::{CaseTally, Insights};
use crate::course::grade::record::{Record, Row, Status};
use crate::marking::report::points;

const HARDEST_SHOWN: usize = 12;
const TABLE_SCRIPT: &str = include_str!("../../../../templates/table.js");
const BINS: usize = 10;

#[derive(Template)]
#[template(path = "overview.html")]
struct Overview<'a> {
    record: &'a Record,
    scores: Vec<f64>,
    hardest: Vec<&'a CaseTally>,
}

/// A student's score for one function, section or item.
struct Cell {
    text: String,
    /// What the column is sorted by.
    value: f64,
    tone: &'static str,
    /// The HTML id of that part of the student's page.
    anchor: String,
}

pub fn overview(record: &Record, insights: &Insights) -> Result<String> {
    document(
        &format!("{}: class results", record.title),
        overview_content(record, insights)?,
        TABLE_SCRIPT,
    )
}

/// The overview without the page around it, which must load `table.js`.
pub fn overview_content(record: &Record, insights: &Insights) -> Result<String> {
    let mut hardest = insights.hardest();
    hardest.truncate(HARDEST_SHOWN.max(hardest.iter().filter(|case| case.is_suspect()).count()));
    Ok(Overview { record, scores: record.scores(), hardest }.render()?)
}

impl Overview<'_> {
    /// Full marks have a bar of their own.
    fn bins(&self) -> Vec<Bin> {
        let mut counts = [0; BINS + 1];
        for score in &self.scores {
            counts[((score / self.record.max_score * BINS as f64 + 1e-9) as usize).min(BINS)] += 1;
        }
        bins(&counts, |position| format!("{}%", position * 100 / BINS))
    }

    fn suspects(&self) -> usize {
        self.hardest.iter().filter(|case| case.is_suspect()).count()
    }

    /// The items that are marked by hand come first, so that they are seen without scrolling.
    fn cells(&self, row: &Row) -> Vec<Cell> {
        let items = self.record.manual.iter().map(|item| {
            Cell::new(row.marks().items.get(&item.name), item.points, "marked-by-hand".to_owned())
        });
        let functions = self.record.functions.iter().enumerate().map(|(position, column)| {
            Cell::new(row.functions.get(position), column.max_score, column.anchor())
        });
        items.chain(functions).collect()
    }
}

impl Cell {
    fn new(score: Option<&f64>, full: f64, anchor: String) -> Cell {
        match score {
            Some(&value) => {
                Cell { text: points(value, full), value, tone: tone(value, full), anchor }
            }
            None => Cell { text: String::new(), value: -1.0, tone: "", anchor },
        }
    }
}
