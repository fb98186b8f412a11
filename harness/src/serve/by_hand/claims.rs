//! Who is marking whom just now, so that two markers are never handed the same student.
//!
//! The claims are in a file, since two processes may show one folder. An open page renews its claim,
//! so one that is closed soon gives it up.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::Path;

use anyhow::{Context, Result};
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::course::grade::ledger;
use crate::course::grade::record::Row;

const FORMAT: u32 = 1;
const FILE: &str = ".claims.json";
/// A browser lets a tab in the background run only once a minute.
const LASTS: SignedDuration = SignedDuration::from_secs(150);

/// The file is locked for as long as this exists.
pub struct Claims {
    file: File,
    stored: Stored,
}

#[derive(Default, Serialize, Deserialize)]
struct Stored {
    format: u32,
    claims: Vec<Claim>,
}

#[derive(Serialize, Deserialize)]
struct Claim {
    team: String,
    tab: String,
    marker: String,
    until: Timestamp,
}

impl Claims {
    pub fn lock(folder: &Path) -> Result<Claims> {
        ledger::make_folder(folder)?;
        let path = folder.join(FILE);
        let mut json = Vec::new();
        let mut open = || {
            let mut file =
                File::options().create(true).truncate(false).read(true).write(true).open(&path)?;
            file.lock()?;
            file.read_to_end(&mut json).map(|_| file)
        };
        let file = open().with_context(|| format!("cannot open {}", path.display()))?;
        // No claim is worth more than a few minutes, so a file that cannot be read is started anew.
        let mut stored: Stored = serde_json::from_slice(&json).unwrap_or_default();
        stored.format = FORMAT;
        stored.claims.retain(|claim| claim.until > Timestamp::now());
        Ok(Claims { file, stored })
    }

    /// The name of whoever has this student open in a tab other than `tab`.
    pub fn other_marker(&self, student: &Row, tab: &str) -> Option<&str> {
        let mut claims = self.stored.claims.iter();
        let found = claims.find(|claim| claim.team == student.team_or_key() && claim.tab != tab);
        found.map(|claim| claim.marker.as_str())
    }

    /// A tab holds one student at most, so this gives up any other.
    pub fn hold(&mut self, student: Option<&Row>, tab: &str, marker: &str) -> Result<()> {
        self.stored.claims.retain(|claim| claim.tab != tab);
        if let Some(student) = student {
            let (team, until) =
                (student.team_or_key().to_owned(), Timestamp::now().checked_add(LASTS)?);
            self.stored.claims.push(Claim {
                team,
                tab: tab.to_owned(),
                marker: marker.to_owned(),
                until,
            });
        }
        self.file.set_len(0)?;
        self.file.rewind()?;
        Ok(self.file.write_all(&serde_json::to_vec(&self.stored)?)?)
    }
}
