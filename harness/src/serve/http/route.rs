//! Matches a path against a pattern such as `/assignments/{name}/files`.

use percent_encoding::percent_decode_str;

/// What stood in place of each `{word}` of the pattern.
#[derive(Default)]
pub struct Parameters(Vec<(&'static str, String)>);

pub fn match_path(pattern: &'static str, path: &str) -> Option<Parameters> {
    let mut parameters = Parameters::default();
    let mut segments = path.split('/');
    for wanted in pattern.split('/') {
        let segment = segments.next()?;
        match wanted.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
            Some((name, ending)) => {
                let value = percent_decode_str(segment.strip_suffix(ending)?).decode_utf8().ok()?;
                parameters.0.push((name, value.into_owned()));
            }
            None if wanted == segment => {}
            None => return None,
        }
    }
    segments.next().is_none().then_some(parameters)
}

impl Parameters {
    /// Empty if the pattern has no such word.
    pub fn get(&self, name: &str) -> &str {
        self.0.iter().find(|(known, _)| *known == name).map_or("", |(_, value)| value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parameter_is_one_whole_segment_and_is_decoded() {
        let found = match_path("/a/{name}/{key}.html", "/a/x%2Fy/zo%C3%AB.html").unwrap();
        assert_eq!([found.get("name"), found.get("key")], ["x/y", "zoë"]);
        for path in ["/a/x", "/a/x/y", "/a/x/y.html/", "/a/x/z/y.html", "/b/x/y.html"] {
            assert!(match_path("/a/{name}/{key}.html", path).is_none(), "{path}");
        }
    }
}
