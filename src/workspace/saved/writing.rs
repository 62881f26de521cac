//! Writing a review as its documents, and as a saved review.

use std::io::{Cursor, Write};
use std::path::Path;

use zip::write::SimpleFileOptions;

use super::format::{FileEntry, FileRole, SavedOutcome, SavedOverride, SavedReview, VERSION};
use super::{DIGEST_ENTRY, MAIN_ENTRY, family_entry, sha256, source_entry, values};
use crate::export::{ExportError, Files, Format, ReportError, Sheet};
use crate::import::{MappedFile, SourceFile};
use crate::market::{Members, words};
use crate::review::{InputFile, Report};
use crate::workspace::dataset::fingerprint;
use crate::workspace::{Family, Reviewed, Workspace, spare_with_mappings};

impl Reviewed {
    pub fn save(&self, path: &Path) -> Result<(), ExportError> {
        let mut files = Files::default();
        self.workspace.guard_inputs(&mut files);
        let family = self.workspace.run_family(Some(self));
        self.save_among(&family, &mut files, path)?;
        files.write_into(Path::new("")).map(drop)
    }

    /// Adds the saved review, with those of its family, to files that are to be written together.
    pub fn save_among(&self, family: &Family, files: &mut Files, path: &Path) -> Result<(), ExportError> {
        let made = self
            .archive(&family.reviews)
            .and_then(|bytes| Ok((std::path::absolute(path)?, bytes)));
        made.map(|(path, bytes)| files.add(path, bytes))
            .map_err(|cause| ExportError { path: path.to_owned(), cause })
    }

    /// The documents of these formats, which cannot be written over the review's inputs.
    /// `sources` are the files that its rules and overrides were read from.
    pub fn files(&self, formats: &[Format], sources: &[SourceFile]) -> Result<Files, ReportError> {
        let mut report: Report = self.report.clone();
        report.inputs.extend(sources.iter().map(fingerprint));
        if formats.contains(&Format::Pdf) {
            report.digests = self.digests().map_err(|error| ReportError::Digests(error.into()))?;
        }
        let mut files = report.files(formats)?;
        if formats.contains(&Format::Csv) {
            files.add("findings.csv", Sheet::of_review_findings([self.findings()]).to_csv());
        }
        self.workspace.guard_inputs(&mut files);
        spare_with_mappings(&mut files, sources.iter().filter_map(|source| source.path.clone()));
        Ok(files)
    }

    /// The hashes for the pack's sign-off.
    pub(super) fn digests(&self) -> serde_json::Result<Vec<InputFile>> {
        let overrides: Vec<SavedOverride> = self.workspace.decisions().overrides.iter().map(Into::into).collect();
        let hashed = [
            ("Digest of the saved review", serde_json::to_vec(&self.to_format())?),
            ("Methodology, with its bases", self.workspace.methodology().to_self_contained_toml().into_bytes()),
            ("Overrides", serde_json::to_vec(&overrides)?),
        ];
        Ok(hashed
            .map(|(name, bytes)| InputFile { name: name.into(), sha256: sha256(&bytes) })
            .to_vec())
    }

