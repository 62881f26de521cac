//! Opening a snapshot, a data folder or the demo.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use chrono::NaiveDate;

use super::data::fingerprint;
use super::{Data, Decisions, EXTENSION, ReviewChoice, Stage, Workspace, WorkspaceError, days, rulebook_of};
use crate::checks::{CheckedMarket, Previous};
use crate::history::Backtest;
use crate::import::{self, Part, SourceFile};
use crate::market::{Calendar, words};
use crate::methodology::{Methodology, ReviewKind};
use crate::review::{InputFile, Request, Waivers};
use crate::workspace::{Files, Mapping};

/// The files that make one snapshot.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SnapshotFiles {
    /// The first has the securities, and the others are joined to it.
    pub parts: Vec<Part>,
    /// Rates for prices that have none of their own.
    pub rates: Option<Part>,
    /// The files of other data days, by their names in the calendar.
    pub dated: BTreeMap<String, Part>,
    /// The review date, where it is not the one in the file.
    pub date: Option<NaiveDate>,
}

/// What a path holds, going by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Folder,
    SavedReview,
    Methodology,
    Table,
}

impl FileKind {
    pub fn of(path: &Path) -> Self {
        let ends_in = |wanted: &str| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted));
        match () {
            () if path.is_dir() => Self::Folder,
            () if ends_in(EXTENSION) => Self::SavedReview,
            () if ends_in("toml") => Self::Methodology,
            () => Self::Table,
        }
    }
}

impl Workspace {
    /// The demo market, at its showcase review.
    pub fn demo(methodology: Methodology) -> Result<Self, WorkspaceError> {
        let data = Data { name: "Demo market (fictional)".into(), ..Data::default() };
        Self::of_market(data, CheckedMarket::trusted(crate::demo::market()), methodology, Some(crate::demo::SHOWCASE))
    }

    /// A data folder, at the latest reconstitution that it can serve.
    pub fn of_folder(folder: &Path, methodology: Methodology) -> Result<Self, WorkspaceError> {
        let (data, market) = read_folder(folder, &[])?;
        Self::of_market(data, market, methodology, None)
    }

    /// The review that a back-test of a data folder makes: the first of its kind that takes effect on or after
    /// `day`, or else the latest. `known` files in the folder are not named as unread.
    pub fn of_scheduled(
        folder: &Path,
        known: &[&Path],
        methodology: Methodology,
        (kind, day): (Option<ReviewKind>, Option<NaiveDate>),
        waivers: Waivers,
    ) -> Result<Self, WorkspaceError> {
        let (data, market) = read_folder(folder, known)?;
        Self::scheduled(data, market, methodology, (kind, day), waivers)
    }

    /// The like review of another index, on the data folder that this has.
    pub fn scheduled_for(
        &self,
        methodology: Methodology,
        wanted: (Option<ReviewKind>, Option<NaiveDate>),
    ) -> Result<Self, WorkspaceError> {
        let market = self
            .data
            .market
            .clone()
            .ok_or_else(|| WorkspaceError::NoSnapshots(self.data.name.clone()))?;
        Self::scheduled((*self.data).clone(), market, methodology, wanted, self.waivers.clone())
    }

    fn scheduled(
        data: Data,
        market: CheckedMarket,
        methodology: Methodology,
        (kind, day): (Option<ReviewKind>, Option<NaiveDate>),
        waivers: Waivers,
    ) -> Result<Self, WorkspaceError> {
        let backtest = Backtest { waivers: waivers.clone(), ..Backtest::new(methodology.clone(), market.data.clone()) };
        let dates = backtest.review_for(kind, day)?;
        let mut stage = Stage::of_backtest(&backtest, &dates)?;
        if let Some(day) = day.filter(|day| dates.effective.day < *day) {
            let day = words::date(day);
            let own = words::date(dates.effective.day);
            stage
                .warnings
                .push(format!("The data serves no review effective on or after {day}. This is its latest, of {own}."));
        }
        stage.request.methodology = rulebook_of(&methodology);
        let data = Data { market: Some(market), ..data };
        Ok(Self { waivers, ..Self::new(data, stage, methodology, dates.selection.day) })
    }

