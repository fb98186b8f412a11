//! Finds the route for a request, by patterns such as `/assignments/{name}/files`.

use hyper::StatusCode;
use percent_encoding::percent_decode_str;

use super::error::HttpError;
use super::request::Head;

/// What stood in place of each `{word}` of the pattern.
#[derive(Default)]
pub struct Parameters(Vec<(&'static str, String)>);

pub struct Route<Handler> {
    pub method: &'static str,
    pub path: &'static str,
    pub handler: Handler,
    /// The longest body, in megabytes.
    pub body_mb: u64,
}

impl<Handler> Route<Handler> {
    /// One that takes no body.
    pub const fn new(method: &'static str, path: &'static str, handler: Handler) -> Self {
        Route { method, path, handler, body_mb: 0 }
    }
}

pub fn find_route<'r, H>(
    routes: &'r [Route<H>],
    head: &Head,
) -> Result<(&'r Route<H>, Parameters), HttpError> {
    let method = if head.may_change_things() { head.method().as_str() } else { "GET" };
    let mut refusal = HttpError::not_found("There is nothing at this address.");
    for route in routes {
        let Some(parameters) = match_path(route.path, head.path()) else { continue };
        if route.method == method {
            return Ok((route, parameters));
        }
        let message = format_args!("This address does not take {method}.");
        refusal = HttpError::new(StatusCode::METHOD_NOT_ALLOWED, message);
    }
    Err(refusal)
}

fn match_path(pattern: &'static str, path: &str) -> Option<Parameters> {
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
