//! Decides how each export is reached in the student's crate, and tries glue until some compiles.
//!
//! Glue goes into the module that holds the function or the type, so privacy never stands in its
//! way. The compiler infers the student's own types, so an alias needs no special code.

use std::collections::BTreeMap;

use super::declared_types::{DeclaredTypes, place_for_glue};
use super::{Definition, Glue, Status, generics, not_found, plain_functions};
use crate::common::text::{self, unraw};
use crate::interface::{Export, ExportId, Method, Receiver};
use crate::languages::rust::build::diagnostics::Diagnostic;
use crate::languages::rust::build::glue_text;
use crate::languages::rust::build::patch::{Edit, Piece};
use crate::languages::rust::build::salvage::Salvage;
use crate::languages::rust::crates::{Crate, Found, Member, Module};
use crate::languages::rust::signatures::receiver_of;
use crate::languages::rust::source::{Item, Kind, ast, on_one_line, tokens};

/// The codes of the errors that say that there is nothing of a name to call.
const NOTHING_TO_CALL: [&str; 6] = ["E0412", "E0423", "E0425", "E0433", "E0599", "E0618"];

pub struct ExportGlue<'a> {
    krate: &'a Crate<'a>,
    /// Each export but a `via`, whose glue stands in a file of ours.
    pub sites: BTreeMap<ExportId, ExportSite<'a>>,
    types: DeclaredTypes<'a>,
}

/// Where one export was found.
pub struct ExportSite<'a> {
    pub status: Status,
    /// The module that gets the glue.
    module: Option<&'a Module<'a>>,
    /// The function or the type, with its file.
    pub item: Option<(&'a str, &'a Item)>,
    /// Glue that is quick to compile, to try before the `attempts`.
    short_attempt: Option<String>,
    /// Glue to try in turn, until the compiler accepts one.
    attempts: Vec<String>,
    /// The error of the first attempt, which follows the student's own header.
    first_refusal: Option<String>,
}

impl<'a> ExportGlue<'a> {
    pub fn new(krate: &'a Crate<'a>) -> ExportGlue<'a> {
        let interface = krate.interface;
        let direct =
            interface.exports().filter(|(_, export)| !matches!(export, Export::Via { .. }));
        let sites = direct.map(|(id, _)| (id, ExportSite::find(krate, id))).collect();
        ExportGlue { krate, sites, types: DeclaredTypes::new(&krate.outline, interface) }
    }

    /// The spec's declared types that the student declared differently, or not at all.
    pub fn altered_types(&self) -> Vec<String> {
        let names = self.krate.interface.types.adts().map(|(adt, _)| adt.name.clone());
        names.filter(|name| !self.types.matches_spec(name)).collect()
    }
}

impl<'a> Glue<'a> for ExportGlue<'a> {
    fn edits(&self, salvage: &Salvage<'a>) -> Vec<Edit<'a>> {
        let exports = self.sites.iter().filter_map(|(id, site)| {
            let glue = site.short_attempt.as_ref().or(site.attempts.first())?;
            let module = site.module?;
            let at = place_for_glue(module)?;
            let is_present =
                site.item.is_none_or(|(file, item)| salvage.removal(file, item).is_none());
            is_present.then(|| Edit::glue(module.file, at, glue, Piece::Export(*id)))
        });
        exports.chain(self.types.edits(salvage)).collect()
    }

    fn reject(&mut self, errors: &[(Piece, &Diagnostic)]) -> bool {
        if self.types.reject(errors) {
            return true;
        }
        let mut rejected = Vec::new();
        for (piece, error) in errors {
            if let Piece::Export(id) = *piece
                && !rejected.contains(&id)
                && let Some(site) = self.sites.get_mut(&id)
            {
                site.reject(self.krate, id, error);
                rejected.push(id);
            }
        }
        !rejected.is_empty()
    }
}

impl<'a> ExportSite<'a> {
    fn find(krate: &'a Crate<'a>, id: ExportId) -> ExportSite<'a> {
        let export = krate.interface.export(id);
        let unreached = |why| ExportSite {
            status: Status::Missing(why),
            module: None,
            item: None,
            short_attempt: None,
            attempts: Vec::new(),
            first_refusal: None,
        };
        let (module, item) = match krate.find(id) {
            Found::Defined(module, item) => (module, Some(item)),
            Found::Perhaps(module) => (module, None),
            Found::Ambiguous(all) => {
                return unreached(not_found::ambiguous(export, &all, &krate.outline));
            }
            Found::Absent => return unreached(not_found::absent(export, krate)),
        };
        let (definition, attempts) = match export {
            Export::Function { signature, .. } => {
                let definition = item.map(|item| definition(krate, module.file, item));
                let header =
                    item.and_then(|item| item.header_syntax(krate.outline.source(module.file)));
                let name = item.map_or(signature.name.as_str(), |item| &item.name);
                let entry = |types: Vec<String>| {
                    glue_text::function_entry(id, name, &signature.returns, &types)
                };
                let types =
                    generics::annotations(header, signature, krate.interface.strict_signatures);
                (definition, types.map(|types| vec![entry(types)]))
            }
            Export::Method(method) => method_glue(krate, id, method, item),
            Export::Type(_) | Export::Via { .. } | Export::Variable(_) => (None, Ok(Vec::new())),
        };
        let (status, attempts) = match attempts {
            Ok(attempts) => (Status::Callable(definition), attempts),
            Err(difference) => (Status::Mismatched(definition, difference), Vec::new()),
        };
        let short_attempt = match (export, item) {
            (Export::Function { signature, .. }, Some(item)) if !attempts.is_empty() => {
                let source = krate.outline.source(module.file);
                plain_functions::is_plain(item, source, signature, &krate.interface.types)
                    .then(|| glue_text::short_entry(id, &item.name, signature.parameters.len()))
            }
            _ => None,
        };
        let item = item.map(|item| (module.file, item));
        ExportSite {
            status,
            module: Some(module),
            item,
            short_attempt,
            attempts,
            first_refusal: None,
        }
    }

    /// Goes on to the next attempt, or settles why the export cannot be called.
    fn reject(&mut self, krate: &Crate, id: ExportId, error: &Diagnostic) {
        if self.short_attempt.take().is_some() {
            return;
        }
        let Status::Callable(definition) = self.status.clone() else { return };
        let export = krate.interface.export(id);
        let refusal = self.first_refusal.get_or_insert_with(|| difference(export, error)).clone();
        self.attempts.remove(0);
        if definition.is_none() && error.code().is_some_and(|code| NOTHING_TO_CALL.contains(&code))
        {
            self.attempts.clear();
            self.status = Status::Missing(not_found::absent(export, krate));
        } else if self.attempts.is_empty() {
            self.status = Status::Mismatched(definition, refusal);
        }
    }
}

