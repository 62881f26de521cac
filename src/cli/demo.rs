//! `demo`: writes the fictional market as a data folder.

use std::path::PathBuf;

use super::{Failure, output};
use crate::demo;

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder to write
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Write a cut of under 5 MB with a members file, and not all 180 MB
    #[arg(long)]
    sample: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let files = if arguments.sample { demo::sample()? } else { demo::folder()? };
    files.write_into(&arguments.out)?;
    output::say(format_args!("Wrote the fictional demo market to {}", arguments.out.display()));
    Ok(())
}
