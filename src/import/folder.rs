//! A data folder: snapshots, prices, actions and rates.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use chrono::NaiveDate;
use rayon::prelude::*;
use sha2::{Digest, Sha256};

use super::actions::read_actions;
use super::cell::date;
use super::error::unless_cancelled;
use super::lists::{read_closures, read_withholding};
use super::prices::{PriceData, PriceFile, read_prices};
use super::snapshot::Snapshot;
use super::source::{file_name, is_table, stem, unopened};
use super::{
    ImportError, MappedFile, Mapping, Problem, ProblemKind, SourceFile, WantedColumns, Wording, read_rates,
    read_snapshot,
};
use crate::market::notice::{FileReason, Listed, MarketReason, Notice};
use crate::market::{MarketData, TextPool, previous_weekday};
use crate::methodology::Methodology;

/// The names of the files of corporate actions. Each may be followed by a hyphen and more, as in `actions-2025.csv`.
const ACTION_TABLES: [&str; 3] = ["actions", "dividends", "splits"];
/// How far down the folders of price files are followed, so that a link to a parent ends.
const DEEPEST: usize = 6;
/// The bytes that are hashed between checks for cancellation.
const HASHED_AT_ONCE: u64 = 1 << 18;

type Loaded<T> = Result<(T, Vec<Notice>), ImportError>;

/// How much of a data folder is wanted.
#[derive(Clone, Debug)]
pub enum FolderScope {
    Everything,
    /// What a back-test needs: of the snapshots, only the columns that its rules read.
    Backtest(Methodology),
    /// What the levels of given holdings need. Snapshots serve only to check the prices, and may be absent or
    /// unreadable. An unreadable snapshot gives a warning in this wording.
    Prices(Wording),
}

/// Reads a data folder or a lone price file, with the warnings of all its files. Any file that is
/// not read is named, unless it is among those that are `known` to serve otherwise.
pub fn read_market(path: &Path, need: &FolderScope, known: &[&Path]) -> Loaded<MarketData> {
    if path.is_file() && matches!(need, FolderScope::Prices(_)) {
        let data = read_prices(&[PriceFile::at(path, path.parent().unwrap_or(path), None)?])?;
        let PriceData { prices, actions, flaws, warnings, .. } = data;
        return Ok((MarketData { prices: prices.into(), actions, flaws, ..MarketData::default() }, warnings));
    }
    let mut unread = entries_in(path)?;
    let known: Vec<_> = known.iter().filter_map(|path| path.canonicalize().ok()).collect();
    unread.retain(|path| !path.canonicalize().is_ok_and(|path| known.contains(&path)));
    FolderReader { folder: path, unread, warnings: Vec::new(), failure: ImportError::default() }.market(need)
}

/// Whether a folder has a folder of snapshots in it.
pub fn has_snapshots(folder: &Path) -> bool {
    subfolder(folder, "universe").is_some()
}

pub fn has_prices(folder: &Path) -> bool {
    entries_in(folder).is_ok_and(|entries| entries.iter().any(|path| stem(path).eq_ignore_ascii_case("prices")))
}

/// The table in a folder that is called `holdings`.
pub fn holdings_in(folder: &Path) -> Option<PathBuf> {
    tables_in(folder)
        .ok()?
        .into_iter()
        .find(|path| stem(path).eq_ignore_ascii_case("holdings"))
}

/// The path and the content of the mapping for the folder's file `name`. Snapshots share one mapping, as price files
/// do, unless a file has its own.
pub fn mapping_in(folder: &Path, name: &str) -> Option<(PathBuf, Mapping)> {
    let inner = ["universe", "prices"].into_iter().filter_map(|name| subfolder(folder, name));
    let shared_by = |inner: PathBuf| files_under(&inner, 0).into_iter().map(move |file| (file, Some(inner.clone())));
    let mut files = tables_in(folder)
        .ok()?
        .into_iter()
        .map(|file| (file, None))
        .chain(inner.flat_map(shared_by));
    let (file, inner) = files.find(|(file, _)| file.ends_with(name))?;
    let shared: Vec<_> = inner.iter().flat_map(|inner| shared_mapping_paths(inner)).collect();
    let own = Mapping::paths_for(&file);
    Some(match own.iter().chain(&shared).find(|path| path.is_file()) {
        Some(path) => (path.clone(), Mapping::read(path).ok()?),
        None => (shared.first().unwrap_or(&own[0]).clone(), Mapping::default()),
    })
}

