//! Blackboard's download: a flat list of `<assignment>_<username>_attempt_<time>_<file name>`. Each
//! attempt also has a receipt, `<assignment>_<username>_attempt_<time>.txt`, which names the student.

use std::collections::BTreeMap;

use jiff::civil::DateTime;
use jiff::tz::TimeZone;

use crate::course::class::download::Node;
use crate::course::class::{Attempt, Class, Person, dates};

const TIME_LENGTH: usize = "2027-01-14-10-00-00".len();

struct Upload {
    /// `<assignment>_<username>`. Both halves can hold underscores.
    owner: String,
    time: DateTime,
    /// Absent for a receipt.
    file_name: Option<String>,
}

/// All that one student or group handed in.
#[derive(Default)]
struct Uploads {
    receipt: Option<(DateTime, Node)>,
    attempts: BTreeMap<DateTime, Vec<(String, Node)>>,
}

pub fn is_upload(node: &Node) -> bool {
    parse(&node.name).is_some()
}

pub fn read(class: &mut Class, top: Vec<Node>, zone: &TimeZone) {
    let mut by_owner: BTreeMap<String, Uploads> = BTreeMap::new();
    for node in top {
        let Some(Upload { owner, time, file_name }) = parse(&node.name) else {
            class.add_stray(&node, "its name is not that of an attempt on Blackboard");
            continue;
        };
        let uploads = by_owner.entry(owner).or_default();
        match file_name {
            Some(name) => uploads.attempts.entry(time).or_default().push((name, node)),
            None => uploads.receipt = Some((time, node)),
        }
    }
    let assignment = shared_prefix(by_owner.keys());
    for (owner, Uploads { receipt, mut attempts }) in by_owner {
        let text = receipt.as_ref().and_then(|(_, node)| class.download.text(node).ok());
        let person = text.and_then(|text| named_in(&text, &owner)).unwrap_or_else(|| {
            let username = owner[assignment..].to_owned();
            Person { name: username.clone(), id: username, email: String::new() }
        });
        // An attempt that is only a typed comment counts only if there is no other.
        if let Some((time, node)) = receipt
            && attempts.is_empty()
        {
            attempts.insert(time, vec![("receipt.txt".to_owned(), node)]);
        }
        let attempts = attempts.into_iter().map(|(time, parts)| Attempt {
            parts,
            time: dates::in_zone(time, zone),
            ..Attempt::default()
        });
        class.add(person, attempts);
    }
}

fn parse(name: &str) -> Option<Upload> {
    name.match_indices("_attempt_").find_map(|(at, marker)| {
        let (time, rest) = name[at + marker.len()..].split_at_checked(TIME_LENGTH)?;
        let time = DateTime::strptime("%Y-%m-%d-%H-%M-%S", time).ok()?;
        let file_name =
            if rest == ".txt" { None } else { Some(rest.strip_prefix('_')?.to_owned()) };
        Some(Upload { owner: name[..at].to_owned(), time, file_name })
    })
}

/// Reads `Name: Full Name (username)`. A group's receipt names whoever handed in, whose username
/// is then not the one in the file's name.
fn named_in(receipt: &str, owner: &str) -> Option<Person> {
    let (_label, person) = receipt.lines().next()?.split_once(':')?;
    let (name, username) = person.trim().strip_suffix(')')?.rsplit_once('(')?;
    owner.ends_with(&format!("_{username}")).then(|| Person {
        name: name.trim().to_owned(),
        id: username.to_owned(),
        email: String::new(),
    })
}

/// The length of the longest beginning that ends in an underscore and that all the owners share.
fn shared_prefix<'o>(owners: impl Iterator<Item = &'o String> + Clone) -> usize {
    let Some(first) = owners.clone().next() else { return 0 };
    let mut lengths = first.rmatch_indices('_').map(|(at, _)| at + 1);
    let is_shared =
        |&length: &usize| owners.clone().all(|owner| owner.starts_with(&first[..length]));
    lengths.find(is_shared).unwrap_or(0)
}
