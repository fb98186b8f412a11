//! Prints the most common words of standard input.

fn main() {
    todo!()
}
