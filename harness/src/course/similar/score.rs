//! How alike two submissions are: the share of the smaller one that is also in the other.
//!
//! Tokens are counted, and not grams. An edit spoils every gram that crosses it, but the tokens on
//! both sides are still covered by other grams.

use std::cmp::Ordering;
use std::ops::Range;

use super::fingerprint::Fingerprint;

/// Two people may well write the same few lines, so a submission that weighs less than this many
/// tokens has its scores scaled down.
const ENOUGH_TOKENS: f32 = 80.0;
const ROUNDS_TO_ONE: f32 = 0.995;

/// A fingerprint in which each token weighs as much as the rarest gram that covers it.
pub struct WeightedCode {
    fingerprint: Fingerprint,
    pub gram_weights: Vec<f32>,
    token_weights: Vec<f32>,
    live_weight: f32,
    whole_weight: f32,
}

#[derive(Clone, Copy)]
pub struct Match {
    /// From 0 to 1.
    pub score: f32,
    /// For each of the two, the share of its code that matches.
    pub shares: [f32; 2],
    /// The weight of the matching tokens.
    pub tokens: f32,
    /// The weight of the longest passage that matches throughout, on the side where it is shorter.
    pub longest_passage: f32,
}

/// Consecutive tokens of one file, all of which match or count for nothing.
#[derive(Clone, Default)]
pub struct Passage {
    pub file: usize,
    pub bytes: Range<usize>,
    weight: f32,
}

impl WeightedCode {
    /// The fingerprint's grams must be sorted by hash.
    pub fn new(fingerprint: Fingerprint, gram_weights: Vec<f32>) -> WeightedCode {
        let mut token_weights = vec![0.0_f32; fingerprint.tokens.len()];
        for (gram, &weight) in fingerprint.grams.iter().zip(&gram_weights) {
            // A dead statement must not make the live code beside it look rare.
            let is_weighed = |at: &usize| gram.is_live || fingerprint.tokens[*at].is_unused;
            for at in fingerprint.own_positions(*gram).filter(is_weighed) {
                token_weights[at] = token_weights[at].max(weight);
            }
        }
        let tokens = fingerprint.tokens.iter().zip(&token_weights);
        let live_weight =
            tokens.filter(|(token, _)| !token.is_unused).map(|(_, weight)| weight).sum();
        let whole_weight = token_weights.iter().sum();
        WeightedCode { fingerprint, gram_weights, token_weights, live_weight, whole_weight }
    }

    /// For each token, the weight with which these grams cover it.
    fn covered_by(&self, grams: &[usize]) -> Vec<f32> {
        let mut covered = vec![0.0_f32; self.token_weights.len()];
        for &gram in grams {
            for at in self.fingerprint.positions(self.fingerprint.grams[gram]) {
                covered[at] = covered[at].max(self.gram_weights[gram].min(self.token_weights[at]));
            }
        }
        covered
    }

    /// The weight of the covered tokens, and the weight to set it against.
    fn totals(&self, covered: &[f32]) -> (f32, f32) {
        // Unused code adds to the size only where it matches, so padding does not lower a score.
        // But where next to nothing is used, a few matches are not the whole of a submission.
        let tokens = self.fingerprint.tokens.iter().zip(covered);
        let unused: f32 =
            tokens.filter(|(token, _)| token.is_unused).map(|(_, weight)| weight).sum();
        let least = if self.live_weight < ENOUGH_TOKENS { self.whole_weight / 2.0 } else { 0.0 };
        (covered.iter().sum(), (self.live_weight + unused).max(least))
    }

    /// The starter, repeats and unused code do not end a passage, so padding cannot cut one short.
    fn longest_passage(&self, covered: &[f32]) -> Passage {
        let (mut longest, mut current) = (Passage::default(), Passage::default());
        for (at, token) in self.fingerprint.tokens.iter().enumerate() {
            let differs = covered[at] == 0.0 && self.token_weights[at] > 0.0 && !token.is_unused;
            if differs || token.file != current.file || current.weight == 0.0 {
                current = Passage { file: token.file, bytes: token.bytes.clone(), weight: 0.0 };
            }
            current.weight += covered[at];
            current.bytes.start = current.bytes.start.min(token.bytes.start);
            current.bytes.end = current.bytes.end.max(token.bytes.end);
            if current.weight > longest.weight {
                longest.clone_from(&current);
            }
        }
        longest
    }
}

/// The longest passage of each that is also in the other.
pub fn longest_passages(pair: [&WeightedCode; 2]) -> [Passage; 2] {
    let covered = covered(pair);
    [0, 1].map(|side| pair[side].longest_passage(&covered[side]))
}

fn covered(pair: [&WeightedCode; 2]) -> [Vec<f32>; 2] {
    let shared = shared_grams(pair.map(|code| &code.fingerprint));
    [0, 1].map(|side| pair[side].covered_by(&shared[side]))
}

impl Match {
    pub fn of(pair: [&WeightedCode; 2]) -> Match {
        let covered = covered(pair);
        let [(first, first_size), (second, second_size)] =
            [0, 1].map(|side| pair[side].totals(&covered[side]));
        let passages = [0, 1].map(|side| pair[side].longest_passage(&covered[side]).weight);
        let share = |part: f32, size: f32| if size > 0.0 { (part / size).min(1.0) } else { 0.0 };
        let (tokens, size) = (first.min(second), first_size.min(second_size));
        Match {
            score: share(tokens, size) * share(size, ENOUGH_TOKENS).powi(2),
            shares: [share(first, first_size), share(second, second_size)],
            tokens,
            longest_passage: passages[0].min(passages[1]),
        }
    }

    /// Whether all of each is in the other, and the score is scaled down for their size.
    pub fn is_whole_but_small(&self) -> bool {
        self.score < ROUNDS_TO_ONE && self.shares.iter().all(|&share| share >= ROUNDS_TO_ONE)
    }

    pub fn reversed(mut self) -> Match {
        self.shares.reverse();
        self
    }
}

/// For each of the two, the positions of the grams that both have.
fn shared_grams([first, second]: [&Fingerprint; 2]) -> [Vec<usize>; 2] {
    let mut shared = [Vec::new(), Vec::new()];
    let (mut left, mut right) = (0, 0);
    while let Some((a, b)) = first.grams.get(left).zip(second.grams.get(right)) {
        let order = a.hash.cmp(&b.hash);
        if order == Ordering::Equal {
            shared[0].push(left);
            shared[1].push(right);
        }
        left += usize::from(order.is_le());
        right += usize::from(order.is_ge());
    }
    shared
}
