//! What a ranking counts, and the keys that it sorts by.

use serde::{Deserialize, Serialize};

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
    /// Returns the entity's name in the singular and in the plural.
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
pub struct SortKey {
    pub field: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub order: Order,
}
