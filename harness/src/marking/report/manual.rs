//! What staff will mark by hand. A report only announces these items: their marks are in
//! `marks.csv`, and their points are in neither `score` nor `max_score`.

use serde::{Deserialize, Serialize};

use super::{Report, rounded};
use crate::spec::ManualItem;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ManualReport {
    pub name: String,
    pub points: f64,
    /// What staff look for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub doc: Option<String>,
}

impl From<&ManualItem> for ManualReport {
    fn from(item: &ManualItem) -> ManualReport {
        ManualReport { name: item.name.clone(), points: item.points, doc: item.doc.clone() }
    }
}

impl Report {
    /// What all the items that are marked by hand are worth together.
    pub fn manual_points(&self) -> f64 {
        rounded(self.manual.iter().fold(0.0, |sum, item| sum + item.points))
    }
}
