//! The `amphigas` program.

fn main() -> std::process::ExitCode {
    amphigas::cli::main()
}
