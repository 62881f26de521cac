//! `review`: one review, and its results.

use std::path::{Path, PathBuf};

use chrono::NaiveDate;

use super::inputs::Inputs;
use super::{CommandError, catalogue, output};
use crate::export::Format;
use crate::import::{self, Part, SourceFile};
use crate::market::words;
use crate::methodology::{Methodology, ReviewKind, catalogue::has};
use crate::review::{Basis, Waivers};
use crate::workspace::{Reviewed, Workspace, find_index};

#[derive(clap::Args)]
pub struct ReviewArguments {
    /// A built-in id, or the path of a methodology file
    index: String,
    #[command(flatten)]
    inputs: Inputs,
    /// The folder to write the results to
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The review date, as 2025-11-28 [default: the snapshot's own, else today]. With --data, the review is the
    /// first that takes effect on or after it [default: the latest]
    #[arg(long, value_name = "DAY", value_parser = super::inputs::day)]
    date: Option<NaiveDate>,
    /// [default: reconstitution; with --data, whichever the calendar has]
    #[arg(long, value_enum)]
    kind: Option<Kind>,
    /// Go on without the tests whose columns are missing
    #[arg(long)]
    waive_missing: bool,
    /// The committee's decisions: id,action,step,reason, and optionally index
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

impl ReviewArguments {
    pub fn run(&self) -> Result<(), CommandError> {
        let mut workspace = self.workspace(find_index(&self.index)?)?;
        let mut sources = Vec::from_iter(
            (!has(&self.index.to_lowercase())).then(|| SourceFile::read(self.index.as_ref())).transpose()?,
        );
        if let Some(part) = self.overrides.as_deref().map(Part::read).transpose()? {
            let (overrides, warnings) = import::read_overrides(&part)?;
            output::warn(warnings);
            workspace.decisions.overrides = overrides;
            sources.push(part.source);
        }
        let reviewed = workspace.run(None);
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
        let mut files = reviewed.files(&self.format, &sources)?;
        files.spare(self.inputs.mapping_files().chain(self.closures.clone()));
        if let Some(path) = &self.save {
            reviewed.save_among(&mut files, path)?;
        }
        output::warn(files.write_into(&self.out)?.warnings);
        output::say(format_args!("{}; written to {}", summary(&reviewed), self.out.display()));
        Ok(())
    }

    fn workspace(&self, methodology: Methodology) -> Result<Workspace, CommandError> {
        let kind = self.kind.map(|kind| match kind {
            Kind::Reconstitution => ReviewKind::Reconstitution,
            Kind::Rebalance => ReviewKind::Rebalance,
        });
        if !methodology.has(kind.unwrap_or_default()) {
            return Err(CommandError::Usage(format!("{} has no rebalance. Leave out --kind.", methodology.name())));
        }
        let waivers = Waivers { all: self.waive_missing, ..Waivers::default() };
        let workspace = if let Some(folder) = &self.inputs.data {
            let others = [&self.out].into_iter().chain(&self.inputs.members).chain(&self.overrides).chain(&self.save);
            let known: Vec<&Path> = others.map(PathBuf::as_path).chain([self.index.as_ref()]).collect();
            Workspace::of_scheduled(folder, &known, methodology, (kind, self.date), waivers)?
        } else {
            let calendar = catalogue::closures(self.closures.as_deref())?;
            let opened =
                Workspace::of_files(self.inputs.files(self.date)?, methodology, calendar, kind.unwrap_or_default())?;
            self.check_day_names(&opened)?;
            opened.with_waivers(waivers)?
        };
        Ok(workspace.with_first_members(self.inputs.members_parts()?)?)
    }

    fn check_day_names(&self, workspace: &Workspace) -> Result<(), CommandError> {
        let days = workspace.request().data_days();
        let Some((name, _)) = self.inputs.as_of.iter().find(|(name, _)| !days.contains(name)) else { return Ok(()) };
        let cure =
            if days.is_empty() { "Leave out --as-of".into() } else { format!("Name {}", words::list(days, "or")) };
        Err(CommandError::Usage(format!("This review reads no day called {name}. {cure}.")))
    }
}

pub(super) fn summary(reviewed: &Reviewed) -> String {
    let trail = &reviewed.report.trail;
    let members = trail.proforma().map_or(0, |proforma| proforma.lines.len());
    let added = trail.proforma().map_or(0, |proforma| proforma.lines.iter().filter(|line| line.is_addition).count());
    let parts = [
        Some(words::counted(members, "member", "members")),
        trail.has_members().then(|| format!("{added} added, {} deleted", trail.changes().len() - added)),
        trail.turnover_pct().map(|turnover| format!("one-way turnover {}", words::weight(turnover))),
        trail.before().filter(|before| before.basis != Basis::IndexShares).map(|before| before.basis.words().into()),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
