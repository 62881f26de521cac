//! `demo`: writes the fictional market as a data folder.

use std::path::{Path, PathBuf};

use super::{CommandError, output};
use crate::demo;
use crate::market::words;

#[derive(clap::Args)]
pub struct DemoArguments {
    /// The folder to write
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Write a cut of under 5 MB with a members file, and not all 180 MB
    #[arg(long)]
    sample: bool,
}

pub fn run(arguments: &DemoArguments) -> Result<(), CommandError> {
    let files = if arguments.sample { demo::sample()? } else { demo::folder()? };
    let differs =
        |(name, bytes): &(&Path, &[u8])| std::fs::read(arguments.out.join(name)).is_ok_and(|held| held != *bytes);
    let others: Vec<_> = files.iter().filter(differs).map(|(name, _)| name.display()).collect();
    if let Some(names) = words::named(&others, "other file", "other files") {
        let folder = arguments.out.display();
        return Err(CommandError::Input(format!(
            "The demo would replace, in {folder}, {names} Choose an empty folder."
        )));
    }
    files.write_into(&arguments.out)?;
    output::say(format_args!("Wrote the fictional demo market to {}", arguments.out.display()));
    Ok(())
}
