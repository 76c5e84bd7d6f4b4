fn main() -> std::process::ExitCode {
    kenpali::main()
}
