//! One side of a pair as the page shows it: highlighted source with its matches marked, and with
//! long stretches that match nothing left out.

use super::code_file::CodeFile;
use super::language::Tokens;
use super::passages::Mark;
use crate::common::text::spell_out_controls;

/// How many lines are shown before and after a match.
const CONTEXT_LINES: usize = 4;
/// About how much of the page one excerpt may take.
const BYTES_SHOWN: usize = 64 << 10;
/// About how much markup goes with each line, and with each piece of one.
const BYTES_OF_MARKUP: usize = 20;

pub struct Excerpt {
    /// Only the files and the cells that have a match, or are next to one.
    pub files: Vec<ShownFile>,
    /// Whether some matches are left out for lack of room.
    pub is_cut_short: bool,
}

pub struct ShownFile {
    pub name: String,
    /// Each is a run of consecutive lines.
    pub stretches: Vec<Vec<Line>>,
}

#[derive(Default)]
pub struct Line {
    pub number: usize,
    pub spans: Vec<Span>,
}

/// Part of a line that is all in one mark, or all outside any.
pub struct Span {
    pub passage: Option<usize>,
    pub is_common: bool,
    /// Each piece of text, with the CSS class that colours it.
    pub pieces: Vec<(&'static str, String)>,
}

impl Excerpt {
    /// `files` are those that the marks refer to.
    pub fn new(language: &dyn Tokens, files: &[CodeFile], marks: &[Mark]) -> Excerpt {
        let mut excerpt = Excerpt { files: Vec::new(), is_cut_short: false };
        let mut room = BYTES_SHOWN;
        for marks in marks.chunk_by(|a, b| a.file == b.file) {
            let file = &files[marks[0].file];
            for mut line in near_matches(lines(language, &file.text, marks)) {
                excerpt.is_cut_short = !line.fit_into(&mut room);
                let (name, number) = file.locate(line.number);
                excerpt.push(name, Line { number, ..line });
                if excerpt.is_cut_short {
                    return excerpt;
                }
            }
        }
        excerpt
    }

    /// `name` is that of the line's file or cell.
    fn push(&mut self, name: &str, line: Line) {
        let file = match self.files.last_mut() {
            Some(last) if last.name == name => last,
            _ => self.files.push_mut(ShownFile { name: name.to_owned(), stretches: Vec::new() }),
        };
        match file.stretches.last_mut() {
            Some(last) if last[0].number + last.len() == line.number => last.push(line),
            _ => file.stretches.push(vec![line]),
        }
    }
}

impl Line {
    fn push(&mut self, mark: Option<&Mark>, class: &'static str, text: &str) {
        let is_indentation = self.spans.is_empty() && text.trim().is_empty();
        let (passage, is_common) = match mark {
            Some(mark) if class != "comment" && !is_indentation => {
                (Some(mark.passage), mark.is_common)
            }
            _ => (None, false),
        };
        let span = match self.spans.last_mut() {
            Some(last) if (last.passage, last.is_common) == (passage, is_common) => last,
            _ => self.spans.push_mut(Span { passage, is_common, pieces: Vec::new() }),
        };
        match span.pieces.last_mut() {
            Some((last, joined)) if *last == class => joined.push_str(&spell_out_controls(text)),
            _ => span.pieces.push((class, spell_out_controls(text))),
        }
    }

    /// Takes the line's size from `room`. If it does not fit, cuts the line and returns false.
    fn fit_into(&mut self, room: &mut usize) -> bool {
        *room = room.saturating_sub(BYTES_OF_MARKUP);
        for span in &mut self.spans {
            span.pieces.retain_mut(|(_, text)| {
                let wanted = text.len() + BYTES_OF_MARKUP;
                text.truncate(text.floor_char_boundary(*room));
                *room = room.saturating_sub(wanted);
                !text.is_empty()
            });
        }
        self.spans.retain(|span| !span.pieces.is_empty());
        *room > 0
    }
}

fn lines(language: &dyn Tokens, source: &str, marks: &[Mark]) -> Vec<Line> {
    let mut marks = marks.iter().peekable();
    let (mut lines, mut line) = (Vec::new(), Line { number: 1, ..Line::default() });
    let mut start = 0;
    // The colours come from the code as compared, and the text from the code as written.
    for (class, compared) in language.highlight(&language.without_unclosed_text(source)) {
        let text = source.get(start..start + compared.len()).unwrap_or(compared);
        for part in text.split_inclusive('\n') {
            while marks.next_if(|mark| mark.bytes.end <= start).is_some() {}
            let mark = marks.peek().copied().filter(|mark| mark.bytes.start <= start);
            let shown = part.trim_end_matches(['\n', '\r']);
            if !shown.is_empty() {
                line.push(mark, class, shown);
            }
            if part.ends_with('\n') {
                let next = Line { number: line.number + 1, ..Line::default() };
                lines.push(std::mem::replace(&mut line, next));
            }
            start += part.len();
        }
    }
    if !line.spans.is_empty() {
        lines.push(line);
    }
    lines
}

fn near_matches(lines: Vec<Line>) -> impl Iterator<Item = Line> {
    let is_marked = |line: &Line| line.spans.iter().any(|span| span.passage.is_some());
    let marked: Vec<_> =
        lines.iter().filter(|line| is_marked(line)).map(|line| line.number).collect();
    lines.into_iter().filter(move |line| {
        let next = marked.partition_point(|number| number + CONTEXT_LINES < line.number);
        marked.get(next).is_some_and(|&number| number <= line.number + CONTEXT_LINES)
    })
}
