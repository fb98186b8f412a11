//! The whole comparison of a class, and what it says in the terminal and in `similarity.csv`.

use std::collections::BTreeSet;

use anyhow::Result;

use super::index::Index;
use super::language::Tokens;
use super::ranking::{LOWEST_IN_CLUSTER, Ranking};
use super::score::Match;
use super::works::{AllRead, Archive, Author, Works};
use crate::common::text::{count, one_line};
use crate::course::class::{Class, Stray};
use crate::course::grade::spreadsheet::{as_text, csv};
use crate::marking::context::SubmissionReader;
use crate::submission::ReadError;

const HEADINGS: [&str; 6] =
    ["first", "second", "score", "longest_passage", "first_handed_in_as", "second_handed_in_as"];
const PAIRS_PRINTED: usize = 10;
const PASSAGES_PRINTED: usize = 5;
const PROBLEMS_PRINTED: usize = 10;

pub struct Comparison<'a> {
    pub(super) works: Works<'a>,
    pub(super) index: Index,
    pub(super) ranking: Ranking,
    /// The authors of whom at least one attempt was read.
    compared: BTreeSet<usize>,
    /// The work that could not be read, and the files that are nobody's.
    pub(super) not_compared: Vec<Stray>,
    /// Whether the machine failed to read some work.
    pub has_failure: bool,
}

impl<'a> Comparison<'a> {
    pub fn new(
        language: &'a dyn Tokens,
        reader: SubmissionReader<'a>,
        class: &'a Class,
        archives: &'a [Archive],
    ) -> Result<Comparison<'a>> {
        let works = Works::new(language, reader, class, archives);
        let AllRead { entries, unread, left_out } = works.read_all()?;
        let index = Index::new(entries);
        let ranking = Ranking::new(&works, &index);
        let read = (0..works.all.len()).filter(|work| !unread.contains_key(work));
        let compared = read.map(|work| works.all[work].author).collect();
        let has_failure = unread.values().any(|why| matches!(why, ReadError::Io(_)));
        let unread = unread.into_iter().map(|(work, why)| Stray {
            name: works.author_of(work).label(),
            reason: why.to_string(),
        });
        let mut not_compared: Vec<_> = unread.chain(left_out).chain(class.strays.clone()).collect();
        for archive in archives {
            let named = |stray: &Stray| Stray { name: archive.label(&stray.name), ..stray.clone() };
            not_compared.extend(archive.class.strays.iter().map(named));
        }
        Ok(Comparison { works, index, ranking, compared, not_compared, has_failure })
    }

    /// The contents of `similarity.csv`. A group's work has a row for each member.
    pub fn csv(&self) -> Result<Vec<u8>> {
        let mut rows = vec![HEADINGS.map(String::from).to_vec()];
        for pair in &self.ranking.pairs {
            let [first, second] = pair.authors.map(|author| self.author(author));
            let handed_in_as =
                |author: &Author| as_text(author.handed_in_as.as_deref().unwrap_or(""));
            for one in &first.names {
                for two in &second.names {
                    rows.push(vec![
                        as_text(one),
                        as_text(two),
                        format!("{:.3}", pair.found.score),
                        format!("{:.0}", pair.found.longest_passage),
                        handed_in_as(first),
                        handed_in_as(second),
                    ]);
                }
            }
        }
        csv(rows, b',')
    }

    pub fn summary(&self, title: &str) -> String {
        let mut text = format!("{}: {}\n", one_line(title), self.scope());
        let Ranking { pairs, clusters, .. } = &self.ranking;
        if pairs.is_empty() {
            text += "\nNo two submissions share enough code to be listed.\n";
        } else {
            text += &format!(
                "\nThe median submission's closest match scores {:.2}. The most alike are:\n",
                self.median()
            );
        }
        let top = self.ranking.top(PAIRS_PRINTED);
        for pair in top.iter().map(|&position| &pairs[position]) {
            let [first, second] = pair.authors.map(|author| one_line(&self.author(author).label()));
            text += &format!("  {:.2}  {first} and {second}", pair.found.score);
            if pair.found.is_whole_but_small() {
                text += ", whose code matches throughout but is too short to score higher";
            }
            if let Some(cluster) = pair.cluster {
                text += &format!(", in a cluster of {}", clusters[cluster].authors.len());
            }
            text += "\n";
        }
        if pairs.len() > top.len() {
            let is_out_of_turn = top.last().is_some_and(|&last| last >= top.len());
            let aside = if is_out_of_turn { ", with higher ones of those clusters" } else { "" };
            text += &format!("  and {}{aside}\n", count(pairs.len() - top.len(), "more pair"));
        }
        let longest = self.ranking.top_by_passage(PASSAGES_PRINTED);
        if !longest.is_empty() {
            text += "\nThe longest shared passages are:\n";
        }
        for pair in longest.into_iter().map(|position| &pairs[position]) {
            let [first, second] = pair.authors.map(|author| one_line(&self.author(author).label()));
            let Match { longest_passage, score, .. } = pair.found;
            text += &format!(
                "  {longest_passage:.0} tokens  {first} and {second}, who score {score:.2}\n"
            );
        }
        for note in self.notes() {
            text += &format!("{note}\n");
        }
        if !self.not_compared.is_empty() {
            text += "\nNot compared:\n";
        }
        for Stray { name, reason } in self.not_compared.iter().take(PROBLEMS_PRINTED) {
            text += &format!("  {}: {}\n", one_line(name), one_line(reason));
        }
        if self.not_compared.len() > PROBLEMS_PRINTED {
            text += &format!("  and {} more\n", self.not_compared.len() - PROBLEMS_PRINTED);
        }
        if !pairs.is_empty() {
            text += "\nA score is evidence, not a verdict. Read the code side by side before you judge.\n";
        }
        text
    }

    pub(super) fn author(&self, position: usize) -> &Author<'a> {
        &self.works.authors[position]
    }

    /// What was compared with what.
    pub(super) fn scope(&self) -> String {
        let in_class = self.highest_scores().len();
        let submissions = count(in_class, "submission");
        match self.compared.len() - in_class {
            0 => format!("compared {submissions}"),
            archived => format!("compared {submissions}, and {archived} more from archives"),
        }
    }

    /// The highest score of each submission of the class, from lowest to highest.
    pub(super) fn highest_scores(&self) -> Vec<f32> {
        let in_class = self.compared.iter().filter(|&&author| !self.author(author).is_archived);
        let mut scores: Vec<_> = in_class.map(|&author| self.ranking.highest[author]).collect();
        scores.sort_by(f32::total_cmp);
        scores
    }

    pub(super) fn median(&self) -> f32 {
        let scores = self.highest_scores();
        let Some(last) = scores.len().checked_sub(1) else { return 0.0 };
        scores[last / 2].midpoint(scores[scores.len() / 2])
    }

    /// What a reader should know about the list of pairs.
    pub(super) fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if self.median() >= LOWEST_IN_CLUSTER {
            notes.push(
                "At least half of the class has a close match. Check for code that was handed out \
                 but is not in the starter, or a task with few natural answers."
                    .to_owned(),
            );
        }
        if self.ranking.has_abridged_copies {
            notes.push(
                "Many submissions have the same code, so each is listed against only one of the \
                 others."
                    .to_owned(),
            );
        }
        if !self.ranking.in_one_group.is_empty() {
            let pairs = count(self.ranking.in_one_group.len(), "pair");
            notes.push(format!("The list leaves out {pairs} of students who are in one group."));
        }
        notes
    }
}
