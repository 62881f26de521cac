//! What a price file's headers mean. The words and the vendors' layouts are in `assets/prices.toml`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use foldhash::HashMap;
use serde::Deserialize;

use crate::import::cell::key;
use crate::import::layout::{Pattern, RowTest, usual_names};
use crate::import::table::Vocabulary;
use crate::market::{CloseAdjustment, PriceKind};

/// What a column of a price file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PriceField {
    Date,
    // The identifiers, best first.
    Id,
    Ticker,
    Isin,
    OtherId,
    Currency,
    DividendCurrency,
    // The prices that can serve as the close, best first.
    RawClose,
    Close,
    Last,
    SplitAdjustedClose,
    AdjustedClose,
    CompositeClose,
    CompositeLast,
    Open,
    SplitFactor,
    DividendFactor,
    TotalReturn,
    // The events, whose columns are blank or 0 on most days.
    DelistingReturn,
    Dividend,
    CapitalGain,
    SpecialDividend,
    Split,
    Unused,
}

const NAMES: [(&str, PriceField); 23] = [
    ("date", PriceField::Date),
    ("id", PriceField::Id),
    ("ticker", PriceField::Ticker),
    ("isin", PriceField::Isin),
    ("other_id", PriceField::OtherId),
    ("currency", PriceField::Currency),
    ("dividend_currency", PriceField::DividendCurrency),
    ("raw_close", PriceField::RawClose),
    ("close", PriceField::Close),
    ("last", PriceField::Last),
    ("split_adjusted_close", PriceField::SplitAdjustedClose),
    ("adjusted_close", PriceField::AdjustedClose),
    ("composite_close", PriceField::CompositeClose),
    ("composite_last", PriceField::CompositeLast),
    ("open", PriceField::Open),
    ("split_factor", PriceField::SplitFactor),
    ("dividend_factor", PriceField::DividendFactor),
    ("total_return", PriceField::TotalReturn),
    ("delisting_return", PriceField::DelistingReturn),
    ("dividend", PriceField::Dividend),
    ("capital_gain", PriceField::CapitalGain),
    ("special_dividend", PriceField::SpecialDividend),
    ("split", PriceField::Split),
];

impl PriceField {
    /// What a header names, and how far down the list of that field's headers it is.
    pub fn of(header: &str) -> Option<(Self, usize)> {
        BY_KEY.get(&key(header)).copied()
    }

    pub fn name(self) -> &'static str {
        NAMES
            .iter()
            .find(|(_, field)| *field == self)
            .map_or("unused", |(name, _)| name)
    }

    pub fn is_identifier(self) -> bool {
        (Self::Id..=Self::OtherId).contains(&self)
    }

    pub fn can_be_close(self) -> bool {
        (Self::RawClose..=Self::AdjustedClose).contains(&self)
    }

    pub fn is_number(self) -> bool {
        (Self::RawClose..Self::Unused).contains(&self)
    }

    pub fn is_event(self) -> bool {
        (Self::DelistingReturn..Self::Unused).contains(&self)
    }

    pub fn is_return(self) -> bool {
        matches!(self, Self::TotalReturn | Self::DelistingReturn)
    }

    pub fn price_kind(self) -> Option<PriceKind> {
        match self {
            Self::Close => Some(PriceKind::Close),
            Self::CompositeClose => Some(PriceKind::CompositeClose),
            Self::Last => Some(PriceKind::Last),
            Self::CompositeLast => Some(PriceKind::CompositeLast),
            Self::Open => Some(PriceKind::Open),
            _ => None,
        }
    }
}

/// What is known about one vendor's price file.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PriceLayout {
    pub name: String,
    recognised_by: Vec<Vec<String>>,
    pub closes: Option<CloseAdjustment>,
    #[serde(default)]
    columns: BTreeMap<String, PriceField>,
    /// A price below 0 is the middle of the bid and the ask, on a day without a trade.
    #[serde(default)]
    pub negative_is_midpoint: bool,
    /// A letter or a number below −1 among the returns says why there is none.
    #[serde(default)]
    pub coded_returns: bool,
    pub strip_from_ids: Option<Pattern>,
    pub set_aside: Option<RowTest>,
}

impl PriceLayout {
    pub fn recognise<'a>(headers: impl IntoIterator<Item = &'a str>) -> Option<&'static Self> {
        let keys: Vocabulary = headers.into_iter().map(key).collect();
        let has_all = |set: &Vec<String>| set.iter().all(|header| keys.contains(&key(header)));
        ASSET.layout.iter().find(|layout| layout.recognised_by.iter().any(has_all))
    }

    pub fn field(&self, header: &str) -> Option<PriceField> {
        self.columns
            .iter()
            .find(|(own, _)| key(own) == key(header))
            .map(|(_, field)| *field)
    }
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Asset {
    fields: BTreeMap<PriceField, Vec<String>>,
    file_names: FileNames,
    layout: Vec<PriceLayout>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct FileNames {
    strip: Vec<Pattern>,
}

static ASSET: LazyLock<Asset> =
    LazyLock::new(|| toml::from_str(include_str!("../../../assets/prices.toml")).unwrap_or_default());

static BY_KEY: LazyLock<HashMap<String, (PriceField, usize)>> = LazyLock::new(|| {
    let mut by_key = HashMap::default();
    for (name, field) in NAMES.into_iter().chain([("unused", PriceField::Unused)]) {
        let listed = ASSET.fields.get(&field).into_iter().flatten().map(String::as_str);
        // The usual names of `other_id` and of the action fields are left out: they name columns of a table of actions.
        let usual = usual_names(name).filter(|_| field < PriceField::SplitFactor && field != PriceField::OtherId);
        for (rank, header) in std::iter::once(name).chain(listed).chain(usual).enumerate() {
            by_key.entry(key(header)).or_insert((field, rank));
        }
    }
    by_key
});

pub fn vocabulary() -> &'static Vocabulary {
    static KEYS: LazyLock<Vocabulary> = LazyLock::new(|| BY_KEY.keys().cloned().collect());
    &KEYS
}

/// The security that a file is named after, given the name without its extension.
pub fn id_in_name(stem: &str) -> String {
    ASSET
        .file_names
        .strip
        .iter()
        .fold(stem.to_owned(), |stem, pattern| pattern.removed_from(&stem))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_asset_is_valid_and_its_patterns_work() {
        let asset: Asset = toml::from_str(include_str!("../../../assets/prices.toml")).unwrap();
        assert!(asset.layout.iter().all(|layout| !layout.recognised_by.is_empty()));
        let ids = ["daily_adjusted_ALD", "ald_us_d", "ALD Historical Data", "ALD.B"].map(id_in_name);
        assert_eq!(ids, ["ALD", "ald", "ALD", "ALD.B"]);
    }
}
