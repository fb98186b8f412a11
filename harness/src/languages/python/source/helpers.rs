//! Splits the spec's `helpers` into statements, so that each `via` gets only those that it uses.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::{Kind, Token, code_tokens};

/// A statement that starts with one of these goes on with the one above it.
const CONTINUATIONS: [&str; 4] = ["else", "elif", "except", "finally"];

/// One statement at the top level, with its decorators.
pub struct Statement<'s> {
    /// From the start of its first line.
    pub text: &'s str,
    pub lines: RangeInclusive<usize>,
    /// The names that it defines or changes. Every `via` gets a statement that has none.
    pub owners: BTreeSet<&'s str>,
}

impl Statement<'_> {
    pub fn is_import(&self) -> bool {
        matches!(self.text.split_whitespace().next(), Some("import" | "from"))
    }
}

/// The statements that these pieces of code lead to, with no comments between them.
pub fn helpers_used_by(helpers: &str, users: &[&str]) -> String {
    if users.is_empty() {
        return String::new();
    }
    let statements = statements(helpers);
    let mut needed: BTreeSet<&str> = users.iter().flat_map(|code| names_in(code)).collect();
    loop {
        let is_used = |statement: &&Statement| {
            statement.owners.is_empty() || !statement.owners.is_disjoint(&needed)
        };
        let used: Vec<&str> = statements.iter().filter(is_used).map(|used| used.text).collect();
        let known = needed.len();
        needed.extend(used.iter().flat_map(|code| names_in(code)));
        if needed.len() == known {
            return used.iter().map(|text| format!("{text}\n")).collect::<Vec<_>>().join("\n");
        }
    }
}

/// Every name in some code, and every word of its f-strings.
pub fn names_in(code: &str) -> BTreeSet<&str> {
    let mut names = BTreeSet::new();
    for token in code_tokens(code) {
        let prefix = token.text.split(['"', '\'']).next().unwrap_or_default();
        if token.kind == Kind::Name {
            names.insert(token.text);
        } else if token.kind == Kind::String && prefix.contains(['f', 'F']) {
            let words = token.between_quotes().split(|c: char| !c.is_alphanumeric() && c != '_');
            names.extend(words.filter(|word| !word.is_empty()));
        }
    }
    names
}

pub fn statements(helpers: &str) -> Vec<Statement<'_>> {
    let lines = logical_lines(helpers);
    let line_start = |token: &Token| helpers[..token.start].rfind('\n').map_or(0, |at| at + 1);
    let indent = |line: &[Token]| line[0].start - line_start(&line[0]);
    let margin = lines.first().map_or(0, |line| indent(line));
    let belongs = |above: &Vec<Token>, line: &Vec<Token>| {
        let is_decorated = above[0].text == "@";
        indent(line) > margin || is_decorated || CONTINUATIONS.contains(&line[0].text)
    };
    let mut statements = Vec::new();
    for lines in lines.chunk_by(belongs) {
        let end = lines.iter().flatten().last().map_or(0, |token| token.span().end);
        let start = line_start(&lines[0][0]);
        let [first, last] = [start, end].map(|at| 1 + helpers[..at].matches('\n').count());
        let (text, owners) = (&helpers[start..end], defined_by(lines));
        statements.push(Statement { text, lines: first..=last, owners });
    }
    // A statement such as `TABLE.sort()` or `register(Parcel)` goes with what it is about.
    let defined: BTreeSet<&str> =
        statements.iter().flat_map(|each| &each.owners).copied().collect();
    for statement in &mut statements {
        if statement.owners.is_empty() && !statement.is_import() {
            statement.owners = &names_in(statement.text) & &defined;
        }
    }
    statements
}

/// The name of a function or a class, or else every name that is assigned to.
fn defined_by<'s>(lines: &[Vec<Token<'s>>]) -> BTreeSet<&'s str> {
    let undecorated = lines.iter().skip_while(|line| line[0].text == "@");
    let mut words = undecorated.flatten().map(|token| token.text).skip_while(|w| *w == "async");
    if let (Some("def" | "class"), Some(name)) = (words.next(), words.next()) {
        return BTreeSet::from([name]);
    }
    let mut names = BTreeSet::new();
    for line in lines {
        let mut depth = 0;
        let mut targets = Vec::new();
        for (at, token) in line.iter().enumerate() {
            depth += change_of_depth(token);
            let is_after = |texts: &[&str]| at > 0 && texts.contains(&line[at - 1].text);
            let is_compared = line.get(at + 1).is_some_and(|next| next.text == "=");
            match (token.kind, token.text) {
                (Kind::Name, name) if at == 0 || is_after(&[",", "(", "="]) => targets.push(name),
                (_, "=") if depth == 0 && !is_compared && !is_after(&["=", "!", "<", ">"]) => {
                    names.extend(targets.drain(..));
                }
                _ => {}
            }
        }
    }
    // A loop that calls `TABLE.append` is about that table, whatever else it assigns to.
    if lines.len() > 1 && !names.is_empty() {
        names.extend(lines.iter().filter(|line| line[0].kind == Kind::Name).map(|l| l[0].text));
    }
    names
}

/// The tokens of each line, with the lines over which a bracket or a backslash continues it.
fn logical_lines(source: &str) -> Vec<Vec<Token<'_>>> {
    let mut lines: Vec<Vec<Token>> = Vec::new();
    let mut depth = 0;
    for token in code_tokens(source) {
        let continues = |last: &Token| {
            depth > 0 || last.text == "\\" || !source[last.span().end..token.start].contains('\n')
        };
        match lines.last_mut() {
            Some(line) if line.last().is_some_and(continues) => line.push(token),
            _ => lines.push(vec![token]),
        }
        depth += change_of_depth(&token);
    }
    lines
}

fn change_of_depth(token: &Token) -> isize {
    match token.text {
        "(" | "[" | "{" => 1,
        ")" | "]" | "}" => -1,
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HELPERS: &str = "import random
random.seed(1)
# The secret is 42.
def build(n):
    return [n] * n
@dataclass
class Parcel:
    cents: int
SECRET: list[int] = build(
42)
SECRET.sort()
SQUARES = []
for n in range(3):
    square = n * n
    SQUARES.append(square)
low, high = 1, 9
";

    #[test]
    fn code_gets_the_imports_and_only_the_statements_that_it_leads_to() {
        let used = |code| helpers_used_by(HELPERS, &[code]).replace("\n\n", "\n");
        let always = "import random\nrandom.seed(1)\n";
        let build = "def build(n):\n    return [n] * n\n";
        assert_eq!(used("f'{build(2)}'"), format!("{always}{build}"));
        assert_eq!(used("Parcel"), format!("{always}@dataclass\nclass Parcel:\n    cents: int\n"));
        assert!(
            used("SECRET")
                .ends_with(&format!("{build}SECRET: list[int] = build(\n42)\nSECRET.sort()\n"))
        );
        assert!(used("SQUARES").ends_with("    SQUARES.append(square)\n"));
        assert_eq!(used("high"), format!("{always}low, high = 1, 9\n"));
        assert_eq!(helpers_used_by(HELPERS, &[]), "");
    }
}
