//! `marksheet review`: the marking pages for one results folder, on loopback, behind one link.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail};
use askama::Template;
use tokio::runtime::Runtime;

use super::by_hand::{self, Desk, Session};
use super::http::{
    self, Address, Admission, Head, HttpError, Listener, Parameters, Reply, Request, Response,
    Route, Site, StatusCode, find_route,
};
use super::site::{Throttle, static_file};
use super::store::people::PersonId;
use crate::common::input_error::InputError;
use crate::common::text::shorten;
use crate::course::grade::ResultsFolder;
use crate::course::grade::pages::Highlight;
use crate::course::grade::record::{Record, Row};
use crate::course::grade::work::Sources;
use crate::marking::report::Report;

/// A browser keeps unsaved text for each port apart, so the same one is used whenever it is free.
const USUAL_PORT: u16 = 8164;
const BASE: &str = "/marking";
const LONGEST_NAME: usize = 60;

#[derive(Clone, Copy)]
enum Handler {
    Asset,
    Link,
    Marker(fn(&Session) -> Reply),
}

#[rustfmt::skip]
const ROUTES: &[Route<Handler>] = &[
    Route::new("GET", "/static/{file}", Handler::Asset),
    Route::new("GET", "/in/{token}", Handler::Link),
    Route::new("GET", "/", Handler::Marker(|_| Ok(Response::see_other(BASE)))),
    Route::new("GET", "/marking", Handler::Marker(by_hand::list)),
    Route::new("GET", "/marking/log", Handler::Marker(by_hand::log)),
    Route::new("POST", "/marking/next", Handler::Marker(by_hand::next)),
    Route::new("POST", "/marking/hold", Handler::Marker(by_hand::hold)),
    Route::new("POST", "/marking/release", Handler::Marker(by_hand::release)),
    Route::new("GET", "/marking/students/{student}", Handler::Marker(by_hand::show)),
    Route { body_mb: 1, ..Route::new("POST", "/marking/students/{student}", Handler::Marker(by_hand::act)) },
];

pub struct ReviewOptions {
    pub folder: PathBuf,
    pub listen: Option<Address>,
    pub highlight: Highlight,
    pub warn: fn(&str),
}

/// The pages, ready to be served.
pub struct Review {
    site: Arc<ReviewSite>,
    runtime: Runtime,
    listener: Listener,
}

struct ReviewSite {
    folder: ResultsFolder,
    address: Address,
    /// Both are new at each start.
    link_token: String,
    cookie_token: String,
    throttle: Throttle,
    highlight: Highlight,
    warn: fn(&str),
}

#[derive(Template)]
#[template(path = "by_hand/layout.html")]
struct Page<'a> {
    title: &'a str,
    /// HTML, from another template.
    content: String,
}

impl Review {
    pub fn start(options: &ReviewOptions) -> Result<Review> {
        let folder = ResultsFolder::open(&options.folder)?;
        // A mistake in the files is better said here than on the first page.
        by_hand::Marked::load(folder.record()?, &folder.path)?;
        let runtime = http::runtime()?;
        let bind = |port| {
            http::listen(&runtime, &Address::Tcp(SocketAddr::from((Ipv4Addr::LOCALHOST, port))))
        };
        let listener = match &options.listen {
            Some(address @ Address::Tcp(socket)) if socket.ip().is_loopback() => {
                http::listen(&runtime, address)?
            }
            Some(address) => bail!(InputError::new(
                format_args!(
                    "`review` has no TLS and no accounts, so it cannot listen on {address}"
                ),
                "name a port of 127.0.0.1; others can reach it through `ssh -L`, or use `marksheet serve`"
            )),
            None => bind(USUAL_PORT).or_else(|_| bind(0))?,
        };
        let site = ReviewSite {
            folder,
            address: listener.address()?,
            link_token: random_token()?,
            cookie_token: random_token()?,
            throttle: Throttle::default(),
            highlight: options.highlight,
            warn: options.warn,
        };
        Ok(Review { site: Arc::new(site), runtime, listener })
    }

    pub fn link(&self) -> String {
        format!("http://{}/in/{}", self.site.address, self.site.link_token)
    }

    /// Runs until the process is stopped, which is safe at any moment.
    pub fn serve(self) -> ! {
        match self.runtime.block_on(http::serve(self.listener, self.site)) {}
    }
}

