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
    /// The compiled definitions that have the name of `wanted`.
    pub fn namesakes(&self, wanted: &Definition) -> impl Iterator<Item = &Definition> {
        let compiled = self.definitions.iter().filter(|definition| definition.root.is_some());
        compiled.filter(|definition| definition.name() == wanted.name())
    }

    pub fn is_same_item(&self, ours: &Definition, theirs: &Definition, other: &Sources) -> bool {
        ours.path == theirs.path && self.is_same_place(&ours.file, &theirs.file, other)
    }

    pub fn has_place_of(&self, theirs: &Definition, other: &Sources) -> bool {
        self.definitions.iter().any(|ours| self.is_same_place(&ours.file, &theirs.file, other))
    }

    /// One may have its code at the top where the other has it in a folder.
    pub fn is_same_place(&self, ours: &str, theirs: &str, other: &Sources) -> bool {
        let from_root = ours.strip_prefix(&self.folder);
        ours == theirs || (from_root.is_some() && from_root == theirs.strip_prefix(&other.folder))
    }
}
