//! The back-test's day: actions, the close, then whatever changes the basket after it.

use std::collections::VecDeque;
use std::sync::Arc;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::chain::{Pending, Underlying, follows, is_in_float_shares};
use super::daily_check::ConcentrationMonitor;
use super::fast_track::FastTrackListings;
use super::inputs::ReviewInputs;
use super::lines::LineMaker;
use super::{Backtest, parent, unpriced};
use crate::history::actions::Adjustment;
use crate::history::basket::{Basket, BasketLine};
use crate::history::run::{HistoryRun, Progress, report, weekdays};
use crate::history::{EventCause, History, HistoryError, Moment, ReviewRecord};
use crate::market::notice::HistoryReason;
use crate::market::{ActionKind, Holding, Members, SharePrice, previous_weekday, to_decimal};
use crate::methodology::{LevelRules, Methodology, ReviewDates, ReviewKind, SharesSetOn};
use crate::review::{Failure, Missing, Request};

/// A back-test under way.
pub struct Backtester<'a> {
    backtest: &'a Backtest,
    run: HistoryRun,
    /// The indices that this one is built on.
    underlying: Vec<Underlying>,
    /// The root's position in `underlying`; none where this index is the root.
    root: Option<usize>,
    /// The basket on each day that has a snapshot, where the index follows a parent.
    held: Vec<(NaiveDate, Basket)>,
    /// The reviews that are yet to take effect, earliest first. There are several where one's selection
    /// comes before another's effective close.
    pending: VecDeque<Pending>,
    monitor: Option<ConcentrationMonitor>,
    listings: Option<FastTrackListings>,
}

impl<'a> Backtester<'a> {
    pub fn new(backtest: &'a Backtest, mut run: HistoryRun, schedule: &[ReviewDates], inputs: &[ReviewInputs]) -> Self {
        let index = &backtest.methodology;
        let groups = index.groups().into_iter().flat_map(|groups| &groups.list);
        run.history.groups = groups.map(|group| group.name.clone()).collect();
        record_spin_off_terms(&mut run, inputs);
        let root = index.chain().last().unwrap_or(index);
        run.history.feed.root_rules = follows(index, root).then(|| root.level_rules());
        let underlying = |index: &Methodology| Underlying {
            follows_root: follows(index, root),
            index: index.clone(),
            rules: index.level_rules(),
            live: Basket::default(),
        };
        Self {
            backtest,
            underlying: index.built_on().map(underlying).collect(),
            root: index.built_on().position(|other| other.id() == root.id()),
            held: Vec::new(),
            pending: VecDeque::new(),
            monitor: ConcentrationMonitor::new(run.feed(), schedule),
            listings: FastTrackListings::new(run.feed(), index),
            run,
        }
    }

    /// Goes through every weekday up to the close of `last`, with these reviews on the way.
    pub fn run_until(
        &mut self,
        reviews: Vec<ReviewInputs>,
        last: NaiveDate,
        progress: Progress<'_>,
    ) -> Result<(), HistoryError> {
        let Some(first) = reviews.first() else { return Ok(()) };
        let days = weekdays(self.run.feed(), first.dates.selection.day, last);
        let mut reviews = reviews.into_iter().peekable();
        for (done, &day) in days.iter().enumerate() {
            report(progress, done as f64 / days.len() as f64)?;
            for adjustment in self.run.calculate_day(day)? {
                self.follow(adjustment);
            }
            if let Some(monitor) = &mut self.monitor {
                monitor.cure_if_due(&mut self.run, day)?;
            }
            self.take_effect(day)?;
            let feed = self.run.feed();
            if feed.rules.follows.is_some() && self.run.has_begun() && feed.data.snapshots.latest_day(day) == Some(day)
            {
                self.held.push((day, self.run.index.basket.clone()));
            }
            while let Some(inputs) = reviews.next_if(|inputs| previous_weekday(inputs.dates.selection.day) <= day) {
                self.select(inputs)?;
                self.take_effect(day)?;
            }
            if let Some(monitor) = &mut self.monitor {
                monitor.check(&mut self.run, day)?;
            }
            if let Some(&next) = days.get(done + 1) {
                self.fast_track(day, next)?;
            }
        }
        Ok(())
    }

