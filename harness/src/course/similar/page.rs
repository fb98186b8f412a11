//! `similarity.html`: the class's distribution, its clusters, and the top pairs side by side.

use anyhow::{Context, Result};
use askama::Template;

use super::comparison::Comparison;
use super::excerpt::Excerpt;
use super::passages;
use super::ranking::{LOWEST_IN_CLUSTER, LOWEST_LISTED, Pair};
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
}

struct ShownPair<'a> {
    /// The pair's place in the whole ranking, from 1.
    rank: usize,
    pair: &'a Pair,
    sides: [Side; 2],
}

struct Side {
    name: String,
    /// The percentage of this submission that matches.
    percent: f32,
    excerpt: Excerpt,
}

/// A page that shows at most `top` pairs. Their files are read again, so that the class's source is
/// never all in memory.
pub fn page(title: &str, comparison: &Comparison, top: usize) -> Result<String> {
    let shown = comparison.ranking.top(top).into_iter();
    let pairs =
        shown.map(|position| ShownPair::new(comparison, position)).collect::<Result<_>>()?;
    Ok(Page { title, comparison, median: comparison.median(), pairs }.render()?)
}

impl<'a> ShownPair<'a> {
    fn new(comparison: &'a Comparison, position: usize) -> Result<ShownPair<'a>> {
        let pair = &comparison.ranking.pairs[position];
        let name = |side: usize| comparison.author(pair.authors[side]).label();
        let read = |side: usize| {
            let read = comparison.works.read(pair.works[side]);
            read.with_context(|| format!("cannot read the work of {} again", name(side)))
        };
        let both = [read(0)?, read(1)?];
        let marks =
            passages::marks(both.each_ref().map(|work| &work.fingerprint), &comparison.index);
        let sides = [0, 1].map(|side| Side {
            name: name(side),
            percent: (pair.found.shares[side] * 100.0).round(),
            excerpt: Excerpt::new(comparison.works.language, &both[side].files, &marks[side]),
        });
        Ok(ShownPair { rank: position + 1, pair, sides })
    }
}

impl Page<'_> {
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
