//! What a handler answers, and the headers that every answer has.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::pin::Pin;
use std::task::{Context, Poll};

use askama::Template;
use hyper::StatusCode;
use hyper::body::{Body, Bytes, Frame, SizeHint};
use hyper::header::HeaderValue;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Serialize;
use serde_json::json;

use crate::common::input_error::InputError;

const CHUNK: u64 = 64 << 10;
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
    reader: Box<dyn Read + Send>,
    left: u64,
}

/// Why a request was not carried out.
#[derive(Debug, Template)]
#[template(path = "serve/error.html")]
pub struct HttpError {
    pub status: StatusCode,
    /// One or two sentences for whoever asked.
    pub message: String,
    /// After this many seconds, the same request may succeed.
    pub retry_after: Option<u64>,
    /// What failed on our side. It is for the log alone.
    pub cause: Option<anyhow::Error>,
}

impl Response {
    pub fn new(content_type: &str, bytes: impl Into<Vec<u8>>) -> Response {
        let bytes = bytes.into();
        let content = Content { left: bytes.len() as u64, reader: Box::new(Cursor::new(bytes)) };
        Response::of_content(content_type, content)
    }

    pub fn of_file(content_type: &str, mut file: File) -> io::Result<Response> {
        file.rewind()?;
        let content = Content { left: file.metadata()?.len(), reader: Box::new(file) };
        Ok(Response::of_content(content_type, content))
    }

    fn of_content(content_type: &str, content: Content) -> Response {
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
        let read = self.reader.read_exact(&mut chunk);
        Poll::Ready(Some(read.map(|()| Frame::data(chunk.into()))))
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.left)
    }
}

impl HttpError {
    pub fn new(status: StatusCode, message: impl Display) -> HttpError {
        HttpError { status, message: message.to_string(), retry_after: None, cause: None }
    }

    pub fn heading(&self) -> &'static str {
        match self.status {
            StatusCode::UNAUTHORIZED => "Not signed in",
            StatusCode::NOT_FOUND => "Not found",
            status if status.is_server_error() => "The server failed",
            _ => "That was not done",
        }
    }

    /// It is JSON, unless the site has made a `page` of it.
    pub(super) fn into_response(self, page: Option<String>) -> Response {
        let json =
            || Response::new("application/json", format!("{}\n", json!({ "error": self.message })));
        let mut response = page.map_or_else(json, Response::html);
        if let Some(seconds) = self.retry_after {
            response = response.with_header("retry-after", seconds);
        }
        if self.status == StatusCode::UNAUTHORIZED {
            response = response.with_header("www-authenticate", "Bearer");
        }
        response.with_status(self.status)
    }

    pub fn bad_request(message: impl Display) -> HttpError {
        HttpError::new(StatusCode::BAD_REQUEST, message)
    }

    pub fn forbidden(message: impl Display) -> HttpError {
        HttpError::new(StatusCode::FORBIDDEN, message)
    }

    pub fn not_found(message: impl Display) -> HttpError {
        HttpError::new(StatusCode::NOT_FOUND, message)
    }

    pub fn conflict(message: impl Display) -> HttpError {
        HttpError::new(StatusCode::CONFLICT, message)
    }

    pub fn too_large(message: impl Display) -> HttpError {
        HttpError::new(StatusCode::PAYLOAD_TOO_LARGE, message)
    }

    pub fn too_many(message: impl Display, retry_after: Option<u64>) -> HttpError {
        HttpError { retry_after, ..HttpError::new(StatusCode::TOO_MANY_REQUESTS, message) }
    }
}

/// A mistake in the files of marks, which only staff's pages read, is theirs to mend. Any other error
/// is ours.
impl<E: Into<anyhow::Error>> From<E> for HttpError {
    fn from(error: E) -> HttpError {
        let cause = error.into();
        if let Some(mistake) = cause.downcast_ref::<InputError>() {
            return HttpError::conflict(mistake);
        }
        let error = if cause.chain().any(is_full_disk) {
            HttpError::new(
                StatusCode::INSUFFICIENT_STORAGE,
                "The server's disk is full, so nothing was saved or handed in. Keep your own copy, \
                 and tell the course's staff.",
            )
        } else {
            HttpError::new(
                StatusCode::INTERNAL_SERVER_ERROR,
                "The server failed, so nothing was saved or handed in. Try again, and tell the \
                 course's staff if it goes on.",
            )
        };
        HttpError { cause: Some(cause), ..error }
    }
}

fn is_full_disk(error: &(dyn std::error::Error + 'static)) -> bool {
    use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
    use rusqlite::ffi::{SQLITE_FULL, SQLITE_IOERR_SHMSIZE, SQLITE_IOERR_WRITE};

    if let Some(error) = error.downcast_ref::<io::Error>() {
        return matches!(error.kind(), StorageFull | QuotaExceeded | FileTooLarge);
    }
    // SQLite reports a full quota only as a write that failed.
    let failure = error.downcast_ref().and_then(rusqlite::Error::sqlite_error);
    failure.is_some_and(|failure| {
        [SQLITE_FULL, SQLITE_IOERR_WRITE, SQLITE_IOERR_SHMSIZE]
            .contains(&failure.extended_code.get())
    })
}
