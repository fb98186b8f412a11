//! Makes up the cases of a `[[type]]`. Each step is run on the solution, which supplies its answer.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;

use super::method_roles::{Roles, is_constructor};
use crate::interface::{ExportId, Method, Receiver, SelfResult};
use crate::marking::calls::stated;
use crate::marking::language::Conditions;
use crate::marking::random::{self, Choices};
use crate::marking::reference::ReferenceWorker;
use crate::marking::worker::CallResult;
use crate::sandbox::RefusedCall;
use crate::spec::{Case, Constraints, Expectation, Limits, MethodSpec, TypeSpec, inline_table};
use crate::value::{Adt, AdtKind, Type, Value, quoted, show_toml};

const CASES_PER_METHOD: usize = 2;
/// Where no method changes the value, a case has only one call to check, so more cases are made.
const SHORT_CASES_PER_METHOD: usize = 6;
/// How many sets of arguments are tried before a step is dropped.
const ATTEMPTS: usize = 3;
/// A step that takes the solution longer than this is dropped, which leaves room for slower work.
const MOST_TIME: Duration = Duration::from_millis(200);
/// An answer that depends on the order of a hashed collection all but surely differs among these.
const HASH_SEEDS: u64 = 24;

/// By the name of a method, a call of the solution's that the sandbox refused.
pub type Refusals = BTreeMap<String, RefusedCall>;

pub struct DraftedCase {
    /// Its `[[type.cases]]` table.
    pub table: String,
    /// The name of the method in each step.
    pub called: Vec<String>,
    /// What each step that checks something expects, with the name of its method.
    pub answers: Vec<(String, Value)>,
    pub tolerance: f64,
}

struct Step<'a> {
    method: &'a MethodSpec,
    /// The arguments, and what the solution gave for them.
    case: Case,
}

/// A `cases` key that is never run. It lets a spec with these methods be read and built before
/// any answer is known. `literal_type` is the type itself, if the spec declares its fields. Gives
/// `None` if there is no way to make a value.
pub fn probe<'m>(
    mut methods: impl Iterator<Item = &'m Method> + Clone,
    literal_type: Option<&Arc<Adt>>,
    any_failure: &str,
) -> Option<String> {
    let (method, literal) = match methods.clone().find(|method| is_constructor(method)) {
        Some(constructor) => (constructor, None),
        None => {
            let method = methods.find(|method| method.receiver != Receiver::Absent)?;
            (method, Some(Type::Adt(literal_type?.clone())))
        }
    };
    let parameters = method.signature.parameters.iter().map(|parameter| &parameter.ty);
    let types = literal.iter().chain(parameters);
    let arguments: Vec<_> = types.map(|ty| show_toml(&small_value(ty, "", 0), ty)).collect();
    let (name, arguments) = (quoted(&method.signature.name), arguments.join(", "));
    Some(format!(
        "cases = [{{ steps = [{{ call = {name}, args = [{arguments}], {any_failure} }}] }}]\n"
    ))
}

/// `type_spec` has the one case of [`probe`]. The first case for each method is visible, and the
/// others are hidden. A step that meets a refusal is dropped, and noted in `refusals`.
pub fn cases(
    type_spec: &TypeSpec,
    mutating: &[&str],
    solution: &mut ReferenceWorker,
    refusals: &mut Refusals,
) -> Result<Vec<DraftedCase>> {
    let is_callable =
        |listed: &&MethodSpec| solution.callee.obstacle(listed.callable.export).is_none();
    let methods: Vec<_> = type_spec.listed_methods().filter(is_callable).collect();
    let probed = type_spec.steps(&type_spec.cases[0]).map(|(method, _)| method);
    let literal = probed.filter(is_callable).find(|listed| listed.method.is_literal);
    let roles = Roles::of(&methods, literal, mutating);
    if roles.constructors.is_empty() {
        return Ok(Vec::new());
    }
    let count = if roles.changers.is_empty() { SHORT_CASES_PER_METHOD } else { CASES_PER_METHOD };
    let (mut cases, mut written) = (Vec::new(), Vec::new());
    for target in methods {
        let mut kept = 0;
        for number in 0..count {
            let seed = format!("{} {number}", target.callable.name);
            let steps = run_plan(&roles.plan(target, number), &seed, solution, refusals)?;
            let called: Vec<_> =
                steps.iter().map(|step| step.method.callable.name.clone()).collect();
            let lines = step_lines(&steps);
            if !called.contains(&target.callable.name) || written.contains(&lines) {
                continue;
            }
            kept += 1;
            let name = quoted(&format!("{} {kept}", target.callable.name));
            let visibility = if kept == 1 { "" } else { "visibility = \"hidden\"\n" };
            let table = format!("[[type.cases]]\nname = {name}\n{visibility}steps = [\n{lines}]\n");
            let answers = steps.iter().filter_map(Step::answer).collect();
            let tolerance = target.callable.comparison.tolerance;
            cases.push(DraftedCase { table, called, answers, tolerance });
            written.push(lines);
        }
    }
    Ok(cases)
}

/// Gives arguments and an answer to each call of the plan. A call that has no usable answer is
/// dropped, and so are the calls after the last check. Without its first call, a plan has no steps.
fn run_plan<'a>(
    plan: &[&'a MethodSpec],
    seed: &str,
    solution: &mut ReferenceWorker,
    refusals: &mut Refusals,
) -> Result<Vec<Step<'a>>> {
    let mut steps = Vec::new();
    for (position, &method) in plan.iter().enumerate() {
        let parameters = &method.method.signature.parameters;
        for attempt in 0..if parameters.is_empty() { 1 } else { ATTEMPTS } {
            let seed = format!("{seed} {position} {attempt}");
            let types = parameters.iter().map(|parameter| &parameter.ty).enumerate();
            let arguments = types.map(|(at, ty)| small_value(ty, &seed, at)).collect();
            let mut step = Step { method, case: Case { arguments, ..Case::default() } };
            if let Some(call) = refused_call(&steps, &step, solution)? {
                refusals.insert(method.callable.name.clone(), call);
                continue;
            }
            step.case.expectation = steady_answer(&steps, &step, solution)?;
            if step.case.expectation.is_some() {
                steps.push(step);
                break;
            }
        }
        if steps.is_empty() {
            break;
        }
    }
    while steps.pop_if(|last| !last.checks()).is_some() {}
    Ok(steps)
}

