//! The one type of finding, for a history's prices and a review's snapshot alike.

mod evidence;
mod kind;

use std::collections::BTreeSet;

use chrono::NaiveDate;

pub use evidence::{CellChange, CloseMove, Evidence, IdMatch};
pub use kind::FindingKind;

use crate::market::{Action, ActionKind, CellEdit, Currency, MarketData, SecurityId, split, to_decimal, to_f64, words};

/// A finding's chart shows this many trading days on either side of its day.
const CHART_DAYS: usize = 30;

/// The marks of "checked" that the user has made, as a saved review stores them: a security's id, and the cell that
/// was looked into, such as `shares=10000`. A mark lapses when its cell changes.
pub type CheckedMarks = BTreeSet<(SecurityId, String)>;

/// Something in the data that looks wrong, what it does to the index, and what has been decided about it.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    /// The check that gave the first piece of evidence.
    pub check: FindingKind,
    /// The security's id. A finding on an exchange rate has the currency's code here.
    pub id: SecurityId,
    /// The security's name, or its id where the data has no name.
    pub name: String,
    /// The day on which the fault shows in the prices, or the day of the review.
    pub date: NaiveDate,
    /// What was seen; never empty. A review gathers all that looks wrong with one security in one finding.
    pub evidence: Vec<Evidence>,
    /// The size of the effect in basis points: of the level in a history, and of weight in a review.
    pub effect_bp: f64,
    pub membership: MembershipEffect,
    pub status: FindingStatus,
    pub proposal: Proposal,
    /// The cells that [`CheckedMarks`] must hold for the finding to count as checked. Empty if it cannot be marked.
    pub(super) marked_cells: Vec<String>,
}

/// What has been decided about a finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FindingStatus {
    /// Nothing has been decided, and the data is used as it is.
    Open,
    /// The user looked into it, and the data is right.
    Checked,
    /// The user accepted the proposal, and the result is calculated with it.
    Accepted,
}

impl FindingStatus {
    /// The word in the `status` column of `findings.csv`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Checked => "checked",
            Self::Accepted => "accepted",
        }
    }
}

/// Whether the security's place in the index depends on the data in doubt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MembershipEffect {
    /// The selection was not run again to find out, as it is not for a history.
    NotTested,
    Unchanged,
    /// The security is out of the index, and would be in it but for this finding.
    WouldBeIn,
    /// The security is in the index, and would be out of it but for this finding.
    WouldBeOut,
}

/// The change that would put a finding right. It is empty where the data supports none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Proposal {
    /// Corporate actions to add to those that are listed.
    pub actions: Vec<Action>,
    /// Cells of the review's snapshot, each with the value that would explain the evidence away.
    pub corrections: Vec<CellEdit>,
}

impl Finding {
    /// An open finding with no proposal, whose effect is still to be measured.
    pub(super) fn new(id: impl Into<SecurityId>, date: NaiveDate, evidence: Evidence) -> Self {
        let id = id.into();
        Self {
            check: evidence.check(),
            name: id.to_string(),
            id,
            date,
            evidence: vec![evidence],
            effect_bp: 0.0,
            membership: MembershipEffect::NotTested,
            status: FindingStatus::Open,
            proposal: Proposal::default(),
            marked_cells: Vec::new(),
        }
    }

    /// The finding with these actions added to its proposal.
    pub(super) fn proposing(mut self, actions: impl IntoIterator<Item = Action>) -> Self {
        self.proposal.actions.extend(actions);
        self
    }

    pub fn is_open(&self) -> bool {
        self.status == FindingStatus::Open
    }

    pub fn proposes_actions(&self) -> bool {
        !self.proposal.actions.is_empty()
    }

    /// Whether the security is known to be in or out of the index because of this finding.
    pub fn decides_membership(&self) -> bool {
        matches!(self.membership, MembershipEffect::WouldBeIn | MembershipEffect::WouldBeOut)
    }

    /// The entries of [`CheckedMarks`] that mark this finding as checked.
    pub fn marks(&self) -> impl Iterator<Item = (SecurityId, String)> {
        self.marked_cells.iter().map(|cell| (self.id.clone(), cell.clone()))
    }

    /// Whether `checked` has a mark for every piece of the evidence.
    pub fn is_marked_in(&self, checked: &CheckedMarks) -> bool {
        !self.marked_cells.is_empty() && self.marks().all(|mark| checked.contains(&mark))
    }

