//! The one reader of Rust. It wraps rust-analyzer's parser, which keeps every byte of a file and
//! goes on past a syntax error.

mod attribute;
mod cfg;
mod file;
mod imports;
mod items;
mod lost_quote;
mod syntax;
mod tokens;
mod tree_items;
mod unpaired;
mod unwritten;

pub use cfg::Cfg;
pub use file::SourceFile;
pub use imports::{Import, imports, imports_of};
pub use items::{Item, Kind};
pub use lost_quote::LostQuote;
pub use ra_ap_syntax::{AstNode, SyntaxKind, SyntaxNode, ast};
pub use syntax::{
    Fragment, MAX_BRACKETS, SyntaxError, TooDeep, bytes_of, name_of, parameters_of, parse,
    parse_as, path_names, token_bytes, type_arguments, type_parameter_names,
};
pub use tokens::{
    Token, closer, comments, doc_comment, is_identifier, mentions, on_one_line, token_texts, tokens,
};
pub use unwritten::unwritten_by;
