//! From a review's trail to the baskets that wait for its effective close: the index's own, and one
//! for each index that it is built on, whose members the next review will ask for.

use std::sync::Arc;

use super::inputs::ReviewInputs;
use super::lines::LineMaker;
use crate::history::HistoryError;
use crate::history::basket::{Basket, BasketLine};
use crate::history::run::HistoryRun;
use crate::market::notice::Notice;
use crate::market::{Row, to_f64};
use crate::methodology::{IndexShares, LevelRules, Methodology, ReviewDates, ReviewKind, SharesSetOn, Step, Weight};
use crate::review::{self, Failure, Proforma, Request, Trail};

/// An index that the back-tested one is built on. Its members are tracked, but its level is not calculated.
pub struct Underlying {
    pub index: Methodology,
    pub rules: LevelRules,
    /// Whether it holds a part of the root's shares of each member.
    pub follows_root: bool,
    /// The basket that is in force.
    pub live: Basket,
}

/// A review between its selection and its effective close.
pub struct Pending {
    pub dates: ReviewDates,
    pub trail: Arc<Trail>,
    pub warnings: Vec<Notice>,
    pub basket: Basket,
    /// The coming basket of each underlying index, in their order.
    pub underlying: Vec<Basket>,
    /// The target weights, in each line's `shares`, where they become index shares only at the effective close.
    pub targets: Option<Basket>,
}

pub fn weight_step(index: &Methodology, kind: ReviewKind) -> Option<(&Step, &Weight)> {
    index
        .weighting(kind)
        .into_iter()
        .find_map(|(_, step)| Some((step, step.rule.weight()?)))
}

/// Whether a rebalance keeps each member's ratio of index shares to float shares.
pub fn keeps_tilts(index: &Methodology) -> bool {
    weight_step(index, ReviewKind::Rebalance).is_some_and(|(_, weight)| weight.tilted)
}

/// Whether this kind of review gives each member its float shares as its index shares.
pub fn is_in_float_shares(index: &Methodology, kind: ReviewKind) -> bool {
    weight_step(index, kind).is_some_and(|(_, weight)| weight.index_shares == IndexShares::Float)
}

/// Whether `index` is built on `root`, and both are in float shares, so that they must add up.
pub fn follows(index: &Methodology, root: &Methodology) -> bool {
    let is_built_on_it = index.chain().skip(1).any(|base| base.id() == root.id());
    is_built_on_it
        && [index, root]
            .iter()
            .all(|index| is_in_float_shares(index, ReviewKind::Reconstitution))
}

/// The review's pro-forma; none where nothing qualifies, as may happen to a narrow sector for a while.
fn proforma<'a>(trail: &'a Trail, dates: &ReviewDates) -> Result<Option<&'a Proforma>, HistoryError> {
    match &trail.result {
        Ok(proforma) => Ok(Some(proforma)),
        Err(Failure::NothingToWeigh { .. } | Failure::NoMembers { .. }) => Ok(None),
        Err(failure) => Err(HistoryError::Review { effective: dates.effective.day, cause: failure.clone() }),
    }
}

impl Pending {
    /// Runs the review, at the close of its selection day.
    pub fn new(
        run: &mut HistoryRun,
        request: Request,
        inputs: &ReviewInputs,
        underlying: &[Underlying],
    ) -> Result<Self, HistoryError> {
        let dates = inputs.dates.clone();
        let trail = Arc::new(review::run(request));
        let at_effective =
            run.feed().rules.shares_set_on == SharesSetOn::Effective && dates.kind == ReviewKind::Reconstitution;
        let mut basket = Basket::default();
        let mut targets = None;
        if let Some(proforma) = proforma(&trail, &dates)? {
            let line_maker = LineMaker::new(&inputs.universe);
            let lines = lines(run, &trail, proforma, inputs).into_iter();
            let introduce =
                |(row, line)| (row, line_maker.admit(run, dates.selection.day, row, line, proforma.group(row)));
            let lines: Vec<_> = lines.map(introduce).collect();
            let target = |&(row, line): &(Row, BasketLine)| {
                Some(BasketLine { shares: to_f64(proforma.line(row)?.exact_pct), ..line })
            };
            targets = at_effective.then(|| lines.iter().filter_map(target).collect());
            basket = lines.into_iter().map(|(_, line)| line).collect();
        }
        let underlying = underlying
            .iter()
            .map(|other| other.next_basket(run, &trail, inputs))
            .collect::<Result<_, _>>()?;
        Ok(Self { dates, trail, warnings: inputs.warnings.clone(), basket, underlying, targets })
    }

    /// The basket that takes effect. Call it at the effective close, whose prices turn any target weights into shares.
    pub fn final_basket(&self, run: &mut HistoryRun) -> Result<Basket, HistoryError> {
        let Some(targets) = &self.targets else { return Ok(self.basket.clone()) };
        let staying = targets.lines().iter().copied().filter(|line| self.basket.holds(line.key));
        run.at_weights(crate::market::previous_weekday(self.dates.effective.day), &staying.collect())
    }
}

impl Underlying {
    /// This index's basket after the review. Its own review is run only where `trail` does not hold its selection.
    fn next_basket(&self, run: &mut HistoryRun, trail: &Trail, inputs: &ReviewInputs) -> Result<Basket, HistoryError> {
        if let Some(selection) = trail.selections.get(self.index.id()).filter(|_| !keeps_tilts(&self.index)) {
            let line_maker = LineMaker::new(&inputs.universe);
            let struck = inputs.at_share_setting();
            let floats = selection.screens.first().map(|screen| screen.frame.cells("free_float_pct"));
            let line = |row| {
                let float_shares = to_f64(struck.quote(row)?.shares) * to_f64(floats.as_ref()?.number(row)?) / 100.0;
                Some(line_maker.line(run, row, float_shares, None))
            };
            return Ok(inputs
                .universe
                .rows()
                .filter(|row| selection.has(*row))
                .filter_map(line)
                .collect());
        }
        if !self.index.has(inputs.dates.kind) {
            return Ok(self.live.clone());
        }
        let own = review::run(Request { methodology: self.index.clone(), ..trail.request.clone() });
        let lines = proforma(&own, &inputs.dates)?.map(|proforma| lines(run, &own, proforma, inputs));
        Ok(lines.into_iter().flatten().map(|(_, line)| line).collect())
    }
}

/// The pro-forma's index shares, at the prices of the day that they are set on.
fn lines(run: &mut HistoryRun, trail: &Trail, proforma: &Proforma, inputs: &ReviewInputs) -> Vec<(Row, BasketLine)> {
    let published = proforma.universe();
    let struck = inputs.at_share_setting();
    let line_maker = LineMaker::new(trail.universe());
    let line = |line: &review::ProformaLine| {
        // The weight step may have read another day's prices. A security that has left since has no price.
        let drift = to_f64(published.usd_price(line.row)?.0) / to_f64(struck.usd_price(line.row)?.0);
        Some((line.row, line_maker.line(run, line.row, to_f64(line.index_shares) * drift, line.tilt)))
    };
    proforma.lines.iter().filter_map(line).collect()
}
