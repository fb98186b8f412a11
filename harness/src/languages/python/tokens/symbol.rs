//! What is left of a token once everything that is easy to change has been taken away.

use std::collections::HashSet;
use std::sync::LazyLock;

use crate::course::similar::language::{Symbol, hash};
use crate::languages::python::source::{Kind, Token};

/// A formatter adds and removes these.
const PASSED_OVER: [&str; 2] = [",", ":"];

/// Functions and methods of the standard library, and then of numpy and pandas.
const STANDARD_CALLS: &str = "Counter IndexError KeyError TypeError ValueError abs add all any \
    append bool ceil chr clear copy count defaultdict deque dict discard divmod endswith enumerate \
    extend filter find float floor format get index input insert int isalpha isdigit isinstance \
    items iter join keys len list lower map max min next open ord pop popleft print range read \
    readline readlines remove replace reverse reversed round rstrip set setdefault sort sorted \
    split splitlines sqrt startswith str strip sum super tuple update upper values write zip \
    DataFrame agg apply arange array astype concat drop dropna fillna groupby head idxmax idxmin \
    isin mean median merge nunique read_csv reshape sort_values std to_dict unique value_counts \
    where zeros";

static CALLS: LazyLock<HashSet<&str>> = LazyLock::new(|| STANDARD_CALLS.split(' ').collect());

/// The names that a file binds.
#[derive(Default)]
pub struct BoundNames<'s> {
    /// By `import`.
    pub modules: HashSet<&'s str>,
    /// By `def` or `class`. The student chose such a name, even if a library has it too.
    pub defined: HashSet<&'s str>,
}

/// The tokens of a statement that are compared, each with its symbol.
pub fn symbols<'s>(tokens: &[Token<'s>], bound: &BoundNames) -> Vec<(Token<'s>, Symbol)> {
    let tokens = without_modules(&without_grouping(tokens), &bound.modules);
    let mut symbols = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        let before = tokens[..at].last();
        let is_rest_of_string =
            token.kind == Kind::String && before.is_some_and(|before| before.kind == Kind::String);
        if is_rest_of_string || PASSED_OVER.contains(&token.text) {
            continue;
        }
        let is_called = tokens.get(at + 1).is_some_and(|next| next.text == "(");
        let is_member = before.is_some_and(|before| before.text == ".");
        let is_standard = CALLS.contains(token.text) && !bound.defined.contains(token.text);
        let symbol = match token.kind {
            Kind::Name if is_called && is_standard => Symbol::Fixed(hash(token.text)),
            Kind::Name if is_member => Symbol::Fixed(hash("a member")),
            Kind::Name => Symbol::Name(hash(token.text)),
            Kind::String => Symbol::Fixed(hash("a string")),
            _ => Symbol::Fixed(hash(token.text)),
        };
        symbols.push((*token, symbol));
    }
    symbols
}

/// Keeps only the parentheses of calls, since others can be put around any expression.
pub fn without_grouping<'s>(tokens: &[Token<'s>]) -> Vec<Token<'s>> {
    let mut open_are_calls = Vec::new();
    let mut kept = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        let is_kept = match token.text {
            "(" => {
                let is_callee =
                    |before: &Token| before.kind == Kind::Name || [")", "]"].contains(&before.text);
                *open_are_calls.push_mut(tokens[..at].last().is_some_and(is_callee))
            }
            ")" => open_are_calls.pop().unwrap_or(true),
            _ => true,
        };
        if is_kept {
            kept.push(*token);
        }
    }
    kept
}

/// Makes `math.sqrt` into `sqrt`, since that depends only on how it was imported.
fn without_modules<'s>(mut tokens: &[Token<'s>], modules: &HashSet<&str>) -> Vec<Token<'s>> {
    let mut kept: Vec<Token> = Vec::new();
    while let [token, rest @ ..] = tokens {
        let is_member = kept.last().is_some_and(|before| before.text == ".");
        tokens = match rest {
            [Token { text: ".", .. }, after @ ..] if !is_member && modules.contains(token.text) => {
                after
            }
            _ => {
                kept.push(*token);
                rest
            }
        };
    }
    kept
}
