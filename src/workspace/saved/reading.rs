//! Opening a saved review, and running it again.

use std::io::{Cursor, Read};
use std::path::Path;
use std::sync::Arc;

use super::format::{FileEntry, FileRole, SavedOutcome, SavedReview, VERSION, Versioned};
use super::verification::{Verification, needed_to_reproduce};
use super::{DIGEST_ENTRY, Damage, MAIN_ENTRY, family_entry, sha256, source_entry, values};
use crate::checks::PreviousSnapshot;
use crate::import::{self, MappedFile, Mapping, SourceFile};
use crate::market::notice::Notice;
use crate::market::{Calendar, IndexId};
use crate::methodology::Methodology;
use crate::review::{self, InputFile, Request, Waivers};
use crate::workspace::dataset::Contents;
use crate::workspace::stage::SavedReviews;
use crate::workspace::{
    Dataset, Decisions, MembersFile, Review, Reviewed, Rules, SharedInputs, SnapshotFiles, Stage, Workspace,
    WorkspaceError,
};

impl Workspace {
    /// Opens a saved review and runs it again.
    pub fn open_saved(path: &Path) -> Result<(Reviewed, Verification), WorkspaceError> {
        Self::from_saved(&SourceFile::read(path)?)
    }

    pub(in crate::workspace) fn from_saved(file: &SourceFile) -> Result<(Reviewed, Verification), WorkspaceError> {
        let (mut reviewed, mut verification, family) = Self::from_archive(file)?;
        let mut relatives = Vec::new();
        for source in family {
            let Some(source) = source else {
                relatives.push(reviewed.workspace.clone());
                continue;
            };
            let (other, own, _) = Self::from_archive(&source)?;
            let name = other.workspace.methodology().name();
            verification
                .differences
                .extend(own.differences.iter().map(|difference| format!("in {name}, {difference}")));
            verification.is_edited |= own.is_edited;
            verification
                .family_digests
                .extend(own.digest.map(|digest| (name.to_owned(), digest)));
            relatives.push(other.workspace);
        }
        reviewed.workspace.take_family(&relatives);
        Ok((reviewed, verification))
    }

    /// Makes one workspace of the reviews of a saved family, this workspace's among them. Each keeps its own stage.
    fn take_family(&mut self, family: &[Self]) {
        let mut relatives = Vec::new();
        for saved in family.iter().filter(|saved| saved.current.index != self.current.index) {
            // They were saved from one workspace, and so have one list of members files between them.
            for file in &saved.inputs.members_files {
                if !self.inputs.members_files.contains(file) {
                    self.inputs.members_files.push(file.clone());
                }
            }
            relatives.push(saved.review().clone());
        }
        if let Contents::Saved(saved) = &mut Arc::make_mut(&mut self.inputs.dataset).contents {
            saved.relatives.clone_from(&relatives);
            saved.members_files.clone_from(&self.inputs.members_files);
        }
        for review in relatives {
            let mut decisions = review.decisions.clone();
            let key = self.put(review);
            self.decide(&key, |reaching| {
                // An override that another review holds is never dropped because this one lacks it.
                decisions.overrides.append(&mut reaching.overrides);
                *reaching = decisions;
            });
        }
        self.family = family.iter().map(|saved| saved.current.index.clone()).collect();
    }

