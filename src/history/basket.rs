//! Index shares, and what corporate actions do to them.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::feed::{Due, Feed, Key, Profile};
use super::tape::Tape;
use crate::market::ActionKind;
use crate::methodology::{LevelRules, SpinOffs, Treatment};

/// One member.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub key: Key,
    pub shares: f64,
    pub profile: Profile,
    /// A place among the history's groups.
    pub group: Option<u32>,
    /// Index shares over float shares, which a share update keeps.
    pub tilt: Option<Decimal>,
}

impl Line {
    /// In US dollars.
    pub fn value(&self, tape: &Tape) -> f64 {
        self.shares * tape.price(self.key) * tape.rate(&self.profile)
    }
}

/// An action with the prices on either side of it, which is all that any basket needs to follow it.
#[derive(Clone, Copy, Debug)]
pub struct Adjustment {
    pub due: Due,
    pub before: f64,
    pub after: f64,
    /// In a family of indices: what the action multiplied the first index's shares of the other company by.
    pub other_growth: Option<f64>,
}

/// Cloning shares the lines until one of the copies changes.
#[derive(Clone, Default)]
pub struct Basket(Arc<Lines>);

#[derive(Clone, Default)]
struct Lines {
    lines: Vec<Line>,
    /// Each key's place in `lines`.
    places: Vec<Option<u32>>,
}

impl FromIterator<Line> for Basket {
    fn from_iter<I: IntoIterator<Item = Line>>(lines: I) -> Self {
        let mut all = Lines::default();
        lines.into_iter().for_each(|line| all.add(line));
        Self(Arc::new(all))
    }
}

impl Lines {
    fn place(&self, key: Key) -> Option<usize> {
        self.places.get(key).copied().flatten().map(|place| place as usize)
    }

    fn add(&mut self, line: Line) {
        if let Some(place) = self.place(line.key) {
            self.lines[place].shares += line.shares;
            return;
        }
        if self.places.len() <= line.key {
            self.places.resize(line.key + 1, None);
        }
        self.places[line.key] = Some(self.lines.len() as u32);
        self.lines.push(line);
    }
}

impl Basket {
    pub fn lines(&self) -> &[Line] {
        &self.0.lines
    }

    pub fn get(&self, key: Key) -> Option<&Line> {
        self.0.place(key).map(|place| &self.0.lines[place])
    }

    pub fn holds(&self, key: Key) -> bool {
        self.0.place(key).is_some()
    }

    /// In US dollars.
    pub fn value(&self, tape: &Tape) -> f64 {
        self.lines().iter().fold(0.0, |sum, line| sum + line.value(tape))
    }

    /// Adds a member, or its shares to those already held.
    pub fn add(&mut self, line: Line) {
        Arc::make_mut(&mut self.0).add(line);
    }

    pub fn remove(&mut self, key: Key) {
        if let Some(place) = self.0.place(key) {
            let all = Arc::make_mut(&mut self.0);
            all.lines.swap_remove(place);
            all.places[key] = None;
            if let Some(moved) = all.lines.get(place) {
                all.places[moved.key] = Some(place as u32);
            }
        }
    }

    /// A member goes on under another key, with `ratio` shares for each.
    pub fn rename(&mut self, old: Key, new: Key, ratio: f64) {
        if let Some(&line) = self.get(old) {
            self.remove(old);
            self.add(Line { key: new, shares: line.shares * ratio, ..line });
        }
    }

    fn set_shares(&mut self, key: Key, shares: f64) {
        if let Some(place) = self.0.place(key) {
            Arc::make_mut(&mut self.0).lines[place].shares = shares;
        }
    }

    /// Follows an action as the first index of a family, and returns it as the others, which hold a part of
    /// this one's shares of each member, are to follow it.
    pub fn lead(&mut self, adjustment: Adjustment, rules: &LevelRules, feed: &Feed) -> Adjustment {
        let (due, own) = (adjustment.due, Adjustment { other_growth: None, ..adjustment });
        let pays = matches!(feed.kind(due), ActionKind::Acquisition { .. } | ActionKind::SpinOff { .. });
        let held = |basket: &Self| Some(basket.get(due.other.filter(|_| pays)?)?.shares).filter(|shares| *shares > 0.0);
        let was = held(self).filter(|_| self.holds(due.key));
        self.apply(own, rules, feed);
        Adjustment { other_growth: was.zip(held(self)).map(|(was, is)| is / was), ..own }
    }

    /// Follows an action under an index's rules.
    pub fn apply(&mut self, adjustment: Adjustment, rules: &LevelRules, feed: &Feed) {
        let Adjustment { due, before, after, other_growth } = adjustment;
        let grown = other_growth.zip(due.other.and_then(|key| self.get(key)).copied());
        if let Some((growth, other)) = grown {
            self.set_shares(other.key, other.shares * growth);
        }
        let Some(&line) = self.get(due.key) else { return };
        // A pending member may have had no price yet, and then there is no value to keep.
        let same_value = if after > 0.0 { line.shares * before / after } else { line.shares };
        let action = feed.kind(due);
        match (action, due.other) {
            (ActionKind::Rights { ratio, price }, _) if *price < before => match rules.treatment {
                Treatment::MarketCap => self.set_shares(due.key, line.shares * (1.0 + ratio)),
                Treatment::NonMarketCap => self.set_shares(due.key, same_value),
            },
            (ActionKind::SpinOff { ratio, .. }, Some(child)) => match rules.spin_offs {
                SpinOffs::Added if grown.is_some() => {}
                SpinOffs::Added => {
                    let profile = feed.children.get(&child).copied().flatten().unwrap_or(line.profile);
                    self.add(Line { key: child, shares: line.shares * ratio, profile, ..line });
                }
                SpinOffs::Reinvested => self.set_shares(due.key, same_value),
            },
            (ActionKind::Acquisition { ratio, .. }, acquirer) => {
                self.remove(due.key);
                if let Some(&buyer) = acquirer.and_then(|key| self.get(key)).filter(|_| grown.is_none()) {
                    self.set_shares(buyer.key, buyer.shares + line.shares * ratio);
                }
            }
            (ActionKind::IdChange { ratio, .. }, Some(new)) => self.rename(due.key, new, *ratio),
            (ActionKind::Delisting { .. }, _) => self.remove(due.key),
            (ActionKind::ParentDeletion { parent }, _) => {
                if rules.follows.as_ref().is_some_and(|followed| followed.eq_ignore_ascii_case(parent)) {
                    self.remove(due.key);
                }
            }
            _ => {
                if let Some(factor) = action.split_factor() {
                    self.set_shares(due.key, line.shares * factor);
                }
            }
        }
    }
}
