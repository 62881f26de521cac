//! `verify`: whether a saved review is unedited, and gives its saved result.

use std::path::PathBuf;

use super::{CommandError, output, review};
use crate::market::words;
use crate::workspace::{Workspace, describe_edits, rulebook_of};

/// How many of a saved review's differences are printed.
const DIFFERENCES_SHOWN: usize = 20;

#[derive(clap::Args)]
pub struct VerifyArguments {
    /// A saved review
    file: PathBuf,
}

fn listed(differences: &[String]) -> String {
    let shown = differences[..differences.len().min(DIFFERENCES_SHOWN)].join("\n  ");
    format!("{}:\n  {shown}", words::counted(differences.len(), "difference", "differences"))
}

impl VerifyArguments {
    pub fn run(&self) -> Result<(), CommandError> {
        let (reviewed, verification) = Workspace::open_saved(&self.file)?;
        let file = self.file.display();
        let rulebook = reviewed.workspace.rulebook();
        let since = describe_edits(rulebook, &rulebook_of(rulebook));
        if !since.is_empty() {
            output::warn([format!(
                "It runs under the rules that it holds. Today's built-in ones have {}",
                listed(&since)
            )]);
        }
        let corrections = words::list(verification.corrections.iter().map(|correction| correction.words()), "and");
        let faults = [
            verification
                .is_edited
                .then(|| format!("{file} was edited after it was saved: it does not have its digest.")),
            (!verification.differences.is_empty()).then(|| {
                format!("{file} does not give its saved result. It has {}", listed(&verification.differences))
            }),
            (!corrections.is_empty()).then(|| {
                let differences = listed(&verification.corrected);
                format!("{file} was saved before a correction: {corrections}. With it, the result has {differences}")
            }),
        ];
        let faults: Vec<_> = faults.into_iter().flatten().collect();
        if !faults.is_empty() {
            return Err(CommandError::Input(faults.join("\n")));
        }
        match verification.digest {
            Some(digest) => output::say(format_args!("Digest {digest}")),
            None => output::warn([
                "It is of the first format, which has no digest, so an edit to its notes cannot be noticed.",
            ]),
        }
        for (index, digest) in &verification.family_digests {
            output::say(format_args!("In the pack of {index}: {digest}"));
        }
        output::say(format_args!("{file} gives the same result as when it was saved: {}", review::summary(&reviewed)));
        Ok(())
    }
}
