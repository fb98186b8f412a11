//! Splits a class into shards, and puts their results together again.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use super::work::read;
use super::{Output, Record, Row, Shard, Task};
use crate::common::input_error::InputError;
use crate::course::class::Class;
use crate::marking::cases::Loader;

const MISSING_SHOWN: usize = 20;

/// What one shard's run left.
struct ShardFile {
    shard: Shard,
    record: Record,
    output: Output,
}

/// Every shard of one run, in order.
pub struct Shards(Vec<ShardFile>);

/// Keeps the shard's share of the tasks, and stamps it with all that could make one machine's
/// grades differ from another's.
pub fn split(
    mut shard: Shard,
    tasks: &mut Vec<Task>,
    class: &Class,
    loader: &Loader,
) -> Result<Shard> {
    let spec = loader.spec;
    tasks.sort_by(|a, b| a.row.key.cmp(&b.row.key));
    let rows: Vec<_> = tasks
        .iter()
        .map(|task| {
            (
                &task.row,
                task.candidates.iter().map(|candidate| &candidate.timing).collect::<Vec<_>>(),
            )
        })
        .collect();
    let versions = (env!("CARGO_PKG_VERSION"), loader.builder.toolchain().release());
    let settings = (versions, &*spec.source, spec.seed, spec.sections(), rows);

    let mut hash = blake3::Hasher::new();
    serde_json::to_writer(&mut hash, &settings)?;
    for contents in spec.data_files.values() {
        hash.update(contents.as_bytes());
    }
    let reference = spec.reference.as_ref().map(|place| loader.read(place)).transpose()?;
    let attempts =
        tasks.iter().flat_map(|task| &task.candidates).map(|candidate| candidate.attempt);
    let work = attempts.map(|attempt| read(class, attempt, loader).ok());
    for files in work.chain(reference.map(Result::ok)).map(Option::unwrap_or_default) {
        let data = files.data.iter().map(|(name, bytes)| (name, *blake3::hash(bytes).as_bytes()));
        serde_json::to_writer(&mut hash, &(&files.sources, data.collect::<Vec<_>>()))?;
    }
    shard.run = hash.finalize().to_hex()[..16].to_owned();
    shard.take(tasks);
    Ok(shard)
}

impl Shards {
    pub fn open(folders: &[PathBuf]) -> Result<Shards> {
        let parts = folders.iter().cloned().map(ShardFile::open);
        let mut parts: Vec<ShardFile> = parts.collect::<Result<_>>()?;
        parts.sort_by_key(|part| part.shard.number);
        check_is_whole(&parts)?;
        Ok(Shards(parts))
    }

    /// The first shard's record, for what all of them share.
    pub fn first(&self) -> &Record {
        &self.0[0].record
    }

    pub fn students(&self) -> Vec<Row> {
        self.0.iter().flat_map(|part| &part.record.students).cloned().collect()
    }

    /// Copies the students' files to `output`, and gives the whole class's record.
    pub fn merge(self, output: &Output) -> Result<Record> {
        let Shards(mut parts) = self;
        for ShardFile { record, output: from, .. } in &parts {
            record.students.iter().try_for_each(|row| output.copy_student(row, from))?;
        }
        let mut whole = parts.remove(0).record;
        whole.students.extend(parts.into_iter().flat_map(|part| part.record.students));
        whole.sort();
        Ok(whole)
    }
}

impl ShardFile {
    fn open(folder: PathBuf) -> Result<ShardFile> {
        let output = Output::new(folder);
        if let Some(mut record) = output.earlier()?
            && let Some(shard) = record.shard.take()
        {
            return Ok(ShardFile { shard, record, output });
        }
        bail!(InputError::new(
            format_args!("{} does not hold a finished shard", output.folder.display()),
            "name the --out folders of `grade --shard`"
        ))
    }
}

/// The parts are in the order of their numbers.
fn check_is_whole(parts: &[ShardFile]) -> Result<()> {
    for pair in parts.windows(2) {
        let [one, other] = [&pair[0].shard, &pair[1].shard];
        let [first, second] = [0, 1].map(|at| pair[at].output.folder.display());
        if (one.of, &one.run) != (other.of, &other.run) {
            bail!(InputError::new(
                format_args!(
                    "{first} and {second} differ in their spec, reference, data, submissions, flags, \
                     number of shards, or version of marksheet or of Rust"
                ),
                "grade every shard with the same files and flags"
            ));
        }
        if one.number == other.number {
            bail!(InputError::new(
                format_args!("{first} and {second} both hold shard {one}"),
                "name each shard's folder once"
            ));
        }
    }
    let of = parts.first().context("no shard was named")?.shard.of;
    let missing = (1..=of).filter(|&number| parts.iter().all(|part| part.shard.number != number));
    let missing: Vec<_> =
        missing.take(MISSING_SHOWN).map(|number| format!("{number}/{of}")).collect();
    let problem = match &missing[..] {
        [] => return Ok(()),
        [only] => format!("shard {only} is missing"),
        several => format!("{} shards are missing: {}", of - parts.len(), several.join(", ")),
    };
    bail!(InputError::new(problem, "grade every shard, and name all their folders"))
}
