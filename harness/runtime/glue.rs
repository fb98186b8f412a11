//! The macros that the harness inserts into a submission, one for each function and declared type.
//!
//! Being macros of this crate, they expand the same way in every edition. The compiler infers the
//! student's own parameter types, so an alias or another integer type needs no special handling.

use std::any::type_name;
use std::marker::PhantomData;

use crate::{Call, Wire};

/// Exports `$symbol`, which calls `$callee`, and gives the result to `$keep` if that is named.
/// A type is `_` unless it is generic in the student's signature.
#[macro_export]
macro_rules! entry {
    ($symbol:ident = $(($($keep:tt)*))? [$($callee:tt)*]($($argument:ident: $ty:ty),*) -> $returns:ty) => {
        #[no_mangle]
        fn $symbol(__call: &mut $crate::Call) {
            use $crate::{names::*, Supported as _, Unsupported as _};
            $(let $argument = $crate::Slot::<$ty>::NEW;)*
            let __result = $crate::Slot::<$returns>::NEW;
            // Never run: it settles the types before a codec is chosen for each.
            if false {
                __result.__is(unsafe { $($($keep)*)?($($callee)*($($argument.__value()),*)) });
            }
            $(let $argument = $argument.__codec(__call);)*
            let __result = __result.__codec(__call);
            if !__call.describe_if_asked() {
                __result.reply(unsafe { $($($keep)*)?($($callee)*($($argument.argument(__call)),*)) }, __call)
            }
        }
    };
}

/// Lets a struct or an enum of the student's cross the boundary. Braces suit every kind of variant.
#[macro_export]
macro_rules! declared {
    ($ty:ty; $($index:literal $count:literal [$($variant:tt)*] { $($field:tt $binding:ident: $field_ty:ty),* })*) => {
        impl $crate::Wire for $ty {
            fn decode(__call: &mut $crate::Call) -> Self {
                use $crate::names::*;
                match __call.read() {
                    $($crate::wire::Token::Variant($index, $count) => $($variant)* {
                        $($field: <$field_ty as $crate::Wire>::decode(__call)),*
                    },)*
                    _ => __call.unfit(::std::any::type_name::<Self>()),
                }
            }

            fn encode(&self, __call: &mut $crate::Call) {
                match self {
                    $($($variant)* { $($field: $binding),* } => {
                        __call.write($crate::wire::Token::Variant($index, $count));
                        $($crate::Wire::encode($binding, __call);)*
                    })*
                    // A variant that the student added.
                    _ => __call.write($crate::wire::Token::Variant(!0, 0)),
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

/// Method lookup finds this trait first, and falls back to [`Unsupported`]. A type that cannot
/// cross the boundary is therefore reported at run time, and costs no second compilation.
pub trait Supported<T> {
    fn __codec(self, call: &mut Call) -> Codec<T>;
}

impl<T: Wire> Supported<T> for Slot<T> {
    fn __codec(self, call: &mut Call) -> Codec<T> {
        call.name_type(type_name::<T>());
        Codec { decode: T::decode, encode: T::encode }
    }
}

pub trait Unsupported<T> {
    fn __codec(self, call: &mut Call) -> Codec<T>;
}

impl<T> Unsupported<T> for &Slot<T> {
    fn __codec(self, call: &mut Call) -> Codec<T> {
        call.name_type("_");
        Codec { decode: |_| std::process::abort(), encode: |_, _| std::process::abort() }
    }
}