    /// The bytes of the saved review. `family` has every review of its family, or none.
    pub(super) fn archive(&self, family: &[Self]) -> std::io::Result<Vec<u8>> {
        let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
        let options = SimpleFileOptions::default().compression_level(Some(2));
        let mut saved = self.to_format();
        for relative in family.iter().filter(|_| family.len() > 1) {
            let id = relative.workspace.methodology().id();
            let bytes = (id != self.workspace.methodology().id())
                .then(|| relative.archive(&[]))
                .transpose()?;
            saved.family.push((id.clone(), bytes.as_deref().map(sha256)));
            if let Some(bytes) = bytes {
                zip.start_file(
                    family_entry(id),
                    SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored),
                )?;
                zip.write_all(&bytes)?;
            }
        }
        let json = serde_json::to_vec(&saved)?;
        zip.start_file(MAIN_ENTRY, options)?;
        zip.write_all(&json)?;
        zip.start_file(DIGEST_ENTRY, options)?;
        zip.write_all(sha256(&json).as_bytes())?;
        for (position, (_, part)) in self.workspace.sources().enumerate() {
            zip.start_file(source_entry(position), options)?;
            zip.write_all(&part.source.bytes)?;
        }
        Ok(zip.finish()?.into_inner())
    }

    fn to_format(&self) -> SavedReview {
        let workspace = &self.workspace;
        let data = workspace.dataset();
        let request = &workspace.staged_request_for(workspace.methodology());
        let file = |(role, part): (FileRole, &MappedFile)| FileEntry {
            role,
            name: part.source.name.clone(),
            mapping: part.mapping.to_toml(),
        };
        SavedReview {
            version: VERSION,
            program: format!("Index Workbench {}", env!("CARGO_PKG_VERSION")),
            source: data.name.clone(),
            sha256: self
                .report
                .inputs
                .iter()
                .map(|input| (input.name.clone(), input.sha256.clone()))
                .collect(),
            files: workspace.sources().map(file).collect(),
            rulebook: workspace.rulebook().to_self_contained_toml(),
            edited: workspace.is_edited().then(|| workspace.methodology().to_self_contained_toml()),
            kind: request.kind,
            date: request.date,
            closures: request.calendar.closures().map(|(day, name)| (day, name.to_owned())).collect(),
            universe: values::columns_of(&request.universe),
            dated: request
                .dated
                .iter()
                .map(|(day, universe)| (day.clone(), values::columns_of(universe)))
                .collect(),
            members: values::members_of(&request.members),
            empty_indices: request
                .members
                .by_index
                .iter()
                .filter(|(_, list)| list.is_empty())
                .map(|(id, _)| id.clone())
                .collect(),
            has_held_columns: Some(request.has_held_columns),
            uncorrected: request.uncorrected.clone(),
            waive_all: workspace.waivers().all,
            waived_columns: workspace.inputs.all_waivers().columns,
            data_waivers: words::each(&data.waivers),
            data_decisions: data.decisions(),
            warnings: words::each(&self.report.data_warnings),
            overrides: workspace.decisions().overrides.iter().map(Into::into).collect(),
            notes: workspace.decisions().notes.iter().map(Into::into).collect(),
            reviewed: workspace.decisions().reviewed.clone(),
            result: SavedOutcome::of(&self.report.trail),
            corrections: workspace.decisions().corrections.iter().map(Into::into).collect(),
            checked: workspace.decisions().checked.clone(),
            fund_size: workspace.decisions().fund_size,
            previous: workspace
                .earlier_snapshot()
                .map(|previous| (previous.name.clone(), values::columns_of(&previous.universe))),
            last_proforma: request
                .last_proforma
                .as_ref()
                .map(|last| values::members_of(&Members { unlabelled: last.to_vec(), ..Members::default() })),
            family: Vec::new(),
        }
    }
}

impl Workspace {
    /// The dataset's own files, each with its role.
    pub(in crate::workspace) fn data_sources(&self) -> impl Iterator<Item = (FileRole, &MappedFile)> {
        let files = &self.dataset().files;
        let snapshot = files.parts.iter().map(|part| (FileRole::Snapshot, part));
        snapshot
            .chain(files.rates.iter().map(|part| (FileRole::Rates, part)))
            .chain(files.dated.iter().map(|(day, part)| (FileRole::Day(day.clone()), part)))
    }

    /// The files that are saved with the review in hand: the dataset's, and then its members files.
    fn sources(&self) -> impl Iterator<Item = (FileRole, &MappedFile)> {
        let members = self.members_in_use();
        self.data_sources()
            .chain(members.map(|file| (FileRole::MembersOf(file.opened_for.clone()), &file.part)))
    }
}
