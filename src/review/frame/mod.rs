//! The values that a step sees: one day's columns, and the measures that follow from them.
//!
//! Formulas, tests and groups are here too, since each both reads a frame and gives it values.

pub mod condition;
mod condition_words;
pub mod formula;
pub mod groups;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use chrono::{Datelike, Months, NaiveDate};
use foldhash::HashMap;
use rust_decimal::Decimal;

use self::condition::{Condition, WaiverScope};
use self::formula::Evaluation;
use self::groups::Grouping;
use crate::market::{
    Calendar, Cells, Column, Kind, LARGEST_NUMBER, Row, StepId, Universe, Value, country, days_back, field, words,
};
use crate::methodology::{Cap, CapLevel, Methodology, ReviewKind, measure};
use crate::review::engine_correction::{EngineCorrection, Uncorrected};
use crate::review::figure::{self, Figure, NoFigure};

/// A trading record is counted this far back: ten years.
const LONGEST_RECORD_DAYS: usize = 2520;
/// What a blank first trade date stands for: a century.
const LONG_AGO_MONTHS: i32 = 1200;
const PER_CENT: Decimal = rust_decimal::dec!(0.01);

/// One day's data as one index sees it. Cloning is cheap, and clones share what has been computed.
#[derive(Clone, Debug)]
pub struct Frame {
    pub universe: Universe,
    /// The index whose steps read this frame.
    pub index: Methodology,
    pub groups: Option<Arc<Grouping>>,
    pub date: NaiveDate,
    pub calendar: Calendar,
    pub uncorrected: Uncorrected,
    pub members: Arc<[bool]>,
    /// The rows that count towards an issuer's sums.
    pub scope: Arc<[bool]>,
    /// The securities that passed each step so far.
    pub passed: Arc<Passed>,
    pub kind: ReviewKind,
    /// The columns and measures that have been asked for, by name.
    pub computed: Arc<Mutex<HashMap<String, Computed>>>,
}

/// A column or measure as a frame holds it.
#[derive(Clone, Debug)]
pub struct Computed {
    cells: Arc<Cells>,
    /// Each row whose cell is blank because of an overflow, with the row that overflowed.
    too_large: Arc<[(Row, Row)]>,
}

impl From<Arc<Cells>> for Computed {
    fn from(cells: Arc<Cells>) -> Self {
        Self { cells, too_large: Arc::default() }
    }
}

impl From<Cells> for Computed {
    fn from(cells: Cells) -> Self {
        Arc::new(cells).into()
    }
}

/// By step: whether each row passed it and all before it.
pub type Passed = BTreeMap<StepId, Arc<[bool]>>;

impl Frame {
    /// The measures that depend on neither members nor scope, which the next index can take over.
    pub const SHAREABLE: [&str; 3] = [field::FREE_FLOAT_PCT, measure::MARKET_CAP, measure::FLOAT_CAP];

    /// Whether the security is in [`Self::index`] before the review.
    pub fn is_member(&self, row: Row) -> bool {
        self.members[row]
    }

    /// For each issuer, whether any of its securities is a member.
    pub fn member_issuers(&self) -> Vec<bool> {
        let mut issuers = vec![false; self.universe.issuer_count()];
        for row in self.universe.rows().filter(|row| self.members[*row]) {
            issuers[self.universe.issuer_number(row)] = true;
        }
        issuers
    }

    /// Returns, by row, whether the security passed this step or, at a rebalance, is a member. None until the step has
    /// run.
    pub fn population(&self, step: &StepId) -> Option<Vec<bool>> {
        let passed = self.passed.get(step)?.iter().zip(&*self.members);
        Some(
            passed
                .map(|(passed, is_member)| *passed || (*is_member && self.kind == ReviewKind::Rebalance))
                .collect(),
        )
    }

    /// Whether the snapshot has every column behind this column or measure. A measure takes a missing free float as
    /// 100.
    pub fn has(&self, name: &str) -> bool {
        let is_assumed = |column: &str| column == field::FREE_FLOAT_PCT && name != field::FREE_FLOAT_PCT;
        let columns = self.index.columns_behind(name);
        columns
            .into_iter()
            .all(|column| self.universe.column(column).is_some() || is_assumed(column))
    }

