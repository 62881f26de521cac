//! What is done with each cell of a line, as the header, a layout and the user's mapping direct.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::header::{self, ColumnHeading, Header, is_number};
use super::layout::{PriceField, PriceLayout, id_in_name};
use crate::import::cell::{self, date, key};
use crate::import::log::ReadLog;
use crate::import::mapping::rule_for;
use crate::import::table::Grid;
use crate::import::{ColumnMatch, ColumnReport, ColumnRule, Mapping, MappingChange, Problem, ProblemKind, Scale};
use crate::market::notice::FileReason;
use crate::market::{CloseAdjustment, Currency, Kind, Unit};

/// How many of a file's columns are offered in place of a missing one.
const OFFERED: usize = 12;

/// A column of numbers that is read.
#[derive(Clone, Debug)]
pub struct NumberColumn {
    pub column: usize,
    pub field: PriceField,
    /// The security whose numbers these are. None if each row names its own security.
    pub security: Option<String>,
    /// The position in [`Plan::dates`] of the column that dates these numbers.
    pub dates: usize,
    pub rule: ColumnRule,
}

pub struct Plan {
    pub headers: Vec<String>,
    pub first_line: usize,
    pub layout: Option<&'static PriceLayout>,
    pub dates: Vec<usize>,
    /// The columns of identifiers, the most reliable first.
    pub ids: Vec<usize>,
    pub currency: Option<usize>,
    pub dividend_currency: Option<usize>,
    /// The column by which the layout sets rows aside.
    pub filter: Option<usize>,
    pub numbers: Vec<NumberColumn>,
    /// The date and the currency of a file that has no column for them, from its name, its titles or its mapping.
    pub file_date: Option<NaiveDate>,
    pub file_currency: Option<Currency>,
    pub closes: Option<CloseAdjustment>,
    /// The headers of the columns that have cells and are not read.
    pub unread: Vec<String>,
}

/// A column with the field that it claims. The lowest rank has the best claim.
struct Claim {
    field: PriceField,
    rank: (ColumnMatch, usize),
    security: Option<String>,
    rule: ColumnRule,
}

impl Plan {
    /// `stem` is the file's name without its extension, where that may name a security or a day.
    pub fn new(head: &Grid, stem: Option<&str>, mapping: &Mapping, log: &mut ReadLog) -> Result<Self, Problem> {
        let header = header::read(head, mapping)?;
        let Header { headings, top, body, .. } = &header;
        let layout =
            PriceLayout::recognise(headings.iter().map(|heading| &*heading.word)).filter(|_| !mapping.no_layout);
        let has_words = |column| {
            let mut cells = (*body..head.len())
                .filter_map(|row| cell::text(head.cell(row, column).text))
                .peekable();
            cells.peek().is_some() && cells.all(|text| text.starts_with(char::is_alphabetic) && !is_number(text))
        };
        let claim = |(column, heading)| {
            claim(heading, header.is_wide, layout, mapping)
                .filter(|_| !(header.is_wide && !heading.holds_dates && has_words(column)))
        };
        let mut claims: Vec<_> = headings.iter().enumerate().map(claim).collect();
        resolve_competing_claims(&mut claims, &header)?;
        let closes = choose_closes(&mut claims);
        let columns = |test: &dyn Fn(PriceField) -> bool| {
            let mut found: Vec<_> = (0..claims.len())
                .filter_map(|column| Some((claims[column].as_ref()?.field, column)))
                .collect();
            found.retain(|(field, _)| test(*field));
            found.sort_unstable();
            found.into_iter().map(|(_, column)| column).collect::<Vec<_>>()
        };
        let dates = columns(&|field| field == PriceField::Date);
        let ids = columns(&PriceField::is_identifier);
        let titled = |wanted: &dyn Fn(PriceField) -> bool| {
            let is_label =
                |row: &usize| PriceField::of(head.cell(*row, 0).text).is_some_and(|(field, _)| wanted(field));
            (0..*top).find(is_label).and_then(|row| head.filled(row).nth(1))
        };
        let constant = |name: &str| mapping.constants.get(name).map(String::as_str);
        let file_id = constant("id")
            .or(titled(&PriceField::is_identifier))
            .map(str::to_owned)
            .or(stem.map(id_in_name));
        let number = |(column, claim): (usize, &Option<Claim>)| {
            let claim = claim.as_ref().filter(|claim| claim.field.is_number())?;
            Some(NumberColumn {
                column,
                field: claim.field,
                security: claim.security.clone().or_else(|| file_id.clone().filter(|_| ids.is_empty())),
                dates: dates.partition_point(|dates| *dates < column).saturating_sub(1),
                rule: claim.rule.clone(),
            })
        };
        let named = [constant("date"), stem].into_iter().flatten().map(str::to_owned);
        let filter = layout.and_then(|layout| layout.set_aside.as_ref());
        let filter =
            filter.and_then(|test| headings.iter().position(|heading| key(&heading.word) == key(&test.header)));
        let has_cells = |column| (*body..head.len()).any(|row| !head.cell(row, column).text.is_empty());
        let unread = (0..claims.len()).filter(|column| claims[*column].is_none() && Some(*column) != filter);
        let unread = unread.filter(|column| has_cells(*column) || !headings[*column].word.is_empty());
        let unread = unread
            .map(|column| &headings[column])
            .filter(|heading| !rule_of(heading, mapping).ignore);
        let plan = Self {
            headers: headings.iter().map(|heading| heading.header.clone()).collect(),
            first_line: head.line(body - 1) + 1,
            layout,
            currency: columns(&|field| field == PriceField::Currency).pop(),
            dividend_currency: columns(&|field| field == PriceField::DividendCurrency).pop(),
            filter,
            numbers: claims.iter().enumerate().filter_map(number).collect(),
            file_date: named
                .chain((0..*top).map(|row| head.joined(row)))
                .find_map(|text| date::within(&text)),
            file_currency: constant("currency")
                .or(titled(&|field| field == PriceField::Currency))
                .and_then(Currency::parse),
            closes: closes.or(layout.and_then(|layout| layout.closes)),
            unread: unread
                .map(|heading| if heading.word.is_empty() { &heading.header } else { &heading.word }.clone())
                .collect(),
            dates,
            ids,
        };
        log.report.layout = layout.map(|layout| layout.name.clone());
        log.report.header_line = Some(head.line(*top));
        log.report.columns = headings
            .iter()
            .zip(&claims)
            .enumerate()
            .map(|column| report(head, *body, column))
            .collect();
        for unmet in mapping
            .columns
            .keys()
            .filter(|name| headings.iter().all(|heading| !is_called(heading, name)))
        {
            log.warn(FileReason::MappedColumnAbsent { header: unmet.clone() });
        }
        plan.complete(&claims)
    }

