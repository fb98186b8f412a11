//! What a case and the compiler may use.

use std::time::Duration;

use toml::de::DeTable;

use super::reader::{Node, Reader};
use crate::interface::BuildLimits;

pub(super) const KEYS: [&str; 6] =
    ["seconds", "memory_mb", "output_mb", "shorten", "build_seconds", "build_memory_mb"];
/// The keys that an exercise may set for itself.
pub(super) const CASE_KEYS: &[&str] = KEYS.split_at(4).0;

/// What one case may use.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub time: Duration,
    pub memory_mb: u64,
    pub output_mb: u64,
    /// Whether an exercise that has timed out twice gets less time for its other cases.
    pub shorten: bool,
}

impl Limits {
    /// The same limits, with no more than this much `time`.
    pub fn with_at_most(self, time: Duration) -> Limits {
        Limits { time: self.time.min(time), ..self }
    }
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { time: Duration::from_secs(2), memory_mb: 512, output_mb: 32, shorten: true }
    }
}

impl Reader<'_> {
    pub(super) fn limits(&mut self, table: Option<&DeTable>, outer: Limits) -> Limits {
        let get = |key: &str| table?.get(key);
        Limits {
            time: self.seconds(get("seconds")).unwrap_or(outer.time),
            memory_mb: self.megabytes(get("memory_mb"), 8.0).unwrap_or(outer.memory_mb),
            output_mb: self.megabytes(get("output_mb"), 1.0).unwrap_or(outer.output_mb),
            shorten: self.boolean(get("shorten")).unwrap_or(outer.shorten),
        }
    }

    pub(super) fn build_limits(&mut self, table: Option<&DeTable>) -> BuildLimits {
        let get = |key: &str| table?.get(key);
        let default = BuildLimits::default();
        BuildLimits {
            time: self.seconds(get("build_seconds")).unwrap_or(default.time),
            memory_mb: self.megabytes(get("build_memory_mb"), 256.0).unwrap_or(default.memory_mb),
        }
    }

    fn seconds(&mut self, node: Option<&Node>) -> Option<Duration> {
        self.number(node, 0.01..=3600.0).map(Duration::from_secs_f64)
    }

    fn megabytes(&mut self, node: Option<&Node>, least: f64) -> Option<u64> {
        self.number(node, least..=1_000_000.0).map(|megabytes| megabytes as u64)
    }
}
