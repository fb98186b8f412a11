//! The glue for a function that has exactly the assignment's types.
//!
//! These functions do what the macros `entry!` and `stand_in!` do. They were checked when the
//! runtime was compiled, so the compiler has only one call to check in the student's crate. Unlike
//! the macros, they do not compile with a type that cannot cross the boundary.

#![allow(clippy::too_many_arguments, reason = "there is one for each of the student's")]

use crate::codecs::*;
use crate::{Call, Slot, Wire};

/// Exports `$symbol`, which hands the student's `$function` to one of the `call` functions below.
#[macro_export]
macro_rules! short_entry {
    ($symbol:ident $call:ident $function:path) => {
        #[no_mangle]
        fn $symbol(__marksheet_call: &mut $crate::Call) {
            $crate::short_glue::$call(__marksheet_call, $function)
        }
    };
}

macro_rules! for_each_count_of_parameters {
    ($($call:ident $stand_in:ident($($argument:ident $codec:ident $is_file:ident: $ty:ident),*);)*) => {$(
        pub fn $call<$($ty: Wire,)* R: Wire>(call: &mut Call, function: fn($($ty),*) -> R) {
            $(let $codec = (&&Slot::<$ty>::NEW).__marksheet_codec(call);)*
            let result = (&&Slot::<R>::NEW).__marksheet_codec(call);
            if !call.describe_if_asked() {
                result.reply(function($($codec.argument(call)),*), call)
            }
        }

        #[allow(unused_unsafe, reason = "the macro also serves unsafe functions")]
        pub fn $stand_in<$($ty: Wire,)* R: Wire>(
            export: usize,
            function: fn($($ty),*) -> R,
            $($argument: $ty, $is_file: bool),*
        ) -> R {
            crate::stand_in!(export function($($argument $codec $is_file),*))
        }
    )*};
}

for_each_count_of_parameters! {
    call0 stand_in0();
    call1 stand_in1(a a_codec a_is_file: A);
    call2 stand_in2(a a_codec a_is_file: A, b b_codec b_is_file: B);
    call3 stand_in3(a a_codec a_is_file: A, b b_codec b_is_file: B, c c_codec c_is_file: C);
    call4 stand_in4(
        a a_codec a_is_file: A, b b_codec b_is_file: B, c c_codec c_is_file: C, d d_codec d_is_file: D
    );
}
