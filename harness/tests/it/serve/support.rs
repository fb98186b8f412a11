//! A guard for a server's process, and an HTTP client that sends exactly what it is told to.

use std::collections::BTreeMap;
use std::fmt;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Cursor, Read, Write};
use std::net::TcpStream;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Signal, set_parent_process_death_signal};
use serde_json::Value;
use tempfile::NamedTempFile;

use crate::support::Ran;

/// Only a test that would otherwise hang waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

/// The process is killed when this is dropped, or when the thread that started it ends.
pub struct Server {
    pub child: Child,
    /// `HOST:PORT` or `unix:PATH`.
    pub address: String,
    /// The line in which it gave its address.
    pub announcement: String,
    log: NamedTempFile,
}

/// Sends each request on a new connection, with the same headers.
#[derive(Clone)]
pub struct Client {
    address: String,
    headers: String,
}

pub struct Response {
    pub status: u16,
    /// The names are in lower case.
    pub headers: BTreeMap<String, String>,
    pub body: Vec<u8>,
}

pub trait Connection: Read + Write {}

impl<T: Read + Write> Connection for T {}

/// Asks until there is an answer.
#[track_caller]
pub fn wait_for<T>(what: &str, mut ask: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(answer) = ask() {
            return answer;
        }
        assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(20) + start.elapsed() / 10);
    }
}

#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    wait_for(what, || holds().then_some(()));
}

impl Server {
    #[track_caller]
    pub fn start(command: Command) -> Server {
        Server::try_start(command).unwrap_or_else(|ran| panic!("the server did not start: {ran}"))
    }

    /// What a server said that had to refuse to start.
    #[track_caller]
    pub fn refusal(command: Command) -> Ran {
        Server::try_start(command).err().expect("the server started")
    }

    /// Waits until the command prints a line with `http://` and its address, or ends.
    pub fn try_start(mut command: Command) -> Result<Server, Ran> {
        let log = NamedTempFile::new().unwrap();
        command.stdout(Stdio::piped()).stderr(File::options().append(true).open(&log).unwrap());
        #[allow(unsafe_code, reason = "the closure makes one system call, and allocates nothing")]
        unsafe {
            command.pre_exec(|| Ok(set_parent_process_death_signal(Some(Signal::KILL))?));
        }
        let mut server = Server {
            child: command.spawn().unwrap(),
            address: String::new(),
            announcement: String::new(),
            log,
        };
        let mut stdout = String::new();
        let mut output = BufReader::new(server.child.stdout.as_mut().unwrap());
        while output.read_line(&mut stdout).unwrap() > 0 {
            let Some((_, rest)) = stdout.split_once("http://") else { continue };
            let is_end = |c: char| c.is_whitespace() || (c == '/' && !rest.starts_with("unix:"));
            server.address = rest.split(is_end).next().unwrap().to_owned();
            server.announcement = stdout;
            return Ok(server);
        }
        let code = server.child.wait().unwrap().code().unwrap_or(-1);
        Err(Ran { code, stdout, stderr: server.log() })
    }

    pub fn client(&self) -> Client {
        Client { address: self.address.clone(), headers: String::new() }
    }

    /// What it has written to standard error so far.
    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.log).unwrap()).into_owned()
    }

    /// Sends SIGKILL.
    pub fn kill(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            eprintln!("the server's log:\n{}", self.log());
        }
    }
}

impl Client {
    pub fn with(&self, name: &str, value: &str) -> Client {
        Client { headers: format!("{}{name}: {value}\r\n", self.headers), ..self.clone() }
    }

    pub fn with_token(&self, token: &str) -> Client {
        self.with("authorization", &format!("Bearer {token}"))
    }

    /// Follows a link, and keeps the cookie that it sets.
    #[track_caller]
    pub fn signed_in(&self, path: &str) -> Client {
        let response = self.get(path).is(303);
        self.with("cookie", response.header("set-cookie").split(';').next().unwrap())
    }

