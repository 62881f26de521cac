//! The N largest issuers, with a buffer measured in cumulative float.
//!
//! If the 500 largest hold 86.0% of all float and the buffer is 2 points, the threshold is the
//! market cap of the first issuer at which the running share reaches 88.0%. Members at or above
//! it stay, and the largest newcomers above it take whatever seats are left.

use rust_decimal::Decimal;

use super::{Evidence, Facts, Influence, ListingTest, ReasonDetail, SelectionStep, StepRun, TargetCount};
use crate::market::{Row, Unit, to_f64, words};
use crate::methodology::{Entity, Methodology, Order, SizeBand, SortKey, measure};
use crate::review::frame::Frame;
use crate::review::reads::Reads;
use crate::review::selection::ranking::Ranking;
use crate::review::selection::screen::{Screen, Verdict};

#[derive(Clone, Debug)]
pub struct SizeRanking {
    pub ranking: Ranking,
    pub count: usize,
    /// The running sum of float cap, by rank.
    cumulative: Vec<Decimal>,
    /// Where the buffer ends. None where there are no more issuers than seats.
    pub threshold: Option<Threshold>,
    /// Where the seats ran out: the rank of the last newcomer seated, or 0 if none was.
    pub last_seat: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub struct Threshold {
    pub rank: usize,
    pub market_cap: Decimal,
}

impl SizeRanking {
    pub fn new(rule: &SizeBand, frame: &Frame, entered: &[bool]) -> (Self, Vec<Verdict>) {
        let by = [SortKey { field: measure::ISSUER_MARKET_CAP.into(), order: Order::Descending }];
        let ranking = Ranking::new(&by, Entity::Issuer, false, frame, entered);
        let caps = frame.cells(measure::ISSUER_MARKET_CAP);
        let floats = frame.cells(measure::ISSUER_FLOAT_CAP);
        let issuers = &ranking.pools[0];
        let cap = |row| caps.number(row).unwrap_or_default();
        let running = issuers.iter().scan(Decimal::ZERO, |sum, row| {
            *sum += floats.number(*row).unwrap_or_default();
            Some(*sum)
        });
        let cumulative: Vec<_> = running.collect();
        let threshold = cumulative.last().filter(|_| issuers.len() > rule.count).map(|total| {
            let target = cumulative[rule.count - 1] + total * (rule.buffer_pct.0 / Decimal::ONE_HUNDRED);
            let position = cumulative.partition_point(|sum| *sum < target).min(issuers.len() - 1);
            Threshold { rank: position + 1, market_cap: cap(issuers[position]) }
        });
        let is_large = |row: Row| {
            threshold.is_none_or(|limit| {
                cap(row) > limit.market_cap || (cap(row) == limit.market_cap && ranking.is_member(row))
            })
        };
        let large = || {
            issuers
                .iter()
                .copied()
                .take_while(|row| threshold.is_none_or(|limit| cap(*row) >= limit.market_cap))
        };
        let staying = large().filter(|row| ranking.is_member(*row)).count();
        let mut newcomers = large().filter(|row| !ranking.is_member(*row) && is_large(*row));
        let last_seat = threshold.and_then(|_| match rule.count.checked_sub(staying + 1) {
            None => Some(0),
            Some(before_last) => newcomers.nth(before_last).map(|row| ranking.rank(row)),
        });
        let verdict = |row| {
            // A class that is already out shares the fate of its issuer.
            let rank = ranking.rank(row);
            let seated = ranking
                .at_rank(row, rank)
                .filter(|other| frame.universe.issuer_number(*other) == frame.universe.issuer_number(row));
            match (is_large(seated.unwrap_or(row)), ranking.is_member(row)) {
                (true, true) if rank > rule.count => Verdict::Buffered,
                (true, true) => Verdict::Pass,
                (true, false) if last_seat.is_none_or(|last| rank <= last) => Verdict::Pass,
                _ => Verdict::Fail,
            }
        };
        let verdicts = frame.universe.rows().map(verdict).collect();
        (Self { ranking, count: rule.count, cumulative, threshold, last_seat }, verdicts)
    }

