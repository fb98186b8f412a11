//! What is left of a token once everything that is easy to change has been taken away.

use std::collections::HashSet;
use std::sync::LazyLock;

use crate::course::similar::language::{Symbol, hash};
use crate::languages::rust::source::{SyntaxKind, Token};

/// A formatter adds and removes most of these, and the rest can come and go without effect.
const PASSED_OVER: [&str; 7] = ["{", "}", ";", ",", ":", "mut", "pub"];

const STANDARD_TYPES: &str = "bool char str f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 \
    usize Arc BTreeMap BTreeSet BinaryHeap Box BufReader Err File HashMap HashSet MAX MIN Mutex \
    None Ok Option Ordering Rc RefCell Result Some String Vec VecDeque";
const STANDARD_CALLS: &str = "abs all and_then any as_bytes as_mut as_ref as_str assert assert_eq \
    assert_ne borrow borrow_mut bytes chain char_indices chars checked_add checked_mul chunks \
    clear clone cloned cmp collect contains contains_key copied count dedup default drain \
    ends_with entry enumerate eprintln expect extend filter filter_map find first flat_map flatten \
    fold for_each format from get get_mut insert into into_iter is_empty is_none is_some iter \
    iter_mut join keys last len lines lock map map_err map_or matches max max_by max_by_key min \
    min_by min_by_key new next nth ok ok_or open or_default or_insert panic parse partial_cmp peek \
    pop pop_front position pow print println product push push_back push_str reduce remove replace \
    retain rev reverse round skip sort sort_by sort_by_key split split_once split_whitespace sqrt \
    starts_with sum swap take take_while to_lowercase to_owned to_string to_uppercase to_vec trim \
    unsigned_abs unwrap unwrap_or unwrap_or_else values vec windows write writeln zip";

static TYPES: LazyLock<HashSet<&str>> = LazyLock::new(|| STANDARD_TYPES.split(' ').collect());
static CALLS: LazyLock<HashSet<&str>> = LazyLock::new(|| STANDARD_CALLS.split(' ').collect());

/// The symbol for the token at a position, or `None` if that token is passed over.
pub fn symbol_at(tokens: &[Token], at: usize) -> Option<Symbol> {
    let token = &tokens[at];
    let text = |offset| {
        let neighbour = at.checked_add_signed(offset).and_then(|at| tokens.get(at));
        neighbour.map_or("", |token| token.text)
    };
    let is_capitalized = |text: &str| text.starts_with(char::is_uppercase);
    // Moving a function to another module changes the path by which it is called.
    let is_module = token.name().is_some_and(|name| !is_capitalized(name))
        && [text(1), text(2)] == [":", ":"]
        && text(3) != "<";
    if token.is_comment() || is_module || PASSED_OVER.contains(&token.text) {
        return None;
    }
    let is_member = text(-1) == "." && text(-2) != ".";
    let is_associated = [text(-2), text(-1)] == [":", ":"] && is_capitalized(text(-3));
    let is_method = (is_member || is_associated) && ["(", ":"].contains(&text(1));
    let is_macro = text(1) == "!" && ["(", "[", "{"].contains(&text(2));
    let is_standard =
        TYPES.contains(token.text) || (is_method || is_macro) && CALLS.contains(token.text);
    Some(match token.kind {
        SyntaxKind::IDENT if is_standard => Symbol::Fixed(hash(token.text)),
        SyntaxKind::IDENT if is_member => Symbol::Fixed(hash("a member")),
        SyntaxKind::IDENT => Symbol::Name(hash(token.name())),
        SyntaxKind::STRING => Symbol::Fixed(hash("a string")),
        SyntaxKind::LIFETIME_IDENT => Symbol::Fixed(hash("a lifetime")),
        _ => Symbol::Fixed(hash(token.text)),
    })
}

/// The names that a token may refer to: itself, or those in a format string such as `"{n:width$}"`.
pub fn names_in<'a>(token: &Token<'a>) -> Vec<&'a str> {
    match token.kind {
        SyntaxKind::IDENT => token.name().into_iter().collect(),
        SyntaxKind::STRING => {
            let fields = token.text.split('{').skip(1).filter_map(|rest| rest.split_once('}'));
            let is_separator = |c: char| !c.is_alphanumeric() && c != '_';
            fields.flat_map(|(field, _)| field.split(is_separator)).collect()
        }
        _ => Vec::new(),
    }
}
