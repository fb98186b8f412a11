//! Lists what one function does that a rule could be about. It knows nothing of other functions.

use std::collections::HashSet;

use ra_ap_syntax::ast::{HasArgList, HasGenericArgs, HasLoopBody};
use ra_ap_syntax::{SyntaxToken, T};

use super::construct::{Construct, ConstructKind, Receiver};
use crate::common::text::unraw;
use crate::languages::rust::source::{
    AstNode, Cfg, Fragment, Import, SyntaxKind, SyntaxNode, ast, bytes_of, imports_of, name_of,
    parameters_of, parse, parse_as, path_names, token_bytes,
};

/// What these macros and methods are given is only a message for a failure.
const FAILING: [&str; 5] = ["panic", "unreachable", "todo", "unimplemented", "expect"];

#[derive(Default)]
pub struct Scan {
    pub constructs: Vec<Construct>,
    /// The functions that are defined inside this one, with their names.
    pub inner: Vec<(String, Scan)>,
    /// What the function imports, each with the byte of its `use`.
    pub imports: Vec<(usize, Import)>,
}

struct Scanner<'a> {
    cfg: &'a Cfg,
    found: Scan,
    /// Where the text that is being walked starts. A macro's arguments are parsed on their own.
    origin: usize,
    /// The variables in scope, which hide functions of the same name.
    scopes: Vec<HashSet<String>>,
    loops: usize,
    messages: usize,
}

impl Scan {
    /// Code that `cfg` turns off is passed over.
    pub fn of_function(function: &ast::Fn, cfg: &Cfg) -> Scan {
        Scanner::new(cfg, 0).function(function)
    }

    /// What a macro's rules expand to, with each `$name` taken for a name.
    pub fn of_macro(source: &str, cfg: &Cfg) -> Option<Scan> {
        let definition: ast::MacroRules =
            parse_as(Fragment::File, &source.replace('$', "_")).ok()?;
        let mut scanner = Scanner::new(cfg, 0);
        // The brackets in a definition hold a pattern and its expansion in turn.
        let trees = definition.token_tree()?.syntax().children().filter_map(ast::TokenTree::cast);
        for expansion in trees.skip(1).step_by(2) {
            scanner.look_into(&expansion);
        }
        Some(scanner.found)
    }
}

impl<'a> Scanner<'a> {
    fn new(cfg: &'a Cfg, origin: usize) -> Scanner<'a> {
        let scopes = vec![HashSet::new()];
        Scanner { cfg, found: Scan::default(), origin, scopes, loops: 0, messages: 0 }
    }

    /// The types in the signature are the assignment's choice, so they are only noted as given.
    fn function(mut self, function: &ast::Fn) -> Scan {
        for parameter in parameters_of(function) {
            self.visit_part(parameter.pat());
            let inside = parameter.ty().into_iter().flat_map(|ty| ty.syntax().descendants());
            for path in inside.filter_map(ast::Path::cast) {
                self.add(ConstructKind::Given(path_names(&path)), bytes_of(&path).start);
            }
        }
        self.add_at_token(ConstructKind::Unsafe, function.unsafe_token());
        self.visit_part(function.body());
        self.found
    }

    fn add(&mut self, kind: ConstructKind, at: usize) {
        let (is_in_loop, is_in_message) = (self.loops > 0, self.messages > 0);
        self.found.constructs.push(Construct {
            kind,
            at: self.origin + at,
            is_in_loop,
            is_in_message,
        });
    }

    fn add_at_token(&mut self, kind: ConstructKind, token: Option<SyntaxToken>) {
        if let Some(token) = token {
            self.add(kind, token_bytes(&token).start);
        }
    }

    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        self.scopes.push(HashSet::new());
        visit(self);
        self.scopes.pop();
    }

    fn looping(&mut self, keyword: Option<SyntaxToken>, visit: impl FnOnce(&mut Self)) {
        self.add_at_token(ConstructKind::Loop, keyword);
        self.loops += 1;
        self.scoped(visit);
        self.loops -= 1;
    }

    fn in_arguments_of(&mut self, name: &str, visit: impl FnOnce(&mut Self)) {
        let is_message = usize::from(FAILING.contains(&name));
        self.messages += is_message;
        visit(self);
        self.messages -= is_message;
    }

    fn is_enabled(&self, node: &SyntaxNode) -> bool {
        let mut attributes = node.children().filter(|child| child.kind() == SyntaxKind::ATTR);
        attributes.all(|attribute| self.cfg.enables_code(&attribute.to_string()))
    }

    fn visit_part(&mut self, part: Option<impl AstNode>) {
        if let Some(part) = part {
            self.visit(part.syntax());
        }
    }

    fn visit_children(&mut self, node: &SyntaxNode) {
        for child in node.children() {
            self.visit(&child);
        }
    }

    fn visit(&mut self, node: &SyntaxNode) {
        if node.kind() == SyntaxKind::ATTR || !self.is_enabled(node) {
            return;
        }
        if let Some(expression) = ast::Expr::cast(node.clone()) {
            self.visit_expression(&expression);
        } else if let Some(item) = ast::Item::cast(node.clone()) {
            self.visit_item(&item);
        } else if let Some(statement) = ast::LetStmt::cast(node.clone()) {
            // The value comes before the name that it is given.
            self.visit_part(statement.initializer());
            self.visit_part(statement.let_else());
            self.visit_part(statement.pat());
            self.visit_part(statement.ty());
        } else if let Some(path) = ast::Path::cast(node.clone()) {
            self.add(ConstructKind::Path(path_names(&path)), bytes_of(&path).start);
            self.visit_types_in(&path);
        } else {
            if let Some(pattern) = ast::IdentPat::cast(node.clone())
                && let Some(scope) = self.scopes.last_mut()
            {
                scope.insert(name_of(&pattern));
            }
            self.visit_children(node);
        }
    }

