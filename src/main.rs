//! The `index-workbench` program.

fn main() -> std::process::ExitCode {
    index_workbench::run()
}
