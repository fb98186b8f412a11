//! What a reference or a starter defines, and where.

/// A function, a macro or a constant.
pub struct Definition {
    pub file: String,
    /// The names of the inline modules around it, and then its own.
    pub path: Vec<String>,
    /// Its source, without attributes and comments.
    pub code: String,
    /// What a stub of it shows. A constant has none.
    pub signature: String,
    pub is_test: bool,
    /// Whether it has anything to give away.
    pub is_written: bool,
    /// Whether it is a function that is left to be written.
    pub is_stub: bool,
    /// The root of the library or the program that it is compiled into, if there is one.
    pub root: Option<String>,
}

/// The definitions in a folder of one or more projects.
#[derive(Default)]
pub struct Sources {
    pub definitions: Vec<Definition>,
    /// The folder of the outermost root, such as `src/`.
    pub folder: String,
}

impl Definition {
    pub fn name(&self) -> &str {
        self.path.last().map_or("", String::as_str)
    }
}

impl Sources {
    /// The definitions that are part of a library or a program.
    pub fn compiled(&self) -> impl Iterator<Item = &Definition> {
        self.definitions.iter().filter(|definition| definition.root.is_some())
    }

    /// Those of them that have the name of `wanted`.
    pub fn namesakes(&self, wanted: &Definition) -> impl Iterator<Item = &Definition> {
        self.compiled().filter(|definition| definition.name() == wanted.name())
    }
}
