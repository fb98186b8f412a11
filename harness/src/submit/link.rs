//! A student's link, and the file in their own settings that remembers it.

use std::io::Write;
use std::path::PathBuf;
use std::{fs, io};

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};

use crate::common::input_error::InputError;
use crate::common::text::{self, listed, one_line};

const FORMAT: u32 = 1;
const HOW_TO_GIVE: &str = "add `--link` and the link that your course sent you; it is remembered";

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Link {
    /// A scheme and a host.
    pub server: String,
    pub token: String,
}

/// The format of the file.
#[derive(Serialize, Deserialize)]
struct Remembered {
    format: u32,
    /// One for each server.
    links: Vec<Link>,
}

impl Link {
    /// The error does not repeat the text, which may hold a token.
    pub fn parse(text: &str) -> Result<Link, InputError> {
        let text = text.trim().trim_matches(['<', '>', '"', '\'']).trim_end_matches('/');
        match text.rsplit_once("/in/") {
            Some((server, token))
                if (server.starts_with("https://") || server.starts_with("http://"))
                    && token.chars().all(|c| c.is_ascii_alphanumeric()) =>
            {
                Ok(Link { server: server.to_owned(), token: token.to_owned() })
            }
            _ => Err(InputError::new(
                "--link is not a link from a course",
                "copy all of it; it looks like https://mark.example.edu/in/0123abcd",
            )),
        }
    }

    /// The link for this server or, if none is named, the only link that there is. Another server's
    /// will not do, since its course may have an assignment of the same name.
    pub fn recall(server: Option<&str>) -> Result<Link> {
        let mut links = remembered()?;
        if let Some(server) = server {
            links.retain(|link| link.server == server);
        }
        match links.len() {
            1 => Ok(links.remove(0)),
            0 => {
                let place = server.map(|server| format!(" for {}", one_line(server)));
                let problem = format!("your link{} is not known yet", place.unwrap_or_default());
                bail!(InputError::new(problem, HOW_TO_GIVE))
            }
            _ => {
                let servers = listed(links.iter().map(|link| &link.server), "and");
                let problem = format_args!(
                    "you have links for {servers}, and this folder is for none in particular"
                );
                bail!(InputError::new(problem, HOW_TO_GIVE))
            }
        }
    }

    /// Only its owner can read the file.
    pub fn remember(&self) -> Result<()> {
        let mut links = remembered()?;
        links.retain(|link| link.server != self.server);
        links.push(self.clone());
        let (path, text) = (path()?, toml::to_string(&Remembered { format: FORMAT, links })?);
        let write = || -> io::Result<()> {
            let folder = path.parent().unwrap_or(&path);
            fs::create_dir_all(folder)?;
            let mut file = tempfile::NamedTempFile::new_in(folder)?;
            file.write_all(text.as_bytes())?;
            Ok(file.persist(&path).map(drop)?)
        };
        write().with_context(|| format!("cannot write {}", path.display()))
    }
}

fn path() -> Result<PathBuf> {
    let folder = dirs::config_dir().context("this user has no folder for settings")?;
    Ok(folder.join("marksheet").join("links.toml"))
}

fn remembered() -> Result<Vec<Link>> {
    let path = path()?;
    if !path.exists() {
        return Ok(Vec::new());
    }
    let bytes = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
    match toml::from_str::<Remembered>(&text::decode(&bytes).text) {
        Ok(remembered) if remembered.format == FORMAT => Ok(remembered.links),
        _ => bail!(InputError::new(
            format_args!("{} is damaged, or is from a newer marksheet", path.display()),
            "remove it, and give --link again"
        )),
    }
}
