//! The keys that every kind of exercise has, and those that every kind of case has.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use toml::de::DeTable;

use super::limits::{self, Limits};
use super::reader::{Node, Reader, all, as_number};
use crate::interface::Member;

/// The keys that every kind of exercise has.
pub(super) const KEYS: [&str; 8] = [
    "doc",
    "points",
    "scoring",
    "limits",
    "extra_credit",
    "withheld",
    "withheld_weight",
    "package",
];
/// The keys that every kind of case has.
pub(super) const HEADING_KEYS: [&str; 4] = ["name", "visibility", "hint", "weight"];
pub(super) const VISIBILITY: [(&str, Visibility); 3] = [
    ("visible", Visibility::Visible),
    ("hidden", Visibility::Hidden),
    ("secret", Visibility::Secret),
];
const SCORING: [(&str, Scoring); 2] =
    [("per-case", Scoring::PerCase), ("all-or-nothing", Scoring::AllOrNothing)];

#[derive(Clone, Debug)]
pub struct Settings {
    /// The line of the spec on which the exercise starts.
    pub line: usize,
    pub doc: Option<String>,
    /// The workspace member that the exercise marks.
    pub package: Option<Member>,
    pub points: f64,
    /// Whether the points count in the score without counting in the most that can be scored.
    pub extra_credit: bool,
    pub scoring: Scoring,
    pub limits: Limits,
    /// How many more cases the exercise has, which this copy of the spec does not hold.
    pub withheld: usize,
    /// The weights of those cases together.
    pub withheld_weight: f64,
}

/// What a report says of a case before it is run.
#[derive(Clone, Debug)]
pub struct Heading {
    pub name: String,
    /// The case's line in the spec.
    pub line: usize,
    pub visibility: Visibility,
    pub hint: Option<String>,
    /// The case's share of its exercise's points, beside the weights of the other cases.
    pub weight: f64,
}

/// These are in order from the most open to the least.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Visibility {
    #[default]
    Visible,
    Hidden,
    Secret,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Scoring {
    #[default]
    PerCase,
    AllOrNothing,
}

impl Default for Heading {
    fn default() -> Heading {
        let visibility = Visibility::Visible;
        Heading { name: String::new(), line: 0, visibility, hint: None, weight: 1.0 }
    }
}

impl Reader<'_> {
    /// `outer` are the limits at the top of the spec.
    pub(super) fn settings(&mut self, node: &Node, table: &DeTable, outer: Limits) -> Settings {
        let own_limits = table.get("limits").and_then(|node| self.table(node, limits::CASE_KEYS));
        let withheld = self.whole_number(table.get("withheld")).unwrap_or(0);
        let withheld_weight = self.number(table.get("withheld_weight"), 0.0..=1e12);
        Settings {
            line: self.line(node),
            doc: self.string(table.get("doc")).map(str::to_owned),
            package: self.interface.member.clone(),
            points: self.points(table.get("points")).unwrap_or(1.0),
            extra_credit: self.boolean(table.get("extra_credit")).unwrap_or(false),
            scoring: self.choice(table.get("scoring"), &SCORING).unwrap_or_default(),
            limits: self.limits(own_limits, outer),
            withheld,
            withheld_weight: withheld_weight.unwrap_or(withheld as f64),
        }
    }

    /// `usual` supplies whatever the table leaves out.
    pub(super) fn heading(&mut self, node: &Node, table: &DeTable, usual: Heading) -> Heading {
        Heading {
            name: self.string(table.get("name")).map_or(usual.name, str::to_owned),
            line: self.line(node),
            visibility: self
                .choice(table.get("visibility"), &VISIBILITY)
                .unwrap_or(usual.visibility),
            hint: self.string(table.get("hint")).map(str::to_owned),
            weight: self.number(table.get("weight"), 1e-6..=1e6).unwrap_or(usual.weight),
        }
    }

    /// Reads the `cases` of the exercise `name`, each with `read`. `example` shows one case.
    pub(super) fn cases<C>(
        &mut self,
        exercise: &Node,
        name: &str,
        example: &str,
        mut read: impl FnMut(&mut Self, &Node, Heading) -> Option<C>,
    ) -> Option<Arc<[C]>> {
        let table = exercise.get_ref().as_table()?;
        let nodes = table.get("cases").map_or(Some(&[][..]), |node| self.array(node))?;
        let has_others =
            table.contains_key("random") || table.get("withheld").and_then(as_number) > Some(0.0);
        if nodes.is_empty() && !has_others {
            let span = table.get("cases").unwrap_or(exercise).span();
            let help = format!("add `cases = [{example}]`");
            return self.mistake(span, format!("{name} has no cases"), help);
        }
        let cases = (1..).zip(nodes).map(|(number, node)| {
            read(self, node, Heading { name: format!("case {number}"), ..Heading::default() })
        });
        all(cases).map(Arc::from)
    }
}
