//! Prices that stop or freeze, and the new id that they may go on under.

use chrono::{Days, NaiveDate};

use super::PriceSeries;
use super::records::SecurityRecord;
use super::scan::GAP_LINES;
use crate::checks::Finding;
use crate::checks::effect::{Impact, Suspect};
use crate::checks::finding::{CloseMove, Evidence, IdMatch};
use crate::history::History;
use crate::market::split::{self, gap};
use crate::market::{ActionKind, are_related, field, next_weekday};

/// A new id's first close is at most this many days of prices after the old one's last.
const HANDOVER_LINES: usize = 3;
/// A listed exit may be dated this long after the last close, as when trading is halted first.
const EXIT_DAYS: Days = Days::new(14);

/// A security's last close before a gap or the end.
#[derive(Clone, Copy)]
struct Stop {
    security: usize,
    line: usize,
    close: f64,
    resumes: Option<(usize, f64)>,
}

/// A security that may be a stopped one under a new id.
struct Successor {
    stop: usize,
    security: usize,
    line: usize,
    close: f64,
    likeness: IdMatch,
    /// New shares for each old one.
    ratio: f64,
}

impl PriceSeries<'_> {
    pub(super) fn ends(&self, held: &[usize], history: &History) -> Vec<Suspect> {
        let of = |&security: &usize| {
            self.scans[security].stops.iter().map(move |&((line, close), resumes)| Stop {
                security,
                line,
                close,
                resumes,
            })
        };
        let stops: Vec<_> = held
            .iter()
            .flat_map(of)
            .filter(|stop| !self.is_explained(stop.security, stop.line))
            .collect();
        let mut candidates: Vec<_> = stops
            .iter()
            .enumerate()
            .flat_map(|(position, stop)| self.successors(position, stop))
            .collect();
        // Two share classes may change ticker on one day, so the closest pairs are made first.
        let misfit = |one: &Successor| gap(stops[one.stop].close / one.ratio, one.close);
        candidates.sort_by(|a, b| a.likeness.cmp(&b.likeness).then(misfit(a).total_cmp(&misfit(b))));
        let mut paired: Vec<Successor> = Vec::new();
        for candidate in candidates {
            if paired
                .iter()
                .all(|pair| pair.stop != candidate.stop && pair.security != candidate.security)
            {
                paired.push(candidate);
            }
        }
        let ended = stops.iter().enumerate().filter_map(|(position, stop)| {
            match paired.iter().find(|pair| pair.stop == position) {
                Some(successor) => Some(self.renamed(stop, successor)),
                None => self.ended(stop),
            }
        });
        ended
            .chain(held.iter().flat_map(|security| self.frozen(*security, history)))
            .collect()
    }

    /// The first weekday after a line.
    fn day_after(&self, line: usize) -> NaiveDate {
        next_weekday(self.day(line).succ_opt().unwrap_or(NaiveDate::MAX))
    }

    /// Whether a listed action says why it stops.
    fn is_explained(&self, security: usize, line: usize) -> bool {
        let next = self.data.prices.days.get(line + 1).copied().unwrap_or(NaiveDate::MAX);
        let near =
            self.day(line).checked_sub_days(EXIT_DAYS)..=next.checked_add_days(EXIT_DAYS).or(Some(NaiveDate::MAX));
        let explains =
            |kind: &ActionKind| kind.is_exit() || matches!(kind, ActionKind::IdChange { .. } | ActionKind::Suspension);
        self.actions[security]
            .iter()
            .any(|action| explains(&action.kind) && near.contains(&Some(action.date)))
    }

    fn successors(&self, position: usize, stop: &Stop) -> Vec<Successor> {
        let old = self.id(stop.security);
        let newcomers = self.starting(stop.line..=stop.line + HANDOVER_LINES);
        let candidate = |(security, line, close): (usize, usize, f64)| {
            let before = self.records.before(old, self.day_after(stop.line));
            let after: Vec<_> = self.records.since(self.id(security), self.day(line)).collect();
            let isin = |security: usize, record: Option<SecurityRecord<'_>>| {
                let mut aliases = self
                    .data
                    .prices
                    .listings
                    .get(security)
                    .into_iter()
                    .flat_map(|listing| &listing.aliases);
                let alias = aliases.find(|alias| alias.len() == 12).cloned();
                record.and_then(|record| record.text(field::ISIN)).map(str::to_owned).or(alias)
            };
            let has_same_isin = isin(stop.security, before)
                .zip(isin(security, after.first().copied()))
                .map(|(a, b)| a == b);
            let growths = || after.iter().filter_map(|record| Some(record.shares()? / before?.shares()?));
            let shares_gap = |ratio: f64| growths().map(|growth| gap(growth, ratio)).reduce(f64::min);
            // A split on the day of the change shows in both the price and the share count.
            let split = split::nearest_usual(stop.close / close, 0.1)
                .filter(|ratio| shares_gap(*ratio).is_some_and(|gap| gap < 0.05));
            let ratio = split.unwrap_or(1.0);
            let names = before.and_then(|old| old.text(field::NAME).zip(after.first()?.text(field::NAME)));
            let price_gap = gap(stop.close / ratio, close);
            let has_like_name = names.is_some_and(|(a, b)| are_related(a, b));
            let likeness = match shares_gap(ratio) {
                _ if has_same_isin == Some(true) => IdMatch::Isin,
                Some(shares) if has_like_name && shares < 0.15 && price_gap < 0.25 => IdMatch::NameAndShares,
                Some(shares) if split.is_none() && shares < 0.03 && price_gap < 0.1 => IdMatch::Shares,
                None if has_same_isin.is_none()
                    && line == stop.line + 1
                    && price_gap < 0.1
                    && stop.resumes.is_none() =>
                {
                    IdMatch::Price
                }
                _ => return None,
            };
            Some(Successor { stop: position, security, line, close, likeness, ratio })
        };
        newcomers
            .filter(|(security, ..)| *security != stop.security)
            .filter_map(candidate)
            .collect()
    }

    fn renamed(&self, stop: &Stop, successor: &Successor) -> Suspect {
        let new_id = self.id(successor.security).to_owned();
        let day = self.day(successor.line).max(self.day_after(stop.line));
        let likeness = successor.likeness;
        let jump = CloseMove { before: stop.close, after: successor.close };
        let action =
            self.proposal(stop.security, day, ActionKind::IdChange { new_id: new_id.clone(), ratio: successor.ratio });
        let proposal = (likeness != IdMatch::Price).then_some(action);
        let finding =
            Finding::new(self.id(stop.security), day, Evidence::IdChange { new_id, matched_by: likeness, close: jump })
                .proposing(proposal);
        Suspect::new(finding, Impact::Stuck { until: None, follows: Some(successor.security) })
    }

    fn ended(&self, stop: &Stop) -> Option<Suspect> {
        let id = self.id(stop.security);
        let day = self.day_after(stop.line);
        let days = &self.data.prices.days;
        let resumes = stop.resumes.map(|(line, _)| self.day(line));
        let is_listed = self.records.lists(id, day, resumes.unwrap_or(NaiveDate::MAX));
        let silence = day
            .iter_days()
            .take_while(|day| Some(day) <= days.last())
            .filter(|day| self.data.calendar.is_trading_day(*day));
        if is_listed != Some(false) && silence.take(GAP_LINES).count() < GAP_LINES {
            return None;
        }
        // Prices that come back at another level under a ticker that was gone are another company's.
        let has_left = stop
            .resumes
            .map_or(is_listed != Some(true), |(_, close)| is_listed == Some(false) && gap(close, stop.close) > 0.3);
        let proposal = has_left.then(|| self.proposal(stop.security, day, ActionKind::Delisting { price: None }));
        let check = Evidence::PricesEnd { last_close: stop.close, resumes, is_still_listed: is_listed == Some(true) };
        let finding = Finding::new(id, day, check).proposing(proposal);
        Some(Suspect::new(finding, Impact::Stuck { until: resumes, follows: None }))
    }

    /// A vendor may repeat the last close of a security that has left.
    fn frozen(&self, security: usize, history: &History) -> Vec<Suspect> {
        let suspect = |&(first, last, close): &(usize, usize, f64)| {
            let id = self.id(security);
            let day = self.day_after(first);
            let until = self.day(last);
            let span: Vec<_> = history.days.iter().filter(|own| (day..=until).contains(&own.date)).collect();
            let moves = span
                .windows(2)
                .filter(|pair| pair[0].levels.price.to_bits() != pair[1].levels.price.to_bits())
                .count();
            let is_to_the_end = last + 1 == self.data.prices.days.len();
            let has_left = is_to_the_end && self.records.lists(id, day, NaiveDate::MAX) == Some(false);
            let proposal = has_left.then(|| self.proposal(security, day, ActionKind::Delisting { price: None }));
            let check = Evidence::FrozenPrice { close, days: last - first + 1 };
            let finding = Finding::new(id, day, check).proposing(proposal);
            let is_odd = moves >= GAP_LINES
                && moves * 2 >= (last - first).min(span.len())
                && !self.is_explained(security, first);
            is_odd.then(|| Suspect::new(finding, Impact::Stuck { until: Some(until), follows: None }))
        };
        self.scans[security].frozen.iter().filter_map(suspect).collect()
    }
}
