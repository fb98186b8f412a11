//! Chooses which methods a drafted case of a `[[type]]` calls, and in what order.

use crate::interface::{Method, Receiver};
use crate::spec::MethodSpec;
use crate::value::Type;

/// The methods of a type, by what each can do in a case. A method may have several roles.
pub struct Roles<'a> {
    /// A case starts with one of these.
    pub constructors: Vec<&'a MethodSpec>,
    /// These put something into the value, as `push` does.
    pub changers: Vec<&'a MethodSpec>,
    /// These tell something of the value and leave it usable, as `len` and `pop` do.
    observers: Vec<&'a MethodSpec>,
    /// The names of the methods that are known to change the value.
    mutating: &'a [&'a str],
}

pub fn is_constructor(method: &Method) -> bool {
    method.receiver == Receiver::Absent && method.gives_value.is_some()
}

/// Whether no value is left for a further step.
fn consumes_value(method: &Method) -> bool {
    method.receiver == Receiver::Taken && method.gives_value.is_none()
}

fn changes_value(method: &Method, mutating: &[&str]) -> bool {
    let is_mutable =
        method.receiver == Receiver::Borrowed && mutating.contains(&&*method.signature.name);
    // Such a method can only be of use if it changes the value in some way that was not seen.
    let only_takes_arguments = method.receiver == Receiver::Borrowed
        && method.signature.returns == Type::UNIT
        && !method.signature.parameters.is_empty();
    is_mutable
        || only_takes_arguments
        || (method.receiver != Receiver::Absent && method.gives_value.is_some())
}

impl<'a> Roles<'a> {
    pub fn of(
        methods: &[&'a MethodSpec],
        literal: Option<&'a MethodSpec>,
        mutating: &'a [&'a str],
    ) -> Roles<'a> {
        let those = |has_role: &dyn Fn(&Method) -> bool| {
            methods.iter().copied().filter(|listed| has_role(&listed.method)).collect::<Vec<_>>()
        };
        let mut constructors = those(&is_constructor);
        constructors.extend(literal);
        // A method without arguments, such as `clear` or `pop`, tends to leave the value empty.
        let mut changers = those(&|method| {
            changes_value(method, mutating) && !method.signature.parameters.is_empty()
        });
        if changers.is_empty() {
            changers = those(&|method| changes_value(method, mutating));
        }
        let mut observers = those(&|method| {
            method.receiver == Receiver::Borrowed
                && method.gives_value.is_none()
                && method.signature.returns != Type::UNIT
        });
        observers.sort_by_key(|listed| changes_value(&listed.method, mutating));
        Roles { constructors, changers, observers, mutating }
    }

    /// The methods that one of the cases for `target` calls, in order.
    pub fn plan(&self, target: &'a MethodSpec, number: usize) -> Vec<&'a MethodSpec> {
        if is_constructor(&target.method) {
            return [&[target], &self.observers[..]].concat();
        }
        if target.method.receiver == Receiver::Absent {
            return vec![target];
        }
        let mut plan = vec![self.constructors[number % self.constructors.len()]];
        // The first of these is used twice, so that a `remove` after an `add` leaves something.
        let mut changers =
            self.changers.first().into_iter().chain(self.changers.iter().cycle()).copied();
        if consumes_value(&target.method) || self.changers.is_empty() {
            plan.extend(changers.take(3));
            plan.push(target);
            return plan;
        }
        for changes in [0, 3, 1] {
            plan.extend(changers.by_ref().take(changes));
            plan.push(target);
        }
        if changes_value(&target.method, self.mutating) {
            plan.extend(&self.observers);
        }
        plan
    }
}
