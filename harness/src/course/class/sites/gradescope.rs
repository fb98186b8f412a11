//! Gradescope's export: a folder for each submission, and one YAML file that says whose it is.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Context, Result};
use jiff::Timestamp;
use jiff::tz::TimeZone;
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::TScalarStyle;

use crate::common::input_error::InputError;
use crate::common::text::sheet::decimal;
use crate::course::class::counting::RecordedAttempt;
use crate::course::class::download::Node;
use crate::course::class::{Attempt, Class, Person};
use crate::spec::parse_date_time;

pub const METADATA: &str = "submission_metadata.yml";

/// Only these keys are kept, since the autograder's results can run to hundreds of megabytes.
const KEPT: [&str; 7] =
    [":submitters", ":created_at", ":name", ":sid", ":email", ":history", ":score"];

/// YAML with every scalar left as text, so that an id keeps its leading zeros.
#[derive(Clone, Default)]
enum Yaml {
    #[default]
    Nothing,
    Text(String),
    List(Vec<Yaml>),
    Map(BTreeMap<String, Yaml>),
}

struct YamlLoader<'a> {
    parser: Parser<std::str::Chars<'a>>,
    anchors: HashMap<usize, Yaml>,
}

pub fn read(class: &mut Class, top: Vec<Node>) -> Result<()> {
    let mut nodes: BTreeMap<String, Node> =
        top.into_iter().map(|node| (node.name.clone(), node)).collect();
    let records = load(class, nodes.remove(METADATA))?;
    let mut position_of: HashMap<String, usize> = HashMap::new();
    for (folder, record) in records {
        let submitters = record.list(":submitters");
        if submitters.is_empty() {
            continue;
        }
        for submitter in submitters {
            let who = identity(submitter, &folder);
            let position = *position_of.entry(who.clone()).or_insert_with(|| {
                let [name, id, email] =
                    [":name", ":sid", ":email"].map(|key| submitter.text(key).to_owned());
                let name = if name.is_empty() { folder.clone() } else { name };
                class.add(Person { name, id, email }, []);
                class.students.len() - 1
            });
            let student = &mut class.students[position];
            if student.attempts.last() != Some(&class.attempts.len()) {
                student.attempts.push(class.attempts.len());
                student.history.extend(history(&record, &who, &folder));
            }
        }
        class.attempts.push(Attempt {
            parts: nodes.remove(&folder).map(|node| (folder.clone(), node)).into_iter().collect(),
            time: time(record.text(":created_at")),
            ..Attempt::default()
        });
    }
    for node in nodes.values() {
        class.add_stray(node, &format!("{METADATA} names no submitter for it"));
    }
    Ok(())
}

/// The record of each submission, by the name of its folder.
fn load(class: &Class, metadata: Option<Node>) -> Result<BTreeMap<String, Yaml>> {
    let mistake = |why: String| {
        InputError::new(
            format_args!("cannot read {METADATA}: {why}"),
            "export the submissions from Gradescope again",
        )
    };
    let metadata = metadata.ok_or_else(|| mistake("the export does not have it".to_owned()))?;
    let text = class.download.text(&metadata).context(METADATA)?;
    // Ruby writes `...` after text that ends in a blank line, and then carries on with the same
    // map. To YAML that ends the document, and every later record would be lost.
    let is_marker = |line: &str| ["...", "---"].contains(&line.trim_end());
    let text: String =
        text.split_inclusive('\n').map(|line| if is_marker(line) { "\n" } else { line }).collect();
    let mut loader = YamlLoader { parser: Parser::new_from_str(&text), anchors: HashMap::new() };
    match loader.next(0).map_err(mistake)? {
        Some(Yaml::Map(records)) => Ok(records),
        _ => Err(mistake("it lists no submissions".to_owned()).into()),
    }
}

/// What makes two submitters one student. An id alone does not, since it may be a placeholder.
fn identity(submitter: &Yaml, folder: &str) -> String {
    match [":email", ":sid", ":name"].map(|key| submitter.text(key)) {
        ["", "", name] => format!("{folder} {name}"),
        ["", id, name] => format!("{id} {name}"),
        [email, ..] => email.to_lowercase(),
    }
}

/// The submission's other attempts, but for those that name only other submitters.
fn history(record: &Yaml, student: &str, folder: &str) -> Vec<RecordedAttempt> {
    let is_theirs = |attempt: &&Yaml| {
        let submitters = attempt.list(":submitters");
        submitters.is_empty() || submitters.iter().any(|other| identity(other, folder) == student)
    };
    let attempts = record.list(":history").iter().filter(is_theirs).filter_map(|attempt| {
        let score = decimal(attempt.text(":score"));
        Some(RecordedAttempt { time: time(attempt.text(":created_at"))?, score })
    });
    attempts.collect()
}

/// Ruby writes `2027-01-14 23:10:05.123456000 Z`, with a space before the zone.
fn time(text: &str) -> Option<Timestamp> {
    let joined = text.replace(" Z", "Z").replace(" UTC", "Z").replace(" +", "+").replace(" -", "-");
    parse_date_time(&joined, Some(&TimeZone::UTC)).ok().map(|moment| moment.timestamp())
}

impl Yaml {
    fn get(&self, key: &str) -> &Yaml {
        match self {
            Yaml::Map(map) => map.get(key).unwrap_or(&Yaml::Nothing),
            _ => &Yaml::Nothing,
        }
    }

    fn list(&self, key: &str) -> &[Yaml] {
        if let Yaml::List(items) = self.get(key) { items } else { &[] }
    }

    fn text(&self, key: &str) -> &str {
        if let Yaml::Text(text) = self.get(key) { text.trim() } else { "" }
    }
}

impl YamlLoader<'_> {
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
