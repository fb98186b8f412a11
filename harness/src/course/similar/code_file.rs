//! A file of code as it is compared. A notebook's cells are joined into one text, so that it makes no
//! difference where one ends, or whether the same code is in a script.

use std::ops::Range;

use crate::submission::Layout;

pub struct CodeFile {
    pub text: String,
    /// The whole file, or each cell of a notebook.
    parts: Vec<Part>,
}

struct Part {
    name: String,
    /// How many lines of the text come before it.
    lines_before: usize,
}

impl CodeFile {
    /// Absent for a notebook that is damaged.
    pub fn read(layout: &dyn Layout, path: &str, source: &str) -> Option<CodeFile> {
        let mut file = CodeFile { text: String::new(), parts: Vec::new() };
        let mut lines_before = 0;
        for (name, mut text) in layout.code_parts(path, source)? {
            if !text.ends_with('\n') {
                text.push('\n');
            }
            file.parts.push(Part { name, lines_before });
            file.text += &text;
            lines_before += text.lines().count();
        }
        Some(file)
    }

    /// The name of the file or the cell that has a line of the text, and the line's number there.
    pub fn locate(&self, line: usize) -> (&str, usize) {
        let part = &self.parts[self.parts.partition_point(|part| part.lines_before < line) - 1];
        (&part.name, line - part.lines_before)
    }

    /// Where some bytes of the text are, in words.
    pub fn place_of(&self, bytes: &Range<usize>) -> String {
        let line = |at: usize| 1 + self.text.bytes().take(at).filter(|&byte| byte == b'\n').count();
        let (first_part, first_line) = self.locate(line(bytes.start));
        let (last_part, last_line) = self.locate(line(bytes.end));
        if first_part == last_part {
            format!("{first_part}, lines {first_line} to {last_line}")
        } else {
            format!("{first_part}, line {first_line} to {last_part}, line {last_line}")
        }
    }
}
