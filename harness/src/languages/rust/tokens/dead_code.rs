//! Finds the statements of a function that never run, or whose results nothing reads.

use std::collections::HashSet;
use std::ops::Range;

use super::symbol::names_in;
use crate::course::similar::liveness::{Candidate, dead_among};
use crate::languages::rust::source::ast::{self, BinaryOp, Expr, HasLoopBody, Stmt};
use crate::languages::rust::source::{
    AstNode, Cfg, SyntaxKind, SyntaxNode, Token, bytes_of, name_of,
};

/// Methods that change their receiver and nothing else.
const MUTATORS: [&str; 7] = ["push", "push_str", "insert", "extend", "clear", "pop", "sort"];
/// Functions that do nothing with their argument.
const SINKS: [&str; 2] = ["drop", "black_box"];
/// Macros that are there only for whoever debugs the code.
const DEBUGGING: [&str; 5] =
    ["dbg", "debug_assert", "debug_assert_eq", "debug_assert_ne", "eprintln"];

/// The bytes of each dead statement. `tokens` are those of the function.
pub fn dead_statements(function: &SyntaxNode, tokens: &[Token]) -> Vec<Range<usize>> {
    let mut names = Vec::new();
    for token in tokens {
        names.extend(names_in(token).into_iter().map(|name| (token.start, name)));
    }
    dead_among(candidates(function), &names)
}

/// The positions of the tokens that start within `bytes`.
pub fn tokens_in(tokens: &[Token], bytes: &Range<usize>) -> Range<usize> {
    let position = |byte| tokens.partition_point(|token| token.start < byte);
    position(bytes.start)..position(bytes.end)
}

fn candidates(function: &SyntaxNode) -> Vec<Candidate> {
    let locals = Locals::of(function);
    let mut candidates = Vec::new();
    for block in function.descendants().filter_map(ast::StmtList::cast) {
        let mut is_reached = true;
        for statement in block.statements() {
            let writes = match &statement {
                Stmt::Item(_) => None,
                _ if !is_reached || is_compiled_out(&statement) => Some(Vec::new()),
                _ => locals.written_by_statement(&statement),
            };
            if let Some(writes) = writes {
                candidates.push(Candidate { bytes: bytes_of(&statement), writes });
            }
            is_reached &= !leaves_block(&statement);
        }
        if let Some(tail) = block.tail_expr().filter(has_no_value)
            && let Some(writes) = locals.written_by(&tail)
        {
            candidates.push(Candidate { bytes: bytes_of(&tail), writes });
        }
    }
    candidates
}

/// The `let mut` variables of a function that borrow from no other, so that a change to one is
/// seen only through its own name.
struct Locals(HashSet<String>);

impl Locals {
    fn of(function: &SyntaxNode) -> Locals {
        let statements = function.descendants().filter_map(ast::LetStmt::cast);
        let names = statements.filter_map(|statement| {
            let ast::Pat::IdentPat(pattern) = statement.pat()? else { return None };
            let borrows = statement
                .initializer()
                .is_some_and(|value| value.syntax().text().to_string().contains("mut"));
            (pattern.mut_token().is_some() && !borrows).then(|| name_of(&pattern))
        });
        Locals(names.collect())
    }

    /// The variables that a statement sets, or `None` if it may do anything else.
    fn written_by_statement(&self, statement: &Stmt) -> Option<Vec<String>> {
        match statement {
            Stmt::LetStmt(statement) => {
                let exits = [SyntaxKind::TRY_EXPR, SyntaxKind::RETURN_EXPR, SyntaxKind::LET_ELSE];
                let names = statement.pat()?.syntax().descendants().filter_map(ast::IdentPat::cast);
                (!contains(statement, &exits)).then(|| names.map(|name| name_of(&name)).collect())
            }
            Stmt::ExprStmt(statement) => self.written_by(&statement.expr()?),
            Stmt::Item(_) => None,
        }
    }

