//! The structs, enums and aliases that a spec declares in `types`.

use std::sync::Arc;

use crate::value::Adt;

#[derive(Clone, Debug, Default, Hash)]
pub struct Declarations {
    /// Each struct and enum, with its source text.
    pub adts: Vec<(Arc<Adt>, String)>,
    pub aliases: Vec<Alias>,
}

/// Another name for a type.
#[derive(Clone, Debug, Hash)]
pub struct Alias {
    pub name: String,
    /// The names of its type parameters, such as the `T` of `type Result<T>`.
    pub parameters: Vec<String>,
    /// The type that it stands for, as written.
    pub meaning: String,
}

impl Declarations {
    /// Each struct and enum, with its source text.
    pub fn adts(&self) -> impl Iterator<Item = (&Arc<Adt>, &str)> {
        self.adts.iter().map(|(adt, source)| (adt, source.as_str()))
    }

    pub fn adt_named(&self, name: &str) -> Option<&Arc<Adt>> {
        self.adts.iter().map(|(adt, _)| adt).find(|adt| adt.name == name)
    }
}
