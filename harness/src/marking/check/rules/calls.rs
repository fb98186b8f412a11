//! The edges of a call graph, with functions known by their positions. Each question is answered
//! for all functions at once, in linear time.

use std::collections::BTreeSet;

pub struct Calls {
    callees: Vec<Vec<usize>>,
    callers: Vec<Vec<usize>>,
}

impl Calls {
    /// Takes the functions that each function calls.
    pub fn new(callees: Vec<Vec<usize>>) -> Calls {
        let mut callers = vec![Vec::new(); callees.len()];
        for (caller, called) in callees.iter().enumerate() {
            for &callee in called {
                callers[callee].push(caller);
            }
        }
        Calls { callees, callers }
    }

    /// The functions that these lead to, themselves included.
    pub fn reached(&self, starts: impl IntoIterator<Item = usize>) -> BTreeSet<usize> {
        let mut pending: Vec<_> = starts.into_iter().collect();
        let mut reached = BTreeSet::new();
        while let Some(function) = pending.pop() {
            if reached.insert(function) {
                pending.extend(&self.callees[function]);
            }
        }
        reached
    }

    /// Whether each function leads to more than `most` of some events. `holders` has the function
    /// that each event is in.
    pub fn lead_to_more(&self, most: usize, holders: impl Iterator<Item = usize>) -> Vec<bool> {
        let mut counts = vec![0; self.callers.len()];
        let mut last_counted = vec![None; self.callers.len()];
        for (event, holder) in holders.enumerate() {
            let mut pending = vec![holder];
            while let Some(function) = pending.pop() {
                // The callers of a function that is over the limit are over it already.
                if counts[function] <= most && last_counted[function] != Some(event) {
                    counts[function] += 1;
                    last_counted[function] = Some(event);
                    pending.extend(&self.callers[function]);
                }
            }
        }
        counts.into_iter().map(|count| count > most).collect()
    }

    /// Each function's strongly connected component, by Kosaraju's algorithm. Two functions have
    /// the same one if each leads to the other.
    pub fn components(&self) -> Vec<Option<usize>> {
        let count = self.callees.len();
        let mut is_entered = vec![false; count];
        let mut postorder = Vec::new();
        let mut pending: Vec<_> = (0..count).map(|function| (function, false)).collect();
        while let Some((function, is_finished)) = pending.pop() {
            if is_finished {
                postorder.push(function);
            } else if !is_entered[function] {
                is_entered[function] = true;
                pending.push((function, true));
                pending.extend(self.callees[function].iter().map(|&callee| (callee, false)));
            }
        }
        let mut components = vec![None; count];
        for root in postorder.into_iter().rev() {
            let mut pending = vec![root];
            while let Some(function) = pending.pop() {
                if components[function].is_none() {
                    components[function] = Some(root);
                    pending.extend(&self.callers[function]);
                }
            }
        }
        components
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::value::seeded;

    const FUNCTIONS: usize = 9;

    fn leads_to(callees: &[Vec<usize>], from: usize, to: usize) -> bool {
        let mut reached = vec![from];
        for _ in 0..FUNCTIONS {
            reached.extend(reached.clone().into_iter().flat_map(|function| &callees[function]));
            reached.sort();
            reached.dedup();
        }
        reached.contains(&to)
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn the_answers_are_those_of_a_search_from_each_function(
            callees in vec(vec(0..FUNCTIONS, 0..3), FUNCTIONS),
            holders in vec(0..FUNCTIONS, 0..6),
            most in 0..4_usize,
        ) {
            let calls = Calls::new(callees.clone());
            let is_over = calls.lead_to_more(most, holders.iter().copied());
            let components = calls.components();
            for from in 0..FUNCTIONS {
                let reached = holders.iter().filter(|&&to| leads_to(&callees, from, to));
                prop_assert_eq!(is_over[from], reached.count() > most);
                for to in 0..FUNCTIONS {
                    let is_cycle = leads_to(&callees, from, to) && leads_to(&callees, to, from);
                    prop_assert_eq!(calls.reached([from]).contains(&to), leads_to(&callees, from, to));
                    prop_assert_eq!(components[from] == components[to], is_cycle);
                }
            }
        }
    }
}
