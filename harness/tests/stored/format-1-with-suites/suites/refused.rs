fn with_text() -> i64 {
    super::double("two")
}
