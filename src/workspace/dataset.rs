//! The data that is open: a lone snapshot's files, a data folder, the demo, or what a saved review holds.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::SystemTime;

use chrono::NaiveDate;

use super::stage::SavedReviews;
use super::{Review, WorkspaceError, days};
use crate::checks::CheckedMarket;
use crate::export::Files;
use crate::import::{self, FileReport, FolderScope, MappedFile, SourceFile};
use crate::market::notice::{MarketReason, Notice};
use crate::market::{Calendar, CloseAdjustment, IndexId, MarketData, Rates, Universe};
use crate::methodology::Methodology;
use crate::review::InputFile;

/// Tells one dataset from every other that has been open. It outlasts a reload, a join and a change of mapping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct DatasetId(u64);

impl DatasetId {
    fn unused() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// Where a dataset came from, by which it is known when it is opened again.
#[derive(Clone, Debug, Default)]
pub(super) struct Provenance {
    /// The folder or the snapshot's first file, with links resolved. The demo and a saved review have no path.
    pub path: Option<PathBuf>,
    pub name: String,
    /// The hash of the snapshot's first file, or of each table in the folder.
    pub hashes: Vec<InputFile>,
    /// A lone snapshot's day.
    pub date: Option<NaiveDate>,
}

impl Provenance {
    pub fn is_same_source(&self, other: &Self) -> bool {
        let has_same_contents = self.name == other.name && self.hashes == other.hashes;
        match (&self.path, &other.path) {
            // A file that was mended is the same snapshot. One that next quarter's has replaced is not.
            (Some(path), Some(other_path)) => path == other_path && (has_same_contents || self.date == other.date),
            _ => has_same_contents,
        }
    }
}

/// The files that make one snapshot.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SnapshotFiles {
    /// The first file has the securities, and the others are joined to it.
    pub parts: Vec<MappedFile>,
    /// Rates for prices that have none of their own.
    pub rates: Option<MappedFile>,
    /// The files of other data days, by their names in the calendar.
    pub dated: BTreeMap<String, MappedFile>,
    /// The review date, where it is not the one in the file.
    pub date: Option<NaiveDate>,
}

impl SnapshotFiles {
    fn all(&self) -> impl Iterator<Item = &MappedFile> {
        self.parts.iter().chain(&self.rates).chain(self.dated.values())
    }
}

/// A lone snapshot, as it was read from its files.
#[derive(Clone)]
pub(super) struct LoneSnapshot {
    pub universe: Universe,
    pub date: NaiveDate,
    pub rates: Option<Rates>,
    pub calendar: Calendar,
}

/// What a dataset's reviews are made from.
#[derive(Clone)]
pub(super) enum Contents {
    /// The market through time: a data folder or the demo.
    Market(CheckedMarket),
    Snapshot(LoneSnapshot),
    Saved(SavedReviews),
}

#[derive(Clone)]
pub struct Dataset {
    pub id: DatasetId,
    /// The name of the files or the folder, or words that say that this is the fictional demo.
    pub name: String,
    pub(super) provenance: Provenance,
    pub(super) contents: Contents,
    pub folder: Option<PathBuf>,
    /// When the newest of the folder's tables had been written, as of reading them.
    pub(super) last_written: Option<SystemTime>,
    /// A lone snapshot's files; empty for a market.
    pub files: SnapshotFiles,
    /// How each of `files.parts` was understood.
    pub reports: Vec<FileReport>,
    /// The name and hash of every file that was read.
    pub inputs: Vec<InputFile>,
    /// The warnings of reading the files.
    pub warnings: Vec<Notice>,
    /// What the user accepted in order to read the files.
    pub waivers: Vec<Notice>,
    /// The missing columns that the files' mappings waive.
    pub waived_columns: Vec<String>,
}

impl Dataset {
    /// A dataset with no files behind it.
    pub(super) fn new(name: String, contents: Contents) -> Self {
        Self {
            id: DatasetId::unused(),
            provenance: Provenance { name: name.clone(), ..Provenance::default() },
            name,
            contents,
            folder: None,
            last_written: None,
            files: SnapshotFiles::default(),
            reports: Vec::new(),
            inputs: Vec::new(),
            warnings: Vec::new(),
            waivers: Vec::new(),
            waived_columns: Vec::new(),
        }
    }

    pub fn demo() -> Self {
        Self::new("Demo market (fictional)".into(), Contents::Market(CheckedMarket::trusted(crate::demo::market())))
    }

    /// Reads a whole data folder. The `known` files in it are not named as unread.
    pub fn read_folder(folder: &Path, known: &[&Path]) -> Result<Self, WorkspaceError> {
        let dataset = Self::read_market(folder, &FolderScope::Everything, known, None)?;
        let hashes = import::folder_hashes(folder)?.into_iter();
        let inputs = hashes.map(|(name, sha256)| InputFile { name, sha256 }).collect();
        let mut dataset = Self { inputs, ..dataset }.with_provenance();
        dataset.last_written = dataset.paths().iter().filter_map(|path| written_at(path)).max();
        Ok(dataset)
    }

    /// Reads only as much of a data folder as a back-test of `methodology` needs.
    pub fn read_for_backtest(
        folder: &Path,
        methodology: &Methodology,
        known: &[&Path],
        closes: Option<CloseAdjustment>,
    ) -> Result<Self, WorkspaceError> {
        Self::read_market(folder, &FolderScope::Backtest(methodology.clone()), known, closes)
    }