    pub fn kind(&self, name: &str) -> Kind {
        self.index
            .kind_of(name)
            .or_else(|| self.universe.column(name).map(Column::kind))
            .unwrap_or(Kind::Text)
    }

    /// Returns a column or measure, with blanks filled where they stand for a value. An unknown name is all blank.
    pub fn cells(&self, name: &str) -> Arc<Cells> {
        self.look_up(name).cells
    }

    /// Returns a column or measure by row, with a value too large to hold told from a blank.
    pub(super) fn figures(&self, name: &str) -> Vec<Figure> {
        let Computed { cells, too_large } = self.look_up(name);
        let mut figures: Vec<_> = self.universe.rows().map(|row| figure::of_cell(cells.number(row))).collect();
        for &(row, cause) in &*too_large {
            figures[row] = Err(NoFigure::TooLarge(cause));
        }
        figures
    }

    /// Returns the security whose overflow leaves a row that matters without a value; of several, the first by id.
    pub(super) fn first_too_large(&self, name: &str, matters: impl Fn(Row) -> bool) -> Option<Row> {
        let too_large = self.look_up(name).too_large;
        let causes = too_large.iter().filter(|(row, _)| matters(*row)).map(|(_, cause)| *cause);
        causes.min_by_key(|cause| self.universe.id_order(*cause))
    }

    /// Returns what an overflow in this row gives. It was once a blank.
    pub(super) fn overflow(&self, row: Row) -> NoFigure {
        if self.keeps_large_values() { NoFigure::TooLarge(row) } else { NoFigure::Blank }
    }

    /// Returns the figure as a review may use it. One above 10^20 was once a blank.
    pub(super) fn usable(&self, figure: Figure) -> Figure {
        figure::of_cell(Some(figure?).filter(|number| self.keeps_large_values() || number.abs() <= LARGEST_NUMBER))
    }

    fn keeps_large_values(&self) -> bool {
        !self.uncorrected.contains(&EngineCorrection::LargeMeasuresAreKept)
    }

    fn look_up(&self, name: &str) -> Computed {
        if let Some(groups) = self.groups.as_ref().filter(|_| name == measure::GROUP) {
            return groups.cells().into();
        }
        if let Some(known) = self.computed.lock().ok().and_then(|computed| computed.get(name).cloned()) {
            return known;
        }
        // Asked for before its population is known, a measure is blank for now.
        if self.index.populations_behind(name).any(|step| !self.passed.contains_key(step)) {
            return Cells::Number(vec![None; self.universe.len()]).into();
        }
        let fresh = self.compute(name);
        if let Ok(mut computed) = self.computed.lock() {
            computed.insert(name.to_owned(), fresh.clone());
        }
        fresh
    }

    pub fn number(&self, name: &str, row: Row) -> Option<Decimal> {
        self.cells(name).number(row)
    }

    /// Returns a cap's levels, with each country's name replaced by the code that the data has for it.
    pub fn cap_level(&self, cap: &Cap) -> CapLevel {
        let of_countries = cap.of.as_ref().is_some_and(|of| self.kind(of) == Kind::Country) && !cap.per_group;
        match &cap.pct {
            CapLevel::Named(levels)
                if of_countries && !self.uncorrected.contains(&EngineCorrection::CountriesByName) =>
            {
                let coded = |(name, pct): (&String, &_)| (country::code(name).unwrap_or(name).to_owned(), *pct);
                CapLevel::Named(levels.iter().map(coded).collect())
            }
            level @ (CapLevel::All(_) | CapLevel::Named(_)) => level.clone(),
        }
    }

    /// Whether the field is a score that the data leaves blank for this security, even if a blank counts as 0.
    pub fn lacks_score(&self, name: &str, row: Row) -> bool {
        let is_blank = |column: &&str| self.universe.value(column, row) == Value::Blank;
        if !self.index.label(name).to_lowercase().split(' ').any(|word| word == "score") {
            return false;
        }
        let columns = self.index.columns_behind(name);
        !columns.is_empty() && columns.iter().all(is_blank)
    }

