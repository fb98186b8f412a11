//! The draft as it grows, and the wording of its comments.

use crate::course::publish::tree::Tree;

const COMMENT_WIDTH: usize = 100;

#[derive(Default)]
pub struct Exercises {
    /// Their tables, with comments.
    pub text: String,
    /// The name of each that is drafted.
    pub names: Vec<String>,
    /// Each thing that nothing marks, with the reason.
    pub left_out: Vec<String>,
    /// The source of the crate's own test files that became suites.
    pub suite_code: String,
    /// The signatures in the tables, suggested ones too. They decide what `types` must declare.
    pub signatures: String,
    /// New files that the tables name.
    pub files: Tree,
}

impl Exercises {
    /// Adds the table of the exercise `name`.
    pub fn add(&mut self, name: &str, table: &str) {
        self.names.push(name.to_owned());
        self.text += &format!("\n{table}");
    }

    /// Adds a table as a comment, after the words that say when to use it.
    pub fn suggest(&mut self, words: &str, table: &str) {
        let lines = table.lines().map(|line| format!("# {line}\n"));
        self.text += &format!("\n{}{}", comment(words), String::from_iter(lines));
    }

    pub fn leave_out(&mut self, what: &str, why: &str) {
        self.left_out.push(format!("{what}, since {why}"));
    }

    /// No two exercises may share a name, so a second one has its kind added.
    pub fn unused_name(&self, name: &str, kind: &str) -> String {
        let mut name = name.to_owned();
        while self.names.contains(&name) {
            name = format!("{name} {kind}");
        }
        name
    }
}

/// Some sentences as the lines of a TOML comment.
pub fn comment(words: &str) -> String {
    let (mut text, mut line) = (String::new(), "#".to_owned());
    for word in
        words.split(|c: char| c.is_whitespace() || c.is_control()).filter(|own| !own.is_empty())
    {
        if line.len() + 1 + word.len() > COMMENT_WIDTH && line != "#" {
            text += &(line + "\n");
            line = "#".to_owned();
        }
        line += &format!(" {word}");
    }
    text + &line + "\n"
}
