//! Works out a `#[cfg(...)]`, as far as that can be done without the manifest.

use std::env::consts::{ARCH, FAMILY, OS};

use syn::punctuated::Punctuated;
use syn::{Expr, ExprLit, Lit, Meta, Token};

use crate::common::text::rust;

/// Whether `cfg(...)` is known not to hold on this machine. That tests are off is not taken as
/// known.
pub fn is_false(attribute: &str) -> bool {
    rust::parse::<Meta>(attribute).ok().and_then(|meta| holds(&meta)) == Some(false)
}

fn holds(condition: &Meta) -> Option<bool> {
    let name = condition.path().get_ident()?.to_string();
    match condition {
        Meta::Path(_) if name == "debug_assertions" => Some(true),
        Meta::Path(_) => ["unix", "windows"].contains(&name.as_str()).then(|| name == FAMILY),
        Meta::NameValue(pair) => {
            let Expr::Lit(ExprLit { lit: Lit::Str(value), .. }) = &pair.value else { return None };
            let known = [("target_os", OS), ("target_family", FAMILY), ("target_arch", ARCH)];
            known.into_iter().find(|(key, _)| *key == name).map(|(_, ours)| ours == value.value())
        }
        Meta::List(list) => {
            let parts =
                list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated).ok()?;
            let parts = Vec::from_iter(parts.iter().map(holds));
            let settled_by = |decisive: bool| {
                if parts.contains(&Some(decisive)) {
                    Some(decisive)
                } else {
                    parts.iter().all(Option::is_some).then_some(!decisive)
                }
            };
            match name.as_str() {
                "cfg" | "all" => settled_by(false),
                "any" => settled_by(true),
                "not" => settled_by(true).map(|holds| !holds),
                _ => None,
            }
        }
    }
}
