//! A request as a handler sees it.

use std::cell::{RefCell, RefMut};
use std::io::{self, Read, Seek};
use std::sync::Arc;

use hyper::Method;
use hyper::http::request::Parts;
use jiff::Timestamp;
use tempfile::SpooledTempFile;

/// All that is known before the body arrives.
pub struct Head(pub(super) Parts);

pub struct Request {
    pub head: Arc<Head>,
    pub(super) body: RefCell<SpooledTempFile>,
    /// When the last byte arrived. An upload that starts before a deadline can still miss it.
    pub received: Timestamp,
}

impl Head {
    pub fn method(&self) -> &Method {
        &self.0.method
    }

    pub fn may_change_things(&self) -> bool {
        ![Method::GET, Method::HEAD].contains(self.method())
    }

    pub fn bearer_token(&self) -> Option<&str> {
        let (scheme, token) = self.header("authorization")?.split_once(' ')?;
        scheme.eq_ignore_ascii_case("bearer").then(|| token.trim())
    }

    pub fn path(&self) -> &str {
        self.0.uri.path()
    }

    /// A header that is sent twice counts as absent, since a proxy may have checked only one.
    pub fn header(&self, name: &str) -> Option<&str> {
        let mut values = self.0.headers.get_all(name).iter();
        match (values.next(), values.next()) {
            (Some(only), None) => str::from_utf8(only.as_bytes()).ok(),
            _ => None,
        }
    }

    pub fn cookie(&self, name: &str) -> Option<&str> {
        let headers = self.0.headers.get_all("cookie").into_iter();
        let cookies = headers.flat_map(|header| str::from_utf8(header.as_bytes()));
        let mut pairs = cookies.flat_map(|header| header.split(';'));
        pairs.find_map(|pair| pair.trim().strip_prefix(name)?.strip_prefix('='))
    }

    pub fn query(&self, name: &str) -> Option<String> {
        let mut pairs = form_urlencoded::parse(self.0.uri.query()?.as_bytes());
        pairs.find(|(key, _)| key == name).map(|(_, value)| value.into_owned())
    }

    /// Whether a browser says that one of this site's own pages sent the request. `origin` is the
    /// site's address behind a proxy, which may have changed the `Host` header.
    pub fn is_from_own_page(&self, origin: Option<&str>) -> bool {
        if let Some(site) = self.header("sec-fetch-site") {
            return site == "same-origin";
        }
        // Browsers send that header only over TLS and to loopback.
        let Some(sender) = self.header("origin") else { return false };
        let host = sender.split_once("://").map(|(_, host)| host);
        origin == Some(sender) || (host.is_some() && host == self.header("host"))
    }
}

impl Request {
    /// The body, from its start. A large one is in a temporary file.
    pub fn body(&self) -> io::Result<RefMut<'_, SpooledTempFile>> {
        let mut body = self.body.borrow_mut();
        body.rewind()?;
        Ok(body)
    }

    pub fn bytes(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.body()?.read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}
