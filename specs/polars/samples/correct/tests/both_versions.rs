//! Tests both versions of each function on the example file and on a file of my own.

use std::collections::HashMap;

use pokemon::{frames, manual, parse, to_frame};

/// Builds a map with two types in it.
fn map<T>(entries: [(&str, T); 2]) -> HashMap<String, T> {
    entries
        .map(|(kind, value)| (kind.to_string(), value))
        .into()
}

/// Tests both versions of species_count.
#[test]
fn test_species_count() {
    let example = parse("pokemon_test.csv");
    assert_eq!(manual::species_count(&example), 3);
    assert_eq!(frames::species_count(&to_frame(&example)), 3);

    let mine = parse("my_pokemon.csv");
    assert_eq!(manual::species_count(&mine), 3);
    assert_eq!(frames::species_count(&to_frame(&mine)), 3);
    assert_eq!(manual::species_count(&mine[..2]), 2);
    assert_eq!(frames::species_count(&to_frame(&mine[..2])), 2);
}

/// Tests both versions of max_level.
#[test]
fn test_max_level() {
    let example = parse("pokemon_test.csv");
    assert_eq!(manual::max_level(&example), ("Lapras".to_string(), 72));
    assert_eq!(
        frames::max_level(&to_frame(&example)),
        ("Lapras".to_string(), 72)
    );

    let mine = parse("my_pokemon.csv");
    assert_eq!(manual::max_level(&mine), ("Gengar".to_string(), 44));
    assert_eq!(
        frames::max_level(&to_frame(&mine)),
        ("Gengar".to_string(), 44)
    );
    assert_eq!(manual::max_level(&mine[..2]).0, "Gengar");
    assert_eq!(frames::max_level(&to_frame(&mine[..2])).0, "Gengar");
}

/// Tests both versions of filter_range.
#[test]
fn test_filter_range() {
    let example = parse("pokemon_test.csv");
    assert_eq!(
        manual::filter_range(&example, 35, 72),
        ["Arcanine", "Arcanine", "Starmie"]
    );
    assert_eq!(
        frames::filter_range(&to_frame(&example), 35, 72),
        ["Arcanine", "Arcanine", "Starmie"]
    );

    let mine = parse("my_pokemon.csv");
    assert_eq!(manual::filter_range(&mine, 3, 44), ["Gastly", "Magikarp"]);
    assert_eq!(
        frames::filter_range(&to_frame(&mine), 3, 44),
        ["Gastly", "Magikarp"]
    );

    let everyone = ["Gastly", "Gengar", "Magikarp", "Gastly"];
    assert_eq!(manual::filter_range(&mine, 1, 100), everyone);
    assert_eq!(frames::filter_range(&to_frame(&mine), 1, 100), everyone);
}

/// Tests both versions of mean_attack_for_type.
#[test]
fn test_mean_attack_for_type() {
    let example = parse("pokemon_test.csv");
    assert_eq!(manual::mean_attack_for_type(&example, "fire"), Some(47.5));
    assert_eq!(
        frames::mean_attack_for_type(&to_frame(&example), "fire"),
        Some(47.5)
    );

    let mine = parse("my_pokemon.csv");
    assert_eq!(manual::mean_attack_for_type(&mine, "water"), Some(0.0));
    assert_eq!(
        frames::mean_attack_for_type(&to_frame(&mine), "water"),
        Some(0.0)
    );
    assert_eq!(manual::mean_attack_for_type(&mine, "fire"), None);
    assert_eq!(frames::mean_attack_for_type(&to_frame(&mine), "fire"), None);
}

/// Tests both versions of count_types.
#[test]
fn test_count_types() {
    let example = parse("pokemon_test.csv");
    assert_eq!(
        manual::count_types(&example),
        map([("fire", 2), ("water", 2)])
    );
    assert_eq!(
        frames::count_types(&to_frame(&example)),
        map([("fire", 2), ("water", 2)])
    );

    let mine = parse("my_pokemon.csv");
    assert_eq!(
        manual::count_types(&mine),
        map([("ghost", 3), ("water", 1)])
    );
    assert_eq!(
        frames::count_types(&to_frame(&mine)),
        map([("ghost", 3), ("water", 1)])
    );
}

/// Tests both versions of mean_attack_per_type.
#[test]
fn test_mean_attack_per_type() {
    let example = parse("pokemon_test.csv");
    assert_eq!(
        manual::mean_attack_per_type(&example),
        map([("fire", 47.5), ("water", 140.5)])
    );
    assert_eq!(
        frames::mean_attack_per_type(&to_frame(&example)),
        map([("fire", 47.5), ("water", 140.5)])
    );

    let mine = parse("my_pokemon.csv");
    assert_eq!(
        manual::mean_attack_per_type(&mine),
        map([("ghost", 50.0), ("water", 0.0)])
    );
    assert_eq!(
        frames::mean_attack_per_type(&to_frame(&mine)),
        map([("ghost", 50.0), ("water", 0.0)])
    );
}
