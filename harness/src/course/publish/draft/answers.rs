//! What the solution returned for one exercise or method, and whether a constant could match it.

use crate::value::Value;

/// No smaller tolerance is drafted. A small float may be what rounding left of a 0, and right work
/// would then leave another.
pub const NEAR_ZERO: &str = "the solution gives numbers so small that 0 would pass; to check them, \
    write a smaller `tolerance`";

#[derive(Default)]
pub struct Answers {
    pub values: Vec<Value>,
    /// How far a float may be off.
    pub tolerance: f64,
}

impl Answers {
    /// Whether 0 would pass for over half of those that hold some other float than 0.
    pub fn are_mostly_near_zero(&self) -> bool {
        let sizes = self.values.iter().map(largest_float).filter(|&size| size > 0.0);
        let (small, large): (Vec<f64>, Vec<f64>) = sizes.partition(|&size| size <= self.tolerance);
        small.len() > large.len()
    }

    /// Whether some two of them differ.
    pub fn vary(&self) -> bool {
        self.values.iter().any(|value| *value != self.values[0])
    }
}

fn largest_float(value: &Value) -> f64 {
    match value {
        Value::Float(float) => float.0.abs(),
        _ => value.parts().iter().map(largest_float).fold(0.0, f64::max),
    }
}
