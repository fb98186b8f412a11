//! Random arguments that depend on each other, made from random bytes.

/// Returns a date, its format, and a format that uses some of the same letters.
pub fn date_and_formats(bytes: &[u8]) -> (String, String, String) {
    let current = some_of(vec!["D", "M", "Y"], &bytes[..4]);
    let target = some_of(current.clone(), &bytes[4..8]);
    let fields = bytes[8..].chunks(5).take(current.len()).map(digits);
    (
        fields.collect::<Vec<_>>().join("/"),
        current.join("/"),
        target.join("/"),
    )
}

/// Takes at least one of `letters`: the first byte says how many, and the others which.
fn some_of<'a>(mut letters: Vec<&'a str>, bytes: &[u8]) -> Vec<&'a str> {
    let count = 1 + usize::from(bytes[0]) % letters.len();
    let picks = bytes[1..=count].iter();
    picks
        .map(|&byte| letters.remove(usize::from(byte) % letters.len()))
        .collect()
}

/// Returns one to four digits, which may well start with a zero.
fn digits(bytes: &[u8]) -> String {
    let count = 1 + usize::from(bytes[0]) % 4;
    let digit = |byte: &u8| char::from(b"0123456789000"[usize::from(*byte) % 13]);
    bytes[1..=count].iter().map(digit).collect()
}
