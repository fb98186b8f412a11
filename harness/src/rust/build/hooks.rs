//! What is done to the assigned functions in a crate that is assembled with its tests.

use std::ops::Range;

use syn::spanned::Spanned;

use super::patch::Edit;
use crate::common::text::rust;
use crate::rust::submission::{Crate, Found, Item, Kind};
use crate::spec::{Function, Spec};

/// Each assigned function that is defined, once, with its position in the spec and its file.
fn assigned<'a, 's>(
    found: &Crate<'a>,
    spec: &'s Spec,
) -> Vec<(usize, &'s Function, &'a str, &'a Item)> {
    let mut all: Vec<(_, _, _, &Item)> = Vec::new();
    for (position, function) in spec.functions.iter().enumerate() {
        if let Found::Defined(module, item) = found.outline.find(function)
            && item.body.is_some()
            && item.kind == Kind::Function
            && !all.iter().any(|(.., other)| std::ptr::eq(*other, item))
        {
            all.push((position, function, module.file, item));
        }
    }
    all
}

/// What the assignment asks for is not dead code, even if it is private and nothing uses it.
pub fn keeping_alive<'a>(found: &Crate<'a>, spec: &Spec) -> Vec<Edit<'a>> {
    let items = found
        .outline
        .modules
        .iter()
        .flat_map(|module| module.defined(Kind::Function).map(|item| (module.file, item)));
    let functions =
        assigned(found, spec).into_iter().map(|(.., file, item)| (file, item.range.start));
    let mains = items
        .filter(|(_, item)| item.is_named("main"))
        .map(|(file, item)| (file, item.range.start));
    mains
        .chain(functions)
        .map(|(file, at)| Edit::replace(file, at..at, format!("#[{}]", alive(file, at))))
        .collect()
}

/// An attribute that makes a function count as used. An `allow` would not, since lints are forced.
pub fn alive(file: &str, at: usize) -> String {
    format!("unsafe(export_name = {:?})", format!("{file}:{at}"))
}

/// Renames each function, and puts one that records its calls in its place. Being an item of its
/// own, that one still works when the student's has been set aside.
pub fn recording<'a>(found: &Crate<'a>, spec: &Spec) -> Vec<Edit<'a>> {
    let edits = assigned(found, spec).into_iter().filter_map(|(position, function, file, item)| {
        let header = &found.outline.source(file)[item.header.clone()];
        let syntax = rust::parse::<syn::Signature>(header).ok()?;
        let own = format!("__own_{}", rust::unraw(&item.name));
        let name = syntax.ident.span().byte_range();
        let visibility = if item.is_public { "pub" } else { "" };
        let stand_in = format!(
            "{visibility} {}",
            stand_in(header, &syntax, function, &format!("{position} {own}"))?
        );
        let (start, at) = (item.range.start, item.header.start);
        let renamed =
            in_constants(found, file, item).into_iter().chain(Some(at + name.start..at + name.end));
        let renamed = Vec::from_iter(renamed.map(|bytes| Edit::replace(file, bytes, &*own)));
        Some([Edit::replace(file, start..start, stand_in)].into_iter().chain(renamed))
    });
    edits.flatten().collect()
}

/// Where the constants beside a `const fn` call it, which they cannot do through a stand-in.
fn in_constants(found: &Crate, file: &str, function: &Item) -> Vec<Range<usize>> {
    let source = found.outline.source(file);
    let is_const = |item: &Item| rust::mentions(item.preamble(source), "const");
    let mut modules = found.outline.modules.iter().filter(|_| is_const(function));
    let items = modules
        .find(|module| module.items.as_ptr_range().contains(&std::ptr::from_ref(function)))
        .map_or(&[][..], |module| module.items);
    let constants = items.iter().filter_map(|item| match item.kind {
        Kind::Constant => Some(item.range.clone()),
        _ => item.body.clone().filter(|_| is_const(item)),
    });
    let uses = constants.flat_map(|bytes| {
        let names =
            rust::tokens(&source[bytes.clone()]).filter(|token| token.text == function.name);
        names.map(move |token| bytes.start + token.start..bytes.start + token.end())
    });
    uses.collect()
}

fn stand_in(
    header: &str,
    syntax: &syn::Signature,
    function: &Function,
    lead: &str,
) -> Option<String> {
    let (mut renamed, mut copied) = (String::new(), 0);
    let (mut arguments, mut lent) = (Vec::new(), String::new());
    for (n, input) in syntax.inputs.iter().enumerate() {
        let syn::FnArg::Typed(typed) = input else { return None };
        let pattern = typed.pat.span().byte_range();
        renamed += &format!("{}__a{n}", &header[copied..pattern.start]);
        copied = pattern.end;
        arguments.push(format!("__a{n} __c{n} {}", function.names_a_file(n)));
        if let syn::Type::Reference(reference) = &*typed.ty
            && reference.mutability.is_some()
            && function
                .signature
                .parameters
                .get(n)
                .is_some_and(|parameter| parameter.ty.is_mutable())
        {
            let swap =
                if matches!(*reference.elem, syn::Type::Slice(_)) { "swap_slices" } else { "swap" };
            lent += &format!(" __a{n} __c{n} {swap}");
        }
    }
    let header = rust::on_one_line(&(renamed + &header[copied..]));
    Some(format!("{header} {{ __marksheet::hook!{{{lead}({}){lent}}} }} ", arguments.join(", ")))
}
