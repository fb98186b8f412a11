//! `similarity.html`: the class's distribution, its clusters, and the top pairs side by side.

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use askama::Template;

use super::comparison::Comparison;
use super::excerpt::Excerpt;
use super::passages;
use super::ranking::{LOWEST_IN_CLUSTER, LOWEST_LISTED, Pair};
use super::score::longest_passages;
use crate::common::text::{count, escape_controls};
use crate::course::chart::{Bin, bins};

const BINS: usize = 10;
/// How many colours the style sheet has for passages.
const COLOURS: usize = 5;

#[derive(Template)]
#[template(path = "similarity.html")]
struct Page<'a> {
    title: &'a str,
    comparison: &'a Comparison<'a>,
    median: f32,
    pairs: Vec<ShownPair<'a>>,
    /// Positions in the ranking of the pairs with the longest passages, longest first.
    by_passage: Vec<usize>,
}

struct ShownPair<'a> {
    /// The pair's place in the whole ranking, from 1.
    rank: usize,
    pair: &'a Pair,
    sides: [Side; 2],
}

struct Side {
    name: String,
    handed_in_as: Option<String>,
    /// The file and the lines of its longest passage that matches.
    longest_passage: String,
    /// The percentage of this submission that matches.
    percent: f32,
    excerpt: Excerpt,
}

/// A page that shows at most `top` pairs, of which a quarter are chosen by their longest passage.
/// Their files are read again, so that the class's source is never all in memory.
pub fn page(title: &str, comparison: &Comparison, top: usize) -> Result<String> {
    let by_passage = comparison.ranking.top_by_passage(top / 4);
    let with_highest = |count: usize| -> BTreeSet<usize> {
        comparison.ranking.top(count).into_iter().chain(by_passage.iter().copied()).collect()
    };
    let mut choices = (0..=top).rev().map(with_highest);
    let shown = choices.find(|shown| shown.len() <= top).unwrap_or_default();
    let pairs = shown
        .into_iter()
        .map(|position| ShownPair::new(comparison, position))
        .collect::<Result<_>>()?;
    Ok(Page { title, comparison, median: comparison.median(), pairs, by_passage }.render()?)
}

impl<'a> ShownPair<'a> {
    fn new(comparison: &'a Comparison, position: usize) -> Result<ShownPair<'a>> {
        let pair = &comparison.ranking.pairs[position];
        let name = |side: usize| comparison.author(pair.authors[side]).label();
        let read = |side: usize| {
            let read = comparison.works.read(pair.works[side]);
            read.with_context(|| format!("cannot read the work of {} again", name(side)))
        };
        let mut both = [read(0)?, read(1)?];
        let marks =
            passages::marks(both.each_ref().map(|work| &work.fingerprint), &comparison.index);
        let weighted = both
            .each_mut()
            .map(|work| comparison.index.weigh(std::mem::take(&mut work.fingerprint)));
        let longest = longest_passages(weighted.each_ref());
        let sides = [0, 1].map(|side| Side {
            name: name(side),
            handed_in_as: comparison.author(pair.authors[side]).handed_in_as.clone(),
            longest_passage: both[side].files[longest[side].file].place_of(&longest[side].bytes),
            percent: (pair.found.shares[side] * 100.0).round(),
            excerpt: Excerpt::new(comparison.works.language, &both[side].files, &marks[side]),
        });
        Ok(ShownPair { rank: position + 1, pair, sides })
    }
}

impl Page<'_> {
    fn with_longest_passages(&self) -> Vec<&ShownPair<'_>> {
        let shown = |position: &usize| self.pairs.iter().find(|shown| shown.rank == position + 1);
        self.by_passage.iter().filter_map(shown).collect()
    }

    fn bins(&self) -> Vec<Bin> {
        let mut counts = [0_usize; BINS];
        for score in self.comparison.highest_scores() {
            counts[((score * BINS as f32) as usize).min(BINS - 1)] += 1;
        }
        bins(&counts, |position| format!("{:.1}", position as f32 / BINS as f32))
    }

    fn left_out(&self) -> usize {
        self.comparison.ranking.pairs.len() - self.pairs.len()
    }

    /// The rank of the highest pair of a cluster that is on the page.
    fn first_rank_in(&self, cluster: &usize) -> Option<usize> {
        self.pairs.iter().find(|shown| shown.pair.cluster == Some(*cluster)).map(|shown| shown.rank)
    }
}
