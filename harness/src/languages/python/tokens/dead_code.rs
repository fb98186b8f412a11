//! Finds the statements that never run, or whose results nothing reads.

use std::collections::HashSet;
use std::ops::Range;

use super::statements::{Assignment, Statement, joined};
use super::symbol::without_grouping;
use crate::course::similar::liveness::{Candidate, dead_among};
use crate::languages::python::source::{Kind, Token};

/// Methods that change their receiver and nothing else.
const MUTATORS: [&str; 9] =
    ["add", "append", "clear", "extend", "insert", "pop", "reverse", "sort", "update"];
/// Functions that make a new collection.
const CONSTRUCTORS: [&str; 3] = ["dict", "list", "set"];
/// Functions that do nothing but give a value.
const PURE: [&str; 9] = ["abs", "bool", "id", "int", "len", "range", "repr", "str", "type"];
const LATER_CLAUSES: [&str; 4] = ["elif", "else", "except", "finally"];

/// What is known of the variables of a function, or of a file's top level.
#[derive(Default)]
struct Scope<'s> {
    /// There, a variable that nothing reads may be an answer, or be for another file.
    is_top_level: bool,
    /// Those that `global` or `nonlocal` declares.
    shared: HashSet<&'s str>,
    /// Those that are assigned a constant or a new collection, so that a change to one is seen only
    /// through its own name.
    unaliased: HashSet<&'s str>,
}

/// The bytes of each dead statement in a function's body, or at a file's top level. The functions
/// and classes that are defined there are not searched.
pub fn dead_statements(block: &[Statement], is_top_level: bool) -> Vec<Range<usize>> {
    let all: Vec<_> = block.iter().flat_map(Statement::with_descendants).collect();
    let mut scope = Scope { is_top_level, ..Scope::default() };
    let mut names = Vec::new();
    for statement in all {
        scope.learn_from(statement);
        for token in &statement.head {
            names.extend(token.names().into_iter().map(|name| (token.start, name)));
        }
    }
    let mut candidates = Vec::new();
    scope.add_candidates(block, &mut candidates);
    dead_among(candidates, &names)
}

/// Each statement of a block, with all its clauses.
fn whole_statements<'b, 's>(
    block: &'b [Statement<'s>],
) -> impl Iterator<Item = &'b [Statement<'s>]> {
    block.chunk_by(|_, next| LATER_CLAUSES.contains(&next.keyword()))
}

impl<'s> Scope<'s> {
    fn learn_from(&mut self, statement: &Statement<'s>) {
        if ["global", "nonlocal"].contains(&statement.keyword()) {
            self.shared.extend(statement.head.iter().flat_map(Token::names));
        }
        if let Some(Assignment { target: [name], operator, value, .. }) = statement.as_assignment()
            && operator == "="
            && (value[0].kind != Kind::Name || CONSTRUCTORS.contains(&value[0].text))
        {
            self.unaliased.insert(name.text);
        }
    }

    fn add_candidates(&self, block: &[Statement], candidates: &mut Vec<Candidate>) {
        let mut is_reached = true;
        for clauses in whole_statements(block) {
            let (first, last) = (&clauses[0], &clauses[clauses.len() - 1]);
            if first.defined_name().is_some() {
                continue;
            }
            let writes = if is_reached { self.written_by(clauses) } else { Some(Vec::new()) };
            if let Some(writes) = writes {
                candidates.push(Candidate { bytes: first.bytes().start..last.bytes().end, writes });
            }
            for clause in clauses {
                if is_never_entered(clause) {
                    candidates.push(Candidate { bytes: clause.bytes(), writes: Vec::new() });
                } else {
                    self.add_candidates(&clause.body, candidates);
                }
            }
            is_reached &= !["return", "raise", "break", "continue"].contains(&first.keyword());
        }
    }

    /// The variables that a statement sets, or `None` if it may do anything else.
    fn written_by(&self, clauses: &[Statement]) -> Option<Vec<String>> {
        let mut writes = Vec::new();
        for clause in clauses.iter().filter(|clause| !is_never_entered(clause)) {
            if !clause.is_compound {
                writes.extend(self.written_by_simple(clause)?);
            } else if ["with", "def", "class"].contains(&clause.keyword()) {
                return None;
            } else if !is_loop_that_ends_at_once(clause) {
                for inner in whole_statements(&clause.body) {
                    writes.extend(self.written_by(inner)?);
                }
            }
        }
        Some(writes)
    }

