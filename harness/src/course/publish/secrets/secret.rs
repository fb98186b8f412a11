//! Something that students must not see, and how a copy of it is recognised.
//!
//! Text is compared by its windows, which are short runs of its bytes. The solution's code is also
//! compared by the grams of `similar`, which survive a change of names. A window or a gram that is
//! handed out on purpose is no evidence, so it is taken out first.

use std::collections::HashSet;

use super::finding::Severity;
use crate::course::similar;
use crate::course::similar::language::Tokens;

const WINDOW_BYTES: usize = 32;
/// A longer passage keeps about this many of its windows, evenly spaced.
const MAX_WINDOWS: usize = 500;
/// A near copy has this share of a passage's windows, or of its grams.
const NEAR_COPY: f64 = 0.7;
/// Code with fewer grams, which is a line or two, is often alike by chance.
const MIN_GRAMS: usize = 12;
/// Data with fewer windows, which is a few lines, may stand in a longer file by chance.
const MIN_WINDOWS_IN_A_LONGER_FILE: usize = 150;

type Window = [u8; WINDOW_BYTES];

pub struct Secret {
    /// What it is, to follow "holds a copy of".
    pub description: String,
    kind: Kind,
    passages: Vec<Passage>,
}

#[derive(Clone)]
pub enum Kind {
    /// Code that is none of the kinds below.
    Code,
    /// The reference's own code, which is recognised under other names too.
    Solution,
    /// A file of withheld tests. At the path `home`, the starter may have some as a sample.
    Tests { home: String },
    /// Code that is cut from a suite with its withheld tests. Other tests may well share it.
    Helper,
    /// A case as the spec has it.
    Case,
    /// A whole file.
    Data,
}

/// An item of code, a case or a data file.
struct Passage {
    squeezed: String,
    windows: HashSet<Window>,
    grams: HashSet<u64>,
}

/// A text that is searched for secrets.
pub struct Searched {
    /// The text as it is and, if it may be code, without its comments.
    squeezed: Vec<String>,
    /// Those of its windows that some secret has.
    windows: HashSet<Window>,
    grams: HashSet<u64>,
}

/// Where a text stands, which tells whether a match in it may be meant.
#[derive(Default)]
pub struct Place<'a> {
    /// Every published file that has the text.
    pub names: Vec<&'a str>,
    pub is_given: bool,
    /// It is a Markdown file that the reference has too, such as a tutorial.
    pub is_shared_document: bool,
}

/// Every window of some secrets.
pub struct Index<'a> {
    language: &'a dyn Tokens,
    windows: HashSet<Window>,
}

impl Secret {
    pub fn new<'t>(
        language: &dyn Tokens,
        description: String,
        kind: Kind,
        texts: impl IntoIterator<Item = &'t str>,
    ) -> Secret {
        let passages = texts.into_iter().map(|text| Passage::new(language, text, &kind));
        let passages = passages.filter(|passage| !passage.squeezed.is_empty()).collect();
        Secret { description, kind, passages }
    }

    /// Whether there is too much of it to be written twice by chance.
    pub fn is_distinctive(&self) -> bool {
        self.passages.iter().any(|passage| passage.grams.len() >= MIN_GRAMS)
    }

    pub fn found_in(&self, text: &Searched, place: &Place) -> Option<Severity> {
        let found = self.passages.iter().filter(|passage| passage.is_in(text, &self.kind)).count();
        if 2 * found <= self.passages.len() {
            return None;
        }
        match &self.kind {
            Kind::Tests { home }
                if found < self.passages.len() && place.names.contains(&&**home) =>
            {
                Some(Severity::Doubt)
            }
            Kind::Helper => Some(Severity::Doubt),
            Kind::Data if place.is_given => Some(Severity::Doubt),
            Kind::Solution if place.is_shared_document => Some(Severity::Doubt),
            // A hint or an argument alone may well be in the handout too.
            Kind::Case if !text.squeezed[0].contains("visibility=") => None,
            _ => Some(Severity::Leak),
        }
    }
}

