//! A submission as a set of grams. A gram is a short run of tokens from one unit, and two
//! submissions are alike as far as they have the same grams.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::language::{Symbol, Tokens, Unit, UnitToken, hash};

/// How many tokens a gram has, which is about one statement. No shorter match is seen.
const GRAM_TOKENS: usize = 10;
/// A shorter unit is one gram, if it has at least this many tokens.
const FEWEST_TOKENS: usize = 5;

#[derive(Default)]
pub struct Fingerprint {
    /// The tokens of each unit in turn.
    pub tokens: Vec<CodeToken>,
    pub grams: Vec<Gram>,
}

pub struct CodeToken {
    pub file: usize,
    pub unit: usize,
    pub bytes: Range<usize>,
    /// It is in a dead statement.
    is_dead: bool,
    /// It is in a dead statement, or in a unit that nothing uses.
    pub is_unused: bool,
    /// The course handed it out.
    is_course_code: bool,
}

#[derive(Clone, Copy)]
pub struct Gram {
    pub hash: u64,
    first: u32,
    length: u8,
    /// Code with dead statements gives grams both with and without them.
    skips_dead: bool,
    /// None of its tokens is unused.
    pub is_live: bool,
}

/// What the course wrote, and what it calls.
#[derive(Default)]
pub struct CourseCode {
    grams: HashSet<u64>,
    /// Hashes of the names that the course's own code uses.
    mentions: HashSet<u64>,
    /// Hashes of the names that every submission should define. If there are none, it is not known
    /// what the course calls.
    assigned: HashSet<u64>,
}

/// The hash of each gram in a piece of source.
pub fn grams(language: &dyn Tokens, source: &str) -> HashSet<u64> {
    CourseCode::new(language, [source], &[]).grams
}

impl CourseCode {
    pub fn new<'a>(
        language: &dyn Tokens,
        sources: impl IntoIterator<Item = &'a str>,
        assigned: &[&str],
    ) -> CourseCode {
        let units: Vec<_> = sources.into_iter().flat_map(|source| language.units(source)).collect();
        let mut fingerprint = Fingerprint::default();
        for unit in &units {
            fingerprint.add(0, 0, unit, true);
        }
        CourseCode {
            grams: fingerprint.grams.iter().map(|gram| gram.hash).collect(),
            mentions: units.into_iter().flat_map(|unit| unit.mentions).collect(),
            assigned: assigned.iter().map(hash).collect(),
        }
    }

    /// For each unit, whether a chain of mentions leads to it from the course, `main` or a test.
    fn used(&self, units: &[Unit]) -> Vec<bool> {
        let mut by_name: HashMap<u64, Vec<usize>> = HashMap::new();
        let mut reached = Vec::new();
        for (position, unit) in units.iter().enumerate() {
            let is_entry = |name: &u64| {
                *name == hash("main")
                    || self.assigned.contains(name)
                    || self.mentions.contains(name)
                    || (unit.is_public && self.assigned.is_empty())
            };
            match unit.name.filter(|name| !is_entry(name)) {
                Some(name) => by_name.entry(name).or_default().push(position),
                None => reached.push(position),
            }
        }
        // If an assigned function is missing, any unit could be that function under another name.
        let defined: HashSet<u64> = units.iter().filter_map(|unit| unit.name).collect();
        let mut is_used = vec![!self.assigned.is_subset(&defined); units.len()];
        while let Some(position) = reached.pop() {
            is_used[position] = true;
            for name in &units[position].mentions {
                reached.extend(by_name.remove(name).unwrap_or_default());
            }
        }
        is_used
    }
}

impl Fingerprint {
    pub fn new<'a>(
        language: &dyn Tokens,
        sources: impl IntoIterator<Item = &'a str>,
        course: &CourseCode,
    ) -> Fingerprint {
        let (mut files, mut units) = (Vec::new(), Vec::new());
        for (file, source) in sources.into_iter().enumerate() {
            units.extend(language.units(source));
            files.resize(units.len(), file);
        }
        let mut fingerprint = Fingerprint::default();
        for (position, is_used) in course.used(&units).into_iter().enumerate() {
            fingerprint.add(files[position], position, &units[position], is_used);
        }
        fingerprint.leave_out(course);
        fingerprint
    }

    /// The positions of a gram's tokens.
    pub fn positions(&self, gram: Gram) -> impl Iterator<Item = usize> {
        let following = gram.first as usize..;
        let kept = following.filter(move |&at| !(gram.skips_dead && self.tokens[at].is_dead));
        kept.take(gram.length.into())
    }

    /// The same, without the tokens that the course handed out.
    pub fn own_positions(&self, gram: Gram) -> impl Iterator<Item = usize> {
        self.positions(gram).filter(|&at| self.is_own(at))
    }

    pub fn is_own(&self, position: usize) -> bool {
        !self.tokens[position].is_course_code
    }

    /// Sorts the grams by hash and keeps one of each, so that repeated code counts once.
    pub fn without_repeats(mut self) -> Fingerprint {
        self.grams.sort_unstable_by_key(|gram| (gram.hash, !gram.is_live, gram.first));
        self.grams.dedup_by_key(|gram| gram.hash);
        self
    }

    fn add(&mut self, file: usize, position: usize, unit: &Unit, is_used: bool) {
        let all: Vec<_> = (self.tokens.len()..).zip(&unit.tokens).collect();
        let live: Vec<_> = all.iter().copied().filter(|(_, token)| !token.is_dead).collect();
        for (tokens, skips_dead) in [(live, true), (all, false)] {
            let length = tokens.len().clamp(FEWEST_TOKENS, GRAM_TOKENS);
            let is_new = |run: &&[(usize, &UnitToken)]| {
                skips_dead || run.iter().any(|(_, token)| token.is_dead)
            };
            self.grams.extend(tokens.windows(length).filter(is_new).map(|run| Gram {
                hash: hash_of_run(run),
                first: run[0].0 as u32,
                length: length as u8,
                skips_dead,
                is_live: skips_dead && is_used,
            }));
        }
        self.tokens.extend(unit.tokens.iter().map(|token| CodeToken {
            file,
            unit: position,
            bytes: token.bytes.clone(),
            is_dead: token.is_dead,
            is_unused: token.is_dead || !is_used,
            is_course_code: false,
        }));
    }

    /// Drops each gram that is mostly the course's.
    fn leave_out(&mut self, course: &CourseCode) {
        let mut grams = std::mem::take(&mut self.grams);
        let handed_out = grams.iter().filter(|gram| course.grams.contains(&gram.hash));
        for position in handed_out.flat_map(|gram| self.positions(*gram)).collect::<Vec<_>>() {
            self.tokens[position].is_course_code = true;
        }
        grams.retain(|gram| 2 * self.own_positions(*gram).count() >= gram.length.into());
        self.grams = grams;
    }
}

/// A name stands for the place where it first occurs in the run. So `a + b * a` matches
/// `x + y * x`, and does not match `x + y * y`.
fn hash_of_run(run: &[(usize, &UnitToken)]) -> u64 {
    const ODD_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
    run.iter().fold(1, |state: u64, (_, token)| {
        let value = match token.symbol {
            Symbol::Fixed(value) => value,
            name => run.iter().take_while(|(_, earlier)| earlier.symbol != name).count() as u64,
        };
        (state.rotate_left(23) ^ value).wrapping_mul(ODD_MULTIPLIER)
    })
}
