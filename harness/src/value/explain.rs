//! Puts the first difference between two values into words.

use super::compare::Path;
use super::{AdtKind, Comparison, Notation, Shape, Style, Type, Value};
use crate::common::text::{self, Excerpt, count, shorten};

/// Two values that differ, each with the place where they first do.
#[derive(Debug)]
pub struct Mismatch {
    pub expected: Excerpt,
    pub actual: Excerpt,
    /// Absent where it would only repeat the two values.
    pub difference: Option<String>,
}

impl Comparison {
    /// How `actual` differs from `expected`, if it does. Both must conform to `ty`.
    pub fn mismatch(
        self,
        notation: &dyn Notation,
        expected: &Value,
        actual: &Value,
        ty: &Type,
    ) -> Option<Mismatch> {
        let path = self.first_difference(expected, actual, ty)?;
        let end = Divergence::of(notation, &path, expected, actual, ty);
        let (mut in_expected, mut in_actual): (Vec<usize>, Vec<usize>) =
            path.iter().map(|(i, j)| (i.unwrap_or(usize::MAX), j.unwrap_or(usize::MAX))).unzip();
        let what = match (path.last(), end.expected, end.actual) {
            (Some((Some(i), None)), ..) => {
                Some(end.describe_unmatched(end.expected, *i, "is missing"))
            }
            (Some((None, Some(j))), ..) => {
                Some(end.describe_unmatched(end.actual, *j, "should not be there"))
            }
            (_, Value::Text(wanted), Value::Text(found)) => {
                let (at, what) = text_difference(wanted, found);
                in_expected.push(at);
                in_actual.push(at);
                Some(what)
            }
            (_, Value::Char(wanted), Value::Char(found)) => Some(char_difference(*wanted, *found)),
            (_, Value::Float(wanted), Value::Float(found)) if (wanted.0 - found.0).is_finite() => {
                let direction = if found.0 > wanted.0 { "high" } else { "low" };
                Some(format!("too {direction}, by more than the tolerance of {}", self.tolerance))
            }
            (_, wanted, found)
                if let Some(advice) = notation.advice_on_difference(wanted, found) =>
            {
                Some(advice.to_owned())
            }
            _ if let Some(what) = end.describe_shapes() => Some(what),
            _ if end.place.is_empty() => None,
            (_, wanted, found) => Some(format!(
                "expected {}, found {}",
                end.brief(wanted, end.ty),
                end.brief(found, end.ty)
            )),
        };
        let place =
            if end.place.is_empty() { String::new() } else { format!("at {}: ", end.place) };
        Some(Mismatch {
            expected: notation.show_at(expected, ty, &in_expected),
            actual: notation.show_at(actual, ty, &in_actual),
            difference: what.map(|what| place + &what),
        })
    }
}

/// The innermost parts that both values have on the way to their difference.
struct Divergence<'a> {
    notation: &'a dyn Notation,
    expected: &'a Value,
    actual: &'a Value,
    ty: &'a Type,
    /// The path to them, as code would index it: `[2].name`.
    place: String,
}

