//! Picks the items of a spec's `helpers` that the published `via` bodies use. The other items may
//! tell what a withheld body does.

use crate::rust::source::{Item, Kind, SourceFile, mentions};

/// The source of the items that `bodies` use, directly or through each other.
pub fn used_by(helpers: &str, bodies: &[&str]) -> String {
    let items = SourceFile::parse(helpers).map(|file| file.items).unwrap_or_default();
    let mut is_used = vec![false; items.len()];
    let mut code = bodies.join("\n");
    while !bodies.is_empty()
        && let Some(at) = (0..items.len()).find(|&at| {
            let unused = items.iter().zip(&is_used).filter(|(_, is_used)| !**is_used);
            !is_used[at] && is_needed(&items[at], helpers, &code, unused.map(|(item, _)| item))
        })
    {
        is_used[at] = true;
        code += &format!("\n{}", &helpers[items[at].range.clone()]);
    }
    let used = items.iter().zip(is_used).filter(|(_, is_used)| *is_used);
    used.map(|(item, _)| format!("{}\n", &helpers[item.range.clone()])).collect()
}

/// Whether `code` may need the item. `unused` are the items that it does not need so far.
fn is_needed<'i>(
    item: &Item,
    helpers: &str,
    code: &str,
    mut unused: impl Iterator<Item = &'i Item>,
) -> bool {
    let is_named_in = |text: &str, item: &Item| {
        !item.name.is_empty() && mentions(text, item.name.trim_start_matches("r#"))
    };
    match item.kind {
        Kind::Impl => {
            let header = &helpers[item.header.clone()];
            !unused.any(|other| other.kind != Kind::Impl && is_named_in(header, other))
        }
        // A trait's method is called without the trait's name.
        Kind::Trait => item.with_descendants().into_iter().any(|own| is_named_in(code, own)),
        // These may bring in any name.
        Kind::Use | Kind::MacroCall | Kind::Other => true,
        _ => is_named_in(code, item),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_a_body_reaches_is_kept() {
        let kept = [
            "use std::fmt;",
            "fn unit() -> Square { Square(SIDE) }",
            "const SIDE: u8 = 1;",
            "struct Square(u8);",
            "impl Shape for Square {}",
            "trait Twice { fn twice(&self) {} }",
            "impl Twice for Square {}",
        ];
        let others = "struct Ring; impl Shape for Ring {} impl Twice for Ring {} fn ring() {}";
        let helpers = format!("{others}\n// A note.\n{}", kept.join("\n"));
        assert_eq!(used_by(&helpers, &["unit().twice()"]), kept.join("\n") + "\n");
        assert_eq!(used_by(&helpers, &[]), "");
    }
}
