//! Drafts a `[[type]]` for each public type that has methods and that no suite uses.

use anyhow::Result;

use super::Library;
use super::type_cases::{self, DraftedCase, Refusals};
use crate::course::publish::specs::writer::string_list;
use crate::interface::{Method, TypeName};
use crate::languages::rust::authoring::draft::assignment::external_inputs::ExternalInputs;
use crate::languages::rust::authoring::draft::assignment::public_items::{Public, doc, header};
use crate::languages::rust::authoring::draft::exercises::Exercises;
use crate::languages::rust::authoring::draft::trial::{Tried, WRITTEN_ALREADY};
use crate::languages::rust::crates::Member;
use crate::languages::rust::signatures::{parse_method, parse_type_name};
use crate::languages::rust::source::ast::{self, HasGenericParams};
use crate::languages::rust::source::{Kind, mentions, name_of, tokens};
use crate::sandbox::RefusedCall;
use crate::spec::ExerciseKind;
use crate::value::quoted;

/// A spec cannot be generic, so this stands for each parameter of a generic type.
const TYPE_ARGUMENT: &str = "i64";
const ADVICE: &str = "\
# The arguments below are made up, and each `expect` is what the solution returned. Remove any
# step that your handout does not allow, or whose answer it leaves open.
";
const CASE_TO_FILL_IN: &str =
    r#"cases = [{ steps = [{ call = "new" }, { call = "...", expect = ... }] }]"#;
const NO_CONSTRUCTOR: &str = "it has no constructor, such as `new`, that a spec can call";
const NO_USABLE_CALL: &str = "each call with made-up arguments fails in the solution, has no \
                              effect that a case can see, or gives answers that vary";

/// A method whose signature a spec supports.
struct ListedMethod {
    method: Method,
    /// Its signature, after its doc comment.
    text: String,
}

impl Library<'_> {
    /// `to_write` is the public items that students write.
    pub fn add_types(&self, to_write: &[&Public], exercises: &mut Exercises) -> Result<()> {
        for public in to_write {
            let name = &public.item.name;
            if mentions(&exercises.suite_code, name) || !self.trial.assignment.starter_has(name) {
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
        if exercises.names.contains(&written) {
            exercises.leave_out(&all_methods, "another exercise has the type's name");
            return Ok(());
        }
        let all: Vec<_> = methods.iter().collect();
        let signatures = signatures(&owner, &all);
        let types_key = self.data_types.key_for(&signatures);
        let mut refusals = Refusals::new();
        let cases = self.cases(&owner, &all, &types_key, &mut refusals)?;
        let is_called = |listed: &&ListedMethod| {
            let mut calls = cases.iter().flatten().flat_map(|case| &case.called);
            calls.any(|called| *called == listed.method.signature.name)
        };
        let (called, uncalled): (Vec<_>, Vec<_>) = methods.iter().partition(is_called);
        let table = match &cases {
            Ok(cases) => self.table_that_verifies(&owner, &called, cases, &types_key)?,
            Err(why) => Err(why.clone()),
        };
        match table {
            Ok(table) => {
                exercises.add(&written, &table);
                for listed in uncalled {
                    let method = &listed.method.signature.name;
                    let what = format!("the method `{method}` of `{name}`");
                    exercises.leave_out(&what, &why_uncalled(refusals.get(method)));
                }
            }
            Err(why) if why == WRITTEN_ALREADY => {
                exercises.leave_out(&all_methods, &why);
                return Ok(());
            }
            Err(why) => {
                exercises.leave_out(&all_methods, &why);
                let table = format!("{}{CASE_TO_FILL_IN}\n", table_head(&owner, &all));
                exercises.suggest("Write the steps of a case for this type.", &table);
            }
        }
        exercises.signatures += &signatures;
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
        let given = self.trial.assignment.given_files();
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
            if !self.trial.assignment.starter_has(&item.name) {
                exercises.leave_out(&what, "the starter does not have it");
                continue;
            }
            // The type's name stands for `self` and `Self`.
            let code = format!("{} {}", owner.name(), &source[item.range.clone()]);
            if let Some(why) = ExternalInputs::of(&code, &[self.outline]).doubt_about_call() {
                exercises.leave_out(&what, why);
                continue;
            }
            let header = with_type_argument(&header, parameters);
            match parse_method(&header, owner, &self.data_types.declarations) {
                Ok(method) => {
                    let doc = doc(item, source).unwrap_or_default();
                    let comment: String = doc.lines().map(|line| format!("/// {line}\n")).collect();
                    methods.push(ListedMethod { method, text: comment + &header });
                }
                Err(errors) => exercises.leave_out(&what, &errors[0].message),
            }
        }
        methods
    }

    /// Makes up cases, with the solution's answers. At least one is made, or else this says why
    /// not.
    fn cases(
        &self,
        owner: &TypeName,
        methods: &[&ListedMethod],
        types_key: &str,
        refusals: &mut Refusals,
    ) -> Tried<Vec<DraftedCase>> {
        let literal_type = self.data_types.declarations.adt_named(owner.name());
        let signatures = methods.iter().map(|listed| &listed.method);
        let Some(probe) = type_cases::probe(signatures, literal_type) else {
            return Ok(Err(NO_CONSTRUCTOR.to_owned()));
        };
        let text = format!("{types_key}{}{probe}", table_head(owner, methods));
        let cases = self.trial.with_solution(&text, |spec, solution| {
            match spec.exercises.first().map(|exercise| &exercise.kind) {
                Some(ExerciseKind::Type(type_spec)) => {
                    type_cases::cases(type_spec, solution, refusals)
                }
                _ => Ok(Vec::new()),
            }
        })?;
        Ok(match cases {
            Ok(cases) if cases.is_empty() => Err(why_uncalled(refusals.values().next())),
            other => other,
        })
    }

    fn table_that_verifies(
        &self,
        owner: &TypeName,
        methods: &[&ListedMethod],
        cases: &[DraftedCase],
        types_key: &str,
    ) -> Tried<String> {
        let mut table =
            format!("{}points = {}\n{ADVICE}", table_head(owner, methods), methods.len());
        table.extend(cases.iter().map(|case| format!("\n{}", case.table)));
        let text = format!("{types_key}{table}");
        if self.trial.starter_passes(&text)? {
            return Ok(Err(WRITTEN_ALREADY.to_owned()));
        }
        let verified = self.trial.verify(&text)?;
        Ok(verified
            .map(|()| table)
            .map_err(|why| format!("the drafted cases fail `verify`: {why}")))
    }
}

fn why_uncalled(refused: Option<&RefusedCall>) -> String {
    match refused {
        Some(call) => format!("the solution tries to {}, which the sandbox refuses", call.words()),
        None => NO_USABLE_CALL.to_owned(),
    }
}

fn table_head(owner: &TypeName, methods: &[&ListedMethod]) -> String {
    let methods = string_list("methods", methods.iter().map(|listed| &listed.text));
    format!("[[type]]\nname = {}\n{methods}", quoted(&owner.to_string()))
}

/// The type's name and its methods, as text in which to look for the names of other types.
fn signatures(owner: &TypeName, methods: &[&ListedMethod]) -> String {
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