    /// Opens one archive. Also returns its family in order: the archive of each other index, and none for its own.
    fn from_archive(file: &SourceFile) -> Result<(Reviewed, Verification, Vec<Option<SourceFile>>), WorkspaceError> {
        let damaged = |cause: Damage| WorkspaceError::Damaged { file: file.name.clone(), cause: cause.into() };
        let mut zip = zip::ZipArchive::new(Cursor::new(&file.bytes[..])).map_err(|_| damaged(Damage::NotAnArchive))?;
        let json = entry(&mut zip, MAIN_ENTRY).map_err(damaged)?;
        // The version is read first, so that a newer file is not called damaged.
        let version = serde_json::from_slice::<Versioned>(&json)
            .map_err(|error| damaged(error.into()))?
            .version;
        if version > VERSION {
            return Err(WorkspaceError::TooNew { file: file.name.clone(), version });
        }
        let mut saved: SavedReview = serde_json::from_slice(&json).map_err(|error| damaged(error.into()))?;
        let part = |(position, file): (usize, &FileEntry)| {
            let source = SourceFile::new(&file.name, entry(&mut zip, &source_entry(position))?);
            if !saved.sha256.contains(&(source.name.clone(), source.sha256())) {
                return Err(Damage::AlteredSource(source.name));
            }
            Ok((file.role.clone(), MappedFile { source, mapping: Mapping::from_toml(&file.mapping)? }))
        };
        let parts = saved
            .files
            .iter()
            .enumerate()
            .map(part)
            .collect::<Result<Vec<_>, _>>()
            .map_err(damaged)?;
        let recorded = zip
            .index_for_name(DIGEST_ENTRY)
            .map(|_| entry(&mut zip, DIGEST_ENTRY))
            .transpose()
            .map_err(damaged)?;
        let digest = (version > 1 || recorded.is_some()).then(|| sha256(&json));
        let relative = |(id, hash): &(IndexId, Option<String>)| {
            let Some(hash) = hash else { return Ok(None) };
            let source = SourceFile::new(format!("{} ({id})", file.name), entry(&mut zip, &family_entry(id))?);
            if source.sha256() == *hash { Ok(Some(source)) } else { Err(Damage::AlteredSource(family_entry(id))) }
        };
        let family = saved
            .family
            .iter()
            .map(relative)
            .collect::<Result<Vec<_>, _>>()
            .map_err(damaged)?;
        let entries = parts.len() + family.iter().flatten().count() + 2;
        let has_more = zip.file_names().flatten().filter(|name| !name.ends_with('/')).count() > entries;
        let is_edited = has_more || recorded.as_deref() != digest.as_ref().map(String::as_bytes);
        let mut workspace = Self::from_format(&saved, &parts).map_err(damaged)?;
        let uncorrected = needed_to_reproduce(&saved.result, &workspace.request(), version);
        if uncorrected != saved.uncorrected {
            saved.uncorrected = uncorrected;
            workspace = Self::from_format(&saved, &parts).map_err(damaged)?;
        }
        let reviewed = workspace.run(None);
        let corrections = workspace.stage().request.uncorrected.clone();
        let differences = saved.result.differences(&SavedOutcome::of(&reviewed.report.trail));
        let corrected = (!corrections.is_empty()).then(|| review::run(workspace.with_engine_corrections().request()));
        let corrected = corrected.map_or_default(|trail| saved.result.differences(&SavedOutcome::of(&trail)));
        let mut family_digests = Vec::new();
        if !saved.family.is_empty() {
            saved.family.clear();
            let alone = serde_json::to_vec(&saved).map_err(|error| damaged(error.into()))?;
            family_digests.push((workspace.methodology().name().to_owned(), sha256(&alone)));
        }
        Ok((reviewed, Verification { differences, corrections, corrected, digest, family_digests, is_edited }, family))
    }

