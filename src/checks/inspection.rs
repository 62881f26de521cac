//! The findings on a finished history's data.

use std::collections::BTreeSet;

use super::effect::{self, Impact, Suspect};
use super::finding::Evidence;
use super::series::PriceSeries;
use super::{CheckedMarket, Finding, rates};
use crate::history::History;
use crate::market::{Action, ActionKind, ActionSource, Currency, SecurityId, words};

/// Open findings that total less than this are treated as immaterial.
pub const FEW_BP: f64 = 5.0;

#[derive(Clone, Debug, Default)]
pub struct Inspection {
    /// The largest effect first.
    pub findings: Vec<Finding>,
    /// Those whose proposals the history was calculated with.
    pub accepted: Vec<Finding>,
    /// Why total and net return are not what their names say, if they are not.
    pub dividends: Option<String>,
    /// The user's decisions on the data, for every export to carry.
    pub decisions: Vec<String>,
}

impl Inspection {
    /// `history` must have been calculated on `market`.
    pub fn of(history: &History, market: &CheckedMarket) -> Self {
        Self::with_series(history, market, &PriceSeries::new(&market.data, &market.agreed.records))
    }

    /// Calculates a history and inspects it. A calculation has one thread, so the prices are scanned meanwhile.
    pub fn alongside<E>(
        market: &CheckedMarket,
        calculate: impl FnOnce() -> Result<History, E>,
    ) -> Result<(History, Self), E> {
        let mut series = None;
        let history = rayon::in_place_scope(|scope| {
            scope.spawn(|_| series = Some(PriceSeries::new(&market.data, &market.agreed.records)));
            calculate()
        })?;
        let inspection =
            series.map_or_else(|| Self::of(&history, market), |series| Self::with_series(&history, market, &series));
        Ok((history, inspection))
    }

    fn with_series(history: &History, market: &CheckedMarket, series: &PriceSeries<'_>) -> Self {
        let held = history.ever_held();
        let mut suspects = series.suspects(history, |id| held.contains_key(id));
        let currencies: BTreeSet<_> = held
            .values()
            .map(|currency| currency.major())
            .filter(|own| *own != Currency::USD)
            .collect();
        suspects.extend(rates::suspects(history, &currencies));
        suspects.extend(market.agreed.doubled.iter().filter_map(|action| {
            let finding =
                Finding::new(&action.id, action.date, Evidence::DoubledSplit { ratio: action.kind.split_factor()? });
            Some(Suspect {
                matters_unheld: held.contains_key(&action.id),
                ..Suspect::new(finding, Impact::Return(0.0))
            })
        }));
        let mut findings = effect::weigh(suspects, history, &held);
        findings.retain(|finding| history.days.last().is_some_and(|last| finding.date <= last.date));
        findings.sort_by(|a, b| {
            b.effect_bp
                .total_cmp(&a.effect_bp)
                .then_with(|| (a.date, &a.id).cmp(&(b.date, &b.id)))
        });
        let dividends = dividends(market, |id| held.contains_key(id));
        Self { findings, accepted: market.accepted.clone(), dividends, decisions: market.decisions() }
    }

    pub fn with_proposals(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.proposes_actions())
    }

    /// What the open findings may do to the level, if that is more than a few basis points.
    pub fn caution(&self) -> Option<String> {
        let total = Finding::total_bp(&self.findings);
        let count = words::counted(self.findings.len(), "open finding", "open findings");
        (total > FEW_BP).then(|| format!("{count} may move this history by up to {}.", Finding::bp_words(total)))
    }

    /// A warning for each kind of open finding, and one of the dividends.
    pub fn warnings(&self) -> Vec<String> {
        Finding::by_check(&self.findings)
            .iter()
            .map(|kind| told_once(kind))
            .chain(self.dividends.clone())
            .collect()
    }

    /// A sentence for each kind of accepted finding.
    pub fn accepted_words(&self) -> Vec<String> {
        Finding::by_check(&self.accepted).iter().map(|kind| told_once(kind)).collect()
    }
}

/// The largest of a kind in full, and the next few by name.
fn told_once(kind: &[&Finding]) -> String {
    let first = kind[0];
    let rest = &kind[1..];
    let total = Finding::bp_words(Finding::total_bp(kind.iter().copied()));
    let named =
        |finding: &&Finding| format!("{} on {} ({})", finding.id, finding.date, Finding::bp_words(finding.effect_bp));
    let counted = first.check.counted(kind.len());
    let description = first.description();
    if rest.is_empty() {
        return format!("{}: {}. {description}", first.check.label(), named(&first));
    }
    format!(
        "{counted}, {total} in all. {}: {description} Also {}.",
        named(&first),
        words::some_of(rest.iter().map(named), rest.len())
    )
}

fn dividends(market: &CheckedMarket, is_held: impl Fn(&SecurityId) -> bool) -> Option<String> {
    let data = &market.data;
    let prices = &market.data.prices;
    if market.agreed.basis.keeps_dividends {
        return Some(
            "The closes hold dividends that the data does not list, so all three series are total return.".into(),
        );
    }
    let is_dividend = |action: &&Action| matches!(action.kind, ActionKind::Dividend { .. });
    if data
        .actions
        .iter()
        .filter(is_dividend)
        .any(|action| action.source != ActionSource::PriceFile)
    {
        return None;
    }
    let held = prices.ids.iter().enumerate().filter(|(_, id)| is_held(id));
    let (shown, lacking): (Vec<_>, Vec<_>) =
        held.partition(|(column, _)| prices.listings.get(*column).is_some_and(|own| own.shows_dividends));
    match (shown.len(), lacking.len()) {
        (0, _) => Some("The data has no dividends, so total and net return hold none.".into()),
        (_, 0) => None,
        (_, count) => {
            let ids = words::some_of(lacking.iter().map(|(_, id)| id), count);
            Some(format!("Total and net return hold no dividends of members whose files have none: {ids}."))
        }
    }
}