impl<'a> Divergence<'a> {
    fn of(
        notation: &'a dyn Notation,
        path: &Path,
        expected: &'a Value,
        actual: &'a Value,
        ty: &'a Type,
    ) -> Divergence<'a> {
        let mut end = Divergence { notation, expected, actual, ty, place: String::new() };
        let mut in_map_pair = false;
        for (i, j) in path.iter().map_while(|&(i, j)| i.zip(j)) {
            let part = &end.expected.parts()[i];
            let part_type = end.expected.part_type(end.ty, i);
            let was_in_map_pair = std::mem::take(&mut in_map_pair);
            end.place += &match (end.expected, end.ty.peeled()) {
                _ if was_in_map_pair => String::new(),
                (_, Type::Collection(kind, _)) if kind.is_map() => {
                    in_map_pair = true;
                    format!("[{}]", end.brief(&part.parts()[0], part.part_type(part_type, 0)))
                }
                (_, Type::Collection(..)) => format!("[{j}]"),
                (Value::Variant(index, _), Type::Adt(adt)) => match &adt.variants()[*index] {
                    wrapper
                        if adt.kind != AdtKind::Struct
                            && wrapper.style == Style::Tuple
                            && wrapper.fields.len() == 1 =>
                    {
                        String::new()
                    }
                    variant => notation.field_access(&variant.fields[i].name),
                },
                _ => notation.field_access(&i.to_string()),
            };
            end.expected = part;
            end.actual = &end.actual.parts()[j];
            end.ty = part_type;
        }
        end
    }

    fn brief(&self, value: &Value, ty: &Type) -> String {
        shorten(&self.notation.show(value, ty), 0, 60).text
    }

    /// For two values of `Any` that differ in their types.
    fn describe_shapes(&self) -> Option<String> {
        if !self.ty.is_any() {
            return None;
        }
        let (wanted, found) = (Shape::of(self.expected), Shape::of(self.actual));
        if wanted.is_number() && found.is_number() {
            return None;
        }
        Some(format!("expected the type `{}`, found `{}`", wanted.name(), found.name()))
    }

    fn describe_unmatched(&self, holder: &Value, position: usize, what: &str) -> String {
        let element = &holder.parts()[position];
        let ty = holder.part_type(self.ty, position);
        let name = match self.ty.peeled() {
            Type::Collection(kind, _) if kind.is_map() => {
                format!("the key {}", self.brief(&element.parts()[0], element.part_type(ty, 0)))
            }
            _ => self.brief(element, ty),
        };
        match (self.expected.parts().len(), self.actual.parts().len()) {
            (wanted, found) if wanted == found => format!("{name} {what}"),
            (wanted, found) => {
                format!("{name} {what} (expected {}, found {found})", count(wanted, "item"))
            }
        }
    }
}

/// The byte at which two texts first differ, and what is there.
fn text_difference(expected: &[u8], actual: &[u8]) -> (usize, String) {
    let valid = |bytes| <[u8]>::utf8_chunks(bytes).next().map_or("", |chunk| chunk.valid());
    let (wanted, found) = (valid(expected), valid(actual));
    let pairs = wanted.chars().zip(found.chars());
    let at: usize = pairs.take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum();
    let what = match (wanted[at..].chars().next(), found[at..].chars().next()) {
        (Some(a), Some(b)) => char_difference(a, b),
        _ if at == found.len() && at < actual.len() => {
            format!("found the byte {}, which is not valid UTF-8", text::lossy(&actual[at..=at]))
        }
        (Some(a), None) => format!("expected {}, but the text ends", describe(a, false)),
        (None, Some(b)) => format!("expected the text to end, found {}", describe(b, false)),
        (None, None) => "expected bytes that are not UTF-8, but the text ends".to_owned(),
    };
    let line_start = wanted[..at].rfind('\n').map_or(0, |newline| newline + 1);
    let column = wanted[line_start..at].chars().count() + 1;
    let line = match wanted[..at].matches('\n').count() {
        0 => String::new(),
        newlines => format!("line {}, ", newlines + 1),
    };
    (at, format!("{line}character {column}: {what}"))
}

fn char_difference(expected: char, actual: char) -> String {
    let may_look_alike = !expected.is_ascii() || !actual.is_ascii();
    format!(
        "expected {}, found {}",
        describe(expected, may_look_alike),
        describe(actual, may_look_alike)
    )
}

/// A character, in such a way that it cannot be overlooked or taken for another.
fn describe(c: char, with_number: bool) -> String {
    match c {
        ' ' => "a space".to_owned(),
        '\t' => "a tab ('\\t')".to_owned(),
        '\n' => "a newline ('\\n')".to_owned(),
        '\r' => "a carriage return ('\\r')".to_owned(),
        _ if with_number || !c.is_ascii() => format!("{c:?} (U+{:04X})", c as u32),
        _ => format!("{c:?}"),
    }
}
