//! Makes an input from a written case, by a few small edits that the spec allows.

use super::edit_text;
use super::generate::{Generator, alphabet, ascending, range};
use crate::spec::Constraints;
use crate::value::{Collection, Type, Value};

const MAX_EDITS: usize = 3;
/// An edit never makes a longer text than this, unless the written one was longer.
const MAX_TEXT: usize = 10_000;

/// One argument of a written case, with its type and with what it may be.
pub(super) struct Argument<'a> {
    pub value: Value,
    pub ty: &'a Type,
    pub constraints: &'a Constraints,
}

pub(super) struct Editor<'g, 'a> {
    pub generator: &'g mut Generator<'a>,
    /// The words in all the written cases.
    pub words: Vec<&'g str>,
}

/// Adds the words of every text in a value.
pub(super) fn collect_words<'v>(value: &'v Value, words: &mut Vec<&'v str>) {
    if let Value::Text(bytes) = value {
        words.extend(str::from_utf8(bytes).unwrap_or_default().split_whitespace());
    }
    for part in value.parts() {
        collect_words(part, words);
    }
}

impl<'a> Editor<'_, 'a> {
    pub fn edit_some(&mut self, arguments: &mut [Argument<'a>]) {
        let mut edits = 0;
        while !arguments.is_empty() && self.generator.choices.has_more(edits, 1..=MAX_EDITS) {
            let Argument { value, ty, constraints } =
                &mut arguments[self.generator.choices.index(arguments.len())];
            self.edit(value, ty, constraints);
            edits += 1;
        }
    }

    /// What has no small edit, or is held to a list or a pattern, is made afresh.
    fn edit(&mut self, value: &mut Value, ty: &'a Type, constraints: &Constraints) {
        let ty = ty.peeled();
        let is_free = constraints.one_of.is_empty();
        match (ty, &mut *value) {
            (Type::Text(_), Value::Text(bytes)) if is_free && constraints.pattern.is_none() => {
                self.edit_text(bytes, constraints);
            }
            (Type::Collection(kind, element), Value::List(items)) if is_free => {
                self.edit_collection(items, *kind, element, constraints);
            }
            (Type::Tuple(types), Value::List(parts)) if is_free && !parts.is_empty() => {
                let at = self.generator.choices.index(parts.len());
                self.edit(&mut parts[at], &types[at], &constraints.for_part(Some(at)));
            }
            (Type::Adt(adt), Value::Variant(variant, parts)) if is_free && !parts.is_empty() => {
                let at = self.generator.choices.index(parts.len());
                let field = &adt.variants()[*variant].fields[at].ty;
                self.edit(&mut parts[at], field, &constraints.for_part(Some(at)));
            }
            _ => {
                let usual = range(ty, constraints);
                let near = value.as_number().filter(|number| is_free && usual.contains(number));
                *value = match near {
                    Some(number) if !self.generator.choices.chance(50) => {
                        let around =
                            (number - 2.0).max(*usual.start())..=(number + 2.0).min(*usual.end());
                        self.generator.number(ty, around)
                    }
                    _ => self.generator.value(ty, constraints),
                };
            }
        }
    }

    /// An edit that would leave the spec's alphabet or lengths is not made.
    fn edit_text(&mut self, bytes: &mut Vec<u8>, constraints: &Constraints) {
        let old = String::from_utf8_lossy(bytes).into_owned();
        let new = edit_text::edited(
            &old,
            &alphabet(constraints),
            &self.words,
            &mut self.generator.choices,
        );
        let lengths = constraints.min_len.unwrap_or(0)
            ..=constraints.max_len.unwrap_or(MAX_TEXT.max(old.len()));
        let allowed = constraints.alphabet.as_ref();
        let is_allowed = |c| old.contains(c) || allowed.is_none_or(|allowed| allowed.contains(c));
        if lengths.contains(&new.chars().count()) && new.chars().all(is_allowed) {
            *bytes = new.into_bytes();
        }
    }

    fn edit_collection(
        &mut self,
        items: &mut Vec<Value>,
        kind: Collection,
        element: &'a Type,
        constraints: &Constraints,
    ) {
        let (least, most) = match kind {
            Collection::Array(len) => (len, len),
            _ => (constraints.min_len.unwrap_or(0), constraints.max_len.unwrap_or(usize::MAX)),
        };
        let (each, before) = (constraints.for_part(None), items.clone());
        let at = self.generator.choices.index(items.len().max(1));
        match self.generator.choices.index(6) {
            _ if items.is_empty() => items.push(self.generator.value(element, &each)),
            0 => drop(items.remove(at)),
            1 => items.insert(at, items[at].clone()),
            2 => items.swap(at, at.saturating_sub(1)),
            _ => self.edit(&mut items[at], element, &each),
        }
        if !kind.is_ordered() {
            items.sort();
            items.dedup_by_key(
                |item| if kind.is_map() { item.parts()[0].clone() } else { item.clone() },
            );
        } else if constraints.sorted {
            items.sort_by(ascending);
        }
        if !(least..=most).contains(&items.len()) {
            *items = before;
        }
    }
}
