//! Tests for the pokemon assignment. Each makes the same calls in both modules: the handout's
//! example, then calls on a team that has the edges which the example leaves out.

use std::collections::HashMap;
use std::fmt::Debug;

use pokemon::{Pokemon, frames, manual, parse, to_frame};

/// Returns the four rows that the handout's examples use.
fn handout() -> Vec<Pokemon> {
    parse("pokemon_test.csv")
}

/// Returns five rows with a tie for the highest level, three of one type, and an attack of 0.
fn team() -> Vec<Pokemon> {
    parse("data/team.csv")
}

/// Returns the given entries as a map with owned keys.
fn by_type<T: Copy>(entries: &[(&str, T)]) -> HashMap<String, T> {
    entries
        .iter()
        .map(|&(kind, value)| (kind.to_string(), value))
        .collect()
}

/// Returns the answer of the two modules, which must be the same.
fn agreed<T: Debug + PartialEq>(from_manual: T, from_frames: T) -> T {
    assert_eq!(from_manual, from_frames);
    from_manual
}

/// A name counts once, however far apart its rows are, and a single row counts too.
#[test]
fn species_count_in_both_modules() {
    let species_count = |data: &[Pokemon]| {
        agreed(
            manual::species_count(data),
            frames::species_count(&to_frame(data)),
        )
    };
    assert_eq!(species_count(&handout()), 3);
    assert_eq!(species_count(&team()), 4);
    assert_eq!(species_count(&team()[..1]), 1);
}

/// The first row wins a tie, and the last row can win outright.
#[test]
fn max_level_in_both_modules() {
    let max_level =
        |data: &[Pokemon]| agreed(manual::max_level(data), frames::max_level(&to_frame(data)));
    assert_eq!(max_level(&handout()), ("Lapras".to_string(), 72));
    assert_eq!(max_level(&team()), ("Onix".to_string(), 40));
    assert_eq!(max_level(&team()[..2]), ("Onix".to_string(), 40));
}

/// The range includes its low end only, and names keep their order and their repeats.
#[test]
fn filter_range_in_both_modules() {
    let filter_range = |data: &[Pokemon], low, high| {
        agreed(
            manual::filter_range(data, low, high),
            frames::filter_range(&to_frame(data), low, high),
        )
    };
    assert_eq!(
        filter_range(&handout(), 35, 72),
        ["Arcanine", "Arcanine", "Starmie"]
    );
    assert_eq!(
        filter_range(&team(), 5, 40),
        ["Oddish", "Magikarp", "Oddish"]
    );
    assert!(filter_range(&team(), 40, 40).is_empty());
}

/// A mean of 0 is not the same as an absent type.
#[test]
fn mean_attack_for_type_in_both_modules() {
    let mean_attack_for_type = |data: &[Pokemon], kind| {
        agreed(
            manual::mean_attack_for_type(data, kind),
            frames::mean_attack_for_type(&to_frame(data), kind),
        )
    };
    assert_eq!(mean_attack_for_type(&handout(), "fire"), Some(47.5));
    assert_eq!(mean_attack_for_type(&team(), "grass"), Some(37.0));
    assert_eq!(mean_attack_for_type(&team(), "water"), Some(0.0));
    assert_eq!(mean_attack_for_type(&team(), "fire"), None);
}

/// Every row counts, even when its name is a repeat.
#[test]
fn count_types_in_both_modules() {
    let count_types = |data: &[Pokemon]| {
        agreed(
            manual::count_types(data),
            frames::count_types(&to_frame(data)),
        )
    };
    assert_eq!(
        count_types(&handout()),
        by_type(&[("fire", 2), ("water", 2)])
    );
    assert_eq!(
        count_types(&team()),
        by_type(&[("grass", 3), ("rock", 1), ("water", 1)])
    );
}

/// Each type is divided by its own count, and a mean of 0 stays in the map.
#[test]
fn mean_attack_per_type_in_both_modules() {
    let mean_attack_per_type = |data: &[Pokemon]| {
        agreed(
            manual::mean_attack_per_type(data),
            frames::mean_attack_per_type(&to_frame(data)),
        )
    };
    assert_eq!(
        mean_attack_per_type(&handout()),
        by_type(&[("fire", 47.5), ("water", 140.5)])
    );
    assert_eq!(
        mean_attack_per_type(&team()),
        by_type(&[("grass", 37.0), ("rock", 45.0), ("water", 0.0)])
    );
}
