//! `review`: one review, and its results.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::inputs::Inputs;
use super::{CommandError, catalogue, output};
use crate::export::Format;
use crate::import::{self, MappedFile, SourceFile};
use crate::market::{LARGEST_NUMBER, Unit, words};
use crate::methodology::{ReviewKind, catalogue::has};
use crate::review::{Basis, Waivers};
use crate::workspace::{Dataset, ReviewWanted, Reviewed, Rules, Workspace, find_index, spare_with_mappings};

#[derive(clap::Args)]
pub struct ReviewArguments {
    /// A built-in id, or the path of a methodology file; of several, each has its results in a folder
    #[arg(required = true, value_name = "INDEX")]
    indices: Vec<String>,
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
    /// Cells of the snapshot to correct: id,column,value,reason
    #[arg(long, value_name = "FILE")]
    corrections: Option<PathBuf>,
    /// An earlier snapshot to check this one against [default: the data folder's last, else what the members file holds]
    #[arg(long, value_name = "FILE")]
    previous: Option<PathBuf>,
    /// Also write the trades of a fund of this size in US dollars, as 100m or 2.5bn
    #[arg(long, value_name = "AMOUNT", value_parser = fund_size)]
    fund_size: Option<Decimal>,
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

fn fund_size(text: &str) -> Result<Decimal, &'static str> {
    let size = import::read_typed(text, Unit::Usd)
        .ok()
        .filter(|size| *size > Decimal::ZERO && *size <= LARGEST_NUMBER);
    size.ok_or("expected an amount in US dollars above 0, as 100m or 2.5bn")
}

impl ReviewArguments {
    pub fn run(&self) -> Result<(), CommandError> {
        let mut workspace = self.workspace()?;
        let own_rules = self
            .indices
            .iter()
            .filter(|index| !has(index) && std::path::Path::new(index).exists());
        let mut sources = own_rules
            .map(|path| SourceFile::read(path.as_ref()))
            .collect::<Result<Vec<_>, _>>()?;
        sources.extend(self.decide(&mut workspace)?);
        let family = workspace.run_family(None);
        let mut said = BTreeSet::new();
        for reviewed in &family.reviews {
            let report = &reviewed.report;
            let trail = &reviewed.report.trail;
            let index = trail.methodology().name();
            let request = &trail.request;
            output::say(format_args!("{index}: {} as of {}", request.kind, request.date));
            let edits = report.edits.iter().map(|edit| format!("edited methodology: {edit}"));
            let corrections = request
                .corrections
                .iter()
                .map(|each| format!("{}: {}", each.correction.id, each.words(trail.universe())));
            let warnings = words::each(&report.warnings())
                .into_iter()
                .chain(edits)
                .chain(report.waivers())
                .chain(corrections);
            // What the data gives rise to is said once for the whole family.
            output::warn(
                warnings
                    .chain(report.open_findings.clone())
                    .filter(|warning| said.insert(warning.clone())),
            );
            if self.fund_size.is_some() && trail.proforma().is_some() && trail.has_members() && trail.before().is_none()
            {
                let cure = "Give members with weights or index shares, such as the last members.csv.";
                return Err(CommandError::Input(format!("Trades need to know what the fund holds of {index}. {cure}")));
            }
        }
        let mut files = family.files(&self.format, &sources)?;
        files.spare(self.inputs.mapping_files());
        spare_with_mappings(&mut files, self.closures.clone());
        if let Some(path) = &self.save {
            family.reviews[0].save_among(&family, &mut files, path)?;
        }
        output::warn(family.segment_checks().iter().filter(|check| !check.exceptions.is_empty()));
        output::warn(files.write_into(&self.out)?.warnings);
        let named = |each: &Reviewed| format!("{}: {}\n", each.workspace.methodology().id(), summary(each));
        match &family.reviews[..] {
            [only] => output::say(format_args!("{}; written to {}", summary(only), self.out.display())),
            all => output::say(format_args!(
                "{}Written to {}",
                all.iter().map(named).collect::<String>(),
                self.out.display()
            )),
        }
        Ok(())
    }

