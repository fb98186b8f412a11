//! A class that is graded in parts, on several machines, and put together again.

use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};

use super::{Output, Record, Task};
use crate::input_error::InputError;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shard {
    /// From 1.
    number: usize,
    of: usize,
    /// Stands for the spec and the class, which all shards must share.
    run: String,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, Self::Err> {
        let numbers = text
            .split_once('/')
            .and_then(|(number, of)| Some((number.parse().ok()?, of.parse().ok()?)));
        let (number, of) = numbers
            .filter(|(number, of)| (1..=*of).contains(number))
            .ok_or("write it as K/N, with K from 1 to N")?;
        Ok(Shard { number, of, run: String::new() })
    }
}

impl Shard {
    /// Keeps this shard's share. `settings` are all that could make one machine's grades differ
    /// from another's.
    pub fn take(&mut self, tasks: &mut Vec<Task>, settings: &str) -> Result<()> {
        tasks.sort_by(|a, b| a.row.key.cmp(&b.row.key));
        let rows = serde_json::to_string(&Vec::from_iter(tasks.iter().map(|task| &task.row)))?;
        self.run = blake3::hash(format!("{settings}{rows}").as_bytes()).to_hex()[..16].to_owned();
        let mut shards = (1..=self.of).cycle();
        tasks.retain(|_| shards.next() == Some(self.number));
        Ok(())
    }
}

/// Copies the students' files to `output`, and gives the whole class's record.
pub fn merge(folders: &[PathBuf], output: &Output) -> Result<Record> {
    let mut parts = Vec::new();
    for folder in folders {
        let part = Output { folder: folder.clone() };
        match part.earlier()?.and_then(|mut record| Some((record.shard.take()?, record))) {
            Some((shard, record)) => parts.push((shard, record, part)),
            None => bail!(InputError::new(
                format_args!("{} does not hold a finished shard", folder.display()),
                "name the --out folders of `grade --shard`"
            )),
        }
    }
    parts.sort_by_key(|(shard, ..)| shard.number);
    let Some((first, _, folder)) = parts.first() else { bail!("no shard was named") };
    if let Some((.., other)) =
        parts.iter().find(|(shard, ..)| (shard.of, &shard.run) != (first.of, &first.run))
    {
        bail!(InputError::new(
            format_args!(
                "{} and {} differ in their spec, class, seed or number of shards",
                folder.folder.display(),
                other.folder.display()
            ),
            "grade every shard with the same files and flags"
        ));
    }
    for number in 1..=first.of {
        let problem = match parts.iter().filter(|(shard, ..)| shard.number == number).count() {
            0 => "is missing",
            1 => continue,
            _ => "is named twice",
        };
        bail!(InputError::new(
            format_args!("shard {number}/{} {problem}", first.of),
            "name each shard's folder once"
        ));
    }
    output.prepare()?;
    for (_, record, part) in &parts {
        record.students.iter().try_for_each(|row| output.copy_student(row, part))?;
    }
    let (_, mut whole, _) = parts.remove(0);
    whole.students.extend(parts.into_iter().flat_map(|(_, record, _)| record.students));
    whole.sort();
    Ok(whole)
}
