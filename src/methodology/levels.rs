//! The `[levels]` table: how an index is calculated and kept between its reviews.

use std::sync::LazyLock;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::Methodology;
use super::fault::Fault;
use crate::market::{Currency, PriceKind};

/// An index's `[levels]` table. An index without one takes its base's, and a key that is left out takes its default.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LevelRules {
    pub treatment: Treatment,
    /// Whether a spun-off company joins. If not, its value is reinvested in its parent.
    pub spin_offs: SpinOffs,
    /// The snapshot column of the parent index whose deletions this one follows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub follows: Option<String>,
    /// A security suspended between selection and the effective close is not added.
    pub drop_suspended_additions: bool,
    /// A blank free float takes the earliest one that any snapshot has for the security.
    pub earliest_known_float: bool,
    /// Columns that a rebalance reads from the last reconstitution and not from its own day.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub held_columns: Vec<String>,
    pub shares_set_on: SharesSetOn,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub daily_check: Option<DailyCheck>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fast_track: Option<FastTrack>,
    /// The currency that levels are stated in, if not US dollars.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub currency: Option<Currency>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decrement: Option<Decrement>,
    /// The prices to try in each period, the oldest period first.
    #[serde(skip_serializing_if = "is_usual_waterfall")]
    pub waterfall: Vec<Waterfall>,
}

fn bare_or_quoted<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Option<NaiveDate>, D::Error> {
    Ok(Some(super::TomlDate::deserialize(deserializer)?.0))
}

/// What a decrement series loses in a year, against net return.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "toml::Value", into = "String")]
pub enum Decrement {
    Percent(f64),
    Points(f64),
}

impl std::str::FromStr for Decrement {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = |text: &str, most: f64| text.trim().parse().ok().filter(|number| (0.0..=most).contains(number));
        let read = match text.trim().strip_suffix('%') {
            Some(pct) => number(pct, 100.0).map(Self::Percent),
            None => number(text, 1e12).map(Self::Points),
        };
        read.ok_or("expected a yearly decrement such as 5% or, in points, 50")
    }
}

impl TryFrom<toml::Value> for Decrement {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        value.as_str().map_or_else(|| value.to_string(), str::to_owned).parse()
    }
}

impl From<Decrement> for String {
    fn from(decrement: Decrement) -> Self {
        match decrement {
            Decrement::Percent(pct) => format!("{pct}%"),
            Decrement::Points(points) => points.to_string(),
        }
    }
}

/// What a rights issue does to index shares.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Treatment {
    /// The index takes up the new shares, so the member's weight grows with its market cap.
    #[default]
    MarketCap,
    /// The member keeps its value in the index, and the divisor stays.
    NonMarketCap,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SpinOffs {
    #[default]
    Added,
    Reinvested,
}

/// The close at which a reconstitution's weights become index shares.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SharesSetOn {
    /// Weights then drift until the effective close, which lets funds trade known quantities.
    #[default]
    Weighting,
    /// The index starts at its target weights. Each member's ratio to its float shares is its tilt.
    Effective,
}

/// A limit on concentration that is tested at every close.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DailyCheck {
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "bare_or_quoted")]
    pub from: Option<NaiveDate>,
    /// A weight above this is large.
    pub above_pct: f64,
    /// The large weights may sum to this at most.
    pub limit_pct: f64,
    /// A breach is cured by capping at this.
    pub cap_pct: f64,
    /// The cure applies at the open this many trading days after the breach.
    pub lag_days: u8,
    /// There is no test on this many trading days before a review's first day.
    pub pause_days: u8,
}

/// Entry between reviews for a very large new listing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FastTrack {
    /// The last step that a listing must pass; later screens need a trading record.
    pub screens_through: String,
    /// The listing's market cap must close above that of the issuer with this rank at the last reconstitution.
    pub above_rank: usize,
    /// The listing must do so on each of this many first trading days.
    pub qualifying_days: u8,
    /// The listing joins at the open of this trading day of its life.
    pub joins_on_day: u8,
    /// The listing's value tilt until it has a score, from 0 to 1. Its growth tilt is the rest.
    pub style_tilt: f64,
}

