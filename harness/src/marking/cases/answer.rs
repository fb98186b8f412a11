//! What a call gave, in the form in which a spec would expect it.

use crate::marking::worker::CallResult;
use crate::spec::{Expectation, Function, MAX_STDOUT};
use crate::value::Value;

/// The result and each `&mut` argument. `None` if one is not of the spec's type.
pub fn stated(function: &Function, value: &Value, after: &[Option<Value>]) -> Option<Expectation> {
    let conformed = |value: &Value, ty| {
        let mut value = value.clone();
        value.conform(ty).then_some(value)
    };
    let lent = function.signature.lent();
    let after = lent.map(|(at, ty)| Some((at, conformed(after.get(at)?.as_ref()?, ty)?)));
    Some(Expectation {
        returns: Some(conformed(value, &function.signature.returns)?),
        after: after.collect::<Option<_>>()?,
        ..Expectation::default()
    })
}

/// What is printed counts only for a function that has no other effect, so debug prints are free.
pub fn expectation(
    function: &Function,
    ending: &CallResult,
    printed: &[u8],
) -> Option<Expectation> {
    let CallResult::Returned { value, after } = ending else { return None };
    let mut expectation = stated(function, value, after)?;
    if function.only_prints() {
        let text = str::from_utf8(printed).ok().filter(|text| text.len() < MAX_STDOUT)?;
        expectation.stdout = Some(text.to_owned());
    }
    Some(expectation)
}