/// Where a data folder may keep the mappings that its snapshots share, and that its price files share.
pub fn shared_mappings_in(folder: &Path) -> Vec<PathBuf> {
    let inner = ["universe", "prices"].into_iter().filter_map(|name| subfolder(folder, name));
    inner.flat_map(|inner| shared_mapping_paths(&inner)).collect()
}

fn shared_mapping_paths(inner: &Path) -> [PathBuf; 2] {
    [inner.join("mapping.toml"), Mapping::path_beside(inner)]
}

/// The name and SHA-256 of each table in a data folder, its snapshots included.
pub fn folder_hashes(folder: &Path) -> Result<Vec<(String, String)>, ImportError> {
    let inner = ["universe", "prices"].into_iter().filter_map(|name| subfolder(folder, name));
    let inner = inner.flat_map(|inner| files_under(&inner, 0)).filter(|path| is_table(path));
    let files: Vec<_> = tables_in(folder)?.into_iter().chain(inner).collect();
    let hash = |path: &PathBuf| {
        let name = path.strip_prefix(folder).unwrap_or(path).to_string_lossy().replace('\\', "/");
        let mut hasher = Sha256::new();
        let failed = |cause| unopened(path, &cause);
        let file = File::open(path).map_err(failed)?;
        let mut block = Vec::new();
        while (&file).take(HASHED_AT_ONCE).read_to_end(&mut block).map_err(failed)? > 0 {
            hasher.update(&block);
            block.clear();
            unless_cancelled(&name)?;
        }
        Ok((name, hex::encode(hasher.finalize())))
    };
    files.par_iter().map(hash).collect()
}

/// Gathers the warnings and the problems of every file.
struct FolderReader<'a> {
    folder: &'a Path,
    /// The files and folders that nothing has taken yet.
    unread: Vec<PathBuf>,
    warnings: Vec<Notice>,
    failure: ImportError,
}

