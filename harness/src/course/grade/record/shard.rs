//! One part of a class that is graded on several machines.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shard {
    /// From 1.
    pub number: usize,
    pub of: usize,
    /// A hash of the assignment and the class, which all shards must share.
    pub run: String,
}

impl Shard {
    /// Keeps this shard's share of a list that every shard has in the same order.
    pub fn take<T>(&self, all: &mut Vec<T>) {
        let mut shards = (1..=self.of).cycle();
        all.retain(|_| shards.next() == Some(self.number));
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, Self::Err> {
        let (number, of) = text.split_once('/').unwrap_or_default();
        match (number.parse(), of.parse()) {
            (Ok(number), Ok(of)) if (1..=of).contains(&number) => {
                Ok(Shard { number, of, run: String::new() })
            }
            _ => Err("write it as K/N, with K from 1 to N"),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.of)
    }
}
