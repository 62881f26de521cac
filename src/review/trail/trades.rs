//! What a fund that holds the old basket buys and sells to hold the new one.

use std::cmp::Reverse;

use rust_decimal::{Decimal, RoundingStrategy};

use super::Trail;
use crate::market::{Holding, Row, SecurityId, Universe, UsdPrice};

/// One security's trade. Share counts are whole, and unknown without a price. A sale is negative.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trade {
    pub id: SecurityId,
    pub name: String,
    /// The security's row; none for a member that the snapshot lacks.
    pub row: Option<Row>,
    pub price: Option<UsdPrice>,
    pub held_pct: Decimal,
    pub target_pct: Decimal,
    pub held_shares: Option<Decimal>,
    pub target_shares: Option<Decimal>,
    pub usd: Decimal,
    /// The value that the market trades on an average day, in US dollars.
    pub daily_usd: Option<Decimal>,
}

impl Trade {
    pub fn shares(&self) -> Option<Decimal> {
        Some(self.target_shares? - self.held_shares?)
    }

    pub fn days_of_volume(&self) -> Option<Decimal> {
        self.usd.abs().checked_div(self.daily_usd?)
    }
}

fn daily_usd(universe: &Universe, row: Row) -> Option<Decimal> {
    let by_volume = || universe.number("volume_100d", row)?.checked_mul(universe.usd_price(row)?.0);
    let stated = ["adtv_3m", "adtv_90d"].into_iter().find_map(|name| universe.number(name, row));
    stated.or_else(by_volume).filter(|usd| *usd > Decimal::ZERO)
}

impl Trail {
    /// Returns the trades of a fund of this size, those that take the most days of volume first. None without a
    /// pro-forma, or where the members came without weights or index shares.
    pub fn trades(&self, fund_usd: Decimal) -> Option<Vec<Trade>> {
        let proforma = self.proforma()?;
        let before = self.before();
        let universe = self.universe();
        if self.has_members() && before.is_none() {
            return None;
        }
        let value = |pct: Decimal| fund_usd.saturating_mul(pct / Decimal::ONE_HUNDRED);
        let trade = |id: &SecurityId, member: Option<&Holding>| {
            let row = universe.find(id);
            let price = row.and_then(|row| proforma.universe().usd_price(row).or(universe.usd_price(row)));
            let price = price.or_else(|| member?.price_usd());
            let held_pct =
                before.and_then(|before| row.map_or(before.absent.get(id).copied(), |row| Some(before.of(row))));
            let held_pct = held_pct.unwrap_or_default();
            let target_pct = row
                .and_then(|row| proforma.line(row))
                .map_or(Decimal::ZERO, |line| line.weight_pct);
            let whole_shares = |pct: Decimal| {
                let shares = value(pct).checked_div(price?.0)?;
                Some(shares.round_dp_with_strategy(0, RoundingStrategy::MidpointAwayFromZero))
            };
            let held_shares = whole_shares(held_pct);
            let target_shares = whole_shares(target_pct);
            let by_shares = || (target_shares? - held_shares?).checked_mul(price?.0);
            let name = row
                .map(|row| universe.name(row))
                .or_else(|| member?.name.as_deref())
                .unwrap_or(id)
                .to_owned();
            let usd = by_shares().unwrap_or_else(|| value(target_pct - held_pct)).round_dp(2);
            let daily_usd = row.and_then(|row| daily_usd(universe, row));
            Trade { id: id.clone(), name, row, price, held_pct, target_pct, held_shares, target_shares, usd, daily_usd }
        };
        let added = proforma
            .lines
            .iter()
            .filter(|line| line.is_addition)
            .map(|line| trade(universe.id(line.row), None));
        let held = self
            .request
            .members_of(self.methodology())
            .map(|member| trade(&member.id, Some(member)));
        let mut trades: Vec<_> = added.chain(held).collect();
        trades.sort_by_cached_key(|trade| (Reverse((trade.days_of_volume(), trade.usd.abs())), trade.id.clone()));
        trades.dedup_by(|a, b| a.id == b.id);
        Some(trades)
    }
}
