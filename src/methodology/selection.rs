//! Rules that choose among securities.

use serde::{Deserialize, Serialize};

use super::Num;
use super::step::is_default;

/// What a rule counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Entity {
    #[default]
    Security,
    /// A company with all its share classes.
    Issuer,
}

impl Entity {
    /// The singular and the plural.
    pub fn nouns(self) -> (&'static str, &'static str) {
        match self {
            Self::Security => ("security", "securities"),
            Self::Issuer => ("issuer", "issuers"),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Order {
    /// Largest first; yes before no.
    #[default]
    Descending,
    Ascending,
}

/// A sort key. Blanks come last in either order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Key {
    pub field: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub order: Order,
}

/// Keeps the securities that belong to a group.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Classify {
    /// An issuer takes the first group that any of its securities still in meets.
    #[serde(default)]
    pub of: Entity,
}

/// Keeps the first class of each issuer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OnePerIssuer {
    pub by: Vec<Key>,
}

/// Keeps a range of ranks.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rank {
    #[serde(default, skip_serializing_if = "is_default")]
    pub of: Entity,
    /// Each group is ranked on its own.
    #[serde(default, skip_serializing_if = "is_default")]
    pub per_group: bool,
    pub from: Option<usize>,
    pub to: Option<usize>,
    /// Current members stay down to this rank.
    pub members_to: Option<usize>,
    /// Members kept by `members_to` take the places of the last newcomers, so the count stays.
    #[serde(default, skip_serializing_if = "is_default")]
    pub hold_count: bool,
    pub by: Vec<Key>,
}

impl Rank {
    pub fn first(&self) -> usize {
        self.from.unwrap_or(1)
    }

    pub fn last(&self) -> usize {
        self.to.unwrap_or(usize::MAX)
    }
}

/// Keeps the `count` largest issuers, with a buffer measured in cumulative float.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SizeBand {
    pub count: usize,
    pub buffer_pct: Num,
}

/// Finds a threshold for later steps among the securities that pass this one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Finds {
    pub name: String,
    /// Counted from the largest value, and interpolated between ranks.
    pub percentile: Num,
    pub of: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Side {
    Value,
    Growth,
}

/// Scores securities from value to growth, and keeps one side's share of each.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Style {
    pub side: Side,
    /// The best-scored this many per cent are wholly value.
    pub value_to_pct: Num,
    /// From this percentile on they are wholly growth.
    pub growth_from_pct: Num,
    pub winsorize_pct: Num,
    pub descriptors: Vec<Descriptor>,
}

/// One ingredient of a style score: a `field`, perhaps `per` another, or the `trend` of yearly values.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Descriptor {
    pub label: String,
    pub favours: Side,
    pub field: Option<String>,
    pub per: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub trend: Vec<String>,
}

impl Descriptor {
    pub fn fields(&self) -> impl Iterator<Item = &String> {
        self.field.iter().chain(&self.per).chain(&self.trend)
    }
}
