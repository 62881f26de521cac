//! `rank`: keeps a range of ranks, with a buffer for members.

use super::{Evidence, Facts, Influence, ListingTest, ReasonDetail, SelectionStep, StepRun, TargetCount};
use crate::market::{Row, words};
use crate::methodology::{Methodology, Order, Rank, measure};
use crate::review::reads::Reads;
use crate::review::selection::ranking::Ranking;
use crate::review::selection::screen::{Screen, Verdict};

/// What a `rank` step found: the ranking, and where the seats ran out.
#[derive(Clone, Debug)]
pub struct Ranked {
    pub rule: Rank,
    pub ranking: Ranking,
    /// Each pool's last rank for a newcomer.
    cutoffs: Vec<usize>,
    /// Each pool's last rank for a member.
    members_to: Vec<usize>,
}

impl SelectionStep for Rank {
    fn reads<'a>(&'a self, _: &'a Methodology, reads: &mut Reads<'a>) {
        reads.keys(&self.by, true);
    }

    fn uses_groups(&self) -> bool {
        self.per_group || self.by.iter().any(|key| key.field == measure::GROUP)
    }

    fn favours_members(&self) -> bool {
        self.members_to.is_some() || self.by.iter().any(|key| key.field == measure::MEMBER)
    }

    fn run(&self, run: &mut StepRun<'_>) -> Option<(Facts, Vec<Verdict>)> {
        let ranking = Ranking::new(&self.by, self.of, self.per_group, run.frame, run.entered);
        let cutoffs = newcomer_cutoffs(&ranking, self);
        let members_to = member_cutoffs(&ranking, self);
        let verdicts = verdicts(&ranking, self, &cutoffs, &members_to, run.frame.universe.rows());
        Some((Facts::Ranks(Ranked { rule: self.clone(), ranking, cutoffs, members_to }), verdicts))
    }

    fn listing_test(&self) -> ListingTest<'_> {
        let by_size = self.by.first().is_some_and(|key| {
            [measure::ISSUER_MARKET_CAP, measure::MARKET_CAP].contains(&key.field.as_str())
                && key.order == Order::Descending
        });
        if by_size && !self.per_group { ListingTest::SizeRank(self.first()..=self.last()) } else { ListingTest::Never }
    }
}

impl Evidence for Ranked {
    fn grounds(&self, screen: &Screen, row: Row, wording: ReasonDetail) -> String {
        let rule = &self.rule;
        let ranking = &self.ranking;
        let passes = screen.passes_by_the_rule(row);
        let rank = ranking.rank(row);
        let (first, last) = self.rank_range(row).unwrap_or((1, usize::MAX));
        let group = screen.frame.groups.as_ref().and_then(|groups| groups.name_of(row));
        let place = match group {
            Some(group) if rule.per_group => format!("Ranks {} in {group}", words::ordinal(rank)),
            Some(group) if screen.at.step.rule.sorts_by_group() => format!("Ranks {} ({group})", words::ordinal(rank)),
            _ => format!("Ranks {}", words::ordinal(rank)),
        };
        let (standing, rival) = match passes {
            false if rank < first => (format!("above the range that starts at {}", words::count(first)), first),
            false if last < rule.last() || (ranking.is_member(row) && Some(rank) <= rule.members_to) => {
                (format!("and members in the buffer hold the seats after {}", words::count(last)), last)
            }
            false => (format!("past the cut-off of {}", words::count(last)), last),
            true if rank > rule.last() => {
                (format!("a member within the buffer that ends at {}", words::count(last)), 0)
            }
            true if rule.to.is_none() => (format!("within the range from {}", words::count(first)), first - 1),
            true => (format!("within the cut-off of {}", words::count(rule.last())), rule.last().saturating_add(1)),
        };
        let rival = ranking.at_rank(row, rival).filter(|other| *other != row).map(|other| {
            let side = if ranking.keys.compare(row, other).is_lt() { "ahead of" } else { "behind" };
            format!(
                "{side} the {} on {}",
                words::ordinal(ranking.rank(other)),
                ranking.keys.deciding_words(&screen.frame, row, other)
            )
        });
        match (wording, rival) {
            (ReasonDetail::BesideRank, rival) => words::capitalised(&rival.unwrap_or(standing)),
            (ReasonDetail::Full | ReasonDetail::Brief, Some(rival)) => format!("{place}, {standing}; {rival}"),
            (ReasonDetail::Full | ReasonDetail::Brief, None) => format!("{place}, {standing}"),
        }
    }