    /// Applies an action to the pending, underlying and recapped baskets. The calculator looks after the live one.
    fn follow(&mut self, adjustment: Adjustment) {
        let feed = &self.run.history.feed;
        let scheduled = adjustment.scheduled;
        let action = feed.kind(scheduled);
        let new_id = scheduled.other.filter(|_| matches!(action, ActionKind::IdChange { .. }));
        // A security counts as an addition only if it is new to the root.
        let is_new = !self
            .root
            .map_or(&self.run.index.basket, |root| &self.underlying[root].live)
            .holds(scheduled.key);
        let is_kept_out =
            |rules: &LevelRules| *action == ActionKind::Suspension && rules.drop_suspended_additions && is_new;
        let through_root = |root: &Basket| match self.root {
            Some(position) if scheduled.other.is_some() => {
                root.clone().apply_as_root(adjustment, &self.underlying[position].rules, feed)
            }
            _ => adjustment,
        };
        let mut dropped = false;
        let follows_root = feed.root_rules.is_some();
        for pending in &mut self.pending {
            let in_family = self.root.map_or(adjustment, |root| through_root(&pending.underlying[root]));
            dropped |= is_kept_out(&feed.rules) && pending.basket.holds(scheduled.key);
            let underlying = pending.underlying.iter_mut().zip(&self.underlying);
            let underlying = underlying.map(|(basket, index)| (basket, &index.rules, index.follows_root));
            for (basket, rules, follows_root) in underlying.chain([(&mut pending.basket, &feed.rules, follows_root)]) {
                if is_kept_out(rules) {
                    basket.remove(scheduled.key);
                // An action up to the day that index shares are set is already in that day's prices and share counts.
                } else if scheduled.day > pending.dates.struck() || matches!(action, ActionKind::ParentDeletion { .. })
                {
                    basket.apply(if follows_root { in_family } else { adjustment }, rules, feed);
                } else if let Some(new) = new_id {
                    basket.rename(scheduled.key, new, 1.0);
                }
            }
            if let Some((targets, new)) = pending.targets.as_mut().zip(new_id) {
                targets.rename(scheduled.key, new, 1.0);
            }
        }
        let in_family = self.root.map_or(adjustment, |root| through_root(&self.underlying[root].live));
        for index in &mut self.underlying {
            index
                .live
                .apply(if index.follows_root { in_family } else { adjustment }, &index.rules, feed);
        }
        if let Some(cure) = self.monitor.as_mut().and_then(ConcentrationMonitor::cure) {
            cure.apply(if follows_root { in_family } else { adjustment }, &feed.rules, feed);
        }
        if dropped {
            let cause = EventCause::Action(action.name());
            let what = "Suspended, so the coming review does not add it.".to_owned();
            self.run
                .note(scheduled.day, Moment::Open, scheduled.key, cause, what, self.run.no_change());
        }
    }

