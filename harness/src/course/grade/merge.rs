//! Splits a class into shards, and puts their results together again.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use super::lock::FolderLock;
use super::output::Output;
use super::plan::Task;
use super::record::{Record, Shard};
use super::results::{Inputs, Outcome, ResultsOptions};
use super::work::read;
use crate::common::input_error::InputError;
use crate::course::class::Class;
use crate::course::progress::Progress;
use crate::marking::context::MarkingContext;
use crate::submission::FileNames;

const MISSING_SHOWN: usize = 20;

struct ShardResults {
    shard: Shard,
    record: Record,
    output: Output,
}

/// Keeps the shard's share of the tasks, and stamps it with all that could make one machine's
/// grades differ from another's.
pub fn split(
    mut shard: Shard,
    tasks: &mut Vec<Task>,
    class: &Class,
    context: &MarkingContext,
) -> Result<Shard> {
    let spec = context.spec;
    tasks.sort_by(|a, b| a.row.key.cmp(&b.row.key));
    let mut rows = Vec::new();
    for task in tasks.iter() {
        let timings: Vec<_> = task.candidates.iter().map(|candidate| &candidate.timing).collect();
        rows.push((&task.row, timings));
    }
    let versions = (env!("CARGO_PKG_VERSION"), context.backend.version());
    let settings = (versions, &*spec.source, spec.seed, spec.sections(), rows);

    let mut hash = blake3::Hasher::new();
    serde_json::to_writer(&mut hash, &settings)?;
    for contents in spec.data_files.values() {
        hash.update(contents.as_bytes());
    }
    let reference = spec.reference.as_ref().map(|place| context.read(place)).transpose()?;
    let attempts =
        tasks.iter().flat_map(|task| &task.candidates).map(|candidate| candidate.attempt);
    let work = attempts.map(|attempt| read(class, attempt, context).ok());
    for files in work.chain(reference.map(Result::ok)).map(Option::unwrap_or_default) {
        let data = files.data.iter().map(|(name, bytes)| (name, *blake3::hash(bytes).as_bytes()));
        serde_json::to_writer(&mut hash, &(&files.sources, data.collect::<Vec<_>>()))?;
    }
    shard.run = hash.finalize().to_hex()[..16].to_owned();
    shard.take(tasks);
    Ok(shard)
}

/// Writes the results of the shards in `folders` as one run would have written them.
pub fn merge(
    folders: &[PathBuf],
    options: &ResultsOptions,
    progress: &dyn Progress,
) -> Result<Outcome> {
    let output = options.output(folders)?;
    let mut parts = folders.iter().cloned().map(ShardResults::open).collect::<Result<Vec<_>>>()?;
    parts.sort_by_key(|part| part.shard.number);
    check_is_whole(&parts, &options.languages)?;

    let _lock = FolderLock::wait(&output.folder, progress)?;
    let earlier = output.earlier()?;
    let first = &parts[0].record;
    let mut students: Vec<_> =
        parts.iter().flat_map(|part| &part.record.students).cloned().collect();
    if let Some(earlier) = &earlier {
        earlier.pass_names_to(&mut students);
    }
    let gradebook = options.load_gradebook(&first.title, progress)?;
    let mut marks = options.load_marks(&first.manual, &students, earlier.as_ref(), progress)?;
    output.prepare(earlier.as_ref())?;
    options.update_marks(&mut marks, &first.rubric, earlier.as_ref())?;

    for part in &parts {
        for row in &part.record.students {
            output.copy_student(row, &part.output)?;
        }
    }
    let mut record = Record { students, ..parts.remove(0).record };
    record.sort();
    options.finish(&output, record, Inputs { earlier, gradebook, marks }, progress)
}

impl ShardResults {
    fn open(folder: PathBuf) -> Result<ShardResults> {
        let output = Output::new(folder);
        if let Some(mut record) = output.earlier()?
            && let Some(shard) = record.shard.take()
        {
            return Ok(ShardResults { shard, record, output });
        }
        bail!(InputError::new(
            format_args!("{} does not hold a finished shard", output.folder.display()),
            "name the --out folders of `grade --shard`"
        ))
    }
}

/// The parts are in the order of their numbers.
fn check_is_whole(parts: &[ShardResults], languages: &[&FileNames]) -> Result<()> {
    for pair in parts.windows(2) {
        let [one, other] = [&pair[0].shard, &pair[1].shard];
        let [first, second] = [0, 1].map(|at| pair[at].output.folder.display());
        if (one.of, &one.run) != (other.of, &other.run) {
            let languages: Vec<_> = languages.iter().map(|names| names.language).collect();
            bail!(InputError::new(
                format_args!(
                    "{first} and {second} differ in their spec, reference, data, submissions, flags, \
                     number of shards, or version of marksheet or of {}",
                    languages.join(" or ")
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
