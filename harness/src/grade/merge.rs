//! Splits a class into shards, and puts their results together again.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use super::{Output, Record, Shard, Task};
use crate::input_error::InputError;
use crate::mark::Loader;

const MISSING_SHOWN: usize = 20;

/// What one shard's run left.
struct Part {
    shard: Shard,
    record: Record,
    output: Output,
}

/// Keeps the shard's share of the tasks, and stamps it with all that could make one machine's
/// grades differ from another's.
pub fn split(mut shard: Shard, tasks: &mut Vec<Task>, loader: &Loader) -> Result<Shard> {
    let spec = loader.spec;
    tasks.sort_by(|a, b| a.row.key.cmp(&b.row.key));
    let rows = Vec::from_iter(tasks.iter().map(|task| &task.row));
    let reference = spec.reference.as_ref().map(|place| loader.read(place)).transpose()?;
    let reference = reference.and_then(Result::ok).unwrap_or_default();
    let settings = (&*spec.source, spec.seed, spec.sections(), rows);

    let mut hash = blake3::Hasher::new();
    serde_json::to_writer(&mut hash, &(settings, reference.sources, reference.data))?;
    for path in &spec.data_files {
        hash.update_reader(std::fs::File::open(path)?)?;
    }
    shard.run = hash.finalize().to_hex()[..16].to_owned();
    shard.take(tasks);
    Ok(shard)
}

/// Copies the students' files to `output`, and gives the whole class's record.
pub fn merge(folders: &[PathBuf], output: &Output) -> Result<Record> {
    let mut parts: Vec<Part> = folders.iter().cloned().map(Part::open).collect::<Result<_>>()?;
    parts.sort_by_key(|part| part.shard.number);
    check_is_whole(&parts)?;
    output.prepare()?;
    for part in &parts {
        part.record.students.iter().try_for_each(|row| output.copy_student(row, &part.output))?;
    }
    let mut whole = parts.remove(0).record;
    whole.students.extend(parts.into_iter().flat_map(|part| part.record.students));
    whole.sort();
    Ok(whole)
}

impl Part {
    fn open(folder: PathBuf) -> Result<Part> {
        let output = Output { folder };
        if let Some(mut record) = output.earlier()?
            && let Some(shard) = record.shard.take()
        {
            return Ok(Part { shard, record, output });
        }
        bail!(InputError::new(
            format_args!("{} does not hold a finished shard", output.folder.display()),
            "name the --out folders of `grade --shard`"
        ))
    }
}

/// The parts are in the order of their numbers.
fn check_is_whole(parts: &[Part]) -> Result<()> {
    for pair in parts.windows(2) {
        let [one, other] = [&pair[0].shard, &pair[1].shard];
        let [first, second] = [0, 1].map(|at| pair[at].output.folder.display());
        if (one.of, &one.run) != (other.of, &other.run) {
            bail!(InputError::new(
                format_args!(
                    "{first} and {second} differ in their spec, reference, data, class, flags or \
                     number of shards"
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
    let missing =
        Vec::from_iter(missing.take(MISSING_SHOWN).map(|number| format!("{number}/{of}")));
    let problem = match &missing[..] {
        [] => return Ok(()),
        [only] => format!("shard {only} is missing"),
        several => format!("{} shards are missing: {}", of - parts.len(), several.join(", ")),
    };
    bail!(InputError::new(problem, "grade every shard, and name all their folders"))
}
