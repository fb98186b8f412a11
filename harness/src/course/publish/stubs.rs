//! Source for a student to fill in, where the instructor has no starter of their own.

use std::collections::BTreeMap;

use super::declarations;
use super::package::crate_name;
use super::tree::Tree;
use crate::common::text::rust;
use crate::spec::{Function, Spec};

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

fn needs_tests(spec: &Spec, function: &Function) -> bool {
    spec.tests.is_none() || function.coverage.is_some()
}

/// What each module holds, by its path.
fn bodies(spec: &Spec) -> BTreeMap<String, String> {
    let mut bodies = BTreeMap::from([(String::new(), declarations::write(&spec.types))]);
    for function in &spec.functions {
        let mut path = function.module.as_deref().unwrap_or_default();
        bodies.entry(path.to_owned()).or_default().push_str(&stub(spec, function));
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
    let adts = spec.types.adts().map(|(adt, _)| adt.name.as_str());
    let aliases = spec.types.aliases().iter().map(|(name, _)| name.as_str());
    let own = adts.chain(aliases).filter(|_| !module.is_empty()).map(|name| ("crate", name));
    let known = IMPORTS.iter().flat_map(|(from, names)| names.iter().map(|name| (*from, *name)));
    let needed = known.chain(own).filter(|(_, name)| rust::mentions(body, name));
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

fn stub(spec: &Spec, function: &Function) -> String {
    let mut doc = doc_comment(function);
    if has_doctests(spec) && needs_tests(spec, function) {
        let path = format!("{}::{}", crate_name(&spec.title), function.name());
        let example =
            format!("# Examples\n\n```\nuse {path};\n\n// Put your checks here.\ntodo!();\n```");
        doc += &format!("///\n{}", comment("///", &example));
    }
    if !function.is_type {
        return format!("\n{doc}{}", unwritten(function));
    }
    let name = &function.signature.name;
    let owner = spec.methods_of(function).next().map_or(name, |(_, method)| &method.owner);
    let letters = (0..owner.matches([',', '<']).count()).map(|n| format!("T{n}"));
    let declared = match Vec::from_iter(letters).join(", ") {
        letters if letters.is_empty() => " {\n    // TODO: choose the fields.\n}".to_owned(),
        letters => format!("<{letters}>({letters}); // TODO: choose the fields."),
    };
    let methods = spec
        .methods_of(function)
        .map(|(method, _)| comment("   ", &(doc_comment(method) + &unwritten(method))));
    let methods = Vec::from_iter(methods).join("\n");
    format!("\n{doc}pub struct {name}{declared}\n\nimpl {owner} {{\n{methods}}}\n")
}

/// Cargo would run an indented or a fenced example as a test, so none is left as one.
fn doc_comment(function: &Function) -> String {
    let mut is_fenced = false;
    let lines = function.doc.as_deref().unwrap_or(UNDOCUMENTED).lines();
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

fn unwritten(function: &Function) -> String {
    format!("pub {} {{\n    todo!()\n}}\n", function.signature.text.trim_start_matches("pub "))
}

fn tests(spec: &Spec) -> String {
    let tested = Vec::from_iter(spec.functions.iter().filter(|own| needs_tests(spec, own)));
    let gives_floats = |function: &Function| {
        function.gives_floats() || spec.methods_of(function).any(|(own, _)| own.gives_floats())
    };
    let mut text = "//! Tests of my own.\n\n".to_owned();
    if tested.iter().any(|function| gives_floats(function)) {
        text += "mod common;\n\nuse common::assert_equals;\n";
    }
    if !tested.is_empty() {
        text += &format!("use {}::*;\n", crate_name(&spec.title));
    }
    for function in tested {
        let name = function.name();
        let test = name.replace("::", "_").to_lowercase();
        let check = if gives_floats(function) {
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
