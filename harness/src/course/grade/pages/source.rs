//! A student's file as the staff's page shows it: highlighted, with each finding at its line.

use askama::Template;

use crate::common::text::{escape_controls, spell_out_controls};
use crate::course::grade::record::Comment;
use crate::course::grade::work::{SourceFile, Sources};
use crate::marking::report::Report;

const REMARKS_PER_LINE: usize = 20;

/// Takes a file's name and its text. Splits the text into pieces that cover every byte, each with its
/// CSS class.
pub type Highlight = for<'t> fn(&str, &'t str) -> Vec<(&'static str, &'t str)>;

#[derive(Default, Template)]
#[template(path = "files.html")]
pub struct ShownFiles<'a> {
    files: Vec<ShownFile<'a>>,
}

struct ShownFile<'a> {
    name: &'a str,
    /// Absent if the file is too long to show.
    lines: Option<Vec<Line>>,
}

#[derive(Default)]
struct Line {
    /// Each piece of text, with the CSS class that colours it.
    pieces: Vec<(&'static str, String)>,
    remarks: Vec<Remark>,
    /// Whether a comment by staff covers it.
    is_commented: bool,
}

/// Something that the report says about a line.
#[derive(PartialEq)]
struct Remark {
    tone: &'static str,
    label: String,
    text: String,
}

impl<'a> ShownFiles<'a> {
    pub fn new(sources: &'a Sources, report: &Report, highlight: Highlight) -> ShownFiles<'a> {
        let files = sources.files.iter().map(|file| ShownFile::new(file, report, highlight));
        ShownFiles { files: files.collect() }
    }

    /// Puts each comment under the last of its lines, if those are still there.
    pub fn add_comments(&mut self, comments: &[Comment], sources: &Sources) {
        for comment in comments {
            let Some(passage) = comment.passage.as_ref().and_then(|old| old.find_in(sources))
            else {
                continue;
            };
            let file = self.files.iter_mut().find(|file| file.name == passage.file);
            let lines = file.and_then(|file| {
                file.lines.as_mut()?.get_mut(passage.first_line - 1..passage.last_line)
            });
            let Some(lines) = lines else { continue };
            for line in &mut *lines {
                line.is_commented = true;
            }
            let label = format!("{} {}", comment.item, comment.signed_points());
            let (label, text) =
                (spell_out_controls(label.trim()), spell_out_controls(&comment.text));
            if let Some(last) = lines.last_mut() {
                last.remarks.push(Remark { tone: "by-hand", label, text });
            }
        }
    }

    /// Changes the text of every line.
    pub fn rewrite(&mut self, change: impl Fn(&str) -> String) {
        let lines = self.files.iter_mut().flat_map(|file| file.lines.iter_mut().flatten());
        for (_, text) in lines.flat_map(|line| &mut line.pieces) {
            *text = change(text);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// The name of each file, in order. One that is too long to show has an empty name.
    pub fn names(&self) -> Vec<String> {
        let names = self.files.iter().map(|file| if file.lines.is_some() { file.name } else { "" });
        names.map(str::to_owned).collect()
    }
}

impl<'a> ShownFile<'a> {
    fn new(file: &'a SourceFile, report: &Report, highlight: Highlight) -> ShownFile<'a> {
        let lines = file.text.as_deref().map(|text| {
            let mut lines = into_lines(highlight(&file.name, text));
            for (number, remark) in remarks(report, &file.name) {
                if let Some(line) = lines.get_mut(number.saturating_sub(1))
                    && line.remarks.len() < REMARKS_PER_LINE
                    && !line.remarks.contains(&remark)
                {
                    line.remarks.push(remark);
                }
            }
            lines
        });
        ShownFile { name: &file.name, lines }
    }
}

/// The compile errors, failing functions, panics and findings in one file, each with its line.
fn remarks(report: &Report, file: &str) -> Vec<(usize, Remark)> {
    let mut remarks = Vec::new();
    let mut add = |name: Option<&String>, line: Option<usize>, tone, label: &str, text: &str| {
        if let Some(line) = line
            && name.is_some_and(|name| name == file)
        {
            remarks.push((
                line,
                Remark { tone, label: escape_controls(label), text: escape_controls(text) },
            ));
        }
    };
    let vocabulary = report.vocabulary;
    for error in &report.compile_errors {
        add(
            error.file.as_ref(),
            error.line,
            "bad",
            vocabulary.terms().compile_error,
            &error.message,
        );
    }
    for function in report.functions.iter().filter(|function| function.failures().next().is_some())
    {
        add(
            function.file.as_ref(),
            function.line,
            "bad",
            &function.name,
            &function.state(vocabulary),
        );
        for case in function.failures() {
            let details = &case.details;
            let text = details.actual.as_deref().or(details.message.as_deref()).unwrap_or_default();
            add(details.file.as_ref(), details.line, "bad", case.verdict.words(vocabulary), text);
        }
    }
    for finding in &report.findings {
        add(Some(&finding.file), Some(finding.line), "partly", &finding.rule, &finding.message);
    }
    remarks
}

/// Cuts the pieces at line ends, and joins neighbours of one class.
fn into_lines(pieces: Vec<(&'static str, &str)>) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut line = Line::default();
    for (class, text) in pieces {
        for part in text.split_inclusive('\n') {
            let shown = spell_out_controls(part.trim_end_matches('\n'));
            match line.pieces.last_mut() {
                Some((last, joined)) if *last == class => joined.push_str(&shown),
                _ => line.pieces.push((class, shown)),
            }
            if part.ends_with('\n') {
                lines.push(std::mem::take(&mut line));
            }
        }
    }
    if !line.pieces.is_empty() {
        lines.push(line);
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_token_of_several_lines_is_coloured_on_each_and_no_text_is_lost() {
        let lines = into_lines(vec![
            ("keyword", "let"),
            ("", " s"),
            ("", " = "),
            ("string", "\"a\nb\""),
            ("", "; "),
            ("comment", "// \u{202e}"),
            ("", "\n\n"),
            ("comment", "/* open"),
        ]);
        let shown = lines.iter().map(|line| {
            line.pieces.iter().map(|(class, text)| format!("[{class}|{text}]")).collect::<String>()
        });
        let expected = [
            "[keyword|let][| s = ][string|\"a]",
            "[string|b\"][|; ][comment|// \\u{202e}][|]",
            "[|]",
            "[comment|/* open]",
        ];
        assert_eq!(shown.collect::<Vec<_>>(), expected);
    }
}