impl ReviewSite {
    /// Servers on one host share their cookies, whatever their ports.
    fn cookie_name(&self) -> String {
        format!(
            "marksheet-review-{}",
            self.address.to_string().rsplit(':').next().unwrap_or_default()
        )
    }

    fn check_marker(&self, head: &Head) -> Result<(), HttpError> {
        if head.bearer_token().is_some_and(|token| is_same_secret(token, &self.link_token)) {
            return Ok(());
        }
        if !head
            .cookie(&self.cookie_name())
            .is_some_and(|token| is_same_secret(token, &self.cookie_token))
        {
            return Err(not_signed_in());
        }
        if head.may_change_things() && !head.is_from_own_page(None) {
            return Err(HttpError::forbidden(
                "This request did not come from one of the marking pages.",
            ));
        }
        Ok(())
    }

    fn follow_link(&self, parameters: &Parameters) -> Reply {
        if !is_same_secret(parameters.get("token"), &self.link_token) {
            return Err(not_signed_in());
        }
        let cookie =
            format!("{}={}; Path=/; HttpOnly; SameSite=Lax", self.cookie_name(), self.cookie_token);
        Ok(Response::see_other(BASE).with_header("set-cookie", cookie))
    }
}

impl Site for ReviewSite {
    fn admit(self: Arc<Self>, head: &Head) -> Result<Admission, HttpError> {
        let (&Route { handler, body_mb, .. }, parameters) = find_route(ROUTES, head)?;
        let mut permit = None;
        if let Handler::Marker(_) = handler {
            self.check_marker(head)?;
            permit = Some(self.throttle.admit(PersonId(0))?);
        }
        let respond = Box::new(move |request: Request| match handler {
            Handler::Asset => static_file(parameters.get("file")),
            Handler::Link => self.follow_link(&parameters),
            Handler::Marker(handler) => {
                let (base, marker) = (BASE.to_owned(), marker_name(&request));
                handler(&Session {
                    desk: &*self,
                    base,
                    marker,
                    request: &request,
                    parameters: &parameters,
                })
            }
        });
        Ok(Admission { body_mb, permit, respond })
    }

    fn error_page(&self, error: &HttpError) -> askama::Result<String> {
        Page { title: error.heading(), content: error.render()? }.render()
    }

    fn log_failure(&self, _: &Head, cause: &anyhow::Error) {
        (self.warn)(&format!("{cause:#}"));
    }

    fn temporary_folder(&self) -> &Path {
        &self.folder.path
    }
}

impl Desk for ReviewSite {
    fn folder(&self) -> &Path {
        &self.folder.path
    }

    fn record(&self) -> Result<Record> {
        self.folder.record()
    }

    fn work(&self, row: &Row) -> Result<(Report, Sources)> {
        self.folder.work(row)
    }

    fn give_back(&self, record: &Record) -> Result<()> {
        self.folder.rewrite(record, self.highlight)
    }

    fn serves_students(&self) -> bool {
        false
    }

    fn highlight(&self) -> Highlight {
        self.highlight
    }

    fn page(&self, title: &str, content: String) -> Reply {
        Ok(Response::html(Page { title, content }.render()?))
    }
}

/// The name that the marker gave on the page, or else that of the user who runs `review`.
fn marker_name(request: &Request) -> String {
    let of_user =
        ["USER", "USERNAME", "LOGNAME"].map(|name| std::env::var(name).unwrap_or_default());
    let names = [by_hand::setting(request, "marker")].into_iter().chain(of_user);
    let name =
        names.into_iter().find(|name| !name.is_empty()).unwrap_or_else(|| "a marker".to_owned());
    shorten(&name, 0, LONGEST_NAME).text
}

fn not_signed_in() -> HttpError {
    HttpError::new(
        StatusCode::UNAUTHORIZED,
        "Open the link that `marksheet review` printed. It is new each time.",
    )
}

fn random_token() -> Result<String> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes)
        .map_err(|error| anyhow!("{error}"))
        .context("cannot make a link")?;
    Ok(blake3::hash(&bytes).to_hex()[..40].to_owned())
}

/// Hashes are compared in constant time, and strings are not.
fn is_same_secret(one: &str, other: &str) -> bool {
    blake3::hash(one.as_bytes()) == blake3::hash(other.as_bytes())
}
