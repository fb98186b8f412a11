//! Runs a case under several hash seeds, so that no answer passes by the luck of an order.

use std::time::Duration;

use anyhow::Result;

use crate::common::vocabulary::Vocabulary;
use crate::marking::language::{Conditions, Judged};
use crate::marking::report::Verdict;
use crate::spec::Limits;

/// A case that takes longer than this is not run again under other hash seeds.
const CHEAP: Duration = Duration::from_millis(250);

/// Runs a case, and runs it again under other hash seeds if it used one, up to `seeds` times in
/// all. The seeds are fixed, so the same work always gets the same verdict. It passes only if it
/// passes under each, so that an answer which depends on the order does not pass by luck.
pub fn under_each_seed(
    seeds: u64,
    limits: Limits,
    vocabulary: Vocabulary,
    mut run: impl FnMut(Conditions) -> Result<Judged>,
) -> Result<Judged> {
    let first = run(Conditions::new(limits))?;
    let is_answer = [Verdict::Pass, Verdict::Wrong, Verdict::Panic].contains(&first.verdict);
    if !first.used_hash_seed || !is_answer || first.cpu > CHEAP {
        return Ok(first);
    }
    for hash_seed in 1..seeds {
        let other = run(Conditions { limits, hash_seed })?;
        let mut failed = match (first.verdict, other.verdict) {
            (Verdict::Pass, Verdict::Wrong | Verdict::Panic) => other,
            (Verdict::Wrong | Verdict::Panic, Verdict::Pass) => first,
            _ => continue,
        };
        failed.details.add_message(vocabulary.terms().depends_on_order);
        return Ok(failed);
    }
    Ok(first)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The verdict, whether it blames the order, and how many runs it took.
    fn run(verdicts: &[Verdict], used_hash_seed: bool) -> (Verdict, bool, usize) {
        let mut runs = 0;
        let (seeds, limits) = (verdicts.len() as u64, Limits::default());
        let judged = under_each_seed(seeds, limits, Vocabulary::default(), |conditions| {
            runs += 1;
            let verdict = verdicts[conditions.hash_seed as usize];
            Ok(Judged { verdict, used_hash_seed, ..Judged::default() })
        });
        let judged = judged.unwrap();
        (judged.verdict, judged.details.message.is_some(), runs)
    }

    #[test]
    fn a_case_passes_only_if_it_passes_under_every_seed() {
        use Verdict::{Pass, Timeout, Wrong};
        assert_eq!(run(&[Pass, Pass, Pass], true), (Pass, false, 3));
        assert_eq!(run(&[Pass, Pass, Wrong], true), (Wrong, true, 3));
        assert_eq!(run(&[Wrong, Pass, Wrong], true), (Wrong, true, 2));
        assert_eq!(run(&[Wrong, Wrong, Wrong], true), (Wrong, false, 3));
        assert_eq!(run(&[Timeout, Pass], true), (Timeout, false, 1));
        assert_eq!(run(&[Pass, Wrong], false), (Pass, false, 1));
    }
}
