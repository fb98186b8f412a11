//! The switch that turns off every language's shortcuts, in case one of them is at fault.

pub const VARIABLE: &str = "MARKSHEET_PLAIN_BUILDS";

pub fn are_required() -> bool {
    std::env::var_os(VARIABLE).is_some_and(|value| value == "1")
}
