//! Instances of generic code that beginners' crates use most, compiled once here.
//!
//! An unoptimised crate links to the instances that its dependencies already hold, and does not
//! make its own. Nothing here is ever run, and the linker drops whatever a submission does not use.

#![allow(clippy::all, reason = "this is how beginners write, on purpose")]

use std::collections::{HashMap, HashSet};
use std::fmt::Debug;
use std::fs::{self, File};
use std::hash::Hash;
use std::hint::black_box;
use std::io::{self, BufRead, BufReader, Read};
use std::iter::Sum;
use std::str::FromStr;

use crate::codecs::*;
use crate::recording::Hook;
use crate::{Call, Slot, Wire};

/// Names `$generic::<T>` for each type, which is enough to have it compiled.
macro_rules! precompile {
    ($generic:ident: $($ty:ty),*) => { $(black_box($generic::<$ty> as *const ());)* };
}

/// Has each expression compiled.
macro_rules! used {
    ($($expression:expr),* $(,)?) => { $(let _ = black_box($expression);)* };
}

pub fn instances() {
    precompile!(crossing: (), bool, char, i32, i64, u32, u64, usize, f64, &str, String, (i64, i64), (i32, i32));
    precompile!(crossing: Option<i32>, Option<i64>, Option<usize>, Option<f64>, Option<String>, Option<&str>);
    precompile!(crossing: &[i32], &[i64], &[f64], &[&str], &[String], Vec<i32>, Vec<i64>, Vec<f64>, Vec<String>);
    precompile!(list: char, i32, i64, usize, f64, &str, String);
    precompile!(ordered: char, i32, i64, usize, &str, String);
    precompile!(number: i32, i64, u32, usize, f64);
    precompile!(keyed: &str, String);
    black_box([text as *const (), files as *const (), ranges as *const ()]);
}

fn crossing<T: Wire + Debug + PartialEq>(call: &mut Call, hook: &mut Hook) {
    let slot = Slot::<T>::NEW;
    slot.__is(slot.__value());
    let codec = (&&slot).__marksheet_codec(call);
    let value = codec.argument(call);
    // A student's tests compare such values, and their stand-ins record them.
    assert_eq!(value, Slot::of(&value).__value());
    hook.record(&codec, &value, false);
    codec.reply(value, call);
}

fn list<T: Clone + Debug + PartialEq>(items: &[T], item: T, maybe: Option<T>) {
    let mut list = Vec::new();
    list.push(item.clone());
    list.extend_from_slice(items);
    list.insert(0, item.clone());
    list[0] = items[0].clone();
    list.reverse();
    used!(
        list.len(),
        list.is_empty(),
        list.contains(&item),
        list.first(),
        list.last(),
        list.get(0)
    );
    used!(&list[0], &list[1..], &list[..1], &list[1..2], list.pop(), list.remove(0), list.clone());
    used!(
        items.to_vec(),
        vec![item.clone(); 2],
        format!("{list:?}{items:?}{maybe:?}"),
        list == items
    );
    used!(
        list.iter().count(),
        list.iter().cloned().collect::<Vec<T>>(),
        Vec::<T>::with_capacity(1)
    );
    used!(maybe.is_some(), maybe.is_none(), maybe.clone().unwrap(), maybe.unwrap_or(item));
    walk(items);
    walk(&list);
    walk(list.iter().enumerate());
    walk(list.iter().rev());
    walk(list.iter_mut());
    walk(list);
}

fn ordered<T: Ord + Clone>(mut list: Vec<T>, a: T, b: T) {
    used!(list.iter().max(), list.iter().min(), a.clone().max(b.clone()), a.min(b), list.dedup());
}

fn number<T: Copy + FromStr<Err: Debug> + ToString + Sum + for<'a> Sum<&'a T>>(
    numbers: &[T],
    text: &str,
) {
    used!(numbers.iter().sum::<T>(), numbers.iter().copied().sum::<T>(), numbers[0].to_string());
    used!(text.parse::<T>().unwrap(), text.parse::<T>().expect(text), text.parse::<T>().ok());
}

fn keyed<K: Clone + Hash + Eq>(key: K) {
    let (mut counts, mut set) = (HashMap::new(), HashSet::new());
    *counts.entry(key.clone()).or_insert(0_usize) += 1;
    used!(counts.insert(key.clone(), 0), counts.get(&key), counts.contains_key(&key), counts[&key]);
    used!(set.insert(key.clone()), set.contains(&key), set.len());
    walk(&counts);
    walk(counts);
}

fn text<'a>(text: &'a str, mut owned: String, mut pairs: HashMap<&'a str, &'a str>) {
    used!(
        text.to_string(),
        text.to_owned(),
        String::from(text),
        text == owned,
        owned == text,
        text == owned.as_str()
    );
    used!(
        &text[1..],
        &text[..1],
        &text[1..2],
        text.trim(),
        text.to_lowercase(),
        text.replace(text, text)
    );
    used!(
        text.contains(text),
        text.contains(' '),
        text.starts_with(text),
        text.find(' '),
        text.find(text)
    );
    used!(
        text.chars().count(),
        text.chars().nth(1),
        text.chars().rev().collect::<String>(),
        ' '.to_string()
    );
    used!(
        text.chars().collect::<Vec<char>>(),
        owned.push(' '),
        owned.push_str(text),
        format!("{text}{owned}")
    );
    used!(pairs.insert(text, text), pairs.get(text), pairs[text]);
    walk(text.chars());
    walk(text.chars().enumerate());
    walk(text.char_indices());
    walk(text.bytes());
    pieces(text.split(' '));
    pieces(text.split(text));
    pieces(text.split_whitespace());
    pieces(text.lines());
    used!(vec![owned].join(text));
}

fn pieces<'a>(pieces: impl Iterator<Item = &'a str> + Clone) {
    used!(pieces.clone().count(), pieces.clone().collect::<Vec<_>>().join(""));
    walk(pieces.clone().enumerate());
    walk(pieces);
}

fn files(name: &str) -> io::Result<()> {
    used!(
        fs::read_to_string(name).unwrap(),
        fs::read_to_string(name).expect(name),
        fs::read_to_string(name).ok()
    );
    used!(File::open(name).unwrap(), File::open(name).expect(name), fs::read_to_string(name)?);
    File::open(name)?.read_to_string(&mut String::new())?;
    walk(BufReader::new(File::open(name)?).lines());
    walk(BufReader::new(File::open(name)?).lines().enumerate());
    Ok(())
}

fn ranges() {
    macro_rules! over {
        ($($int:ty),*) => {$(
            walk(0..1 as $int);
            walk(0..=1 as $int);
            walk((0..1 as $int).rev());
            used!((0..=1 as $int).sum::<$int>());
        )*};
    }
    over!(i32, i64, u32, u64, usize);
}

fn walk(items: impl IntoIterator) {
    for item in items {
        black_box(item);
    }
}
