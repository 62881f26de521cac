//! The `index-workbench` program.

// Windows would otherwise open a console beside the window.
#![cfg_attr(windows, windows_subsystem = "windows")]

fn main() -> std::process::ExitCode {
    #[cfg(windows)]
    attach_to_parent_console();
    index_workbench::run()
}

/// Lets the commands print to the terminal that started them. Output that is redirected stays so.
#[cfg(windows)]
#[expect(unsafe_code, reason = "only the system call can do this")]
fn attach_to_parent_console() {
    const PARENT_PROCESS: u32 = u32::MAX;
    // SAFETY: the call takes a plain number, and merely fails where there is no console.
    #[link(name = "kernel32")]
    unsafe extern "system" {
        #[link_name = "AttachConsole"]
        safe fn attach_console(process: u32) -> i32;
    }
    attach_console(PARENT_PROCESS);
}
