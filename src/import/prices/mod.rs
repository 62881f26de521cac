//! Price files of any layout, streamed into one panel.
//!
//! ```text
//! input ─ header, plan ─ survey ─▶ blocks, parsed in parallel ─ file ─▶ panel ─ implied ─▶ prices, actions
//! ```

mod block;
mod clock;
mod file;
mod header;
mod implied;
mod input;
mod layout;
mod line;
mod panel;
mod plan;
mod survey;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use self::block::Block;
use self::clock::TimestampReader;
use self::file::{OpenPriceFile, PanelPositions, PanelWriter};
use self::input::{Bytes, read_block};
use self::layout::PriceField;
use self::panel::Panel;
use self::survey::Conventions;
use super::error::unless_cancelled;
use super::source::{file_name, stem};
use super::{FileReport, ImportError, MappedFile, Mapping, Problem, ProblemKind};
use crate::cancel;
use crate::market::notice::{FileReason, Listed, Notice};
use crate::market::{Action, Prices, SecurityDataError, SecurityId};

const BLOCK_BYTES: usize = 1 << 19;
/// The most price files that are open at once.
const FILES_AT_ONCE: usize = 64;

/// All that price files hold.
#[derive(Debug, Default)]
pub struct PriceData {
    pub prices: Prices,
    pub actions: Vec<Action>,
    pub flaws: Vec<SecurityDataError>,
    pub warnings: Vec<Notice>,
    /// How the first file was understood.
    pub report: FileReport,
}

/// A file to read.
pub struct PriceFile {
    /// The file's name in messages.
    name: String,
    bytes: Bytes,
    mapping: Mapping,
}

impl PriceFile {
    /// The price file at `path`, named relative to `folder`. The `shared` mapping applies if the file has none of its
    /// own.
    pub fn at(path: &Path, folder: &Path, shared: Option<&Mapping>) -> Result<Self, ImportError> {
        let name = path
            .strip_prefix(folder)
            .map_or_else(|_| file_name(path), |name| name.to_string_lossy().replace('\\', "/"));
        let mapping = Mapping::beside(path)?.or_else(|| shared.cloned()).unwrap_or_default();
        Ok(Self { name, bytes: Bytes::File(PathBuf::from(path)), mapping })
    }

    fn open(&self) -> Result<OpenPriceFile, ImportError> {
        let stem = Some(stem(Path::new(&self.name))).filter(|stem| !stem.eq_ignore_ascii_case("prices"));
        OpenPriceFile::new(&self.name, stem.as_deref(), self.bytes.clone(), self.mapping.clone())
    }
}

impl From<&MappedFile> for PriceFile {
    fn from(part: &MappedFile) -> Self {
        Self {
            name: part.source.name.clone(),
            bytes: Bytes::Memory(part.source.bytes.clone()),
            mapping: part.mapping.clone(),
        }
    }
}

/// Whether a file's header shows that it holds the prices of several securities. A plain table of numbers by date does
/// not, since it may as well hold levels.
pub fn holds_prices(part: &MappedFile) -> bool {
    PriceFile::from(part).open().is_ok_and(|OpenPriceFile { plan, .. }| {
        let has_own_header =
            |number: &plan::NumberColumn| number.security.as_ref() == Some(&plan.headers[number.column]);
        let is_plain_table = plan.dates.len() == 1 && plan.numbers.iter().all(has_own_header);
        let is_one_security =
            plan.ids.is_empty() && plan.numbers.iter().all(|number| number.security == plan.numbers[0].security);
        !plan.dates.is_empty() && !is_plain_table && !is_one_security
    })
}

pub fn read_prices(files: &[PriceFile]) -> Result<PriceData, ImportError> {
    read_in_blocks(files, BLOCK_BYTES)
}