impl FolderReader<'_> {
    fn keep<T>(&mut self, loaded: Loaded<T>) -> Option<T> {
        let (value, warnings) = self.accept(loaded)?;
        self.warnings.extend(warnings);
        Some(value)
    }

    fn accept<T>(&mut self, read: Result<T, ImportError>) -> Option<T> {
        read.map_err(|error| self.failure.absorb(error)).ok()
    }

    fn fail(&mut self, path: &Path, message: impl Into<String>) {
        self.failure
            .absorb(Problem::new(ProblemKind::File, message).of_file(&path.display().to_string()));
    }

    /// Takes the table of this name, in any case and with any extension, off the unread list.
    fn find(&mut self, name: &str) -> Option<PathBuf> {
        let is_named = |path: &PathBuf| path.is_file() && is_table(path) && stem(path).eq_ignore_ascii_case(name);
        self.unread
            .iter()
            .position(is_named)
            .map(|position| self.unread.remove(position))
    }

    /// The tables in the folder of this name, and the mapping that they share.
    fn open_subfolder(&mut self, name: &str) -> (Vec<PathBuf>, Option<Mapping>) {
        let Some(folder) = subfolder(self.folder, name) else { return (Vec::new(), None) };
        let inner = if name == "prices" { files_under(&folder, 0) } else { entries_in(&folder).unwrap_or_default() };
        let (tables, others): (Vec<_>, Vec<_>) = inner.into_iter().partition(|path| is_table(path));
        self.unread.retain(|path| *path != folder);
        self.unread.extend(others);
        let shared = shared_mapping_paths(&folder).into_iter().find(|path| path.is_file());
        (tables, shared.and_then(|path| self.accept(Mapping::read(&path))))
    }

    fn optional<T: Default>(&mut self, name: &str, read: impl Fn(&MappedFile) -> Loaded<T>) -> T {
        self.find(name)
            .and_then(|path| self.keep(MappedFile::read(&path).and_then(|part| read(&part))))
            .unwrap_or_default()
    }

    fn market(mut self, need: &FolderScope) -> Loaded<MarketData> {
        let files = self.price_files();
        let (prices, mut market) =
            rayon::join(|| (!files.is_empty()).then(|| read_prices(&files)), || self.small_files());
        if let Some(data) = prices.and_then(|read| self.accept(read)) {
            self.warnings.extend(data.warnings);
            market.prices = data.prices.into();
            market.actions.extend(data.actions);
            market.flaws.extend(data.flaws);
        }

        // Without the rates, every snapshot would fail for want of them.
        if !matches!(need, FolderScope::Prices(_)) && self.failure.problems.is_empty() {
            self.snapshots(&mut market, need);
        } else if let FolderScope::Prices(wording) = *need
            && self.failure.problems.is_empty()
            && has_snapshots(self.folder)
        {
            let warnings = self.warnings.len();
            self.snapshots(&mut market, need);
            // The snapshots' warnings concern reviews, and no review is run.
            self.warnings.truncate(warnings);
            if let Some(problem) = std::mem::take(&mut self.failure).problems.first() {
                let problem = problem.describe(wording);
                self.warnings.push(Notice::new(MarketReason::SnapshotsUnreadable { problem }));
            }
        }
        let name = |path: &PathBuf| {
            let name = path
                .strip_prefix(self.folder)
                .unwrap_or(path)
                .to_string_lossy()
                .replace('\\', "/");
            if path.is_dir() { name + "/" } else { name }
        };
        if let Some(names) = Listed::any(self.unread.iter().map(name)) {
            self.warnings.push(Notice::new(MarketReason::FilesUnread { names }));
        }
        if self.failure.problems.is_empty() { Ok((market, self.warnings)) } else { Err(self.failure) }
    }

    fn price_files(&mut self) -> Vec<PriceFile> {
        let (inner, shared) = self.open_subfolder("prices");
        let paths: Vec<_> = self.find("prices").into_iter().chain(inner).collect();
        if paths.is_empty() {
            self.fail(
                self.folder,
                "It has no prices.csv and no folder prices. Add one, or name the folder that has it.",
            );
        }
        paths
            .iter()
            .filter_map(|path| self.accept(PriceFile::at(path, self.folder, shared.as_ref())))
            .collect()
    }

    fn small_files(&mut self) -> MarketData {
        let has_own_rates = self
            .unread
            .iter()
            .any(|path| is_table(path) && stem(path).eq_ignore_ascii_case("fx"));
        let mut market = MarketData {
            rates: self.optional(if has_own_rates { "fx" } else { "eurofxref-hist" }, read_rates),
            withholding_pct: self.optional("withholding", read_withholding),
            calendar: self.optional("closures", read_closures),
            ..MarketData::default()
        };
        let lists_actions = |name: &String| {
            let name = name.to_lowercase();
            ACTION_TABLES
                .iter()
                .any(|start| name == *start || name.starts_with(&format!("{start}-")))
        };
        let mut names: Vec<_> = self.unread.iter().map(|path| stem(path)).filter(lists_actions).collect();
        names.sort();
        names.dedup();
        for name in names {
            let table = self.optional(&name, |part| {
                let (table, mut warnings) = read_actions(part)?;
                if !name.eq_ignore_ascii_case("actions") {
                    let count = table.actions.len();
                    warnings.push(Notice::of_file(&part.source.name, FileReason::ReadForActions { count }));
                }
                Ok((table, warnings))
            });
            market.actions.extend(table.actions);
            market.flaws.extend(table.flaws);
        }
        market
    }

    fn snapshots(&mut self, market: &mut MarketData, need: &FolderScope) {
        let (files, mapping) = self.open_subfolder("universe");
        let files = self.dated_files(files);
        let pool = TextPool::default();
        let days: Vec<_> = files.keys().copied().collect();
        let wanted = match need {
            FolderScope::Everything => BTreeMap::new(),
            FolderScope::Backtest(index) => WantedColumns::by_day(index, &days, &market.calendar),
            FolderScope::Prices(_) => days.iter().map(|day| (*day, WantedColumns::default())).collect(),
        };
        let read = |(day, path): (NaiveDate, PathBuf)| {
            let part = part(&path, mapping.as_ref()).map(|MappedFile { source, mapping }| MappedFile {
                source,
                mapping: Mapping { wanted: wanted.get(&day).cloned(), pool: pool.clone(), ..mapping },
            });
            let snapshot = part.and_then(|part| read_snapshot(&[part], Some(&market.rates), Some(day)));
            let kept = |read: Snapshot| {
                pool.fill(read.universe.columns());
                Snapshot { universe: read.universe.compacted(), ..read }
            };
            (day, snapshot.map(kept))
        };
        let snapshots: Vec<_> = files.into_par_iter().map(read).collect();
        let mut of_files = Vec::new();
        for (day, snapshot) in snapshots {
            let friday = previous_weekday(day);
            if market.snapshots.latest_day(day) == Some(friday) {
                self.warnings.push(Notice::new(MarketReason::WeekendSnapshot { day, friday }));
            }
            if let Some(snapshot) = self.accept(snapshot) {
                self.warnings.extend(snapshot.waivers);
                of_files.extend(snapshot.warnings);
                market.snapshots.insert(day, snapshot.universe);
            }
        }
        self.warnings.extend(Notice::merge_alike(of_files));
        if let Some(path) = self.find("listings") {
            let last_day = market.prices.days.last().copied();
            market.listings =
                match part(&path, None).and_then(|part| read_snapshot(&[part], Some(&market.rates), last_day)) {
                    // No new listing is as good as no file.
                    Err(error)
                        if error
                            .files
                            .first()
                            .is_some_and(|file| file.header_line.is_some() && file.rows == 0) =>
                    {
                        None
                    }
                    loaded => self.keep(loaded.map(|read| (read.universe, [read.warnings, read.waivers].concat()))),
                };
        }
    }

    fn dated_files(&mut self, files: Vec<PathBuf>) -> BTreeMap<NaiveDate, PathBuf> {
        let mut dated = BTreeMap::new();
        for path in files {
            match date::within(&file_name(&path)) {
                None => {
                    self.fail(&path, "Its name has no date. Name it YYYY-MM-DD.csv, or move it out of this folder.");
                }
                Some(day) => {
                    if let Some(other) = dated.insert(day, path.clone()) {
                        self.fail(&path, format!("{} is a snapshot of the same day. Keep one.", file_name(&other)));
                    }
                }
            }
        }
        if dated.is_empty() {
            self.fail(self.folder, "It has no snapshots. Put them in a folder universe, as YYYY-MM-DD.csv.");
        }
        dated
    }
}

