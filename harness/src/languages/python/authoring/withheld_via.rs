//! Sorts `via` bodies and `helpers` into what students get and what they must not see.

use crate::course::publish::language::WithheldCode;
use crate::course::publish::secrets::secret::{Kind, Secret, without_public};
use crate::course::publish::visible::{Cases, via_body};
use crate::course::similar::language::Tokens;
use crate::languages::python::Python;
use crate::languages::python::source::{helper_statements, helpers_used_by};
use crate::marking::cases::Marker;

/// Shorter code may well stand in a starter by chance.
const MIN_BYTES: usize = 24;

pub fn sort(marker: &Marker, sorted: &mut WithheldCode) {
    let spec = marker.spec();
    let (mut published, mut withheld) = (Vec::new(), Vec::new());
    for id in spec.exercise_ids() {
        let exercise = spec.exercise(id);
        let Some(body) = via_body(exercise) else { continue };
        if Cases::of(marker, id).published.is_empty() {
            withheld.push((format!("the withheld `via` of `{}`", exercise.name), body));
        } else {
            published.push(body);
        }
    }
    let helpers = &spec.interface.helpers;
    for statement in helper_statements(helpers) {
        if let Some(name) = statement.owners.first() {
            withheld.push((format!("`{name}` from `helpers`"), statement.text));
        }
    }
    let used_helpers = helpers_used_by(helpers, &published);
    for code in published.into_iter().chain([&*used_helpers]) {
        sorted.visible_code.push(Python.without_comments(code));
    }

    withheld.retain(|(_, code)| code.trim().len() >= MIN_BYTES);
    let secret = |(what, code)| Secret::new(&Python, what, Kind::Code, [code]);
    let mut given = Vec::new();
    if let Some(starter) = spec.starter_files() {
        given.extend(starter.given.iter().filter_map(|name| starter.files.sources.get(name)));
    }
    let secrets = withheld.into_iter().map(secret).collect();
    sorted.secrets.extend(without_public(&Python, secrets, &given));
}
