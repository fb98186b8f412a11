//! What passes between the harness and its worker: JSON, with long byte strings sent raw after it.

use std::io::{self, BufRead, Read, Write};
use std::path::PathBuf;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::sandbox::{Finished, Policy, Sandbox};

#[derive(Serialize, Deserialize)]
pub(super) struct Job {
    pub sandbox: Sandbox,
    pub library: PathBuf,
    pub symbols: Vec<String>,
    pub policy: Policy,
    #[serde(skip)]
    pub input: Vec<u8>,
}

impl Job {
    pub fn send(&self, to: &mut dyn Write) -> io::Result<()> {
        send(to, self, &[&self.input])
    }

    pub fn receive(from: &mut dyn BufRead) -> io::Result<Job> {
        let job = receive_json(from)?;
        Ok(Job { input: receive_bytes(from)?, ..job })
    }
}

pub(super) fn send_result(to: &mut dyn Write, result: &Result<Finished, String>) -> io::Result<()> {
    match result {
        Ok(finished) => {
            send(to, result, &[&finished.stdout.head, &finished.stderr.head, &finished.reply.head])
        }
        Err(_) => send(to, result, &[]),
    }
}

pub(super) fn receive_result(from: &mut dyn BufRead) -> io::Result<Result<Finished, String>> {
    let mut result: Result<Finished, String> = receive_json(from)?;
    if let Ok(finished) = &mut result {
        for stream in [&mut finished.stdout, &mut finished.stderr, &mut finished.reply] {
            stream.head = receive_bytes(from)?;
        }
    }
    Ok(result)
}

fn send(to: &mut dyn Write, head: &impl Serialize, raw: &[&[u8]]) -> io::Result<()> {
    let json = serde_json::to_vec(head)?;
    let mut message = Vec::new();
    for part in [&json[..]].iter().chain(raw) {
        message.extend((part.len() as u64).to_le_bytes());
        message.extend_from_slice(part);
    }
    to.write_all(&message)?;
    to.flush()
}

fn receive_json<T: DeserializeOwned>(from: &mut dyn BufRead) -> io::Result<T> {
    Ok(serde_json::from_slice(&receive_bytes(from)?)?)
}

fn receive_bytes(from: &mut dyn BufRead) -> io::Result<Vec<u8>> {
    let stopped = || io::Error::other("the worker process stopped unexpectedly");
    let mut len = [0; 8];
    from.read_exact(&mut len).map_err(|_| stopped())?;
    let len = u64::from_le_bytes(len);
    let mut bytes = Vec::new();
    from.take(len).read_to_end(&mut bytes)?;
    if bytes.len() as u64 == len { Ok(bytes) } else { Err(stopped()) }
}
