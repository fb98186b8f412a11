//! Lines up the tokens of two submissions, to show which passage of one matches which of the other.

use std::collections::HashMap;
use std::ops::Range;

use super::fingerprint::{Fingerprint, Gram};
use super::index::Index;

/// A match whose grams all weigh less than this is shown as common in the class.
const COMMON_WEIGHT: f32 = 0.25;
/// A passage goes on past this many tokens that do not match.
const LONGEST_GAP: usize = 30;
/// How many of the places where a gram is repeated are tried.
const PLACES_TRIED: usize = 64;

/// A stretch of a file that matches.
#[derive(Clone)]
pub struct Mark {
    pub file: usize,
    pub bytes: Range<usize>,
    /// Counted from 1 in the order of the first submission, and the same in both.
    pub passage: usize,
    pub is_common: bool,
}

struct Alignment<'a> {
    pair: [&'a Fingerprint; 2],
    /// For each token of each submission, the token of the other that it matches.
    partners: [Vec<Option<usize>>; 2],
    /// For each token of the first, the weight of the rarest matching gram that covers it.
    weights: Vec<f32>,
}

/// The marks of each of the two, in the order of their files and bytes.
pub fn marks(pair: [&Fingerprint; 2], index: &Index) -> [Vec<Mark>; 2] {
    let mut places: HashMap<u64, [Vec<Gram>; 2]> = HashMap::new();
    for (side, fingerprint) in pair.iter().enumerate() {
        for &gram in &fingerprint.grams {
            places.entry(gram.hash).or_default()[side].push(gram);
        }
    }
    let mut alignment = Alignment {
        pair,
        partners: pair.map(|fingerprint| vec![None; fingerprint.tokens.len()]),
        weights: vec![0.0; pair[0].tokens.len()],
    };
    // A gram that occurs once in each leaves no doubt, and then guides those that are repeated.
    let mut grams = pair[0].grams.clone();
    grams.sort_by_key(|gram| places[&gram.hash].iter().any(|all| all.len() > 1));
    for gram in grams {
        alignment.link(gram, &places[&gram.hash][1], index);
    }
    alignment.marks()
}

impl Alignment<'_> {
    /// Links a gram's tokens to those of the place that agrees best with the links made so far.
    fn link(&mut self, gram: Gram, places: &[Gram], index: &Index) {
        let [first, second] = self.pair;
        let links = |place: Gram| first.positions(gram).zip(second.positions(place));
        let agreement = |place: Gram| {
            links(place).try_fold(0, |agreed, (left, right)| {
                match (self.partners[0][left], self.partners[1][right]) {
                    (None, None) => Some(agreed),
                    (partner, _) => (partner == Some(right)).then_some(agreed + 1),
                }
            })
        };
        let tried = places.iter().take(PLACES_TRIED).rev();
        let fitting = tried.filter_map(|&place| Some((agreement(place)?, place)));
        let Some((_, place)) = fitting.max_by_key(|&(agreed, _)| agreed) else { return };
        let weight = index.weight(gram.hash);
        for (left, right) in links(place) {
            self.partners[0][left] = Some(right);
            self.partners[1][right] = Some(left);
            self.weights[left] = self.weights[left].max(weight);
        }
    }

    fn marks(&self) -> [Vec<Mark>; 2] {
        let [first, second] = self.pair;
        let links = self.partners[0].iter().enumerate();
        let links = links.filter_map(|(left, right)| Some([left, (*right)?]));
        let links: Vec<_> = links.filter(|&[a, b]| first.is_own(a) && second.is_own(b)).collect();
        let continues = |before: &[usize; 2], after: &[usize; 2]| {
            (0..2).all(|side| {
                let unit = |at: usize| self.pair[side].tokens[at].unit;
                let is_near = (before[side]..=before[side] + LONGEST_GAP).contains(&after[side]);
                is_near && unit(before[side]) == unit(after[side])
            })
        };
        let is_common = |link: &[usize; 2]| self.weights[link[0]] < COMMON_WEIGHT;

        [0, 1].map(|side| {
            let tokens = &self.pair[side].tokens;
            let mut marks = Vec::new();
            for (passage, links) in (1..).zip(links.chunk_by(continues)) {
                let runs =
                    links.chunk_by(|a, b| a[side] + 1 == b[side] && is_common(a) == is_common(b));
                marks.extend(runs.map(|run| {
                    let [start, end] = [run[0], run[run.len() - 1]].map(|link| &tokens[link[side]]);
                    let bytes = start.bytes.start..end.bytes.end;
                    Mark { file: start.file, bytes, passage, is_common: is_common(&run[0]) }
                }));
            }
            marks.sort_by_key(|mark| (mark.file, mark.bytes.start));
            marks
        })
    }
}
