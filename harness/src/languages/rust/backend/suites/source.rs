//! Parses the source of a suite.

use crate::languages::rust::crates::{Outline, Parsed};
use crate::languages::rust::source::Cfg;
use crate::spec::Suite;

/// Does `work` on the suite's own tree of modules. Gives `None` if the suite has no file.
pub fn with_outline<T>(suite: &Suite, cfg: &Cfg, work: impl FnOnce(&Outline) -> T) -> Option<T> {
    let files = suite.files.as_ref()?;
    let sources = files.sources();
    let parsed = Parsed::new(&sources).ok()?;
    let cfg = cfg.clone().with_features(&suite.features).with_tests();
    Some(work(&Outline::new(&parsed, &files.root, cfg)))
}
