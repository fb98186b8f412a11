//! `[[type]]`: a type of the student's own, its methods, and cases that are steps on one value of it.

use std::sync::Arc;

use toml::de::DeTable;

use super::callable::Callable;
use super::case::{Case, ErrorUse, Expectation};
use super::function::Inherited;
use super::language::Snippet;
use super::random_steps::RandomSteps;
use super::reader::{Node, Reader, all, suggest};
use super::scripts::mark_compared_parameters;
use super::settings::{self, HEADING_KEYS, Heading, Settings};
use super::write::inline_table;
use crate::interface::{
    Access, Export, ExportId, Method, Parameter, Receiver, SelfResult, TypeName,
};
use crate::value::{Field, Style, Type, Value, Variant, quoted};

const KEYS: [&str; 6] = ["name", "methods", "cases", "tolerance", "file", "random"];
const STEP_KEYS: [&str; 8] =
    ["call", "args", "kwargs", "expect", "panics", "raises", "after", "stdout"];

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

/// Names one method of a [`TypeSpec`].
#[derive(Clone, Copy, Debug, PartialEq)]
struct MethodId(usize);

/// One case of a type.
#[derive(Clone, Debug)]
pub struct Sequence {
    pub heading: Heading,
    steps: Vec<(MethodId, Case)>,
}

impl Sequence {
    /// Each step has the position of its method among those that are listed.
    pub fn new(steps: impl Iterator<Item = (usize, Case)>) -> Sequence {
        let steps = steps.map(|(position, step)| (MethodId(position), step)).collect();
        Sequence { heading: Heading::default(), steps }
    }

    pub fn expect_at(&mut self, position: usize, expectation: Option<Expectation>) {
        self.steps[position].1.expectation = expectation;
    }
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

    fn sequence(&mut self, node: &Node, usual: Heading, methods: &[Method]) -> Option<Sequence> {
        let table = self.table(node, &[&["steps"][..], &HEADING_KEYS].concat())?;
        let nodes = self.items(table.get("steps"));
        let mut steps = Vec::new();
        let mut has_value = false;
        let mut is_valid = true;
        for (position, node) in nodes.iter().enumerate() {
            let Some(read) = self.step(node, methods, has_value || !is_valid) else {
                is_valid = false;
                continue;
            };
            for (id, step) in read {
                let method = &methods[id.0];
                let panics =
                    step.expectation.as_ref().and_then(|expected| expected.panics.as_ref());
                let is_fatal = panics.is_some() && !self.syntax.words().failing.is_recoverable;
                if is_fatal && position + 1 < nodes.len() {
                    self.note(node.span(), "no step can follow a panic", "make this the last step");
                }
                has_value =
                    gives_value(method, &step) || (has_value && method.receiver != Receiver::Taken);
                steps.push((id, step));
            }
        }
        if is_valid && steps.iter().all(|(_, step)| step.expectation.is_none()) {
            let help = "give it `steps`, with `expect = ...` on one";
            return self.mistake(node.span(), "no step of this case expects anything", help);
        }
        // A constructor that may fail is expected not to, unless its step says otherwise.
        for (id, step) in steps.iter_mut().filter(|(_, step)| step.expectation.is_none()) {
            let returns =
                methods[id.0].gives_value.and_then(variant_with_value).map(Value::any_of_variant);
            step.expectation =
                returns.map(|value| Expectation { returns: Some(value), ..Expectation::default() });
        }
        let heading = self.heading(node, table, usual);
        is_valid.then_some(Sequence { heading, steps })
    }

    /// Gives two steps where a method of a declared type is called on a literal value, which is
    /// then the first of its `args`.
    fn step(
        &mut self,
        node: &Node,
        methods: &[Method],
        has_value: bool,
    ) -> Option<Vec<(MethodId, Case)>> {
        let table = self.table_of_language(node, &STEP_KEYS)?;
        let position = self.called_method(node, table, methods)?;
        let method = &methods[position];
        let heading = Heading { line: self.line(node), ..Heading::default() };
        let case = |arguments, passing, expectation| Case {
            heading: heading.clone(),
            arguments,
            passing,
            expectation,
            ..Case::default()
        };
        let given = table.get("args").and_then(|args| args.get_ref().as_array());
        let given = given.map_or(0, |args| args.len());
        let literal = methods.iter().position(|method| method.is_literal);

        let mut signature = method.signature.clone();
        let literal = match literal {
            _ if method.receiver == Receiver::Absent => None,
            Some(literal) if given == signature.parameters.len() + 1 => {
                signature.parameters.splice(..0, methods[literal].signature.parameters.clone());
                Some(literal)
            }
            _ if has_value => None,
            _ => {
                let or_literal =
                    literal.map_or("", |_| ", or give the value as the first of `args`");
                let help = format!("call a constructor first{or_literal}");
                return self.mistake(node.span(), "there is no value to call this on", help);
            }
        };
        let arguments =
            self.arguments(node, table.get("args"), self.get(table, "kwargs"), &signature);
        let expectation = self.expectation(table, &method.signature);
        let (mut arguments, mut passing) = arguments?;
        let mut steps = Vec::new();
        if let Some(literal) = literal {
            steps.push((
                MethodId(literal),
                case(vec![arguments.remove(0)], vec![passing.remove(0)], None),
            ));
        }
        steps.push((MethodId(position), case(arguments, passing, expectation)));
        Some(steps)
    }

    fn called_method(&mut self, step: &Node, table: &DeTable, methods: &[Method]) -> Option<usize> {
        let name = self.string(table.get("call")).unwrap_or_default();
        let listed = methods.iter().filter(|method| !method.is_literal);
        let names: Vec<_> = listed.map(|method| method.signature.name.as_str()).collect();
        names.iter().position(|known| *known == name).or_else(|| {
            let span = table.get("call").unwrap_or(step).span();
            let message = "this step does not `call` one of the type's methods";
            self.mistake(span, message, suggest(name, &names, "they are"))
        })
    }
}

/// The steps, in all of a type's cases, that call one method.
fn steps_that_call<'n, 't>(type_table: &'n DeTable<'t>, method: &str) -> Vec<&'n Node<'t>> {
    let items = |node: Option<&'n Node<'t>>| {
        node.and_then(|node| node.get_ref().as_array()).into_iter().flatten()
    };
    let calls_it = |step: &&Node| {
        step.get_ref().get("call").and_then(|call| call.get_ref().as_str()) == Some(method)
    };
    let steps = items(type_table.get("cases")).flat_map(|case| items(case.get_ref().get("steps")));
    steps.filter(calls_it).collect()
}

/// The position of `Some` or of `Ok`.
fn variant_with_value(form: SelfResult) -> Option<usize> {
    match form {
        SelfResult::Plain => None,
        SelfResult::InOption => Some(1),
        SelfResult::InResult => Some(0),
    }
}

/// Whether later steps have the value that this step returns.
fn gives_value(method: &Method, step: &Case) -> bool {
    if step.expectation.as_ref().is_some_and(|expected| expected.panics.is_some()) {
        return false;
    }
    let expected = step.expectation.as_ref().and_then(|expected| expected.returns.as_ref());
    method.gives_value.is_some_and(|form| match (variant_with_value(form), expected) {
        (Some(with_value), Some(Value::Variant(index, _))) => *index == with_value,
        _ => true,
    })
}