    /// The request for the review of `inputs`, with the members as they now stand.
    pub fn request(&self, inputs: &mut ReviewInputs) -> Result<Request, HistoryError> {
        let Backtest { methodology, data, waivers, .. } = self.backtest;
        let is_rebalance = inputs.dates.kind == ReviewKind::Rebalance;
        // A rebalance must not undo a reconstitution that is yet to take effect.
        let coming = self.pending.back().filter(|_| is_rebalance);
        let underlying =
            |position: usize| coming.map_or(&self.underlying[position].live, |pending| &pending.underlying[position]);
        let basket = coming.map_or(&self.run.index.basket, |pending| &pending.basket);
        let last_prices = &self.run.index.last_prices;
        let root = self
            .root
            .filter(|root| is_in_float_shares(&self.underlying[*root].index, ReviewKind::Reconstitution));
        if is_rebalance && is_in_float_shares(methodology, ReviewKind::Rebalance) {
            let earlier = self.run.history.reviews.iter().map(|review| &review.trail);
            let earlier = earlier
                .chain(coming.map(|pending| &pending.trail))
                .rev()
                .map(|trail| trail.universe());
            let known: Vec<_> = earlier.chain(&data.listings).collect();
            unpriced::add_rows(inputs, root.map_or(basket, underlying), &known, methodology, &self.run)?;
        }
        let holding = |line: &BasketLine| Holding { tilt: line.tilt, ..Holding::new(self.run.feed().id(line.key)) };
        let mut members = Members::default();
        for (position, other) in self.underlying.iter().enumerate() {
            members
                .by_index
                .insert(other.index.id().to_owned(), underlying(position).lines().iter().map(holding).collect());
        }
        // Index shares that were set from weights have no fixed tilt, so it is measured against the root's shares.
        let float_shares = self
            .root
            .filter(|_| self.run.feed().rules.shares_set_on == SharesSetOn::Effective)
            .map(underlying);
        let ratio = |line: &BasketLine| {
            let float = float_shares?.get(line.key).filter(|_| line.tilt.is_some())?;
            Some(to_decimal(line.shares / float.shares * float.tilt.map_or(1.0, crate::market::to_f64)))
        };
        let value = basket.value(last_prices);
        let universe = &inputs.universe;
        let sized = |line: &BasketLine| {
            let quote = universe.find(self.run.feed().id(line.key)).and_then(|row| universe.quote(row));
            Holding {
                weight_pct: with_decimals(line.value(last_prices) / value * 100.0, 10),
                index_shares: with_decimals(line.shares, 6),
                tilt: ratio(line).or(line.tilt),
                price: quote.map(|quote| SharePrice::Usd(quote.price)),
                shares: quote.map(|quote| quote.shares),
                ..holding(line)
            }
        };
        members
            .by_index
            .insert(methodology.id().to_owned(), basket.lines().iter().map(sized).collect());
        let mut request = Request {
            dated: inputs.dated.clone(),
            kind: inputs.dates.kind,
            members,
            waivers: waivers.clone(),
            calendar: data.calendar.clone(),
            has_held_columns: true,
            ..Request::new(methodology.clone(), universe.clone(), inputs.dates.selection.day)
        };
        crate::history::add_price_statistics(&mut request, methodology, data);
        Ok(request)
    }

    /// The latest review's pro-forma, carried through the id changes and splits up to `day`.
    pub fn last_proforma(&self, day: NaiveDate) -> Option<Arc<[Holding]>> {
        let earlier = self.run.history.reviews.last().map(|review| &review.trail);
        let trail = self.pending.back().map(|pending| &pending.trail).or(earlier)?;
        let members = Members { unlabelled: trail.proforma()?.holdings(), ..Members::default() };
        let dates = trail.request.scheduled();
        let struck = dates.map_or(trail.request.date, |dates| dates.shares.unwrap_or(dates.weighting).day);
        Some(super::members_on(&self.backtest.data, members, struck, day).unlabelled.into())
    }

    /// Runs a review on its selection day, and queues its basket for the effective close.
    fn select(&mut self, mut inputs: ReviewInputs) -> Result<(), HistoryError> {
        let request = self.request(&mut inputs)?;
        let mut pending = Pending::new(&mut self.run, request, &inputs, &self.underlying)?;
        if let Some(trail) = Arc::get_mut(&mut pending.trail).filter(|_| !self.backtest.keeps_members) {
            trail.request.members = Members::default();
        }
        let run = &mut self.run;
        let trail = &pending.trail;
        let emptied = trail.result.as_ref().err().map(|failure| {
            if matches!(failure, Failure::NoMembers { .. }) {
                HistoryReason::NothingToRebalance
            } else {
                HistoryReason::IndexEmptied { cause: failure.to_string() }
            }
        });
        for reason in trail
            .warnings
            .iter()
            .map(|notice| notice.reason.clone())
            .chain(emptied.map(Into::into))
        {
            run.warn(inputs.dates.selection.day, reason);
        }
        for waiver in trail.waived.iter().map(Missing::waiver) {
            if !run.history.waivers.contains(&waiver) {
                run.history.waivers.push(waiver);
            }
        }
        run.history.warnings.extend(inputs.warnings);
        if let Some(listings) = self
            .listings
            .as_mut()
            .filter(|_| inputs.dates.kind == ReviewKind::Reconstitution)
        {
            listings.rank_against(inputs.dates.effective.day, trail.clone());
        }
        self.pending.push_back(pending);
        Ok(())
    }

