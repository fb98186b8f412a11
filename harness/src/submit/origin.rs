//! The hidden file in a starter from the server, which says what it is the starter of.

use std::path::Path;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::common::input_error::InputError;
use crate::common::text;

const FORMAT: u32 = 1;
const MAX_FILE_MB: u64 = 1;

#[derive(Serialize, Deserialize)]
pub struct Origin {
    format: u32,
    /// It only chooses among the student's own links. Nothing is ever sent to this address.
    pub server: String,
    pub assignment: String,
}

impl Origin {
    pub const FILE: &str = ".marksheet-server.toml";

    pub fn new(server: String, assignment: &str) -> Origin {
        Origin { format: FORMAT, server, assignment: assignment.to_owned() }
    }

    pub fn to_toml(&self) -> Result<String> {
        Ok(toml::to_string(self)?)
    }

    pub fn read(folder: &Path) -> Result<Option<Origin>, InputError> {
        let path = folder.join(Origin::FILE);
        if !path.exists() {
            return Ok(None);
        }
        let bytes = text::read_bounded(&path, MAX_FILE_MB).unwrap_or_default();
        match toml::from_str::<Origin>(&text::decode(&bytes).text) {
            Ok(origin) if origin.format == FORMAT => Ok(Some(origin)),
            _ => Err(InputError::new(
                format_args!("{} is damaged, or is from a newer marksheet", path.display()),
                "remove it, and name the assignment with --assignment",
            )),
        }
    }
}
