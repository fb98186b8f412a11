//! The macros that the harness inserts into a submission, one for each function and declared type.
//!
//! Being macros of this crate, they expand the same way in every edition. The compiler infers the
//! student's own parameter types, so an alias or another integer type needs no special handling.

use std::fmt::Debug;
use std::marker::PhantomData;

use crate::names::type_name;
use crate::wire::Token;
use crate::{Call, Wire};

/// Exports `$symbol`, which calls `$callee`. A type is `_` unless the compiler cannot infer it.
///
/// The trait `$traits` is brought into scope for the call. What the call returns is given to `$wrap` and
/// followed by `$then`, and `$codec` names the method that chooses how to encode the outcome.
#[macro_export]
macro_rules! entry {
    (
        $symbol:ident [$($($traits:ident)::+)?] $codec:ident
        ($($wrap:tt)*) [$($callee:tt)*]($($argument:ident: $ty:ty),*) [$($then:tt)*] -> $returns:ty
    ) => {
        #[no_mangle]
        fn $symbol(__marksheet_call: &mut $crate::Call) {
            use $crate::codecs::*;
            $(use $crate::names::$($traits)::+ as _;)?
            $(let $argument = $crate::Slot::<$ty>::NEW;)*
            let __marksheet_result = $crate::Slot::<$returns>::NEW;
            // This never runs. It settles the types before a codec is chosen for each.
            if false {
                __marksheet_result.__is(unsafe {
                    $($wrap)*($($callee)*($($argument.__value()),*))$($then)*
                });
            }
            $(let $argument = (&&$argument).__marksheet_codec(__marksheet_call);)*
            let __marksheet_result = (&&&__marksheet_result).$codec(__marksheet_call);
            if !__marksheet_call.describe_if_asked() {
                let __marksheet_value = unsafe {
                    $($wrap)*($($callee)*($($argument.argument(__marksheet_call)),*))$($then)*
                };
                __marksheet_result.reply(__marksheet_value, __marksheet_call)
            }
        }
    };
}

/// Lets a struct or an enum of the student's cross the boundary. Braces suit every kind of variant.
#[macro_export]
macro_rules! declared {
    ($ty:ty; $($index:literal $count:literal [$($variant:tt)*] { $($field:tt $binding:ident: $field_ty:ty),* })*) => {
        impl $crate::Wire for $ty {
            fn decode(__marksheet_call: &mut $crate::Call) -> Self {
                match __marksheet_call.read() {
                    $($crate::wire::Token::Variant($index, $count) => $($variant)* {
                        $($field: <$field_ty as $crate::Wire>::decode(__marksheet_call)),*
                    },)*
                    _ => __marksheet_call.unfit($crate::names::type_name::<Self>()),
                }
            }

            fn encode(&self, __marksheet_call: &mut $crate::Call) {
                match self {
                    $($($variant)* { $($field: $binding),* } => {
                        __marksheet_call.write($crate::wire::Token::Variant($index, $count));
                        $($crate::Wire::encode($binding, __marksheet_call);)*
                    })*
                    // A variant that the student added.
                    _ => __marksheet_call.write($crate::wire::Token::Variant(!0, 0)),
                }
            }
        }
    };
}

/// The type of one parameter, or of the result.
pub struct Slot<T>(PhantomData<T>);

impl<T> Slot<T> {
    pub const NEW: Self = Slot(PhantomData);

    pub fn of(_: &T) -> Self {
        Self::NEW
    }

    pub fn __value(&self) -> T {
        std::process::abort()
    }

    pub fn __is(&self, value: T) {
        std::mem::forget(value);
    }
}

pub struct Codec<T> {
    decode: fn(&mut Call) -> T,
    pub(crate) encode: fn(&T, &mut Call),
}

impl<T> Codec<T> {
    pub fn argument(&self, call: &mut Call) -> T {
        call.begin_argument();
        (self.decode)(call)
    }

    pub fn reply(&self, value: T, call: &mut Call) {
        let value = std::mem::ManuallyDrop::new(value);
        call.begin_result();
        (self.encode)(&value, call);
        call.finish();
    }
}

/// Method lookup tries these traits in the order of their `&`s, from most to fewest. A type that
/// cannot cross the boundary is therefore reported at run time, and costs no second compilation.
pub mod codecs {
    pub use super::{
        AnyError as _, DebugError as _, NoResult as _, Supported as _, Unsupported as _,
    };
}

pub trait Supported<T> {
    fn __marksheet_codec(self, call: &mut Call) -> Codec<T>;
}

impl<T: Wire> Supported<T> for &&Slot<T> {
    fn __marksheet_codec(self, call: &mut Call) -> Codec<T> {
        call.name_type(type_name::<T>());
        Codec { decode: T::decode, encode: T::encode }
    }
}

pub trait Unsupported<T> {
    fn __marksheet_codec(self, call: &mut Call) -> Codec<T>;
}

impl<T> Unsupported<T> for &Slot<T> {
    fn __marksheet_codec(self, call: &mut Call) -> Codec<T> {
        unsupported(call)
    }
}

/// For a `Result` in which any error type will do. The error is sent as its `{:?}`.
pub trait DebugError<T> {
    fn __marksheet_any_error(self, call: &mut Call) -> Codec<T>;
}

impl<T: Wire, E: Debug> DebugError<Result<T, E>> for &&&Slot<Result<T, E>> {
    fn __marksheet_any_error(self, call: &mut Call) -> Codec<Result<T, E>> {
        with_any_error(call, |result, call| encode_result(result, call, |e| format!("{e:?}")))
    }
}

pub trait AnyError<T> {
    fn __marksheet_any_error(self, call: &mut Call) -> Codec<T>;
}

impl<T: Wire, E> AnyError<Result<T, E>> for &&Slot<Result<T, E>> {
    fn __marksheet_any_error(self, call: &mut Call) -> Codec<Result<T, E>> {
        with_any_error(call, |result, call| encode_result(result, call, |_| "_".to_owned()))
    }
}

pub trait NoResult<T> {
    fn __marksheet_any_error(self, call: &mut Call) -> Codec<T>;
}

impl<T> NoResult<T> for &Slot<T> {
    fn __marksheet_any_error(self, call: &mut Call) -> Codec<T> {
        unsupported(call)
    }
}

fn unsupported<T>(call: &mut Call) -> Codec<T> {
    call.name_type("_");
    Codec { decode: |_| std::process::abort(), encode: |_, _| std::process::abort() }
}

fn with_any_error<T, E>(
    call: &mut Call,
    encode: fn(&Result<T, E>, &mut Call),
) -> Codec<Result<T, E>> {
    call.name_type(format!("Result<{}, _>", type_name::<T>()).leak());
    Codec { decode: |_| std::process::abort(), encode }
}

fn encode_result<T: Wire, E>(result: &Result<T, E>, call: &mut Call, describe: fn(&E) -> String) {
    call.write(Token::Variant(usize::from(result.is_err()), 1));
    match result {
        Ok(value) => value.encode(call),
        Err(error) => describe(error).encode(call),
    }
}