    /// Returns one security's value of a column or measure, in an analyst's words.
    pub fn words(&self, name: &str, row: Row) -> String {
        match self.cells(name).get(row) {
            _ if self.lacks_score(name, row) => "no score".into(),
            Value::Blank => "no data".into(),
            Value::Number(price) if name == field::PRICE => words::price(price, self.universe.currency(row)),
            value @ (Value::Text(_) | Value::Number(_) | Value::Flag(_) | Value::Date(_)) => {
                words::value(value, self.kind(name))
            }
        }
    }

    fn compute(&self, name: &str) -> Computed {
        let universe = &self.universe;
        let of_two = |a: &str, b: &str, join: &dyn Fn(Row, Decimal, Decimal) -> Figure| {
            let a = self.cells(a);
            let b = self.cells(b);
            self.of_figures(|row| join(row, figure::of_cell(a.number(row))?, figure::of_cell(b.number(row))?))
        };
        let times = |row: Row, a: Decimal, b: Decimal| a.checked_mul(b).ok_or(self.overflow(row));
        match name {
            field::FREE_FLOAT_PCT => self.free_floats().into(),
            measure::GROUP => Cells::Text(universe.rows().map(|_| None::<&str>).collect()).into(),
            measure::MEMBER => Cells::Flag(self.members.iter().copied().map(Some).collect()).into(),
            measure::MARKET_CAP => Cells::Number(universe.rows().map(|row| universe.market_cap(row)).collect()).into(),
            measure::FLOAT_CAP => {
                of_two(measure::MARKET_CAP, field::FREE_FLOAT_PCT, &|row, cap, pct| times(row, cap, pct * PER_CENT))
            }
            measure::ISSUER_MARKET_CAP => self.issuer_sums(measure::MARKET_CAP).into(),
            measure::ISSUER_FLOAT_CAP => self.issuer_sums(measure::FLOAT_CAP).into(),
            measure::VOLUME_TO_FLOAT => {
                let shares = self.cells(field::SHARES);
                of_two("volume_100d", field::FREE_FLOAT_PCT, &|row, volume, pct| {
                    let float_shares = times(row, figure::of_cell(shares.number(row))?, pct * PER_CENT)?;
                    figure::divide(volume, float_shares, self.overflow(row))
                })
            }
            measure::DIVIDEND_YIELD => of_two("indicated_dividend", field::PRICE, &|row, dividend, price| {
                figure::divide(dividend, price, self.overflow(row))
            }),
            measure::DIVIDEND_AMOUNT => of_two("indicated_dividend", field::SHARES, &|row, dividend, shares| {
                let rate = figure::of_cell(universe.usd_rate(row))? * universe.currency(row).scale();
                times(row, times(row, dividend, shares)?, rate)
            }),
            measure::MONTHS_LISTED => self
                .since_first_trade(LONG_AGO_MONTHS, |first| whole_months(first, self.date))
                .into(),
            measure::TRADING_DAYS => {
                let days = days_back(self.date).filter(|day| self.calendar.is_trading_day(*day));
                let days: Vec<_> = days.take(LONGEST_RECORD_DAYS).collect();
                let days_since = |first| days.partition_point(|day| *day >= first) as i32;
                self.since_first_trade(days.len() as i32, days_since).into()
            }
            _ => self.own_measure_or_column(name),
        }
    }

    fn own_measure_or_column(&self, name: &str) -> Computed {
        if let Some(own) = self.index.measure(name) {
            let figures = Evaluation::new(self, own).figures();
            return self.of_figures(|row| figures[row]);
        }
        let Some(column) = self.universe.column(name) else { return self.of_figures(|_| Err(NoFigure::Blank)) };
        match field::blank_means(name) {
            Some(blank) => self.of_figures(|row| Ok(column.cells.number(row).unwrap_or(blank))),
            None => column.cells.clone().into(),
        }
    }

