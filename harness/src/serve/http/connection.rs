//! Accepts connections, and reads each request within limits of size and time.

use std::cell::RefCell;
use std::convert::Infallible;
use std::io::Write;
use std::path::Path;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use http_body_util::BodyExt;
use hyper::StatusCode;
use hyper::body::{Body, Incoming};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use jiff::Timestamp;
use tempfile::SpooledTempFile;
use tokio::runtime::{self, Runtime};
use tokio::sync::Semaphore;
use tokio::time::{Instant, sleep, timeout, timeout_at};

use super::address::{Address, Listener, Stream};
use super::request::{Head, Request};
use super::response::{HttpError, Reply, Response};
use crate::common::input_error::InputError;
use crate::common::parallel;

/// How many requests are handled at once. Others wait, with their bodies received.
const HANDLER_THREADS: usize = 16;
/// This leaves room for other files under the usual limit of 1,024 descriptors.
const MAX_CONNECTIONS: usize = 700;
/// The most that is buffered for one connection, and so the longest head.
const MAX_HEAD_BYTES: usize = 32 << 10;
/// A body that is longer than this waits in a temporary file.
const BODY_IN_MEMORY: usize = 32 << 10;
/// How long a client may take to send a head, or may leave a body or a connection idle.
const PATIENCE: Duration = Duration::from_secs(15);
const TIME_FOR_BODY: Duration = Duration::from_secs(300);
/// A connection takes no new request after the first of these, and is cut after the second too.
const TIME_FOR_REQUESTS: Duration = Duration::from_secs(60);
const TIME_TO_FINISH: Duration = Duration::from_secs(1800);

pub trait Site: Send + Sync + 'static {
    /// Decides from the head alone whether to go on, so that no stranger's body is stored. All
    /// connections wait while it runs.
    fn admit(self: Arc<Self>, head: &Head) -> Result<Admission, HttpError>;

    fn error_page(&self, error: &HttpError) -> askama::Result<String>;

    fn log_failure(&self, head: &Head, cause: &anyhow::Error);

    /// Where long bodies wait.
    fn temporary_folder(&self) -> &Path;
}

pub struct Admission {
    /// The longest body, in megabytes.
    pub body_mb: u64,
    pub respond: Box<dyn FnOnce(Request) -> Reply + Send>,
}

/// One thread reads and writes all connections, and others run the handlers.
pub fn runtime() -> std::io::Result<Runtime> {
    runtime::Builder::new_current_thread()
        .enable_all()
        .max_blocking_threads(HANDLER_THREADS)
        .thread_stack_size(parallel::STACK_SIZE)
        .build()
}

pub fn listen(runtime: &Runtime, address: &Address) -> Result<Listener, InputError> {
    runtime.block_on(async { Listener::bind(address) }).map_err(|error| {
        let problem = format_args!("cannot listen on {address}: {error}");
        InputError::new(problem, "stop whatever uses it, or choose another --listen")
    })
}

pub async fn serve(listener: Listener, site: Arc<impl Site>) -> Infallible {
    let places = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    loop {
        let place = places.clone().acquire_owned().await;
        let Ok(stream) = listener.accept().await else {
            // The process may have run out of descriptors.
            sleep(Duration::from_millis(50)).await;
            continue;
        };
        let site = site.clone();
        tokio::spawn(async move {
            converse(stream, site).await;
            drop(place);
        });
    }
}

/// An error on a connection is the client's, and only ends that connection.
async fn converse(stream: Box<dyn Stream>, site: Arc<impl Site>) {
    let service = service_fn(|request: hyper::Request<Incoming>| {
        let site = site.clone();
        async move {
            let (parts, body) = request.into_parts();
            let head = Arc::new(Head(parts));
            let reply = answer(&site, &head, body).await;
            let response = reply.unwrap_or_else(|error| explain(&*site, &head, error));
            Ok::<_, Infallible>(response.into_hyper())
        }
    });
    let mut connection = pin!(
        http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(PATIENCE)
            .max_buf_size(MAX_HEAD_BYTES)
            .half_close(true)
            .serve_connection(TokioIo::new(stream), service)
    );
    if timeout(TIME_FOR_REQUESTS, connection.as_mut()).await.is_err() {
        connection.as_mut().graceful_shutdown();
        let _ = timeout(TIME_TO_FINISH, connection).await;
    }
}

fn explain(site: &impl Site, head: &Head, error: HttpError) -> Response {
    if let Some(cause) = &error.cause {
        site.log_failure(head, cause);
    }
    let accepts_page = head.header("accept").is_some_and(|accept| accept.contains("text/html"));
    let page = if accepts_page && !head.path().starts_with("/api/") {
        site.error_page(&error).ok()
    } else {
        None
    };
    error.into_response(page)
}

async fn answer(site: &Arc<impl Site>, head: &Arc<Head>, mut body: Incoming) -> Reply {
    let receive = async {
        let admission = site.clone().admit(head)?;
        let file = read_body(&mut body, admission.body_mb, site.temporary_folder()).await?;
        Ok((admission, file))
    };
    let (admission, file) = match receive.await {
        Ok(received) => received,
        Err(refusal) => {
            // A client that waits for leave to send has sent nothing.
            if head.header("expect").is_none() {
                tokio::spawn(timeout(PATIENCE, discard(body)));
            }
            return Err(refusal);
        }
    };
    let request =
        Request { head: head.clone(), body: RefCell::new(file), received: Timestamp::now() };
    tokio::task::spawn_blocking(move || (admission.respond)(request)).await?
}

async fn read_body(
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
    let mut file = tempfile::spooled_tempfile_in(BODY_IN_MEMORY, folder);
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
async fn discard(mut body: Incoming) {
    while let Some(Ok(_)) = body.frame().await {}
}
