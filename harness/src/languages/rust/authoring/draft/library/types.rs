//! Drafts a `[[type]]` for each public type that has methods and that no suite uses.

use anyhow::Result;

use super::Library;
use crate::course::publish::draft::exercises::Exercises;
use crate::course::publish::draft::types::{ListedMethod, Proposal};
use crate::interface::TypeName;
use crate::languages::rust::authoring::draft::assignment::external_inputs::external_inputs;
use crate::languages::rust::authoring::draft::assignment::public_items::{Public, doc, header};
use crate::languages::rust::authoring::draft::assignment::{given_files, starter_has};
use crate::languages::rust::crates::Member;
use crate::languages::rust::signatures::{parse_method, parse_type_name};
use crate::languages::rust::source::ast::{self, HasGenericParams};
use crate::languages::rust::source::{Kind, mentions, name_of, tokens};

/// A spec cannot be generic, so this stands for each parameter of a generic type.
const TYPE_ARGUMENT: &str = "i64";
impl Library<'_> {
    /// `to_write` is the public items that students write.
    pub fn add_types(&self, to_write: &[&Public], exercises: &mut Exercises) -> Result<()> {
        for public in to_write {
            let name = &public.item.name;
            if mentions(&exercises.suite_code, name) || !starter_has(self.trial.assignment, name) {
                continue;
            }
            // A suite can call the methods of a trait without ever naming the trait.
            let mut members = public.item.children.iter();
            if public.item.kind == Kind::Type {
                self.add_type(public, exercises)?;
            } else if public.item.kind == Kind::Trait
                && !members.any(|member| mentions(&exercises.suite_code, &member.name))
            {
                let why = "only a suite or a `via` can use a trait";
                exercises.leave_out(&format!("the trait `{name}`"), why);
            }
        }
        Ok(())
    }

    fn add_type(&self, public: &Public, exercises: &mut Exercises) -> Result<()> {
        let name = &public.item.name;
        let parameters = type_parameters(public);
        let arguments = vec![TYPE_ARGUMENT; parameters.len()].join(", ");
        let written =
            if parameters.is_empty() { name.clone() } else { format!("{name}<{arguments}>") };
        let all_methods = format!("the methods of `{name}`");
        let Some(owner) = parse_type_name(&written) else {
            exercises.leave_out(&all_methods, "a spec needs a type's name to start with a capital");
            return Ok(());
        };
        let methods = self.supported_methods(&owner, &parameters, exercises);
        if methods.is_empty() {
            return Ok(());
        }
        let signatures = signatures(&owner, &methods);
        let proposal = Proposal {
            owner: &owner,
            methods: &methods,
            keys: String::new(),
            types_key: self.data_types.key_for(&signatures),
            literal_type: self.data_types.declarations.adt_named(owner.name()),
            constructor: "new",
            any_failure: "panics = true",
        };
        if proposal.add(self.trial, exercises)? {
            exercises.signatures += &signatures;
        }
        Ok(())
    }

    /// The type's own public methods that students write and that a spec can list. Each of the
    /// others is left out with its reason.
    fn supported_methods(
        &self,
        owner: &TypeName,
        parameters: &[String],
        exercises: &mut Exercises,
    ) -> Vec<ListedMethod> {
        let given = given_files(self.trial.assignment);
        let mut methods = Vec::new();
        for Member { file, item, is_from_trait } in self.outline.members_of(owner.name()) {
            let is_public = item.is_exported() || is_from_trait;
            if item.kind != Kind::Function || !is_public || given.contains(&file) {
                continue;
            }
            let source = self.outline.source(file);
            let header = header(item, source);
            let what = format!("`{header}` of `{}`", owner.name());
            if is_from_trait {
                let why = "it belongs to a trait, and only a type's own methods are drafted";
                exercises.leave_out(&what, why);
                continue;
            }
            if !starter_has(self.trial.assignment, &item.name) {
                exercises.leave_out(&what, "the starter does not have it");
                continue;
            }
            // The type's name stands for `self` and `Self`.
            let code = format!("{} {}", owner.name(), &source[item.range.clone()]);
            if let Some(why) = external_inputs(&code, &[self.outline]).doubt_about_call() {
                exercises.leave_out(&what, why);
                continue;
            }
            let header = with_type_argument(&header, parameters);
            match parse_method(&header, owner, &self.data_types.declarations) {
                Ok(method) => {
                    let doc = doc(item, source).unwrap_or_default();
                    let comment: String = doc.lines().map(|line| format!("/// {line}\n")).collect();
                    let receiver = method.signature.text.split([',', ')']).next();
                    let is_mutating = mentions(receiver.unwrap_or_default(), "mut");
                    methods.push(ListedMethod { method, text: comment + &header, is_mutating });
                }
                Err(errors) => exercises.leave_out(&what, &errors[0].message),
            }
        }
        methods
    }
}

/// The type's name and its methods, as text in which to look for the names of other types.
fn signatures(owner: &TypeName, methods: &[ListedMethod]) -> String {
    let lines = methods.iter().map(|listed| format!("{}\n", listed.text));
    format!("{owner}\n{}", lines.collect::<String>())
}

/// The `K` and the `V` of `struct Table<K, V>`.
fn type_parameters(public: &Public) -> Vec<String> {
    let list = match public.item.syntax(public.source) {
        Some(ast::Item::Struct(item)) => item.generic_param_list(),
        Some(ast::Item::Enum(item)) => item.generic_param_list(),
        _ => None,
    };
    let parameters = list.into_iter().flat_map(|list| list.generic_params());
    let names = parameters.filter_map(|parameter| match parameter {
        ast::GenericParam::TypeParam(parameter) => Some(name_of(&parameter)),
        _ => None,
    });
    names.collect()
}

/// Puts [`TYPE_ARGUMENT`] in the place of each of the type's `parameters`.
fn with_type_argument(header: &str, parameters: &[String]) -> String {
    let words = tokens(header).filter(|token| parameters.iter().any(|name| name == token.text));
    let mut header = header.to_owned();
    for word in words.collect::<Vec<_>>().into_iter().rev() {
        header.replace_range(word.bytes(), TYPE_ARGUMENT);
    }
    header
}