    fn from_format(saved: &SavedReview, parts: &[(FileRole, MappedFile)]) -> Result<Self, Damage> {
        let rules = |text: &str| Methodology::from_saved_toml(text, "its methodology");
        let with_role = |wanted: FileRole| {
            parts
                .iter()
                .filter(move |(role, _)| *role == wanted)
                .map(|(_, part)| part.clone())
        };
        let universe = values::universe(&saved.universe)?;
        let dated = saved
            .dated
            .iter()
            .map(|(day, columns)| Ok((day.clone(), values::universe(columns)?.aligned_to(&universe)?)));
        let mut calendar = Calendar::default();
        saved.closures.iter().for_each(|(day, name)| calendar.close(*day, name));
        let request = Request {
            dated: dated.collect::<Result<_, Damage>>()?,
            kind: saved.kind,
            members: values::members(&saved.members, &saved.empty_indices),
            // A review of a market was saved with no files.
            has_held_columns: saved.has_held_columns.unwrap_or(with_role(FileRole::Snapshot).next().is_none()),
            uncorrected: saved.uncorrected.clone(),
            last_proforma: saved
                .last_proforma
                .as_ref()
                .map(|last| values::members(last, &[]).unlabelled.into()),
            calendar,
            ..Request::new(rules(&saved.rulebook)?, universe.clone(), saved.date)
        };
        let methodology = saved.edited.as_deref().map_or_else(|| Ok(request.methodology.clone()), rules)?;
        let of_day = |(role, part): &(FileRole, MappedFile)| {
            if let FileRole::Day(day) = role { Some((day.clone(), part.clone())) } else { None }
        };
        let files = SnapshotFiles {
            parts: with_role(FileRole::Snapshot).collect(),
            rates: with_role(FileRole::Rates).next(),
            dated: parts.iter().filter_map(of_day).collect(),
            date: Some(saved.date),
        };
        let of_members = |(role, part): &(FileRole, MappedFile)| {
            let opened_for = if let FileRole::MembersOf(index) = role { index } else { request.methodology.id() };
            role.is_members()
                .then(|| MembersFile { part: part.clone(), opened_for: opened_for.to_owned() })
        };
        let members_files: Vec<_> = parts.iter().filter_map(of_members).collect();
        let mut inputs: Vec<_> = saved
            .sha256
            .iter()
            .cloned()
            .map(|(name, sha256)| InputFile { name, sha256 })
            .collect();
        let of_members = inputs.split_off(inputs.len().saturating_sub(members_files.len()));
        let rules = Rules {
            in_force: methodology,
            rulebook: request.methodology.clone(),
            as_opened: request.methodology.clone(),
            file: None,
            copied_text: None,
        };
        let stage = Arc::new(Stage {
            members_files: members_files.iter().cloned().zip(of_members).collect(),
            warnings: saved.warnings.iter().map(Notice::saved).collect(),
            ..Stage::off_schedule(request)
        });
        let decisions = Decisions {
            overrides: saved.overrides.iter().map(Into::into).collect(),
            notes: saved.notes.iter().map(Into::into).collect(),
            reviewed: saved.reviewed.clone(),
            fund_size: saved.fund_size,
            corrections: saved.corrections.iter().map(Into::into).collect(),
            checked: saved.checked.clone(),
        };
        let waivers = Waivers { all: saved.waive_all, columns: saved.waived_columns.clone() };
        let previous = saved.previous.as_ref().map(|(name, columns)| {
            values::universe(columns)
                .map(|universe| Arc::new(PreviousSnapshot { name: name.clone(), universe, is_whole: true }))
        });
        let review = Review { rules, stage, decisions, previous: previous.transpose()? };
        let contents = Contents::Saved(SavedReviews {
            main: Box::new(review.clone()),
            relatives: Vec::new(),
            members_files: members_files.clone(),
            market_decisions: saved.data_decisions.clone(),
        });
        let dataset = Dataset {
            reports: reports(&files),
            files,
            inputs,
            waivers: saved.data_waivers.iter().map(Notice::saved).collect(),
            ..Dataset::new(saved.source.clone(), contents)
        };
        Ok(Self::new(SharedInputs { members_files, waivers, ..dataset.with_provenance().into() }, review))
    }
}

/// How the kept files read today. This is only for show, so a failure does no harm.
fn reports(files: &SnapshotFiles) -> Vec<import::FileReport> {
    let rates = files
        .rates
        .as_ref()
        .and_then(|part| import::read_rates(part).ok())
        .map(|(rates, _)| rates);
    import::read_snapshot(&files.parts, rates.as_ref(), files.date)
        .map_or_else(|error| error.files, |snapshot| snapshot.files)
}

pub(super) fn entry(zip: &mut zip::ZipArchive<Cursor<&[u8]>>, name: &str) -> Result<Vec<u8>, Damage> {
    let most = import::limits::FILE_BYTES;
    let mut bytes = Vec::new();
    let file = zip.by_name(name).map_err(|_| Damage::MissingEntry(name.into()))?;
    file.take(most as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > most { Err(Damage::EntryTooLarge(name.into())) } else { Ok(bytes) }
}
