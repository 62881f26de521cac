//! The commands `review` and `verify`.

use std::path::{Path, PathBuf};

use chrono::NaiveDate;

use super::inputs::Inputs;
use super::{Failure, catalogue, output};
use crate::export::Format;
use crate::import::{self, Part};
use crate::market::words;
use crate::methodology::ReviewKind;
use crate::review::{Override, OverrideAction, Waivers};
use crate::workspace::{Occasion, Reviewed, SnapshotFiles, Workspace, find_index};

/// How many of a saved review's differences are printed.
const DIFFERENCES_SHOWN: usize = 20;

#[derive(clap::Args)]
pub struct Review {
    /// A built-in id, or the path of a methodology file
    index: String,
    #[command(flatten)]
    inputs: Inputs,
    /// The folder to write the results to
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The review date, as 2025-11-28 [default: the snapshot's own, else today]
    #[arg(long, value_name = "DAY")]
    date: Option<NaiveDate>,
    #[arg(long, value_enum, default_value_t = Kind::Reconstitution)]
    kind: Kind,
    /// Go on without the tests whose columns are missing
    #[arg(long)]
    waive_missing: bool,
    /// The committee's decisions: id,action,step,reason
    #[arg(long, value_name = "FILE")]
    overrides: Option<PathBuf>,
    /// What to write, separated by commas
    #[arg(long, value_enum, value_delimiter = ',', default_value = "csv")]
    format: Vec<Format>,
    /// Also save the review, to open or verify later
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Further days on which the exchange is closed: date,name
    #[arg(long, value_name = "FILE")]
    closures: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// Choose the members afresh
    Reconstitution,
    /// Weight the current members again
    Rebalance,
}

impl Review {
    pub fn run(&self) -> Result<(), Failure> {
        let reviewed = self.workspace()?.run(None);
        let (report, trail) = (&reviewed.report, &reviewed.report.trail);
        output::say(format_args!(
            "{}: {} as of {}",
            trail.methodology().name(),
            trail.request.kind,
            trail.request.date
        ));
        output::warn(report.warnings());
        output::warn(report.edits.iter().map(|edit| format!("edited methodology: {edit}")));
        output::warn(report.waivers());
        report.files(&self.format)?.write_into(&self.out)?;
        if let Some(path) = &self.save {
            reviewed.save(path)?;
        }
        output::warn(
            trail.checklist().iter().filter(|check| !check.passes()).map(|check| format!("checklist FAILED: {check}")),
        );
        output::say(format_args!("{}; written to {}", summary(&reviewed), self.out.display()));
        Ok(())
    }

    fn workspace(&self) -> Result<Workspace, Failure> {
        let methodology = find_index(&self.index)?;
        let kind = match self.kind {
            Kind::Reconstitution => ReviewKind::Reconstitution,
            Kind::Rebalance => ReviewKind::Rebalance,
        };
        if !methodology.has(kind) {
            return Err(Failure::Usage(format!("{} has no rebalance. Leave out --kind.", methodology.name())));
        }
        let files = SnapshotFiles { parts: self.inputs.parts()?, rates: self.inputs.rates_part()?, date: self.date };
        let opened = Workspace::of_files(files, methodology, catalogue::closures(self.closures.as_deref())?)?;
        let mut workspace = opened
            .with_occasion(&Occasion::AsOf { kind, date: opened.stage.request.date })?
            .with_members(self.inputs.members_part()?)?
            .with_waivers(Waivers { all: self.waive_missing, ..Waivers::default() })?;
        if let Some(file) = &self.overrides {
            workspace.decisions.overrides = read_overrides(file)?;
        }
        Ok(workspace)
    }
}

fn read_overrides(file: &Path) -> Result<Vec<Override>, Failure> {
    let (rows, warnings) = import::read_overrides(&Part::read(file)?)?;
    output::warn(warnings);
    let decision = |row: import::OverrideRow| {
        let action = row
            .step
            .filter(|_| row.action == "pass")
            .map_or(OverrideAction::Exclude, |step| OverrideAction::Pass { step });
        Override { id: row.id, action, reason: row.reason }
    };
    Ok(rows.into_iter().map(decision).collect())
}

fn summary(reviewed: &Reviewed) -> String {
    let trail = &reviewed.report.trail;
    let members = trail.proforma().map_or(0, |proforma| proforma.lines.len());
    let added = trail.proforma().map_or(0, |proforma| proforma.lines.iter().filter(|line| line.is_addition).count());
    let parts = [
        Some(words::counted(members, "member", "members")),
        trail.has_members().then(|| format!("{added} added, {} deleted", trail.changes().len() - added)),
        trail.turnover_pct().map(|turnover| format!("one-way turnover {}", words::weight(turnover))),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

#[derive(clap::Args)]
pub struct Verify {
    /// A saved review
    file: PathBuf,
}

impl Verify {
    pub fn run(&self) -> Result<(), Failure> {
        let (reviewed, verification) = Workspace::open_saved(&self.file)?;
        let differences = verification.differences;
        if differences.is_empty() {
            output::say(format_args!(
                "{} gives the same result as when it was saved: {}",
                self.file.display(),
                summary(&reviewed)
            ));
            return Ok(());
        }
        let shown = differences[..differences.len().min(DIFFERENCES_SHOWN)].join("\n  ");
        let count = words::counted(differences.len(), "difference", "differences");
        Err(Failure::Input(format!(
            "{} does not give its saved result. It has {count}:\n  {shown}",
            self.file.display()
        )))
    }
}
