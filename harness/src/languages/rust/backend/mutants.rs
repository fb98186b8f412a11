//! Small changes to the reference: one comparison, bound, operator or constant at a time.

use std::collections::HashSet;
use std::ops::Range;

use ra_ap_syntax::AstToken;
use ra_ap_syntax::ast::RangeItem;

use crate::languages::rust::check::reached_from;
use crate::languages::rust::crates::{Crate, Found, Outline};
use crate::languages::rust::source::{AstNode, Item, Kind, SyntaxKind, ast, token_bytes};
use crate::marking::language::{Change, Mutant};
use crate::spec::Spec;

#[rustfmt::skip]
const SWAPS: [(&str, &[&str]); 27] = [
    ("<", &["<=", ">"]), ("<=", &["<"]), (">", &[">=", "<"]), (">=", &[">"]),
    ("==", &["!="]), ("!=", &["=="]), ("&&", &["||"]), ("||", &["&&"]),
    ("+", &["-"]), ("-", &["+"]), ("*", &["+"]), ("/", &["*"]), ("%", &["/"]),
    ("+=", &["-=", "="]), ("-=", &["+="]), ("*=", &["+="]), ("/=", &["%="]),
    ("..", &["..="]), ("..=", &[".."]), ("true", &["false"]), ("false", &["true"]), ("!", &[""]),
    ("min", &["max"]), ("max", &["min"]), ("all", &["any"]),
    ("max_by_key", &["min_by_key"]), ("min_by_key", &["max_by_key"]),
];

/// Mutates the assigned functions and all that they use. What is inside a macro's call is left
/// alone. `krate` is the reference.
pub fn mutants(spec: &Spec, krate: &Crate) -> Vec<Mutant> {
    let with_random = spec.callables_with_random_inputs();
    let searched = reached_from(with_random.map(|callable| callable.export), krate);
    let mut functions = reached_from(spec.callables().map(|callable| callable.export), krate);
    if spec.exercises.iter().any(|exercise| !exercise.is_in_library()) {
        functions.extend(whole_solution(spec, krate));
    }
    // Students cannot change a given file, so no case needs to catch a change to it.
    let given = &krate.outline.submission.given;
    let mut seen = HashSet::new();
    functions
        .retain(|(file, item)| seen.insert((*file, item.range.start)) && !given.contains(*file));
    let mut mutants = Vec::new();
    for (file, item) in functions {
        let gets_random_inputs = searched.iter().any(|(_, other)| std::ptr::eq(*other, item));
        let original = krate.outline.source(file);
        for (bytes, new) in changes_in(item, original) {
            let line = krate.outline.submission.line(file, bytes.start);
            let source = [&original[..bytes.start], &new, &original[bytes.end..]].concat();
            let change = Change {
                place: format!("{file}:{line}"),
                line: original.lines().nth(line - 1).unwrap_or_default().to_owned(),
                old: original[bytes].to_owned(),
                new,
            };
            mutants.push(Mutant { file: file.to_owned(), source, change, gets_random_inputs });
        }
    }
    mutants
}

/// A suite or a program may reach any function, so this gives all of them but the reference's
/// tests, bugs, checkers and generators.
fn whole_solution<'a>(spec: &Spec, krate: &Crate<'a>) -> Vec<(&'a str, &'a Item)> {
    let helpers =
        spec.reference_helpers().into_iter().filter_map(|helper| match krate.find(helper.export) {
            Found::Defined(module, item) => Some((module.file, item.range.start)),
            _ => None,
        });
    let helpers: HashSet<_> = helpers.collect();
    let cfg = &krate.outline.cfg;
    let mut functions = Vec::new();
    for target in krate.package.crates() {
        for module in Outline::new(krate.parsed, &target.root, cfg.clone().without_tests()).modules
        {
            let outer = module.items.iter().filter(|item| item.kind != Kind::Module);
            let items = outer.flat_map(|item| item.with_descendants());
            let wanted = items.filter(|item| {
                item.kind == Kind::Function
                    && cfg.enables(&item.attributes)
                    && !helpers.contains(&(module.file, item.range.start))
            });
            functions.extend(wanted.map(|item| (module.file, item)));
        }
    }
    functions
}

/// Each place in a function's body that can be changed, with the text to put there.
fn changes_in(function: &Item, source: &str) -> Vec<(Range<usize>, String)> {
    let Some(ast::Item::Fn(syntax)) = function.syntax(source) else { return Vec::new() };
    let inside = syntax.body().into_iter().flat_map(|body| body.syntax().descendants());
    let mut changes = Vec::new();
    for expression in inside.filter_map(ast::Expr::cast) {
        let token = match expression {
            ast::Expr::BinExpr(binary) => binary.op_token(),
            ast::Expr::PrefixExpr(unary) => unary.op_token().filter(|token| token.text() == "!"),
            ast::Expr::RangeExpr(range) if range.end().is_some() => range.op_token(),
            ast::Expr::MethodCallExpr(call) => call.name_ref().and_then(|name| name.ident_token()),
            ast::Expr::Literal(literal) => Some(literal.token()),
            _ => None,
        };
        let Some(token) = token else { continue };
        let (start, bytes) = (function.range.start, token_bytes(&token));
        let others = match token.kind() {
            SyntaxKind::INT_NUMBER => ast::IntNumber::cast(token).map(|number| neighbours(&number)),
            SyntaxKind::FLOAT_NUMBER => ast::FloatNumber::cast(token).and_then(|number| {
                let value: f64 = number.value_string().parse().ok()?;
                Some(vec![format!("{:?}{}", value + 1.0, number.suffix().unwrap_or_default())])
            }),
            _ => SWAPS
                .iter()
                .find(|(known, _)| *known == token.text())
                .map(|(_, others)| others.iter().map(|other| (*other).to_owned()).collect()),
        };
        for other in others.unwrap_or_default() {
            changes.push((start + bytes.start..start + bytes.end, other));
        }
    }
    changes.sort_by_key(|(bytes, _)| bytes.start);
    changes
}

/// The whole numbers just above and just below this one, with its suffix.
fn neighbours(number: &ast::IntNumber) -> Vec<String> {
    let Ok(value) = number.value() else { return Vec::new() };
    let suffix = number.suffix().unwrap_or_default();
    let values = [value.checked_add(1), value.checked_sub(1)];
    values.into_iter().flatten().map(|value| format!("{value}{suffix}")).collect()
}
