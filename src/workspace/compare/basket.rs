//! One side of a comparison: a pro-forma, or what a file holds.

use std::sync::Arc;

use rust_decimal::{Decimal, dec};

use super::CompareError;
use crate::market::notice::{MarketReason, Notice};
use crate::market::{Holding, LARGEST_NUMBER, Members, words};
use crate::review::Trail;

/// Weights that miss 100 by less than this, in points, are taken to be merely rounded.
const ROUNDING_PCT: Decimal = dec!(0.005);

#[derive(Clone, Debug)]
pub struct ComparedBasket {
    pub name: String,
    /// The members. Either all have weights, which sum to 100, or none has.
    pub holdings: Vec<Holding>,
    /// The review behind the basket, which can say why a security is in or out.
    pub trail: Option<Arc<Trail>>,
    /// What a reader of the comparison should know about this side.
    pub notes: Vec<Notice>,
}

impl ComparedBasket {
    pub fn of_review(name: impl Into<String>, trail: Arc<Trail>) -> Result<Self, CompareError> {
        let name = name.into();
        let proforma = trail
            .result
            .as_ref()
            .map_err(|cause| CompareError::NoProforma { name: name.clone(), cause: cause.clone() })?;
        let holdings = proforma.holdings();
        Ok(Self { name, holdings, trail: Some(trail), notes: Vec::new() })
    }

    /// The basket in a file of members. Where the file lists several indices, `index` chooses one.
    pub fn of_members(name: &str, mut members: Members, index: Option<&str>) -> Result<Self, CompareError> {
        let own = index.and_then(|index| members.by_index.remove(index));
        if own.is_none() && members.by_index.len() > 1 {
            let indices = words::first_few(members.by_index.keys(), members.by_index.len());
            return Err(CompareError::SeveralIndices { name: name.to_owned(), indices });
        }
        let mut holdings = members.unlabelled;
        holdings.extend(own.or(members.by_index.into_values().next()).unwrap_or_default());
        if holdings.is_empty() {
            return Err(CompareError::Empty(name.to_owned()));
        }
        let notes = scale_to_100(name, &mut holdings).into_iter().map(Notice::new).collect();
        Ok(Self { name: name.to_owned(), holdings, trail: None, notes })
    }

    pub fn has_weights(&self) -> bool {
        self.holdings.first().is_some_and(|first| first.weight_pct.is_some())
    }
}

/// A fund's shares weigh less than 100% once its cash is set aside, and an index holds no cash.
/// Returns what was done to the basket of this name.
fn scale_to_100(name: &str, holdings: &mut [Holding]) -> Vec<MarketReason> {
    let size = |holding: &Holding| holding.weight_pct.unwrap_or_default().clamp(Decimal::ZERO, LARGEST_NUMBER);
    let total: Decimal = holdings.iter().map(size).sum();
    let unusable = holdings
        .iter()
        .filter(|holding| holding.weight_pct.is_none_or(|pct| pct < Decimal::ZERO))
        .count();
    for holding in holdings {
        holding.weight_pct = (size(holding) * Decimal::ONE_HUNDRED).checked_div(total);
    }
    if total.is_zero() {
        return vec![MarketReason::NoWeights { basket: name.into() }];
    }
    let is_off = (total - Decimal::ONE_HUNDRED).abs() >= ROUNDING_PCT;
    let notes = [
        is_off.then(|| MarketReason::WeightsScaled { basket: name.into(), total_pct: total }),
        (unusable > 0).then(|| MarketReason::WeightsUnusable { basket: name.into(), count: unusable }),
    ];
    notes.into_iter().flatten().collect()
}
