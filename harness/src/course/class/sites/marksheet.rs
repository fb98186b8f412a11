//! What `marksheet serve` exports: a zip for each attempt, and one JSON file that says whose it is.

use std::collections::HashMap;

use anyhow::{Context, Result};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::common::input_error::InputError;
use crate::course::class::download::Node;
use crate::course::class::{Attempt, Class, Person};

const FORMAT: u32 = 1;

/// The format of [`Export::FILE`].
#[derive(Serialize, Deserialize)]
pub struct Export {
    format: u32,
    pub assignment: String,
    pub students: Vec<ExportedStudent>,
    /// Oldest first.
    pub attempts: Vec<ExportedAttempt>,
}

#[serde_with::skip_serializing_none]
#[derive(Default, Serialize, Deserialize)]
pub struct ExportedStudent {
    #[serde(flatten)]
    pub person: Person,
    pub group: Option<String>,
    /// Their own deadline, if they have an extension.
    pub due: Option<Timestamp>,
    pub note: Option<String>,
    /// Each name and id that an earlier roster gave them, and that marks by hand may still use.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub former_names: Vec<(String, String)>,
}

#[derive(Serialize, Deserialize)]
pub struct ExportedAttempt {
    /// Its name in [`Export::FOLDER`].
    pub file: String,
    pub received: Timestamp,
    /// Positions in [`Export::students`].
    pub students: Vec<usize>,
}

impl Export {
    pub const FILE: &str = "marksheet-submissions.json";
    pub const FOLDER: &str = "attempts";
    /// What every attempt is called while it is marked, so that reports agree wherever that is done.
    pub const ATTEMPT: &str = "attempt.zip";

    pub fn new(assignment: &str) -> Export {
        let assignment = assignment.to_owned();
        Export { format: FORMAT, assignment, students: Vec::new(), attempts: Vec::new() }
    }
}

pub fn read(class: &mut Class, top: Vec<Node>) -> Result<()> {
    let mut export = None;
    let mut files = HashMap::new();
    for node in top {
        if node.name == Export::FILE {
            export = Some(class.download.text(&node).context(Export::FILE)?);
        } else if node.name == Export::FOLDER {
            let inside = node.children(class.layout)?;
            files.extend(inside.into_iter().map(|file| (file.name.clone(), file)));
        } else {
            class.add_stray(&node, "it is not part of the server's export");
        }
    }
    add(class, &parse(export.as_deref())?, &mut files);
    for node in files.values() {
        class.add_stray(node, &format!("{} names no student for it", Export::FILE));
    }
    Ok(())
}

/// Adds the students and their attempts to an empty class, in the export's order. Each attempt
/// takes its file out of `files`.
pub fn add(class: &mut Class, export: &Export, files: &mut HashMap<String, Node>) {
    for exported in &export.students {
        let student = class.add(exported.person.clone(), []);
        student.group.clone_from(&exported.group);
        student.listed_group.clone_from(&exported.group);
        student.due = exported.due;
        student.former_names.clone_from(&exported.former_names);
        student.notes.extend(exported.note.clone());
    }
    for attempt in &export.attempts {
        for &student in &attempt.students {
            class.students[student].attempts.push(class.attempts.len());
        }
        let part = files.remove(&attempt.file).map(|node| (Export::ATTEMPT.to_owned(), node));
        class.attempts.push(Attempt {
            parts: part.into_iter().collect(),
            time: Some(attempt.received),
            ..Attempt::default()
        });
    }
}

fn parse(json: Option<&str>) -> Result<Export, InputError> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    const AGAIN: &str = "download submissions.zip from the server again";
    let mistake = |why: &str, help| {
        InputError::new(format_args!("cannot read {}: {why}", Export::FILE), help)
    };
    let json = json.ok_or_else(|| mistake("the export does not have it", AGAIN))?;
    if serde_json::from_str(json).is_ok_and(|found: Versioned| found.format > FORMAT) {
        return Err(mistake("a newer marksheet wrote it", "install that version"));
    }
    let export: Export =
        serde_json::from_str(json).map_err(|error| mistake(&error.to_string(), AGAIN))?;
    for attempt in &export.attempts {
        if attempt.students.iter().any(|&student| student >= export.students.len()) {
            let why = format!("`{}` belongs to a student who is not listed", attempt.file);
            return Err(mistake(&why, AGAIN));
        }
    }
    Ok(export)
}