    fn of_market(
        data: Data,
        market: CheckedMarket,
        methodology: Methodology,
        day: Option<NaiveDate>,
    ) -> Result<Self, WorkspaceError> {
        let anchor = day
            .or(market.data.snapshots.days().next_back())
            .ok_or_else(|| WorkspaceError::NoSnapshots(data.name.clone()))?;
        let rulebook = rulebook_of(&methodology);
        let choice = ReviewChoice::nearest(&rulebook, &market.data, anchor);
        let stage = Stage::in_market(rulebook, &market.data, &choice, &Waivers::default())?;
        Ok(Self::new(Data { market: Some(market), ..data }, stage, methodology, anchor))
    }

    /// A snapshot, as of its own date or else today.
    pub fn of_files(
        files: SnapshotFiles,
        methodology: Methodology,
        calendar: Calendar,
        kind: ReviewKind,
    ) -> Result<Self, WorkspaceError> {
        let (rates, rate_warnings) = files.rates.as_ref().map(import::read_rates).transpose()?.unzip();
        let snapshot = import::read_snapshot(&files.parts, rates.as_ref(), files.date)?;
        let date = files
            .date
            .or(snapshot.date)
            .unwrap_or_else(|| chrono::Local::now().date_naive());
        let undated = files
            .date
            .or(snapshot.date)
            .is_none()
            .then(|| format!("The snapshot names no day, so it is taken as of today, {}.", words::date(date)));
        let names: Vec<_> = files.parts.iter().map(|part| part.source.name.as_str()).collect();
        let mut warnings =
            [snapshot.warnings, rate_warnings.unwrap_or_default(), undated.into_iter().collect()].concat();
        warnings.extend(snapshot.files.iter().filter_map(|file| days::far_from(date, file)));
        let mut request = Request { kind, calendar, ..Request::new(methodology.clone(), snapshot.universe, date) };
        request.dated = days::read(&files.dated, rates.as_ref(), &request, &mut warnings)?;
        request.methodology = rulebook_of(&methodology);
        let data = Data {
            name: names.join(" + "),
            market: None,
            folder: None,
            inputs: files
                .parts
                .iter()
                .chain(&files.rates)
                .chain(files.dated.values())
                .map(|part| fingerprint(&part.source))
                .collect(),
            files,
            reports: snapshot.files,
            warnings,
            waivers: snapshot.waivers,
            saved_decisions: Vec::new(),
            waived_columns: snapshot.waived_columns,
        };
        Ok(Self::new(data, Stage::off_schedule(request), methodology, date))
    }

    pub(super) fn new(data: Data, stage: Stage, methodology: Methodology, anchor: NaiveDate) -> Self {
        Self {
            data: Arc::new(data),
            members_files: Vec::new(),
            put_aside: Vec::new(),
            is_mapped_by_hand: false,
            stage: Arc::new(stage),
            methodology,
            rules_file: None,
            copied_text: None,
            waivers: Waivers::default(),
            decisions: Decisions::default(),
            plotted: None,
            previous: None,
            family: Vec::new(),
            anchor,
        }
    }

    /// The same review on these files: after a change of mapping, or with a file joined or taken away.
    pub fn with_files(&self, files: SnapshotFiles) -> Result<Self, WorkspaceError> {
        let is_mapped_by_hand = self.is_mapped_by_hand || files.parts != self.data.files.parts;
        let own = &self.stage.request;
        let read = Self::of_files(files, self.methodology.clone(), own.calendar.clone(), own.kind)?;
        let request = Request { methodology: self.rulebook().clone(), ..read.stage.request.clone() };
        Self { data: read.data, anchor: read.anchor, is_mapped_by_hand, ..self.clone() }
            .staged(Stage::off_schedule(request))
    }

    /// Checked against this snapshot. It is read as the open one is, unless it has a mapping of its own.
    pub fn with_previous(&self, mut part: Part) -> Result<Self, WorkspaceError> {
        let files = &self.data.files;
        let as_given = part.clone();
        if let Some(own) = files.parts.first().filter(|_| part.mapping == Mapping::default()) {
            part.mapping = own.mapping.clone();
        }
        let rates = files
            .rates
            .as_ref()
            .map(import::read_rates)
            .transpose()?
            .map(|(rates, _)| rates);
        let rates = rates.as_ref().or(self.data.market_data().map(|market| &market.rates));
        let read = |part| import::read_snapshot(&[part], rates, None);
        let snapshot = read(part).or_else(|_| read(as_given.clone()))?;
        let previous = Previous { name: as_given.source.name, universe: snapshot.universe, is_whole: true };
        Ok(Self { previous: Some(previous.into()), ..self.clone() })
    }