/// What is left of the secrets once students have the `public` texts.
pub fn without_public(
    language: &dyn Tokens,
    mut secrets: Vec<Secret>,
    public: &[impl AsRef<str>],
) -> Vec<Secret> {
    let index = Index::of(language, &secrets);
    for text in public {
        let text = index.search(text.as_ref());
        for secret in &mut secrets {
            secret.passages.retain_mut(|passage| passage.subtract(&text, &secret.kind));
        }
    }
    secrets.retain(|secret| !secret.passages.is_empty());
    secrets
}

impl Passage {
    fn new(language: &dyn Tokens, text: &str, kind: &Kind) -> Passage {
        let squeezed = match kind {
            Kind::Case | Kind::Data => squeeze(text),
            _ => squeeze(&language.without_comments(text)),
        };
        let step = 1 + squeezed.len() / MAX_WINDOWS;
        let windows = squeezed.as_bytes().array_windows().step_by(step).copied().collect();
        let grams = match kind {
            Kind::Solution => similar::grams(language, text),
            _ => HashSet::new(),
        };
        Passage { squeezed, windows, grams }
    }

    /// Takes out what `public` has too, and gives whether the passage is still a secret.
    fn subtract(&mut self, public: &Searched, kind: &Kind) -> bool {
        if self.is_exactly_in(public, kind) {
            return false;
        }
        self.windows.retain(|window| !public.windows.contains(window));
        self.grams.retain(|gram| !public.grams.contains(gram));
        true
    }

    fn is_in(&self, text: &Searched, kind: &Kind) -> bool {
        let is_most = |found: usize, all: usize| all > 0 && found as f64 >= NEAR_COPY * all as f64;
        let may_be_chance = matches!(kind, Kind::Data)
            && self.windows.len() < MIN_WINDOWS_IN_A_LONGER_FILE
            && text.squeezed[0].len() > 2 * self.squeezed.len();
        let windows = self.windows.intersection(&text.windows).count();
        let grams = self.grams.intersection(&text.grams).count();
        self.is_exactly_in(text, kind)
            || (!may_be_chance && is_most(windows, self.windows.len()))
            || (self.grams.len() >= MIN_GRAMS && is_most(grams, self.grams.len()))
    }

    fn is_exactly_in(&self, text: &Searched, kind: &Kind) -> bool {
        match kind {
            Kind::Data => text.squeezed[0] == self.squeezed,
            _ => text.squeezed.iter().any(|squeezed| squeezed.contains(&self.squeezed)),
        }
    }
}

impl<'a> Index<'a> {
    pub fn of(language: &'a dyn Tokens, secrets: &[Secret]) -> Index<'a> {
        let passages = secrets.iter().flat_map(|secret| &secret.passages);
        let windows = passages.flat_map(|passage| &passage.windows).copied().collect();
        Index { language, windows }
    }

    pub fn search(&self, text: &str) -> Searched {
        let mut squeezed = vec![squeeze(text)];
        let mut grams = HashSet::new();
        // Code may also stand in a comment, or in a fenced block among prose.
        if let Some(uncommented) = self.language.uncommented(text) {
            for code in text.split("```").chain([text]) {
                squeezed.push(squeeze(&self.language.without_comments(code)));
                grams.extend(similar::grams(self.language, code));
            }
            for code in uncommented.split("```") {
                squeezed.push(squeeze(&self.language.without_comments(code)));
                grams.extend(similar::grams(self.language, code));
            }
        }
        let windows = squeezed.iter().flat_map(|text| text.as_bytes().array_windows());
        let windows = windows.filter(|window| self.windows.contains(*window)).copied().collect();
        Searched { squeezed, windows, grams }
    }
}

/// Drops what changes when text is laid out again, commented out or put in a string.
fn squeeze(text: &str) -> String {
    let mut text = text.replace("\\n", "").replace("\\t", "");
    text.retain(|c| !c.is_whitespace() && !"/\\\"',".contains(c));
    text
}
