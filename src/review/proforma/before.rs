//! The basket that a review replaces, valued at the review's prices.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use crate::market::notice::{Listed, Notice, ReviewReason};
use crate::market::{Holding, LARGEST_NUMBER, Quote, Row, SecurityId, Universe, UsdPrice, split, to_f64};
use crate::review::request::Request;

/// A member gets a warning if its index shares give a weight this many times above or below its stated weight.
const FAR_FROM_STATED: f64 = 3.0;

/// The members' weights before the review, in per cent.
#[derive(Clone, Debug)]
pub struct Before {
    pub basis: Basis,
    by_row: Vec<Decimal>,
    /// By row: the member's index shares, adjusted for any split since its list was made.
    index_shares: Vec<Option<Decimal>>,
    /// The weights of the members that the snapshot lacks.
    pub absent: BTreeMap<SecurityId, Decimal>,
    pub warnings: Vec<Notice>,
}

/// What the members' weights before the review are worked out from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    IndexShares,
    MovedWeights,
    StatedWeights,
}

impl Basis {
    pub fn words(self) -> &'static str {
        match self {
            Self::IndexShares => "against the members' index shares at this review's prices",
            Self::MovedWeights => "against the members' weights, moved by each price since",
            Self::StatedWeights => "against the members' stated weights, so price moves since count as trades",
        }
    }

    fn of<'a>(holdings: &(impl Iterator<Item = &'a Holding> + Clone)) -> Self {
        let sized = || {
            holdings
                .clone()
                .filter(|holding| holding.weight_pct.or(holding.index_shares).is_some())
        };
        if sized().all(|holding| holding.index_shares.is_some()) {
            Self::IndexShares
        } else if sized().any(|holding| holding.price_usd().is_some()) {
            Self::MovedWeights
        } else {
            Self::StatedWeights
        }
    }
}

/// One member, with what has happened to it since its list was made.
struct OldMember<'a> {
    holding: &'a Holding,
    row: Option<Row>,
    /// The number of shares that one share has become through splits.
    factor: Decimal,
    price_usd: Option<UsdPrice>,
}

impl OldMember<'_> {
    fn size(&self, basis: Basis) -> Option<Decimal> {
        let Holding { index_shares, weight_pct, .. } = *self.holding;
        let then = self.holding.price_usd().map(|price| price.0);
        // A member that has no price now is carried at its last price.
        let now = self.price_usd.and_then(|price| price.0.checked_mul(self.factor)).or(then);
        let size = match basis {
            Basis::IndexShares => index_shares?.checked_mul(now?),
            Basis::MovedWeights => weight_pct?.checked_mul(now?.checked_div(then?)?),
            Basis::StatedWeights => weight_pct,
        };
        size.map(|size| size.clamp(Decimal::ZERO, LARGEST_NUMBER))
    }
}

impl Before {
    /// Values the current members at the prices of `priced`. Returns none where they came without weights or index
    /// shares.
    pub fn new(request: &Request, priced: &Universe, is_repriced: bool) -> Option<Self> {
        let universe = &request.universe;
        let holdings = request.members_of(&request.methodology);
        let basis = Basis::of(&holdings);
        let mut splits = Vec::new();
        let follow = |holding| {
            let mut held =
                OldMember { holding, row: universe.find(&holding.id), factor: Decimal::ONE, price_usd: None };
            let Some(row) = held.row else { return held };
            let now = universe.quote(row);
            let then = holding
                .price_usd()
                .zip(holding.shares)
                .map(|(price, shares)| Quote { price, shares });
            if let Some(ratio) = then.zip(now).and_then(|(then, now)| split::between(then, now)) {
                splits.push(format!("{} ({})", holding.id, split::terms(to_f64(ratio))));
                held.factor = ratio;
            }
            // A repriced snapshot's shares differ from the selection day's by splits alone.
            let since = |(now, later): (Quote, Quote)| {
                if is_repriced { later.shares.checked_div(now.shares) } else { split::between(now, later) }
            };
            held.factor = held
                .factor
                .saturating_mul(now.zip(priced.quote(row)).and_then(since).unwrap_or(Decimal::ONE));
            held.price_usd = priced.usd_price(row).or(universe.usd_price(row));
            held
        };
        let held: Vec<_> = holdings.map(follow).collect();
        let sizes: Vec<_> = held.iter().map(|held| held.size(basis)).collect();
        // A member that cannot be valued keeps its stated weight, relative to the members that can.
        let both = held
            .iter()
            .zip(&sizes)
            .filter_map(|(held, size)| size.zip(held.holding.weight_pct));
        let (valued, stated) = both.fold((Decimal::ZERO, Decimal::ZERO), |sum, each| (sum.0 + each.0, sum.1 + each.1));
        let scale = if valued.is_zero() { Some(Decimal::ONE) } else { valued.checked_div(stated) };
        let size = |(held, size): (&OldMember, Option<Decimal>)| {
            let size = size.or_else(|| held.holding.weight_pct?.checked_mul(scale?));
            size.unwrap_or_default().clamp(Decimal::ZERO, LARGEST_NUMBER)
        };
        let sizes: Vec<_> = held.iter().zip(sizes).map(size).collect();
        let total = Some(sizes.iter().sum::<Decimal>()).filter(|total| !total.is_zero())?;
        let mut by_row = vec![Decimal::ZERO; universe.len()];
        let mut index_shares = vec![None; universe.len()];
        let mut absent = BTreeMap::new();
        let mut far_from_stated = Vec::new();
        for (OldMember { holding, row, factor, .. }, size) in held.into_iter().zip(sizes) {
            *row.map_or_else(|| absent.entry(holding.id.clone()).or_default(), |row| &mut by_row[row]) +=
                size * Decimal::ONE_HUNDRED / total;
            if let Some(row) = row {
                index_shares[row] = holding.index_shares.and_then(|shares| shares.checked_mul(factor));
            }
            let expected = holding
                .weight_pct
                .zip(scale)
                .map(|(weight, scale)| to_f64(weight) * to_f64(scale));
            let is_far =
                expected.is_some_and(|then| then > 0.0 && split::gap(to_f64(size), then) > FAR_FROM_STATED.ln());
            far_from_stated.extend((is_far && holding.shares.is_none()).then_some(holding.id.as_str()));
        }
        let reasons = [
            Listed::any(splits).map(|ids| ReviewReason::MembersSplit { ids }),
            Listed::any(far_from_stated).map(|ids| ReviewReason::MembersFarFromStated { ids }),
        ];
        let warnings = reasons.into_iter().flatten().map(Notice::new).collect();
        Some(Self { basis, by_row, index_shares, absent, warnings })
    }

    /// Returns the security's weight before the review, in per cent; 0 if it was no member.
    pub fn of(&self, row: Row) -> Decimal {
        self.by_row[row]
    }

    pub fn index_shares(&self, row: Row) -> Option<Decimal> {
        self.index_shares[row]
    }
}
