//! Standard output and standard error, where a closed pipe ends quietly.

use std::fmt::Display;
use std::io::{ErrorKind, Write};

use super::CommandError;

/// Writes a result to standard output.
pub fn print(bytes: &[u8]) -> Result<(), CommandError> {
    let mut out = std::io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(CommandError::Input(format!("Could not write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error.
pub fn say(message: impl Display) {
    // There is nowhere left to report a failure to.
    let _ = writeln!(std::io::stderr(), "{message}");
}

pub fn warn<W: Display>(warnings: impl IntoIterator<Item = W>) {
    for warning in warnings {
        say(format_args!("warning: {warning}"));
    }
}
