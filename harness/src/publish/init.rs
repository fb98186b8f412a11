//! A new assignment: a small one to edit, or a draft from a crate that exists.

use std::path::Path;

use anyhow::{Result, bail};

use super::{Tree, manifest};
use crate::input_error::InputError;
use crate::spec::Signature;
use crate::submission::{Item, Kind, Listing, Parsed};
use crate::text::rust;
use crate::value::{Declarations, quoted};

const SCHEMA: &str = "marksheet.schema.json";

pub fn new_assignment(title: &str) -> Tree {
    let mut tree = with_spec(title, "reference", include_str!("../../kit/spec.toml"));
    tree.add("reference/Cargo.toml", manifest(title));
    tree.add("reference/src/lib.rs", include_str!("../../kit/reference.rs.txt"));
    tree
}

/// A function for each public one of the crate at `place`, which the spec will call `reference`.
pub fn draft(title: &str, place: &Path, reference: &str) -> Result<Tree> {
    let mistake = |why: String| {
        InputError::new(
            format_args!("cannot draft a spec from {}: {why}", place.display()),
            "name a crate that has public functions",
        )
    };
    let mut listing = Listing::new(&[], false);
    let submission = listing
        .add_path(place, "lib.rs")
        .and_then(|()| listing.into_submission())
        .map_err(|why| mistake(why.to_string()))?;
    let parsed = Parsed::new(&submission).map_err(|why| mistake(why.0))?;
    let outline = parsed.locate(&[]).map_err(|why| mistake(why.0))?.outline;
    let public = |kind| {
        outline.modules.iter().flat_map(move |module| {
            module.defined(kind).filter(|item| item.is_public).map(move |item| (module, item))
        })
    };
    let mut types = String::new();
    for (module, item) in public(Kind::Type) {
        let (with, mut errors) =
            (format!("{types}{}\n", &outline.source(module.file)[item.range.clone()]), Vec::new());
        Declarations::parse(&with, &mut errors);
        if errors.is_empty() && !with.contains("'''") {
            types = with;
        }
    }
    let declared = Declarations::parse(&types, &mut Vec::new());
    let (mut text, mut named) = (String::new(), String::new());
    for (module, item) in public(Kind::Function).filter(|(_, item)| !item.is_named("main")) {
        let source = outline.source(module.file);
        let header = rust::on_one_line(&source[item.header.clone()]);
        if let Some(error) =
            Signature::parse(&header, &declared).err().and_then(|errors| errors.into_iter().next())
        {
            text +=
                &format!("\n# Left out, since {}: {}\n", error.message, header.replace('\n', " "));
            continue;
        }
        named += &header;
        text += &format!("\n[[function]]\nsignature = {}\n", quoted(&header));
        text.extend(
            (!module.path.is_empty())
                .then(|| format!("modules = [{}]\n", quoted(&module.path.join("::")))),
        );
        text.extend(doc(source, item).map(|doc| format!("doc = {}\n", quoted(&doc))));
        text += "random = 100\n# Add examples. One with no `expect` expects the reference's \
                 answer.\n# cases = [{ args = [...] }]\n";
    }
    if named.is_empty() {
        bail!(mistake("it has no public function whose types a spec supports".to_owned()));
    }
    // Students see `types`, so it has only what a signature needs. Each type is declared after those it holds.
    let mut needed = String::new();
    for (adt, source) in Vec::from_iter(declared.adts()).into_iter().rev() {
        match rust::mentions(&format!("{named} {needed}"), &adt.name) {
            true => needed.insert_str(0, &format!("{source}\n")),
            false => {
                text +=
                    &format!("\n# Left out: `{}`. To mark its methods, add a [[type]].\n", adt.name)
            }
        }
    }
    let types = if needed.is_empty() { needed } else { format!("types = '''\n{needed}'''\n") };
    Ok(with_spec(title, reference, &(types + &text)))
}

/// Up to its first heading or example.
fn doc(source: &str, item: &Item) -> Option<String> {
    let lines = source[item.range.start..item.header.start]
        .lines()
        .filter_map(|line| line.trim().strip_prefix("///"))
        .map(str::trim);
    let text = Vec::from_iter(
        lines.take_while(|line| !line.starts_with("# ") && !line.starts_with("```")),
    )
    .join("\n");
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}

fn with_spec(title: &str, reference: &str, rest: &str) -> Tree {
    let (mut tree, title, reference) = (Tree::default(), quoted(title), quoted(reference));
    let top = format!(
        "#:schema ./{SCHEMA}\nformat = 1\ntitle = {title}\n# The model solution. Paths are \
         relative to this file.\nreference = {reference}\n"
    );
    tree.add("marksheet.toml", top + rest);
    tree.add(SCHEMA, include_str!("../../kit/marksheet.schema.json"));
    tree
}
