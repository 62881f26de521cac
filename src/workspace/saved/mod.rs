//! The saved review: one file that opens, and can be run again, without its sources.
//!
//! It is a zip archive of `review.json` and the source files as they were read. The review runs on
//! the typed values in the JSON, so a later change in how files are read cannot alter it.

mod format;
#[cfg(test)]
mod tests;
mod values;

use std::io::{Cursor, Read, Write};
use std::path::Path;

use zip::write::SimpleFileOptions;

use super::{Data, Decisions, Occasion, Reviewed, SnapshotFiles, Stage, Workspace, WorkspaceError};
use crate::export::{self, ExportError, InputFile};
use crate::import::{self, Mapping, Part, Source};
use crate::market::{Calendar, words};
use crate::methodology::Methodology;
use crate::review::{Request, Waivers};
use format::{FileEntry, Outcome, Role, SavedReview, VERSION};

pub const EXTENSION: &str = "iwr";
const MAIN_ENTRY: &str = "review.json";

/// How a saved review's result compares with running it again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verification {
    /// Empty where the result is the same.
    pub differences: Vec<String>,
}

impl Reviewed {
    pub fn save(&self, path: &Path) -> Result<(), ExportError> {
        let bytes = self.archive().map_err(|cause| ExportError { path: path.to_owned(), cause })?;
        export::write_file(path, &bytes)
    }

    fn archive(&self) -> std::io::Result<Vec<u8>> {
        let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
        let options = SimpleFileOptions::default().compression_level(Some(2));
        zip.start_file(MAIN_ENTRY, options)?;
        zip.write_all(&serde_json::to_vec(&self.to_format())?)?;
        for (place, (_, part)) in self.workspace.sources().enumerate() {
            zip.start_file(source_entry(place), options)?;
            zip.write_all(&part.source.bytes)?;
        }
        Ok(zip.finish()?.into_inner())
    }

    fn to_format(&self) -> SavedReview {
        let (workspace, stage) = (&self.workspace, &self.workspace.stage);
        let (data, request) = (&workspace.data, &stage.request);
        let file = |(role, part): (Role, &Part)| FileEntry {
            role,
            name: part.source.name.clone(),
            mapping: part.mapping.to_toml(),
        };
        SavedReview {
            version: VERSION,
            program: format!("Index Workbench {}", env!("CARGO_PKG_VERSION")),
            source: data.name.clone(),
            sha256: self.report.inputs.iter().map(|input| (input.name.clone(), input.sha256.clone())).collect(),
            files: workspace.sources().map(file).collect(),
            rulebook: workspace.rulebook().to_self_contained_toml(),
            edited: workspace.is_edited().then(|| workspace.methodology.to_self_contained_toml()),
            kind: request.kind,
            date: request.date,
            closures: request.calendar.closures().map(|(day, name)| (day, name.to_owned())).collect(),
            universe: values::columns_of(&request.universe),
            dated: request.dated.iter().map(|(day, universe)| (day.clone(), values::columns_of(universe))).collect(),
            members: values::members_of(&request.members),
            waive_all: workspace.waivers.all,
            waived_columns: workspace.all_waivers().columns,
            data_waivers: data.waivers.clone(),
            data_decisions: data.decisions(),
            warnings: self.report.data_warnings.clone(),
            overrides: workspace.decisions.overrides.iter().map(Into::into).collect(),
            notes: workspace.decisions.notes.iter().map(Into::into).collect(),
            reviewed: workspace.decisions.reviewed.clone(),
            result: Outcome::of(&self.report.trail),
        }
    }
}

fn source_entry(place: usize) -> String {
    format!("sources/{place}")
}

impl Workspace {
    fn sources(&self) -> impl Iterator<Item = (Role, &Part)> {
        let files = &self.data.files;
        let snapshot = files.parts.iter().map(|part| (Role::Snapshot, part));
        snapshot
            .chain(files.rates.iter().map(|part| (Role::Rates, part)))
            .chain(self.members_file.iter().map(|part| (Role::Members, part)))
    }

