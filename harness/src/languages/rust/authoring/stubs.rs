//! Source for a student to fill in, where the instructor has no starter of their own.

use std::collections::{BTreeMap, BTreeSet};

use super::declarations;
use super::package::library_name;
use crate::course::publish::tree::Tree;
use crate::course::publish::visible::via_body;
use crate::languages::rust::signatures::parse_signature;
use crate::languages::rust::source::{is_identifier, tokens};
use crate::spec::{Callable, Exercise, ExerciseKind, Spec, TypeSpec};
use crate::value::Type;

/// What a signature may name without importing it.
const IMPORTS: [(&str, &[&str]); 5] = [
    ("std::borrow", &["Cow"]),
    ("std::collections", &["BTreeMap", "BTreeSet", "HashMap", "HashSet", "VecDeque"]),
    ("std::error", &["Error"]),
    ("std::num", &["ParseFloatError", "ParseIntError"]),
    ("std::path", &["Path", "PathBuf"]),
];
/// The modules of `std` that a signature may name, as in `io::Result`.
const MODULES: [&str; 2] = ["fmt", "io"];
const UNDOCUMENTED: &str = "TODO: say what this does.";

pub fn files(spec: &Spec) -> Tree {
    let mut tree = Tree::default();
    for (module, body) in bodies(spec) {
        let (file, header) = match module.as_str() {
            "" => ("lib".to_owned(), header(spec)),
            _ => (module.replace("::", "/"), format!("//! The functions of `{module}`.\n")),
        };
        let imports = imports(spec, &module, &body);
        tree.add(&format!("src/{file}.rs"), format!("{header}\n{imports}{body}"));
    }
    for exercise in &spec.exercises {
        if let ExerciseKind::Program(program) = &exercise.kind {
            let file = program.bin.as_ref().map_or("main".to_owned(), |bin| format!("bin/{bin}"));
            let doc = doc_comment(exercise.settings.doc.as_deref());
            let header = format!("//! The program `{}`.\n", program.name);
            let source = format!("{header}\n{doc}fn main() {{\n    todo!()\n}}\n");
            tree.add(&format!("src/{file}.rs"), source);
        }
    }
    if !has_doctests(spec) && (spec.tests.is_some() || spec.exercises.iter().any(has_stub)) {
        tree.add("tests/my_tests.rs", tests(spec));
    }
    tree
}

/// Whether the spec says what the student must declare in the library. A `via` or a suite does not.
fn has_stub(exercise: &Exercise) -> bool {
    exercise.is_in_library() && via_body(exercise).is_none()
}

fn has_doctests(spec: &Spec) -> bool {
    spec.tests.as_ref().is_some_and(|tests| tests.doctests)
}

fn needs_tests(spec: &Spec, exercise: &Exercise) -> bool {
    let has_coverage = exercise.as_function().is_some_and(|function| function.coverage.is_some());
    has_stub(exercise) && (spec.tests.is_none() || has_coverage)
}

/// What each module holds, by its path.
fn bodies(spec: &Spec) -> BTreeMap<String, String> {
    let mut declared = declarations::write(&spec.interface.types);
    for name in own_error_types(spec) {
        declared += &format!("\n/// {UNDOCUMENTED}\n#[derive(Debug)]\npub struct {name};\n");
    }
    let mut bodies = BTreeMap::from([(String::new(), declared)]);
    for exercise in spec.exercises.iter().filter(|exercise| has_stub(exercise)) {
        let mut path = exercise.name.rsplit_once("::").map_or("", |(module, _)| module);
        bodies.entry(path.to_owned()).or_default().push_str(&stub(spec, exercise));
        while !path.is_empty() {
            let (parent, name) = path.rsplit_once("::").unwrap_or(("", path));
            let body = bodies.entry(parent.to_owned()).or_default();
            let line = format!("\npub mod {name};\n");
            if !body.contains(&line) {
                body.insert_str(0, &line);
            }
            path = parent;
        }
    }
    bodies
}

/// The error types that signatures name, and that students are to declare as they like.
fn own_error_types(spec: &Spec) -> BTreeSet<&str> {
    let callables = spec.callables().filter(|callable| callable.via.is_none());
    let results = callables.filter_map(|callable| callable.signature.returns.as_result());
    let errors = results.filter_map(|(_, error)| match error {
        Type::Opaque(name) => Some(name.as_str()),
        _ => None,
    });
    let is_known = |name: &str| {
        IMPORTS.iter().any(|(_, names)| names.contains(&name))
            || spec.types().any(|ty| ty.name.name() == name)
            || parse_signature(&format!("fn f(x: {name})"), &spec.interface.types).is_ok()
    };
    errors.filter(|name| is_identifier(name) && !is_known(name)).collect()
}

