//! Sets aside the parts of a crate that do not compile, so that the rest can be marked.
//!
//! A function first loses its body. Whatever still fails, or has no body to lose, is removed, and
//! the errors that follow from a removal are put down to the error that led to it.

pub mod callers;
mod item_index;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

pub use item_index::ItemId;
use item_index::{IndexedItem, ItemIndex};

use super::diagnostics::{BuildError, Crates, Diagnostic, lost_quote, render};
use super::glue_text;
use super::patch::{Edit, Patched};
use crate::common::text::unraw;
use crate::languages::rust::crates::{Crate, Parsed};
use crate::languages::rust::source::{Import, Item, Kind, LostQuote, imports, tokens};

/// Past this many errors, one more says so, and stands for all the rest.
const MAX_ERRORS: usize = 50;
const MAX_ERRORS_IN_COURSE_CODE: usize = 1000;

pub struct Salvage<'a> {
    pub parsed: &'a Parsed<'a>,
    pub items: ItemIndex<'a>,
    crates: Crates,
    /// The files that hold the instructor's code, whose errors are not the student's compile errors.
    pub course_files: BTreeSet<String>,
    /// Names that the course's crate defines although the standard library has them too.
    pub shadowing_names: Vec<String>,
    pub errors: Vec<BuildError>,
    /// The items that have lost their body, or have been removed.
    treated: BTreeMap<ItemId, Treatment>,
    /// What is cut out besides whole items: a file, a line, or one name of an import.
    cuts: Vec<(&'a str, Range<usize>, Cause)>,
    /// The names that no longer exist.
    lost: BTreeMap<String, Cause>,
    /// For each function, the items that use it.
    pub callers: HashMap<ItemId, Vec<ItemId>>,
    round: usize,
}

#[derive(Clone, Copy)]
struct Treatment {
    cause: Cause,
    is_removed: bool,
    round: usize,
}

#[derive(Clone, Copy)]
pub struct Cause {
    /// A position in [`Salvage::errors`].
    pub error: usize,
    /// The item that holds the error.
    pub holder: Option<ItemId>,
}

