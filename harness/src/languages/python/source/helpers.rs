//! Splits the spec's `helpers` into statements, so that each `via` gets only those that it uses.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::{Kind, Line, lines, names_in, outside_brackets};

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

pub fn statements(helpers: &str) -> Vec<Statement<'_>> {
    let lines = lines(helpers);
    let margin = lines.first().map_or(0, |line| line.indent);
    let belongs = |above: &Line, line: &Line| {
        let is_decorated = above.tokens[0].text == "@";
        line.indent > margin || is_decorated || CONTINUATIONS.contains(&line.tokens[0].text)
    };
    let mut statements = Vec::new();
    for lines in lines.chunk_by(belongs) {
        let tokens = lines.iter().flat_map(|line| &line.tokens);
        let end = tokens.last().map_or(0, |token| token.span().end);
        let start = lines[0].tokens[0].start - lines[0].indent;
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

/// The name of a function or a class, or else every name that is assigned to or defined.
fn defined_by<'s>(lines: &[Line<'s>]) -> BTreeSet<&'s str> {
    let definition = |line: &Line<'s>| line.name_after("def").or(line.name_after("class"));
    let undecorated = lines.iter().find(|line| line.tokens[0].text != "@");
    if let Some(name) = undecorated.and_then(definition) {
        return BTreeSet::from([name]);
    }
    let mut names: BTreeSet<&str> = lines.iter().flat_map(assigned_in).collect();
    names.extend(lines.iter().filter_map(definition));
    // A loop that calls `TABLE.append` is about that table, whatever else it assigns to.
    if lines.len() > 1 && !names.is_empty() {
        let first_tokens = lines.iter().map(|line| line.tokens[0]);
        names.extend(first_tokens.filter(|first| first.kind == Kind::Name).map(|name| name.text));
    }
    names
}

/// The targets that stand before the last `=` of an assignment.
fn assigned_in<'s>(Line { tokens, .. }: &Line<'s>) -> Vec<&'s str> {
    let is_after = |at: usize, texts: &[&str]| at > 0 && texts.contains(&tokens[at - 1].text);
    let assigns = |&at: &usize| {
        let is_doubled = tokens.get(at + 1).is_some_and(|next| next.text == "=");
        tokens[at].text == "=" && !is_doubled && !is_after(at, &["=", "!", "<", ">"])
    };
    let is_target =
        |&at: &usize| tokens[at].kind == Kind::Name && (at == 0 || is_after(at, &[",", "(", "="]));
    let end = outside_brackets(tokens).filter(assigns).last().unwrap_or(0);
    (0..end).filter(is_target).map(|at| tokens[at].text).collect()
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
if low:
    def chosen():
        pass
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
        assert_eq!(used("f'SECRET is { {1: 2}[high] }'"), used("high"));
        assert!(used("chosen()").ends_with("1, 9\nif low:\n    def chosen():\n        pass\n"));
        assert_eq!(helpers_used_by(HELPERS, &[]), "");
    }
}
