//! Gradescope's export: a folder for each submission, and one YAML file that says whose it is.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Context, Result};
use jiff::Timestamp;
use jiff::tz::TimeZone;
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::TScalarStyle;

use super::download::Node;
use super::{Attempt, Class, Person, Student};
use crate::common::input_error::InputError;
use crate::spec::moment;

pub const METADATA: &str = "submission_metadata.yml";

/// Results and history, which can run to hundreds of megabytes, are never held.
const KEPT: [&str; 5] = [":submitters", ":created_at", ":name", ":sid", ":email"];

/// YAML with every scalar left as text, so that an id keeps its leading zeros.
#[derive(Clone, Default)]
enum Yaml {
    #[default]
    Nothing,
    Text(String),
    List(Vec<Yaml>),
    Map(BTreeMap<String, Yaml>),
}

struct Loader<'a> {
    parser: Parser<std::str::Chars<'a>>,
    anchors: HashMap<usize, Yaml>,
}

pub fn read(class: &mut Class, top: Vec<Node>) -> Result<()> {
    let mut nodes: BTreeMap<String, Node> =
        top.into_iter().map(|node| (node.name.clone(), node)).collect();

    let mistake = |why: String| {
        InputError::new(
            format_args!("cannot read {METADATA}: {why}"),
            "export the submissions from Gradescope again",
        )
    };
    let metadata =
        nodes.remove(METADATA).ok_or_else(|| mistake("the export does not have it".to_owned()))?;
    let text = class.download.text(&metadata).context(METADATA)?;
    let mut loader = Loader { parser: Parser::new_from_str(&text), anchors: HashMap::new() };
    let Some(Yaml::Map(records)) = loader.next(0).map_err(mistake)? else {
        return Err(mistake("it lists no submissions".to_owned()).into());
    };
    let mut known: HashMap<String, usize> = HashMap::new();
    for (folder, record) in records {
        let submitters = match record.get(":submitters") {
            Yaml::List(submitters) if !submitters.is_empty() => submitters,
            _ => continue,
        };
        let parts = Vec::from_iter(nodes.remove(&folder).map(|node| (folder.clone(), node)));
        for submitter in submitters {
            let [name, id, email] =
                [":name", ":sid", ":email"].map(|key| submitter.text(key).to_owned());
            let identity = [&email, &id, &format!("{folder} {name}")]
                .into_iter()
                .find(|part| !part.is_empty())
                .map(|part| part.to_lowercase());
            let position =
                *known.entry(identity.unwrap_or_default()).or_insert(class.students.len());
            if position == class.students.len() {
                let name = if name.is_empty() { folder.clone() } else { name };
                class
                    .students
                    .push(Student { person: Person { name, id, email }, ..Student::default() });
            }
            class.students[position].attempts.push(class.attempts.len());
        }
        class.attempts.push(Attempt {
            parts,
            time: time(record.text(":created_at")),
            is_marked_late: false,
        });
    }
    nodes
        .values()
        .for_each(|node| class.stray(node, &format!("{METADATA} names no submitter for it")));
    Ok(())
}

/// Ruby writes `2027-01-14 23:10:05.123456000 Z`, with a space before the zone.
fn time(text: &str) -> Option<Timestamp> {
    let joined = text.replace(" Z", "Z").replace(" UTC", "Z").replace(" +", "+").replace(" -", "-");
    moment(&joined, Some(&TimeZone::UTC)).ok().map(|moment| moment.timestamp())
}

impl Yaml {
    fn get(&self, key: &str) -> &Yaml {
        match self {
            Yaml::Map(map) => map.get(key).unwrap_or(&Yaml::Nothing),
            _ => &Yaml::Nothing,
        }
    }

    fn text(&self, key: &str) -> &str {
        if let Yaml::Text(text) = self.get(key) { text.trim() } else { "" }
    }
}

impl Loader<'_> {
    /// The next value, or `None` at the end of what holds it.
    fn next(&mut self, depth: usize) -> Result<Option<Yaml>, String> {
        if depth > 200 {
            return Err("it is nested too deeply".to_owned());
        }
        let (value, anchor) = match self.parser.next_token().map_err(|error| error.to_string())?.0 {
            Event::StreamStart | Event::DocumentStart => return self.next(depth),
            Event::Alias(anchor) => (self.anchors.get(&anchor).cloned().unwrap_or_default(), 0),
            Event::Scalar(text, TScalarStyle::Plain, anchor, _)
                if ["~", "null"].contains(&text.as_str()) =>
            {
                (Yaml::Nothing, anchor)
            }
            Event::Scalar(text, _, anchor, _) => (Yaml::Text(text), anchor),
            Event::SequenceStart(anchor, _) => {
                let items = std::iter::from_fn(|| self.next(depth + 1).transpose());
                (Yaml::List(items.collect::<Result<_, _>>()?), anchor)
            }
            Event::MappingStart(anchor, _) => {
                let mut map = BTreeMap::new();
                while let Some(key) = self.next(depth + 1)? {
                    if let (Yaml::Text(key), Some(value)) = (key, self.next(depth + 1)?)
                        && (depth == 0 || KEPT.contains(&key.as_str()))
                    {
                        map.insert(key, value);
                    }
                }
                (Yaml::Map(map), anchor)
            }
            _ => return Ok(None),
        };
        if anchor > 0 {
            self.anchors.insert(anchor, value.clone());
        }
        Ok(Some(value))
    }
}
