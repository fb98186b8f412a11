//! Source for a student to fill in, where the instructor has no starter of their own.

use std::collections::BTreeMap;

use syn::spanned::Spanned;

use super::{Tree, crate_name};
use crate::spec::{Function, Spec};
use crate::text::rust;

/// What a signature may name without importing it.
const IMPORTS: [(&str, &[&str]); 3] = [
    ("std::borrow", &["Cow"]),
    ("std::collections", &["BTreeMap", "BTreeSet", "HashMap", "HashSet", "VecDeque"]),
    ("std::path", &["Path", "PathBuf"]),
];

pub fn add(spec: &Spec, tree: &mut Tree) {
    let mut bodies: BTreeMap<String, String> = BTreeMap::new();
    bodies.insert(
        String::new(),
        spec.types.adts().map(|(_, source)| format!("\n{}\n", public(source))).collect(),
    );
    let aliases = spec.types.aliases().iter().map(|(name, ty)| {
        format!("\npub type {name} = {};\n", ty.to_string().replace('&', "&'static "))
    });
    bodies.entry(String::new()).or_default().extend(aliases);
    for function in &spec.functions {
        let module = function.module.clone().unwrap_or_default();
        bodies.entry(module.clone()).or_default().push_str(&stub(spec, function));
        let mut path = module.as_str();
        while !path.is_empty() {
            let (parent, name) = path.rsplit_once("::").unwrap_or(("", path));
            let (body, line) =
                (bodies.entry(parent.to_owned()).or_default(), format!("\npub mod {name};\n"));
            if !body.contains(&line) {
                body.insert_str(0, &line);
            }
            path = parent;
        }
    }
    for (module, body) in bodies {
        let own = spec
            .types
            .adts()
            .map(|(adt, _)| ("crate", adt.name.as_str()))
            .filter(|_| !module.is_empty());
        let own = own.chain(
            spec.types
                .aliases()
                .iter()
                .map(|(name, _)| ("crate", name.as_str()))
                .filter(|_| !module.is_empty()),
        );
        let known = IMPORTS
            .iter()
            .flat_map(|(from, names)| names.iter().map(move |name| (*from, *name)))
            .chain(own);
        let imports = String::from_iter(
            known
                .filter(|(_, name)| rust::mentions(&body, name))
                .map(|(from, name)| format!("\nuse {from}::{name};")),
        );
        let (file, header) = match module.as_str() {
            "" => ("lib".to_owned(), header(spec)),
            _ => (module.replace("::", "/"), format!("//! The functions of `{module}`.\n")),
        };
        tree.add(
            &format!("src/{file}.rs"),
            format!("{header}{imports}{}{body}", if imports.is_empty() { "" } else { "\n" }),
        );
    }
    tree.add("tests/my_tests.rs", tests(spec));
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
    // Cargo would run an indented or a fenced example as a test.
    let mut is_fenced = false;
    let lines = function.doc.as_deref().unwrap_or("TODO: say what this does.").lines().map(
        |line| match line.trim_start() {
            fence if fence.starts_with("```") => {
                is_fenced = !is_fenced;
                if is_fenced { "```text" } else { "```" }
            }
            trimmed if line.starts_with("    ") && !is_fenced => trimmed,
            _ => line,
        },
    );
    let doc = comment("///", &Vec::from_iter(lines).join("\n"));
    let unwritten = |function: &Function, indent: &str| {
        let signature = function.signature.text.trim_start_matches("pub ");
        format!("{indent}pub {signature} {{\n{indent}    todo!()\n{indent}}}\n")
    };
    if !function.is_type {
        return format!("\n{doc}{}", unwritten(function, ""));
    }
    let name = &function.signature.name;
    let methods = Vec::from_iter(spec.methods.iter().filter_map(|own| {
        Some((own, own.method.as_ref().filter(|method| method.type_name() == name)?))
    }));
    let owner = methods.first().map_or(name, |(_, method)| &method.owner);
    let letters = (0..owner.matches([',', '<']).count()).map(|n| format!("T{n}"));
    let declared = match Vec::from_iter(letters).join(", ") {
        letters if letters.is_empty() => " {\n    // TODO: choose the fields.\n}".to_owned(),
        letters => format!("<{letters}>({letters}); // TODO: choose the fields."),
    };
    let methods = Vec::from_iter(methods.iter().map(|(method, _)| {
        format!("    /// TODO: say what this does.\n{}", unwritten(method, "    "))
    }));
    format!("\n{doc}pub struct {name}{declared}\n\nimpl {owner} {{\n{}}}\n", methods.join("\n"))
}

/// A declaration that a test can build, compare and print.
fn public(source: &str) -> String {
    let mut private = Vec::new();
    let mut note = |visibility: &syn::Visibility, at: proc_macro2::Span| {
        private.extend(
            matches!(visibility, syn::Visibility::Inherited).then(|| at.byte_range().start),
        );
    };
    match rust::parse::<syn::Item>(source) {
        Ok(syn::Item::Enum(item)) => note(&item.vis, item.enum_token.span),
        Ok(syn::Item::Struct(item)) => {
            note(&item.vis, item.struct_token.span);
            item.fields.iter().for_each(|field| {
                note(&field.vis, field.ident.as_ref().map_or(field.ty.span(), syn::Ident::span))
            });
        }
        _ => {}
    }
    let mut source = source.to_owned();
    private.into_iter().rev().for_each(|at| source.insert_str(at, "pub "));
    if rust::mentions(&source, "derive") {
        source
    } else {
        format!("#[derive(Clone, Debug)]\n{source}")
    }
}

fn tests(spec: &Spec) -> String {
    let mut text = format!(
        "//! Tests of my own.\n\nmod common;\n\nuse common::assert_equals;\nuse {}::*;\n",
        crate_name(&spec.title)
    );
    for function in &spec.functions {
        let (name, test) = (function.name(), function.name().replace("::", "_").to_lowercase());
        text += &format!(
            "\n/// Tests `{name}`.\n#[test]\nfn test_{test}() {{\n    // assert_equals(expected, \
             actual);\n    todo!()\n}}\n"
        );
    }
    text
}