    /// Adds what a browser adds to a request from one of the server's own pages.
    pub fn same_origin(&self) -> Client {
        self.with("sec-fetch-site", "same-origin")
    }

    #[track_caller]
    pub fn get(&self, path: &str) -> Response {
        self.send("GET", path, "")
    }

    #[track_caller]
    pub fn post(&self, path: &str, body: impl AsRef<[u8]>) -> Response {
        self.send("POST", path, body)
    }

    #[track_caller]
    pub fn send(&self, method: &str, path: &str, body: impl AsRef<[u8]>) -> Response {
        self.try_send(method, path, body.as_ref()).expect("the server did not answer")
    }

    pub fn try_send(&self, method: &str, path: &str, body: &[u8]) -> io::Result<Response> {
        let client = self.with("content-length", &body.len().to_string());
        let mut connection = client.send_head(method, path)?;
        // A server that refuses a body need not read it.
        let _ = connection.write_all(body);
        Response::read(connection)
    }

    /// Leaves the body to the caller.
    pub fn send_head(&self, method: &str, path: &str) -> io::Result<Box<dyn Connection>> {
        let (mut connection, host): (Box<dyn Connection>, _) =
            if let Some(socket) = self.address.strip_prefix("unix:") {
                let stream = UnixStream::connect(socket)?;
                stream.set_read_timeout(Some(PATIENCE))?;
                (Box::new(stream), "localhost")
            } else {
                let stream = TcpStream::connect(&self.address)?;
                stream.set_read_timeout(Some(PATIENCE))?;
                stream.set_nodelay(true)?;
                (Box::new(stream), self.address.as_str())
            };
        let headers = &self.headers;
        let head = format!(
            "{method} {path} HTTP/1.1\r\nhost: {host}\r\nconnection: close\r\n{headers}\r\n"
        );
        connection.write_all(head.as_bytes())?;
        Ok(connection)
    }
}

impl Response {
    /// Fails unless the whole of an answer arrives.
    pub fn read(connection: impl Read) -> io::Result<Response> {
        let mut reader = BufReader::new(connection);
        let mut lines = (&mut reader).lines();
        let mut next_line = || lines.next().unwrap_or(Err(io::ErrorKind::UnexpectedEof.into()));
        let status = next_line()?.split(' ').nth(1).and_then(|status| status.parse().ok());
        let mut headers = BTreeMap::new();
        while let Some((name, value)) = next_line()?.split_once(": ") {
            headers.insert(name.to_lowercase(), value.to_owned());
        }
        let length = headers.get("content-length").map_or(0, |length| length.parse().unwrap());
        let mut body = vec![0; length];
        reader.read_exact(&mut body)?;
        Ok(Response { status: status.ok_or(io::ErrorKind::InvalidData)?, headers, body })
    }

    /// Asserts the status.
    #[track_caller]
    pub fn is(self, status: u16) -> Response {
        assert_eq!(self.status, status, "{self}");
        self
    }

    /// Empty if there is no such header.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", String::as_str)
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap_or_else(|error| panic!("{error}\n{self}"))
    }

    /// The name and the contents of each file of a zip.
    #[track_caller]
    pub fn files(&self) -> BTreeMap<String, String> {
        let mut zip = zip::ZipArchive::new(Cursor::new(&self.body)).unwrap();
        let mut files = BTreeMap::new();
        for index in 0..zip.len() {
            let (mut file, mut bytes) = (zip.by_index(index).unwrap(), Vec::new());
            file.read_to_end(&mut bytes).unwrap();
            let name = String::from_utf8_lossy(file.name_raw()).into_owned();
            files.insert(name, String::from_utf8_lossy(&bytes).into_owned());
        }
        files
    }
}

/// A zip is shown unpacked, so that a search of this text misses nothing in it.
impl fmt::Display for Response {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{} {:?}", self.status, self.headers)?;
        if self.header("content-type") == "application/zip" {
            return write!(f, "{:#?}", self.files());
        }
        f.write_str(&self.text())
    }
}