fn read_in_blocks(files: &[PriceFile], block_bytes: usize) -> Result<PriceData, ImportError> {
    let mut reading = PriceReader { block_bytes, ..PriceReader::default() };
    let first_file = files.first().map_or("prices", |file| &file.name);
    let mut waiting = Vec::new();
    let mut orders = Vec::new();
    let mut marks = Vec::new();
    for files in files.chunks(FILES_AT_ONCE) {
        let mut ready = Vec::new();
        for (file, opened) in files.iter().zip(files.par_iter().map(PriceFile::open).collect::<Vec<_>>()) {
            let Ok(opened) = opened.map_err(|error| reading.failure.absorb(error)) else { continue };
            orders.extend(opened.survey.order);
            marks.extend(opened.survey.mark);
            match opened.survey.settle(None, None) {
                Ok(conventions) => ready.push((opened, conventions)),
                Err(_) => waiting.push(file),
            }
        }
        reading.read(ready);
        unless_cancelled(first_file)?;
    }
    // The file of 3 April does not show which of 03 and 04 is the day, but that of 30 April does.
    let order = agreed(&orders);
    let mark = agreed(&marks);
    for file in waiting {
        let settle = |opened: OpenPriceFile| match opened.survey.settle(order, mark) {
            Ok(conventions) => Ok((opened, conventions)),
            Err(question) => Err(opened.log.stop(question)),
        };
        // Only the first question is asked, since its answer serves every file.
        reading.read(vec![file.open().and_then(settle)?]);
        unless_cancelled(first_file)?;
    }
    reading.finish(first_file)
}

fn agreed<T: Copy + PartialEq>(all: &[T]) -> Option<T> {
    all.first().copied().filter(|first| all.iter().all(|other| other == first))
}

#[derive(Default)]
struct PriceReader {
    block_bytes: usize,
    panel: Panel,
    clock: TimestampReader,
    data: PriceData,
    /// The warnings of each file so far, before like ones are merged.
    warnings: Vec<Notice>,
    unread: BTreeSet<String>,
    failure: ImportError,
}

/// A block of lines from one file, and what was parsed from them. The chunk is unused while `bytes` is empty.
#[derive(Default)]
struct Chunk {
    file: usize,
    bytes: Vec<u8>,
    parsed: (Block, PanelPositions),
}

impl PriceReader {
    /// Reads files into the panel. The blocks of one large file, or several small files, are parsed in parallel.
    fn read(&mut self, mut files: Vec<(OpenPriceFile, Conventions)>) {
        let mut inputs = Vec::new();
        let mut entries = Vec::new();
        for (OpenPriceFile { input, plan, mapping, log, .. }, conventions) in &mut files {
            entries.push(PanelWriter::new((plan, input.delimiter, mapping), *conventions, log, &mut self.panel));
            inputs.push((&*input, &*plan, conventions.mark));
        }
        let count = rayon::current_num_threads().clamp(1, 8) * 2;
        let empty_chunks = || (0..count).map(|_| Chunk::default()).collect::<Vec<_>>();
        let mut unparsed = empty_chunks();
        let mut parsed = empty_chunks();
        let mut file = 0;
        let mut lines = None;
        let mut stops = Vec::new();
        let mut is_full = false;
        // One set of chunks is parsed while the other is written to the panel and filled again.
        while !is_full && (file < inputs.len() || unparsed.iter().chain(&parsed).any(|chunk| !chunk.bytes.is_empty())) {
            if cancel::is_requested() {
                return;
            }
            rayon::in_place_scope(|scope| {
                for Chunk { file, bytes, parsed } in unparsed.iter_mut().filter(|chunk| !chunk.bytes.is_empty()) {
                    let (input, plan, mark) = inputs[*file];
                    scope.spawn(move |_| parsed.0.parse(bytes, plan, input.delimiter, mark));
                }
                for chunk in &mut parsed {
                    if !chunk.bytes.is_empty() && !is_full {
                        let entered = entries[chunk.file].enter(
                            &chunk.bytes,
                            &mut chunk.parsed,
                            &mut self.panel,
                            &mut self.clock,
                        );
                        is_full = entered.map_err(|full| stops.push((chunk.file, full))).is_err();
                    }
                    chunk.bytes.clear();
                    while let Some((input, plan, _)) = inputs.get(file).filter(|_| chunk.bytes.is_empty()) {
                        let open = lines.take().map_or_else(|| input.lines_from(plan.first_line), Ok);
                        match open.and_then(|mut open| {
                            read_block(&mut open, &mut chunk.bytes, self.block_bytes).map(|()| open)
                        }) {
                            Ok(open) if !chunk.bytes.is_empty() => lines = Some(open),
                            end => {
                                stops.extend(end.err().map(|problem| (file, problem)));
                                chunk.bytes.clear();
                                file += 1;
                            }
                        }
                    }
                    if std::mem::replace(&mut chunk.file, file) != file {
                        chunk.parsed = Default::default();
                    }
                }
            });
            std::mem::swap(&mut unparsed, &mut parsed);
        }
        entries.into_iter().for_each(PanelWriter::finish);
        for (file, problem) in stops {
            files[file].0.log.fail(problem);
        }
        for (opened, _) in files {
            self.close(opened);
        }
    }

