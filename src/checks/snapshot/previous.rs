//! What a snapshot is compared with: an earlier snapshot, or else the members file.

use rust_decimal::Decimal;

use crate::market::{Cells, Column, Holding, Universe, field};
use crate::review::{self, Request};

/// The earlier data that a snapshot is checked against.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PreviousSnapshot {
    /// Completes the words "Checked against", as "the snapshot of 30 May 2025" does.
    pub name: String,
    pub universe: Universe,
    /// Whether this is a whole snapshot and not just the members, so that a security that it lacks is new.
    pub is_whole: bool,
}

impl PreviousSnapshot {
    /// The members' own prices in US dollars, share counts and floats, as a snapshot. Returns `None` if no member has
    /// a share count.
    pub(super) fn of_members(request: &Request) -> Option<Self> {
        let now = &request.universe;
        let mut seen = foldhash::HashSet::default();
        let members: Vec<_> = request
            .members_of(&request.methodology)
            .filter(|member| seen.insert(&member.id))
            .collect();
        let numbers = |name, cell: &dyn Fn(&Holding) -> Option<Decimal>| {
            Column::new(name, Cells::Number(members.iter().map(|member| cell(member)).collect()))
        };
        let floats = review::free_floats(&request.methodology, now);
        let columns = vec![
            Column::new(field::ID, Cells::Text(members.iter().map(|member| Some(&member.id)).collect())),
            // A price without a share count, as a fund's holdings have, cannot tell a split from an error.
            numbers(field::PRICE, &|member| Some(member.shares.and(member.price_usd())?.0)),
            numbers(field::SHARES, &|member| member.shares),
            numbers(field::FREE_FLOAT_PCT, &|member| {
                // A member's float is after any ownership limit, so a limited float cannot be compared.
                let is_limited = now
                    .find(&member.id)
                    .and_then(|row| Some(now.number(field::FREE_FLOAT_PCT, row)? != floats.number(row)?));
                member.free_float_pct.filter(|_| is_limited != Some(true))
            }),
        ];
        let universe = Universe::new(columns)
            .ok()
            .filter(|_| members.iter().any(|member| member.shares.is_some()))?;
        Some(Self { name: "the members file".into(), universe, is_whole: false })
    }
}
