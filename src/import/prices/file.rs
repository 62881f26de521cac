//! One price file on its way into the panel: its blocks are entered in order, and its odd rows judged.

use chrono::NaiveDate;
use foldhash::HashMap;

use super::block::{Block, InternedColumn, RowFault};
use super::clock::TimestampReader;
use super::input::{Bytes, Input};
use super::layout::PriceField;
use super::line::{self, Splitter};
use super::panel::{Panel, PanelError, SparseCell};
use super::plan::Plan;
use super::survey::{Conventions, Survey};
use crate::import::log::{ReadLog, quoted};
use crate::import::table::{self, Grid, past_limit};
use crate::import::{ImportError, Mapping, Problem, ProblemKind, cell, limits};
use crate::market::Currency;
use crate::market::notice::{FileReason, Listed};

/// A file whose header has been understood.
pub struct OpenPriceFile {
    pub input: Input,
    pub plan: Plan,
    pub survey: Survey,
    pub mapping: Mapping,
    pub log: ReadLog,
}

impl OpenPriceFile {
    pub fn new(name: &str, stem: Option<&str>, bytes: Bytes, mapping: Mapping) -> Result<Self, ImportError> {
        let mut log = ReadLog::named(name, &mapping);
        let open = |log: &mut ReadLog| {
            let mut input = Input::open(bytes, &mapping, log)?;
            let plan = Plan::new(&std::mem::take(&mut input.head), stem, &mapping, log)?;
            Ok((Survey::of(&input, &plan, &mapping)?, input, plan))
        };
        match open(&mut log) {
            Ok((survey, input, plan)) => Ok(Self { input, plan, survey, mapping, log }),
            Err(problem) => Err(log.stop(problem)),
        }
    }
}

/// A row whose date cannot be read. It is a footer if no data comes after it.
struct Undated {
    line: usize,
    cells: Vec<String>,
    column: usize,
}

/// Writes one file's parsed blocks into the panel.
pub struct PanelWriter<'a> {
    plan: &'a Plan,
    delimiter: u8,
    mapping: &'a Mapping,
    conventions: Conventions,
    log: &'a mut ReadLog,
    /// The line that the next block starts on, and the last that held data.
    line: usize,
    last_data_line: usize,
    /// For each column of numbers, its grid in the panel (none for events) and its security (none if each row names
    /// one).
    targets: Vec<(Option<usize>, Option<usize>)>,
    days: HashMap<Box<[u8]>, Option<NaiveDate>>,
    /// For each security of the panel, whether this file's fields and currency have been recorded for it.
    described: Vec<bool>,
    undated: Vec<Undated>,
    short_lines: Vec<usize>,
    set_aside: usize,
    sign: Option<&'static str>,
}

/// The panel's position for each distinct date and id of a block. Like those cells, the positions are kept for the
/// file's next block.
#[derive(Default)]
pub struct PanelPositions {
    /// For each column of dates, the panel's day for each distinct cell that is a date.
    days: Vec<Vec<Option<usize>>>,
    /// The panel's security for each distinct id. A security is added to the panel on its first row of data.
    securities: Vec<Option<usize>>,
}

