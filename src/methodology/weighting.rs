//! Rules that set and limit weights.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::Num;
use super::step::is_default;

/// The first weights.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Weight {
    /// A column or measure. Without one, all weigh the same.
    pub by: Option<String>,
    /// Multiplies by the style tilt, or at a rebalance by the tilt that the member holds.
    #[serde(default, skip_serializing_if = "is_default")]
    pub tilted: bool,
    /// A multiplier for each group named.
    #[serde(default, skip_serializing_if = "is_default")]
    pub times: BTreeMap<String, Factor>,
    /// A fixed total for each group. An empty group's goes equally to the others.
    #[serde(default, skip_serializing_if = "is_default")]
    pub group_pct: BTreeMap<String, Num>,
    /// Fixed weights for the largest by `by`, in order; the rest share what is left.
    #[serde(default, skip_serializing_if = "is_default")]
    pub rank_pct: Vec<Num>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub index_shares: IndexShares,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields, expecting = "expected a number, or { field = \"a column\", at_least = 25 }")]
pub enum Factor {
    Fixed(Num),
    Field { field: String, at_least: Option<Num> },
}

/// The size of the basket that index shares describe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum IndexShares {
    /// One billion US dollars.
    #[default]
    Notional,
    /// The members' float caps, times their tilts.
    Float,
}

/// How the weight that a cap takes is shared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CapMethod {
    /// Those over the cap are cut to it, and the others all grow by one factor.
    #[default]
    ProRata,
    /// The heavier weights are pressed together under the cap, so that all keep their order.
    TwoPartLinear,
}

/// Holds weights between a floor and a cap.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cap {
    /// What is capped as a whole: `issuer`, `group` or a text column. Without it, each security.
    pub of: Option<String>,
    /// Each group keeps its total.
    #[serde(default, skip_serializing_if = "is_default")]
    pub per_group: bool,
    pub pct: CapLevel,
    pub largest: Option<Largest>,
    pub floor_pct: Option<Num>,
    /// A cap that cannot hold rises in steps of this size until it can.
    pub raise_by_pct: Option<Num>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub method: CapMethod,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a number, or a number for each name such as { \"Tier 1\" = 6 }")]
pub enum CapLevel {
    All(Num),
    /// By group, or by the value of the `of` column. One that is not named has no cap.
    Named(BTreeMap<String, Num>),
}

impl CapLevel {
    pub fn pct_for(&self, name: &str) -> Option<Decimal> {
        match self {
            Self::All(pct) => Some(pct.0),
            Self::Named(levels) => levels.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, pct)| pct.0),
        }
    }
}

/// Another cap for the largest few.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Largest {
    pub count: usize,
    pub by: String,
    pub pct: Num,
}

/// Limits the sum of the large weights, as in "4.5-6-22.5".
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Concentration {
    /// The groups that give and take; all securities where none is named.
    #[serde(default, skip_serializing_if = "is_default")]
    pub groups: Vec<String>,
    /// A weight of this much or more is large.
    pub large_pct: Num,
    pub sum_pct: Num,
    /// The cap for those that may stay large.
    pub cap_pct: Num,
    /// Pro rata: how many may stay large at most, and the cap for the others.
    pub count: Option<usize>,
    pub rest_pct: Option<Num>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub method: CapMethod,
}

impl Concentration {
    /// The count and the others' cap, where the method is pro rata.
    pub fn ladder(&self) -> Option<(usize, Decimal)> {
        self.count.zip(self.rest_pct.map(|rest| rest.0)).filter(|_| self.method == CapMethod::ProRata)
    }
}
