//! Decides which statements are dead, once a language has said which of them could be.
//!
//! It goes by names alone, so it can be wrong. That costs little, since code that is taken for dead
//! still counts where another submission has it too.

use std::collections::HashMap;
use std::ops::Range;

/// A statement that does nothing but set variables. It is dead unless one of them is read.
pub struct Candidate {
    pub bytes: Range<usize>,
    pub writes: Vec<String>,
}

/// The bytes of each dead candidate. `names` has every name in the code around and inside them, in
/// order, with the byte at which it stands.
pub fn dead_among(mut candidates: Vec<Candidate>, names: &[(usize, &str)]) -> Vec<Range<usize>> {
    candidates.sort_by_key(|candidate| candidate.bytes.start);

    // A name is read by the innermost candidate around it, or else by code that is surely live.
    let first_name_from = |byte| names.partition_point(|(start, _)| *start < byte);
    let mut readers = vec![None; names.len()];
    let mut writers: HashMap<&str, Vec<usize>> = HashMap::new();
    for (position, Candidate { bytes, writes }) in candidates.iter().enumerate() {
        readers[first_name_from(bytes.start)..first_name_from(bytes.end)].fill(Some(position));
        for name in writes {
            writers.entry(name).or_default().push(position);
        }
    }
    let mut reads = vec![Vec::new(); candidates.len()];
    let mut live_names = Vec::new();
    for (&(_, name), reader) in names.iter().zip(readers) {
        reader.map_or(&mut live_names, |reader| &mut reads[reader]).push(name);
    }

    let mut is_live = vec![false; candidates.len()];
    while let Some(name) = live_names.pop() {
        for writer in writers.remove(name).unwrap_or_default() {
            is_live[writer] = true;
            live_names.append(&mut reads[writer]);
        }
    }
    let dead = candidates.iter().zip(is_live).filter(|(_, is_live)| !is_live);
    dead.map(|(candidate, _)| candidate.bytes.clone()).collect()
}
