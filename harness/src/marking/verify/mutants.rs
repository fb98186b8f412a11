//! Small changes to the reference: one comparison, bound, operator or constant at a time.

use std::ops::Range;

use syn::spanned::Spanned;
use syn::visit::{self, Visit};

use crate::common::text::rust;
use crate::marking::check::reached_from;
use crate::rust::submission::{Crate, Submission};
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

pub struct Mutant {
    pub file: String,
    pub bytes: Range<usize>,
    pub text: String,
    /// Whether a function that has random inputs leads to it.
    pub is_searched: bool,
}

struct Finder<'a> {
    source: &'a str,
    krate: Vec<(Range<usize>, String)>,
}

/// Those of the assigned functions and all that they use. What is inside a macro's call is left
/// alone.
pub fn mutants(spec: &Spec, krate: &Crate) -> Vec<Mutant> {
    let searched = reached_from(spec.functions.iter().filter(|own| own.random.is_some()), krate);
    let each = reached_from(spec.callables(), krate).into_iter().flat_map(|(file, range)| {
        let is_searched = searched.contains(&(file, range.clone()));
        let mut finder =
            Finder { source: &krate.outline.source(file)[range.clone()], krate: Vec::new() };
        if let Ok(function) = rust::parse_body::<syn::ItemFn>(finder.source) {
            finder.visit_block(&function.block);
        }
        finder.krate.sort_by_key(|(bytes, _)| bytes.start);
        let place = move |(bytes, text): (Range<usize>, _)| Mutant {
            file: file.to_owned(),
            bytes: range.start + bytes.start..range.start + bytes.end,
            text,
            is_searched,
        };
        finder.krate.into_iter().map(place)
    });
    each.collect()
}

impl Mutant {
    pub fn applied_to(&self, reference: &Submission) -> Submission {
        let mut mutated = reference.for_compiler();
        mutated
            .sources
            .entry(self.file.clone())
            .or_default()
            .replace_range(self.bytes.clone(), &self.text);
        mutated
    }
}

impl Finder<'_> {
    fn swap(&mut self, token: &impl Spanned) {
        let bytes = token.span().byte_range();
        let others = SWAPS
            .iter()
            .filter(|(known, _)| Some(*known) == self.source.get(bytes.clone()))
            .flat_map(|(_, others)| *others);
        self.krate.extend(others.map(|other| (bytes.clone(), (*other).to_owned())));
    }
}

impl<'ast> Visit<'ast> for Finder<'_> {
    fn visit_expr(&mut self, expression: &'ast syn::Expr) {
        match expression {
            syn::Expr::Binary(binary) => self.swap(&binary.op),
            syn::Expr::Unary(unary) if matches!(unary.op, syn::UnOp::Not(_)) => {
                self.swap(&unary.op);
            }
            syn::Expr::Range(range) if range.end.is_some() => self.swap(&range.limits),
            syn::Expr::MethodCall(call) => self.swap(&call.method),
            syn::Expr::Lit(syn::ExprLit { lit, .. }) => {
                let others = match lit {
                    syn::Lit::Int(int) => Vec::from_iter(
                        int.base10_parse::<u64>()
                            .into_iter()
                            .flat_map(|n| [n.checked_add(1), n.checked_sub(1)])
                            .flatten()
                            .map(|n| format!("{n}{}", int.suffix())),
                    ),
                    syn::Lit::Float(float) => Vec::from_iter(
                        float
                            .base10_parse::<f64>()
                            .map(|x| format!("{:?}{}", x + 1.0, float.suffix())),
                    ),
                    _ => Vec::new(),
                };
                self.krate.extend(others.into_iter().map(|other| (lit.span().byte_range(), other)));
                self.swap(lit);
            }
            _ => {}
        }
        visit::visit_expr(self, expression);
    }
}