    /// The same for an expression whose value is thrown away.
    fn written_by(&self, expression: &Expr) -> Option<Vec<String>> {
        let local = |place: Expr| Some(vec![self.0.get(&place.to_string())?.clone()]);
        match expression {
            Expr::BinExpr(binary) if matches!(binary.op_kind()?, BinaryOp::Assignment { .. }) => {
                if changes_nothing(binary)? {
                    Some(Vec::new())
                } else {
                    local(binary.lhs()?)
                }
            }
            Expr::MethodCallExpr(call) if MUTATORS.contains(&&*call.name_ref()?.to_string()) => {
                local(call.receiver()?)
            }
            Expr::CallExpr(call) => {
                let path = call.expr()?.to_string();
                SINKS.contains(&path.rsplit(':').next().unwrap_or_default()).then(Vec::new)
            }
            Expr::MacroExpr(call) => {
                let name = call.macro_call()?.path()?.to_string();
                let arguments = call.macro_call()?.token_tree()?;
                let is_of_constants = name.starts_with("assert") && !has_a_variable(&arguments);
                (DEBUGGING.contains(&&*name) || is_of_constants).then(Vec::new)
            }
            Expr::BlockExpr(block) => self.written_by_block(block),
            Expr::IfExpr(branch) => {
                let mut writes = self.written_if(&branch.condition()?, &branch.then_branch()?)?;
                writes.extend(match branch.else_branch() {
                    Some(ast::ElseBranch::Block(block)) => self.written_by_block(&block)?,
                    Some(ast::ElseBranch::IfExpr(next)) => self.written_by(&next.into())?,
                    None => Vec::new(),
                });
                Some(writes)
            }
            Expr::WhileExpr(repeat) => self.written_if(&repeat.condition()?, &repeat.loop_body()?),
            Expr::ForExpr(repeat) => self.written_if(&repeat.iterable()?, &repeat.loop_body()?),
            Expr::LoopExpr(repeat) => {
                let body = repeat.loop_body()?.stmt_list()?.to_string();
                let first = body.trim_start_matches('{').split([';', '}']).next()?;
                (first.trim() == "break").then(Vec::new)
            }
            Expr::MatchExpr(choice) => {
                let mut writes = self.written_by(&choice.expr()?)?;
                for arm in choice.match_arm_list()?.arms() {
                    writes.extend(self.written_by(&arm.expr()?)?);
                }
                Some(writes)
            }
            _ => {
                use SyntaxKind::*;
                let effects = [
                    CALL_EXPR,
                    METHOD_CALL_EXPR,
                    MACRO_EXPR,
                    MATCH_EXPR,
                    BLOCK_EXPR,
                    TRY_EXPR,
                    AWAIT_EXPR,
                    RETURN_EXPR,
                    BREAK_EXPR,
                    CONTINUE_EXPR,
                ];
                (!contains(expression, &effects)).then(Vec::new)
            }
        }
    }

    /// `guard` is the condition of an `if` or a `while`, or the range of a `for`.
    fn written_if(&self, guard: &Expr, body: &ast::BlockExpr) -> Option<Vec<String>> {
        if is_never_entered(guard) == Some(true) {
            Some(Vec::new())
        } else {
            self.written_by_block(body)
        }
    }

    fn written_by_block(&self, block: &ast::BlockExpr) -> Option<Vec<String>> {
        let statements = block.statements().map(|statement| self.written_by_statement(&statement));
        let tail = block.tail_expr().map(|tail| self.written_by(&tail));
        Some(statements.chain(tail).collect::<Option<Vec<_>>>()?.concat())
    }
}

/// Whether a condition is plainly false, or a range plainly empty.
fn is_never_entered(guard: &Expr) -> Option<bool> {
    let number = |side: Option<Expr>| match side? {
        Expr::Literal(literal) => {
            let without_type = literal.to_string().split(['i', 'u', 'f']).next()?.replace('_', "");
            without_type.parse::<f64>().ok()
        }
        _ => None,
    };
    match guard {
        Expr::Literal(literal) => Some(literal.to_string() == "false"),
        Expr::PrefixExpr(negation) => Some(negation.to_string() == "!true"),
        Expr::ParenExpr(inner) => is_never_entered(&inner.expr()?),
        Expr::RangeExpr(range) => {
            let mut ends = range.syntax().children().map(Expr::cast);
            let is_inclusive = range.to_string().contains("..=");
            Some(number(ends.next()?)? >= number(ends.next()?)? && !is_inclusive)
        }
        Expr::BinExpr(binary) => {
            let operator = binary.op_token()?;
            if operator.text() == "&&" {
                let sides = [binary.lhs()?, binary.rhs()?];
                return Some(sides.iter().any(|side| is_never_entered(side) == Some(true)));
            }
            let (left, right) = (number(binary.lhs())?, number(binary.rhs())?);
            match operator.text() {
                "==" => Some(left != right),
                "!=" => Some(left == right),
                "<" => Some(left >= right),
                ">" => Some(left <= right),
                "<=" => Some(left > right),
                ">=" => Some(left < right),
                _ => None,
            }
        }
        _ => None,
    }
}

/// `x = x`, `x += 0` and the like.
fn changes_nothing(assignment: &ast::BinExpr) -> Option<bool> {
    let (place, value) = (assignment.lhs()?.to_string(), assignment.rhs()?.to_string());
    Some(match assignment.op_token()?.text() {
        "=" => place == value,
        "+=" | "-=" => value == "0",
        "*=" | "/=" => value == "1",
        _ => false,
    })
}

fn has_a_variable(arguments: &ast::TokenTree) -> bool {
    let mut parts = arguments.syntax().descendants_with_tokens();
    parts.any(|part| matches!(part.kind(), SyntaxKind::IDENT | SyntaxKind::SELF_KW))
}

fn has_no_value(expression: &Expr) -> bool {
    match expression {
        Expr::IfExpr(branch) => branch.else_branch().is_none(),
        other => matches!(other, Expr::WhileExpr(_) | Expr::ForExpr(_)),
    }
}

fn leaves_block(statement: &Stmt) -> bool {
    let Stmt::ExprStmt(statement) = statement else { return false };
    matches!(
        statement.expr(),
        Some(Expr::ReturnExpr(_) | Expr::BreakExpr(_) | Expr::ContinueExpr(_))
    )
}

fn is_compiled_out(statement: &Stmt) -> bool {
    let has_attribute = statement.syntax().first_token().is_some_and(|first| first.text() == "#");
    has_attribute && !Cfg::default().with_tests().enables_code(&statement.to_string())
}

fn contains(node: &impl AstNode, kinds: &[SyntaxKind]) -> bool {
    node.syntax().descendants().any(|inner| kinds.contains(&inner.kind()))
}