    /// Returns the plan, or fails if the dates, the closes or the ids were not found.
    fn complete(self, claims: &[Option<Claim>]) -> Result<Self, Problem> {
        let lacking = match () {
            () if self.dates.is_empty() && self.file_date.is_none() => "date",
            () if self.numbers.iter().all(|number| number.field != PriceField::Close) => "close",
            () if self.ids.is_empty() && self.numbers.iter().any(|number| number.security.is_none()) => "id",
            () => return Ok(self),
        };
        let other_way = match lacking {
            "id" => " The file of one security can go in a folder prices, named by its id.",
            "date" => " The file of one day can go in a folder prices, named by its date.",
            _ => "",
        };
        let message = format!("It has no {lacking} column. Give one that header, or say which it is.{other_way}");
        let free = self
            .headers
            .iter()
            .zip(claims)
            .filter(|(_, claim)| claim.is_none())
            .take(OFFERED);
        Err(free.fold(Problem::new(ProblemKind::MissingColumn, message), |problem, (header, _)| {
            let change = MappingChange::Field { column: header.clone(), field: lacking.to_owned() };
            problem.answer(format!("{header} is the {lacking}"), change)
        }))
    }

    /// The columns of dates, ids, currencies and the filter. Their cells repeat, so a block holds each distinct cell
    /// once.
    pub fn key_columns(&self) -> impl Iterator<Item = usize> {
        self.dates
            .iter()
            .chain(&self.ids)
            .chain(&self.currency)
            .chain(&self.dividend_currency)
            .chain(&self.filter)
            .copied()
    }
}

fn is_called(heading: &ColumnHeading, name: &str) -> bool {
    [&heading.header, &heading.word].into_iter().any(|own| key(own) == key(name))
}

fn rule_of(heading: &ColumnHeading, mapping: &Mapping) -> ColumnRule {
    let found = [&heading.header, &heading.word]
        .into_iter()
        .find_map(|name| rule_for(&mapping.columns, name));
    let rule = found.map_or_default(|(_, rule)| rule.clone());
    ColumnRule {
        decimal_mark: rule.decimal_mark.or(mapping.decimal_mark),
        date_order: rule.date_order.or(mapping.date_order),
        ..rule
    }
}

