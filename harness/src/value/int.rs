//! Integers of every width, and their types.

use std::cmp::Reverse;
use std::fmt;
use std::ops::RangeInclusive;

/// Any value of any integer type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Int {
    Negative(Reverse<u128>),
    Natural(u128),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntType(&'static str);

impl Int {
    pub fn new(negative: bool, magnitude: u128) -> Int {
        if negative && magnitude > 0 {
            Int::Negative(Reverse(magnitude))
        } else {
            Int::Natural(magnitude)
        }
    }

    /// Reads digits with an optional sign.
    pub fn parse(text: &str, radix: u32) -> Option<Int> {
        let digits = text.strip_prefix('-').filter(|rest| !rest.starts_with('+'));
        let magnitude = u128::from_str_radix(digits.unwrap_or(text), radix).ok()?;
        Some(Int::new(digits.is_some(), magnitude))
    }

    pub fn from_f64(value: f64) -> Option<Int> {
        let is_whole = value.fract() == 0.0 && value.abs() < u128::MAX as f64;
        is_whole.then(|| Int::new(value < 0.0, value.abs() as u128))
    }

    pub fn to_f64(self) -> f64 {
        match self {
            Int::Negative(_) => -(self.magnitude() as f64),
            Int::Natural(magnitude) => magnitude as f64,
        }
    }

    pub fn magnitude(self) -> u128 {
        match self {
            Int::Negative(Reverse(magnitude)) | Int::Natural(magnitude) => magnitude,
        }
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let sign = if matches!(self, Int::Negative(_)) { "-" } else { "" };
        write!(f, "{sign}{}", self.magnitude())
    }
}

impl IntType {
    /// Integers of any size. Its `range` is only that of its random values.
    pub const UNBOUNDED: IntType = IntType("int");
    pub const NAMES: [&str; 12] =
        ["i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize"];

    pub fn named(name: &str) -> Option<IntType> {
        Self::NAMES.into_iter().find(|known| *known == name).map(IntType)
    }

    pub fn name(self) -> &'static str {
        self.0
    }

    pub fn range(self) -> RangeInclusive<Int> {
        let bits = match self {
            IntType::UNBOUNDED => 128,
            _ => self.0[1..].parse().unwrap_or(usize::BITS),
        };
        let all_ones = u128::MAX >> (128 - bits);
        if self.0.starts_with('i') {
            Int::new(true, all_ones / 2 + 1)..=Int::new(false, all_ones / 2)
        } else {
            Int::new(false, 0)..=Int::new(false, all_ones)
        }
    }
}
