//! A close far from the last one: a split, a change of unit, a spin-off, a wrong price, or a real move.

use chrono::NaiveDate;
use foldhash::HashMap;

use super::PriceSeries;
use super::scan::PriceMove;
use crate::checks::Finding;
use crate::checks::effect::{Impact, Suspect};
use crate::checks::finding::{CloseMove, Evidence};
use crate::market::split::{self, gap};
use crate::market::{Action, ActionKind, are_related, field};

/// A close beyond 0.6 of the last, either way, is reported even without other evidence.
const LARGE: f64 = 1.0 / 0.6;
const HUNDREDFOLD: std::ops::RangeInclusive<f64> = 80.0..=125.0;
/// A parent may keep a fifth of what it spins off, and the spin-off still be free of US tax.
const LEAST_GIVEN: f64 = 0.801;
/// A share count that moves by less than this is unchanged.
const SAME_SHARES: f64 = 0.1;

/// How far from a split's ratio a day's move may take the close: 10% for 3-for-2, 35% at most.
fn price_slack(ratio: f64) -> f64 {
    (gap(ratio, 1.0) / 4.0).min(0.35)
}

/// Issues and buy-backs move the share count too. An issue of a quarter more shares can take a fifth
/// off the price, just as a 5-for-4 split does, so the smaller a split the closer it must fit.
fn share_slack(ratio: f64) -> f64 {
    match ratio.max(ratio.recip()) {
        ..1.4 => 0.005,
        ..1.9 => 0.02,
        ..2.9 => 0.05,
        _ => 0.2,
    }
}

/// A share count on either side of a price move.
struct Counts {
    since: NaiveDate,
    before: f64,
    /// The next two, each without the listed splits since.
    after: Vec<f64>,
}

impl Counts {
    /// The usual ratio that both the close and the share count moved by, and the error of that fit.
    fn split(&self, fall: f64) -> Option<(f64, f64, f64)> {
        // A vendor's count can lag by a record. One that is back the record after was only a stale market cap.
        let moved = self.after.iter().position(|after| gap(*after, self.before) > SAME_SHARES)?;
        let after = self.after[moved];
        let growth = self.after[moved] / self.before;
        if self
            .after
            .get(moved + 1)
            .is_some_and(|later| gap(*later, self.before) < gap(growth, 1.0) / 2.0)
        {
            return None;
        }
        let fitting = split::usual_ratios()
            .filter(|ratio| gap(fall, *ratio) <= price_slack(*ratio) && gap(growth, *ratio) <= share_slack(*ratio));
        let misfits = fitting.map(|ratio| (ratio, after, gap(fall, ratio).hypot(gap(growth, ratio))));
        misfits.min_by(|a, b| a.2.total_cmp(&b.2))
    }

    fn are_unchanged(&self) -> bool {
        self.after.last().is_some_and(|after| gap(*after, self.before) <= SAME_SHARES)
    }
}

