//! Source for a student to fill in, where the instructor has no starter of their own.

use std::collections::BTreeMap;

use super::declarations;
use super::package::crate_name;
use super::tree::Tree;
use crate::rust::source::mentions;
use crate::spec::{Callable, Exercise, ExerciseKind, Spec, TypeSpec};

/// What a signature may name without importing it.
const IMPORTS: [(&str, &[&str]); 3] = [
    ("std::borrow", &["Cow"]),
    ("std::collections", &["BTreeMap", "BTreeSet", "HashMap", "HashSet", "VecDeque"]),
    ("std::path", &["Path", "PathBuf"]),
];
const UNDOCUMENTED: &str = "TODO: say what this does.";

pub fn add(spec: &Spec, tree: &mut Tree) {
    for (module, body) in bodies(spec) {
        let (file, header) = match module.as_str() {
            "" => ("lib".to_owned(), header(spec)),
            _ => (module.replace("::", "/"), format!("//! The functions of `{module}`.\n")),
        };
        let imports = imports(spec, &module, &body);
        tree.add(&format!("src/{file}.rs"), format!("{header}\n{imports}{body}"));
    }
    if !has_doctests(spec) {
        tree.add("tests/my_tests.rs", tests(spec));
    }
}

fn has_doctests(spec: &Spec) -> bool {
    spec.tests.as_ref().is_some_and(|tests| tests.doctests)
}

fn needs_tests(spec: &Spec, exercise: &Exercise) -> bool {
    let has_coverage = exercise.as_function().is_some_and(|function| function.coverage.is_some());
    exercise.is_in_library() && (spec.tests.is_none() || has_coverage)
}

/// What each module holds, by its path.
fn bodies(spec: &Spec) -> BTreeMap<String, String> {
    let mut bodies = BTreeMap::from([(String::new(), declarations::write(&spec.interface.types))]);
    for exercise in &spec.exercises {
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

fn imports(spec: &Spec, module: &str, body: &str) -> String {
    let adts = spec.interface.types.adts().map(|(adt, _)| adt.name.as_str());
    let aliases = spec.interface.types.aliases().iter().map(|alias| alias.name.as_str());
    let own = adts.chain(aliases).filter(|_| !module.is_empty()).map(|name| ("crate", name));
    let known = IMPORTS.iter().flat_map(|(from, names)| names.iter().map(|name| (*from, *name)));
    let needed = known.chain(own).filter(|(_, name)| mentions(body, name));
    needed.map(|(from, name)| format!("use {from}::{name};\n")).collect()
}

fn comment(mark: &str, text: &str) -> String {
    text.trim().lines().map(|line| format!("{mark} {line}").trim_end().to_owned() + "\n").collect()
}

fn header(spec: &Spec) -> String {
    let mut text = format!("{}\n\n", spec.title);
    if let Some(style) = &spec.style {
        text.extend(style.header_fields.iter().map(|field| format!("{field}: TODO\n")));
        text.extend(
            (style.sources > 0)
                .then(|| format!("\nSources:\n{}", "- TODO\n".repeat(style.sources))),
        );
    }
    comment("//!", &text)
}

fn stub(spec: &Spec, exercise: &Exercise) -> String {
    let mut doc = doc_comment(exercise.settings.doc.as_deref());
    if has_doctests(spec) && needs_tests(spec, exercise) {
        let path = format!("{}::{}", crate_name(&spec.title), exercise.name);
        let example =
            format!("# Examples\n\n```\nuse {path};\n\n// Put your checks here.\ntodo!();\n```");
        doc += &format!("///\n{}", comment("///", &example));
    }
    match &exercise.kind {
        ExerciseKind::Function(function) => format!("\n{doc}{}", unwritten(&function.callable)),
        ExerciseKind::Type(type_spec) => format!("\n{doc}{}", unwritten_type(type_spec)),
        ExerciseKind::Program(_) | ExerciseKind::Suite(_) => String::new(),
    }
}

fn unwritten_type(type_spec: &TypeSpec) -> String {
    let owner = &type_spec.name;
    let letters = (0..owner.arguments().matches([',', '<']).count()).map(|n| format!("T{n}"));
    let declared = match Vec::from_iter(letters).join(", ") {
        letters if letters.is_empty() => " {\n    // TODO: choose the fields.\n}".to_owned(),
        letters => format!("<{letters}>({letters}); // TODO: choose the fields."),
    };
    let methods = type_spec.listed_methods().map(|method| {
        comment("   ", &(doc_comment(method.doc.as_deref()) + &unwritten(&method.callable)))
    });
    let methods = Vec::from_iter(methods).join("\n");
    format!("pub struct {}{declared}\n\nimpl {owner} {{\n{methods}}}\n", owner.name())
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
    comment("///", &Vec::from_iter(lines).join("\n"))
}

fn unwritten(function: &Callable) -> String {
    format!("pub {} {{\n    todo!()\n}}\n", function.signature.text.trim_start_matches("pub "))
}

fn tests(spec: &Spec) -> String {
    let tested = Vec::from_iter(spec.exercises.iter().filter(|own| needs_tests(spec, own)));
    let gives_floats = |exercise: &Exercise| match &exercise.kind {
        ExerciseKind::Function(function) => function.callable.gives_floats(),
        ExerciseKind::Type(own) => {
            own.listed_methods().any(|method| method.callable.gives_floats())
        }
        ExerciseKind::Program(_) | ExerciseKind::Suite(_) => false,
    };
    let mut text = "//! Tests of my own.\n\n".to_owned();
    if tested.iter().any(|exercise| gives_floats(exercise)) {
        text += "mod common;\n\nuse common::assert_equals;\n";
    }
    if !tested.is_empty() {
        text += &format!("use {}::*;\n", crate_name(&spec.title));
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