    fn influences(&self) -> Vec<Influence<'_>> {
        let group = self.rule.per_group.then_some(Influence::Field(measure::GROUP));
        self.ranking.keys.influences().into_iter().chain(group).collect()
    }

    fn is_contested(&self) -> bool {
        true
    }

    fn ranking(&self) -> Option<&Ranking> {
        Some(&self.ranking)
    }

    fn rank_range(&self, row: Row) -> Option<(usize, usize)> {
        let rule = &self.rule;
        let ranking = &self.ranking;
        let last = if ranking.is_member(row) {
            self.members_to[ranking.pool_of(row)]
        } else {
            self.cutoffs[ranking.pool_of(row)]
        };
        Some((rule.first(), last))
    }

    fn seats(&self) -> Option<TargetCount> {
        Some(TargetCount {
            count: self.rule.to? + 1 - self.rule.first(),
            of: self.rule.of,
            per_group: self.rule.per_group,
        })
    }
}

/// The last rank at which a newcomer to each pool gets in.
fn newcomer_cutoffs(ranking: &Ranking, rule: &Rank) -> Vec<usize> {
    let cutoff = |rows: &Vec<Row>| {
        let Some(last) = rule.to else { return rule.last() };
        let Some(members_to) = rule.members_to else { return last };
        let Some(sure_to) = rule.sure_to() else { return last };
        // Each member in the buffer takes the seat of the last newcomer.
        let mut owed = rows
            .iter()
            .take(members_to)
            .skip(last)
            .filter(|row| ranking.is_member(**row))
            .count();
        let mut cutoff = last.min(rows.len());
        if owed == 0 {
            return last;
        }
        while owed > 0 && cutoff > sure_to {
            owed -= usize::from(!ranking.is_member(rows[cutoff - 1]));
            cutoff -= 1;
        }
        cutoff
    };
    ranking.pools.iter().map(cutoff).collect()
}

/// Returns each pool's last rank for a member. With the count held, members beyond the cut-off stay only while there
/// are seats.
fn member_cutoffs(ranking: &Ranking, rule: &Rank) -> Vec<usize> {
    let members_to = |rows: &Vec<Row>| {
        let last = rule.members_to.unwrap_or(rule.last());
        let Some(sure_to) = rule.sure_to() else { return last };
        let members = (1..).zip(rows).skip(sure_to).filter(|(_, row)| ranking.is_member(**row));
        members
            .map(|(rank, _)| rank)
            .nth(rule.last() - sure_to)
            .map_or(last, |rank: usize| last.min(rank - 1))
    };
    ranking.pools.iter().map(members_to).collect()
}

fn verdicts(
    ranking: &Ranking,
    rule: &Rank,
    cutoffs: &[usize],
    members_to: &[usize],
    rows: impl Iterator<Item = Row>,
) -> Vec<Verdict> {
    let verdict = |row| match (ranking.rank(row), ranking.pool_of(row), ranking.is_member(row)) {
        (rank, ..) if rank < rule.first() => Verdict::Fail,
        (rank, pool, false) if rank <= cutoffs[pool] => Verdict::Pass,
        (rank, _, true) if rank <= rule.last() => Verdict::Pass,
        (rank, pool, true) if rank <= members_to[pool] => Verdict::Buffered,
        _ => Verdict::Fail,
    };
    rows.map(verdict).collect()
}
