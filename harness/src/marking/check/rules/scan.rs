//! Lists what one function does that a rule could be about. It knows nothing of other functions.

use std::collections::HashSet;

use proc_macro2::TokenStream;
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::visit::{self, Visit};

use crate::common::text::rust::unraw;

/// What these are given is only a message for a failure.
const FAILING: [&str; 5] = ["panic", "unreachable", "todo", "unimplemented", "expect"];

pub struct Event {
    pub what: EventKind,
    /// From the function's first, which is 0.
    pub line: usize,
    pub is_in_loop: bool,
    pub is_in_message: bool,
}

#[derive(PartialEq)]
pub enum EventKind {
    Loop,
    Branch,
    Unsafe,
    /// A name that is used as a value, which may be a function.
    Value(Vec<String>),
    /// Any other path, such as a type.
    Path(Vec<String>),
    /// A type in its signature, which no rule holds against it.
    Given(Vec<String>),
    Method {
        name: String,
        receiver: Receiver,
    },
    Macro(String),
}

#[derive(PartialEq)]
pub enum Receiver {
    Own,
    /// A variable, or what a function returns.
    Plain,
    Other,
}

#[derive(Default)]
pub struct Scan {
    pub events: Vec<Event>,
    /// The functions that are defined inside it.
    pub inner: Vec<(String, Scan)>,
    /// The `use` items inside it, each with its line.
    pub uses: Vec<(usize, syn::UseTree)>,
    /// The variables in scope, which hide functions of the same name.
    scopes: Vec<HashSet<String>>,
    loops: usize,
    messages: usize,
}

impl Scan {
    /// The types in its signature are the assignment's choice, and are left out.
    pub fn of(signature: &syn::Signature, body: &syn::Block) -> Scan {
        let mut scan = Scan { scopes: vec![HashSet::new()], ..Scan::default() };
        for input in &signature.inputs {
            if let syn::FnArg::Typed(typed) = input {
                scan.visit_pat(&typed.pat);
                let mut types = Scan::default();
                types.visit_type(&typed.ty);
                for event in types.events {
                    if let EventKind::Path(path) = event.what {
                        scan.add(EventKind::Given(path), typed);
                    }
                }
            }
        }
        if matches!(signature.safety, syn::Safety::Unsafe(_)) {
            scan.add(EventKind::Unsafe, signature);
        }
        scan.visit_block(body);
        scan
    }

    pub fn of_macro_body(tokens: TokenStream) -> Scan {
        let mut scan = Scan::default();
        scan.look_into(tokens);
        scan
    }

    fn add(&mut self, what: EventKind, at: &impl Spanned) {
        let line = at.span().start().line.saturating_sub(1);
        self.events.push(Event {
            what,
            line,
            is_in_loop: self.loops > 0,
            is_in_message: self.messages > 0,
        });
    }

    fn scoped(&mut self, visit: impl FnOnce(&mut Scan)) {
        self.scopes.push(HashSet::new());
        visit(self);
        self.scopes.pop();
    }

    fn looping(&mut self, keyword: &impl Spanned, visit: impl FnOnce(&mut Scan)) {
        self.add(EventKind::Loop, keyword);
        self.loops += 1;
        self.scoped(visit);
        self.loops -= 1;
    }

    fn in_arguments_of(&mut self, name: &str, visit: impl FnOnce(&mut Scan)) {
        let is_message = usize::from(FAILING.contains(&name));
        self.messages += is_message;
        visit(self);
        self.messages -= is_message;
    }

    /// A macro's arguments, if they read as statements, or else as far as they read as expressions.
    fn look_into(&mut self, tokens: TokenStream) {
        if let Ok(statements) = syn::Block::parse_within.parse2(tokens.clone()) {
            return self
                .scoped(|scan| statements.iter().for_each(|statement| scan.visit_stmt(statement)));
        }
        let expressions = |input: ParseStream| -> syn::Result<()> {
            loop {
                self.visit_expr(&input.parse()?);
                input.parse::<syn::Token![,]>()?;
            }
        };
        // It always ends in an error, at the first thing that is no expression.
        let _ = expressions.parse2(tokens);
    }
}

pub fn names(path: &syn::Path) -> Vec<String> {
    path.segments.iter().map(|segment| unraw(&segment.ident.to_string()).to_owned()).collect()
}

