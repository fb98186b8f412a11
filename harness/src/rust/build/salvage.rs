//! Sets aside the parts of a crate that do not compile, so that the rest can be marked.
//!
//! A function first loses its body. Whatever still fails, or has no body to lose, is removed, and
//! the errors that follow from a removal are put down to the error that led to it.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::diagnostic::Diagnostic;
use super::metadata::CompileError;
use super::patch::{Edit, Origin, Patched};
use super::render::{Crates, render};
use super::units::{Unit, Units};
use crate::common::text::rust;
use crate::rust::submission::{Item, Kind, Outline, imports};

/// Past this many, an error is put down to the last one kept.
const MAX_ERRORS: usize = 50;

pub struct Salvage<'a> {
    outline: &'a Outline<'a>,
    crates: Crates,
    pub units: Units<'a>,
    pub errors: Vec<CompileError>,
    /// By the number of the unit.
    pub treated: BTreeMap<usize, Treatment>,
    /// What is cut out besides whole items: a file, a line, or one name of an import.
    cuts: Vec<(&'a str, Range<usize>, Cause)>,
    /// The names that no longer exist.
    gone: HashMap<String, Cause>,
    round: usize,
}

#[derive(Clone, Copy)]
pub struct Treatment {
    pub cause: Cause,
    pub is_removed: bool,
    round: usize,
}

#[derive(Clone, Copy)]
pub struct Cause {
    /// A position in [`Salvage::errors`].
    pub error: usize,
    /// The unit that holds the error.
    pub holder: Option<usize>,
}

