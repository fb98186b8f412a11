//! Picks the items of a spec's `helpers` that the published `via` bodies use. The other items may
//! tell what a withheld body does.

use crate::rust::submission::Usage;

pub fn used_by(helpers: &str, bodies: &[&str]) -> String {
    Usage::items_used_by(helpers, bodies)
}
