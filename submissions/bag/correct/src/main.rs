//! Prints the most common words of standard input.

use std::process::ExitCode;
use std::{env, io};

use bag::Bag;

fn main() -> ExitCode {
    let Some(Ok(limit)) = env::args().nth(1).map(|argument| argument.parse()) else {
        eprintln!("usage: tally COUNT");
        return ExitCode::from(2);
    };
    let text = io::read_to_string(io::stdin()).expect("the input should be text");
    let words: Bag<String> = text.split_whitespace().map(str::to_lowercase).collect();
    for (word, count) in words.most_common(limit) {
        println!("{count} {word}");
    }
    ExitCode::SUCCESS
}
