//! The marks that staff gave one student, and how they make up a score.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::marking::report::rounded;

/// One row of `marks.csv`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Marks {
    /// By the name of the `[[manual]]` item. An item that is still blank is absent.
    pub items: BTreeMap<String, f64>,
    pub adjustment: Option<f64>,
    #[serde(rename = "override")]
    pub final_score: Option<f64>,
    pub comment: String,
}

impl Marks {
    pub const NONE: &Marks = &Marks {
        items: BTreeMap::new(),
        adjustment: None,
        final_score: None,
        comment: String::new(),
    };

    pub fn is_empty(&self) -> bool {
        self == Marks::NONE
    }

    pub fn has_numbers(&self) -> bool {
        !self.items.is_empty() || self.adjustment.is_some() || self.final_score.is_some()
    }

    /// The score without any override: the automatic points and the items, less the late penalty,
    /// and then the adjustment. `max_score` includes the items.
    pub fn total(&self, automatic: f64, max_score: f64, penalty_percent: f64) -> f64 {
        let earned = automatic + self.items.values().sum::<f64>();
        let penalty =
            if penalty_percent < 100.0 { max_score * penalty_percent / 100.0 } else { earned };
        rounded(((earned - penalty).max(0.0) + self.adjustment.unwrap_or(0.0)).max(0.0))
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