/// A block's key columns, with the day, the security or the filter's verdict for each distinct cell.
struct BlockKeys<'a> {
    dates: Vec<(&'a [u32], &'a [Option<usize>])>,
    securities: &'a mut [Option<usize>],
    ids: &'a [InternedColumn],
    currencies: [Option<&'a InternedColumn>; 2],
    kept: Option<(&'a [u32], Vec<bool>)>,
}

impl<'a> PanelWriter<'a> {
    pub fn new(
        (plan, delimiter, mapping): (&'a Plan, u8, &'a Mapping),
        conventions: Conventions,
        log: &'a mut ReadLog,
        panel: &mut Panel,
    ) -> Self {
        let mut entry = Self {
            plan,
            delimiter,
            mapping,
            conventions,
            log,
            line: plan.first_line,
            last_data_line: plan.first_line - 1,
            targets: Vec::new(),
            days: HashMap::default(),
            described: Vec::new(),
            undated: Vec::new(),
            short_lines: Vec::new(),
            set_aside: 0,
            sign: None,
        };
        for number in &plan.numbers {
            let security = number.security.as_ref().map(|id| entry.security(id, panel));
            entry
                .targets
                .push(((!number.field.is_event()).then(|| panel.grid(number.field)), security));
        }
        entry
    }

    fn security(&mut self, id: &str, panel: &mut Panel) -> usize {
        let strip = self.plan.layout.and_then(|layout| layout.strip_from_ids.as_ref());
        let security = panel.security(&strip.map_or_else(|| id.to_owned(), |pattern| pattern.removed_from(id)));
        self.described.resize(panel.ids.len(), false);
        if !std::mem::replace(&mut self.described[security], true) {
            let listing = &mut panel.listings[security];
            listing.closes = listing.closes.max(self.plan.closes);
            // Every security of a file has the same fields, so a few columns show them all.
            for number in self.plan.numbers.iter().step_by((self.plan.numbers.len() / 64) | 1) {
                if !panel.fields[security].contains(&number.field) {
                    panel.fields[security].push(number.field);
                }
            }
            if let Some(currency) = self.plan.file_currency.filter(|_| self.plan.currency.is_none()) {
                listing.currencies = vec![(currency, NaiveDate::MIN, NaiveDate::MAX)];
            }
        }
        security
    }

    fn resolve_keys<'b>(
        &mut self,
        block: &'b Block,
        resolved: &'b mut PanelPositions,
        panel: &mut Panel,
        clock: &mut TimestampReader,
    ) -> BlockKeys<'b> {
        let plan = self.plan;
        let (dates, rest) = block.keys.split_at(plan.dates.len());
        let (ids, rest) = rest.split_at(plan.ids.len());
        let mut rest = rest.iter();
        let [currency, dividend_currency, filter] =
            [plan.currency, plan.dividend_currency, plan.filter].map(|column| column.and_then(|_| rest.next()));
        let mut day = |cell: &[u8]| {
            let day = self.days.get(cell).copied().unwrap_or_else(|| {
                let text = line::text(cell);
                let day = cell::text(&text)
                    .and_then(|text| clock.read(text, self.conventions.order, self.mapping.time_of_day));
                *self.days.entry(cell.into()).or_insert(day)
            });
            day.map(|day| panel.day(day))
        };
        let PanelPositions { days, securities } = resolved;
        days.resize_with(dates.len(), Vec::new);
        for (keys, days) in dates.iter().zip(days.iter_mut()) {
            let new = &keys.distinct[days.len()..];
            days.extend(new.iter().map(|cell| day(cell)));
        }
        let dates = dates
            .iter()
            .zip(days.iter())
            .map(|(keys, days)| (&keys.codes[..], &days[..]))
            .collect();
        let test = plan.layout.and_then(|layout| layout.set_aside.as_ref());
        let kept = filter.zip(test).map(|(keys, test)| {
            (
                &keys.codes[..],
                keys.distinct
                    .iter()
                    .map(|cell| test.matches.is_in(&line::text(cell)) == test.keep)
                    .collect(),
            )
        });
        securities.resize(ids.first().map_or(0, |keys| keys.distinct.len()), None);
        BlockKeys { dates, securities, ids, currencies: [currency, dividend_currency], kept }
    }

    /// Writes a parsed block into the panel, and logs its problems. Fails only if the panel is full.
    pub fn enter(
        &mut self,
        bytes: &[u8],
        (block, resolved): &mut (Block, PanelPositions),
        panel: &mut Panel,
        clock: &mut TimestampReader,
    ) -> Result<(), Problem> {
        let known = self.resolve_keys(block, resolved, panel, clock);
        let file_day = self
            .plan
            .file_date
            .filter(|_| self.plan.dates.is_empty())
            .map(|day| panel.day(day));
        let mut unreadable = &block.unreadable[..];
        let mut misshapen = &block.misshapen[..];
        let has_details = known.ids.len() > 1 || known.currencies[0].is_some();
        // For each id in the block, its row with the latest date. The security's aliases are taken from that row.
        let mut latest: Vec<Option<(NaiveDate, usize, usize)>> =
            vec![None; if has_details { known.securities.len() } else { 0 }];
        for (row, numbers) in block.numbers.chunks_exact(self.targets.len()).enumerate() {
            let (line_in_block, start) = block.rows[row];
            let line = self.line + line_in_block as usize;
            let start = start as usize;
            let unreadable = take_row(&mut unreadable, row);
            let shape = take_row(&mut misshapen, row).first().map(|(_, shape)| *shape);
            let day_in = |position: usize| {
                known
                    .dates
                    .get(position)
                    .map_or(file_day, |(codes, days)| days[codes[row] as usize])
            };
            let Some(day) = (0..known.dates.len().max(1)).find_map(day_in) else {
                self.hold_undated(line, self.cells(bytes, start), 0);
                continue;
            };
            if known.kept.as_ref().is_some_and(|(codes, kept)| !kept[codes[row] as usize]) {
                self.set_aside += 1;
                continue;
            }
            if let Some(shape) = shape {
                let is_cut_off = !bytes[start..].contains(&b'\n') && self.last_data_line >= self.plan.first_line;
                self.misshapen(line, shape, is_cut_off);
            }
            let mut own = None;
            if let Some(ids) = known.ids.first() {
                let code = ids.codes[row] as usize;
                own = known.securities[code].or_else(|| {
                    known.securities[code] = Some(self.security(cell::text(&line::text(&ids.distinct[code]))?, panel));
                    known.securities[code]
                });
                own = own.or_else(|| Some(self.security(&aliases(known.ids, row).next()?, panel)));
                let Some(security) = own else {
                    self.lacks_id(line, numbers);
                    continue;
                };
                if has_details {
                    latest[code] = latest[code].max(Some((panel.days[day], row, security)));
                }
            }
            for &(_, position) in unreadable {
                self.refuse_number(position, &self.cells(bytes, start), line, own, panel);
            }
            let currencies = if known.currencies.iter().any(Option::is_some) {
                self.currencies(&known, row, line, own.or(self.targets[0].1).map(|security| (security, day)), panel)
            } else {
                None
            };
            for (position, &number) in numbers.iter().enumerate().filter(|(_, number)| !number.is_nan()) {
                let column = &self.plan.numbers[position];
                let (grid, security) = self.targets[position];
                let Some((day, security)) = day_in(column.dates).zip(security.or(own)) else {
                    self.refuse_undated(Undated { line, cells: self.cells(bytes, start), column: column.dates });
                    continue;
                };
                match grid.map(|grid| panel.set(grid, day, security, number)) {
                    Some(Ok(())) => {}
                    Some(Err(PanelError::Full)) => {
                        return Err(past_limit(limits::PRICES, "prices (days times securities)"));
                    }
                    Some(Err(PanelError::Differs(earlier))) => {
                        let id = &panel.ids[security];
                        let day = panel.days[day];
                        let message = format!("{id} has both {earlier} and {number} on {day}. Keep one of them.");
                        self.flaw(Some(id), ProblemKind::Row, message, line, column.column);
                    }
                    None if number == 0.0 && column.field != PriceField::DelistingReturn => {}
                    None if column.field == PriceField::Split && (number - 1.0).abs() < f64::EPSILON => {}
                    None => panel.events.push(SparseCell {
                        security,
                        day: panel.days[day],
                        field: column.field,
                        value: number,
                        currency: currencies,
                    }),
                }
            }
            if !self.undated.is_empty() {
                self.refuse_held();
            }
            self.log.report.rows += 1;
            self.last_data_line = line;
        }
        for (day, row, security) in latest.into_iter().flatten() {
            panel.set_aliases(security, day, aliases(known.ids, row).collect());
        }
        self.sign = self.sign.or(block.sign);
        self.line += block.lines;
        Ok(())
    }

    /// Logs that a row's cell is not a number. `position` counts the columns of numbers; `own` is the row's security.
    fn refuse_number(&mut self, position: usize, cells: &[String], line: usize, own: Option<usize>, panel: &Panel) {
        let column = self.plan.numbers[position].column;
        let id = self.targets[position].1.or(own).map(|security| &*panel.ids[security]);
        let message = format!("{} is not a number.", quoted(&cells[column]));
        self.flaw(id, ProblemKind::Unreadable, message, line, column);
    }

    /// Notes the currency of a row's prices, and returns that of its dividend.
    fn currencies(
        &mut self,
        known: &BlockKeys,
        row: usize,
        line: usize,
        priced: Option<(usize, usize)>,
        panel: &mut Panel,
    ) -> Option<Currency> {
        let (security, day) = priced?;
        let columns = [self.plan.currency, self.plan.dividend_currency];
        let [price, dividend] = [0, 1].map(|position| {
            let keys = known.currencies[position]?;
            let text = line::text(&keys.distinct[keys.codes[row] as usize]);
            let currency = Currency::parse(cell::text(&text)?);
            if currency.is_none() {
                let message = format!("{} is not a three-letter currency code.", quoted(&text));
                self.flaw(Some(&panel.ids[security]), ProblemKind::Unreadable, message, line, columns[position]?);
            }
            currency
        });
        if let Some(currency) = price {
            panel.set_currency(security, panel.days[day], currency);
        }
        dividend
    }

    fn cells(&self, bytes: &[u8], start: usize) -> Vec<String> {
        let line = line::lines(&bytes[start..]).next().map_or(&[][..], |(_, line)| line);
        let mut cells: Vec<_> = Splitter::new(self.delimiter).split(line).texts().map(Into::into).collect();
        cells.resize(cells.len().max(self.plan.headers.len()), String::new());
        cells
    }

    fn flaw(&mut self, id: Option<&str>, fault: ProblemKind, message: String, line: usize, column: usize) {
        let problem = Problem::new(fault, message).at(line).in_column(&self.plan.headers[column]);
        match id {
            Some(id) => self.log.flaw(id, problem),
            None => self.log.fail(problem),
        }
    }

    fn lacks_id(&mut self, line: usize, numbers: &[f64]) {
        if numbers.iter().any(|number| !number.is_nan()) {
            let message = "Every row needs its id. Fill it in or remove the row.".to_owned();
            self.flaw(None, ProblemKind::Row, message, line, self.plan.ids[0]);
        }
    }

    fn misshapen(&mut self, line: usize, shape: RowFault, is_cut_off: bool) {
        let message = match shape {
            RowFault::Short if is_cut_off && self.plan.dates.len() < 2 => {
                "The file ends in the middle of this row. Download it again, or complete the row.".to_owned()
            }
            RowFault::Short => return self.short_lines.extend((self.plan.dates.len() < 2).then_some(line)),
            RowFault::Long(cells) => format!(
                "It has {cells} cells and the header has {}. Put quotes around any cell that holds the delimiter.",
                self.plan.headers.len()
            ),
            RowFault::OpenQuote => "A quote opens here and is not closed. Close or remove it.".to_owned(),
        };
        self.log.fail(Problem::new(ProblemKind::Row, message).at(line));
    }

    /// Keeps a row with no date until it is known to be a footer or an error. Empty rows, comments and a repeated
    /// header are dropped.
    fn hold_undated(&mut self, line: usize, cells: Vec<String>, column: usize) {
        let is_header =
            |column: &usize| PriceField::of(&cells[*column]).is_some_and(|(field, _)| field == PriceField::Date);
        let is_empty = cells.iter().all(|cell| cell::text(cell).is_none());
        if !(is_empty || cells[0].starts_with("# ") || self.plan.dates.iter().any(is_header)) {
            self.undated.push(Undated { line, cells, column });
        }
        // No footer is this long.
        if self.undated.len() > limits::TITLE_ROWS {
            self.refuse_held();
        }
    }

    fn refuse_held(&mut self) {
        for row in std::mem::take(&mut self.undated) {
            self.refuse_undated(row);
        }
    }

    fn refuse_undated(&mut self, Undated { line, cells, column }: Undated) {
        let Some(&column) = self.plan.dates.get(column) else { return };
        let id = self.plan.ids.first().and_then(|ids| cell::text(&cells[*ids]));
        let (fault, message) = match cell::text(&cells[column]) {
            None => (ProblemKind::Row, "Every row needs its date. Fill it in or remove the row.".to_owned()),
            Some(text) => (ProblemKind::Unreadable, format!("{} is not a date.", quoted(text))),
        };
        let is_one_security = self
            .plan
            .numbers
            .iter()
            .all(|number| number.security == self.plan.numbers[0].security);
        let only = self.plan.numbers[0].security.as_deref().filter(|_| is_one_security);
        self.flaw(id.or(only), fault, message, line, column);
    }

    pub fn finish(mut self) {
        let mut last = self.last_data_line;
        let mut footer = None;
        for row in std::mem::take(&mut self.undated) {
            // What follows the first line of a footer belongs to it.
            if footer.is_some() || self.is_footer(&row, last) {
                footer.get_or_insert((row.line, row.cells.join(" ")));
            } else {
                last = row.line;
                self.refuse_undated(row);
            }
        }
        if let Some((line, text)) = footer {
            let text = quoted(text.trim());
            self.log.warn(FileReason::PricesEnd { line, text });
        }
        if let Some(lines) = Listed::any(&self.short_lines) {
            self.log.warn(FileReason::ShortRows { lines });
        }
        if let Some(test) = self
            .plan
            .layout
            .and_then(|layout| layout.set_aside.as_ref())
            .filter(|_| self.set_aside > 0)
        {
            self.log
                .warn(FileReason::PriceRowsSetAside { count: self.set_aside, why: test.why.clone() });
        }
        if let Some(code) = self
            .sign
            .filter(|_| self.plan.currency.is_none() && self.plan.file_currency.is_none())
        {
            self.log.warn(FileReason::CurrencySign { currency: code.to_string() });
        }
    }

    fn is_footer(&self, row: &Undated, line_above: usize) -> bool {
        let mut grid = Grid::default();
        let filled = row.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let rows = [(&self.plan.headers[..], line_above), (&row.cells[..filled], row.line)];
        let is_whole = rows.into_iter().all(|(cells, line)| {
            let is_whole = cells.iter().all(|cell| grid.push(cell, false).is_ok());
            grid.end_row(line);
            is_whole
        });
        is_whole && grid.len() == 2 && table::footer(&grid, 1, self.plan.headers.len()).is_some()
    }
}

/// Takes a row's entries off the front of a list that is sorted by row.
#[inline]
fn take_row<'a, T>(list: &mut &'a [(usize, T)], row: usize) -> &'a [(usize, T)] {
    let (own, rest) = list.split_at(list.iter().take_while(|(other, _)| *other == row).count());
    *list = rest;
    own
}

/// A row's identifiers after its first.
fn aliases(ids: &[InternedColumn], row: usize) -> impl Iterator<Item = String> {
    let text = move |keys: &InternedColumn| {
        cell::text(&line::text(&keys.distinct[keys.codes[row] as usize])).map(str::to_owned)
    };
    ids.iter().skip(1).filter_map(text)
}
