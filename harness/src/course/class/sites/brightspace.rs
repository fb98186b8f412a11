//! Brightspace's download: an `index.html`, and for each attempt either a folder
//! `<user id>-<folder id> - <Full Name> - Jan 14, 2027 1000 AM` or files that begin so.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use jiff::tz::TimeZone;
use regex_lite::Regex;

use crate::course::class::download::Node;
use crate::course::class::{Attempt, Class, Person, dates};

static NAME: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let date = r"(?:\S+ \d{1,2},?|\d{1,2}\.? \S+) \d{4}";
    let time = r"(\d{1,2})[:_]?(\d{2})(?:.?([AaPp][Mm]))?";
    Regex::new(&format!(r"^(\d+)-\d+ ?- (.+?) ?- ({date}) {time}(?: - (.+))?$")).ok()
});

struct Upload {
    person: Person,
    /// As text, since a month in another language cannot be read.
    time: String,
    file_name: String,
}

pub fn is_upload(node: &Node) -> bool {
    parse(&node.name).is_some()
}

pub fn read(class: &mut Class, top: Vec<Node>, zone: &TimeZone) {
    let mut by_owner: BTreeMap<Person, BTreeMap<String, Attempt>> = BTreeMap::new();
    for node in top.into_iter().filter(|node| node.name != "index.html") {
        let Some(Upload { person, time, file_name }) = parse(&node.name) else {
            class.add_stray(&node, "its name is not that of an attempt on Brightspace");
            continue;
        };
        let local = dates::parse(&time).ok();
        let attempt = by_owner.entry(person).or_default().entry(time).or_default();
        attempt.time = local.and_then(|local| dates::in_zone(local, zone));
        attempt.parts.push((file_name, node));
    }
    for (person, attempts) in by_owner {
        class.add(person, attempts.into_values());
    }
}

fn parse(name: &str) -> Option<Upload> {
    let parts = NAME.as_ref()?.captures(name)?;
    let part = |number| parts.get(number).map_or("", |part| part.as_str());
    // Where a group's name is followed by the member who handed in, the work is the group's.
    let owner = part(2).split(" - ").next()?;
    Some(Upload {
        person: Person { name: owner.to_owned(), id: part(1).to_owned(), email: String::new() },
        time: format!("{} {}:{} {}", part(3), part(4), part(5), part(6)),
        file_name: part(7).to_owned(),
    })
}