    fn of_figures(&self, figure: impl Fn(Row) -> Figure) -> Computed {
        let mut too_large = Vec::new();
        let cell = |row| {
            let figure = self.usable(figure(row));
            if let Err(NoFigure::TooLarge(cause)) = figure {
                too_large.push((row, cause));
            }
            figure.ok()
        };
        let cells = Arc::new(Cells::Number(self.universe.rows().map(cell).collect()));
        Computed { cells, too_large: too_large.into() }
    }

    fn free_floats(&self) -> Cells {
        let stated = self.universe.numbers(field::FREE_FLOAT_PCT);
        let limit = self.index.float_limit().and_then(|limit| {
            // The limit's own test must not ask for the limited float again.
            let plain = Self { computed: Arc::default(), ..self.clone() };
            let unlimited =
                Cells::Number(self.universe.rows().map(|row| stated.and_then(|cells| cells[row])).collect());
            plain
                .computed
                .lock()
                .ok()?
                .insert(field::FREE_FLOAT_PCT.into(), unlimited.into());
            Some((Condition::bind(&limit.when, &plain, &[], WaiverScope::WholeAll)?, limit.at_most_pct.0))
        });
        let free_float = |row: Row| {
            let pct = stated.and_then(|cells| cells[row]).unwrap_or(Decimal::ONE_HUNDRED);
            Some(
                limit
                    .as_ref()
                    .filter(|(when, _)| when.passes(row))
                    .map_or(pct, |(_, most)| pct.min(*most)),
            )
        };
        Cells::Number(self.universe.rows().map(free_float).collect())
    }

    /// Returns, for each row, the sum of a field over its issuer's securities in the scope. A row outside the scope
    /// adds its own value, so that it can be told where it would have ranked.
    fn issuer_sums(&self, name: &str) -> Cells {
        let universe = &self.universe;
        let own = self.cells(name);
        let mut sums = vec![None::<Decimal>; universe.issuer_count()];
        let plus = |sum: Option<Decimal>, row| match (sum, own.number(row)) {
            (Some(sum), Some(more)) => Some(sum + more),
            (sum, more) => sum.or(more),
        };
        for row in universe.rows().filter(|row| self.scope[*row]) {
            let issuer = universe.issuer_number(row);
            sums[issuer] = plus(sums[issuer], row);
        }
        let value = |row: Row| {
            let sum = sums[universe.issuer_number(row)];
            if self.scope[row] { sum } else { plus(sum, row) }
        };
        Cells::Number(universe.rows().map(value).collect())
    }

    /// Returns the `span` since each security's first trade, or `long_ago` where that date is blank.
    fn since_first_trade(&self, long_ago: i32, span: impl Fn(NaiveDate) -> i32) -> Cells {
        let first_trades = self.cells(field::FIRST_TRADE_DATE);
        let since = |row| match first_trades.get(row) {
            Value::Date(first) => Some(span(first).into()),
            Value::Blank | Value::Text(_) | Value::Number(_) | Value::Flag(_) => Some(long_ago.into()),
        };
        Cells::Number(self.universe.rows().map(since).collect())
    }
}

/// Each security's free float under an index's limit on it.
pub fn free_floats(index: &Methodology, universe: &Universe) -> Cells {
    let nobody: Arc<[bool]> = universe.rows().map(|_| false).collect();
    let frame = Frame {
        universe: universe.clone(),
        index: index.clone(),
        groups: None,
        date: NaiveDate::default(),
        calendar: Calendar::default(),
        uncorrected: Uncorrected::new(),
        members: nobody.clone(),
        scope: nobody,
        passed: Arc::default(),
        kind: ReviewKind::Reconstitution,
        computed: Arc::default(),
    };
    frame.free_floats()
}

/// Returns the whole months between two days. From 30 November, three have passed by 28 February.
fn whole_months(from: NaiveDate, to: NaiveDate) -> i32 {
    let months = ((to.year() - from.year()) * 12 + to.month() as i32 - from.month() as i32).max(0);
    let short = from.day() > to.day() && from.checked_add_months(Months::new(months as u32)).is_none_or(|day| day > to);
    (months - i32::from(short)).max(0)
}