/// A snapshot's file, with its own mapping or else the shared one.
fn part(path: &Path, shared: Option<&Mapping>) -> Result<MappedFile, ImportError> {
    unless_cancelled(&file_name(path))?;
    let mapping = Mapping::beside(path)?.or_else(|| shared.cloned()).unwrap_or_default();
    Ok(MappedFile { source: SourceFile::read(path)?, mapping })
}

/// A folder's files and folders in order, without mappings, notes, and the hidden and lock files that programs leave.
fn entries_in(folder: &Path) -> Result<Vec<PathBuf>, ImportError> {
    if !folder.is_dir() {
        let problem = Problem::new(ProblemKind::File, "There is no such folder. Name the one that holds prices.csv.");
        return Err(problem.of_file(&folder.display().to_string()));
    }
    let entries = std::fs::read_dir(folder).map_err(|cause| unopened(folder, &cause))?;
    let is_data = |path: &PathBuf| {
        let name = file_name(path).to_lowercase();
        !(name.starts_with(['.', '~']) || name.starts_with("readme") || name.ends_with("mapping.toml"))
    };
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).filter(is_data).collect();
    paths.sort();
    Ok(paths)
}

fn tables_in(folder: &Path) -> Result<Vec<PathBuf>, ImportError> {
    Ok(entries_in(folder)?
        .into_iter()
        .filter(|path| is_table(path) && path.is_file())
        .collect())
}

fn subfolder(folder: &Path, name: &str) -> Option<PathBuf> {
    entries_in(folder)
        .ok()?
        .into_iter()
        .find(|path| path.is_dir() && stem(path).eq_ignore_ascii_case(name))
}

fn files_under(folder: &Path, depth: usize) -> Vec<PathBuf> {
    let below =
        |path: PathBuf| if path.is_dir() && depth < DEEPEST { files_under(&path, depth + 1) } else { vec![path] };
    entries_in(folder).unwrap_or_default().into_iter().flat_map(below).collect()
}
