//! Turns the matches between versions of code into pairs and clusters of authors.

use std::collections::{BTreeMap, HashSet};

use super::index::Index;
use super::score::Match;
use super::works::Works;

/// A pair is listed if it has at least this score, and this weight of matching tokens.
pub const LOWEST_LISTED: f32 = 0.1;
const FEWEST_TOKENS_LISTED: f32 = 40.0;
/// A pair that shares a passage of this weight is listed whatever its score, and is ranked by the
/// passage too.
const LONG_PASSAGE: f32 = 80.0;
/// Pairs with at least this score link their authors into a cluster.
pub const LOWEST_IN_CLUSTER: f32 = 0.7;
/// Where copies of the same code would make more pairs than this, each copy is listed against one.
const MOST_PAIRS_OF_COPIES: usize = 1000;

pub struct Pair {
    /// Positions in [`Works::all`]. The first is never in an archive.
    pub works: [usize; 2],
    pub authors: [usize; 2],
    pub found: Match,
    /// A position in [`Ranking::clusters`].
    pub cluster: Option<usize>,
}

/// Three or more authors who are linked by high scores.
pub struct Cluster {
    pub authors: Vec<usize>,
    pub lowest: f32,
    pub highest: f32,
}

#[derive(Default)]
pub struct Ranking {
    /// Highest first, with one for each two authors at most.
    pub pairs: Vec<Pair>,
    pub clusters: Vec<Cluster>,
    /// For each author, their highest score with anyone, even if it is too low to be listed.
    pub highest: Vec<f32>,
    /// Whether some pairs are not listed because of [`MOST_PAIRS_OF_COPIES`].
    pub has_abridged_copies: bool,
    /// The pairs of authors that are not listed because they are in one group.
    pub in_one_group: HashSet<[usize; 2]>,
}

impl Ranking {
    pub fn new(works: &Works, index: &Index) -> Ranking {
        let mut ranking = Ranking { highest: vec![0.0; works.authors.len()], ..Ranking::default() };
        for (versions, found) in index.matches().filter(|(_, found)| found.score > 0.0) {
            let copies = versions.map(|version| &index.versions[version].entries[..]);
            ranking.add_copies(works, copies, found);
        }
        ranking.pairs.sort_by(|a, b| {
            let by_score = b.found.score.total_cmp(&a.found.score);
            by_score.then(a.authors.cmp(&b.authors)).then(a.works.cmp(&b.works))
        });
        let mut seen = HashSet::new();
        ranking.pairs.retain(|pair| seen.insert(pair.authors));
        ranking.find_clusters();
        ranking
    }

    /// Positions of the `count` pairs with the highest scores.
    pub fn top(&self, count: usize) -> Vec<usize> {
        self.first_of((0..self.pairs.len()).collect(), count)
    }

    /// Positions of at most `count` pairs with the longest passages, longest first. One file that
    /// was copied into a large submission has a long passage and a low score.
    pub fn top_by_passage(&self, count: usize) -> Vec<usize> {
        let length = |position: &usize| self.pairs[*position].found.longest_passage;
        let mut order: Vec<_> = (0..self.pairs.len()).collect();
        order.retain(|position| length(position) >= LONG_PASSAGE);
        order.sort_by(|a, b| length(b).total_cmp(&length(a)));
        self.first_of(order, count)
    }

    /// The first `count` of these pairs. A cluster takes more than a quarter of the places only if
    /// no other pair wants them.
    fn first_of(&self, order: Vec<usize>, count: usize) -> Vec<usize> {
        let mut taken = vec![0; self.clusters.len()];
        let (mut chosen, crowding): (Vec<_>, Vec<_>) = (0..order.len()).partition(|&place| {
            self.pairs[order[place]].cluster.is_none_or(|cluster| {
                taken[cluster] += 1;
                taken[cluster] <= count.div_ceil(4)
            })
        });
        chosen.extend(crowding);
        chosen.truncate(count);
        chosen.sort_unstable();
        chosen.into_iter().map(|place| order[place]).collect()
    }

    /// Pairs each work that has the one version with each that has the other.
    fn add_copies(&mut self, works: &Works, [left, right]: [&[usize]; 2], found: Match) {
        let is_abridged =
            left.len().min(right.len()) > 1 && left.len() * right.len() > MOST_PAIRS_OF_COPIES;
        self.has_abridged_copies |= is_abridged && is_listed(found);
        for (these, those, found) in [(left, right, found), (right, left, found.reversed())] {
            for &this in these {
                for &that in those {
                    if self.add(works, [this, that], found) && is_abridged {
                        break;
                    }
                }
            }
        }
    }

    /// Returns whether the two works can be a pair at all.
    fn add(&mut self, works: &Works, pair: [usize; 2], found: Match) -> bool {
        if pair[0] > pair[1] {
            return self.add(works, [pair[1], pair[0]], found.reversed());
        }
        let authors = pair.map(|work| works.all[work].author);
        let [first, second] = authors.map(|author| &works.authors[author]);
        if authors[0] == authors[1] || first.is_archived {
            return false;
        }
        if first.works_with(second) {
            if is_listed(found) {
                self.in_one_group.insert(authors);
            }
            return false;
        }
        for author in authors {
            self.highest[author] = self.highest[author].max(found.score);
        }
        if is_listed(found) {
            self.pairs.push(Pair { works: pair, authors, found, cluster: None });
        }
        true
    }

    fn find_clusters(&mut self) {
        let strong = self.pairs.partition_point(|pair| pair.found.score >= LOWEST_IN_CLUSTER);
        let mut links: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for &Pair { authors: [first, second], .. } in &self.pairs[..strong] {
            links.entry(first).or_default().push(second);
            links.entry(second).or_default().push(first);
        }
        let mut cluster_of = vec![None; self.highest.len()];
        for pair in &mut self.pairs[..strong] {
            let (mut authors, mut reached) = (Vec::new(), vec![pair.authors[0]]);
            while let Some(author) = reached.pop() {
                if let Some(linked) = links.remove(&author) {
                    authors.push(author);
                    reached.extend(linked);
                }
            }
            let score = pair.found.score;
            if authors.len() > 2 {
                authors.sort_unstable();
                for &author in &authors {
                    cluster_of[author] = Some(self.clusters.len());
                }
                self.clusters.push(Cluster { authors, lowest: score, highest: score });
            }
            pair.cluster = cluster_of[pair.authors[0]];
            if let Some(cluster) = pair.cluster {
                self.clusters[cluster].lowest = score;
            }
        }
    }
}

fn is_listed(found: Match) -> bool {
    let is_alike = found.score >= LOWEST_LISTED && found.tokens >= FEWEST_TOKENS_LISTED;
    is_alike || found.longest_passage >= LONG_PASSAGE
}
