//! Makes a value from choices, within what the spec allows.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use super::{Choices, pattern};
use crate::spec::Constraints;
use crate::value::{Collection, Float, Int, Type, Value};

/// Where the spec gives no range, so that a loop up to a number ends soon.
const USUAL_NUMBERS: f64 = 1000.0;
const USUAL_EXTRA_LENGTH: usize = 10;
const USUAL_ALPHABET: &str = "abc ABzZ019.,!-";
const MAX_DEPTH: usize = 5;
const REPEAT_PERCENT: u64 = 20;

pub(super) struct Generator<'a> {
    pub choices: Choices,
    /// The numbers and texts so far, to be used again so that repeats and ties are common.
    earlier: Vec<(&'a Type, Value)>,
    depth: usize,
}

impl<'a> Generator<'a> {
    pub fn new(choices: Choices) -> Generator<'a> {
        Generator { choices, earlier: Vec::new(), depth: 0 }
    }

    pub fn value(&mut self, ty: &'a Type, constraints: &Constraints) -> Value {
        let ty = ty.peeled();
        if !constraints.one_of.is_empty() {
            return constraints.one_of[self.choices.index(constraints.one_of.len())].clone();
        }
        self.depth += 1;
        let value = match ty {
            Type::Bool => Value::Bool(self.choices.chance(50)),
            Type::Tuple(parts) => Value::List(self.parts(parts.iter(), constraints)),
            Type::Collection(kind, element) => self.collection(*kind, element, constraints),
            Type::Adt(adt) => {
                let variants = adt.variants();
                // A type that holds itself has to end somewhere.
                let is_not_recursive = |&index: &usize| {
                    let mut fields = variants[index].fields.iter();
                    !fields.any(|field| field.ty.contains(|inner| inner == ty))
                };
                let index = match (0..variants.len()).find(is_not_recursive) {
                    Some(index) if self.depth > MAX_DEPTH => index,
                    _ if variants.len() > 1 => self.choices.index(variants.len()),
                    _ => 0,
                };
                let types = variants[index].fields.iter().map(|field| &field.ty);
                Value::Variant(index, self.parts(types, constraints))
            }
            _ => self.leaf(ty, constraints),
        };
        self.depth -= 1;
        value
    }

    fn parts(
        &mut self,
        types: impl Iterator<Item = &'a Type>,
        constraints: &Constraints,
    ) -> Vec<Value> {
        types
            .enumerate()
            .map(|(position, ty)| self.value(ty, &constraints.for_part(Some(position))))
            .collect()
    }

    fn lengths(&self, constraints: &Constraints) -> RangeInclusive<usize> {
        let least = constraints.min_len.unwrap_or(0);
        let usual = least + USUAL_EXTRA_LENGTH / self.depth.pow(2).div_ceil(4);
        least..=constraints.max_len.unwrap_or(usual)
    }

    fn collection(
        &mut self,
        kind: Collection,
        element: &'a Type,
        constraints: &Constraints,
    ) -> Value {
        let lengths = match kind {
            Collection::Array(len) => len..=len,
            _ if self.depth > MAX_DEPTH => {
                constraints.min_len.unwrap_or(0)..=constraints.min_len.unwrap_or(0)
            }
            _ => self.lengths(constraints),
        };
        let each = constraints.for_part(None);
        let mut items = Vec::new();
        let mut attempts = 0;
        let key =
            |item: &'_ Value| if kind.is_map() { item.parts()[0].clone() } else { item.clone() };
        while attempts < 100 + 10 * lengths.end()
            && self.choices.has_more(items.len(), lengths.clone())
        {
            let item = self.value(element, &each);
            if kind.is_ordered() || !items.iter().any(|other| key(other) == key(&item)) {
                items.push(item);
            }
            attempts += 1;
        }
        if !kind.is_ordered() {
            items.sort();
        } else if constraints.sorted {
            items.sort_by(ascending);
        }
        Value::List(items)
    }

    fn leaf(&mut self, ty: &'a Type, constraints: &Constraints) -> Value {
        let fits = |value: &Value| {
            value.as_number().is_none_or(|number| range(ty, constraints).contains(&number))
        };
        let is_repeat = self.choices.chance(REPEAT_PERCENT);
        let is_free = ty.is_number() || constraints.allows_any_text();
        let same: Vec<_> = self
            .earlier
            .iter()
            .filter(|(other, value)| is_repeat && is_free && *other == ty && fits(value))
            .collect();
        if !same.is_empty() {
            return same[self.choices.index(same.len())].1.clone();
        }
        let alphabet = alphabet(constraints);
        let value = match ty {
            Type::Char => Value::Char(alphabet[self.choices.index(alphabet.len())]),
            Type::Text(_) => {
                let mut text = String::new();
                if let Some(expression) = &constraints.pattern {
                    pattern::write(expression, &mut self.choices, &mut text);
                } else {
                    let mut count = 0;
                    while self.choices.has_more(count, self.lengths(constraints)) {
                        text.push(alphabet[self.choices.index(alphabet.len())]);
                        count += 1;
                    }
                }
                Value::text(&text)
            }
            _ => self.number(ty, range(ty, constraints)),
        };
        self.earlier.push((ty, value.clone()));
        value
    }

    /// A float is a multiple of a power of two, so that sums of them are exact in any order.
    pub fn number(&mut self, ty: &Type, range: RangeInclusive<f64>) -> Value {
        let (least, most) = range.into_inner();
        let is_whole = matches!(ty, Type::Int(_));
        let step = if is_whole {
            1.0
        } else {
            ((most - least) / 16.0).log2().floor().exp2().clamp(f64::MIN_POSITIVE, 0.25)
        };
        let origin = 0.0_f64.clamp(least, most);
        let is_down = least < origin && (most == origin || self.choices.chance(35));
        let reach = ((if is_down { origin - least } else { most - origin }) / step).ceil() as u64;
        let distance = self.choices.size(reach) as f64 * step;
        let number = (origin + if is_down { -distance } else { distance }).clamp(least, most);
        match (ty, Int::from_f64(number)) {
            (Type::Int(int), Some(whole)) => {
                Value::Int(whole.clamp(*int.range().start(), *int.range().end()))
            }
            (Type::F32, _) => Value::Float(Float(f64::from(number as f32))),
            _ => Value::Float(Float(number)),
        }
    }
}

pub(super) fn alphabet(constraints: &Constraints) -> Vec<char> {
    constraints.alphabet.as_deref().unwrap_or(USUAL_ALPHABET).chars().collect()
}

pub(super) fn range(ty: &Type, constraints: &Constraints) -> RangeInclusive<f64> {
    let least = constraints.min.unwrap_or(constraints.max.unwrap_or(0.0).min(0.0) - USUAL_NUMBERS);
    let most = constraints.max.unwrap_or(least.max(0.0) + USUAL_NUMBERS);
    let Type::Int(int) = ty else { return least..=most };
    let within = |bound: f64| bound.clamp(int.range().start().to_f64(), int.range().end().to_f64());
    within(least.ceil())..=within(most.floor().max(least.ceil()))
}

/// In their natural order.
pub(super) fn ascending(a: &Value, b: &Value) -> Ordering {
    match (a, b) {
        (Value::Float(a), Value::Float(b)) => a.0.total_cmp(&b.0),
        (Value::List(a), Value::List(b)) => a
            .iter()
            .zip(b)
            .map(|(a, b)| ascending(a, b))
            .find(|order| order.is_ne())
            .unwrap_or(a.len().cmp(&b.len())),
        _ => a.cmp(b),
    }
}
