//! What a handler answers, and the headers that every answer has.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek, Write};
use std::path::Path;
use std::pin::Pin;
use std::task::{Context, Poll};

use hyper::StatusCode;
use hyper::body::{Body, Bytes, Frame, SizeHint};
use hyper::header::HeaderValue;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Serialize;
use serde_json::json;

use super::error::HttpError;
use super::permit::OpenRequest;

const CHUNK: u64 = 64 << 10;
/// A body that is longer than this waits for its reader in a temporary file.
const IN_MEMORY: usize = 256 << 10;
/// A `style` attribute sets the height of each bar in a chart.
const CONTENT_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
     style-src-attr 'unsafe-inline'; img-src 'self' data:; connect-src 'self'; \
     form-action 'self'; base-uri 'none'; frame-ancestors 'none'";
const USUAL_HEADERS: [(&str, &str); 5] = [
    ("content-security-policy", CONTENT_POLICY),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "same-origin"),
    ("cross-origin-resource-policy", "same-origin"),
    ("cache-control", "no-store"),
];

pub type Reply = Result<Response, HttpError>;

pub struct Response {
    pub status: StatusCode,
    headers: Vec<(&'static str, String)>,
    content: Content,
}

/// A body that is read as it is sent.
pub struct Content {
    source: Source,
    left: u64,
    /// It is dropped when the last byte is sent.
    _open_request: Option<OpenRequest>,
}

enum Source {
    Memory(Cursor<Vec<u8>>),
    File(File),
}

impl Response {
    pub fn new(content_type: &str, bytes: impl Into<Vec<u8>>) -> Response {
        let bytes = bytes.into();
        Response::of_source(content_type, bytes.len() as u64, Source::Memory(Cursor::new(bytes)))
    }

    pub fn of_file(content_type: &str, mut file: File) -> io::Result<Response> {
        file.rewind()?;
        Ok(Response::of_source(content_type, file.metadata()?.len(), Source::File(file)))
    }

    fn of_source(content_type: &str, length: u64, source: Source) -> Response {
        let content = Content { source, left: length, _open_request: None };
        let headers = vec![("content-type", content_type.to_owned())];
        Response { status: StatusCode::OK, headers, content }
    }

    pub fn html(page: String) -> Response {
        Response::new("text/html; charset=utf-8", page)
    }

    pub fn json(value: &impl Serialize) -> Reply {
        Ok(Response::new("application/json", crate::marking::report::json(value)?))
    }

    pub fn see_other(path: &str) -> Response {
        Response::html(String::new())
            .with_status(StatusCode::SEE_OTHER)
            .with_header("location", path)
    }

    /// It is JSON, unless the site has made a `page` of the error.
    pub(super) fn of_error(error: &HttpError, page: Option<String>) -> Response {
        let json = || {
            Response::new("application/json", format!("{}\n", json!({ "error": error.message })))
        };
        let mut response = page.map_or_else(json, Response::html);
        if let Some(seconds) = error.retry_after {
            response = response.with_header("retry-after", seconds);
        }
        if error.status == StatusCode::UNAUTHORIZED {
            response = response.with_header("www-authenticate", "Bearer");
        }
        response.with_status(error.status)
    }

    pub fn with_status(self, status: StatusCode) -> Response {
        Response { status, ..self }
    }

    pub fn with_header(mut self, name: &'static str, value: impl Display) -> Response {
        self.headers.push((name, value.to_string()));
        self
    }

    /// Has a browser save the body under this name, and never show it.
    pub fn saved_as(self, name: &str) -> Response {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
        let plain: String = name.chars().map(|c| if is_plain(c) { c } else { '_' }).collect();
        let exact = utf8_percent_encode(name, NON_ALPHANUMERIC);
        let value = format!("attachment; filename=\"{plain}\"; filename*=UTF-8''{exact}");
        self.with_header("content-disposition", value)
    }

    /// On a full disk it stays in memory, since students must then still get their files.
    pub(super) fn moved_to_disk_if_long(mut self, folder: &Path) -> Response {
        if let Source::Memory(bytes) = &self.content.source
            && bytes.get_ref().len() > IN_MEMORY
            && let Ok(mut file) = tempfile::tempfile_in(folder)
            && file.write_all(bytes.get_ref()).and_then(|()| file.rewind()).is_ok()
        {
            self.content.source = Source::File(file);
        }
        self
    }

    pub(super) fn keeping_open(mut self, request: Option<OpenRequest>) -> Response {
        self.content._open_request = request;
        self
    }

    pub(super) fn into_hyper(self) -> hyper::Response<Content> {
        let mut response = hyper::Response::new(self.content);
        *response.status_mut() = self.status;
        let headers = response.headers_mut();
        for (name, value) in USUAL_HEADERS {
            headers.insert(name, HeaderValue::from_static(value));
        }
        for (name, value) in self.headers {
            if let Ok(value) = HeaderValue::try_from(value) {
                headers.insert(name, value);
            }
        }
        response
    }
}

impl Body for Content {
    type Data = Bytes;
    type Error = io::Error;

    /// The read does not wait for long: it is from memory, or from a file that was just written.
    fn poll_frame(
        mut self: Pin<&mut Self>,
        _: &mut Context,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        if self.left == 0 {
            return Poll::Ready(None);
        }
        let mut chunk = vec![0; self.left.min(CHUNK) as usize];
        self.left -= chunk.len() as u64;
        let read = match &mut self.source {
            Source::Memory(bytes) => bytes.read_exact(&mut chunk),
            Source::File(file) => file.read_exact(&mut chunk),
        };
        Poll::Ready(Some(read.map(|()| Frame::data(chunk.into()))))
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.left)
    }
}
