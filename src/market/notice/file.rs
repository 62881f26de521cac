//! The reasons for a notice about one file that was read.

use std::mem::discriminant;

use chrono::NaiveDate;
use derive_more::Display;
use rust_decimal::Decimal;

use super::Listed;
use crate::market::{Currency, words};

/// A `line` counts from 1, and a `text` is a cell's, already in quotes.
#[derive(Clone, Debug, Display, PartialEq)]
pub enum FileReason {
    // Finding the table.
    #[display(
        "It is not plain UTF-8, and was read as {encoding}. If {text} is misspelt, set the encoding in a mapping."
    )]
    GuessedEncoding { encoding: &'static str, text: String },
    #[display("Of its {sheets} sheets, {name} was read.")]
    SheetChosen { name: String, sheets: usize },
    #[display("Of its sheets, {name} was read: no other has the columns needed.")]
    OnlySheetWithColumns { name: String },
    #[display("Line {line} was taken for the header, and the rows above it for titles.")]
    HeaderBelowTitles { line: usize },
    #[display("Stray cells outside the table are not read: {cells}.")]
    StrayCells { cells: Listed },
    #[display("The table ends above line {line} ({text}), which was taken for {taken_for}.")]
    TableEnds { line: usize, text: String, taken_for: &'static str },
    #[display("The table ends above a footer: line {line} ({text}).")]
    PricesEnd { line: usize, text: String },
    #[display("Rows with fewer cells than the header end in blanks: line {lines}.")]
    ShortRows { lines: Listed },

    // The columns.
    #[display("The mapping has a rule for a column {header}, which the file lacks.")]
    MappedColumnAbsent { header: String },
    #[display("The column {header} stands in for {field}, by your mapping.")]
    ColumnStandsIn { header: String, field: String },
    #[display("The column {header} is inferred to be {field}: its cells are {evidence}.")]
    ColumnInferred { header: String, field: String, evidence: String },
    #[display("The column {header} is kept as text. {why}")]
    KeptAsText { header: String, why: String },
    #[display("The column {column} holds percentages, and is not read.")]
    HoldsPercentages { column: String },
    #[display("The column {column} has no numbers, and is not read.")]
    NoNumbers { column: String },
    #[display("Columns not read: {}.", words::list(headers, "and"))]
    ColumnsUnread { headers: Vec<String> },
    #[display("It has its own {column}, so the constant from {giver} is not used.")]
    ConstantUnused { column: String, giver: String },
    #[display("These are inferred, not given: {}.", words::list(fields, "and"))]
    FieldsInferred { fields: Vec<String> },
    /// What the asset of a vendor's layout says of every file in that layout.
    LayoutCaution(String),

    // The rows and cells.
    #[display("{} set aside as {why}.", words::counted(*count, "row was", "rows were"))]
    RowsSetAside { count: usize, why: String },
    #[display("Set aside as {why}: {}.", words::counted(*count, "row", "rows"))]
    PriceRowsSetAside { count: usize, why: String },
    #[display(
        "{} set aside, with a weight of {}: line {lines}.",
        lines.counted("row without an id was", "rows without an id were"),
        words::percent(*weight_pct)
    )]
    RowsWithoutId { lines: Listed, weight_pct: Decimal },
    /// The user chose this, so it is a waiver, and every export is stamped.
    #[display("{} treated as blank ({cells}).", cells.counted("unreadable cell", "unreadable cells"))]
    CellsBlanked { cells: Listed },
    #[display("It has {} such as {text}, taken as 0.", words::counted(*count, "weight", "weights"))]
    WeightsBelowPrecision { count: usize, text: String },
    #[display("Tickers on several rows were given distinct ids: {tickers}.")]
    RepeatedTickers { tickers: Listed },
    #[display("A spreadsheet seems to have turned ids into numbers on line {lines}.")]
    IdsBecameNumbers { lines: Listed },
    #[display("{column} holds {unknown}, where rules expect {}.", words::list(expected, "or"))]
    UnknownWords { column: String, unknown: Listed, expected: Vec<String> },

    // Market caps and rates.
    #[display(
        "{header} is taken as US dollars, though {} in another currency. If it is in the price's currency, map it to \
         local_market_cap.",
        words::counted(*foreign_prices, "price is", "prices are")
    )]
    CapCurrencyUnstated { header: String, foreign_prices: usize },
    #[display(
        "Classes of one company have nearly the same market cap: {classes}. If it is the whole company's, it is \
         counted once for each class. Give each class's shares instead."
    )]
    CapsOfClassesAlike { classes: Listed },
    #[display(
        "Its market cap is the whole company's, so it was shared equally among listed classes: {classes}. Where a \
         screen excludes one class, the others stand for only their part of the company."
    )]
    CapSharedAmongClasses { classes: Listed },
    #[display("The usd_rate on line {line} seems to be units per dollar. It must be dollars per unit.")]
    UsdRateInverted { line: usize },
    #[display("{currency} on line {line} seems to be in units per dollar. It must be dollars per unit.")]
    RateInverted { currency: Currency, line: usize },
    #[display("{currency} is converted at its rate of {}.", words::date(*date))]
    OldRate { currency: Currency, date: NaiveDate },

    // Joining the file to a snapshot.
    #[display("It replaces the column {column} of {first_file}.")]
    ReplacesColumn { column: String, first_file: String },
    #[display("Its column {column} is of another type than the first file's, and is not used.")]
    ColumnOfAnotherType { column: String },
    #[display("{} no single security: {rows}.", rows.counted("row matches", "rows match"))]
    RowsUnmatched { rows: Listed },
    #[display("{} no row in it, and so blanks in its columns.", words::counted(*count, "security has", "securities have"))]
    SecuritiesUncovered { count: usize },
    #[display("{} with an earlier file, whose value is kept: {cells}.", cells.counted("cell conflicts", "cells conflict"))]
    CellsConflict { cells: Listed },

    // Members.
    #[display(
        "It is as of {}, after the review of {}. Members and tickers may have changed in between.",
        words::date(*list_day),
        words::date(*review_day)
    )]
    MembersAfterReview { list_day: NaiveDate, review_day: NaiveDate },
    #[display("It lists no members.")]
    NoMembers,
    #[display("The members' prices and share counts are not used. {problem}")]
    MembersPricesUnused { problem: String },

    // Prices, actions and levels.
    #[display(
        "Prices have the sign of {currency}, but a sign sets no currency: that comes from a currency column here, in \
         the holdings or in the snapshots."
    )]
    CurrencySign { currency: String },
    #[display("Dated on a weekend and taken as Friday's: {}.", words::counted(*count, "price", "prices"))]
    WeekendPricesMoved { count: usize },
    #[display("Dated on a weekend and not used, as Friday has its own: {}.", words::counted(*count, "price", "prices"))]
    WeekendPricesUnused { count: usize },
    #[display("Adjusted closes or returns that do not fit the closes give no dividends: {ids}.")]
    AdjustedClosesMisfit { ids: Listed },
    /// A problem with one security's data, which stops a calculation only if that security is held.
    SecurityDataError(String),
    #[display("Its columns give {}.", words::counted(*count, "corporate action", "corporate actions"))]
    ActionsInColumns { count: usize },
    #[display("Read for {}.", words::counted(*count, "corporate action", "corporate actions"))]
    ReadForActions { count: usize },
    #[display("Its vendor adjusts dividends for later splits, which was undone.")]
    DividendsUnadjusted,
    #[display(
        "Rows that change no index were not used: {}.",
        words::list(counts.iter().map(|(kind, count)| format!("{kind} ({})", words::count(*count))), "and")
    )]
    ActionRowsUnused { counts: Vec<(String, usize)> },
    #[display("left out {} of zero or less.", words::counted(*count, "level", "levels"))]
    LevelsNotPositive { count: usize },
}

