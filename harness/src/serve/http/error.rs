//! Why a request was not carried out, as a status and a sentence.

use std::fmt::Display;
use std::io;

use askama::Template;
use hyper::StatusCode;

use crate::common::input_error::InputError;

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
