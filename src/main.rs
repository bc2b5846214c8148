//! The `hdrvis` command.

fn main() -> std::process::ExitCode {
    hdrvis::cli::main()
}
