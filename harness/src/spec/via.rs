//! `via` and `helpers`: code that the instructor writes, to reach what a signature alone cannot.

use std::ops::Range;

use toml::de::DeTable;

use super::language::Snippet;
use super::mistake::{self, Mistake};
use super::reader::{Node, Reader};
use super::{Spec, rules};
use crate::common::input_error::InputError;
use crate::interface::{ExportId, SourceError};

/// These keys are about a function of the student's own, and a `via` is none.
const NOT_WITH_VIA: [&str; 3] = ["modules", "tests", "bugs"];

/// Where each piece of the instructor's code stands in the spec.
#[derive(Clone, Debug, Default)]
pub(super) struct Places {
    helpers: Option<Place>,
    bodies: Vec<(ExportId, Place)>,
}

#[derive(Clone, Debug)]
struct Place {
    /// The whole string, with its quotes.
    span: Range<usize>,
    /// Where its text starts, unless escapes have moved it.
    start: Option<usize>,
}

impl Places {
    pub fn is_empty(&self) -> bool {
        self.bodies.is_empty()
    }

    pub fn add_body(&mut self, export: ExportId, node: &Node, reader: &Reader) {
        self.bodies.push((export, Place::of(node, reader)));
    }
}

impl Place {
    fn of(node: &Node, reader: &Reader) -> Place {
        Place { span: node.span(), start: reader.start_of_text(node) }
    }
}

impl Spec {
    /// Shows errors that a build of the reference found, each at its place in the spec. An error is
    /// in the `via` of an export, or else in `helpers`.
    pub fn via_mistakes(&self, errors: Vec<(Option<ExportId>, SourceError)>) -> InputError {
        let places = &self.via_places;
        let mut mistakes = Vec::new();
        for (export, SourceError { span, message, help, .. }) in errors {
            let place = match export {
                Some(id) => places.bodies.iter().find(|(of, _)| *of == id).map(|(_, place)| place),
                None => places.helpers.as_ref(),
            };
            let span = match place {
                Some(Place { span: whole, start: Some(start) }) => {
                    let start = (start + span.start).min(whole.end - 1);
                    start..start + span.len()
                }
                Some(place) => place.span.clone(),
                None => 0..0,
            };
            mistakes.push(Mistake { span, message, help });
        }
        mistake::render(mistakes, &self.path, &self.source)
    }
}

impl Reader<'_> {
    pub(super) fn read_helpers(&mut self, node: Option<&Node>, places: &mut Places) {
        let Some(node) = node else { return };
        self.interface.helpers =
            self.snippet(node, Snippet::Helpers).unwrap_or_default().to_owned();
        places.helpers = Some(Place::of(node, self));
    }

    /// The body of a function, if it has a `via`.
    pub(super) fn via(&mut self, function: &DeTable) -> Option<String> {
        let node = self.get(function, "via")?;
        let body = self.string(Some(node))?;
        for key in NOT_WITH_VIA.iter().chain(&rules::KEYS) {
            if let Some((key, value)) = function.get_key_value(*key)
                && value.get_ref().as_bool() != Some(false)
            {
                let message = format!(
                    "`{}` is about a function of the student's own, and this one has a `via`",
                    key.get_ref()
                );
                let help = "remove it; rules for the student's code can stand under `[rules]`";
                self.note(key.span(), message, help);
            }
        }
        self.snippet(node, Snippet::Via);
        Some(body.to_owned())
    }
}