impl FileReason {
    pub(super) fn is_like(&self, other: &Self) -> bool {
        // Each of these quotes a cell that the user must go and look at.
        if matches!(self, Self::UnknownWords { .. } | Self::KeptAsText { .. }) {
            return self == other;
        }
        discriminant(self) == discriminant(other) && self.subject() == other.subject()
    }

    /// The column, currency or cause that sets a notice apart from others with the same reason.
    fn subject(&self) -> Option<&str> {
        if let Self::RateInverted { currency, .. } | Self::OldRate { currency, .. } = self {
            return Some(currency.code());
        }
        let (Self::GuessedEncoding { text: subject, .. }
        | Self::SheetChosen { name: subject, .. }
        | Self::OnlySheetWithColumns { name: subject }
        | Self::MappedColumnAbsent { header: subject }
        | Self::ColumnStandsIn { header: subject, .. }
        | Self::ColumnInferred { header: subject, .. }
        | Self::TableEnds { text: subject, .. }
        | Self::HoldsPercentages { column: subject }
        | Self::NoNumbers { column: subject }
        | Self::ConstantUnused { column: subject, .. }
        | Self::LayoutCaution(subject)
        | Self::RowsSetAside { why: subject, .. }
        | Self::PriceRowsSetAside { why: subject, .. }
        | Self::CapCurrencyUnstated { header: subject, .. }
        | Self::CurrencySign { currency: subject }) = self
        else {
            return None;
        };
        Some(subject)
    }
}
