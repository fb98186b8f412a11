//! Which submissions have each gram. That says how much a gram counts, and which pairs are worth
//! comparing.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use super::copies;
use super::fingerprint::Fingerprint;
use super::language::hash;
use super::score::{Match, WeightedCode};

/// Each version is compared with this many others: those with which it shares the most.
const CANDIDATES: usize = 20;
/// A gram that many versions have leads to only this many on each side in its list. Those lead on
/// to the rest, so a large cluster is found without visiting each of its pairs.
const NEIGHBOURS: usize = 16;
/// This many may well have copied from one source, so what they share is not yet common.
const MOST_THAT_ARE_FEW: f32 = 5.0;

/// What the index is told of one submission.
pub struct Entry {
    /// With no repeated grams.
    pub fingerprint: Fingerprint,
    /// 1, or less if its author has several attempts in the index.
    pub share: f32,
    pub is_archived: bool,
}

/// The code of one submission, or of several that have just the same grams.
pub struct Version {
    /// Positions in the list of entries.
    pub entries: Vec<usize>,
    code: WeightedCode,
    /// For each gram, the part of [`Index::holders`] that it leads to.
    neighbours: Vec<Range<usize>>,
    is_in_class: bool,
}

pub struct Index {
    pub versions: Vec<Version>,
    /// The hash of each gram with each version that has it, sorted.
    holders: Vec<(u64, usize)>,
    /// For each version, how many submissions it counts as in deciding what is common.
    counts: Vec<f32>,
    total: f32,
}

impl Index {
    pub fn new(entries: Vec<Entry>) -> Index {
        let counts_of_entries = counts(&entries);
        let mut by_grams = HashMap::new();
        let is_archived: Vec<_> = entries.iter().map(|entry| entry.is_archived).collect();
        // Each distinct fingerprint, with the positions of the entries that have it.
        let mut alike: Vec<(Fingerprint, Vec<usize>)> = Vec::new();
        for (position, Entry { fingerprint, .. }) in entries.into_iter().enumerate() {
            let grams: Vec<_> =
                fingerprint.grams.iter().map(|gram| (gram.hash, gram.is_live)).collect();
            let version = *by_grams.entry(hash(grams)).or_insert_with(|| {
                alike.push((fingerprint, Vec::new()));
                alike.len() - 1
            });
            alike[version].1.push(position);
        }

        let mut holders = Vec::new();
        let mut counts: Vec<f32> = Vec::new();
        for (version, (fingerprint, entries)) in alike.iter().enumerate() {
            holders.extend(fingerprint.grams.iter().map(|gram| (gram.hash, version)));
            counts.push(entries.iter().map(|&entry| counts_of_entries[entry]).sum());
        }
        holders.sort_unstable();
        let total = counts.iter().sum();
        let mut index = Index { versions: Vec::new(), holders, counts, total };

        // The lists are visited in the order of their hashes, as each version's grams are kept.
        let mut of_grams = vec![(Vec::new(), Vec::new()); alike.len()];
        let mut start = 0;
        for list in index.holders.chunk_by(|a, b| a.0 == b.0) {
            let (weight, end) = (index.weight_of(list), start + list.len());
            for (at, &(_, version)) in (start..).zip(list) {
                let (weights, neighbours) = &mut of_grams[version];
                weights.push(weight);
                let first = at.saturating_sub(NEIGHBOURS).max(start);
                neighbours.push(first..end.min(at + NEIGHBOURS + 1));
            }
            start = end;
        }
        for ((fingerprint, entries), (weights, neighbours)) in alike.into_iter().zip(of_grams) {
            let is_in_class = entries.iter().any(|&entry| !is_archived[entry]);
            let code = WeightedCode::new(fingerprint, weights);
            index.versions.push(Version { entries, code, neighbours, is_in_class });
        }
        index
    }

    /// How much a gram counts, from 0 to 1.
    pub fn weight(&self, gram: u64) -> f32 {
        let start = self.holders.partition_point(|(hash, _)| *hash < gram);
        let end = self.holders.partition_point(|(hash, _)| *hash <= gram);
        self.weight_of(&self.holders[start..end])
    }

    /// Weighs a submission that was read again.
    pub fn weigh(&self, fingerprint: Fingerprint) -> WeightedCode {
        let fingerprint = fingerprint.without_repeats();
        let weights = fingerprint.grams.iter().map(|gram| self.weight(gram.hash)).collect();
        WeightedCode::new(fingerprint, weights)
    }

    /// The pairs of versions that were compared. A version of several entries is paired with
    /// itself.
    pub fn matches(&self) -> impl Iterator<Item = ([usize; 2], Match)> {
        let mut pairs = BTreeSet::new();
        for (this, version) in self.versions.iter().enumerate() {
            if !version.is_in_class {
                continue;
            }
            if version.entries.len() > 1 {
                pairs.insert([this, this]);
            }
            pairs.extend(self.candidates(this).map(|other| [this.min(other), this.max(other)]));
        }
        let code = |version: usize| &self.versions[version].code;
        pairs.into_iter().map(move |pair| (pair, Match::of(pair.map(code))))
    }

    /// A gram counts in full if only a few have it, and for next to nothing if everyone has it. The
    /// class is taken to be a little larger than it is, since a small one says little about what is
    /// common.
    fn weight_of(&self, holders: &[(u64, usize)]) -> f32 {
        let having: f32 = holders.iter().map(|&(_, version)| self.counts[version]).sum();
        let few = (self.total / 3.0).clamp(2.0, MOST_THAT_ARE_FEW);
        let rarity = |having: f32| ((self.total + 2.0) / having).ln();
        if having <= few { 1.0 } else { (rarity(having) / rarity(few)).powi(2) }
    }

    fn candidates(&self, this: usize) -> impl Iterator<Item = usize> {
        let version = &self.versions[this];
        let mut shared = vec![0.0; self.versions.len()];
        for (neighbours, weight) in version.neighbours.iter().zip(&version.code.gram_weights) {
            for &(_, other) in &self.holders[neighbours.clone()] {
                shared[other] += weight;
            }
        }
        let others = (0..shared.len()).filter(|&other| other != this && shared[other] > 0.0);
        let mut others: Vec<_> = others.collect();
        if others.len() > CANDIDATES {
            others.select_nth_unstable_by(CANDIDATES, |&a, &b| shared[b].total_cmp(&shared[a]));
        }
        others.into_iter().take(CANDIDATES)
    }
}

/// How many submissions each entry counts as. A group of copies counts as only a few.
fn counts(entries: &[Entry]) -> Vec<f32> {
    let groups = copies::groups(entries.iter().map(|entry| &entry.fingerprint));
    let mut sizes = vec![0.0_f32; entries.len()];
    for (entry, &group) in entries.iter().zip(&groups) {
        sizes[group] += entry.share;
    }
    let count = |(entry, group): (&Entry, usize)| match sizes[group] {
        _ if entry.fingerprint.grams.is_empty() => 0.0,
        size if size > 1.0 => entry.share * (1.0 + size.ln()) / size,
        _ => entry.share,
    };
    entries.iter().zip(groups).map(count).collect()
}