/// A method may be the type's own, or come from any of several `impl`s of one trait, such as
/// `From`. So there is an attempt for each way to settle its types.
fn method_glue(
    krate: &Crate,
    id: ExportId,
    method: &Method,
    ty: Option<&Item>,
) -> (Option<Definition>, Result<Vec<String>, String>) {
    let signature = &method.signature;
    let type_name = ty.map_or(method.owner.name(), |ty| &ty.name);
    let mut members = krate.outline.members_of(unraw(type_name));
    members.retain(|member| {
        member.item.kind == Kind::Function
            && member.item.is_named(&signature.name)
            && !method.is_literal
    });
    let header = |member: &Member| member.item.header_syntax(krate.outline.source(member.file));
    let definition = members.first().map(|member| definition(krate, member.file, member.item));
    let first = members.first().and_then(header);
    if let Some(difference) = first.as_ref().and_then(|header| receivers_differ(method, header)) {
        return (definition, Err(difference));
    }
    let mut as_in_spec: Vec<_> = signature.types().map(glue_text::ty).collect();
    if method.gives_value.is_some() || signature.returns.has_opaque_error() {
        as_in_spec.splice(signature.parameters.len().., ["_".to_owned()]);
    }
    let inferred = generics::annotations(first, signature, krate.interface.strict_signatures);
    let mut attempts = match (members.first(), inferred) {
        (Some(member), Err(difference)) if !member.is_from_trait => {
            return (definition, Err(difference));
        }
        (Some(member), inferred) if member.is_from_trait && members.len() > 1 => {
            [as_in_spec].into_iter().chain(inferred).collect()
        }
        (_, inferred) => inferred.into_iter().chain([as_in_spec]).collect::<Vec<_>>(),
    };
    let from_traits = members.iter().filter(|member| member.is_from_trait);
    attempts.extend(from_traits.filter_map(header).map(as_written));
    attempts.retain(|types| types.len() == signature.parameters.len() + 1);
    attempts.dedup();
    let entry = |types: &Vec<String>| glue_text::method_entry(id, method, type_name, types);
    (definition, Ok(attempts.iter().map(entry).collect()))
}

/// The student's own parameter types, without their lifetimes, and `_` for the result.
fn as_written(header: ast::Fn) -> Vec<String> {
    let without_lifetimes = |ty: ast::Type| {
        let written = on_one_line(&ty.to_string());
        let lifetimes = tokens(&written).filter(|token| token.text.starts_with('\''));
        lifetimes.fold(written.clone(), |text, lifetime| text.replace(lifetime.text, "'_"))
    };
    generics::parameter_types(&header).map(without_lifetimes).chain(["_".to_owned()]).collect()
}

fn receivers_differ(method: &Method, header: &ast::Fn) -> Option<String> {
    match (method.receiver, receiver_of(header)) {
        (Receiver::Absent, Receiver::Absent) => None,
        (Receiver::Absent, _) => Some(format!(
            "It must not take `self`, since it is called as `{}::{}(...)`.",
            method.owner.name(),
            method.signature.name
        )),
        (_, Receiver::Absent) => {
            Some("Its first parameter must be `self`, as the assignment's is.".to_owned())
        }
        _ => None,
    }
}

/// Words the compiler's refusal of our call as a difference in the student's code.
fn difference(export: &Export, error: &Diagnostic) -> String {
    let message =
        error.label().map_or(error.message.clone(), |label| format!("{} ({label})", error.message));
    let message = text::shorten(&message, 0, 300).text;
    let in_general = format!("It cannot be called with the assignment's types: {message}.");
    let Export::Method(method) = export else { return in_general };
    let owner = &method.owner;
    match error.code() {
        Some("E0107") if owner.arguments().is_empty() => {
            format!("`{owner}` must not be generic: the assignment uses it with no type arguments.")
        }
        Some("E0107") => {
            format!("`{}` must be generic, so that `{owner}` is a type.", owner.name())
        }
        Some("E0507") => {
            "It must borrow `self`, and not take it: write `&self` or `&mut self`.".to_owned()
        }
        Some("E0624") => {
            "It must be `pub`, since its `impl` is in another module than its type.".to_owned()
        }
        Some("E0308" | "E0599" | "E0631") if method.gives_value.is_some() => {
            let written = method.signature.text.rsplit("-> ").next().unwrap_or_default();
            format!("It must return `{written}`.")
        }
        _ => in_general,
    }
}

fn definition(krate: &Crate, file: &str, item: &Item) -> Definition {
    let header = &krate.outline.source(file)[item.header.clone()];
    Definition {
        file: file.to_owned(),
        line: krate.outline.submission.line(file, item.header.start),
        header: text::shorten(&on_one_line(header), 0, 400).text,
    }
}
