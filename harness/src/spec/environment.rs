//! `env`: the environment variables of a program's case.

use toml::de::DeValue;

use super::reader::{Node, Reader, all};

const MAX_KB: usize = 100;
/// The variables with which marksheet runs a case, and those that the system's loader reads.
const RESERVED_PREFIXES: [&str; 3] = ["MARKSHEET_", "LD_", "DYLD_"];
const RESERVED: [&str; 6] =
    ["GLIBC_TUNABLES", "MALLOC_ARENA_MAX", "SYSTEMROOT", "TEMP", "TMP", "TMPDIR"];

/// Windows overlooks letter case in a variable's name, and its loader reads `PATH`.
fn is_reserved(name: &str) -> bool {
    let name = name.to_ascii_uppercase();
    RESERVED_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
        || RESERVED.contains(&name.as_str())
        || (cfg!(windows) && name == "PATH")
}

/// Whether a shell can set a variable of this name.
fn is_name(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

impl Reader<'_> {
    pub(super) fn environment(&mut self, node: &Node) -> Option<Vec<(String, String)>> {
        let help = "write `env = { MODE = \"loud\" }`";
        let table = self.any_table(node, help)?;
        let variables = all(table.iter().map(|(key, value)| {
            let name: &str = key.get_ref();
            if !is_name(name) {
                let help = "use letters, digits and `_`, and do not start with a digit";
                let message = format!("`{name}` is not a variable's name");
                return self.mistake(key.span(), message, help);
            }
            if is_reserved(name) {
                let message = format!("`{name}` belongs to marksheet or to the system's loader");
                return self.mistake(key.span(), message, "have the program read another name");
            }
            Some((name.to_owned(), self.variable_value(value)?))
        }))?;
        let size: usize = variables.iter().map(|(name, value)| name.len() + value.len()).sum();
        if size > MAX_KB << 10 {
            let message = format!("these variables pass the limit of {MAX_KB} KB");
            return self.mistake(node.span(), message, "give long text in `stdin` or in `files`");
        }
        Some(variables)
    }

    /// A number needs no quotes. The program gets it as it was typed.
    fn variable_value(&mut self, node: &Node) -> Option<String> {
        match node.get_ref() {
            DeValue::Integer(_) | DeValue::Float(_) => Some(self.source[node.span()].to_owned()),
            DeValue::String(text) if text.contains('\0') => {
                let help = "give the program this text in `stdin` or in `files`";
                self.mistake(node.span(), "no variable can hold a zero byte", help)
            }
            _ => self.string(Some(node)).map(str::to_owned),
        }
    }
}