    /// Replaces the basket with that of each pending review that is effective by the close of `day`.
    fn take_effect(&mut self, day: NaiveDate) -> Result<(), HistoryError> {
        while let Some(pending) = self
            .pending
            .pop_front_if(|next| previous_weekday(next.dates.effective.day) <= day)
        {
            let basket = pending.final_basket(&mut self.run)?;
            let Pending { dates, trail, warnings, underlying, .. } = pending;
            let cause =
                if dates.kind == ReviewKind::Rebalance { EventCause::Rebalance } else { EventCause::Reconstitution };
            let members = basket.lines().len();
            let turnover_pct = self.run.replace(day, &basket, cause, "")?;
            self.run
                .history
                .reviews
                .push(ReviewRecord { dates, trail, members, turnover_pct, warnings });
            self.underlying
                .iter_mut()
                .zip(underlying)
                .for_each(|(index, basket)| index.live = basket);
            self.share_root(day);
            if let Some(monitor) = &mut self.monitor {
                monitor.forget_cure();
            }
        }
        Ok(())
    }

    /// Gives the calculator the root's basket, after a review or a fast track has changed it.
    fn share_root(&mut self, day: NaiveDate) {
        if let Some(root) = self.root {
            self.run.set_root(day, &self.underlying[root].live);
        }
    }

    /// After the close of `eve`, adds the listings that join at the open of `day` to every basket, live or pending.
    fn fast_track(&mut self, eve: NaiveDate, day: NaiveDate) -> Result<(), HistoryError> {
        let Some(listings) = &mut self.listings else { return Ok(()) };
        let join = |basket: &mut Basket, line: BasketLine| {
            if !basket.holds(line.key) {
                basket.add(line);
            }
        };
        for entrant in listings.joining(self.run.feed(), day, &self.backtest.waivers)? {
            let line_maker = LineMaker::new(&entrant.listings);
            for (position, other) in self.underlying.iter_mut().enumerate() {
                let Some(line) = entrant.line(&mut self.run, &line_maker, &other.index) else { continue };
                join(&mut other.live, line);
                self.pending
                    .iter_mut()
                    .for_each(|pending| join(&mut pending.underlying[position], line));
            }
            self.share_root(eve);
            let Some(line) = entrant.line(&mut self.run, &line_maker, &self.backtest.methodology) else { continue };
            let line = line_maker.admit(&mut self.run, day, entrant.row, line, None);
            let waiting = self.pending.iter_mut().map(|pending| &mut pending.basket);
            waiting
                .chain(self.monitor.as_mut().and_then(ConcentrationMonitor::cure))
                .for_each(|basket| join(basket, line));
            if self.run.has_begun() && !self.run.index.basket.holds(line.key) {
                let mut basket = self.run.index.basket.clone();
                basket.add(line);
                let change = self.run.swap(eve, basket)?;
                self.run
                    .note(day, Moment::Open, line.key, EventCause::FastTrack, entrant.words(line.shares), change);
            }
        }
        Ok(())
    }

    /// The finished history. An index that never had a member fails with its first review's failure.
    pub fn finish(mut self) -> Result<History, HistoryError> {
        let reviews = &self.run.history.reviews;
        if let Some(ReviewRecord { dates, trail, .. }) = reviews.first()
            && let Err(failure) = &trail.result
            && self.run.history.days.iter().all(|day| day.members == 0)
            && reviews.iter().all(|review| review.members == 0)
        {
            return Err(HistoryError::Review { effective: dates.effective.day, cause: failure.clone() });
        }
        let exits = parent::unrecorded_exits(self.run.feed(), &self.held);
        self.run.history.warnings.extend(exits);
        self.run.finish()
    }
}

/// Gives the feed the currency and country of each spun-off company that any review's snapshot lists.
fn record_spin_off_terms(run: &mut HistoryRun, inputs: &[ReviewInputs]) {
    let mut children: Vec<_> = run.feed().spin_off_terms.keys().copied().collect();
    children.sort_unstable();
    for child in children {
        let listed = inputs
            .iter()
            .find_map(|inputs| Some((&inputs.universe, inputs.universe.find(run.feed().id(child))?)));
        let quote_terms = listed.map(|(universe, row)| LineMaker::new(universe).line(run, row, 0.0, None).quote_terms);
        run.history.feed.spin_off_terms.insert(child, quote_terms);
    }
}

/// The number rounded to so many decimals; none where it is not finite or too large.
fn with_decimals(number: f64, decimals: u32) -> Option<Decimal> {
    let units = Some((number * 10_f64.powi(decimals as i32)).round()).filter(|units| units.is_finite())?;
    Decimal::try_from_i128_with_scale(units as i128, decimals).ok()
}