impl PriceSeries<'_> {
    /// The findings among a security's price moves on the days that are `wanted`.
    pub(super) fn jumps(&self, security: usize, wanted: impl Fn(NaiveDate) -> bool) -> Vec<Suspect> {
        let steps: Vec<_> = self.scans[security]
            .steps
            .iter()
            .filter(|step| wanted(self.day(step.to)))
            .collect();
        let visible: Vec<_> = steps.iter().copied().filter(|step| split::is_visible(step.fall())).collect();
        let mut suspects = Vec::new();
        let mut told = Vec::new();
        for pair in visible.windows(2).filter(|pair| pair[1].to - pair[0].to <= 10) {
            if let Some(suspect) = self
                .there_and_back(security, pair[0], pair[1])
                .filter(|_| !told.contains(&pair[0].to))
            {
                suspects.push(suspect);
                told.extend([pair[0].to, pair[1].to]);
            }
        }
        // One change in the share count bears out one split: the step that fits it best.
        let mut best: HashMap<NaiveDate, (f64, usize)> = HashMap::default();
        for step in visible.iter().filter(|step| !told.contains(&step.to)) {
            if let Some((since, (.., misfit))) = self
                .counts(security, step)
                .and_then(|counts| Some((counts.since, counts.split(step.fall())?)))
            {
                let known = best.entry(since).or_insert((misfit, step.to));
                *known = if misfit < known.0 { (misfit, step.to) } else { *known };
            }
        }
        let is_best = |step: &PriceMove| best.values().any(|(_, line)| *line == step.to);
        let rest = steps.into_iter().filter(|step| !told.contains(&step.to));
        suspects.extend(rest.filter_map(|step| self.jump(security, step, is_best(step))));
        suspects
    }

    fn counts(&self, security: usize, step: &PriceMove) -> Option<Counts> {
        let id = self.id(security);
        let day = self.day(step.to);
        let before = self.records.before(id, day)?;
        let listed = |until: NaiveDate| -> f64 {
            let between = self.actions[security]
                .iter()
                .filter(|action| before.day < action.date && action.date <= until);
            between.filter_map(|action| action.kind.split_factor()).product()
        };
        let after: Vec<_> = self
            .records
            .since(id, day)
            .filter_map(|record| Some(record.shares()? / listed(record.day)))
            .collect();
        let counts = Counts { since: before.day, before: before.shares()?, after };
        // A vendor's count can also run a record ahead of a split that has been announced.
        let early = self
            .records
            .before(id, before.day)
            .filter(|_| counts.are_unchanged())
            .and_then(|earlier| {
                let since = |day: NaiveDate| earlier.day < day && day <= before.day;
                let has_cause = self.scans[security]
                    .steps
                    .iter()
                    .any(|other| since(self.day(other.to)) && split::is_visible(other.fall()))
                    || self.actions[security]
                        .iter()
                        .any(|action| since(action.date) && !matches!(action.kind, ActionKind::Dividend { .. }));
                let growth = counts.before / earlier.shares()?;
                let is_exact = split::nearest_usual(growth, 0.005).is_some_and(|ratio| gap(step.fall(), ratio) < 0.04);
                (is_exact && !has_cause).then(|| Counts {
                    since: earlier.day,
                    before: counts.before / growth,
                    after: vec![counts.before],
                })
            });
        early.or((!counts.after.is_empty()).then_some(counts))
    }

    /// Two moves that undo each other: a split listed on the wrong day, or one wrong close.
    fn there_and_back(&self, security: usize, first: &PriceMove, second: &PriceMove) -> Option<Suspect> {
        if gap(first.fall() * second.fall(), 1.0) > price_slack(first.fall()) {
            return None;
        }
        let id = self.id(security);
        let impact = Impact::Return(first.fall().recip() - 1.0);
        let (ratio, listed, real) = match (first.listed, second.listed) {
            (Some(ratio), None) => (ratio, first, second),
            (None, Some(ratio)) => (ratio, second, first),
            (None, None) if second.from == first.to && gap(first.fall(), 1.0) >= LARGE.ln() => {
                let check = Evidence::PriceSpike { close: CloseMove { before: first.before, after: first.after } };
                return Some(Suspect::new(Finding::new(id, self.day(first.to), check), impact));
            }
            _ => return None,
        };
        let listed_on = self.day(listed.to);
        let day = self.day(real.to);
        let split = |day, ratio| self.proposal(security, day, ActionKind::Split { ratio });
        let proposal = vec![split(listed_on, ratio.recip()), split(day, ratio)];
        let finding = Finding::new(id, self.day(first.to), Evidence::MisdatedSplit { ratio, listed_on, moves_on: day })
            .proposing(proposal);
        (gap(real.fall(), ratio) <= price_slack(ratio)).then(|| Suspect::new(finding, impact))
    }

    fn jump(&self, security: usize, step: &PriceMove, is_borne_out: bool) -> Option<Suspect> {
        let fall = step.fall();
        let day = self.day(step.to);
        let jump = CloseMove { before: step.before, after: step.after };
        let fits = |ratio: f64| gap(fall, ratio) <= price_slack(ratio);
        let is_large = gap(fall, 1.0) >= LARGE.ln();
        // A snapshot may be made on demand, so none is asked for unless the answer can matter.
        let has_newcomer = self.starting(step.near()).next().is_some();
        let counts = (split::is_visible(fall) || has_newcomer)
            .then(|| self.counts(security, step))
            .flatten();
        let has_same_shares = counts.as_ref().is_some_and(Counts::are_unchanged);
        let borne_out = counts
            .as_ref()
            .filter(|_| is_borne_out)
            .and_then(|counts| Some((counts.before, counts.split(fall)?)));
        // Each with the split that would take the jump out.
        let (check, cure) = match (step.listed.filter(|listed| split::is_visible(*listed)), borne_out) {
            (Some(listed), _) if fits(listed.powi(-2)) => {
                (Evidence::UpsideDownSplit { listed_ratio: listed, close: jump }, Some(listed.powi(-2)))
            }
            (Some(listed), _) if fits(listed.recip()) => {
                (Evidence::UnseenSplit { listed_ratio: listed, close: jump }, Some(listed.recip()))
            }
            (Some(listed), Some((_, (ratio, ..)))) => {
                (Evidence::UnseenSplit { listed_ratio: listed, close: jump }, Some(ratio))
            }
            (Some(listed), None) if gap(fall, 1.0) > 1.3_f64.ln() => {
                (Evidence::UnseenSplit { listed_ratio: listed, close: jump }, None)
            }
            (None, Some((before, (ratio, after, _)))) => {
                (Evidence::MissingSplit { ratio, close: jump, shares_before: before, shares_after: after }, Some(ratio))
            }
            _ if HUNDREDFOLD.contains(&fall.max(fall.recip())) => (Evidence::UnitChange { close: jump }, None),
            _ => {
                // A crash is often followed by an exit, and a split is not.
                let is_open =
                    counts.is_none() && self.records.lists(self.id(security), day, NaiveDate::MAX) != Some(false);
                let unproven = split::nearest_usual(fall, if is_large { 0.08 } else { 0.035 });
                let is_common = |ratio: &f64| gap(*ratio, 1.5) < 1e-9 || ratio.max(ratio.recip()).fract() < 1e-9;
                let unproven = unproven.filter(|ratio| is_open && is_common(ratio));
                match (self.child(security, step, counts.as_ref()), unproven) {
                    (Some(child), _) => (Evidence::SpinOff { child: self.id(child).to_owned(), close: jump }, None),
                    (_, Some(ratio)) => (Evidence::PossibleSplit { ratio, close: jump }, None),
                    // No missing action raises a price and leaves the share count alone.
                    _ if is_large && (fall > 1.0 || !has_same_shares) => {
                        (Evidence::LargeMove { close: jump, has_same_shares }, None)
                    }
                    _ => return None,
                }
            }
        };
        let proposal = cure.map(|ratio| self.proposal(security, day, ActionKind::Split { ratio }));
        let impact = cure.map_or(Impact::Return(fall.recip() - 1.0), |ratio| Impact::Split { ratio, fall });
        Some(Suspect::new(Finding::new(self.id(security), day, check).proposing(proposal), impact))
    }

    /// A security that starts trading as this one falls, is worth about what it lost, and has its
    /// name or a simple fraction of its share count. Without the last, any new listing on a bad day would do.
    fn child(&self, security: usize, step: &PriceMove, counts: Option<&Counts>) -> Option<usize> {
        let loss = step.expected - step.after;
        let newcomers = self
            .starting(step.near())
            .filter(|(child, ..)| *child != security && loss > 0.0);
        let misfit = |(child, line, close): (usize, usize, f64)| {
            let Some(counts) = counts else {
                return (line == step.to && step.fall() > 1.18 && self.starting(line..=line).count() == 1)
                    .then_some((child, 0.0));
            };
            let own = self.records.since(self.id(child), self.day(line)).next()?;
            let shares = own.shares()?;
            let parent = self.records.before(self.id(security), self.day(step.to))?;
            let mut fractions = (1..=5).flat_map(|old| [1.0, LEAST_GIVEN].map(|given| 1.0 / f64::from(old) / given));
            let is_kin = own
                .text(field::NAME)
                .zip(parent.text(field::NAME))
                .is_some_and(|(a, b)| are_related(a, b))
                || (line == step.to
                    && step.fall() > 1.12
                    && fractions.any(|fraction| gap(shares / counts.before, fraction) < 0.01));
            Some((child, gap(close * shares, loss * counts.before))).filter(|(_, misfit)| is_kin && *misfit < 0.4)
        };
        let is_successor = |(child, ..): &(usize, usize, f64)| {
            let names = |action: &Action| action.kind.new_id() == Some(self.id(*child));
            self.data.actions.iter().any(names)
        };
        let fitting = newcomers
            .filter_map(|newcomer| Some((newcomer, misfit(newcomer)?)))
            .filter(|(newcomer, _)| !is_successor(newcomer));
        fitting
            .map(|(_, fit)| fit)
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(child, _)| child)
    }
}
