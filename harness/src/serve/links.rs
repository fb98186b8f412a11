//! `marksheet links`: each person's link, as a CSV file for a mail merge.

use std::path::Path;

use anyhow::{Result, bail};

use super::course::file::CourseFile;
use super::course::members::{Member, Members};
use super::http::Address;
use super::store::{self, Connection, Store, people};
use super::tokens::{Purpose, Tokens};
use crate::common::input_error::InputError;
use crate::common::text;
use crate::course::grade::spreadsheet;

/// The address on which the server listened last.
const ADDRESS_SETTING: &str = "address";

pub struct Link {
    pub member: Member,
    pub url: String,
}

/// `renew` names those whose old link and sign-ins are to end.
pub fn links(course: &Path, data: &Path, renew: &[String]) -> Result<Vec<Link>> {
    let file = CourseFile::load(course)?;
    let store = Store::open(data)?;
    let (members, tokens) = (Members::load(&file, &store)?, Tokens::load(&store)?);
    store.write(|db| {
        for name in renew {
            people::renew(db, find(&members, name)?.id)?;
        }
        links_of(db, &file, &members, &tokens)
    })
}

pub(super) fn links_of(
    db: &Connection,
    file: &CourseFile,
    members: &Members,
    tokens: &Tokens,
) -> Result<Vec<Link>> {
    let origin = origin(db, file)?;
    let link = |member: &Member| {
        let url = format!("{origin}/in/{}", tokens.make(db, Purpose::Link, member.id)?);
        Ok(Link { member: member.clone(), url })
    };
    members.all.iter().map(link).collect()
}

/// How links begin.
pub(super) fn origin(db: &Connection, file: &CourseFile) -> Result<String> {
    if let Some(url) = &file.url {
        return Ok(url.clone());
    }
    let stored = store::setting(db, ADDRESS_SETTING)?;
    let address = stored.as_deref().map_or(Address::DEFAULT.into(), String::from_utf8_lossy);
    Ok(format!("http://{address}"))
}

pub(super) fn remember_address(db: &Connection, address: &Address) -> Result<()> {
    match address {
        Address::Tcp(_) => store::set_setting(db, ADDRESS_SETTING, address.to_string().as_bytes()),
        Address::Unix(_) => Ok(()),
    }
}

/// It has no byte-order mark, since it goes to standard output.
pub fn as_csv(links: &[Link]) -> Result<String> {
    let headings = ["name", "id", "email", "role", "link"].map(str::to_owned).to_vec();
    let rows = links.iter().map(|link| {
        let person = &link.member.person;
        let cells = [&person.name, &person.id, &person.email, link.role(), &link.url];
        cells.map(|cell| spreadsheet::as_text(&text::one_line(cell))).to_vec()
    });
    let csv = String::from_utf8(spreadsheet::csv([headings].into_iter().chain(rows), b',')?)?;
    Ok(csv.trim_start_matches('\u{feff}').to_owned())
}

impl Link {
    pub fn role(&self) -> &'static str {
        if self.member.is_staff { "staff" } else { "student" }
    }
}

fn find<'m>(members: &'m Members, name: &str) -> Result<&'m Member> {
    match members.called(name)[..] {
        [only] => Ok(only),
        [] => {
            let people = members.all.iter().map(|member| &member.person);
            let known = people.flat_map(|person| [&*person.name, &*person.email]);
            let help = match text::nearest(name, known) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "give a name, an id or an email as it stands in the roster".to_owned(),
            };
            bail!(InputError::new(format_args!("the course has nobody called `{name}`"), help))
        }
        _ => bail!(InputError::new(
            format_args!("several people are called `{name}`"),
            "give that person's email or id"
        )),
    }
}
