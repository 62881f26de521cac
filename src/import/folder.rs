//! A data folder: snapshots, prices, actions and rates.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use chrono::NaiveDate;
use foldhash::HashSet;
use rayon::prelude::*;
use sha2::{Digest, Sha256};

use super::actions::read_actions;
use super::cell::date;
use super::lists::{read_closures, read_withholding};
use super::prices::read_prices;
use super::source::{file_name, unopened};
use super::{Fault, ImportError, Mapping, Part, Problem, Source, read_rates, read_snapshot};
use crate::market::{MarketData, Rates, Universe, words};

/// The forms that a file of the folder may have.
const EXTENSIONS: [&str; 7] = ["csv", "tsv", "txt", "xlsx", "xls", "zip", "gz"];

type Loaded<T> = Result<(T, Vec<String>), ImportError>;

/// Reads everything in a data folder, with the warnings of all its files.
pub fn read_data_folder(folder: &Path) -> Loaded<MarketData> {
    Reading::new(folder)?.market(true)
}

/// Reads a data folder but for `universe/` and `listings.csv`: all that given holdings need.
pub fn read_market_without_snapshots(folder: &Path) -> Loaded<MarketData> {
    Reading::new(folder)?.market(false)
}

/// The name and SHA-256 of each table in a data folder, its snapshots included.
pub fn folder_hashes(folder: &Path) -> Result<Vec<(String, String)>, ImportError> {
    let files = [tables_in(folder)?, tables_in(&folder.join("universe")).unwrap_or_default()].concat();
    let hash = |path: &PathBuf| {
        let mut hasher = Sha256::new();
        std::fs::File::open(path)
            .and_then(|mut file| std::io::copy(&mut file, &mut hasher))
            .map_err(|cause| unopened(path, &cause))?;
        let name = path.strip_prefix(folder).unwrap_or(path).to_string_lossy().replace('\\', "/");
        Ok((name, format!("{:x}", hasher.finalize())))
    };
    files.par_iter().map(hash).collect()
}

/// Gathers the warnings and the problems of every file.
struct Reading<'a> {
    folder: &'a Path,
    files: Vec<PathBuf>,
    warnings: Vec<String>,
    failure: ImportError,
}

impl<'a> Reading<'a> {
    fn new(folder: &'a Path) -> Result<Self, ImportError> {
        Ok(Self { folder, files: tables_in(folder)?, warnings: Vec::new(), failure: ImportError::default() })
    }

    fn finish(self, market: MarketData) -> Loaded<MarketData> {
        if self.failure.problems.is_empty() { Ok((market, self.warnings)) } else { Err(self.failure) }
    }

    fn keep<T>(&mut self, loaded: Loaded<T>) -> Option<T> {
        let (value, warnings) = loaded.map_err(|error| self.failure.absorb(error)).ok()?;
        self.warnings.extend(warnings);
        Some(value)
    }

    fn fail(&mut self, path: &Path, message: impl Into<String>) {
        self.failure.absorb(Problem::new(Fault::File, message).of_file(&path.display().to_string()));
    }

    /// The one file of this name, in any case and any form.
    fn find(&mut self, stem: &str) -> Option<PathBuf> {
        let is_named = |path: &&PathBuf| {
            let name = file_name(path).to_lowercase();
            let mut words = name.split('.');
            words.next() == Some(stem) && words.all(|word| EXTENSIONS.contains(&word))
        };
        let found: Vec<_> = self.files.iter().filter(is_named).cloned().collect();
        if let [used, other, ..] = &found[..] {
            self.warnings.push(format!("{} is read, and {} is not.", file_name(used), file_name(other)));
        }
        found.into_iter().next()
    }

    fn optional<T: Default>(&mut self, stem: &str, read: impl Fn(&Part) -> Loaded<T>) -> T {
        self.find(stem).and_then(|path| self.keep(Part::read(&path).and_then(|part| read(&part)))).unwrap_or_default()
    }