    /// Groups findings by their check. The groups, and the findings in each, keep the order in which they came.
    pub fn by_check<'a>(findings: impl IntoIterator<Item = &'a Self>) -> Vec<Vec<&'a Self>> {
        let mut groups: Vec<Vec<&Self>> = Vec::new();
        for finding in findings {
            match groups.iter_mut().find(|group| group[0].check == finding.check) {
                Some(group) => group.push(finding),
                None => groups.push(vec![finding]),
            }
        }
        groups
    }

    /// The sum of the findings' effects, in basis points.
    pub fn total_bp<'a>(findings: impl IntoIterator<Item = &'a Self>) -> f64 {
        findings.into_iter().map(|finding| finding.effect_bp).sum()
    }

    /// An effect in words, with a decimal only below ten: "556 bp", "0.4 bp".
    pub fn bp_words(bp: f64) -> String {
        format!("{} bp", words::fixed(to_decimal(bp), u32::from(bp < 9.95)))
    }

    /// The evidence in sentences, and then any effect on the security's membership.
    pub fn description(&self) -> String {
        let membership = match self.membership {
            MembershipEffect::WouldBeIn => Some("But for that, it would be in the index."),
            MembershipEffect::WouldBeOut => Some("But for that, it would be out of the index."),
            MembershipEffect::NotTested | MembershipEffect::Unchanged => None,
        };
        let mut sentences: Vec<_> = self.evidence.iter().map(Evidence::description).collect();
        sentences.extend(membership.map(str::to_owned));
        sentences.join(" ")
    }

    /// The proposed actions in a sentence, if there are any: "Proposed: a 10-for-1 split on 10 Jun 2024."
    pub fn proposal_words(&self) -> Option<String> {
        if !self.proposes_actions() {
            return None;
        }
        let corrects_a_split =
            matches!(self.check, FindingKind::UpsideDownSplit | FindingKind::MisdatedSplit | FindingKind::UnseenSplit);
        let note = if corrects_a_split { ", on top of the listed split" } else { "" };
        Some(format!("Proposed: {}{note}.", words::list(self.proposal.actions.iter().map(action_words), "and")))
    }

    /// The series for a chart of the evidence, each with its name: the currency's rates around the finding's day, or
    /// the closes of each security that the evidence names.
    pub fn chart_series(&self, market: &MarketData) -> Vec<(String, Vec<(NaiveDate, f64)>)> {
        let prices = &market.prices;
        let line = prices.days_before(self.date);
        let lines = line.saturating_sub(CHART_DAYS)..(line + CHART_DAYS).min(prices.days.len());
        if let Some(currency) = Currency::parse(&self.id).filter(|_| self.check.is_of_a_currency()) {
            let rate = |day: &NaiveDate| Some((*day, to_f64(market.rates.on(currency, *day)?)));
            return vec![(currency.to_string(), prices.days[lines].iter().filter_map(rate).collect())];
        }
        let closes = |id: &SecurityId| {
            let security = prices.ids.iter().position(|known| known == id)?;
            let near = prices
                .closes(security)
                .into_iter()
                .filter(|(line, _)| lines.contains(line))
                .map(|(line, close)| (prices.days[line], close));
            Some((id.to_string(), near.collect()))
        };
        let others = self.evidence.iter().filter_map(Evidence::other_security);
        std::iter::once(&self.id).chain(others).filter_map(closes).collect()
    }
}

/// A proposed action for the middle of a sentence: "a 10-for-1 split on 10 Jun 2024".
fn action_words(action: &Action) -> String {
    let what = match &action.kind {
        ActionKind::Split { ratio } => format!("a {} split", split::terms(*ratio)),
        ActionKind::IdChange { new_id, .. } => format!("a change of id to {new_id}"),
        ActionKind::Delisting { .. } => "a delisting at its last price".to_owned(),
        ActionKind::StockDividend { .. }
        | ActionKind::Dividend { .. }
        | ActionKind::SpecialDividend { .. }
        | ActionKind::Rights { .. }
        | ActionKind::SpinOff { .. }
        | ActionKind::Acquisition { .. }
        | ActionKind::Suspension
        | ActionKind::ParentDeletion { .. } => action.kind.name().to_owned(),
    };
    format!("{what} on {}", words::date(action.date))
}
