//! What CPython's `ast` says of each file. `harness/python/drafting` makes it, in the sandbox.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use serde::Deserialize;

use crate::course::publish::draft::external_inputs::ExternalInputs;
use crate::languages::python::Python;
use crate::languages::python::interpreter::{Environment, Interpreter, Job, replies};
use crate::languages::python::source::Cell;
use crate::marking::language::Toolchain;
use crate::marking::worker::Worker;
use crate::sandbox::Sandbox;
use crate::spec::Limits;
use crate::value::{Type, Value, quoted};

const MOST_TIME: Duration = Duration::from_secs(60);
const MOST_MEMORY_MB: u64 = 2048;

/// A set of numbers has the same order under every hash seed, so no trial shows this.
pub const MAY_FOLLOW_A_SET: &str = "the solution makes a set and sorts nothing, so the order of its \
    result may be one that right work need not have";

/// Each file's outline, by its path.
pub type Outlines = BTreeMap<String, Outline>;

#[derive(Deserialize)]
pub struct Outline {
    /// Each syntax error, with its place.
    pub errors: Vec<String>,
    /// The first name of each module that it imports.
    pub imports: BTreeSet<String>,
    /// Every name that it uses or defines.
    pub names: BTreeSet<String>,
    /// The names that it may take from another file, so none of its own variables.
    pub outside_names: BTreeSet<String>,
    /// Its `test*` functions and its classes of tests.
    pub tests: Vec<String>,
    /// The same, with each class's methods in its place.
    pub test_names: Vec<String>,
    /// Whether an `assert` stands at its top level.
    pub has_assertions: bool,
    /// Whether it has a stub, or nothing that other code could use.
    pub is_left_to_fill: bool,
    /// Its public definitions.
    pub functions: Vec<Function>,
    pub classes: Vec<Class>,
    pub variables: Vec<Variable>,
    pub doctests: Vec<Doctest>,
    pub script: Option<Script>,
}

/// A top level that reads standard input, prints, writes a file or has an entry point.
#[derive(Clone, Copy, Deserialize)]
pub struct Script {
    pub inputs: ExternalInputs,
    pub has_unsorted_set: bool,
}

/// What a function and a method both have.
#[derive(Deserialize)]
pub struct Header {
    pub name: String,
    /// It has `Any` wherever the source has no annotation.
    pub signature: String,
    pub is_annotated: bool,
    pub doc: String,
    pub inputs: ExternalInputs,
    /// Whether it uses a set in some way that may show its order. A method's may be its class's.
    pub has_unsorted_set: bool,
    /// Whether it takes the first of some items, or the first of those that tie.
    pub picks_an_item: bool,
    pub prints: bool,
    pub raises: bool,
    pub returns_value: bool,
}

impl Header {
    /// Whether the order of a set may decide its result, which is of the type `returns`.
    pub fn may_follow_a_set(&self, returns: &Type) -> bool {
        let is_sequence = |ty: &Type| matches!(ty, Type::Collection(kind, _) if kind.is_ordered());
        let is_collection = |ty: &Type| matches!(ty, Type::Collection(..));
        let may_be_text = |ty: &Type| matches!(ty, Type::Text(_)) || ty.is_any();
        // Text in a set or a dictionary is an item of it, and is not made of items.
        let has_order = returns.contains(is_sequence)
            || (returns.contains(may_be_text) && !returns.contains(is_collection));
        let only_prints = self.prints && !self.returns_value;
        self.has_unsorted_set && (has_order || only_prints || self.picks_an_item)
    }
}

#[derive(Deserialize)]
pub struct Function {
    #[serde(flatten)]
    pub header: Header,
    /// The source of each `TypedDict` that its signature needs.
    pub types: Vec<String>,
    /// The entries of `args`, under `random`.
    pub ranges: Vec<String>,
    /// Its docstring's examples, written for its own signature and then for one of `Any` alone.
    /// There are none unless each is a call on literals.
    pub examples: Vec<Examples>,
    /// The source of each example in its docstring, laid out as an [`Example`]'s is.
    pub shown_calls: Vec<String>,
}

#[derive(Clone, Deserialize)]
pub struct Examples {
    pub signature: String,
    /// Whether that is the function's own, and not one of `Any` alone.
    pub has_own_types: bool,
    pub cases: Vec<Example>,
}

#[derive(Clone, Deserialize)]
pub struct Example {
    pub source: String,
    /// Each `key = value` of its case.
    pub keys: Vec<String>,
    pub raises: bool,
}

#[derive(Deserialize)]
pub struct Class {
    pub name: String,
    /// Its public and special methods, with those of its bases in the same file.
    pub methods: Vec<Method>,
    /// The public variables that its body sets.
    pub attributes: Vec<String>,
}

#[derive(Deserialize)]
pub struct Method {
    #[serde(flatten)]
    pub header: Header,
    /// Whether it assigns to a part of `self`, or calls a method of one such as `append`.
    pub is_mutating: bool,
}

#[derive(Deserialize)]
pub struct Variable {
    pub name: String,
    pub annotation: Option<String>,
    /// The statements that set it or change it.
    pub code: String,
    /// Whether it is only set to `...` or `None`.
    pub is_placeholder: bool,
    /// Whether it is only set inside an `if`, a loop or the like.
    pub is_in_a_block: bool,
    /// Whether it is a literal from which something else is worked out.
    pub is_input: bool,
    /// Whether it is a literal with words in it.
    pub is_written_text: bool,
    pub inputs: ExternalInputs,
    pub has_unsorted_set: bool,
}

/// A docstring with examples.
#[derive(Deserialize)]
pub struct Doctest {
    /// Such as `total` or `Stack.push`. It is empty for the module's own.
    pub name: String,
    pub text: String,
}

pub fn read(files: &BTreeMap<&str, Vec<Cell>>, sandbox: Sandbox) -> Result<Outlines> {
    let environment = Environment::new(Interpreter::find(None)?, &[])?;
    let limits = Limits { time: MOST_TIME, memory_mb: MOST_MEMORY_MB, ..Limits::default() };
    let job = Job::new("drafting", vec![Value::text(&serde_json::to_string(files)?)], limits);
    let outcome = environment.run(&mut Worker::new(sandbox, Python.failure_signs()), job)?;
    let [reply] = &replies(&outcome)[..] else {
        let stderr = outcome.stderr.tail_text();
        bail!("Python cannot read the solution ({:?}): {}", outcome.exit, stderr.trim());
    };
    serde_json::from_slice(reply).context("cannot read the solution's outline")
}

/// The key `types`, if there is anything to declare.
pub fn types_key(declarations: &[String]) -> String {
    let source = declarations.join("\n");
    match source.as_str() {
        "" => String::new(),
        _ if source.contains("'''") => format!("types = {}\n", quoted(&source)),
        _ => format!("types = '''\n{source}'''\n"),
    }
}