fn imports(spec: &Spec, module: &str, body: &str) -> String {
    let adts = spec.interface.types.adts().map(|(adt, _)| adt.name.as_str());
    let aliases = spec.interface.types.aliases.iter().map(|alias| alias.name.as_str());
    let declared: Vec<_> = adts.chain(aliases).chain(own_error_types(spec)).collect();
    let known = IMPORTS.iter().flat_map(|(from, names)| names.iter().map(|name| (*from, *name)));
    let mut importable: Vec<_> = known.chain(MODULES.map(|name| ("std", name))).collect();
    importable.retain(|(_, name)| !declared.contains(name));
    if !module.is_empty() {
        importable.extend(declared.iter().map(|name| ("crate", *name)));
    }
    let words: Vec<_> = tokens(body).map(|token| token.text).collect();
    // A name that follows `::` needs no import.
    let is_used = |name: &str| words.windows(3).any(|run| run[2] == name && run[..2] != [":", ":"]);
    let needed = importable.iter().filter(|(_, name)| is_used(name));
    needed.map(|(from, name)| format!("use {from}::{name};\n")).collect()
}

fn comment(mark: &str, text: &str) -> String {
    text.trim().lines().map(|line| format!("{mark} {line}").trim_end().to_owned() + "\n").collect()
}

fn header(spec: &Spec) -> String {
    let mut text = format!("{}\n\n", spec.title);
    if let Some(style) = &spec.style {
        text.extend(style.header_fields.iter().map(|field| format!("{field}: TODO\n")));
        if style.sources > 0 {
            text += &format!("\nSources:\n{}", "- TODO\n".repeat(style.sources));
        }
    }
    comment("//!", &text)
}

fn stub(spec: &Spec, exercise: &Exercise) -> String {
    let mut doc = doc_comment(exercise.settings.doc.as_deref());
    if has_doctests(spec) && needs_tests(spec, exercise) {
        let path = format!("{}::{}", library_name(spec), exercise.name);
        let example =
            format!("# Examples\n\n```\nuse {path};\n\n// Put your checks here.\ntodo!();\n```");
        doc += &format!("///\n{}", comment("///", &example));
    }
    match &exercise.kind {
        ExerciseKind::Function(function) => format!("\n{doc}{}", unwritten(&function.callable)),
        // A type that `types` declares has been written out already.
        ExerciseKind::Type(ty) if spec.interface.types.adt_named(ty.name.name()).is_some() => {
            format!("\n{}", unwritten_methods(ty))
        }
        ExerciseKind::Type(ty) => {
            format!("\n{doc}{}\n{}", unwritten_struct(ty), unwritten_methods(ty))
        }
        ExerciseKind::Variable(_) | ExerciseKind::Program(_) | ExerciseKind::Suite(_) => {
            String::new()
        }
    }
}

fn unwritten_struct(type_spec: &TypeSpec) -> String {
    let owner = &type_spec.name;
    let letters = (0..owner.arguments().matches([',', '<']).count()).map(|n| format!("T{n}"));
    let declared = match letters.collect::<Vec<_>>().join(", ") {
        letters if letters.is_empty() => " {\n    // TODO: choose the fields.\n}".to_owned(),
        letters => format!("<{letters}>({letters}); // TODO: choose the fields."),
    };
    format!("pub struct {}{declared}\n", owner.name())
}

fn unwritten_methods(type_spec: &TypeSpec) -> String {
    let methods = type_spec.listed_methods().map(|method| {
        comment("   ", &(doc_comment(method.doc.as_deref()) + &unwritten(&method.callable)))
    });
    let methods = methods.collect::<Vec<_>>().join("\n");
    format!("impl {} {{\n{methods}}}\n", type_spec.name)
}

/// Cargo would run an indented or a fenced example as a test, so none is left as one.
fn doc_comment(doc: Option<&str>) -> String {
    let mut is_fenced = false;
    let lines = doc.unwrap_or(UNDOCUMENTED).lines();
    let lines = lines.map(|line| match line.trim_start() {
        fence if fence.starts_with("```") => {
            is_fenced = !is_fenced;
            if is_fenced { "```text" } else { "```" }
        }
        trimmed if line.starts_with("    ") && !is_fenced => trimmed,
        _ => line,
    });
    comment("///", &lines.collect::<Vec<_>>().join("\n"))
}

fn unwritten(function: &Callable) -> String {
    format!("pub {} {{\n    todo!()\n}}\n", function.signature.text.trim_start_matches("pub "))
}

fn tests(spec: &Spec) -> String {
    let tested: Vec<_> =
        spec.exercises.iter().filter(|exercise| needs_tests(spec, exercise)).collect();
    let gives_floats = |exercise: &Exercise| match &exercise.kind {
        ExerciseKind::Function(function) => function.callable.gives_floats(),
        ExerciseKind::Type(ty) => ty.listed_methods().any(|method| method.callable.gives_floats()),
        ExerciseKind::Variable(_) | ExerciseKind::Program(_) | ExerciseKind::Suite(_) => false,
    };
    let mut text = "//! Tests of my own.\n\n".to_owned();
    if tested.iter().any(|exercise| gives_floats(exercise)) {
        text += "mod common;\n\nuse common::assert_equals;\n";
    }
    if !tested.is_empty() {
        text += &format!("use {}::*;\n", library_name(spec));
    }
    for exercise in tested {
        let name = &exercise.name;
        let test = name.replace("::", "_").to_lowercase();
        let check = if gives_floats(exercise) {
            "assert_equals(expected, actual)"
        } else {
            "assert_eq!(actual, expected)"
        };
        text += &format!(
            "\n/// Tests `{name}`.\n#[test]\nfn test_{test}() {{\n    \
             // Replace the next line with checks such as `{check};`\n    todo!()\n}}\n"
        );
    }
    text
}
