//! Keeps users' text from acting on the terminal or the CI log that shows it.

use std::fmt::Write;

/// Escapes CI workflow commands, and every control character except a newline or a tab.
pub fn escape_controls(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let body = line.trim_start();
        for (at, c) in line.char_indices() {
            let opens_command = at == line.len() - body.len() && body.starts_with("::");
            if opens_command {
                safe.extend(c.escape_unicode());
            } else if needs_escape(c) && c != '\n' && c != '\t' {
                safe.extend(c.escape_default());
            } else {
                safe.push(c);
            }
        }
    }
    safe.replace("##[", "##\\u{5b}").replace("##vso[", "##vso\\u{5b}")
}

/// Escapes every control character except a newline or a tab, and nothing else. One that reorders
/// the text around it could hide code from the reader.
pub fn spell_out_controls(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if needs_escape(c) && c != '\n' && c != '\t' {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

/// As [`escape_controls`], for a name or a title that must stay on its line.
pub fn one_line(text: &str) -> String {
    escape_controls(&text.replace('\n', "\\n").replace('\t', "\\t"))
}

/// The same JSON value, with what [`escape_controls`] guards against written as escapes.
pub fn escape_json_controls(json: &str) -> String {
    let mut safe = String::with_capacity(json.len());
    for c in json.chars() {
        if needs_escape(c) && c != '\n' {
            let _ = write!(safe, "\\u{:04x}", c as u32);
        } else {
            safe.push(c);
        }
    }
    safe.replace("##[", "##\\u005b").replace("##vso[", "##vso\\u005b")
}

/// Control characters, line separators, and the marks that reorder the text around them.
fn needs_escape(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Bytes as text, with each byte that is not UTF-8 written as `\xNN`.
pub fn lossy(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_and_workflow_commands_are_spelled_out() {
        assert_eq!(
            escape_controls("a\x1b[2J\r\u{9b}\u{202e}é\n"),
            "a\\u{1b}[2J\\r\\u{9b}\\u{202e}é\n"
        );
        assert_eq!(escape_controls("x\n  ::error::a ##[b]"), "x\n  \\u{3a}:error::a ##\\u{5b}b]");
        assert_eq!(escape_controls("std::fs"), "std::fs");
    }

    #[test]
    fn escaped_json_keeps_its_value() {
        let text = "\u{7f}\u{9b}\u{202e}##[x]\n";
        let json = escape_json_controls(&serde_json::to_string(text).unwrap());
        assert!(json.is_ascii() && !json.contains("##["));
        assert_eq!(serde_json::from_str::<String>(&json).unwrap(), text);
    }
}
