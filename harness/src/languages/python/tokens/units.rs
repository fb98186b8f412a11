//! Splits a file into units: functions, classes, and each run of other statements between them.

use std::collections::BTreeMap;
use std::ops::Range;

use super::dead_code::dead_statements;
use super::lost_quote::without_unclosed_text;
use super::statements::{Statement, joined, statements};
use super::symbol::{BoundNames, symbols, without_grouping};
use crate::course::similar::language::{Unit, UnitToken, hash};
use crate::languages::python::source::{Kind, Token};

/// The statements that start with these are not compared. The last four are a notebook's commands.
const IGNORED: [&str; 11] =
    ["import", "from", "global", "nonlocal", "pass", "...", "@", "%", "!", "?", "get_ipython"];
/// These can be put around any code, and change nothing.
const WRAPPERS: [&str; 3] = ["ifTrue:", "if__name__==\"__main__\":", "if__name__=='__main__':"];

#[derive(Default)]
struct Splitter<'s> {
    units: Vec<Unit>,
    bound: BoundNames<'s>,
    /// The end of each dead statement that is known so far, by its start.
    dead: BTreeMap<usize, usize>,
}

/// Where a block of statements stands.
#[derive(Clone, Copy, Default)]
struct Context<'b, 's> {
    /// The function or class around it, with the position of its unit.
    owner: Option<(&'b Statement<'s>, usize)>,
    is_dead: bool,
}

pub fn units(source: &str) -> Vec<Unit> {
    let source = without_unclosed_text(source);
    let file = statements(&source);
    let mut splitter = Splitter { bound: bound_names(&file), ..Splitter::default() };
    splitter.note_dead(dead_statements(&file, true));
    splitter.units.push(Unit::default());
    splitter.add_block(&file, Context::default());
    splitter.units
}

impl Splitter<'_> {
    fn note_dead(&mut self, statements: Vec<Range<usize>>) {
        self.dead.extend(statements.into_iter().map(|bytes| (bytes.start, bytes.end)));
    }

    fn add_block(&mut self, block: &[Statement], context: Context) {
        // One dead statement may have several clauses.
        let mut dead_up_to = 0;
        for statement in block {
            let start = statement.head[0].start;
            dead_up_to = dead_up_to.max(self.dead.get(&start).copied().unwrap_or(0));
            let context = Context { is_dead: context.is_dead || start < dead_up_to, ..context };
            match statement.defined_name() {
                Some(name) => self.add_definition(statement, name, context),
                None => {
                    self.add_head(statement, context);
                    self.add_block(&statement.body, context);
                }
            }
        }
    }

    fn add_definition(&mut self, definition: &Statement, name: &str, context: Context) {
        let mut unit = empty_unit(definition, name, context.owner.map(|(owner, _)| owner));
        unit.mentions.extend(definition.head.iter().flat_map(Token::names).map(hash));
        let owner = Some((definition, self.units.len()));
        self.units.push(unit);
        if definition.keyword() == "def" {
            self.note_dead(dead_statements(&definition.body, false));
        }
        self.add_block(&definition.body, Context { owner, ..context });
        if context.owner.is_none() {
            self.units.push(Unit::default());
        }
    }

    fn add_head(&mut self, statement: &Statement, Context { owner, is_dead }: Context) {
        let position = owner.map_or(self.units.len() - 1, |(_, position)| position);
        let unit = &mut self.units[position];
        if !is_dead {
            unit.mentions.extend(statement.head.iter().flat_map(Token::names).map(hash));
        }
        for (token, symbol) in symbols(&compared_tokens(statement), &self.bound) {
            unit.tokens.push(UnitToken { symbol, bytes: token.span(), is_dead });
        }
    }
}

