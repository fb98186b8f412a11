//! What the server and a worker process say to each other, as one line of JSON each.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::course::grade::work::Work;
use crate::marking::report::{Report, TestRun};
use crate::serve::course::version::Facts;

#[derive(Serialize, Deserialize)]
pub enum Question {
    /// Make a version of the assignment, in a new folder of `home`.
    Snapshot {
        home: PathBuf,
        allow: Vec<String>,
    },
    Mark {
        zip: PathBuf,
        jobs: usize,
    },
    /// These two use the students' own `spec`, which has nothing withheld in it.
    Run {
        zip: PathBuf,
        spec: PathBuf,
    },
    Check {
        zip: PathBuf,
        spec: PathBuf,
    },
}

#[derive(Serialize, Deserialize)]
pub enum Answer {
    Snapshot {
        folder: String,
        facts: Facts,
    },
    Marked(Box<Report>, Work),
    Findings(Box<Report>),
    Tests(TestRun),
    /// An archive inside the attempt is damaged.
    Unreadable(String),
    /// The instructor's mistake, ready to print.
    Mistake(String),
    /// marksheet or the machine failed.
    Failure(String),
}