    fn visit_types_in(&mut self, path: &ast::Path) {
        for segment in path.segments() {
            self.visit_children(segment.syntax());
        }
    }

    fn visit_item(&mut self, item: &ast::Item) {
        match item {
            ast::Item::Fn(function) => {
                let scan = Scanner::new(self.cfg, self.origin).function(function);
                self.found.inner.push((name_of(function), scan));
            }
            ast::Item::Use(import) => {
                let at =
                    self.origin + import.use_token().map_or(0, |token| token_bytes(&token).start);
                self.found.imports.extend(imports_of(import).into_iter().map(|each| (at, each)));
            }
            ast::Item::MacroCall(call) => {
                let name = call.path().and_then(|path| path_names(&path).pop()).unwrap_or_default();
                if let Some(arguments) = call.token_tree() {
                    self.in_arguments_of(&name, |scanner| scanner.look_into(&arguments));
                }
                let at = call.path().map_or(0, |path| bytes_of(&path).start);
                self.add(ConstructKind::Macro(name), at);
            }
            ast::Item::Const(_) | ast::Item::Static(_) | ast::Item::TypeAlias(_) => {
                self.visit_children(item.syntax())
            }
            _ => {}
        }
    }

    fn visit_expression(&mut self, expression: &ast::Expr) {
        let node = expression.syntax();
        let children = |scanner: &mut Self| scanner.visit_children(node);
        match expression {
            ast::Expr::ForExpr(each) => {
                self.visit_part(each.iterable());
                self.looping(each.for_token(), |scanner| {
                    scanner.visit_part(each.pat());
                    scanner.visit_part(each.loop_body());
                });
            }
            ast::Expr::WhileExpr(each) => self.looping(each.while_token(), children),
            ast::Expr::LoopExpr(each) => self.looping(each.loop_token(), children),
            ast::Expr::IfExpr(choice) => {
                self.add_at_token(ConstructKind::Branch, choice.if_token());
                self.scoped(children);
            }
            ast::Expr::MatchExpr(choice) => self.visit_match(choice),
            ast::Expr::LetExpr(test) => {
                self.visit_part(test.expr());
                self.visit_part(test.pat());
            }
            ast::Expr::ClosureExpr(_) => self.scoped(children),
            ast::Expr::BlockExpr(block) => {
                self.add_at_token(ConstructKind::Unsafe, block.unsafe_token());
                self.scoped(children);
            }
            ast::Expr::MethodCallExpr(call) => self.visit_method_call(call),
            ast::Expr::PathExpr(value) if let Some(path) = value.path() => self.visit_value(&path),
            _ => children(self),
        }
    }

    /// Each arm after the first is a branching point.
    fn visit_match(&mut self, choice: &ast::MatchExpr) {
        self.visit_part(choice.expr());
        let arms = choice.match_arm_list().into_iter().flat_map(|list| list.arms());
        let arms: Vec<_> = arms.filter(|arm| self.is_enabled(arm.syntax())).collect();
        for arm in arms.iter().skip(1) {
            self.add_at_token(ConstructKind::Branch, arm.fat_arrow_token());
        }
        for arm in &arms {
            self.scoped(|scanner| scanner.visit_children(arm.syntax()));
        }
    }

    fn visit_method_call(&mut self, call: &ast::MethodCallExpr) {
        self.visit_part(call.receiver());
        let receiver = match call.receiver() {
            Some(ast::Expr::PathExpr(path)) if path.to_string() == "self" => Receiver::SelfValue,
            Some(ast::Expr::PathExpr(_) | ast::Expr::CallExpr(_)) => Receiver::Plain,
            _ => Receiver::Other,
        };
        let Some(written) = call.name_ref() else { return };
        let name = unraw(&written.to_string()).to_owned();
        self.visit_part(call.generic_arg_list());
        self.in_arguments_of(&name, |scanner| scanner.visit_part(call.arg_list()));
        self.add(ConstructKind::Method { name, receiver }, bytes_of(&written).start);
    }

    fn visit_value(&mut self, path: &ast::Path) {
        let names = path_names(path);
        let is_variable = |name| self.scopes.iter().any(|scope| scope.contains(name));
        // `<Vec<u8>>::new` and `<T as Trait>::new` name no function of the crate's own.
        if path.syntax().first_token().is_some_and(|first| first.kind() == T![<]) {
            self.add(ConstructKind::Path(names), bytes_of(path).start);
        } else if !matches!(&names[..], [name] if is_variable(name)) {
            self.add(ConstructKind::Value(names), bytes_of(path).start);
        }
        self.visit_types_in(path);
    }

    /// Walks a macro's arguments if they read as statements, or else as far as they read as a list
    /// of expressions.
    fn look_into(&mut self, arguments: &ast::TokenTree) {
        let text = arguments.to_string();
        let Some(inside) = text.get(1..text.len().saturating_sub(1)) else { return };
        let outer = self.origin;
        self.origin += bytes_of(arguments).start;
        if let Ok(block) =
            parse_as::<ast::BlockExpr>(Fragment::Expression, &format!("{{{inside}}}"))
        {
            self.visit(block.syntax());
        } else if let Ok(list) = parse(Fragment::Expression, &format!("[{inside}]")) {
            let end = list.errors.first().map_or(usize::MAX, |error| error.at);
            let array = list.root.descendants().find_map(ast::ArrayExpr::cast);
            let items = array.iter().flat_map(ast::ArrayExpr::exprs);
            for item in items.filter(|item| bytes_of(item).end <= end) {
                self.visit(item.syntax());
            }
        }
        self.origin = outer;
    }
}