impl<'a> Salvage<'a> {
    /// `parsed` is the text to compile: the crate's own submission, or one with files added to it.
    pub fn new(parsed: &'a Parsed<'a>, krate: &Crate) -> Salvage<'a> {
        Salvage {
            parsed,
            items: ItemIndex::new(parsed),
            crates: Crates::of(krate),
            course_files: BTreeSet::new(),
            shadowing_names: Vec::new(),
            errors: Vec::new(),
            treated: BTreeMap::new(),
            cuts: Vec::new(),
            lost: BTreeMap::new(),
            callers: HashMap::new(),
            round: 0,
        }
    }

    /// Goes on from the build of a library that this crate links. `lost` has the names that the
    /// library lost, each with its error's position.
    pub fn after(mut self, errors: &[BuildError], lost: &[(String, usize)]) -> Salvage<'a> {
        self.errors = errors.to_vec();
        let cause = |error| Cause { error, holder: None };
        self.lost.extend(lost.iter().map(|(name, error)| (name.clone(), cause(*error))));
        self
    }

    pub fn lost_names(&self) -> Vec<(String, usize)> {
        self.lost.iter().map(|(name, cause)| (name.clone(), cause.error)).collect()
    }

    pub fn source(&self, file: &str) -> &'a str {
        &self.parsed.submission.sources[file]
    }

    pub fn edits(&self) -> Vec<Edit<'a>> {
        let treated = self.treated.iter().map(|(&id, treatment)| {
            let IndexedItem { file, item, .. } = self.items[id];
            match item.body.clone() {
                Some(body) if !treatment.is_removed => {
                    Edit::replace(file, body, glue_text::set_aside(treatment.cause.error))
                }
                _ => Edit::replace(file, item.range.clone(), ""),
            }
        });
        let cuts = self.cuts.iter().map(|(file, range, _)| Edit::replace(file, range.clone(), ""));
        treated.chain(cuts).collect()
    }

    pub fn is_removed(&self, id: ItemId) -> bool {
        self.treated.get(&id).is_some_and(|treated| treated.is_removed)
    }

    /// Why an item is no longer in the crate, if it is not.
    pub fn removal(&self, file: &str, item: &Item) -> Option<Cause> {
        let innermost = self.items.at(file, item.range.start);
        let mut around = innermost.into_iter().flat_map(|id| self.items.ancestors(id));
        if let Some(id) = around.find(|&id| self.is_removed(id)) {
            return Some(self.treated[&id].cause);
        }
        let mut cuts = self.cuts.iter().filter(|(name, ..)| *name == file);
        cuts.find(|(_, range, _)| range.contains(&item.range.start)).map(|(.., cause)| *cause)
    }

    /// The error that took a name away, if one did.
    pub fn loss_of(&self, name: &str) -> Option<Cause> {
        self.lost.get(name).copied()
    }

    /// The items that were set aside, and all that call them, however indirectly.
    pub fn affected(&self) -> BTreeMap<ItemId, Cause> {
        let treated = self.treated.iter().map(|(&id, treated)| (id, treated.cause));
        let mut affected: BTreeMap<_, _> = treated.collect();
        let mut pending: Vec<_> = affected.clone().into_iter().collect();
        let mut callers = self.callers.clone();
        while let Some((callee, cause)) = pending.pop() {
            for caller in callers.remove(&callee).unwrap_or_default() {
                pending.push((caller, *affected.entry(caller).or_insert(cause)));
            }
        }
        affected
    }

    pub fn is_in_course_code(&self, error: &Diagnostic, patched: &Patched) -> bool {
        error.place(patched).is_some_and(|(file, _)| self.course_files.contains(file))
    }

    /// Records one run's errors, and sets aside what holds them. Returns whether anything changed.
    pub fn handle_errors(&mut self, errors: &[&Diagnostic], patched: &Patched<'a>) -> bool {
        self.round += 1;
        let (cuts_before, lost_before) = (self.cuts.len(), self.lost.clone());
        // An error in the course's code may only follow from one of the student's, so it waits.
        let (in_course, students): (Vec<&Diagnostic>, Vec<&Diagnostic>) =
            errors.iter().partition(|error| self.is_in_course_code(error, patched));
        for error in if students.is_empty() { in_course } else { students } {
            let Some((file, range)) = error.place(patched) else {
                self.record(error, patched);
                continue;
            };
            if self.blame_lost_quote(file) {
                continue;
            }
            let holder = culprit(self, file, range.start, error);
            let earlier = holder.filter(|&id| self.was_treated_before(id));
            let words = format!("{} {}", error.message, &self.source(file)[range.clone()]);
            let mut names = words.split(|c: char| !c.is_alphanumeric() && c != '_');
            let inherited = (earlier.map(|id| self.treated[&id].cause))
                .or_else(|| names.find_map(|name| lost_before.get(name).copied()));
            let cause =
                inherited.unwrap_or_else(|| Cause { error: self.record(error, patched), holder });
            match holder {
                Some(id) if self.cut_imports(id, &places_of(error, patched, file), cause) => {}
                Some(id) => self.treat(id, cause),
                None => self.cut_outside_items(file, range, cause),
            }
        }
        self.set_aside_users_of_lost_names();
        self.cuts.len() > cuts_before
            || self.treated.values().any(|treated| treated.round == self.round)
    }

    /// Sets aside the item that has lost a `"`, and returns whether the file still had one in this
    /// round. The compiler's errors in such a file are about code that it has misread.
    fn blame_lost_quote(&mut self, file: &str) -> bool {
        let Some(&LostQuote { start, .. }) = self.parsed.lost_quote(file) else { return false };
        let Some(holder) = self.items.at(file, start) else { return false };
        if !self.treated.contains_key(&holder) {
            let error = self.keep(lost_quote(self.parsed.submission, file, start));
            self.treat(holder, Cause { error, holder: Some(holder) });
        }
        !self.was_treated_before(holder)
    }

    fn was_treated_before(&self, id: ItemId) -> bool {
        self.treated.get(&id).is_some_and(|treated| treated.round < self.round)
    }

    fn record(&mut self, error: &Diagnostic, patched: &Patched) -> usize {
        let is_in_course_code = self.is_in_course_code(error, patched);
        let most = if is_in_course_code { MAX_ERRORS_IN_COURSE_CODE } else { MAX_ERRORS };
        let is_alike = |known: &BuildError| known.is_in_course_code == is_in_course_code;
        let count = self.errors.iter().filter(|known| is_alike(known)).count();
        if count > most {
            return self.errors.iter().rposition(is_alike).unwrap_or_default();
        }
        let mut error = render(error, patched, &self.crates, &self.course_files);
        if count == most {
            error.shown.message =
                format!("there are more than {most} errors, and those from here on are not listed");
            error.shown.rendered = format!("error: {}", error.shown.headline());
        }
        self.keep(error)
    }

    /// Gives the error's position in the list, which has each error once.
    fn keep(&mut self, error: BuildError) -> usize {
        self.errors.iter().position(|known| *known == error).unwrap_or_else(|| {
            self.errors.push(error);
            self.errors.len() - 1
        })
    }

    fn treat(&mut self, id: ItemId, cause: Cause) {
        let IndexedItem { file, item, parent, .. } = self.items[id];
        let is_removed = match self.treated.get(&id) {
            Some(earlier) if earlier.round == self.round || earlier.is_removed => return,
            Some(_) => true,
            None => item.kind != Kind::Function || item.body.is_none(),
        };
        self.treated.insert(id, Treatment { cause, is_removed, round: self.round });
        if !is_removed {
            return;
        }
        for name in self.names_defined_by(file, item) {
            if !name.is_empty() {
                self.lost.insert(name, cause);
            }
        }
        // Of two functions with one name, neither can be said to be the answer.
        let is_twin = |entry: &IndexedItem| {
            (entry.file, entry.parent, &entry.item.name) == (file, parent, &item.name)
                && entry.item.attributes == item.attributes
        };
        if item.kind == Kind::Function {
            self.stub_all(|entry| is_twin(entry).then_some(cause));
        }
    }

    fn names_defined_by(&self, file: &str, item: &Item) -> Vec<String> {
        let source = self.source(file);
        match item.kind {
            Kind::Use => {
                imports(item, source).into_iter().flat_map(|import| self.names_of(import)).collect()
            }
            // With no name of its own, it may be a function whose `fn` is misspelt.
            Kind::Other => {
                let words = tokens(&source[item.header.clone()]).take(2);
                words.map(|token| token.text.to_owned()).collect()
            }
            _ => {
                let defined = item.children.iter().chain([item]);
                defined.map(|item| unraw(&item.name).to_owned()).collect()
            }
        }
    }

    /// Once a glob import is removed, the compiler reports most of its names as missing. Those that
    /// the standard prelude also has still resolve, so they are the ones to track.
    fn names_of(&self, import: Import) -> Vec<String> {
        import.name.map_or_else(|| self.shadowing_names.clone(), |name| vec![name])
    }

    fn stub_all(&mut self, cause_for: impl Fn(&IndexedItem) -> Option<Cause>) {
        for (id, entry) in self.items.all() {
            if entry.item.kind == Kind::Function
                && entry.item.body.is_some()
                && let Some(cause) = cause_for(&entry)
            {
                let treatment = Treatment { cause, is_removed: false, round: self.round };
                self.treated.entry(id).or_insert(treatment);
            }
        }
    }

    /// Some code still compiles without a name that it used, and then means something else. In a
    /// pattern a lost constant becomes a variable. In a suite, the student's missing `Vec` would
    /// become the standard one, and its tests would pass.
    fn set_aside_users_of_lost_names(&mut self) {
        let mut lost = self.lost.clone();
        lost.retain(|name, _| {
            name.starts_with(char::is_uppercase) || self.shadowing_names.contains(name)
        });
        if lost.is_empty() {
            return;
        }
        let (submission, course_files) = (self.parsed.submission, self.course_files.clone());
        let shadowing = self.shadowing_names.clone();
        self.stub_all(|&IndexedItem { file, item, .. }| {
            let is_course_code = course_files.contains(file);
            let code = &submission.sources[file][item.header.start..item.range.end];
            tokens(code).collect::<Vec<_>>().windows(2).find_map(|pair| {
                let name = pair[0].name()?;
                let is_constant = !name.contains(char::is_lowercase);
                let ends_pattern = ["=", "|", "if"].contains(&pair[1].text);
                let is_shadowing = is_course_code && shadowing.iter().any(|known| known == name);
                if is_constant || ends_pattern || is_shadowing {
                    lost.get(name).copied()
                } else {
                    None
                }
            })
        });
    }

    /// Removes from a `use` that lists several names those that the error points at, if it does.
    fn cut_imports(&mut self, id: ItemId, places: &[usize], cause: Cause) -> bool {
        let IndexedItem { file, item, .. } = self.items[id];
        if item.kind != Kind::Use {
            return false;
        }
        let mut has_cut = false;
        for import in imports(item, self.source(file)) {
            if let Some(range) = import.in_list.clone()
                && places.iter().any(|at| range.contains(at))
            {
                self.cut(file, range, cause);
                self.lost.extend(self.names_of(import).into_iter().map(|name| (name, cause)));
                has_cut = true;
            }
        }
        has_cut
    }

    /// Empties a file that cannot be split. Elsewhere, cuts a stray attribute or comment.
    fn cut_outside_items(&mut self, file: &'a str, range: Range<usize>, cause: Cause) {
        let source = self.source(file);
        let Some(parsed) = self.parsed.files.get(file) else { return };
        if parsed.is_broken {
            self.lost.extend(declared_names(source).map(|name| (name.to_owned(), cause)));
            return self.cut(file, 0..source.len(), cause);
        }
        let start = source[..range.start].rfind('\n').map_or(0, |newline| newline + 1);
        let end = source[range.end..].find('\n').map_or(source.len(), |more| range.end + more);
        if [start, end].iter().all(|&at| self.items.at(file, at).is_none()) {
            self.cut(file, start..end, cause);
        }
    }

    fn cut(&mut self, file: &'a str, range: Range<usize>, cause: Cause) {
        if !self.cuts.iter().any(|(name, known, _)| (*name, known) == (file, &range)) {
            self.cuts.push((file, range, cause));
        }
    }
}

