//! `[[type]]`: a type of the student's own, its methods, and cases that are steps on one value of it.

use std::sync::Arc;

use super::callable::Callable;
use super::case::{Case, ErrorUse};
use super::function::Inherited;
use super::language::Snippet;
use super::random_steps::RandomSteps;
use super::reader::{Node, Reader, all};
use super::scripts::mark_compared_parameters;
use super::sequence::{Sequence, steps_that_call};
use super::settings::{self, Settings};
use super::write::inline_table;
use crate::interface::{
    Access, Export, ExportId, Method, Parameter, Receiver, SelfResult, TypeName,
};
use crate::value::{Field, Style, Type, Variant, quoted};

const KEYS: [&str; 6] = ["name", "methods", "cases", "tolerance", "file", "random"];

#[derive(Clone, Debug)]
pub struct TypeSpec {
    pub name: TypeName,
    pub export: ExportId,
    methods: Vec<MethodSpec>,
    pub cases: Arc<[Sequence]>,
    pub random: Option<RandomSteps>,
}

#[derive(Clone, Debug)]
pub struct MethodSpec {
    pub callable: Callable,
    pub method: Method,
    pub doc: Option<String>,
}

impl MethodSpec {
    /// A step as a statement. `is_last` tells whether no step is shown after it.
    pub fn statement(&self, step: &Case, is_last: bool) -> String {
        let syntax = self.callable.syntax;
        let arguments = step.passed(&self.callable.signature).map(|argument| {
            syntax.write_argument(&argument, syntax.source(argument.value, &argument.parameter.ty))
        });
        syntax.write_step(&self.method, &arguments.collect::<Vec<_>>(), is_last)
    }
}

impl TypeSpec {
    /// The methods that the student must write.
    pub fn listed_methods(&self) -> impl Iterator<Item = &MethodSpec> {
        self.methods.iter().filter(|spec| !spec.method.is_literal)
    }

    /// The first `count` steps of a case, as they would stand in a spec.
    pub fn as_toml(&self, case: &Sequence, count: usize) -> String {
        let steps = self.steps(case).take(count).map(|(MethodSpec { callable, .. }, step)| {
            let call = format!("call = {}", quoted(&callable.name));
            inline_table([call].into_iter().chain(step.keys(&callable.signature)))
        });
        format!("{{ steps = [{}] }}", steps.collect::<Vec<_>>().join(", "))
    }

    /// Each step of a case: the method, and its arguments with what it must give.
    pub fn steps<'s>(
        &'s self,
        case: &'s Sequence,
    ) -> impl Iterator<Item = (&'s MethodSpec, &'s Case)> {
        case.steps.iter().map(|(id, step)| (&self.methods[id.0], step))
    }
}

