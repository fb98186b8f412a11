//! Accepts connections, and gives each request its turn on a thread that may block.

use std::cell::RefCell;
use std::convert::Infallible;
use std::path::Path;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use jiff::Timestamp;
use tokio::runtime::{self, Runtime};
use tokio::sync::Semaphore;
use tokio::time::{Instant, sleep, timeout};

use super::address::{Address, Listener, Stream};
use super::body::{self, PATIENCE};
use super::error::HttpError;
use super::permit::{Activity, OpenRequest, Permit};
use super::request::{Head, Request};
use super::response::{Reply, Response};
use crate::common::input_error::InputError;
use crate::common::parallel;

/// How many requests are handled at once. Others wait, with their bodies received.
const HANDLER_THREADS: usize = 16;
/// Changes wait for each other at the database, so in a rush they would leave no thread for a page.
const THREADS_FOR_CHANGES: usize = 6;
/// This leaves room for other files under the usual limit of 1,024 descriptors.
const MAX_CONNECTIONS: usize = 700;
/// The most that is buffered for one connection, and so the longest head.
const MAX_HEAD_BYTES: usize = 32 << 10;
/// While all connections are taken, one that has served nobody with a permit for this long is closed.
const PATIENCE_WHEN_FULL: Duration = Duration::from_secs(1);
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
    /// Absent for a route that anyone may use.
    pub permit: Option<Permit>,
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

/// What all connections share.
struct Shared<S> {
    site: Arc<S>,
    free_connections: Arc<Semaphore>,
    threads_for_changes: Semaphore,
}

pub async fn serve(listener: Listener, site: Arc<impl Site>) -> Infallible {
    let shared = Arc::new(Shared {
        site,
        free_connections: Arc::new(Semaphore::new(MAX_CONNECTIONS)),
        threads_for_changes: Semaphore::new(THREADS_FOR_CHANGES),
    });
    loop {
        let place = shared.free_connections.clone().acquire_owned().await;
        let Ok(stream) = listener.accept().await else {
            // The process may have run out of descriptors.
            sleep(Duration::from_millis(50)).await;
            continue;
        };
        let shared = shared.clone();
        tokio::spawn(async move {
            shared.converse(stream).await;
            drop(place);
        });
    }
}

impl<S: Site> Shared<S> {
    /// An error on a connection is the client's, and only ends that connection.
    async fn converse(&self, stream: Box<dyn Stream>) {
        let (start, activity) = (Instant::now(), Activity::new());
        let service = service_fn(|request: hyper::Request<Incoming>| async {
            let (parts, body) = request.into_parts();
            let head = Arc::new(Head(parts));
            let reply = self.answer(&head, body, &activity).await;
            let response = reply.unwrap_or_else(|error| self.explain(&head, error));
            Ok::<_, Infallible>(response.into_hyper())
        });
        let mut connection = pin!(
            http1::Builder::new()
                .timer(TokioTimer::new())
                .header_read_timeout(PATIENCE)
                .max_buf_size(MAX_HEAD_BYTES)
                .half_close(true)
                .serve_connection(TokioIo::new(stream), service)
        );
        while timeout(PATIENCE_WHEN_FULL, connection.as_mut()).await.is_err() {
            let is_full = self.free_connections.available_permits() == 0;
            let must_make_room = is_full && activity.idle_time() >= PATIENCE_WHEN_FULL;
            if must_make_room || start.elapsed() > TIME_FOR_REQUESTS + TIME_TO_FINISH {
                return;
            }
            if start.elapsed() > TIME_FOR_REQUESTS {
                connection.as_mut().graceful_shutdown();
            }
        }
    }

    async fn answer(
        &self,
        head: &Arc<Head>,
        mut body: Incoming,
        activity: &Arc<Activity>,
    ) -> Reply {
        let Admission { body_mb, permit, respond } = match self.site.clone().admit(head) {
            Ok(admission) => admission,
            Err(refusal) => return refuse(head, body, refusal),
        };
        let open_request = permit.map(|permit| OpenRequest::new(permit, activity));
        let file = match body::read(&mut body, body_mb, self.site.temporary_folder()).await {
            Ok(file) => file,
            Err(refusal) => return refuse(head, body, refusal),
        };
        let request =
            Request { head: head.clone(), body: RefCell::new(file), received: Timestamp::now() };
        let site = self.site.clone();
        let respond = move || Ok(respond(request)?.moved_to_disk_if_long(site.temporary_folder()));
        let response = self.run_in_turn(head, open_request.as_ref(), respond).await?;
        Ok(response.keeping_open(open_request))
    }

    async fn run_in_turn(
        &self,
        head: &Head,
        open_request: Option<&OpenRequest>,
        respond: impl FnOnce() -> Reply + Send + 'static,
    ) -> Reply {
        let mut turns = Vec::new();
        if let Some(open_request) = open_request {
            turns.push(open_request.wait_for_turn().await?);
        }
        if head.may_change_things() {
            turns.push(self.threads_for_changes.acquire().await?);
        }
        tokio::task::spawn_blocking(respond).await?
    }

    fn explain(&self, head: &Head, error: HttpError) -> Response {
        if let Some(cause) = &error.cause {
            self.site.log_failure(head, cause);
        }
        let accepts_page = head.header("accept").is_some_and(|accept| accept.contains("text/html"));
        let page = if accepts_page && !head.path().starts_with("/api/") {
            self.site.error_page(&error).ok()
        } else {
            None
        };
        Response::of_error(&error, page)
    }
}

fn refuse(head: &Head, body: Incoming, refusal: HttpError) -> Reply {
    // A client that waits for leave to send has sent nothing.
    if head.header("expect").is_none() {
        tokio::spawn(timeout(PATIENCE, body::discard(body)));
    }
    Err(refusal)
}
