//! `demo`: writes the fictional market as a data folder.

use std::path::PathBuf;

use super::{Failure, output};
use crate::{demo, export};

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder to write
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let mut files = export::data_folder(&demo::market())?;
    files.add("README.md", include_bytes!("../../assets/demo/README.md").to_vec());
    files.write_into(&arguments.out)?;
    output::say(format_args!("Wrote the fictional demo market to {}", arguments.out.display()));
    Ok(())
}
