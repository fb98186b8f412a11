//! Something that students must not see, and how a copy of it is recognised.
//!
//! Text is compared by its windows, which are short runs of its bytes. The solution's code is also
//! compared by the grams of `similar`, which survive a change of names. A window or a gram that is
//! handed out on purpose is no evidence, so it is taken out first.

use std::collections::HashSet;

use super::finding::Severity;
use crate::course::similar;
use crate::rust::source::tokens;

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

pub enum Kind {
    /// Rust of any other kind.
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
    /// The text as it is and, if it may be Rust, without its comments.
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
pub struct Index(HashSet<Window>);

impl Secret {
    pub fn new<'t>(
        description: String,
        kind: Kind,
        texts: impl IntoIterator<Item = &'t str>,
    ) -> Secret {
        let passages = texts.into_iter().map(|text| Passage::new(text, &kind));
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
pub fn without_public(mut secrets: Vec<Secret>, public: &[impl AsRef<str>]) -> Vec<Secret> {
    let index = Index::of(&secrets);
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
    fn new(text: &str, kind: &Kind) -> Passage {
        let squeezed = match kind {
            Kind::Case | Kind::Data => squeeze(text),
            Kind::Code | Kind::Helper | Kind::Solution | Kind::Tests { .. } => {
                squeeze(&without_comments(text))
            }
        };
        let step = 1 + squeezed.len() / MAX_WINDOWS;
        let windows = squeezed.as_bytes().array_windows().step_by(step).copied().collect();
        let grams = match kind {
            Kind::Solution => similar::grams(text),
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

impl Index {
    pub fn of(secrets: &[Secret]) -> Index {
        let passages = secrets.iter().flat_map(|secret| &secret.passages);
        Index(passages.flat_map(|passage| &passage.windows).copied().collect())
    }

    pub fn search(&self, text: &str) -> Searched {
        let mut squeezed = vec![squeeze(text)];
        let mut grams = HashSet::new();
        if text.contains("fn ") || text.contains("macro_rules") {
            // Code may also stand in a comment, or in a fenced block among prose.
            let uncommented = uncommented(text);
            for code in text.split("```").chain([text]) {
                squeezed.push(squeeze(&without_comments(code)));
                grams.extend(similar::grams(code));
            }
            grams.extend(uncommented.split("```").flat_map(similar::grams));
        }
        let windows = squeezed.iter().flat_map(|text| text.as_bytes().array_windows());
        let windows = windows.filter(|window| self.0.contains(*window)).copied().collect();
        Searched { squeezed, windows, grams }
    }
}

/// Drops what changes when text is laid out again, commented out or put in a string.
fn squeeze(text: &str) -> String {
    let mut text = text.replace("\\n", "").replace("\\t", "");
    text.retain(|c| !c.is_whitespace() && !"/\\\"',".contains(c));
    text
}

pub fn without_comments(code: &str) -> String {
    let tokens = tokens(code).filter(|token| !token.is_comment());
    let (mut text, mut last_end) = (String::new(), 0);
    for token in tokens {
        if token.start > last_end {
            text.push(' ');
        }
        text.push_str(token.text);
        last_end = token.end();
    }
    text
}

fn uncommented(text: &str) -> String {
    let lines = text.lines().map(|line| line.trim_start().trim_start_matches(['/', '!']));
    lines.collect::<Vec<_>>().join("\n").replace("/*", "").replace("*/", "")
}

#[cfg(test)]
mod tests {
    use super::*;

    const MEAN: &str = "fn mean(xs: &[f64]) -> Option<f64> {
        // Nothing has no mean.
        if xs.is_empty() { return None; }
        let total: f64 = xs.iter().copied().sum();
        Some(total / xs.len() as f64)
    }";

    fn is_found(kind: Kind, secret: &str, public: &str, text: &str) -> bool {
        let secrets = without_public(vec![Secret::new(String::new(), kind, [secret])], &[public]);
        let text = Index::of(&secrets).search(text);
        secrets.iter().any(|secret| secret.found_in(&text, &Place::default()).is_some())
    }

    #[test]
    fn a_solution_is_found_renamed_commented_out_or_among_prose() {
        let renamed = MEAN.replace("xs", "values").replace("total", "t").replace("mean", "average");
        let commented = format!("// {}", renamed.replace('\n', "\n// "));
        let prose = format!("It's a 5\" disk.\n```rust\n{renamed}\n```\nThat is all.");
        for copy in [&renamed, &commented, &prose, &format!("/* {renamed} */")] {
            assert!(is_found(Kind::Solution, MEAN, "", copy), "{copy}");
        }
    }

    #[test]
    fn what_is_public_is_no_evidence() {
        let buggy = MEAN.replace("total / xs", "total * xs");
        assert!(is_found(Kind::Solution, MEAN, "", &buggy));
        assert!(!is_found(Kind::Solution, MEAN, &buggy, &buggy));
        assert!(is_found(Kind::Solution, MEAN, &buggy, MEAN));
    }

    #[test]
    fn short_data_is_found_only_as_a_whole_file() {
        assert!(is_found(Kind::Data, "42\n", "", "42\r\n"));
        assert!(!is_found(Kind::Data, "42\n", "", "The answer is 42."));
        let rows: String = (0..100).map(|n| format!("{n} {}\n", n * n)).collect();
        let edited = format!("Squares:\n{}", rows.replace("49 2401", ""));
        assert!(is_found(Kind::Data, &rows, "", &edited.repeat(3)));
    }
}