impl<'a> Salvage<'a> {
    pub fn new(outline: &'a Outline<'a>, crates: Crates) -> Salvage<'a> {
        let (treated, gone) = Default::default();
        let units = Units::new(outline);
        Salvage {
            outline,
            crates,
            units,
            errors: Vec::new(),
            treated,
            cuts: Vec::new(),
            gone,
            round: 0,
        }
    }

    pub fn edits(&self) -> Vec<Edit<'a>> {
        let treated = self.treated.iter().map(|(&number, treatment)| {
            let Unit { file, item, .. } = self.units.all[number];
            match item.body.clone().filter(|_| !treatment.is_removed) {
                Some(body) => Edit::replace(
                    file,
                    body,
                    format!("{{ __marksheet::set_aside({}) }}", treatment.cause.error),
                ),
                None => Edit::replace(file, item.range.clone(), ""),
            }
        });
        treated
            .chain(self.cuts.iter().map(|(file, range, _)| Edit::replace(file, range.clone(), "")))
            .collect()
    }

    /// Why an item is no longer in the crate, if it is not.
    pub fn removal(&self, file: &str, item: &Item) -> Option<Cause> {
        let around = self
            .units
            .at(file, item.range.start)
            .into_iter()
            .flat_map(|number| self.units.outwards(number));
        let removed = around
            .filter_map(|number| self.treated.get(&number))
            .find(|treated| treated.is_removed);
        let cut = || {
            self.cuts
                .iter()
                .find(|(name, range, _)| *name == file && range.contains(&item.range.start))
        };
        removed.map(|treatment| treatment.cause).or_else(|| Some(cut()?.2))
    }

    /// The error that took a name away, if one did.
    pub fn loss_of(&self, name: &str) -> Option<Cause> {
        self.gone.get(name).copied()
    }

    /// Records one run's errors, and sets aside what holds them. Returns whether anything changed.
    pub fn absorb(&mut self, errors: &[&Diagnostic], patched: &Patched<'a>) -> bool {
        self.round += 1;
        let (cuts, gone) = (self.cuts.len(), self.gone.clone());
        for error in errors {
            let Some(Origin::Source(file, range)) = error.origin(patched) else {
                self.record(error, patched);
                continue;
            };
            let holder = self.holder(file, range.start, error);
            let earlier = holder
                .and_then(|number| self.treated.get(&number))
                .filter(|treated| treated.round < self.round);
            let words = format!("{} {}", error.message, &self.outline.source(file)[range.clone()]);
            let mut names = words.split(|c: char| !c.is_alphanumeric() && c != '_');
            let inherited = earlier
                .map(|treated| treated.cause)
                .or_else(|| names.find_map(|name| gone.get(name).copied()));
            let cause =
                inherited.unwrap_or_else(|| Cause { error: self.record(error, patched), holder });
            match holder {
                Some(number) if self.cut_import(number, range.start, cause) => {}
                Some(number) => self.treat(number, cause),
                None => self.cut_outside_items(file, range, cause),
            }
        }
        self.stub_users_of_lost_constants();
        self.cuts.len() > cuts || self.treated.values().any(|treated| treated.round == self.round)
    }

    fn record(&mut self, error: &Diagnostic, patched: &Patched) -> usize {
        if self.errors.len() == MAX_ERRORS {
            return MAX_ERRORS - 1;
        }
        let error = render(error, patched, &self.crates);
        self.errors.iter().position(|known| *known == error).unwrap_or_else(|| {
            self.errors.push(error);
            self.errors.len() - 1
        })
    }

    /// The item to blame. For a syntax error that is not always where rustc points.
    fn holder(&self, file: &str, at: usize, error: &Diagnostic) -> Option<usize> {
        let pointed = self.units.at(file, at);
        if error.message.contains("delimiter") {
            let is_culprit = |&number: &usize| {
                let Unit { file: home, item, .. } = self.units.all[number];
                let is_innermost =
                    item.is_unbalanced && !item.children.iter().any(|child| child.is_unbalanced);
                home == file && is_innermost && self.removal(file, item).is_none()
            };
            let others = (0..self.units.all.len()).filter(is_culprit);
            let untried = others.min_by_key(|number| {
                self.treated.get(number).is_some_and(|treated| treated.round < self.round)
            });
            return pointed.filter(is_culprit).or(untried).or(pointed);
        }
        let unit = &self.units.all[pointed?];
        let lacks_its_end = |&number: &usize| {
            let source = &self.outline.source(file)[..self.units.all[number].item.range.end];
            !source.ends_with([';', '}'])
                && self.treated.get(&number).is_none_or(|treated| treated.round == self.round)
        };
        let is_at_start = error.code().is_none() && at <= unit.item.header.start;
        unit.previous.filter(|previous| is_at_start && lacks_its_end(previous)).or(pointed)
    }

    fn treat(&mut self, number: usize, cause: Cause) {
        let Unit { file, item, parent, .. } = self.units.all[number];
        let is_removed = match self.treated.get(&number) {
            Some(earlier) if earlier.round == self.round || earlier.is_removed => return,
            Some(_) => true,
            None => item.kind != Kind::Function || item.body.is_none(),
        };
        self.treated.insert(number, Treatment { cause, is_removed, round: self.round });
        if !is_removed {
            return;
        }
        let source = self.outline.source(file);
        let names: Vec<String> = match item.kind {
            Kind::Use => {
                imports(item, source).into_iter().filter_map(|import| import.name).collect()
            }
            // With no name of its own, it may be a function whose `fn` is misspelt.
            Kind::Other => rust::tokens(&source[item.header.clone()])
                .take(2)
                .map(|token| token.text.to_owned())
                .collect(),
            _ => item
                .children
                .iter()
                .chain([item])
                .map(|item| rust::unraw(&item.name).to_owned())
                .collect(),
        };
        self.gone
            .extend(names.into_iter().filter(|name| !name.is_empty()).map(|name| (name, cause)));
        // Of two functions with one name, neither can be said to be the answer.
        let is_twin = |unit: &Unit| {
            (unit.file, unit.parent, unit.item.kind) == (file, parent, Kind::Function)
                && unit.item.name == item.name
        };
        if item.kind == Kind::Function {
            self.stub_all(|unit| is_twin(unit).then_some(cause));
        }
    }

    fn stub_all(&mut self, cause_for: impl Fn(&Unit) -> Option<Cause>) {
        for (number, unit) in self.units.all.iter().enumerate() {
            if unit.item.kind == Kind::Function
                && unit.item.body.is_some()
                && let Some(cause) = cause_for(unit)
            {
                self.treated.entry(number).or_insert(Treatment {
                    cause,
                    is_removed: false,
                    round: self.round,
                });
            }
        }
    }

    /// In a pattern, the name of a lost constant would still compile, as a variable.
    fn stub_users_of_lost_constants(&mut self) {
        let (outline, mut lost) = (self.outline, self.gone.clone());
        lost.retain(|name, _| name.starts_with(char::is_uppercase));
        if !lost.is_empty() {
            self.stub_all(|unit| {
                let tokens = Vec::from_iter(rust::tokens(
                    &outline.source(unit.file)[unit.item.body.clone()?],
                ));
                tokens.windows(2).find_map(|pair| {
                    let is_constant = !pair[0].text.contains(char::is_lowercase);
                    let ends_pattern = ["=", "|", "if"].contains(&pair[1].text);
                    lost.get(pair[0].name()?).copied().filter(|_| is_constant || ends_pattern)
                })
            });
        }
    }

    /// Removes one name from a `use` that lists several, if the error is in that name.
    fn cut_import(&mut self, number: usize, at: usize, cause: Cause) -> bool {
        let Unit { file, item, .. } = self.units.all[number];
        let all = if item.kind == Kind::Use {
            imports(item, self.outline.source(file))
        } else {
            Vec::new()
        };
        let found = all.into_iter().find_map(|import| {
            Some((import.in_list.filter(|range| range.contains(&at))?, import.name))
        });
        let Some((range, name)) = found else { return false };
        self.gone.extend(name.map(|name| (name, cause)));
        self.cut(file, range, cause);
        true
    }

    /// Empties a file that cannot be split. Elsewhere, cuts a stray attribute or comment.
    fn cut_outside_items(&mut self, file: &'a str, range: Range<usize>, cause: Cause) {
        let source = self.outline.source(file);
        match self.outline.modules.iter().find(|module| module.file == file) {
            Some(module) if module.is_broken && !module.path.is_empty() => {
                self.gone.extend(module.items.iter().map(|item| (item.name.clone(), cause)));
                self.cut(file, 0..source.len(), cause);
            }
            Some(module) if !module.is_broken => {
                let start = source[..range.start].rfind('\n').map_or(0, |newline| newline + 1);
                let end =
                    source[range.end..].find('\n').map_or(source.len(), |more| range.end + more);
                if [start, end].iter().all(|&at| self.units.at(file, at).is_none()) {
                    self.cut(file, start..end, cause);
                }
            }
            _ => {}
        }
    }

    fn cut(&mut self, file: &'a str, range: Range<usize>, cause: Cause) {
        if !self.cuts.iter().any(|(name, known, _)| (*name, known) == (file, &range)) {
            self.cuts.push((file, range, cause));
        }
    }
}