/// The prices to try, in order, from a day on. With none of them, the last price is carried.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Waterfall {
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "bare_or_quoted")]
    pub from: Option<NaiveDate>,
    pub prices: Vec<PriceKind>,
}

static DEFAULT_WATERFALL: LazyLock<Vec<Waterfall>> = LazyLock::new(|| {
    let file: Result<std::collections::BTreeMap<String, _>, _> =
        toml::from_str(include_str!("../../assets/waterfall.toml"));
    file.ok().and_then(|mut file| file.remove("waterfall")).unwrap_or_default()
});

fn is_usual_waterfall(waterfall: &[Waterfall]) -> bool {
    waterfall == *DEFAULT_WATERFALL
}

impl Default for LevelRules {
    fn default() -> Self {
        Self {
            treatment: Treatment::default(),
            spin_offs: SpinOffs::default(),
            follows: None,
            drop_suspended_additions: false,
            earliest_known_float: false,
            held_columns: Vec::new(),
            shares_set_on: SharesSetOn::default(),
            daily_check: None,
            fast_track: None,
            currency: None,
            decrement: None,
            waterfall: DEFAULT_WATERFALL.clone(),
        }
    }
}

impl Methodology {
    /// This index's `[levels]`, or else its nearest base's, or else the defaults.
    pub fn level_rules(&self) -> LevelRules {
        self.inherited(|definition| &definition.levels).cloned().unwrap_or_default()
    }
}

impl LevelRules {
    /// The usual rules of a treatment.
    pub fn usual(treatment: Treatment) -> Self {
        let spin_offs = if treatment == Treatment::MarketCap { SpinOffs::Added } else { SpinOffs::Reinvested };
        Self { treatment, spin_offs, ..Self::default() }
    }

    /// The prices to try on `day`.
    pub fn waterfall_on(&self, day: NaiveDate) -> &[PriceKind] {
        self.waterfall
            .iter()
            .rfind(|period| period.from <= Some(day))
            .map_or(&[], |period| &period.prices)
    }

    /// Returns the first fault of the table, if it has one.
    pub(super) fn validate(&self) -> Result<(), Fault> {
        let need = |holds: bool, fault: Fault| if holds { Ok(()) } else { Err(fault) };
        need(self.waterfall.is_sorted_by(|a, b| a.from < b.from), Fault::WaterfallOutOfOrder)?;
        need(self.waterfall.iter().all(|period| !period.prices.is_empty()), Fault::EmptyWaterfall)?;
        if let Some(check) = &self.daily_check {
            need(
                0.0 < check.cap_pct && check.cap_pct <= check.above_pct && check.above_pct < 100.0,
                Fault::DailyCapOutOfRange,
            )?;
            need(0.0 < check.limit_pct && check.limit_pct <= 100.0, Fault::DailyLimitOutOfRange)?;
            need(check.lag_days >= 1, Fault::NoDailyLag)?;
        }
        if let Some(track) = &self.fast_track {
            need(track.above_rank >= 1, Fault::NoFastTrackRank)?;
            need(
                1 <= track.qualifying_days && track.qualifying_days < track.joins_on_day,
                Fault::FastTrackDaysOutOfOrder,
            )?;
            need((0.0..=1.0).contains(&track.style_tilt), Fault::FastTrackTiltOutOfRange)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rules_survive_being_written() {
        let text = "follows = 'in_x'\n[daily_check]\nfrom = '2025-12-22'\nabove_pct = 5\nlimit_pct = 25\n\
                    cap_pct = 4.5\nlag_days = 2\npause_days = 2";
        let mut rules: LevelRules = toml::from_str(text).unwrap();
        assert_eq!(rules.validate(), Ok(()));
        assert_eq!(toml::from_str::<LevelRules>(&toml::to_string(&rules).unwrap()).unwrap(), rules);
        rules.daily_check.as_mut().unwrap().cap_pct = 6.0;
        assert_eq!(rules.validate(), Err(Fault::DailyCapOutOfRange));
    }
}
