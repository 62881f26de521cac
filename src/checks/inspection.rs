//! The findings on a finished history's data.

use std::collections::BTreeSet;

use super::series::PriceSeries;
use super::{CheckedMarket, Finding, IMMATERIAL_BP, effect, rates, repeats};
use crate::history::{History, HistoryError};
use crate::market::notice::{HistoryReason, Listed, Notice};
use crate::market::{Action, ActionKind, ActionSource, Currency, SecurityId, words};

/// What looks wrong in the data of one history, and what the user has decided about that data.
#[derive(Clone, Debug, Default)]
pub struct HistoryChecks {
    /// The open findings, the largest effect first.
    pub findings: Vec<Finding>,
    /// The findings whose proposals the history was calculated with.
    pub accepted: Vec<Finding>,
    /// A warning where the dividends make the price, total or net return something else than its name says.
    pub dividends: Option<Notice>,
    /// The user's decisions on the data, in sentences that every export carries.
    pub decisions: Vec<String>,
}

impl HistoryChecks {
    /// Inspects `history`, which must have been calculated on `market`.
    pub fn of(history: &History, market: &CheckedMarket) -> Result<Self, HistoryError> {
        Self::with_series(history, market, &PriceSeries::new(&market.data, &market.reconciled.records))
    }

    /// Calculates a history and inspects it. A calculation has one thread, so the prices are scanned meanwhile.
    pub fn alongside(
        market: &CheckedMarket,
        calculate: impl FnOnce() -> Result<History, HistoryError>,
    ) -> Result<(History, Self), HistoryError> {
        let mut series = None;
        let history = rayon::in_place_scope(|scope| {
            scope.spawn(|_| series = Some(PriceSeries::new(&market.data, &market.reconciled.records)));
            calculate()
        })?;
        let inspection =
            series.map_or_else(|| Self::of(&history, market), |series| Self::with_series(&history, market, &series))?;
        Ok((history, inspection))
    }

    fn with_series(history: &History, market: &CheckedMarket, series: &PriceSeries<'_>) -> Result<Self, HistoryError> {
        let held = history.ever_held();
        let is_held = |id: &SecurityId| held.contains_key(id);
        let currencies: BTreeSet<_> = held
            .values()
            .map(|currency| currency.major())
            .filter(|currency| *currency != Currency::USD)
            .collect();
        let mut detections = series.detect(history, is_held);
        detections.extend(rates::detect(history, &currencies));
        let doubled = market.reconciled.doubled_splits.iter();
        detections.extend(doubled.filter_map(|split| repeats::doubled_split(split, is_held(&split.id))));
        let mut findings = effect::measure(detections, history, &held)?;
        findings.retain(|finding| history.days.last().is_some_and(|last| finding.date <= last.date));
        findings.sort_by(|a, b| {
            b.effect_bp
                .total_cmp(&a.effect_bp)
                .then_with(|| (a.date, &a.id).cmp(&(b.date, &b.id)))
        });
        let dividends = dividends_warning(market, is_held).map(Notice::new);
        Ok(Self { findings, accepted: market.accepted.clone(), dividends, decisions: market.decisions() })
    }

    /// The open findings that propose corporate actions.
    pub fn with_proposals(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.proposes_actions())
    }

    /// A sentence on what the open findings may do to the level, if that is more than [`IMMATERIAL_BP`].
    pub fn caution(&self) -> Option<String> {
        let total = Finding::total_bp(&self.findings);
        let count = words::counted(self.findings.len(), "open finding", "open findings");
        (total > IMMATERIAL_BP).then(|| format!("{count} may move this history by up to {}.", Finding::bp_words(total)))
    }

    /// A summary for each check that has open findings.
    pub fn open_words(&self) -> Vec<String> {
        Finding::by_check(&self.findings).iter().map(|group| summary(group)).collect()
    }

    /// A summary for each check that has accepted findings.
    pub fn accepted_words(&self) -> Vec<String> {
        Finding::by_check(&self.accepted).iter().map(|group| summary(group)).collect()
    }
}

/// The findings of one check in a few sentences: the first in full, and the next few by id and day.
fn summary(group: &[&Finding]) -> String {
    let first = group[0];
    let rest = &group[1..];
    let named =
        |finding: &&Finding| format!("{} on {} ({})", finding.id, finding.date, Finding::bp_words(finding.effect_bp));
    let description = first.description();
    if rest.is_empty() {
        return format!("{}: {}. {description}", first.check.label(), named(&first));
    }
    format!(
        "{}, {} in all. {}: {description} Also {}.",
        first.check.counted(group.len()),
        Finding::bp_words(Finding::total_bp(group.iter().copied())),
        named(&first),
        words::first_few(rest.iter().map(named), rest.len())
    )
}

/// A warning if the price return holds dividends, or if the total return lacks those of some members.
fn dividends_warning(market: &CheckedMarket, is_held: impl Fn(&SecurityId) -> bool) -> Option<HistoryReason> {
    let prices = &market.data.prices;
    if market.reconciled.basis.keeps_dividends {
        return Some(HistoryReason::DividendsInCloses);
    }
    // Dividends from elsewhere than the price files are taken to cover every security.
    let is_listed_dividend = |action: &Action| {
        matches!(action.kind, ActionKind::Dividend { .. }) && action.source != ActionSource::PriceFile
    };
    if market.data.actions.iter().any(is_listed_dividend) {
        return None;
    }
    let held = prices.ids.iter().enumerate().filter(|(_, id)| is_held(id));
    let (shown, lacking): (Vec<_>, Vec<_>) =
        held.partition(|(security, _)| prices.listings.get(*security).is_some_and(|own| own.shows_dividends));
    if shown.is_empty() {
        return Some(HistoryReason::NoDividends);
    }
    Listed::any(lacking.iter().map(|(_, id)| id)).map(|ids| HistoryReason::MembersWithoutDividends { ids })
}
