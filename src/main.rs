//! The `wetout` command: a thin client of the library.

mod cli;

/// It keeps freed pages for the next frame, where the system's allocator would fault them in again.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::main(std::env::args_os())
}

/// The file that starts this command, for scripts that call it again.
fn program() -> std::io::Result<std::path::PathBuf> {
    std::env::current_exe()
}