    /// The files that this was read from, which may change on disk.
    pub fn data_paths(&self) -> Vec<PathBuf> {
        let tables = self
            .data
            .folder
            .iter()
            .flat_map(|folder| self.data.inputs.iter().map(|input| folder.join(&input.name)));
        let tables = tables.filter(|path| !Files::is_result(&import::file_name(path)));
        let files = self
            .sources()
            .filter(|(role, _)| !role.is_members())
            .filter_map(|(_, part)| part.source.path.clone());
        tables.chain(files).collect()
    }

    /// Its own files as they are on disk now, with their mappings.
    pub fn files_on_disk(&self) -> Result<SnapshotFiles, WorkspaceError> {
        let mut files = self.data.files.clone();
        for part in files.parts.iter_mut().chain(&mut files.rates).chain(files.dated.values_mut()) {
            if let Some(path) = part.source.path.clone() {
                part.source = SourceFile::read(&path)?;
            }
        }
        Ok(files)
    }

    /// The same review, with its members and decisions, on its data folder as that is now.
    pub fn with_folder_reread(&self, folder: &Path) -> Result<Self, WorkspaceError> {
        let (data, mut market) = read_folder(folder, &[])?;
        if let Some(old) = &self.data.market {
            market = market.with_closes(old.stated_closes()).with_accepted(old.accepted.clone());
        }
        Self { data: Data { market: Some(market), ..data }.into(), ..self.clone() }
            .restaged(self.rulebook().clone(), &self.stage.choice)
    }

    /// Gives a saved review its market back, if that is the very one that `open` has.
    pub fn rejoin(&mut self, open: &Self) {
        let is_same = open.data.market.is_some()
            && (&open.data.name, &open.data.inputs, open.data.decisions())
                == (&self.data.name, &self.data.inputs, self.data.decisions());
        if let (true, Some(dates)) = (is_same, &self.stage.dates) {
            // The saved warnings are the data's and the review's together.
            let of_data = open.data.all_warnings();
            let warnings = self
                .data
                .warnings
                .iter()
                .filter(|warning| !of_data.contains(warning))
                .cloned()
                .collect();
            self.stage = Arc::new(Stage {
                choice: ReviewChoice::Scheduled(Box::new(dates.clone())),
                warnings,
                ..(*self.stage).clone()
            });
            self.data = open.data.clone();
        }
    }

    /// Another index on the same data, with no edits, and with its own members and decisions.
    pub fn with_index(&self, methodology: Methodology) -> Result<Self, WorkspaceError> {
        let rulebook = rulebook_of(&methodology);
        let kind = Some(self.stage.request.kind)
            .filter(|kind| rulebook.has(*kind))
            .unwrap_or_default();
        let in_market = self
            .data
            .market_data()
            .map(|market| ReviewChoice::nearest(&rulebook, market, self.anchor));
        let choice = self
            .choice_for_relative(&rulebook)
            .or(in_market)
            .unwrap_or(ReviewChoice::AsOf { kind, date: self.stage.request.date });
        let next = Self { methodology, rules_file: None, copied_text: None, plotted: None, ..self.corrected() };
        let next = match self.as_saved(rulebook.id()) {
            Some(saved) => Self { data: saved.data.clone(), stage: saved.stage.clone(), ..next },
            None => next.restaged(rulebook, &choice)?,
        };
        Ok(Self { family: self.family_with_edits(), ..next }.after(self))
    }
}

fn read_folder(folder: &Path, known: &[&Path]) -> Result<(Data, CheckedMarket), WorkspaceError> {
    let (market, warnings) = import::read_market(folder, &import::FolderScope::Everything, known)?;
    let whole = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
    let inputs = import::folder_hashes(folder)?
        .into_iter()
        .map(|(name, sha256)| InputFile { name, sha256 })
        .collect();
    let data = Data { name: import::file_name(&whole), inputs, warnings, folder: Some(whole), ..Data::default() };
    Ok((data, CheckedMarket::new(market, Vec::new(), None)))
}
