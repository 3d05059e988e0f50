//! The `valency` command.

fn main() -> std::process::ExitCode {
    valency::run_command_line(std::env::args_os())
}