    fn market(mut self, with_snapshots: bool) -> Loaded<MarketData> {
        let prices = self.find("prices");
        if prices.is_none() {
            self.fail(self.folder, "It has no prices.csv. Add one, or name the folder that has it.");
        }
        let (prices, mut market) = rayon::join(|| prices.map(|path| read_prices(&path)), || self.small_files());
        market.prices = prices.and_then(|prices| self.keep(prices)).unwrap_or_default();
        self.warnings.extend(unpriced_actions(&market));
        // Without the rates, every snapshot would fail for want of them.
        if with_snapshots && self.failure.problems.is_empty() {
            self.snapshots(&mut market);
        }
        self.finish(market)
    }

    fn small_files(&mut self) -> MarketData {
        let has_own_rates = self.files.iter().any(|path| file_name(path).to_lowercase().starts_with("fx."));
        MarketData {
            actions: self.optional("actions", read_actions),
            rates: self.optional(if has_own_rates { "fx" } else { "eurofxref-hist" }, read_rates),
            withholding_pct: self.optional("withholding", read_withholding),
            calendar: self.optional("closures", read_closures),
            ..MarketData::default()
        }
    }

    fn snapshots(&mut self, market: &mut MarketData) {
        let folder = self.folder.join("universe");
        let shared = folder.join("mapping.toml");
        let mapping =
            shared.is_file().then(|| self.keep(Mapping::read(&shared).map(|mapping| (mapping, vec![])))).flatten();
        let read =
            |(day, path): (NaiveDate, PathBuf)| (day, universe(&path, mapping.as_ref(), &market.rates, Some(day)));
        let universes: Vec<_> = self.dated_files(&folder).into_par_iter().map(read).collect();
        for (day, universe) in universes {
            if let Some(universe) = self.keep(universe) {
                market.snapshots.insert(day, universe);
            }
        }
        if let Some(path) = self.find("listings") {
            let last_day = market.prices.days.last().copied();
            market.listings = match universe(&path, None, &market.rates, last_day) {
                // No new listing is as good as no file.
                Err(error) if error.files.first().is_some_and(|file| file.header_line.is_some() && file.rows == 0) => {
                    None
                }
                loaded => self.keep(loaded),
            };
        }
    }

    fn dated_files(&mut self, folder: &Path) -> BTreeMap<NaiveDate, PathBuf> {
        let mut dated = BTreeMap::new();
        for path in tables_in(folder).unwrap_or_default() {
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

/// An action under a mistyped id would change nothing, and nobody would know.
fn unpriced_actions(market: &MarketData) -> Option<String> {
    let priced: HashSet<_> = market.prices.ids.iter().collect();
    let ids: BTreeSet<_> = market.actions.iter().map(|action| &action.id).filter(|id| !priced.contains(id)).collect();
    let named = words::some_of(&ids, ids.len());
    (!ids.is_empty()).then(|| format!("Some corporate actions are for ids that have no prices: {named}."))
}

fn universe(path: &Path, shared: Option<&Mapping>, rates: &Rates, day: Option<NaiveDate>) -> Loaded<Universe> {
    let mapping = Mapping::beside(path)?.or_else(|| shared.cloned()).unwrap_or_default();
    let snapshot = read_snapshot(&[Part { source: Source::read(path)?, mapping }], Some(rates), day)?;
    Ok((snapshot.universe, [snapshot.warnings, snapshot.waivers].concat()))
}

/// The files that may be tables, in order, without the hidden and lock files that programs leave.
fn tables_in(folder: &Path) -> Result<Vec<PathBuf>, ImportError> {
    if !folder.is_dir() {
        let problem = Problem::new(Fault::File, "There is no such folder. Name the one that holds prices.csv.");
        return Err(problem.of_file(&folder.display().to_string()));
    }
    let entries = std::fs::read_dir(folder).map_err(|cause| unopened(folder, &cause))?;
    let is_table = |path: &PathBuf| {
        let known = |extension: &std::ffi::OsStr| EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known));
        path.extension().is_some_and(known) && !file_name(path).starts_with(['.', '~'])
    };
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).filter(is_table).collect();
    paths.sort();
    Ok(paths)
}