/// The bytes of `file` that an error points at. One error names every import of a `use` that fails.
fn places_of(error: &Diagnostic, patched: &Patched, file: &str) -> Vec<usize> {
    let primary = error.spans.iter().filter(|span| span.is_primary);
    let places = primary.filter_map(|span| span.origins(patched).last()?.in_source());
    places.filter(|(source, _)| *source == file).map(|(_, range)| range.start).collect()
}

/// The names that a text seems to declare. It is read by words, since an open string or comment may
/// have swallowed its tokens.
fn declared_names(source: &str) -> impl Iterator<Item = &str> {
    let keywords = ["const", "enum", "fn", "mod", "static", "struct", "trait", "type"];
    let words = source.split(|c: char| !c.is_alphanumeric() && c != '_');
    let words = words.filter(|word| !word.is_empty() && !["r", "mut"].contains(word));
    let pairs = words.clone().zip(words.skip(1));
    pairs.filter_map(move |(first, name)| {
        (keywords.contains(&first) && !keywords.contains(&name)).then_some(name)
    })
}

/// The item to blame for an error. For a syntax error that is not always where rustc points.
fn culprit(salvage: &Salvage, file: &str, at: usize, error: &Diagnostic) -> Option<ItemId> {
    let items = &salvage.items;
    let pointed = items.at(file, at);
    if error.message.contains("delimiter") {
        let is_culprit = |&id: &ItemId| {
            let IndexedItem { file: home, item, .. } = items[id];
            let is_innermost =
                item.is_unbalanced && !item.children.iter().any(|child| child.is_unbalanced);
            home == file && is_innermost && salvage.removal(file, item).is_none()
        };
        let others = items.all().map(|(id, _)| id).filter(is_culprit);
        let untried = others.min_by_key(|&id| salvage.was_treated_before(id));
        return pointed.filter(is_culprit).or(untried).or(pointed);
    }
    let lacks_its_end = |&id: &ItemId| {
        let source = &salvage.source(file)[..items[id].item.range.end];
        !source.ends_with([';', '}']) && !salvage.was_treated_before(id)
    };
    let Some(pointed) = pointed else {
        // An item that is cut short at the end of a file is only noticed after that end.
        let last = salvage.parsed.items(file).last().filter(|last| last.range.end <= at)?;
        return items.at(file, last.range.start).filter(lacks_its_end);
    };
    let is_at_start = error.code().is_none() && at <= items[pointed].item.header.start;
    let previous = items[pointed].previous.filter(|id| is_at_start && lacks_its_end(id));
    previous.or(Some(pointed))
}
