//! The tokens in links and cookies. Each is a keyed hash of a person and of how often their link was
//! renewed, so none is stored, and a link can be printed again.

use anyhow::{Context, Result, anyhow};

use super::store::people::{self, Counters, PersonId};
use super::store::{self, Connection, Store};

const KEY_SETTING: &str = "key";
/// A token is this many hexadecimal digits of a [`PersonId`], and then this many of the hash.
const PERSON_DIGITS: usize = 8;
const HASH_DIGITS: usize = 32;

pub struct Tokens {
    key: [u8; 32],
}

/// A cookie's token is not a link, so one that is left in a browser cannot be used as one.
#[derive(Clone, Copy, Debug)]
pub enum Purpose {
    Link,
    Cookie,
}

impl Tokens {
    /// Makes the key if the database has none.
    pub fn load(store: &Store) -> Result<Tokens> {
        store.write(|db| {
            if let Some(key) = store::setting(db, KEY_SETTING)? {
                return Ok(Tokens { key: key.try_into().ok().context("the key is damaged")? });
            }
            let mut key = [0; 32];
            getrandom::fill(&mut key).map_err(|error| anyhow!("cannot make a key: {error}"))?;
            store::set_setting(db, KEY_SETTING, &key)?;
            Ok(Tokens { key })
        })
    }

    /// Servers on one host share their cookies, whatever their ports, so each uses its own name.
    pub fn cookie_name(&self) -> String {
        format!("marksheet-{}", &self.hash("cookie name")[..8])
    }

    pub fn make(&self, db: &Connection, purpose: Purpose, person: PersonId) -> Result<String> {
        let counters = people::counters(db, person)?.context("no such person")?;
        Ok(self.token(purpose, person, counters))
    }

    /// Whose token it is, if it is anyone's now.
    pub fn check(
        &self,
        db: &Connection,
        purpose: Purpose,
        token: &str,
    ) -> Result<Option<PersonId>> {
        let digits = token.get(..PERSON_DIGITS).unwrap_or_default();
        let Ok(person) = u32::from_str_radix(digits, 16).map(PersonId) else { return Ok(None) };
        let Some(counters) = people::counters(db, person)? else { return Ok(None) };
        let expected = self.token(purpose, person, counters);
        // Hashes are compared in constant time, and strings are not.
        let is_right = blake3::hash(token.as_bytes()) == blake3::hash(expected.as_bytes());
        Ok(is_right.then_some(person))
    }

    fn token(&self, purpose: Purpose, PersonId(person): PersonId, counters: Counters) -> String {
        let Counters { renewals, sign_outs } = counters;
        let hash = self.hash(&match purpose {
            Purpose::Link => format!("link {person} {renewals}"),
            Purpose::Cookie => format!("cookie {person} {renewals} {sign_outs}"),
        });
        format!("{person:0PERSON_DIGITS$x}{}", &hash[..HASH_DIGITS])
    }

    fn hash(&self, text: &str) -> String {
        blake3::keyed_hash(&self.key, text.as_bytes()).to_hex().to_string()
    }
}