    /// Gives each review its overrides, corrections, earlier snapshot and fund size. Returns the files read.
    fn decide(&self, workspace: &mut Workspace) -> Result<Vec<SourceFile>, CommandError> {
        let read = |path: &Option<PathBuf>| path.as_deref().map(MappedFile::read).transpose();
        let overrides = read(&self.overrides)?;
        let corrections = read(&self.corrections)?;
        let previous = read(&self.previous)?;
        let mut overridden = Vec::new();
        if let Some(part) = &overrides {
            let (read, warnings) = import::read_overrides(part)?;
            output::warn(warnings);
            overridden = read;
        }
        let mut corrected = Vec::new();
        if let Some(part) = &corrections {
            let (read, warnings) = import::read_corrections(part, &workspace.stage().request)?;
            output::warn(warnings);
            corrected = read;
        }
        *workspace = workspace.with_family_decisions(&overridden, &corrected, self.fund_size);
        if let Some(part) = &previous {
            *workspace = workspace.with_previous(part)?;
        }
        Ok([overrides, corrections, previous]
            .into_iter()
            .flatten()
            .map(|part| part.source)
            .collect())
    }

    fn workspace(&self) -> Result<Workspace, CommandError> {
        let kind = self.kind.map(|kind| match kind {
            Kind::Reconstitution => ReviewKind::Reconstitution,
            Kind::Rebalance => ReviewKind::Rebalance,
        });
        let indices = self
            .indices
            .iter()
            .map(|index| find_index(index))
            .collect::<Result<Vec<_>, _>>()?;
        for (position, index) in indices.iter().enumerate() {
            if !index.has(kind.unwrap_or_default()) {
                return Err(CommandError::Usage(format!("{} has no rebalance. Leave out --kind.", index.name())));
            }
            if indices[..position].iter().any(|earlier| earlier.id() == index.id()) {
                return Err(CommandError::Usage(format!(
                    "Two of the indices have the id {}. Name each once.",
                    index.id()
                )));
            }
        }
        let dataset = self.dataset()?;
        let wanted = ReviewWanted {
            kind,
            effective_from: self.date,
            members: self.inputs.members_parts()?,
            waivers: Waivers { all: self.waive_missing, ..Waivers::default() },
        };
        let mut rules = indices.into_iter().map(Rules::from);
        let first = rules.next().ok_or_else(|| CommandError::Usage("Name an index.".into()))?;
        let workspace = Workspace::open_wanted(dataset, first, rules.collect(), &wanted)?;
        self.check_day_names(&workspace)?;
        Ok(workspace)
    }

    fn dataset(&self) -> Result<Dataset, CommandError> {
        let Some(folder) = &self.inputs.data else {
            let files = self.inputs.files(self.date)?;
            return Ok(Dataset::read_files(files, catalogue::closures(self.closures.as_deref())?)?);
        };
        // A file that the command names may lie in the data folder, and is not an unread one.
        let optional = [&self.overrides, &self.save, &self.corrections, &self.previous];
        let mut known = vec![self.out.as_path()];
        known.extend(
            self.inputs
                .members
                .iter()
                .chain(optional.into_iter().flatten())
                .map(PathBuf::as_path),
        );
        known.extend(self.indices.iter().map(Path::new));
        Ok(Dataset::read_folder(folder, &known)?)
    }

    fn check_day_names(&self, workspace: &Workspace) -> Result<(), CommandError> {
        if self.inputs.as_of.is_empty() {
            return Ok(());
        }
        let days: BTreeSet<_> = workspace
            .each_in_hand()
            .iter()
            .flat_map(|each| each.request().data_days())
            .collect();
        let Some((name, _)) = self.inputs.as_of.iter().find(|(name, _)| !days.contains(name)) else { return Ok(()) };
        let cure =
            if days.is_empty() { "Leave out --as-of".into() } else { format!("Name {}", words::list(days, "or")) };
        Err(CommandError::Usage(format!("This review reads no day called {name}. {cure}.")))
    }
}

pub(super) fn summary(reviewed: &Reviewed) -> String {
    let trail = &reviewed.report.trail;
    let members = trail.proforma().map_or(0, |proforma| proforma.lines.len());
    let added = trail
        .proforma()
        .map_or(0, |proforma| proforma.lines.iter().filter(|line| line.is_addition).count());
    let parts = [
        Some(words::counted(members, "member", "members")),
        trail
            .has_members()
            .then(|| format!("{added} added, {} deleted", trail.changes().len() - added)),
        trail
            .turnover_pct()
            .map(|turnover| format!("one-way turnover {}", words::weight(turnover))),
        trail
            .before()
            .filter(|before| before.basis != Basis::IndexShares)
            .map(|before| before.basis.words().into()),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
