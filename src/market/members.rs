//! Who is in an index before its review.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::{IndexId, SecurityId, SharePrice, SharedCodes, UsdPrice};

/// One current member, with whatever its source says about its size.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Holding {
    pub id: SecurityId,
    pub name: Option<String>,
    pub codes: SharedCodes,
    pub weight_pct: Option<Decimal>,
    pub index_shares: Option<Decimal>,
    /// Index shares over float shares, which a share update keeps.
    pub tilt: Option<Decimal>,
    /// The member's tier or category, which a rebalance may keep.
    pub group: Option<String>,
    /// The price and the shares outstanding on the day that the weight was set. They show price moves and splits since.
    pub price: Option<SharePrice>,
    pub shares: Option<Decimal>,
    /// The free float on that day, from 0 to 100.
    pub free_float_pct: Option<Decimal>,
    /// The final weight over the uncapped weight.
    pub capping_factor: Option<Decimal>,
}

impl Holding {
    pub fn new(id: impl Into<SecurityId>) -> Self {
        Self { id: id.into(), ..Self::default() }
    }

    pub fn price_usd(&self) -> Option<UsdPrice> {
        self.price?.usd()
    }
}

/// The current members of the index under review and of those it is built on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Members {
    /// Each index's members, by its lower-case id.
    pub by_index: BTreeMap<IndexId, Vec<Holding>>,
    /// The members whose rows name no index. They belong to the index under review.
    pub unlabelled: Vec<Holding>,
}

impl Members {
    /// The members of `index` while `under_review` is reviewed.
    pub fn of<'a>(
        &'a self,
        index: &IndexId,
        under_review: &IndexId,
    ) -> impl Iterator<Item = &'a Holding> + Clone + use<'a> {
        let unlabelled: &[Holding] = if index == under_review { &self.unlabelled } else { &[] };
        self.by_index.get(index).into_iter().flatten().chain(unlabelled)
    }

    /// Whether no list was given at all.
    pub fn is_empty(&self) -> bool {
        self.by_index.is_empty() && self.unlabelled.is_empty()
    }

    /// Whether there is a list of members for `index`, even an empty one.
    pub fn lists(&self, index: &IndexId, under_review: &IndexId) -> bool {
        self.by_index.contains_key(index) || (index == under_review && !self.unlabelled.is_empty())
    }

    /// These members, with the rows that name no index given to `index`.
    #[must_use]
    pub fn labelled(mut self, index: &IndexId) -> Self {
        if !self.unlabelled.is_empty() {
            self.by_index.entry(index.to_owned()).or_default().append(&mut self.unlabelled);
        }
        self
    }
}