impl<'ast> Visit<'ast> for Scan {
    fn visit_expr(&mut self, expression: &'ast syn::Expr) {
        match expression {
            syn::Expr::ForLoop(each) => {
                self.visit_expr(&each.expr);
                self.looping(&each.for_token, |scan| {
                    scan.visit_pat(&each.pat);
                    scan.visit_block(&each.body);
                });
            }
            syn::Expr::While(each) => {
                self.looping(&each.while_token, |scan| visit::visit_expr_while(scan, each));
            }
            syn::Expr::Loop(each) => {
                self.looping(&each.loop_token, |scan| scan.visit_block(&each.body));
            }
            syn::Expr::If(choice) => {
                self.add(EventKind::Branch, &choice.if_token);
                self.scoped(|scan| visit::visit_expr_if(scan, choice));
            }
            syn::Expr::Match(choice) => {
                self.visit_expr(&choice.expr);
                choice
                    .arms
                    .iter()
                    .skip(1)
                    .for_each(|arm| self.add(EventKind::Branch, &arm.fat_arrow_token));
                choice.arms.iter().for_each(|arm| self.scoped(|scan| scan.visit_arm(arm)));
            }
            syn::Expr::Let(test) => {
                self.visit_expr(&test.expr);
                self.visit_pat(&test.pat);
            }
            syn::Expr::Closure(closure) => {
                self.scoped(|scan| visit::visit_expr_closure(scan, closure));
            }
            syn::Expr::Unsafe(block) => {
                self.add(EventKind::Unsafe, &block.unsafe_token);
                self.visit_block(&block.block);
            }
            syn::Expr::MethodCall(call) => {
                self.visit_expr(&call.receiver);
                let receiver = match &*call.receiver {
                    syn::Expr::Path(receiver) if receiver.path.is_ident("self") => Receiver::Own,
                    syn::Expr::Path(_) | syn::Expr::Call(_) => Receiver::Plain,
                    _ => Receiver::Other,
                };
                let name = unraw(&call.method.to_string()).to_owned();
                call.turbofish
                    .iter()
                    .for_each(|types| self.visit_angle_bracketed_generic_arguments(types));
                self.in_arguments_of(&name, |scan| {
                    call.args.iter().for_each(|argument| scan.visit_expr(argument));
                });
                self.add(EventKind::Method { name, receiver }, &call.method);
            }
            syn::Expr::Path(value) => {
                let path = names(&value.path);
                let is_variable = |name| self.scopes.iter().any(|scope| scope.contains(name));
                if !matches!(&path[..], [name] if is_variable(name)) {
                    // `<Vec<u8>>::new` and `<T as Trait>::new` name no function of the crate's own.
                    self.add(
                        if value.qself.is_none() {
                            EventKind::Value(path)
                        } else {
                            EventKind::Path(path)
                        },
                        &value.path,
                    );
                }
                value.qself.iter().for_each(|qualifier| self.visit_qself(qualifier));
                visit::visit_path(self, &value.path);
            }
            _ => visit::visit_expr(self, expression),
        }
    }

    fn visit_stmt(&mut self, statement: &'ast syn::Stmt) {
        if !statement.span().source_text().is_some_and(|text| text.starts_with("#[cfg(test)]")) {
            visit::visit_stmt(self, statement);
        }
    }

    fn visit_block(&mut self, block: &'ast syn::Block) {
        self.scoped(|scan| visit::visit_block(scan, block));
    }

    /// The value comes before the name that it is given.
    fn visit_local(&mut self, local: &'ast syn::Local) {
        local.init.iter().for_each(|value| self.visit_local_init(value));
        self.visit_pat(&local.pat);
    }

    fn visit_pat_ident(&mut self, pattern: &'ast syn::PatIdent) {
        if let Some(scope) = self.scopes.last_mut() {
            scope.insert(unraw(&pattern.ident.to_string()).to_owned());
        }
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_path(&mut self, path: &'ast syn::Path) {
        self.add(EventKind::Path(names(path)), path);
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        let name = names(&call.path).pop().unwrap_or_default();
        self.in_arguments_of(&name, |scan| scan.look_into(call.tokens.clone()));
        self.add(EventKind::Macro(name), &call.path);
    }

    fn visit_item(&mut self, item: &'ast syn::Item) {
        match item {
            syn::Item::Fn(function) => self.inner.push((
                unraw(&function.sig.ident.to_string()).to_owned(),
                Scan::of(&function.sig, &function.block),
            )),
            syn::Item::Use(import) => self
                .uses
                .push((import.use_token.span.start().line.saturating_sub(1), import.tree.clone())),
            syn::Item::Const(_) | syn::Item::Static(_) | syn::Item::Type(_) => {
                visit::visit_item(self, item);
            }
            _ => {}
        }
    }

    fn visit_attribute(&mut self, _: &'ast syn::Attribute) {}
}
