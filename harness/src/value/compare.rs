//! Decides whether an answer is the expected one, and if not, where they first differ.

use std::collections::VecDeque;

use super::{Shape, Type, Value};

/// Beyond this size a float may also be off by [`RELATIVE`] of itself.
const LARGE: f64 = 1e3;
const RELATIVE: f64 = 1e-9;
/// An `f32` may be off by this much of itself, which is four to eight ULPs. Doing
/// the same sums in another order moves it that far.
const RELATIVE_F32: f64 = 4.0 * f32::EPSILON as f64;

#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    pub tolerance: f64,
    /// Whether the outermost list may come in any order.
    pub unordered: bool,
}

/// The path to a difference: at each level, the position taken in the expected and in the
/// actual value. A part that one side lacks has `None` there, and ends the path.
pub(super) type Path = Vec<(Option<usize>, Option<usize>)>;

impl Comparison {
    /// Both values must conform to `ty`.
    pub fn accepts(self, expected: &Value, actual: &Value, ty: &Type) -> bool {
        self.first_difference(expected, actual, ty).is_none()
    }

    /// Both values must conform to `ty`.
    pub(super) fn first_difference(
        self,
        expected: &Value,
        actual: &Value,
        ty: &Type,
    ) -> Option<Path> {
        let (wanted, found) = match (expected, actual) {
            _ if matches!(ty, Type::Opaque(_)) => return None,
            (Value::Variant(a, _), Value::Variant(b, _))
                if a == b && *expected == Value::any_of_variant(*a) =>
            {
                return None;
            }
            (Value::Float(a), Value::Float(b)) => {
                return (!self.is_close(a.0, b.0, ty)).then(Path::new);
            }
            (Value::List(wanted), Value::List(found)) => (wanted, found),
            (Value::Variant(a, wanted), Value::Variant(b, found)) if a == b => (wanted, found),
            (Value::Variant(_, wanted), Value::Variant(_, found))
                if ty.is_any()
                    && Shape::of(expected).is_number()
                    && Shape::of(actual).is_number() =>
            {
                let (mut number, ty) = (found[0].clone(), expected.part_type(ty, 0));
                number.conform(ty);
                return self.first_difference(&wanted[0], &number, ty);
            }
            _ => return (expected != actual).then(Path::new),
        };
        let inner = match ty.peeled() {
            Type::Collection(..) => Comparison { unordered: false, ..self },
            _ => self,
        };
        let descend = |i: usize, j: usize| {
            let mut path =
                inner.first_difference(&wanted[i], &found[j], expected.part_type(ty, i))?;
            path.insert(0, (Some(i), Some(j)));
            Some(path)
        };
        let (lacking, extra) = match ty.peeled() {
            Type::Collection(kind, element) if self.unordered || !kind.is_ordered() => {
                // Elements are paired by sorting, which the order of a dictionary must not sway.
                let (lacking, extra) = if self.unordered && element.contains(Type::is_dict) {
                    let sorted = |items: &[Value]| -> Vec<Value> {
                        items.iter().map(|item| item.with_dicts_sorted(element)).collect()
                    };
                    inner.unmatched(&sorted(wanted), &sorted(found), element)
                } else {
                    inner.unmatched(wanted, found, element)
                };
                // A map that has the key, with another value, differs at that value.
                let same_key = |i: usize| {
                    let key = wanted[i].parts().first()?;
                    descend(i, found.iter().position(|pair| pair.parts().first() == Some(key))?)
                };
                if kind.is_map()
                    && let Some(path) = lacking.and_then(same_key)
                {
                    return Some(path);
                }
                (lacking, extra)
            }
            _ => {
                let shared = wanted.len().min(found.len());
                if let Some(path) = (0..shared).find_map(|i| descend(i, i)) {
                    return Some(path);
                }
                (
                    (shared < wanted.len()).then_some(shared),
                    (shared < found.len()).then_some(shared),
                )
            }
        };
        match (lacking, extra) {
            (None, None) => None,
            (Some(_), _) => Some(vec![(lacking, None)]),
            (None, Some(_)) => Some(vec![(None, extra)]),
        }
    }

    fn is_close(self, expected: f64, actual: f64, ty: &Type) -> bool {
        if !expected.is_finite() || !actual.is_finite() {
            return expected == actual || (expected.is_nan() && actual.is_nan());
        }
        let share = match ty.peeled() {
            // With a tolerance of 0, the instructor has asked for the very same number.
            Type::F32 if self.tolerance > 0.0 => RELATIVE_F32,
            _ if expected.abs() > LARGE => RELATIVE,
            _ => 0.0,
        };
        let relative = expected.abs() * share;
        // 0.101 - 0.1 comes out a hair above 0.001, and is within that tolerance all the same.
        (expected - actual).abs() <= (self.tolerance * (1.0 + RELATIVE)).max(relative)
    }

    /// Pairs the elements off in any order. Returns an expected one that is left without a partner
    /// or, if there is none, an actual one.
    fn unmatched(
        self,
        wanted: &[Value],
        found: &[Value],
        element: &Type,
    ) -> (Option<usize>, Option<usize>) {
        let matches = |i: usize, j: usize| self.accepts(&wanted[i], &found[j], element);
        let sorted = |values: &[Value]| {
            let mut order: Vec<usize> = (0..values.len()).collect();
            order.sort_by_key(|&position| &values[position]);
            order
        };
        // `partner[j]` is the expected element paired with the actual element `j`.
        let mut partner = vec![None; found.len()];
        let mut left_over = Vec::new();
        let mut candidates = sorted(found).into_iter().peekable();
        for i in sorted(wanted) {
            while candidates.next_if(|&j| found[j] < wanted[i] && !matches(i, j)).is_some() {}
            match candidates.next_if(|&j| matches(i, j)) {
                Some(j) => partner[j] = Some(i),
                None => left_over.push(i),
            }
        }
        // Sorting settles everything but floats, where closeness is not transitive.
        let has_floats = element.contains(Type::is_float);
        let lacking =
            left_over.into_iter().find(|&i| !(has_floats && rematch(i, &mut partner, matches)));
        (lacking, partner.iter().position(Option::is_none))
    }
}

/// Finds `start` a partner, moving others to new partners if need be (an augmenting path).
fn rematch(
    start: usize,
    partner: &mut [Option<usize>],
    matches: impl Fn(usize, usize) -> bool,
) -> bool {
    // For each actual element reached: who wants it, and which one that element would give up.
    let mut reached: Vec<Option<(usize, Option<usize>)>> = vec![None; partner.len()];
    let mut queue = VecDeque::from([(start, None)]);
    while let Some((i, held)) = queue.pop_front() {
        for j in 0..partner.len() {
            if reached[j].is_some() || !matches(i, j) {
                continue;
            }
            reached[j] = Some((i, held));
            if let Some(holder) = partner[j] {
                queue.push_back((holder, Some(j)));
                continue;
            }
            let mut free = Some(j);
            while let Some((j, Some((taker, given_up)))) = free.map(|j| (j, reached[j])) {
                partner[j] = Some(taker);
                free = given_up;
            }
            return true;
        }
    }
    false
}
