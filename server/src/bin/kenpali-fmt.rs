fn main() -> std::process::ExitCode {
    kenpali::format_main()
}