fn claim(heading: &ColumnHeading, is_wide: bool, layout: Option<&PriceLayout>, mapping: &Mapping) -> Option<Claim> {
    let rule = rule_of(heading, mapping);
    let mut security = heading.security.clone();
    let mapped = rule.field.as_deref().map(|name| (name, PriceField::of(name)));
    let laid_out = layout.and_then(|layout| layout.field(&heading.word));
    let (field, rank) = match (mapped, laid_out, PriceField::of(&heading.word)) {
        _ if rule.ignore => return None,
        (Some((_, Some((field, _)))), ..) => (field, (ColumnMatch::Mapping, 0)),
        // In a wide file, a name that is none of ours is the security's.
        (Some((id, None)), ..) if is_wide && heading.word.is_empty() => {
            security = Some(id.to_owned());
            (PriceField::Close, (ColumnMatch::Mapping, 0))
        }
        (Some(_), ..) => return None,
        (_, Some(field), _) => (field, (ColumnMatch::Layout, 0)),
        (_, _, Some((PriceField::Date, _))) if !heading.holds_dates && is_wide => return None,
        (_, _, Some((field, rank))) if field == PriceField::Date || !heading.holds_dates => {
            (field, (if rank == 0 { ColumnMatch::OurName } else { ColumnMatch::UsualName }, rank))
        }
        _ if heading.holds_dates => (PriceField::Date, (ColumnMatch::Own, 0)),
        _ if is_wide && heading.word.is_empty() => (PriceField::Close, (ColumnMatch::Own, 0)),
        _ => return None,
    };
    let fits = field != PriceField::Unused
        && (!is_wide || field == PriceField::Date || (field.is_number() && security.is_some()));
    fits.then_some(Claim { field, rank, security, rule })
}

/// Of several columns that claim one field of one security, the best claim wins.
fn resolve_competing_claims(claims: &mut [Option<Claim>], header: &Header) -> Result<(), Problem> {
    let mut best: BTreeMap<(PriceField, Option<String>), usize> = BTreeMap::new();
    for column in 0..claims.len() {
        // A wide file may give each security its own dates, and a security twice with the same prices.
        let Some(claim) = claims[column].as_ref().filter(|claim| claim.field != PriceField::OtherId) else { continue };
        if header.is_wide && claim.field == PriceField::Date {
            continue;
        }
        let field = claim.field;
        let rank = claim.rank;
        let winner = best.entry((field, claim.security.clone())).or_insert(column);
        match claims[*winner].as_ref().map(|winner| rank.cmp(&winner.rank)) {
            Some(std::cmp::Ordering::Less) => claims[std::mem::replace(winner, column)] = None,
            Some(std::cmp::Ordering::Equal) if *winner == column || header.is_wide => {}
            Some(std::cmp::Ordering::Equal) if field.can_be_close() || field == PriceField::Date => {
                let one = &header.headings[*winner].header;
                let other = &header.headings[column].header;
                let message =
                    format!("Both {one} and {other} could be the {}. Rename the one that is not.", field.name());
                return Err(Problem::new(ProblemKind::Question, message));
            }
            _ => claims[column] = None,
        }
    }
    Ok(())
}

/// Makes the best kind of price of each security its close. Returns what the chosen closes are adjusted for, if their
/// headers say.
fn choose_closes(claims: &mut [Option<Claim>]) -> Option<CloseAdjustment> {
    let mut best: BTreeMap<Option<String>, PriceField> = BTreeMap::new();
    for claim in claims.iter().flatten().filter(|claim| claim.field.can_be_close()) {
        best.entry(claim.security.clone())
            .and_modify(|best| *best = claim.field.min(*best))
            .or_insert(claim.field);
    }
    for claim in claims.iter_mut().flatten() {
        match (best.get(&claim.security), claim.field) {
            (Some(best), own) if *best == own => claim.field = PriceField::Close,
            (Some(PriceField::RawClose), PriceField::Close) => claim.field = PriceField::SplitAdjustedClose,
            _ => {}
        }
    }
    match best.values().max()? {
        PriceField::RawClose => Some(CloseAdjustment::Raw),
        PriceField::SplitAdjustedClose => Some(CloseAdjustment::SplitAdjusted),
        PriceField::AdjustedClose => Some(CloseAdjustment::TotalReturn),
        _ => None,
    }
}

fn report(
    head: &Grid,
    body: usize,
    (column, (heading, claim)): (usize, (&ColumnHeading, &Option<Claim>)),
) -> ColumnReport {
    let sample = (body..head.len()).find_map(|row| cell::text(head.cell(row, column).text));
    let kind = match claim.as_ref().map(|claim| claim.field) {
        Some(PriceField::Date) => Kind::Date,
        Some(field) if field.is_number() => Kind::Number(Unit::Local),
        _ => Kind::Text,
    };
    ColumnReport {
        header: heading.header.clone(),
        field: claim.as_ref().map(|claim| claim.field.name().to_owned()),
        basis: claim.as_ref().map_or(ColumnMatch::Ignored, |claim| claim.rank.0),
        kind,
        unit: claim
            .as_ref()
            .and_then(|claim| claim.rule.unit)
            .filter(|unit| *unit != Scale::AsWritten),
        samples: sample.map(|text| (text.to_owned(), String::new())).into_iter().collect(),
        filled: 0,
        unreadable: 0,
    }
}
