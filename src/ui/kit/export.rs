//! Writes files, never over others without asking.

use std::path::{Path, PathBuf};

use super::{Message, PathPrompt, Question, Wanted};
use crate::export::{Files, ReportError, Written};
use crate::market::words;
use crate::ui::Command;
use crate::ui::theme::Tone;

/// Why the contents of an export could not be made.
#[derive(Debug, thiserror::Error)]
pub enum RenderError {
    #[error(transparent)]
    Report(#[from] ReportError),
    #[error(transparent)]
    Picture(#[from] image::ImageError),
}

/// A name as part of a file name: "Top 50" becomes "top-50".
pub fn slug(name: &str) -> String {
    let words: Vec<_> = name
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    words.join("-").to_lowercase()
}

/// Asks where to put one file, and writes what `make` gives.
pub fn export_file(
    title: &str,
    name: &str,
    make: impl FnOnce() -> Result<Vec<u8>, RenderError> + Send + 'static,
) -> Command {
    export_file_then(title, name, Command::NOTHING, make)
}

/// As [`export_file`], and goes on with `then` once the file is written.
pub fn export_file_then(
    title: &str,
    name: &str,
    then: Command,
    make: impl FnOnce() -> Result<Vec<u8>, RenderError> + Send + 'static,
) -> Command {
    Command::show(PathPrompt::new(title, Wanted::NewFile(name.to_owned()), |path| {
        let folder = path.parent().unwrap_or(&path).to_owned();
        let name = PathBuf::from(path.file_name().unwrap_or_default());
        write(folder, then, || {
            let mut files = Files::default();
            files.add(name, make()?);
            Ok(files)
        })
    }))
}

/// Asks for a folder, and writes the files that `make` gives into it.
pub fn export_files(
    title: &str,
    folder: &str,
    make: impl FnOnce() -> Result<Files, RenderError> + Send + 'static,
) -> Command {
    let prompt =
        PathPrompt::new(title, Wanted::NewFolder(folder.to_owned()), |folder| write(folder, Command::NOTHING, make));
    Command::show(prompt.about("The folder to write to. It is made if it does not exist."))
}

fn write(
    folder: PathBuf,
    then: Command,
    make: impl FnOnce() -> Result<Files, RenderError> + Send + 'static,
) -> Command {
    Command::work("Exporting", move |open| {
        let mut files = match make() {
            Ok(files) => files,
            Err(cause) => return Command::fail("Nothing was exported", &cause),
        };
        open.guard_inputs(&mut files);
        let paths: Vec<_> = files.iter().map(|(name, _)| folder.join(name)).collect();
        let done = match paths.as_slice() {
            [only] => format!("Wrote {}", only.display()),
            _ => format!("Wrote {} files to {}", paths.len(), folder.display()),
        };
        unless_in_the_way(
            &paths,
            Command::work("Exporting", move |_| match files.write_into(&folder) {
                Ok(Written { warnings }) if warnings.is_empty() => Command::Say(Tone::Good, done).and(then),
                Ok(Written { warnings }) => {
                    Command::show(Message::new(done, words::each(&warnings).join("\n\n"))).and(then)
                }
                Err(error) => Command::fail("The export failed", &error),
            }),
        )
    })
}

/// `write`, after asking if it would replace any of `paths`.
pub fn unless_in_the_way(paths: &[PathBuf], write: Command) -> Command {
    let existing: Vec<_> = paths
        .iter()
        .filter(|path| path.exists())
        .filter_map(|path| Some(path.file_name()?.to_string_lossy()))
        .collect();
    if existing.is_empty() {
        return write;
    }
    let folder = paths[0]
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("The folder"));
    let title = format!("Replace {}?", words::counted(existing.len(), "file", "files"));
    Command::show(
        Question::new(
            title,
            format!("{} already has {}.", folder.display(), words::first_few(&existing, existing.len())),
        )
        .answer("Replace", write),
    )
}
