//! What the rules need to know of a project: its functions outside its tests, and what each does.
//!
//! The language decides what a name means. `check::rules` follows the calls, counts and scores.

use std::collections::HashMap;

use crate::interface::ExportId;

#[derive(Default)]
pub struct CallGraph<'a> {
    pub modules: Vec<Module<'a>>,
    pub functions: Vec<Function<'a>>,
    /// The positions in `functions` of those that each assigned function stands for.
    pub assigned: HashMap<ExportId, Vec<usize>>,
    /// The positions of those that stand for the top level of a file, where that is the work.
    pub scripts: Vec<usize>,
    /// The positions of the modules in which a class may be all the work, though it has no methods.
    pub modules_with_classes: Vec<usize>,
    /// The assigned functions that can be called, though their definitions cannot be seen.
    pub unseen_exports: Vec<ExportId>,
    /// Any other code that cannot be seen, each piece in words for a note.
    pub unseen_code: Vec<String>,
    /// Whether the code could not be read within the limits, so that the graph is empty.
    pub is_too_large: bool,
    /// The student's imports that the spec's `imports` does not allow.
    pub refused_imports: Vec<Import<'a>>,
    /// Each import of a library, after the position of its module, if the language limits imports
    /// by module.
    pub imports: Vec<(usize, Import<'a>)>,
}

#[derive(Default)]
pub struct Module<'a> {
    /// The names that lead here from the top of the project.
    pub path: Vec<&'a str>,
    /// Whether it may have functions that are not in the graph, such as those that a macro defines.
    pub may_hide_functions: bool,
    /// The positions of the student's modules that it imports, if the language limits imports by
    /// module.
    pub imported: Vec<usize>,
}

#[derive(Default)]
pub struct Function<'a> {
    pub name: String,
    /// A position in [`CallGraph::modules`].
    pub module: usize,
    pub file: &'a str,
    pub line: usize,
    /// Whether it is in one of the course's files, which the student does not answer for.
    pub is_given: bool,
    pub is_method: bool,
    /// Whether its module's rules pass it over unless it is assigned or called, as they do `main`.
    pub is_exempt: bool,
    pub events: Vec<Event<'a>>,
}

/// One thing that a function does, which a rule could be about.
pub struct Event<'a> {
    pub kind: EventKind<'a>,
    pub line: usize,
    pub is_in_loop: bool,
}

#[derive(PartialEq)]
pub enum EventKind<'a> {
    Loop,
    Branch,
    Unsafe,
    Comprehension,
    /// A use of a collection, with its name.
    Collection(&'a str),
    /// A use of a string, with the name of its type or of what makes it.
    String(&'a str),
    Call(Call<'a>),
}

/// A call, or a function that is passed as a value.
#[derive(Default, PartialEq)]
pub struct Call<'a> {
    /// A position in [`CallGraph::functions`], if the callee is known to be there.
    pub callee: Option<usize>,
    /// A macro that uses itself is not recursion.
    pub is_macro: bool,
    /// The entries of the spec's `ban_calls` and `require_calls` that name this call.
    pub named_by: Vec<&'a str>,
    /// Those that may, such as `Type::method` where the receiver's type is unknown.
    pub perhaps_named_by: Vec<&'a str>,
}

#[derive(Clone)]
pub struct Import<'a> {
    /// The path as it is written.
    pub path: String,
    pub file: &'a str,
    pub line: usize,
}

impl Import<'_> {
    /// Whether it is, or is inside, one of the `allowed` paths.
    pub fn is_among(&self, allowed: &[String], separator: &str) -> bool {
        let mut rests = allowed.iter().filter_map(|start| self.path.strip_prefix(start.as_str()));
        rests.any(|rest| rest.is_empty() || rest.starts_with(separator))
    }
}

impl Event<'_> {
    pub fn call(&self) -> Option<&Call<'_>> {
        match &self.kind {
            EventKind::Call(call) => Some(call),
            _ => None,
        }
    }
}
