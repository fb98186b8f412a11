//! Seeded property tests of values, their comparison and their encoding.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Collection, Comparison, Float, Int, Type, Value};

const IN_ORDER: Comparison = Comparison { tolerance: 0.5, unordered: false };
const ANY_ORDER: Comparison = Comparison { tolerance: 0.5, unordered: true };

fn any_value() -> impl Strategy<Value = Value> {
    let leaf = prop_oneof![
        any::<bool>().prop_map(Value::Bool),
        any::<(bool, u128)>().prop_map(|(sign, size)| Value::Int(Int::new(sign, size))),
        any::<u64>().prop_map(|bits| Value::Float(Float(f64::from_bits(bits)))),
        any::<char>().prop_map(Value::Char),
        vec(any::<u8>(), 0..20).prop_map(Value::Text),
    ];
    leaf.prop_recursive(4, 40, 5, |part| {
        prop_oneof![
            vec(part.clone(), 0..5).prop_map(Value::List),
            (0..300_usize, vec(part, 0..5)).prop_map(|(index, all)| Value::Variant(index, all)),
        ]
    })
}

/// Short lists of floats that are often within the tolerance of each other.
fn near_floats(length: usize) -> impl Strategy<Value = Vec<f64>> {
    vec((0..8_u8).prop_map(|quarters| f64::from(quarters) / 4.0), length)
}

fn are_alike(comparison: Comparison, expected: &[f64], actual: &[f64]) -> bool {
    let list = |all: &[f64]| Value::List(all.iter().map(|&x| Value::Float(Float(x))).collect());
    let ty = Type::Collection(Collection::Vec, Box::new(Type::F64));
    comparison.accepts(&list(expected), &list(actual), &ty)
}

/// Tries every way to give each expected number a partner.
fn can_be_paired(expected: &[f64], actual: &[f64]) -> bool {
    let Some((first, rest)) = expected.split_first() else { return actual.is_empty() };
    (0..actual.len()).any(|at| {
        let others = [&actual[..at], &actual[at + 1..]].concat();
        (first - actual[at]).abs() <= ANY_ORDER.tolerance && can_be_paired(rest, &others)
    })
}

fn encoded(value: &Value) -> Vec<u8> {
    let mut bytes = Vec::new();
    value.encode(&mut bytes);
    bytes
}

pub fn seeded() -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_value_is_decoded_as_it_was_encoded(value in any_value()) {
        prop_assert_eq!(Value::decode(&encoded(&value)), Some(value));
    }

    #[test]
    fn a_reply_that_is_cut_short_or_goes_on_is_no_value(value in any_value(), cut: usize) {
        let bytes = encoded(&value);
        prop_assert_eq!(Value::decode(&bytes[..cut % bytes.len()]), None);
        prop_assert_eq!(Value::decode(&bytes.repeat(2)), None);
    }

    #[test]
    fn a_damaged_reply_is_no_value_or_a_sound_one(value in any_value(), at: usize, byte: u8) {
        let mut bytes = encoded(&value);
        let at = at % bytes.len();
        bytes[at] = byte;
        if let Some(read) = Value::decode(&bytes) {
            prop_assert_eq!(Value::decode(&encoded(&read)), Some(read));
        }
    }

    #[test]
    fn integers_are_read_shown_and_ordered_as_i128s_are(a: i128, b: i128) {
        let [ours, other] = [a, b].map(|number| Int::parse(&number.to_string(), 10).unwrap());
        prop_assert_eq!(ours.to_string(), a.to_string());
        prop_assert_eq!(ours.cmp(&other), a.cmp(&b));
    }

    #[test]
    fn every_float_equals_itself(bits in vec(any::<u64>(), 0..6)) {
        let floats: Vec<_> = bits.into_iter().map(f64::from_bits).chain([f64::NAN]).collect();
        prop_assert!(are_alike(IN_ORDER, &floats, &floats));
        prop_assert!(are_alike(ANY_ORDER, &floats, &floats.iter().rev().copied().collect::<Vec<_>>()));
    }

    #[test]
    fn lists_in_order_match_where_each_pair_does(a in near_floats(3), b in near_floats(3)) {
        let all_close = a.iter().zip(&b).all(|(a, b)| (a - b).abs() <= IN_ORDER.tolerance);
        prop_assert_eq!(are_alike(IN_ORDER, &a, &b), all_close);
        prop_assert!(!are_alike(IN_ORDER, &a, &a[1..]));
    }

    #[test]
    fn lists_in_any_order_match_where_some_pairing_does(a in near_floats(5), b in near_floats(5)) {
        prop_assert_eq!(are_alike(ANY_ORDER, &a, &b), can_be_paired(&a, &b));
    }
}
