//! The numbers that an input is made from.

use std::ops::RangeInclusive;

const MAX_CANDIDATES: usize = 400;

pub struct Choices {
    /// Fresh numbers come from here. A replay has none, and goes on with zeros.
    state: Option<u64>,
    replayed: std::vec::IntoIter<u64>,
    pub made: Vec<u64>,
}

impl Choices {
    /// The `number`th input of the function with this name.
    pub fn fresh(seed: u64, name: &str, number: usize) -> Choices {
        let start = name
            .bytes()
            .map(u64::from)
            .chain([number as u64])
            .fold(seed, |mut state, part| split_mix(&mut state) ^ part);
        Choices { state: Some(start), ..Choices::replay(Vec::new()) }
    }

    pub fn replay(choices: Vec<u64>) -> Choices {
        Choices { state: None, replayed: choices.into_iter(), made: Vec::new() }
    }

    /// From 0 to `most`, which `fresh` picks from a random number if this is no replay.
    pub fn pick(&mut self, most: u64, fresh: impl FnOnce(u64) -> u64) -> u64 {
        let choice = match &mut self.state {
            Some(state) => fresh(split_mix(state)).min(most),
            None => self.replayed.next().unwrap_or(0).min(most),
        };
        self.made.push(choice);
        choice
    }

    /// Any position in a list of this length, all alike.
    pub fn index(&mut self, len: usize) -> usize {
        self.pick(len as u64 - 1, |random| random % len as u64) as usize
    }

    pub fn chance(&mut self, percent: u64) -> bool {
        self.pick(1, |random| u64::from(random % 100 < percent)) == 1
    }

    /// Asked before each element, so that leaving out a run of choices leaves out an element.
    pub fn has_more(&mut self, count: usize, lengths: RangeInclusive<usize>) -> bool {
        let spread = (lengths.end() - lengths.start()) as u64;
        count < *lengths.start()
            || (count < *lengths.end() && self.chance((100 * spread / (spread + 2)).clamp(50, 98)))
    }

    /// From 0 to `most`: often small, often of any number of digits, and now and then at the top.
    pub fn size(&mut self, most: u64) -> u64 {
        self.pick(most, |random| {
            let (kind, rest) = (random % 16, random >> 4);
            let bits = 1 + (rest % u64::from(64 - most.max(1).leading_zeros()));
            match kind {
                0 => most,
                1 => most.saturating_sub(1),
                2..6 => rest % 4,
                6..10 => rest % 24.min(most.saturating_add(1)),
                10..14 => (random.rotate_left(29) >> (64 - bits)) % most.saturating_add(1),
                _ => random.rotate_left(29) % most.saturating_add(1),
            }
        })
    }
}

/// SplitMix64.
fn split_mix(state: &mut u64) -> u64 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (*state ^ (*state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ (mixed >> 31)
}

/// Lists with a run of choices left out or zeroed, or with one choice made smaller, in all its
/// places or in one.
pub fn simpler(choices: &[u64]) -> Vec<Vec<u64>> {
    let (mut all, len) = (Vec::new(), choices.len());
    let halves = std::iter::successors(Some(len), |run| (*run > 16).then_some(run / 2));
    for run in halves.chain([6, 4, 3, 2, 1]).filter(|run| (1..=len).contains(run)) {
        for start in (0..=len - run).step_by(if run > 6 { run } else { 1 }) {
            all.push([&choices[..start], &choices[start + run..]].concat());
            if run > 6 {
                all.push([&choices[..start], &vec![0; run], &choices[start + run..]].concat());
            }
        }
    }
    for (at, &choice) in choices.iter().enumerate().filter(|(_, choice)| **choice > 0) {
        for smaller in
            [0, choice / 10, choice / 2, choice - choice / 4, choice.saturating_sub(2), choice - 1]
        {
            all.push([&choices[..at], &[smaller], &choices[at + 1..]].concat());
            if choice > 1 {
                let replace = |&other: &u64| if other == choice { smaller } else { other };
                all.push(choices.iter().map(replace).collect());
            }
        }
    }
    let mut seen = std::collections::HashSet::from([choices.to_vec()]);
    all.retain(|candidate| seen.insert(candidate.clone()));
    all.truncate(MAX_CANDIDATES);
    all
}