    fn read_market(
        folder: &Path,
        scope: &FolderScope,
        known: &[&Path],
        closes: Option<CloseAdjustment>,
    ) -> Result<Self, WorkspaceError> {
        let (market, warnings) = import::read_market(folder, scope, known)?;
        let folder = resolved(folder);
        let name = import::file_name(&folder);
        let contents = Contents::Market(CheckedMarket::new(market, Vec::new(), closes));
        Ok(Self { warnings, folder: Some(folder), ..Self::new(name, contents) })
    }

    /// Reads a lone snapshot, as of the date in `files`, else its own, else today.
    pub fn read_files(files: SnapshotFiles, calendar: Calendar) -> Result<Self, WorkspaceError> {
        let (rates, rate_warnings) = files.rates.as_ref().map(import::read_rates).transpose()?.unzip();
        let snapshot = import::read_snapshot(&files.parts, rates.as_ref(), files.date)?;
        let stated_date = files.date.or(snapshot.date);
        let date = stated_date.unwrap_or_else(|| chrono::Local::now().date_naive());

        let mut warnings = snapshot.warnings;
        warnings.extend(rate_warnings.unwrap_or_default());
        if stated_date.is_none() {
            warnings.push(Notice::new(MarketReason::TakenAsOfToday { today: date }));
        }
        warnings.extend(snapshot.files.iter().filter_map(|file| days::far_from(date, file)));

        let names: Vec<_> = files.parts.iter().map(|part| part.source.name.as_str()).collect();
        let name = names.join(" + ");

        let contents = Contents::Snapshot(LoneSnapshot { universe: snapshot.universe, date, rates, calendar });
        let dataset = Self {
            inputs: files.all().map(|part| fingerprint(&part.source)).collect(),
            files,
            reports: snapshot.files,
            warnings,
            waivers: snapshot.waivers,
            waived_columns: snapshot.waived_columns,
            ..Self::new(name, contents)
        };
        Ok(dataset.with_provenance())
    }

    /// Works out the provenance from the folder or the files, once those and their hashes are known.
    pub(super) fn with_provenance(self) -> Self {
        let provenance = match self.files.parts.first() {
            Some(first) => Provenance {
                path: first.source.path.as_deref().map(resolved),
                name: first.source.name.clone(),
                hashes: self.inputs.iter().take(1).cloned().collect(),
                date: self.snapshot().map(|snapshot| snapshot.date),
            },
            None => Provenance {
                path: self.folder.clone(),
                name: self.name.clone(),
                hashes: self.inputs.clone(),
                date: None,
            },
        };
        Self { provenance, ..self }
    }

    /// The market through time, where a data folder or the demo is open.
    pub fn market(&self) -> Option<&CheckedMarket> {
        match &self.contents {
            Contents::Market(market) => Some(market),
            Contents::Snapshot(_) | Contents::Saved(_) => None,
        }
    }

    /// The market as it is calculated on: with raw closes and the accepted actions.
    pub fn market_data(&self) -> Option<&Arc<MarketData>> {
        self.market().map(|market| &market.data)
    }

    pub(super) fn snapshot(&self) -> Option<&LoneSnapshot> {
        match &self.contents {
            Contents::Snapshot(snapshot) => Some(snapshot),
            Contents::Market(_) | Contents::Saved(_) => None,
        }
    }

    /// The saved review whose data serves this index, where the dataset is a saved review or family.
    pub(super) fn saved_review_for(&self, index: &IndexId) -> Option<&Review> {
        let Contents::Saved(saved) = &self.contents else { return None };
        Some(saved.review_for(index))
    }

    /// The warnings of making a market's files agree, and then the warnings of reading the files.
    pub fn all_warnings(&self) -> Vec<Notice> {
        let of_market = self.market().map_or_default(CheckedMarket::warnings);
        [of_market, self.warnings.clone()].concat()
    }

    /// What the user decided about a market's contents, a sentence each.
    pub fn decisions(&self) -> Vec<String> {
        match &self.contents {
            Contents::Market(market) => market.decisions(),
            Contents::Saved(saved) => saved.market_decisions.clone(),
            Contents::Snapshot(_) => Vec::new(),
        }
    }

    /// The files on disk that this was read from, without their mappings.
    pub fn paths(&self) -> Vec<PathBuf> {
        let tables = self.inputs.iter().filter(|input| !Files::is_result(&input.name));
        let in_folder = tables.filter_map(|input| Some(self.folder.as_ref()?.join(&input.name)));
        let files = self.files.all();
        in_folder.chain(files.filter_map(|part| part.source.path.clone())).collect()
    }

    /// The files that no longer hold what was read from them. A lone snapshot's files are read again to tell.
    pub fn changed_paths(&self) -> Vec<PathBuf> {
        if self.folder.is_some() {
            return self
                .paths()
                .into_iter()
                .filter(|path| written_at(path) > self.last_written)
                .collect();
        }
        let changed = |part: &MappedFile| {
            let path = part.source.path.clone()?;
            std::fs::read(&path)
                .is_ok_and(|bytes| *bytes != *part.source.bytes)
                .then_some(path)
        };
        self.files.all().filter_map(changed).collect()
    }

    /// A lone snapshot's files as they are on disk now, with the mappings that they have here.
    pub fn files_on_disk(&self) -> Result<SnapshotFiles, WorkspaceError> {
        let mut files = self.files.clone();
        for part in files.parts.iter_mut().chain(&mut files.rates).chain(files.dated.values_mut()) {
            if let Some(path) = part.source.path.clone() {
                part.source = SourceFile::read(&path)?;
            }
        }
        Ok(files)
    }
}

fn written_at(path: &Path) -> Option<SystemTime> {
    std::fs::metadata(path).and_then(|file| file.modified()).ok()
}

fn resolved(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

pub(super) fn fingerprint(source: &SourceFile) -> InputFile {
    InputFile { name: source.name.clone(), sha256: source.sha256() }
}
