//! Colour for errors.

use colored::Colorize;

use crate::common::text::escape_controls;

/// Colours text that is laid out as a compiler's errors are.
pub fn paint_diagnostics(text: &str) -> String {
    let paint = |line: &str| match line.split_once('|') {
        _ if line.starts_with("error") => line.red().bold().to_string(),
        _ if line.starts_with("warning") => line.yellow().to_string(),
        Some((gutter, rest)) if gutter.trim().is_empty() => {
            format!("{gutter}{}{}", "|".blue(), rest.red())
        }
        Some((number, rest)) if number.trim().parse::<usize>().is_ok() => {
            format!("{}{rest}", format!("{number}|").blue())
        }
        _ => line.to_owned(),
    };
    escape_controls(text).lines().map(paint).collect::<Vec<_>>().join("\n")
}
