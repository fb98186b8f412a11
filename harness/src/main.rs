fn main() -> std::process::ExitCode {
    marksheet::main()
}
