//! What a call gave, in the form in which a spec would expect it.

use crate::marking::worker::CallResult;
use crate::spec::{Callable, Expectation, ExpectedFailure, Function, MAX_STDOUT};
use crate::value::Value;

/// The result and each mutable argument. Gives `None` if one of them is not of the spec's type.
pub fn stated(function: &Callable, value: &Value, after: &[Option<Value>]) -> Option<Expectation> {
    let conformed = |value: &Value, ty| {
        let mut value = value.clone();
        value.conform(ty).then_some(value)
    };
    let mutable = function.signature.mutable_parameters();
    let after = mutable.map(|(at, ty)| Some((at, conformed(after.get(at)?.as_ref()?, ty)?)));
    Some(Expectation {
        returns: Some(conformed(value, &function.signature.returns)?),
        after: after.collect::<Option<_>>()?,
        ..Expectation::default()
    })
}

/// What is expected of a student, given how the reference's call ended.
///
/// What is printed counts only for a function that has no other effect, so debug prints are free.
/// The wording of an error counts only if no case of the function leaves it open.
pub fn expectation(
    function: &Function,
    result: &CallResult,
    printed: &[u8],
) -> Option<Expectation> {
    let CallResult::Returned { value, after } = result else { return None };
    let callable = &function.callable;
    let mut expectation = stated(callable, value, after)?;
    if callable.only_prints() {
        let text = str::from_utf8(printed).ok().filter(|text| text.len() < MAX_STDOUT)?;
        expectation.stdout = Some(text.to_owned());
    }
    let returns = &callable.signature.returns;
    let is_error = returns.as_result().is_some() && matches!(value, Value::Variant(1, _));
    if is_error && (!function.compares_errors || returns.has_opaque_error()) {
        expectation.returns = Some(Value::any_of_variant(1));
    }
    Some(expectation)
}

/// What is expected of a student where the reference fails: a panic, or an exception of its class.
pub fn failure(result: &CallResult) -> Option<Expectation> {
    let CallResult::Panicked { exception, .. } = result else { return None };
    let class = exception.as_ref().and_then(|exception| exception.classes.first().cloned());
    let panics = Some(ExpectedFailure { class, message: String::new() });
    Some(Expectation { panics, ..Expectation::default() })
}
