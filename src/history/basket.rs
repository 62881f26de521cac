//! A basket: each member's index shares.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::feed::{QuoteTerms, SecurityKey};
use super::last_prices::LastPrices;

/// One member of a basket.
#[derive(Clone, Copy, Debug)]
pub struct BasketLine {
    pub key: SecurityKey,
    /// Index shares.
    pub shares: f64,
    pub quote_terms: QuoteTerms,
    /// A position among the history's groups.
    pub group: Option<u32>,
    /// The ratio of index shares to float shares, where a share update must keep that ratio.
    pub tilt: Option<Decimal>,
}

impl BasketLine {
    /// The value of its index shares, in US dollars.
    pub fn value(&self, last_prices: &LastPrices) -> f64 {
        self.shares * last_prices.price(self.key) * last_prices.rate(&self.quote_terms)
    }
}

/// An index's members. A clone is cheap: it shares the lines until one of the copies changes.
#[derive(Clone, Default)]
pub struct Basket(Arc<Lines>);

#[derive(Clone, Default)]
struct Lines {
    lines: Vec<BasketLine>,
    /// Each key's position in `lines`.
    positions: Vec<Option<u32>>,
}

impl FromIterator<BasketLine> for Basket {
    fn from_iter<I: IntoIterator<Item = BasketLine>>(lines: I) -> Self {
        let mut all = Lines::default();
        lines.into_iter().for_each(|line| all.add(line));
        Self(Arc::new(all))
    }
}

impl Lines {
    fn position(&self, key: SecurityKey) -> Option<usize> {
        self.positions
            .get(key.index())
            .copied()
            .flatten()
            .map(|position| position as usize)
    }

    fn add(&mut self, line: BasketLine) {
        if let Some(position) = self.position(line.key) {
            self.lines[position].shares += line.shares;
            return;
        }
        if self.positions.len() <= line.key.index() {
            self.positions.resize(line.key.index() + 1, None);
        }
        self.positions[line.key.index()] = Some(self.lines.len() as u32);
        self.lines.push(line);
    }
}

impl Basket {
    pub fn lines(&self) -> &[BasketLine] {
        &self.0.lines
    }

    pub fn get(&self, key: SecurityKey) -> Option<&BasketLine> {
        self.0.position(key).map(|position| &self.0.lines[position])
    }

    pub fn holds(&self, key: SecurityKey) -> bool {
        self.0.position(key).is_some()
    }

    /// The value of all its lines, in US dollars.
    pub fn value(&self, last_prices: &LastPrices) -> f64 {
        self.lines().iter().fold(0.0, |sum, line| sum + line.value(last_prices))
    }

    /// Adds a member. If the basket holds it already, the line's shares are added to those held.
    pub fn add(&mut self, line: BasketLine) {
        Arc::make_mut(&mut self.0).add(line);
    }

    pub fn remove(&mut self, key: SecurityKey) {
        if let Some(position) = self.0.position(key) {
            let all = Arc::make_mut(&mut self.0);
            all.lines.swap_remove(position);
            all.positions[key.index()] = None;
            if let Some(moved) = all.lines.get(position) {
                all.positions[moved.key.index()] = Some(position as u32);
            }
        }
    }

    /// Moves a member to another key, with `ratio` new shares for each old one.
    pub fn rename(&mut self, old: SecurityKey, new: SecurityKey, ratio: f64) {
        if let Some(&line) = self.get(old) {
            self.remove(old);
            self.add(BasketLine { key: new, shares: line.shares * ratio, ..line });
        }
    }

    pub fn set_shares(&mut self, key: SecurityKey, shares: f64) {
        if let Some(position) = self.0.position(key) {
            Arc::make_mut(&mut self.0).lines[position].shares = shares;
        }
    }
}