    /// Opens a saved review and runs it again.
    pub fn open_saved(path: &Path) -> Result<(Reviewed, Verification), WorkspaceError> {
        let file = Source::read(path)?;
        let damaged = |cause: String| WorkspaceError::Damaged { file: file.name.clone(), cause };
        let mut zip = zip::ZipArchive::new(Cursor::new(&file.bytes[..]))
            .map_err(|_| damaged("it is not a whole archive".into()))?;
        let json = entry(&mut zip, MAIN_ENTRY).map_err(damaged)?;
        // The version is read first, so that a newer file is not called damaged.
        let version =
            serde_json::from_slice::<format::Versioned>(&json).map_err(|error| damaged(error.to_string()))?.version;
        if version > VERSION {
            return Err(WorkspaceError::TooNew { file: file.name.clone(), version });
        }
        let saved: SavedReview = serde_json::from_slice(&json).map_err(|error| damaged(error.to_string()))?;
        let part = |(place, file): (usize, &FileEntry)| {
            let source = Source::new(&file.name, entry(&mut zip, &source_entry(place))?);
            if !saved.sha256.contains(&(source.name.clone(), source.sha256())) {
                return Err(format!("its copy of {} does not have the recorded SHA-256", source.name));
            }
            Ok((
                file.role,
                Part { source, mapping: Mapping::from_toml(&file.mapping).map_err(|error| error.to_string())? },
            ))
        };
        let parts = saved.files.iter().enumerate().map(part).collect::<Result<Vec<_>, _>>().map_err(damaged)?;
        let reviewed = Self::from_format(&saved, &parts).map_err(damaged)?.run(None);
        let differences = saved.result.differences(&Outcome::of(&reviewed.report.trail));
        Ok((reviewed, Verification { differences }))
    }

    fn from_format(saved: &SavedReview, parts: &[(Role, Part)]) -> Result<Self, String> {
        let rules = |text: &str| Methodology::from_toml(text, "its methodology").map_err(|error| error.to_string());
        let with_role =
            |wanted: Role| parts.iter().filter(move |(role, _)| *role == wanted).map(|(_, part)| part.clone());
        let universe = values::universe(&saved.universe)?;
        let dated = saved.dated.iter().map(|(day, columns)| {
            Ok((day.clone(), values::universe(columns)?.aligned_to(&universe).map_err(|error| error.to_string())?))
        });
        let mut calendar = Calendar::default();
        saved.closures.iter().for_each(|(day, name)| calendar.close(*day, name));
        let request = Request {
            dated: dated.collect::<Result<_, String>>()?,
            kind: saved.kind,
            members: values::members(&saved.members),
            calendar,
            ..Request::new(rules(&saved.rulebook)?, universe.clone(), saved.date)
        };
        let methodology = saved.edited.as_deref().map_or_else(|| Ok(request.methodology.clone()), rules)?;
        let files = SnapshotFiles {
            parts: with_role(Role::Snapshot).collect(),
            rates: with_role(Role::Rates).next(),
            date: Some(saved.date),
        };
        let members_file = with_role(Role::Members).next();
        let mut inputs: Vec<_> =
            saved.sha256.iter().cloned().map(|(name, sha256)| InputFile { name, sha256 }).collect();
        let members_input = members_file.as_ref().and_then(|_| inputs.pop());
        let data = Data {
            name: saved.source.clone(),
            reports: reports(&files),
            files,
            inputs,
            warnings: saved.warnings.clone(),
            waivers: saved.data_waivers.clone(),
            saved_decisions: saved.data_decisions.clone(),
            ..Data::default()
        };
        let stage = Stage {
            members_input,
            occasion: Occasion::AsOf { kind: saved.kind, date: saved.date },
            ..Stage::off_schedule(request)
        };
        let decisions = Decisions {
            overrides: saved.overrides.iter().map(Into::into).collect(),
            notes: saved.notes.iter().map(Into::into).collect(),
            reviewed: saved.reviewed.clone(),
        };
        let waivers = Waivers { all: saved.waive_all, columns: saved.waived_columns.clone() };
        Ok(Self { members_file, waivers, decisions, ..Self::new(data, stage, methodology, saved.date) })
    }
}

/// How the kept files read today. This is only for show, so a failure does no harm.
fn reports(files: &SnapshotFiles) -> Vec<import::FileReport> {
    let rates = files.rates.as_ref().and_then(|part| import::read_rates(part).ok()).map(|(rates, _)| rates);
    import::read_snapshot(&files.parts, rates.as_ref(), files.date)
        .map_or_else(|error| error.files, |snapshot| snapshot.files)
}

fn entry(zip: &mut zip::ZipArchive<Cursor<&[u8]>>, name: &str) -> Result<Vec<u8>, String> {
    let most = import::limits::FILE_BYTES;
    let mut bytes = Vec::new();
    let file = zip.by_name(name).map_err(|_| format!("it has no {name}"))?;
    file.take(most as u64 + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    if bytes.len() > most { Err(format!("{name} unpacks to over {} bytes", words::count(most))) } else { Ok(bytes) }
}
