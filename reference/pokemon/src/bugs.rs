//! Buggy versions of the assigned functions, each with one mistake that a beginner might make.
//!
//! A student's tests earn points for each one that they expose. The student sees the names of the
//! rest, so a name says what is wrong.

/// Buggy versions of `species_count`.
pub mod species_count {
    use crate::{Pokemon, manual};

    /// Counts a name again each time that it occurs.
    pub fn counts_every_row(data: &[Pokemon]) -> usize {
        data.len()
    }

    /// Removes repeats without sorting the names first.
    pub fn merges_only_neighbouring_repeats(data: &[Pokemon]) -> usize {
        data.chunk_by(|a, b| a.name == b.name).count()
    }

    /// Takes the first row for the header, which is already gone.
    pub fn skips_the_first_row(data: &[Pokemon]) -> usize {
        manual::species_count(data.get(1..).unwrap_or_default())
    }
}

/// Buggy versions of `max_level`.
pub mod max_level {
    use crate::{Pokemon, manual};

    /// Lets a later row with the same level win.
    pub fn keeps_the_last_of_a_tie(data: &[Pokemon]) -> (String, i64) {
        data.iter()
            .max_by_key(|pokemon| pokemon.level)
            .map(|pokemon| (pokemon.name.clone(), pokemon.level))
            .unwrap_or_default()
    }

    /// Takes the greatest `(name, level)` pair.
    pub fn compares_names_before_levels(data: &[Pokemon]) -> (String, i64) {
        data.iter()
            .map(|pokemon| (pokemon.name.clone(), pokemon.level))
            .max()
            .unwrap_or_default()
    }

    /// Starts from the first row, and ends its search one row early.
    pub fn skips_the_last_row(data: &[Pokemon]) -> (String, i64) {
        manual::max_level(&data[..data.len().max(2) - 1])
    }
}

/// Buggy versions of `filter_range`.
pub mod filter_range {
    use crate::{Pokemon, manual};

    /// Also lists the rows whose level equals `high`.
    pub fn includes_high(data: &[Pokemon], low: i64, high: i64) -> Vec<String> {
        manual::filter_range(data, low, high.saturating_add(1))
    }

    /// Leaves out the rows whose level equals `low`.
    pub fn excludes_low(data: &[Pokemon], low: i64, high: i64) -> Vec<String> {
        manual::filter_range(data, low.saturating_add(1), high)
    }

    /// Lists the names in alphabetical order.
    pub fn sorts_the_names(data: &[Pokemon], low: i64, high: i64) -> Vec<String> {
        let mut names = manual::filter_range(data, low, high);
        names.sort();
        names
    }
}

/// Buggy versions of `mean_attack_for_type`.
pub mod mean_attack_for_type {
    use crate::{Pokemon, manual};

    /// Divides before it converts to a float. Gives `None` for an absent type.
    pub fn uses_integer_division(data: &[Pokemon], kind: &str) -> Option<f64> {
        manual::mean_attack_for_type(data, kind).map(f64::trunc)
    }

    /// Decides on `None` by the sum instead of the count.
    pub fn gives_none_when_every_attack_is_zero(data: &[Pokemon], kind: &str) -> Option<f64> {
        manual::mean_attack_for_type(data, kind).filter(|&mean| mean != 0.0)
    }

    /// Gives a mean of 0 where it should give `None`.
    pub fn gives_zero_for_an_absent_type(data: &[Pokemon], kind: &str) -> Option<f64> {
        manual::mean_attack_for_type(data, kind).or(Some(0.0))
    }
}

/// Buggy versions of `count_types`.
pub mod count_types {
    use std::collections::{HashMap, HashSet};

    use crate::{Pokemon, manual};

    /// Does not count the row in which it first meets a type.
    pub fn starts_each_count_at_zero(data: &[Pokemon]) -> HashMap<String, usize> {
        manual::count_types(data)
            .into_iter()
            .map(|(kind, count)| (kind, count - 1))
            .collect()
    }

    /// Stores 2 for a type that it has met before, instead of adding 1.
    pub fn stops_counting_at_two(data: &[Pokemon]) -> HashMap<String, usize> {
        manual::count_types(data)
            .into_iter()
            .map(|(kind, count)| (kind, count.min(2)))
            .collect()
    }

    /// Counts the species of each type, not its rows.
    pub fn counts_a_repeated_name_once(data: &[Pokemon]) -> HashMap<String, usize> {
        let mut seen = HashSet::new();
        let mut species = data.to_vec();
        species.retain(|pokemon| seen.insert(pokemon.name.clone()));
        manual::count_types(&species)
    }
}

/// Buggy versions of `mean_attack_per_type`.
pub mod mean_attack_per_type {
    use std::collections::HashMap;

    use crate::{Pokemon, manual};

    /// Divides before it converts to a float.
    pub fn uses_integer_division(data: &[Pokemon]) -> HashMap<String, f64> {
        manual::mean_attack_per_type(data)
            .into_iter()
            .map(|(kind, mean)| (kind, mean.trunc()))
            .collect()
    }

    /// Keeps no counts, and so gives later rows too much weight.
    pub fn averages_each_attack_with_the_mean_so_far(data: &[Pokemon]) -> HashMap<String, f64> {
        let mut means = HashMap::new();
        for pokemon in data {
            let attack = pokemon.atk as f64;
            let mean = means.entry(pokemon.r#type.clone()).or_insert(attack);
            *mean = (*mean + attack) / 2.0;
        }
        means
    }

    /// Takes an attack of 0 for a missing value.
    pub fn skips_attacks_of_zero(data: &[Pokemon]) -> HashMap<String, f64> {
        let mut attackers = data.to_vec();
        attackers.retain(|pokemon| pokemon.atk != 0);
        manual::mean_attack_per_type(&attackers)
    }
}