/// The unit that a function or a class starts, with no tokens yet.
fn empty_unit(definition: &Statement, name: &str, owner: Option<&Statement>) -> Unit {
    let class = owner.filter(|owner| owner.keyword() == "class");
    let has_bases = |class: &Statement| class.head.iter().any(|token| token.text == "(");
    // Python, or a base class, may call such a method. So it is used if its class is.
    let is_called_unnamed = |class: &&Statement| name.starts_with("__") || has_bases(class);
    let used_by = class.filter(is_called_unnamed).and_then(Statement::defined_name).unwrap_or(name);
    let is_test = name.to_lowercase().starts_with("test")
        || definition.head.iter().any(|token| token.text == "TestCase");
    Unit {
        name: if is_test { None } else { Some(hash(used_by)) },
        is_public: !used_by.starts_with('_'),
        ..Unit::default()
    }
}

/// Leaves out docstrings, annotations and whatever else can come and go without effect.
fn compared_tokens<'s>(statement: &Statement<'s>) -> Vec<Token<'s>> {
    let mut tokens = statement.head.clone();
    let is_docstring = tokens.iter().all(|token| token.kind == Kind::String);
    let is_wrapper =
        statement.is_compound && WRAPPERS.contains(&joined(&without_grouping(&tokens)).as_str());
    if is_docstring || is_wrapper || IGNORED.contains(&statement.keyword()) {
        return Vec::new();
    }
    if let Some(assignment) = statement.as_assignment() {
        tokens.drain(assignment.annotation);
    }
    tokens
}

fn bound_names<'s>(file: &[Statement<'s>]) -> BoundNames<'s> {
    let mut bound = BoundNames::default();
    for statement in file.iter().flat_map(Statement::with_descendants) {
        if statement.keyword() == "import" {
            bound.modules.extend(statement.head.iter().flat_map(Token::names));
        }
        bound.defined.extend(statement.defined_name());
    }
    bound
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The numbers, from 1, of the lines that have a token of this kind.
    fn lines_with(source: &str, is_dead: bool) -> Vec<usize> {
        let all = units(source).into_iter().flat_map(|unit| unit.tokens);
        let starts = all.filter(|token| token.is_dead == is_dead).map(|token| token.bytes.start);
        let mut lines: Vec<_> = starts.map(|at| 1 + source[..at].matches('\n').count()).collect();
        lines.sort();
        lines.dedup();
        lines
    }

    #[test]
    fn each_line_is_live_or_dead_or_not_compared_as_its_comment_says() {
        let source = r#"import math
LIMIT = 5  # live
junk = 7  # dead
answer = math.sqrt(2) * rows  # live
@cache
def f(items: list, n=1) -> int:
    """Prose."""
    global total
    total = 1  # live
    shown = 2  # live
    a = 3  # dead
    b = a + 1  # dead
    items.append(n)  # live
    alias = items  # live
    alias[0] = 1  # live
    own = {}  # dead
    own[n] = 1  # dead
    n += 0  # dead
    if n > 1 and False:  # dead
        print(n)  # dead
    else:  # live
        print(f"{shown:>{LIMIT}}")  # live
    while line := input():  # live
        yield line  # live
    print(n, file=sys.stderr)  # dead
    return n  # live
    print(n)  # dead
"#;
        let ending_in = |comment| -> Vec<usize> {
            (1..)
                .zip(source.lines())
                .filter(|(_, line)| line.ends_with(comment))
                .map(|(number, _)| number)
                .collect()
        };
        assert_eq!(lines_with(source, false), ending_in("# live"));
        assert_eq!(lines_with(source, true), ending_in("# dead"));
    }

    #[test]
    fn a_lost_bracket_or_quote_hides_no_later_line() {
        let source = "def f(n):\n  '''Prose.''\n  print(g(n)\n  n\ndef g(n):\n  '''It's prose.'''\n  return n\n";
        assert_eq!([lines_with(source, false), lines_with(source, true)], [vec![3, 7], vec![4]]);
    }

    proptest::proptest! {
        #[test]
        fn any_text_has_units(text in r#"(def |class |if |for |else|x|é|0|'''|[ \n:;=+.,()\[\]'\\]){0,40}"#) {
            for token in units(&text).iter().flat_map(|unit| &unit.tokens) {
                assert!(text.get(token.bytes.clone()).is_some());
            }
        }
    }
}
