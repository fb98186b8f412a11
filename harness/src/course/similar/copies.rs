//! Groups the submissions whose live code is nearly the same. Such a group counts as only a few
//! submissions, or else a solution that was passed around would make itself common, and be hidden.

use std::collections::HashMap;

use super::fingerprint::Fingerprint;
use super::language::hash;

/// Two copies have at least this share of their grams in common.
const LEAST_IN_COMMON: f32 = 0.8;
/// A submission is looked up under this many keys, each made from this many of its grams. Two that
/// share nine tenths of their grams lack a common key once in 30,000 times.
const KEYS: usize = 8;
const GRAMS_IN_A_KEY: usize = 3;

/// For each fingerprint, the position of the first one in its group. Grams must be sorted by hash.
pub fn groups<'f>(fingerprints: impl Iterator<Item = &'f Fingerprint>) -> Vec<usize> {
    let live_grams = |fingerprint: &Fingerprint| {
        fingerprint.grams.iter().filter(|gram| gram.is_live).map(|gram| gram.hash).collect()
    };
    let live_grams: Vec<Vec<u64>> = fingerprints.map(live_grams).collect();
    let mut firsts_by_key: HashMap<u64, usize> = HashMap::new();
    let mut groups = Vec::new();
    for (position, grams) in live_grams.iter().enumerate() {
        let keys = keys(grams);
        let mut candidates = keys.iter().filter_map(|key| firsts_by_key.get(key).copied());
        let found = candidates.find(|&first| are_copies(grams, &live_grams[first]));
        if found.is_none() {
            firsts_by_key.extend(keys.into_iter().map(|key| (key, position)));
        }
        groups.push(found.unwrap_or(position));
    }
    groups
}

/// MinHash: the grams go into buckets by their hashes, and a key is made of the least gram in each
/// of a few buckets. A small edit seldom changes the least gram of a bucket.
fn keys(grams: &[u64]) -> Vec<u64> {
    let mut least = [None; KEYS * GRAMS_IN_A_KEY];
    for &gram in grams {
        least[(hash(gram) % least.len() as u64) as usize].get_or_insert(gram);
    }
    least.chunks(GRAMS_IN_A_KEY).map(hash).collect()
}

fn are_copies(first: &[u64], second: &[u64]) -> bool {
    let in_both = first.iter().filter(|gram| second.binary_search(gram).is_ok()).count();
    in_both as f32 >= LEAST_IN_COMMON * (first.len() + second.len() - in_both) as f32
}