    fn close(&mut self, OpenPriceFile { plan, mut log, .. }: OpenPriceFile) {
        self.unread.extend(plan.unread);
        self.data.flaws.extend(log.take_flaws());
        match log.finish() {
            Ok(report) => {
                self.warnings.extend(report.warnings.iter().cloned());
                self.data.warnings.extend(report.waiver());
                if self.data.report.name.is_empty() {
                    self.data.report = report;
                }
            }
            Err(error) => self.failure.absorb(error),
        }
    }

    fn finish(mut self, first_file: &str) -> Result<PriceData, ImportError> {
        if !self.failure.problems.is_empty() {
            return Err(self.failure);
        }
        let empty = || Problem::new(ProblemKind::File, "It has no prices. Add a row for each day.");
        if let Some(problem) = self.clock.question().or_else(|| self.panel.is_empty().then(empty)) {
            return Err(problem.of_file(first_file));
        }
        let weekends = self.panel.in_order();
        let implied = implied::actions(&self.panel);
        let Panel { days, ids, mut listings, grids, fields, .. } = self.panel;
        let shows_dividends =
            [PriceField::Dividend, PriceField::AdjustedClose, PriceField::TotalReturn, PriceField::DividendFactor];
        for (security, (listing, fields)) in listings.iter_mut().zip(fields).enumerate() {
            let serves = |field| {
                fields.contains(field) && (*field == PriceField::Dividend || !implied.misfits.contains(&security))
            };
            listing.shows_dividends = shows_dividends.iter().any(serves);
        }
        let place = first_file.split('/').next().unwrap_or(first_file);
        let misfits = Listed::any(implied.misfits.iter().map(|security| &ids[*security]));
        let of_all_files = [
            (!self.unread.is_empty()).then(|| FileReason::ColumnsUnread { headers: self.unread.into_iter().collect() }),
            (weekends.moved > 0).then_some(FileReason::WeekendPricesMoved { count: weekends.moved }),
            (weekends.unused > 0).then_some(FileReason::WeekendPricesUnused { count: weekends.unused }),
            misfits.map(|ids| FileReason::AdjustedClosesMisfit { ids }),
        ];
        let mut data = self.data;
        data.warnings.extend(Notice::merge_alike(self.warnings));
        data.warnings
            .extend(of_all_files.into_iter().flatten().map(|reason| Notice::of_file(place, reason)));
        data.flaws
            .extend(implied.negative.iter().map(|(security, day)| SecurityDataError {
                id: ids[*security].as_str().into(),
                problem: format!("{place}: its split or dividend of {day} is below 0. Correct it in the file."),
            }));
        let grids = grids
            .into_iter()
            .filter_map(|(field, grid)| Some((field.price_kind()?, grid)))
            .collect();
        let ids = ids.into_iter().map(SecurityId::from).collect();
        Ok(PriceData { prices: Prices { days, ids, grids, listings }, actions: implied.actions, ..data })
    }
}
