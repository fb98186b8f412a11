//! The one evaluator of `#[cfg(...)]` and `#[cfg_attr(...)]`.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::attribute::Attribute;
use super::tokens::{Token, tokens};

/// The options that are set for one run of the compiler, each as `name` or `name="value"`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Cfg(BTreeSet<String>);

impl Cfg {
    /// Takes what `rustc --print cfg` prints.
    pub fn from_compiler(answer: &str) -> Cfg {
        Cfg(answer.lines().map(str::to_owned).collect())
    }

    pub fn with_features(mut self, features: &[String]) -> Cfg {
        self.0.extend(features.iter().map(|name| format!("feature={name:?}")));
        self
    }

    pub fn with_tests(mut self) -> Cfg {
        self.0.insert("test".to_owned());
        self
    }

    pub fn without_tests(mut self) -> Cfg {
        self.0.remove("test");
        self
    }

    pub fn has_tests(&self) -> bool {
        self.0.contains("test")
    }

    /// Whether the compiler keeps code that has these attributes.
    pub fn enables(&self, attributes: &[Attribute]) -> bool {
        self.in_force(attributes).into_iter().all(|attribute| match attribute.name.as_str() {
            "cfg" => attribute.arguments.iter().all(|condition| self.holds(condition)),
            _ => self.has_tests() || !is_test(attribute),
        })
    }

    /// The same for a statement, an arm or an expression, given as its text.
    pub fn enables_code(&self, code: &str) -> bool {
        let code: Vec<Token> = tokens(code).collect();
        self.enables(&Attribute::read_leading(&code, false).0)
    }

    /// Whether these attributes make a function a test.
    pub fn marks_a_test(&self, attributes: &[Attribute]) -> bool {
        self.in_force(attributes).into_iter().any(is_test)
    }

    /// The attributes, with each `cfg_attr` replaced by what it stands for.
    pub fn in_force<'a>(&self, attributes: &'a [Attribute]) -> Vec<&'a Attribute> {
        let mut in_force = Vec::new();
        for attribute in attributes {
            match &attribute.arguments[..] {
                [condition, rest @ ..] if attribute.name == "cfg_attr" => {
                    if self.holds(condition) {
                        in_force.extend(self.in_force(rest));
                    }
                }
                _ => in_force.push(attribute),
            }
        }
        in_force
    }

    fn holds(&self, condition: &Attribute) -> bool {
        let mut parts = condition.arguments.iter();
        match (condition.name.as_str(), &condition.value) {
            ("all", None) => parts.all(|part| self.holds(part)),
            ("any", None) => parts.any(|part| self.holds(part)),
            ("not", None) => !parts.any(|part| self.holds(part)),
            ("true", None) => true,
            (name, None) => self.0.contains(name),
            (name, Some(value)) => self.0.contains(&format!("{name}={value:?}")),
        }
    }
}

/// `#[test]`, and another crate's version of it, such as `#[tokio::test]`.
fn is_test(attribute: &Attribute) -> bool {
    attribute.name == "test" || attribute.name.ends_with("::test")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conditions_are_decided_by_the_options_that_are_set() {
        let cfg = Cfg::from_compiler("unix\ntarget_os=\"linux\"").with_features(&["fast".into()]);
        for (attributes, is_enabled) in [
            ("#[cfg(unix)] #[inline]", true),
            ("#[cfg(all(unix, feature = \"fast\", not(test)))]", true),
            ("#[cfg(any(windows, target_os = \"linux\",))]", true),
            ("#[cfg(true)] #[cfg_attr(windows, cfg(false))]", true),
            ("#[cfg(any())]", false),
            ("#[cfg(false)]", false),
            ("/// Doc.\n#[cfg(feature = \"slow\")]", false),
            ("#[cfg_attr(unix, inline, cfg(draft))]", false),
            ("#[test]", false),
        ] {
            assert_eq!(cfg.enables_code(attributes), is_enabled, "{attributes}");
        }
        assert!(cfg.with_tests().enables_code("#[cfg(test)] #[test]"));
    }
}
