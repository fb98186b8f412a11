//! How each supported type is decoded and encoded.
//!
//! Borrowed arguments are leaked, which satisfies any lifetime: the process ends with the call.

use std::any::type_name;
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};
use std::path::{Path, PathBuf};

use crate::Call;
use crate::wire::Token;

pub trait Wire: Sized {
    fn decode(call: &mut Call) -> Self;
    fn encode(&self, call: &mut Call);
}

macro_rules! integers {
    ($($int:ty),*) => {$(
        impl Wire for $int {
            fn decode(call: &mut Call) -> Self {
                let value = match read_whole_number(call) {
                    Some((false, magnitude)) => Self::try_from(magnitude).ok(),
                    Some((true, magnitude)) => Self::try_from(magnitude - 1)
                        .ok()
                        .and_then(|less| (0 as Self).checked_sub(less)?.checked_sub(1)),
                    None => None,
                };
                value.unwrap_or_else(|| call.unfit(stringify!($int)))
            }

            fn encode(&self, call: &mut Call) {
                call.write(Token::Int(self.lt(&0), self.abs_diff(0) as u128));
            }
        }
    )*};
}
integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

fn read_whole_number(call: &mut Call) -> Option<(bool, u128)> {
    match call.read() {
        Token::Int(negative, magnitude) => Some((negative, magnitude)),
        Token::Float(value) if value.fract() == 0.0 && value.abs() < u128::MAX as f64 => {
            Some((value < 0.0, value.abs() as u128))
        }
        _ => None,
    }
}

macro_rules! floats {
    ($($float:ty),*) => {$(
        impl Wire for $float {
            fn decode(call: &mut Call) -> Self {
                match call.read() {
                    Token::Float(value) if (value as Self).is_finite() == value.is_finite() => value as Self,
                    Token::Int(negative, magnitude) if magnitude as Self as u128 == magnitude => {
                        if negative { -(magnitude as Self) } else { magnitude as Self }
                    }
                    _ => call.unfit(stringify!($float)),
                }
            }

            fn encode(&self, call: &mut Call) {
                call.write(Token::Float(f64::from(*self)));
            }
        }
    )*};
}
floats!(f32, f64);

macro_rules! tokens {
    ($($ty:ty: $token:ident),*) => {$(
        impl Wire for $ty {
            fn decode(call: &mut Call) -> Self {
                match call.read() {
                    Token::$token(value) => value,
                    _ => call.unfit(stringify!($ty)),
                }
            }

            fn encode(&self, call: &mut Call) {
                call.write(Token::$token(*self));
            }
        }
    )*};
}
tokens!(bool: Bool, char: Char);

macro_rules! texts {
    ($($ty:ty: $from_str:expr, $bytes:expr;)*) => {$(
        impl Wire for $ty {
            fn decode(call: &mut Call) -> Self {
                $from_str(read_text(call))
            }

            fn encode(&self, call: &mut Call) {
                call.write(Token::Text($bytes(self)));
            }
        }
    )*};
}
texts! {
    &str: From::from, str::as_bytes;
    String: From::from, str::as_bytes;
    Box<str>: From::from, str::as_bytes;
    Cow<'_, str>: From::from, str::as_bytes;
    &Path: Path::new, path_bytes;
    PathBuf: From::from, path_bytes;
}

impl Wire for &mut str {
    fn decode(call: &mut Call) -> Self {
        decode_mutable::<String>(call)
    }

    fn encode(&self, call: &mut Call) {
        call.write(Token::Text(self.as_bytes()));
    }
}

fn read_text(call: &mut Call) -> &'static str {
    match call.read() {
        Token::Text(bytes) => std::str::from_utf8(bytes).unwrap_or_default(),
        _ => call.unfit("a string"),
    }
}

fn path_bytes(path: &Path) -> &[u8] {
    path.as_os_str().as_encoded_bytes()
}

fn read_len(call: &mut Call) -> usize {
    match call.read() {
        Token::List(len) => len,
        _ => call.unfit("a collection"),
    }
}

fn write_slice<T: Wire>(items: &[T], call: &mut Call) {
    call.write(Token::List(items.len()));
    for item in items {
        item.encode(call);
    }
}

macro_rules! collections {
    ($([$($generics:tt)*] $ty:ty: $add:ident($($part:ident),*) $($hashed:ident)?),*) => {$(
        impl<$($generics)*> Wire for $ty {
            fn decode(call: &mut Call) -> Self {
                let mut items = Self::default();
                for _ in 0..read_len(call) {
                    collections!(@pair $($part)*; call.read());
                    $(let $part = Wire::decode(call);)*
                    items.$add($($part),*);
                }
                items
            }

            fn encode(&self, call: &mut Call) {
                call.write(Token::List(self.len()));
                $(let mut $hashed = Vec::new();)?
                #[allow(unused_parens, reason = "an element may have only one part")]
                for ($($part),*) in self {
                    $($hashed.push(call.output.len());)?
                    collections!(@pair $($part)*; call.write(Token::List(2)));
                    $($part.encode(call);)*
                }
                $(call.sort_written(&$hashed);)?
            }
        }
    )*};
    (@pair $key:ident $value:ident; $only_for_maps:expr) => { $only_for_maps };
    (@pair $item:ident; $only_for_maps:expr) => {};
}
collections!(
    [T: Wire] Vec<T>: push(item),
    [T: Wire] VecDeque<T>: push_back(item),
    [T: Wire + Ord] BTreeSet<T>: insert(item),
    [T: Wire + Eq + Hash, S: BuildHasher + Default] HashSet<T, S>: insert(item) starts,
    [K: Wire + Ord, V: Wire] BTreeMap<K, V>: insert(key, value),
    [K: Wire + Eq + Hash, V: Wire, S: BuildHasher + Default] HashMap<K, V, S>: insert(key, value) starts
);

