//! Receives a request's body, within limits of size and time.

use std::io::Write;
use std::path::Path;
use std::time::Duration;

use http_body_util::BodyExt;
use hyper::StatusCode;
use hyper::body::{Body, Incoming};
use tempfile::SpooledTempFile;
use tokio::time::{Instant, timeout_at};

use super::error::HttpError;

/// How long a client may take to send a head, or may leave a body or a connection idle.
pub const PATIENCE: Duration = Duration::from_secs(15);
const TIME_FOR_BODY: Duration = Duration::from_secs(300);
/// A body that is longer than this waits in a temporary file.
const IN_MEMORY: usize = 32 << 10;

pub async fn read(
    body: &mut Incoming,
    limit_mb: u64,
    folder: &Path,
) -> Result<SpooledTempFile, HttpError> {
    let too_large = || match limit_mb {
        0 => HttpError::too_large("This request takes no body."),
        _ => HttpError::too_large(format_args!(
            "This is larger than the limit of {limit_mb} MB. Leave out build output and large data."
        )),
    };
    let mut room = limit_mb << 20;
    if body.size_hint().lower() > room {
        return Err(too_large());
    }
    let mut file = tempfile::spooled_tempfile_in(IN_MEMORY, folder);
    let deadline = Instant::now() + TIME_FOR_BODY;
    loop {
        let Ok(frame) = timeout_at(deadline.min(Instant::now() + PATIENCE), body.frame()).await
        else {
            let message = "The upload stalled or took too long, so nothing was saved. Try again.";
            return Err(HttpError::new(StatusCode::REQUEST_TIMEOUT, message));
        };
        let Some(frame) = frame else { return Ok(file) };
        let frame = frame.map_err(|_| HttpError::bad_request("The upload was cut short."))?;
        if let Some(bytes) = frame.data_ref() {
            room = room.checked_sub(bytes.len() as u64).ok_or_else(too_large)?;
            file.write_all(bytes)?;
        }
    }
}

/// If a connection is closed with data unread, the client may get a reset in place of our answer.
pub async fn discard(mut body: Incoming) {
    while let Some(Ok(_)) = body.frame().await {}
}