    fn written_by_simple(&self, statement: &Statement) -> Option<Vec<String>> {
        let head = &statement.head[..];
        if head.iter().any(|token| ["yield", "await"].contains(&token.text)) {
            return None;
        }
        let writes = match (statement.as_assignment(), head) {
            (Some(assignment), _) => self.written_by_assignment(&assignment)?,
            (_, [Token { text: "pass" | "del", .. }, ..]) => Vec::new(),
            (_, [Token { text: "assert", .. }, rest @ ..]) if has_no_names(rest) => Vec::new(),
            (_, [Token { kind: Kind::Keyword, text, .. }, ..]) if *text != "None" => return None,
            _ if is_for_debugging(head) || !has_effect(head) => Vec::new(),
            (_, [name, Token { text: ".", .. }, method, ..]) if MUTATORS.contains(&method.text) => {
                vec![*self.unaliased.get(name.text)?]
            }
            _ => return None,
        };
        let is_from_other_variables = || {
            head.iter()
                .flat_map(Token::names)
                .any(|name| !is_plain(name) && !writes.contains(&name))
        };
        let may_be_wanted = self.is_top_level && !writes.is_empty() && is_from_other_variables();
        if may_be_wanted || writes.iter().any(|name| self.shared.contains(name)) {
            return None;
        }
        Some(writes.into_iter().map(str::to_owned).collect())
    }

    fn written_by_assignment<'a>(&self, assignment: &Assignment<'_, 'a>) -> Option<Vec<&'a str>> {
        let Assignment { target, operator, value, .. } = assignment;
        let changes_nothing = match operator.as_str() {
            "=" => joined(target) == joined(&without_grouping(value)),
            "+=" | "-=" => joined(value) == "0",
            "*=" | "//=" => joined(value) == "1",
            _ => false,
        };
        let is_of_names = |token: &Token| token.kind == Kind::Name || ",()".contains(token.text);
        if changes_nothing {
            Some(Vec::new())
        } else if operator == "=" && target.iter().all(is_of_names) {
            Some(target.iter().flat_map(Token::names).collect())
        } else {
            // It changes a value in place, or an item of one. `a[0], b[0] = ...` changes two.
            let name = target.first()?.text;
            let is_one_place = target.iter().all(|token| token.text != ",");
            (is_one_place && self.unaliased.contains(name)).then(|| vec![name])
        }
    }
}

fn is_plain(name: &str) -> bool {
    MUTATORS.contains(&name) || CONSTRUCTORS.contains(&name) || PURE.contains(&name)
}

fn has_no_names(tokens: &[Token]) -> bool {
    tokens.iter().all(|token| token.kind != Kind::Name)
}

/// Whether an expression calls something that may do more than give a value.
fn has_effect(tokens: &[Token]) -> bool {
    without_grouping(tokens)
        .windows(2)
        .any(|pair| pair[1].text == "(" && !PURE.contains(&pair[0].text))
}

fn is_for_debugging(head: &[Token]) -> bool {
    let text = joined(head);
    let is_logged = ["logging.", "logger."].iter().any(|start| text.starts_with(start));
    is_logged || (text.starts_with("print(") && text.contains("file=sys.stderr"))
}

fn is_loop_that_ends_at_once(clause: &Statement) -> bool {
    ["while", "for"].contains(&clause.keyword())
        && clause.body.first().is_some_and(|first| first.keyword() == "break")
}

/// Whether a clause's condition is plainly false, or what it loops over is plainly empty.
fn is_never_entered(clause: &Statement) -> bool {
    if !clause.is_compound {
        return false;
    }
    let guard = clause.head[1..].split_last().map_or(&[][..], |(_colon, guard)| guard);
    match clause.keyword() {
        "if" | "elif" | "while" => {
            let guard = without_grouping(guard);
            let mut alternatives = guard.split(|token| token.text == "or");
            alternatives.all(|all| all.split(|token| token.text == "and").any(is_false))
        }
        "for" => {
            let items = guard.rsplit(|token| token.text == "in").next().unwrap_or_default();
            ["range(0)", "[]", "()", "\"\"", "''"].contains(&joined(items).as_str())
        }
        _ => false,
    }
}

fn is_false(condition: &[Token]) -> bool {
    let [left, operator @ .., right] = condition else {
        return ["False", "None", "0"].contains(&joined(condition).as_str());
    };
    let (Ok(left), Ok(right)) = (left.text.parse::<f64>(), right.text.parse::<f64>()) else {
        return [left.text, right.text] == ["not", "True"] && operator.is_empty();
    };
    match joined(operator).as_str() {
        "==" => left != right,
        "!=" => left == right,
        "<" => left >= right,
        ">" => left <= right,
        "<=" => left > right,
        ">=" => left < right,
        _ => false,
    }
}
