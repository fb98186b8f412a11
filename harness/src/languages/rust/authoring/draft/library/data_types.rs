//! Drafts the spec's `types`: the aliases, enums and structs that signatures may name.

use crate::interface::Declarations;
use crate::languages::rust::authoring::draft::assignment::public_items::Public;
use crate::languages::rust::crates::Outline;
use crate::languages::rust::signatures::parse_declarations;
use crate::languages::rust::source::{Kind, mentions};

/// The solution's types that a spec can declare.
pub struct DataTypes<'a> {
    /// The name and the source of each.
    items: Vec<(&'a str, &'a str)>,
    pub declarations: Declarations,
}

impl<'a> DataTypes<'a> {
    pub fn new(outline: &Outline<'a>, public: &'a [Public<'a>]) -> DataTypes<'a> {
        let plain = public.iter().filter(|ty| ty.is_plain_data());
        let mut items: Vec<_> = plain.map(|ty| (ty.item.name.as_str(), ty.text())).collect();
        // A public signature may name an alias that is private.
        for module in &outline.modules {
            for alias in module.defined(Kind::Alias) {
                let text = &outline.source(module.file)[alias.range.clone()];
                if !text.contains("'''") && items.iter().all(|(name, _)| *name != alias.name) {
                    items.push((&alias.name, text));
                }
            }
        }
        // Dropping one type can spoil another that holds it, so the rest are read again.
        loop {
            let source = items.iter().map(|(_, text)| *text).collect::<Vec<_>>().join("\n");
            let mut errors = Vec::new();
            let declarations = parse_declarations(&source, &mut errors);
            let Some(error) = errors.first() else { return DataTypes { items, declarations } };
            let ends = items.iter().scan(0, |end, (_, text)| {
                *end += text.len() + 1;
                Some(*end)
            });
            let position = ends.take_while(|&end| end <= error.span.start).count();
            items.remove(position.min(items.len() - 1));
        }
    }

    /// The key `types`, or nothing if `signatures` need none. Students see it, so it has only the
    /// types that the signatures name, and the types that those hold.
    pub fn key_for(&self, signatures: &str) -> String {
        types_key(&self.needed_by(signatures))
    }

    /// The source of each type that belongs in that key.
    pub fn needed_by(&self, signatures: &str) -> Vec<String> {
        let mut named_in = signatures.to_owned();
        let mut is_needed = vec![false; self.items.len()];
        while let Some(at) = (0..self.items.len())
            .find(|&at| !is_needed[at] && mentions(&named_in, self.items[at].0))
        {
            is_needed[at] = true;
            named_in += &format!("\n{}\n", self.items[at].1);
        }
        let needed = self.items.iter().zip(is_needed).filter(|(_, is_needed)| *is_needed);
        needed.map(|((_, text), _)| (*text).to_owned()).collect()
    }
}

pub fn types_key(types: &[String]) -> String {
    if types.is_empty() {
        return String::new();
    }
    format!("types = '''\n{}\n'''\n", types.join("\n"))
}