/// There are so few of these that a key which one step adds is often the key that another seeks.
fn small_value(ty: &Type, seed: &str, number: usize) -> Value {
    let mut constraints = Constraints::default();
    constraints.min = Some(1.0);
    constraints.max = Some(6.0);
    constraints.alphabet = Some("abc".to_owned());
    let is_text = matches!(ty.peeled(), Type::Text(_));
    constraints.min_len = Some(1);
    constraints.max_len = Some(if is_text { 1 } else { 4 });
    random::value(ty, &constraints, Choices::fresh(0, seed, number))
}

fn calls<'s>(earlier: &'s [Step], step: &'s Step) -> Vec<(ExportId, &'s Case)> {
    let earlier = earlier.iter().map(|step| (step.method.callable.export, &step.case));
    earlier.chain([(step.method.callable.export, &step.case)]).collect()
}

/// A call that the sandbox refuses during `step`, even if the solution swallows the error.
fn refused_call(
    earlier: &[Step],
    step: &Step,
    solution: &mut ReferenceWorker,
) -> Result<Option<RefusedCall>> {
    let conditions = Conditions::new(Limits { time: MOST_TIME, ..Limits::default() });
    let ReferenceWorker { callee, worker, .. } = solution;
    RefusedCall::find(|probe| {
        worker.sandbox.probe = Some(probe);
        let outcome = callee.call_in_turn(worker, &calls(earlier, step), conditions);
        worker.sandbox.probe = None;
        Ok(matches!(outcome?.ending, CallResult::Lost(exit) if exit.is_refusal()))
    })
}

/// What `step` gives after the `earlier` ones, if it gives the same on every run.
fn steady_answer(
    earlier: &[Step],
    step: &Step,
    solution: &mut ReferenceWorker,
) -> Result<Option<Expectation>> {
    let calls = calls(earlier, step);
    let limits = Limits { time: MOST_TIME, ..Limits::default() };
    let mut first: Option<Expectation> = None;
    for hash_seed in 0..HASH_SEEDS {
        let conditions = Conditions { limits, hash_seed };
        let outcome = solution.callee.call_in_turn(&mut solution.worker, &calls, conditions)?;
        let result = outcome.endings().nth(earlier.len());
        let Some(answer) = result.and_then(|result| expectation(step.method, result)) else {
            return Ok(None);
        };
        let first = first.get_or_insert_with(|| answer.clone());
        if first.returns != answer.returns || first.after != answer.after {
            return Ok(None);
        }
        if hash_seed > 0 && !outcome.used_hash_seed {
            break;
        }
    }
    Ok(first)
}

/// Gives `None` if the call did not return, or did not give the value that later steps need.
fn expectation(method: &MethodSpec, result: &CallResult) -> Option<Expectation> {
    let CallResult::Returned { value, after } = result else { return None };
    let is_variant = |wanted| matches!(value, Value::Variant(index, _) if *index == wanted);
    let error_type = method.callable.signature.returns.as_result().map(|(_, error)| error);
    let is_error = error_type.is_some() && is_variant(1);
    match method.method.gives_value {
        Some(SelfResult::InOption) if is_variant(0) => return None,
        Some(SelfResult::InResult) if is_error => return None,
        _ => {}
    }
    let mut expectation = stated(&method.callable, value, after)?;
    // Students word their errors as they like, so only the variants of an enum are compared.
    let is_enum = matches!(error_type, Some(Type::Adt(adt)) if adt.kind == AdtKind::Enum);
    if is_error && !is_enum {
        expectation.returns = Some(Value::any_of_variant(1));
    }
    Some(expectation)
}

impl Step<'_> {
    /// The step's `expect` and `after`, if it has them.
    fn expectation_keys(&self) -> Vec<String> {
        match &self.case.expectation {
            Some(expected) if !self.method.method.is_literal => {
                expected.as_toml(&self.method.callable.signature)
            }
            _ => Vec::new(),
        }
    }

    /// The name of its method and all that it expects, if it checks anything.
    fn answer(&self) -> Option<(String, Value)> {
        let expectation = self.case.expectation.clone().filter(|_| self.checks())?;
        Some((self.method.callable.name.clone(), Value::List(expectation.into_values())))
    }

    /// Whether the step asks for more than that the call returns.
    fn checks(&self) -> bool {
        !self.expectation_keys().is_empty()
    }
}

/// A literal value is no step of its own in a spec. It is the first argument of the next step.
fn step_lines(steps: &[Step]) -> String {
    let (mut lines, mut arguments) = (String::new(), Vec::new());
    for step in steps {
        let typed = step.case.arguments.iter().zip(step.method.callable.signature.types());
        arguments.extend(typed.map(|(value, ty)| show_toml(value, ty)));
        if step.method.method.is_literal {
            continue;
        }
        let mut keys = vec![format!("call = {}", quoted(&step.method.callable.name))];
        if !arguments.is_empty() {
            keys.push(format!("args = [{}]", arguments.join(", ")));
            arguments.clear();
        }
        keys.extend(step.expectation_keys());
        lines += &format!("  {},\n", inline_table(keys));
    }
    lines
}