    /// The issuers that came in, largest first, each by one of its rows.
    pub fn issuers(&self) -> &[Row] {
        &self.ranking.pools[0]
    }

    /// The share of all float, in per cent, held by the issuers down to this rank.
    pub fn cumulative_pct(&self, rank: usize) -> Option<f64> {
        let total = self.cumulative.last().filter(|total| !total.is_zero())?;
        Some(100.0 * to_f64(*self.cumulative.get(rank.checked_sub(1)?)?) / to_f64(*total))
    }
}

impl SelectionStep for SizeBand {
    fn reads<'a>(&'a self, _: &'a Methodology, reads: &mut Reads<'a>) {
        reads.numbers([measure::ISSUER_FLOAT_CAP], true);
    }

    fn uses_groups(&self) -> bool {
        false
    }

    fn favours_members(&self) -> bool {
        true
    }

    fn run(&self, run: &mut StepRun<'_>) -> Option<(Facts, Vec<Verdict>)> {
        let (size, verdicts) = SizeRanking::new(self, run.frame, run.entered);
        Some((Facts::Size(size), verdicts))
    }

    fn listing_test(&self) -> ListingTest<'_> {
        ListingTest::SizeRank(1..=self.count)
    }
}

impl Evidence for SizeRanking {
    fn grounds(&self, screen: &Screen, row: Row, wording: ReasonDetail) -> String {
        let passes = screen.passes_by_the_rule(row);
        let rank = self.ranking.rank(row);
        let is_member = self.ranking.is_member(row);
        let Some(cap) = screen.frame.number(measure::ISSUER_MARKET_CAP, row) else {
            return "Market cap: no data".into();
        };
        let Some(threshold) = self.threshold else {
            let all = "there are seats for all";
            return if wording == ReasonDetail::BesideRank {
                words::capitalised(all)
            } else {
                format!("Ranks {}; {all}", words::ordinal(rank))
            };
        };
        let (value, limit) = words::apart(cap, threshold.market_cap, Unit::Usd);
        let seats = words::count(self.count);
        let standing = match (passes, is_member, self.last_seat) {
            (true, true, _) if rank > self.count => {
                format!("outside the top {seats}, but a member at or above the threshold of {limit}")
            }
            (true, true, _) => format!("a member at or above the threshold of {limit}"),
            (true, false, _) => format!("above the threshold of {limit}, and takes a free seat"),
            (false, ..) if cap < threshold.market_cap => format!("below the threshold of {limit}"),
            (false, _, Some(0)) if cap > threshold.market_cap => {
                format!("no seat, as members hold all {seats}; the threshold is {limit}")
            }
            (false, _, Some(last)) if cap > threshold.market_cap => {
                format!("no seat, as the last went to the {}; the threshold is {limit}", words::ordinal(last))
            }
            (false, ..) => format!("not above the threshold of {limit}"),
        };
        if wording == ReasonDetail::BesideRank {
            words::capitalised(&standing)
        } else {
            format!("Ranks {} at {value}: {standing}", words::ordinal(rank))
        }
    }

    fn influences(&self) -> Vec<Influence<'_>> {
        self.ranking.keys.influences()
    }

    fn is_contested(&self) -> bool {
        true
    }

    fn ranking(&self) -> Option<&Ranking> {
        Some(&self.ranking)
    }

    fn rank_range(&self, row: Row) -> Option<(usize, usize)> {
        let last = if self.ranking.is_member(row) {
            self.threshold?.rank
        } else {
            self.last_seat.unwrap_or(self.threshold?.rank - 1)
        };
        Some((1, last))
    }

    fn seats(&self) -> Option<TargetCount> {
        Some(TargetCount { count: self.count, of: Entity::Issuer, per_group: false })
    }
}
