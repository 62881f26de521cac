//! What each kind of file holds.

use super::cell::key;
use super::table::Vocabulary;
use super::{Mapping, layout};
use crate::import::limits;
use crate::market::{Kind, Unit, field};

/// What becomes of the columns that a schema does not name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OtherColumns {
    Ignored,
    /// Kept under tidy names, and typed where every cell agrees. Every catalogue field is known too.
    Kept,
    /// Each column is a series of numbers under its own header: a security, a currency or an index.
    Series,
}

#[derive(Clone, Copy)]
pub struct Schema {
    fields: &'static [(&'static str, Kind)],
    pub required: &'static [&'static str],
    pub others: OtherColumns,
    /// Whether the file's rows are securities, so that the layouts of such files apply.
    pub of_securities: bool,
    /// The most rows that the file may have.
    pub most_rows: usize,
}

const ID: (&str, Kind) = ("id", Kind::Text);
const TICKER: (&str, Kind) = ("ticker", Kind::Text);
const ISIN: (&str, Kind) = ("isin", Kind::Text);
const CUSIP: (&str, Kind) = (field::CUSIP, Kind::Text);
const SEDOL: (&str, Kind) = (field::SEDOL, Kind::Text);
const NAME: (&str, Kind) = ("name", Kind::Text);
const DATE: (&str, Kind) = ("date", Kind::Date);
const CURRENCY: (&str, Kind) = ("currency", Kind::Text);
const COUNTRY: (&str, Kind) = ("country", Kind::Country);
const WEIGHT: (&str, Kind) = ("weight_pct", Kind::Number(Unit::Percent));
const INDEX_SHARES: (&str, Kind) = ("index_shares", Kind::Number(Unit::Shares));
const LOCAL: Kind = Kind::Number(Unit::Local);

const fn plain(fields: &'static [(&'static str, Kind)], required: &'static [&'static str]) -> Schema {
    Schema { fields, required, others: OtherColumns::Ignored, of_securities: false, most_rows: usize::MAX }
}

pub const SNAPSHOT: Schema = Schema {
    fields: &[
        WEIGHT,
        INDEX_SHARES,
        ("float_shares", Kind::Number(Unit::Shares)),
        ("local_market_cap", LOCAL),
        (super::caps::CAP_CURRENCY, Kind::Text),
    ],
    required: &["id"],
    others: OtherColumns::Kept,
    of_securities: true,
    most_rows: limits::SECURITIES,
};
/// A further file of a snapshot, which may have issuers in place of ids.
pub const FURTHER: Schema = Schema { required: &[], ..SNAPSHOT };
const MEMBER_FIELDS: &[(&str, Kind)] = &[
    ID,
    TICKER,
    ISIN,
    CUSIP,
    SEDOL,
    NAME,
    WEIGHT,
    INDEX_SHARES,
    // A member's country only helps to match it, so it is plain text and an unknown country is no error.
    (field::COUNTRY, Kind::Text),
    ("index", Kind::Text),
    ("outcome", Kind::Text),
    ("tilt", Kind::Number(Unit::Fraction)),
    ("group", Kind::Text),
    // These last eight fields give the prices and shares at which the weights were set. `MEMBERS` leaves them out.
    ("price", LOCAL),
    CURRENCY,
    ("usd_rate", Kind::Number(Unit::Fraction)),
    ("price_usd", LOCAL),
    ("shares", Kind::Number(Unit::Shares)),
    ("price_date", Kind::Date),
    (field::FREE_FLOAT_PCT, Kind::Number(Unit::Percent)),
    ("capping_factor", Kind::Number(Unit::Plain)),
];
pub const PRICED_MEMBERS: Schema =
    Schema { of_securities: true, most_rows: limits::SECURITIES, ..plain(MEMBER_FIELDS, &["id"]) };
pub const MEMBERS: Schema = Schema { fields: MEMBER_FIELDS.split_at(MEMBER_FIELDS.len() - 8).0, ..PRICED_MEMBERS };
pub const SERIES: Schema = Schema { others: OtherColumns::Series, ..plain(&[DATE], &["date"]) };
pub const ACTIONS: Schema = plain(
    &[
        DATE,
        ID,
        TICKER,
        ISIN,
        ("type", Kind::Text),
        ("amount", LOCAL),
        ("ratio", Kind::Number(Unit::Fraction)),
        ("price", LOCAL),
        ("other_id", Kind::Text),
        CURRENCY,
        // Vendors' tables: one column for an amount or a ratio, a column for each type, or a split's two sides.
        ("value", Kind::Number(Unit::Fraction)),
        ("dividend", LOCAL),
        ("split", Kind::Number(Unit::Fraction)),
        ("new_shares", Kind::Number(Unit::Plain)),
        ("old_shares", Kind::Number(Unit::Plain)),
        // The files of proposed actions that the checks write have these two columns.
        ("evidence", Kind::Text),
        ("caveats", Kind::Text),
    ],
    &["date", "id"],
);
pub const RATES: Schema =
    plain(&[DATE, CURRENCY, ("usd_rate", Kind::Number(Unit::Plain))], &["date", "currency", "usd_rate"]);
pub const WITHHOLDING: Schema =
    plain(&[DATE, COUNTRY, ("rate_pct", Kind::Number(Unit::Percent))], &["country", "rate_pct"]);
pub const CLOSURES: Schema = plain(&[DATE, NAME], &["date"]);
pub const POSITIONS: Schema = Schema {
    of_securities: true,
    ..plain(
        &[
            DATE,
            ID,
            TICKER,
            ISIN,
            CUSIP,
            SEDOL,
            NAME,
            INDEX_SHARES,
            WEIGHT,
            CURRENCY,
            ("market_currency", Kind::Text),
            COUNTRY,
        ],
        &["id"],
    )
};
pub const OVERRIDES: Schema = plain(
    &[ID, TICKER, ISIN, ("action", Kind::Text), ("step", Kind::Text), ("reason", Kind::Text), ("index", Kind::Text)],
    &["id", "action", "reason"],
);

pub const CORRECTIONS: Schema = plain(
    &[ID, TICKER, ISIN, ("column", Kind::Text), ("value", Kind::Text), ("reason", Kind::Text)],
    &["id", "column", "value", "reason"],
);

impl Schema {
    pub fn fields(&self) -> impl Iterator<Item = (&'static str, Kind)> {
        let catalogue = if self.others == OtherColumns::Kept { field::all() } else { &[] };
        catalogue
            .iter()
            .map(|field| (field.name.as_str(), field.kind))
            .chain(self.fields.iter().copied())
    }

    pub fn kind_of(&self, name: &str) -> Option<Kind> {
        self.fields().find(|(field, _)| *field == name).map(|(_, kind)| kind)
    }

    /// The keys of the headers that such a file may have, which tell its header row from a title.
    pub fn vocabulary(&self, mapping: &Mapping) -> Vocabulary {
        let ours = self.fields().flat_map(|(name, _)| layout::usual_names(name).chain([name]));
        let layouts = layout::all()
            .iter()
            .filter(|_| self.of_securities)
            .flat_map(layout::Layout::headers);
        ours.chain(layouts)
            .map(key)
            .chain(mapping.columns.keys().map(|header| key(header)))
            .collect()
    }
}
