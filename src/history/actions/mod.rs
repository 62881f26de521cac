//! What corporate actions do to a basket. Each kind has a file here with its effect and its words.

mod acquisition;
mod delisting;
mod id_change;
mod parent_deletion;
mod rights;
mod special_dividend;
mod spin_off;
mod split;
mod stock_dividend;

use super::basket::{Basket, BasketLine};
use super::event::shares_words;
use super::feed::{Feed, ScheduledAction, SecurityKey};
use crate::market::{ActionKind, Unit, to_decimal, words};
use crate::methodology::LevelRules;

/// What a history needs of a kind of action. It is called only for a basket that holds the security.
trait Effect {
    fn apply(&self, basket: &mut Basket, cx: &Context<'_>);
    /// What the action did, in a sentence, given the basket afterwards; none where it did nothing.
    fn describe(&self, basket: &Basket, cx: &Context<'_>) -> Option<String>;
}

/// The effect of a kind of action; none for the kinds that leave a live basket alone.
fn effect(kind: &ActionKind) -> Option<Box<dyn Effect + '_>> {
    Some(match *kind {
        ActionKind::Split { ratio } => Box::new(split::Split { ratio }),
        ActionKind::StockDividend { ratio } => Box::new(stock_dividend::StockDividend { ratio }),
        ActionKind::SpecialDividend { amount } => Box::new(special_dividend::SpecialDividend { amount }),
        ActionKind::Rights { ratio, price } => Box::new(rights::Rights { ratio, price }),
        ActionKind::SpinOff { ratio, price, .. } => Box::new(spin_off::SpinOff { ratio, price }),
        ActionKind::Acquisition { ratio, cash, .. } => Box::new(acquisition::Acquisition { ratio, cash }),
        ActionKind::Delisting { .. } => Box::new(delisting::Delisting),
        ActionKind::IdChange { ratio, .. } => Box::new(id_change::IdChange { ratio }),
        ActionKind::ParentDeletion { ref parent } => Box::new(parent_deletion::ParentDeletion { parent }),
        ActionKind::Dividend { .. } | ActionKind::Suspension => return None,
    })
}

/// An action with the prices on either side of it, which is all that any basket needs to follow it.
#[derive(Clone, Copy, Debug)]
pub struct Adjustment {
    pub scheduled: ScheduledAction,
    /// The security's price just before the action, in its own currency.
    pub before: f64,
    /// The last close, adjusted for the action.
    pub after: f64,
    /// For an index that follows the root: the factor by which the root's shares of the acquirer, or of the
    /// spun-off company, grew.
    pub other_growth: Option<f64>,
}

/// What an [`Effect`] may read.
struct Context<'a> {
    /// The member as it was before the action.
    line: BasketLine,
    adjustment: Adjustment,
    rules: &'a LevelRules,
    feed: &'a Feed,
}

impl Context<'_> {
    /// The index shares that are worth as much after the action as the member's were before it.
    fn shares_of_the_same_value(&self) -> f64 {
        let Adjustment { before, after, .. } = self.adjustment;
        // A pending member may have had no price yet, and then there is no value to keep.
        if after > 0.0 { self.line.shares * before / after } else { self.line.shares }
    }

    /// The line of the other company that the action names, if `basket` holds it.
    fn other_in(&self, basket: &Basket) -> Option<BasketLine> {
        basket.get(self.adjustment.scheduled.other?).copied()
    }

    /// Whether the other company's shares have already grown with the root's.
    fn other_follows_root(&self, basket: &Basket) -> bool {
        self.adjustment.other_growth.is_some() && self.other_in(basket).is_some()
    }

    fn other_id(&self) -> &str {
        self.adjustment.scheduled.other.map_or("", |key| self.feed.id(key))
    }

    fn money(&self, amount: f64) -> String {
        words::price(to_decimal(amount).round_dp(4), self.line.quote_terms.currency)
    }

    /// The action's `terms`, followed by what became of the member's price and index shares.
    fn with_outcome(&self, terms: &str, basket: &Basket) -> String {
        let [before, after] = [self.adjustment.before, self.adjustment.after].map(|price| self.money(price));
        let Some(new) = basket.get(self.line.key) else { return format!("{terms}. Leaves at {before}.") };
        let was = shares_words(self.line.shares);
        let is = shares_words(new.shares);
        let shares = if was == is { String::new() } else { format!(", index shares {was} to {is}") };
        format!("{terms}. Price {before} to {after}{shares}.")
    }
}

/// A ratio for a sentence, such as "0.5".
fn plain(ratio: f64) -> String {
    words::number(to_decimal(ratio), Unit::Plain)
}

impl Basket {
    /// Applies an action to this basket, under an index's rules.
    pub fn apply(&mut self, adjustment: Adjustment, rules: &LevelRules, feed: &Feed) {
        let scheduled = adjustment.scheduled;
        if let Some((growth, other)) = adjustment
            .other_growth
            .zip(scheduled.other.and_then(|key| self.get(key)).copied())
        {
            self.set_shares(other.key, other.shares * growth);
        }
        if let Some(&line) = self.get(scheduled.key)
            && let Some(effect) = effect(feed.kind(scheduled))
        {
            effect.apply(self, &Context { line, adjustment, rules, feed });
        }
    }

    /// Applies an action to the root's basket. Returns the adjustment for the indices that follow the root.
    pub fn apply_as_root(&mut self, adjustment: Adjustment, rules: &LevelRules, feed: &Feed) -> Adjustment {
        let scheduled = adjustment.scheduled;
        let own = Adjustment { other_growth: None, ..adjustment };
        let pays = feed.kind(scheduled).pays_in_other_shares();
        let held =
            |basket: &Self| Some(basket.get(scheduled.other.filter(|_| pays)?)?.shares).filter(|shares| *shares > 0.0);
        let was = held(self).filter(|_| self.holds(scheduled.key));
        self.apply(own, rules, feed);
        Adjustment { other_growth: was.zip(held(self)).map(|(was, is)| is / was), ..own }
    }
}

/// The index shares that the other company gained by following the root.
fn gained_from_root(adjustment: Adjustment, basket: &Basket) -> Option<f64> {
    Some(basket.get(adjustment.scheduled.other?)?.shares * (1.0 - adjustment.other_growth?.recip()))
}

/// The member that an action changed, with a sentence on how; none where it changed nothing.
/// `old` is the security's own line before it, if it was a member, and `basket` the basket after.
pub fn describe(
    feed: &Feed,
    adjustment: Adjustment,
    old: Option<BasketLine>,
    basket: &Basket,
) -> Option<(SecurityKey, String)> {
    let scheduled = adjustment.scheduled;
    let Some(line) = old else {
        let shares = shares_words(gained_from_root(adjustment, basket).filter(|shares| *shares > 0.0)?);
        return Some((
            scheduled.other?,
            format!("Gains {shares} index shares from {}, as in the base index.", feed.id(scheduled.key)),
        ));
    };
    Some((
        scheduled.key,
        effect(feed.kind(scheduled))?.describe(basket, &Context { line, adjustment, rules: &feed.rules, feed })?,
    ))
}
