//! The marks that staff gave one student, and how they make up a score.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::common::text::{escape_controls, place, shorten};
use crate::course::grade::work::Sources;
use crate::marking::report::{ManualReport, rounded};

const CODE_QUOTED: usize = 200;

/// One row of `marks.csv`, with what the marking pages add to it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Marks {
    /// By the name of the `[[manual]]` item. An item that is still blank is absent.
    pub items: BTreeMap<String, f64>,
    pub adjustment: Option<f64>,
    #[serde(rename = "override")]
    pub final_score: Option<f64>,
    pub comment: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub comments: Vec<Comment>,
    /// The items that a marker has finished. An empty name stands for a spec that has none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub done: Vec<String>,
    /// The items whose marks come from the comments. The others were typed by hand.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub from_rubric: Vec<String>,
}

/// One that is an entry of the rubric has that entry's item, points and text.
#[serde_with::skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Comment {
    pub id: String,
    /// If this is empty, any points count as an adjustment does.
    pub item: String,
    pub entry: Option<String>,
    pub points: Option<f64>,
    pub text: String,
    /// Absent for a comment on the whole work.
    pub passage: Option<Passage>,
    /// The label of the work that it was written on.
    pub work: String,
    pub marker: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Passage {
    pub file: String,
    pub first_line: usize,
    pub last_line: usize,
    /// The first line's text, which shows whether later work still has it there.
    pub code: String,
}

/// An entry with which the spec starts an item's rubric.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SpecEntry {
    pub item: String,
    pub points: f64,
    pub text: String,
}

impl Passage {
    pub fn quote(line: &str) -> String {
        shorten(&escape_controls(line.trim()), 0, CODE_QUOTED).text
    }

    /// Where it is in these sources. In later work, it follows a first line that has only moved.
    pub fn find_in(&self, sources: &Sources) -> Option<Passage> {
        let lines: Vec<&str> = sources.text(&self.file)?.lines().collect();
        // A row that staff added by hand need not quote the line.
        let starts_at = |number: &usize| {
            let line = number.checked_sub(1).and_then(|index| lines.get(index));
            line.is_some_and(|line| self.code.is_empty() || Passage::quote(line) == self.code)
        };
        let mut first_line = self.first_line;
        if !starts_at(&first_line) {
            let candidates: Vec<usize> = (1..=lines.len()).filter(starts_at).collect();
            let [only] = candidates[..] else { return None };
            first_line = only;
        }
        let last_line = first_line + self.last_line.saturating_sub(self.first_line);
        (last_line <= lines.len()).then(|| Passage { first_line, last_line, ..self.clone() })
    }

    /// As `main.x:3` or `main.x:3–5`.
    pub fn words(&self) -> String {
        let start = place(&self.file, self.first_line);
        if self.last_line > self.first_line {
            format!("{start}–{}", self.last_line)
        } else {
            start
        }
    }
}

impl Comment {
    /// As `-1` or `+0.5`. It is empty if the comment is worth nothing.
    pub fn signed_points(&self) -> String {
        self.points
            .filter(|points| *points != 0.0)
            .map(|points| format!("{points:+}"))
            .unwrap_or_default()
    }
}

impl Marks {
    pub const NONE: &Marks = &Marks {
        items: BTreeMap::new(),
        adjustment: None,
        final_score: None,
        comment: String::new(),
        comments: Vec::new(),
        done: Vec::new(),
        from_rubric: Vec::new(),
    };

    pub fn is_empty(&self) -> bool {
        self == Marks::NONE
    }

    pub fn has_numbers(&self) -> bool {
        !self.items.is_empty() || self.whole_adjustment().is_some() || self.final_score.is_some()
    }

    /// Only what stands in `marks.csv`.
    pub fn typed(&self) -> Marks {
        let mut items = self.items.clone();
        items.retain(|name, _| !self.from_rubric.contains(name));
        let Marks { adjustment, final_score, .. } = *self;
        Marks { items, adjustment, final_score, comment: self.comment.clone(), ..Marks::default() }
    }

    /// The text of the cell of `marks.csv` that has this heading.
    pub fn cell(&self, heading: &str) -> String {
        let number = match heading {
            "comment" => return self.comment.clone(),
            "adjustment" => self.adjustment,
            "override" => self.final_score,
            _ if self.from_rubric.iter().any(|name| name == heading) => None,
            _ => self.items.get(heading).copied(),
        };
        number.map(|number| number.to_string()).unwrap_or_default()
    }

    /// It changes with what is said of this student, and not with the rubric's own words and points.
    pub fn version(&self) -> String {
        let mut said = format!("{:?}", self.typed());
        for comment in &self.comments {
            said += &match &comment.entry {
                Some(entry) => format!("{:?}", (&comment.id, entry)),
                None => format!("{comment:?}"),
            };
        }
        blake3::hash(said.as_bytes()).to_hex()[..16].to_owned()
    }

    /// The item's points with those of its comments, kept within 0 and its points.
    pub fn by_rubric(&self, item: &ManualReport) -> f64 {
        rounded((item.points + self.points_of_comments(&item.name)).clamp(0.0, item.points))
    }

    pub fn points_of_comments(&self, item: &str) -> f64 {
        let of_item = self.comments.iter().filter(|comment| comment.item == item);
        rounded(of_item.fold(0.0, |sum, comment| sum + comment.points.unwrap_or(0.0)))
    }

    /// The adjustment, with the points of the comments that belong to no item.
    pub fn whole_adjustment(&self) -> Option<f64> {
        match self.points_of_comments("") {
            0.0 => self.adjustment,
            points => Some(rounded(points + self.adjustment.unwrap_or(0.0))),
        }
    }

    /// The score without any override: the automatic points and the items, less the late penalty,
    /// and then the adjustment. `max_score` includes the items.
    pub fn total(&self, automatic: f64, max_score: f64, penalty_percent: f64) -> f64 {
        let earned = automatic + self.items.values().sum::<f64>();
        let penalty =
            if penalty_percent < 100.0 { max_score * penalty_percent / 100.0 } else { earned };
        rounded(((earned - penalty).max(0.0) + self.whole_adjustment().unwrap_or(0.0)).max(0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_penalty_comes_off_before_the_adjustment_and_no_score_is_negative() {
        let with = |adjustment| Marks {
            items: [("design".to_owned(), 2.0)].into(),
            adjustment: Some(adjustment),
            ..Marks::default()
        };
        assert_eq!(with(0.5).total(6.0, 10.0, 10.0), 7.5);
        assert_eq!(with(1.0).total(0.0, 10.0, 50.0), 1.0);
        assert_eq!(with(-9.0).total(6.0, 10.0, 0.0), 0.0);
    }
}
