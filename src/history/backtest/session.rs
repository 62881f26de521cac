//! The back-test's day: actions, the close, then whatever changes the basket after it.

use std::collections::VecDeque;
use std::sync::Arc;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::chain::{Pending, Underlying, follows, is_in_float_shares};
use super::daily_check::Monitor;
use super::fast_track::Listings;
use super::inputs::ReviewInputs;
use super::lines::Describer;
use super::{Backtest, kept, parent};
use crate::history::actions::Adjustment;
use crate::history::basket::{Basket, BasketLine};
use crate::history::run::{HistoryRun, Progress, report, weekdays};
use crate::history::{EventCause, History, HistoryError, Moment, ReviewRecord};
use crate::market::{ActionKind, Holding, Members, SharePrice, previous_weekday, to_decimal};
use crate::methodology::{LevelRules, Methodology, ReviewDates, ReviewKind, SharesSetOn};
use crate::review::{Failure, Missing, Request};

pub struct Backtester<'a> {
    backtest: &'a Backtest,
    run: HistoryRun,
    under: Vec<Underlying>,
    /// The position among those of the first index of its chain.
    root: Option<usize>,
    /// The basket on each day that has a snapshot, where the index follows a parent.
    held: Vec<(NaiveDate, Basket)>,
    /// Earliest first. There are several where selection comes before the last review's effective close.
    pending: VecDeque<Pending>,
    monitor: Option<Monitor>,
    listings: Option<Listings>,
}