impl Reader<'_> {
    pub(super) fn type_spec(
        &mut self,
        node: &Node,
        inherited: &Inherited,
    ) -> Option<(Settings, TypeSpec)> {
        let table = self.table_of_language(node, &[&KEYS[..], &settings::KEYS].concat())?;
        self.check_has_a_file(node, table, "class");
        let (Some(name), Some(listed), Some(_)) =
            (table.get("name"), table.get("methods"), table.get("cases"))
        else {
            let message = "a type needs a `name`, `methods` and `cases`";
            return self.mistake(node.span(), message, "add what is missing");
        };
        let owner = TypeName(self.snippet(name, Snippet::TypeName)?.to_owned());
        let settings = self.settings(node, table, inherited.limits);
        let comparison = self.comparison(table, inherited);
        let (mut methods, mut docs) = self.methods(listed, &owner)?;
        self.describe_other_values(listed, &methods)?;
        if !self.syntax.words().marks_mutable_parameters {
            for Method { signature, .. } in &mut methods {
                mark_compared_parameters(&steps_that_call(table, &signature.name), signature);
            }
        }
        self.check_prerequisites(table, inherited);
        let random = table.get("random").and_then(|node| self.random_steps(node, &methods));
        if let Some(adt) = self.interface.types.adt_named(owner.name()) {
            methods.push(self.literal(&owner, Type::Adt(adt.clone())));
            docs.push(None);
        }
        let first = methods.first().map_or("new", |method| &method.signature.name);
        let example = format!("{{ steps = [{{ call = \"{first}\" }}, ...] }}");
        let cases = self.cases(node, &format!("`{owner}`"), &example, |reader, case, usual| {
            reader.sequence(case, usual, &methods)
        })?;

        let export = self.interface.add(Export::Type(owner.clone()));
        let mut specs = Vec::new();
        for (position, (mut method, doc)) in methods.into_iter().zip(docs).enumerate() {
            if !self.interface.strict_signatures {
                let steps = cases.iter().flat_map(|case| &case.steps);
                let calls = steps.filter(|(id, _)| id.0 == position).map(|(_, step)| step);
                ErrorUse::of(calls).loosen(self.syntax, &mut method.signature.returns);
            }
            let callable = Callable {
                syntax: self.syntax,
                export: self.interface.add(Export::Method(method.clone())),
                name: method.signature.name.clone(),
                signature: method.signature.clone(),
                comparison,
                via: None,
                is_variable: false,
            };
            specs.push(MethodSpec { callable, method, doc });
        }
        if let Some(file) = self.get(table, "file").and_then(|node| self.code_file(node)) {
            let exports = specs.iter().map(|spec| spec.callable.export).chain([export]);
            self.interface.scripts.files.extend(exports.map(|id| (id, file.clone())));
        }
        Some((settings, TypeSpec { name: owner, export, methods: specs, cases, random }))
    }

    /// Where a method takes a second value of a type that is called to make one, a step writes that
    /// value as the constructor's arguments.
    fn describe_other_values(&mut self, listed: &Node, methods: &[Method]) -> Option<()> {
        let constructor = methods.iter().find(|method| method.access == Access::Construct);
        for parameter in methods.iter().flat_map(|method| &method.signature.parameters) {
            let Type::Adt(adt) = &parameter.ty else { continue };
            if adt.name != methods[0].owner.name()
                || self.interface.types.adt_named(&adt.name).is_some()
            {
                continue;
            }
            let Some(constructor) = constructor else {
                let message =
                    format!("nothing says how to make the `{}` that a method takes", adt.name);
                return self.mistake(listed.span(), message, "list the constructor too");
            };
            let parameters = constructor.signature.parameters.iter();
            let fields = parameters
                .filter(|parameter| !parameter.is_keyword_only)
                .map(|Parameter { name, ty, .. }| Field { name: name.clone(), ty: ty.clone() });
            let (name, fields) = (adt.name.clone(), fields.collect());
            adt.set_variants(vec![Variant { name, style: Style::Tuple, fields }]);
        }
        Some(())
    }

    /// The step that makes a literal value of a declared type the one that later steps work on.
    fn literal(&self, owner: &TypeName, ty: Type) -> Method {
        let parameters = vec![Parameter::new("self", ty.clone())];
        Method {
            owner: owner.clone(),
            signature: self.signature_of("value", parameters, ty),
            receiver: Receiver::Absent,
            access: Access::Call,
            gives_value: Some(SelfResult::Plain),
            is_literal: true,
        }
    }

    /// Each method, and each one's documentation.
    fn methods(
        &mut self,
        listed: &Node,
        owner: &TypeName,
    ) -> Option<(Vec<Method>, Vec<Option<String>>)> {
        let mut names = Vec::new();
        let methods = self.array(listed)?.iter().map(|node| {
            let source = self.string(Some(node))?;
            let parsed = self.syntax.parse_method(source, owner, &self.interface.types);
            let method = self.parsed(node, parsed)?;
            let name = method.signature.name.clone();
            if names.contains(&name) {
                let help = "a step calls a method by its name alone; for the other, write a \
                            `[[function]]` with a `via`";
                let message = format!("the method `{name}` is listed twice");
                return self.mistake(node.span(), message, help);
            }
            names.push(name);
            Some((method, self.syntax.documentation(source)))
        });
        Some(all(methods)?.into_iter().unzip())
    }
}
