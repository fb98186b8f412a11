//! The smallest piece of a crate that can be cut out.

use std::collections::BTreeSet;
use std::ops::Range;

/// An item, a member of an `impl`, or one name of a `use`.
#[derive(Clone, Default)]
pub struct Part {
    pub file: String,
    pub bytes: Range<usize>,
    /// The item that holds `bytes`. It goes when the last of its parts does.
    pub item: Range<usize>,
    /// The comments around that item which are about it.
    pub(super) comments: Vec<Range<usize>>,
    /// For `mod name;`, the module's file.
    pub(super) module_file: Option<String>,
    /// The position of the module or the `impl` that holds this.
    pub(super) parent: Option<usize>,
    /// The path of the module that holds this.
    pub(super) module: Vec<String>,
    pub(super) is_public: bool,
    pub(super) role: Role,
    /// The names by which other code asks for this. A method is also called `.name`.
    pub(super) names: Vec<String>,
    pub(super) mentions: BTreeSet<String>,
    /// Whether its `mentions` may be looked up in any module, as those of a macro are.
    pub(super) is_used_anywhere: bool,
}

/// When a part is needed.
#[derive(Clone, Default, PartialEq)]
pub(super) enum Role {
    Test,
    /// Nothing tells when: it may make tests, or be used without being named.
    #[default]
    Unknown,
    /// Whenever what holds it is there, as with a glob or the import of a trait.
    Implicit,
    /// When code that can see it names it.
    Scoped,
    /// When any code names it.
    Global,
    /// When its `impl` is there, and any code names it.
    Member,
    /// When the crate's own types and traits in its header are all there. For each, this has the
    /// positions of the parts that it could mean.
    Impl(Vec<Vec<usize>>),
}

impl Part {
    /// Whether this is a test, or could make one or have an effect by itself.
    pub fn is_entry_point(&self) -> bool {
        matches!(self.role, Role::Test | Role::Unknown)
    }
}
