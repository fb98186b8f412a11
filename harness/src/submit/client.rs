//! Talks to a course's server.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use ureq::http::{Response, StatusCode};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Body};

use super::link::Link;
use super::reply::AttemptReply;
use crate::common::input_error::InputError;
use crate::common::text::one_line;

const TIME_TO_CONNECT: Duration = Duration::from_secs(30);
const TIME_FOR_REQUEST: Duration = Duration::from_secs(330);
const MAX_REPLY_MB: u64 = 256;
/// The pause between two questions grows from the first of these to the second.
const FIRST_PAUSE: Duration = Duration::from_millis(25);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
/// Those far back in the queue ask seldom, so that a rush is not made worse.
const PAUSE_FOR_EACH_AHEAD: Duration = Duration::from_millis(100);
/// How long the server may be out of reach while we wait, as when it is restarted.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Client {
    agent: Agent,
    link: Link,
}

#[derive(Deserialize)]
struct Named {
    name: String,
}

#[derive(Deserialize)]
struct Refusal {
    error: String,
}

impl Client {
    pub fn new(link: Link) -> Client {
        let mut config = Agent::config_builder()
            .tls_config(tls())
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_connect(Some(TIME_TO_CONNECT))
            .timeout_global(Some(TIME_FOR_REQUEST));
        // A proxy would see the token of a link that has no TLS.
        if link.server.starts_with("http://") {
            config = config.proxy(None);
        }
        Client { agent: config.build().into(), link }
    }

    /// The names of the student's open assignments.
    pub fn assignments(&self) -> Result<Vec<String>> {
        let all: Vec<Named> = self.get("")?;
        Ok(all.into_iter().map(|assignment| assignment.name).collect())
    }

    pub fn hand_in(&self, assignment: &str, zip: &[u8]) -> Result<AttemptReply> {
        let request = self.agent.post(self.url(&attempts_path(assignment)));
        let request =
            request.header("authorization", self.bearer()).content_type("application/zip");
        let response = request.send(zip).with_context(|| {
            format!(
                "lost the connection to {}; see under Submissions there whether your work arrived",
                self.link.server
            )
        })?;
        self.read(response)
    }

    /// Waits until the attempt has a result. `tell` is given each answer meanwhile.
    pub fn wait(
        &self,
        assignment: &str,
        mut reply: AttemptReply,
        mut tell: impl FnMut(&AttemptReply),
    ) -> Result<AttemptReply> {
        let path = format!("{}/{}", attempts_path(assignment), reply.attempt);
        let start = Instant::now();
        let mut last_heard = start;
        while reply.is_waiting() {
            tell(&reply);
            let ahead = reply.place.unwrap_or(0).saturating_sub(1) as u32;
            let pause = (start.elapsed() / 10).max(PAUSE_FOR_EACH_AHEAD * ahead);
            std::thread::sleep(pause.clamp(FIRST_PAUSE, LONGEST_PAUSE));
            match self.get(&path) {
                Ok(newer) => (reply, last_heard) = (newer, Instant::now()),
                Err(error) if error.is::<InputError>() => return Err(error),
                Err(error) if last_heard.elapsed() > PATIENCE => {
                    return Err(
                        error.context("your work is handed in, but its report did not come")
                    );
                }
                Err(_) => {}
            }
        }
        Ok(reply)
    }

    fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T> {
        let request = self.agent.get(self.url(path)).header("authorization", self.bearer());
        self.read(request.call().with_context(|| format!("cannot reach {}", self.link.server))?)
    }

    fn read<T: DeserializeOwned>(&self, mut response: Response<Body>) -> Result<T> {
        let (status, server) = (response.status(), &self.link.server);
        let bytes = response.body_mut().with_config().limit(MAX_REPLY_MB << 20).read_to_vec()?;
        let foreign = || anyhow!("{server} answered with `{status}`, {}", likely_cause(status));
        if status.is_success() {
            return serde_json::from_slice(&bytes).map_err(|_| foreign());
        }
        let Refusal { error } = serde_json::from_slice(&bytes).map_err(|_| foreign())?;
        if status.is_client_error() {
            bail!(InputError::rendered(format!("error: the server refused: {}", one_line(&error))));
        }
        bail!("{}", one_line(&error))
    }

    fn url(&self, path: &str) -> String {
        format!("{}/api/assignments{path}", self.link.server)
    }

    fn bearer(&self) -> String {
        format!("Bearer {}", self.link.token)
    }
}

/// For an answer that marksheet did not write, and that a proxy in front of it may have.
fn likely_cause(status: StatusCode) -> &'static str {
    match status.as_u16() {
        302 | 303 | 307 | 401 => {
            "and not as a course's server does; if it has a sign-in page, its staff must let a \
             token through to /api"
        }
        413 => {
            "so a proxy there takes less than this folder; leave out large files, or tell the staff"
        }
        502..=504 => "so the course's server may be down; try again in a minute",
        _ => "and not as a course's server does",
    }
}

fn attempts_path(assignment: &str) -> String {
    format!("/{}/attempts", utf8_percent_encode(assignment, NON_ALPHANUMERIC))
}

/// It trusts the system's own certificates, among which a university may have put its own.
fn tls() -> TlsConfig {
    let builder = TlsConfig::builder().root_certs(RootCerts::PlatformVerifier);
    #[cfg(target_os = "linux")]
    #[allow(
        deprecated,
        reason = "`ring` has no post-quantum ciphers, but builds far sooner than AWS-LC"
    )]
    let builder =
        builder.unversioned_rustls_crypto_provider(rustls::crypto::ring::default_provider().into());
    #[cfg(not(target_os = "linux"))]
    let builder = builder.provider(ureq::tls::TlsProvider::NativeTls);
    builder.build()
}
