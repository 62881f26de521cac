//! The command line: a file for each command.

mod calculation;
mod catalogue;
mod compare;
mod demo;
mod failure;
mod history;
mod inputs;
mod inspect;
mod levels;
mod output;
mod review;
mod verify;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use failure::CommandError;

/// Equity index reviews, weights and level histories. With no command, opens the window.
#[derive(Parser)]
#[command(name = "index-workbench", version, args_conflicts_with_subcommands = true)]
struct Arguments {
    /// A snapshot, a data folder or a saved review to open in the window
    path: Option<PathBuf>,
    /// How the window is drawn: direct3d or opengl on Windows, opengl or software on Linux, metal or opengl on macOS
    #[arg(long, value_name = "NAME")]
    renderer: Option<String>,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// List every built-in index
    List,
    /// Run one review on a snapshot or a data folder, and write its pro-forma
    Review(Box<review::ReviewArguments>),
    /// Run a saved review again, and say whether it is unedited and its result the same
    Verify(verify::VerifyArguments),
    /// Print an index's review dates
    Calendar(catalogue::Dates),
    /// Print an index's methodology file, ready to copy and edit
    Show(catalogue::Show),
    /// Write the fictional demo market as a data folder
    Demo(demo::DemoArguments),
    /// Back-test an index through its reviews and corporate actions
    History(history::HistoryArguments),
    /// Calculate index levels from given holdings
    Levels(levels::LevelsArguments),
    /// Print a file as it was understood, and what was detected in it
    Inspect(inspect::InspectArguments),
    /// Compare two baskets, or two files of levels
    Compare(compare::CompareArguments),
}

/// Runs the command that the arguments name, or else `open_window`.
pub fn run<E: Error + 'static>(open_window: impl FnOnce(Option<&Path>, Option<&str>) -> Result<(), E>) -> ExitCode {
    let arguments = Arguments::parse();
    let outcome = match arguments.command {
        None if arguments.path.as_ref().is_some_and(|path| !path.exists()) => {
            let word = arguments.path.unwrap_or_default();
            Err(CommandError::Usage(format!(
                "There is no command or file called {}. See index-workbench --help.",
                word.display()
            )))
        }
        None => open_window(arguments.path.as_deref(), arguments.renderer.as_deref()).map_err(CommandError::from),
        Some(command) => command.run(),
    };
    let (status, message) = match outcome {
        Ok(()) => return ExitCode::SUCCESS,
        Err(CommandError::Input(message)) => (1, message),
        Err(CommandError::Usage(message)) => (2, message),
    };
    output::say(format_args!("error: {message}"));
    ExitCode::from(status)
}

impl Command {
    fn run(self) -> Result<(), CommandError> {
        match self {
            Self::List => catalogue::list(),
            Self::Review(review) => review.run(),
            Self::Verify(verify) => verify.run(),
            Self::Calendar(dates) => dates.run(),
            Self::Show(show) => show.run(),
            Self::Demo(arguments) => demo::run(&arguments),
            Self::History(arguments) => arguments.run(),
            Self::Levels(arguments) => arguments.run(),
            Self::Inspect(arguments) => inspect::run(arguments),
            Self::Compare(arguments) => arguments.run(),
        }
    }
}
