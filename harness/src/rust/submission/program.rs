//! For a package whose work is split between its library and its program.

use super::{Found, Outline, Parsed, Submission, join, split};
use crate::common::text::rust;
use crate::spec::Function;

impl Submission {
    /// Makes `main.rs` a module of the `lib.rs` beside it, if it has an assigned function that the
    /// library lacks. Otherwise one of the two is enough, and the other is left alone.
    pub fn join_program(&mut self, functions: &[Function]) {
        let programs = self.sources.keys().filter(|path| split(path).1 == "main.rs");
        let mut pairs = programs.filter_map(|program| {
            Some((
                self.sources.get_key_value(&join(split(program).0, "lib.rs")?)?.0.clone(),
                program.clone(),
            ))
        });
        let Some((library, program)) = pairs.next() else { return };
        let Some(name) = self.name_if_split(&library, &program, functions) else { return };
        let mut source = self.sources[&program].clone();
        let tokens = Vec::from_iter(rust::tokens(&self.sources[&program]));
        for pair in tokens.windows(2).rev() {
            match [pair[0].text, pair[1].text] {
                ["crate", ":"] => source.insert_str(pair[0].end(), "::program"),
                ["crate", library] if library == name => {
                    source.insert_str(pair[1].start, "self as ");
                }
                _ => {}
            }
        }
        self.sources.insert(program, source);
        let added =
            format!("\n#[path = \"main.rs\"]\nmod program;\n\nextern crate self as {name};\n");
        self.sources.entry(library).or_default().push_str(&added);
    }

    /// The library's name, if the two have to be built together.
    fn name_if_split(
        &self,
        library: &str,
        program: &str,
        functions: &[Function],
    ) -> Option<String> {
        let parsed = Parsed::new(self).ok()?;
        let has = |root, function: &Function| {
            matches!(Outline::new(&parsed, root).find(function), Found::Defined(..))
        };
        let name = super::manifest::Manifest::above(self, library)?.library_name()?;
        let is_needed = rust::mentions(&self.sources[program], &name)
            || functions.iter().any(|function| has(library, function) && !has(program, function));
        let is_split = is_needed
            && functions.iter().any(|function| has(program, function) && !has(library, function));
        (is_split && rust::parse::<syn::Ident>(&name).is_ok()).then_some(name)
    }
}