impl<'a> Backtester<'a> {
    pub fn new(backtest: &'a Backtest, mut run: HistoryRun, schedule: &[ReviewDates], inputs: &[ReviewInputs]) -> Self {
        let index = &backtest.methodology;
        let groups = index.groups().into_iter().flat_map(|groups| &groups.list);
        run.history.groups = groups.map(|group| group.name.clone()).collect();
        introduce_children(&mut run, inputs);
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
            under: index.built_on().map(underlying).collect(),
            root: index.built_on().position(|other| other.id() == root.id()),
            held: Vec::new(),
            pending: VecDeque::new(),
            monitor: Monitor::new(run.feed(), schedule),
            listings: Listings::new(run.feed(), index),
            run,
        }
    }

    /// Goes through every weekday up to the close of `last`, with these reviews on the way.
    pub fn go_through(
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
            for adjustment in self.run.trade(day)? {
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

    /// Takes every basket but the live one through an action.
    fn follow(&mut self, adjustment: Adjustment) {
        let feed = &self.run.history.feed;
        let due = adjustment.due;
        let action = feed.kind(due);
        let new_id = due.other.filter(|_| matches!(action, ActionKind::IdChange { .. }));
        // A member of the first index is new to none of the family.
        let is_new = !self
            .root
            .map_or(&self.run.index.basket, |root| &self.under[root].live)
            .holds(due.key);
        let is_kept_out =
            |rules: &LevelRules| *action == ActionKind::Suspension && rules.drop_suspended_additions && is_new;
        let led = |root: &Basket| match self.root {
            Some(position) if due.other.is_some() => root.clone().lead(adjustment, &self.under[position].rules, feed),
            _ => adjustment,
        };
        let mut dropped = false;
        let follows_root = feed.root_rules.is_some();
        for pending in &mut self.pending {
            let in_family = self.root.map_or(adjustment, |root| led(&pending.under[root]));
            dropped |= is_kept_out(&feed.rules) && pending.basket.holds(due.key);
            let under = pending.under.iter_mut().zip(&self.under);
            let under = under.map(|(basket, index)| (basket, &index.rules, index.follows_root));
            for (basket, rules, follows_root) in under.chain([(&mut pending.basket, &feed.rules, follows_root)]) {
                if is_kept_out(rules) {
                    basket.remove(due.key);
                // Until the shares are set, the prices and share counts behind the basket already tell the rest.
                } else if due.day > pending.dates.struck() || matches!(action, ActionKind::ParentDeletion { .. }) {
                    basket.apply(if follows_root { in_family } else { adjustment }, rules, feed);
                } else if let Some(new) = new_id {
                    basket.rename(due.key, new, 1.0);
                }
            }
            if let Some((targets, new)) = pending.targets.as_mut().zip(new_id) {
                targets.rename(due.key, new, 1.0);
            }
        }
        let in_family = self.root.map_or(adjustment, |root| led(&self.under[root].live));
        for index in &mut self.under {
            index
                .live
                .apply(if index.follows_root { in_family } else { adjustment }, &index.rules, feed);
        }
        if let Some(cure) = self.monitor.as_mut().and_then(Monitor::cure) {
            cure.apply(if follows_root { in_family } else { adjustment }, &feed.rules, feed);
        }
        if dropped {
            let cause = EventCause::Action(action.name());
            let what = "Suspended, so the coming review does not add it.".to_owned();
            self.run.note(due.day, Moment::Open, due.key, cause, what, self.run.no_change());
        }
    }

    /// The review of `inputs`, with the members as they now stand.
    pub fn request(&self, inputs: &mut ReviewInputs) -> Result<Request, HistoryError> {
        let Backtest { methodology, data, waivers, .. } = self.backtest;
        let is_rebalance = inputs.dates.kind == ReviewKind::Rebalance;
        // A rebalance must not undo a reconstitution that is yet to take effect.
        let coming = self.pending.back().filter(|_| is_rebalance);
        let under = |position: usize| coming.map_or(&self.under[position].live, |pending| &pending.under[position]);
        let basket = coming.map_or(&self.run.index.basket, |pending| &pending.basket);
        let last_prices = &self.run.index.last_prices;
        let root = self
            .root
            .filter(|root| is_in_float_shares(&self.under[*root].index, ReviewKind::Reconstitution));
        if is_rebalance && is_in_float_shares(methodology, ReviewKind::Rebalance) {
            let earlier = self.run.history.reviews.iter().map(|review| &review.trail);
            let earlier = earlier
                .chain(coming.map(|pending| &pending.trail))
                .rev()
                .map(|trail| trail.universe());
            let known: Vec<_> = earlier.chain(&data.listings).collect();
            kept::add_rows(inputs, root.map_or(basket, under), &known, methodology, &self.run)?;
        }
        let holding = |line: &BasketLine| Holding { tilt: line.tilt, ..Holding::new(self.run.feed().id(line.key)) };
        let mut members = Members::default();
        for (position, other) in self.under.iter().enumerate() {
            members
                .by_index
                .insert(other.index.id().to_owned(), under(position).lines().iter().map(holding).collect());
        }
        // Shares that were set from weights have whatever ratio to float shares the actions since have left them.
        let float_shares = self
            .root
            .filter(|_| self.run.feed().rules.shares_set_on == SharesSetOn::Effective)
            .map(under);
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

    /// That of the latest review, with the ids and the splits of `day`.
    pub fn last_proforma(&self, day: NaiveDate) -> Option<Arc<[Holding]>> {
        let earlier = self.run.history.reviews.last().map(|review| &review.trail);
        let trail = self.pending.back().map(|pending| &pending.trail).or(earlier)?;
        let members = Members { unlabelled: trail.proforma()?.holdings(), ..Members::default() };
        let dates = trail.request.scheduled();
        let struck = dates.map_or(trail.request.date, |dates| dates.shares.unwrap_or(dates.weighting).day);
        Some(super::members_on(&self.backtest.data, members, struck, day).unlabelled.into())
    }

    fn select(&mut self, mut inputs: ReviewInputs) -> Result<(), HistoryError> {
        let request = self.request(&mut inputs)?;
        let mut pending = Pending::new(&mut self.run, request, &inputs, &self.under)?;
        if let Some(trail) = Arc::get_mut(&mut pending.trail).filter(|_| !self.backtest.keeps_members) {
            trail.request.members = Members::default();
        }
        let run = &mut self.run;
        let trail = &pending.trail;
        let emptied = trail.result.as_ref().err().map(|failure| {
            if matches!(failure, Failure::NoMembers { .. }) {
                "The index has no members to rebalance, and keeps its level.".to_owned()
            } else {
                format!("The index will be empty and keep its level. {failure}")
            }
        });
        for text in trail.warnings.iter().cloned().chain(emptied) {
            run.warn(inputs.dates.selection.day, None, text);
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

    fn take_effect(&mut self, day: NaiveDate) -> Result<(), HistoryError> {
        while let Some(pending) = self
            .pending
            .pop_front_if(|next| previous_weekday(next.dates.effective.day) <= day)
        {
            let basket = pending.final_basket(&mut self.run)?;
            let Pending { dates, trail, warnings, under, .. } = pending;
            let cause =
                if dates.kind == ReviewKind::Rebalance { EventCause::Rebalance } else { EventCause::Reconstitution };
            let members = basket.lines().len();
            let turnover_pct = self.run.replace(day, &basket, cause, "")?;
            self.run
                .history
                .reviews
                .push(ReviewRecord { dates, trail, members, turnover_pct, warnings });
            self.under.iter_mut().zip(under).for_each(|(index, basket)| index.live = basket);
            self.share_root(day);
            if let Some(monitor) = &mut self.monitor {
                monitor.forget_cure();
            }
        }
        Ok(())
    }

    /// Tells the calculator of a change to the first index's basket that was no action.
    fn share_root(&mut self, day: NaiveDate) {
        if let Some(root) = self.root {
            self.run.set_root(day, &self.under[root].live);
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
            let describer = Describer::new(&entrant.listings);
            for (position, other) in self.under.iter_mut().enumerate() {
                let Some(line) = entrant.line(&mut self.run, &describer, &other.index) else { continue };
                join(&mut other.live, line);
                self.pending
                    .iter_mut()
                    .for_each(|pending| join(&mut pending.under[position], line));
            }
            self.share_root(eve);
            let Some(line) = entrant.line(&mut self.run, &describer, &self.backtest.methodology) else { continue };
            let line = describer.introduce(&mut self.run, day, entrant.row, line, None);
            let waiting = self.pending.iter_mut().map(|pending| &mut pending.basket);
            waiting
                .chain(self.monitor.as_mut().and_then(Monitor::cure))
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

    /// An index that never had a member has no history.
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

/// A spun-off company that any review's snapshot lists has its own currency and country.
fn introduce_children(run: &mut HistoryRun, inputs: &[ReviewInputs]) {
    let mut children: Vec<_> = run.feed().children.keys().copied().collect();
    children.sort_unstable();
    for child in children {
        let listed = inputs
            .iter()
            .find_map(|inputs| Some((&inputs.universe, inputs.universe.find(run.feed().id(child))?)));
        let profile = listed.map(|(universe, row)| Describer::new(universe).line(run, row, 0.0, None).profile);
        run.history.feed.children.insert(child, profile);
    }
}

fn with_decimals(number: f64, decimals: u32) -> Option<Decimal> {
    let units = Some((number * 10_f64.powi(decimals as i32)).round()).filter(|units| units.is_finite())?;
    Decimal::try_from_i128_with_scale(units as i128, decimals).ok()
}