/// Types that encode as what they point to or hold.
macro_rules! views {
    ($([$($generics:tt)*] $ty:ty: |$call:ident| $decode:expr, $encode:expr;)*) => {$(
        impl<T: Wire, $($generics)*> Wire for $ty {
            fn decode($call: &mut Call) -> Self {
                $decode
            }

            fn encode(&self, call: &mut Call) {
                $encode(self, call);
            }
        }
    )*};
}
views! {
    [] Box<T>: |call| Box::new(T::decode(call)), T::encode;
    [] &T: |call| Box::leak(Box::<T>::decode(call)), T::encode;
    [] &mut T: |call| decode_mutable(call), T::encode;
    [] Box<[T]>: |call| Vec::decode(call).into(), write_slice::<T>;
    [] &[T]: |call| <&Vec<T>>::decode(call), write_slice::<T>;
    [] &mut [T]: |call| decode_mutable::<Vec<T>>(call), write_slice::<T>;
    [] std::vec::IntoIter<T>: |call| Vec::decode(call).into_iter(), write_rest;
    [const N: usize] [T; N]: |call| read_array(call), write_slice::<T>;
}

fn write_rest<T: Wire>(items: &std::vec::IntoIter<T>, call: &mut Call) {
    write_slice(items.as_slice(), call);
}

fn read_array<T: Wire, const N: usize>(call: &mut Call) -> [T; N] {
    if read_len(call) != N {
        call.unfit(type_name::<[T; N]>());
    }
    std::array::from_fn(|_| T::decode(call))
}

/// Decodes a `&mut` argument, and has it sent back after the call.
fn decode_mutable<'a, T: Wire>(call: &mut Call) -> &'a mut T {
    unsafe fn encode<T: Wire>(value: *const (), call: &mut Call) {
        // SAFETY: only ever paired with the pointer made below.
        unsafe { &*value.cast::<T>() }.encode(call);
    }
    let value = Box::into_raw(Box::new(T::decode(call)));
    call.send_back_later((value.cast_const().cast(), encode::<T>));
    // SAFETY: leaked just above, and not read through the pointer until this borrow has ended.
    unsafe { &mut *value }
}

macro_rules! tuples {
    () => {};
    ($first:ident $($rest:ident)*) => {
        tuples!(@impl $first $($rest)*);
        tuples!($($rest)*);
    };
    (@impl $($part:ident)*) => {
        #[allow(non_snake_case, clippy::unused_unit, reason = "a part is named for its type, and may be absent")]
        impl<$($part: Wire),*> Wire for ($($part,)*) {
            fn decode(call: &mut Call) -> Self {
                if read_len(call) != 0 $(+ tuples!(@one $part))* {
                    call.unfit(type_name::<Self>());
                }
                ($($part::decode(call),)*)
            }

            fn encode(&self, call: &mut Call) {
                let ($($part,)*) = self;
                call.write(Token::List(0 $(+ tuples!(@one $part))*));
                $($part.encode(call);)*
            }
        }
    };
    (@one $part:ident) => { 1 };
}
tuples!(@impl);
tuples!(A B C D E F G H I J K L);

impl<T: Wire> Wire for Option<T> {
    fn decode(call: &mut Call) -> Self {
        match call.read() {
            Token::Variant(0, 0) => None,
            Token::Variant(1, 1) => Some(T::decode(call)),
            _ => call.unfit("an Option"),
        }
    }

    fn encode(&self, call: &mut Call) {
        match self {
            None => call.write(Token::Variant(0, 0)),
            Some(value) => write_wrapped(1, value, call),
        }
    }
}

impl<T: Wire, E: Wire> Wire for Result<T, E> {
    fn decode(call: &mut Call) -> Self {
        match call.read() {
            Token::Variant(0, 1) => Ok(T::decode(call)),
            Token::Variant(1, 1) => Err(E::decode(call)),
            _ => call.unfit("a Result"),
        }
    }

    fn encode(&self, call: &mut Call) {
        match self {
            Ok(value) => write_wrapped(0, value, call),
            Err(error) => write_wrapped(1, error, call),
        }
    }
}

fn write_wrapped<T: Wire>(variant: usize, value: &T, call: &mut Call) {
    call.write(Token::Variant(variant, 1));
    value.encode(call);
}
