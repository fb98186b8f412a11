fn main() {
    let number = std::env::args().nth(1).expect("usage: doubler NUMBER");
    println!("{}", homework::double(number.parse().unwrap()));
}
