//! A review with everything that a document about it must say.

use std::collections::BTreeSet;
use std::sync::Arc;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use crate::market::notice::Notice;
use crate::market::{SecurityId, StepId, words};
use crate::methodology::ReviewDates;
use crate::review::failure::Failure;
use crate::review::missing::Missing;
use crate::review::proforma::Proforma;
use crate::review::shortfall::Shortfall;
use crate::review::trail::Trail;
use crate::review::trail::trades::Trade;

/// The stamp on every export of a review under edited rules.
pub const EDITED: &str = "Edited methodology";

/// A trail, with the files, waivers, edits and notes behind it.
#[derive(Clone, Debug)]
pub struct Report {
    pub trail: Arc<Trail>,
    /// The scheduled review that this is, where the index has a schedule.
    pub dates: Option<ReviewDates>,
    /// Where the data came from: a file's name, or that it is the fictional demo.
    pub source: String,
    pub inputs: Vec<InputFile>,
    /// What was waived in reading the files, such as unreadable cells taken as blank.
    pub data_waivers: Vec<Notice>,
    /// What the user decided about the data, such as proposed actions that were accepted.
    pub data_decisions: Vec<String>,
    pub data_warnings: Vec<Notice>,
    /// What still looks wrong in the data, a sentence for each kind.
    pub open_findings: Vec<String>,
    /// The size of the fund in US dollars, where trades are wanted.
    pub fund_size: Option<Decimal>,
    /// How the rules differ from those that were opened; empty if they do not.
    pub edits: Vec<String>,
    pub notes: Vec<Note>,
    /// The ids of the steps that the committee marked as reviewed.
    pub reviewed: BTreeSet<StepId>,
    /// The SHA-256 of the rules, the overrides and the saved review, for the sign-off.
    pub digests: Vec<InputFile>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputFile {
    pub name: String,
    pub sha256: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub subject: Subject,
    pub text: String,
}

/// What a note is about, by id.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Security(SecurityId),
    Step(StepId),
}

impl Report {
    /// A report with no files, notes or edits behind it.
    pub fn new(trail: Arc<Trail>) -> Self {
        Self {
            trail,
            dates: None,
            source: String::new(),
            inputs: Vec::new(),
            data_waivers: Vec::new(),
            data_decisions: Vec::new(),
            data_warnings: Vec::new(),
            open_findings: Vec::new(),
            fund_size: None,
            edits: Vec::new(),
            notes: Vec::new(),
            reviewed: BTreeSet::new(),
            digests: Vec::new(),
        }
    }

    /// Every waiver, in a sentence each.
    pub fn waivers(&self) -> Vec<String> {
        self.trail
            .waived
            .iter()
            .map(Missing::waiver)
            .chain(self.data_waivers.iter().map(ToString::to_string))
            .chain(self.data_decisions.iter().cloned())
            .collect()
    }

    pub fn warnings(&self) -> Vec<Notice> {
        let stand_ins = self.stand_ins().into_iter().map(|shortfall| Notice::from(&shortfall));
        self.data_warnings
            .iter()
            .cloned()
            .chain(stand_ins)
            .chain(self.trail.warnings.iter().cloned())
            .collect()
    }

    /// The days other than its own that the review reads, with their dates if it is a scheduled one.
    pub fn other_days(&self) -> Vec<(String, Option<NaiveDate>)> {
        let Some(dates) = self.dates.clone().or_else(|| self.trail.request.next_scheduled()) else { return Vec::new() };
        let dated = |name: String| {
            let day = dates.day(&name).filter(|day| *day != dates.selection.day)?;
            Some((name, self.dates.as_ref().and(Some(day))))
        };
        self.trail.request.data_days().into_iter().filter_map(dated).collect()
    }

    /// Returns a shortfall for each other day whose data was missing, so that the review's own snapshot stood in.
    pub fn stand_ins(&self) -> Vec<Shortfall> {
        let request = &self.trail.request;
        let lacking = self
            .other_days()
            .into_iter()
            .filter(|(name, _)| !request.dated.contains_key(name));
        let of_days = lacking.map(|(name, day)| {
            let own = words::date(request.date);
            let day = day.map_or_default(|day| format!(", {}", words::date(day)));
            let sentence = format!(
                "The snapshot of {own} stands in for the {name} day{day}, so the provider's result may differ. \
                 Give that day's file, or a data folder that reaches it."
            );
            Shortfall::new(format!("No data of the {name} day"), sentence)
        });
        let held = request.lacks_held_columns().then(|| {
            let columns = words::list(request.methodology.level_rules().held_columns, "and");
            let sentence = format!(
                "A rebalance should keep what {columns} gave at the last reconstitution, and this snapshot stands in \
                 for it. Give the last review's members.csv, or a data folder."
            );
            Shortfall::new("No data of the last reconstitution", sentence)
        });
        of_days.chain(held).collect()
    }

    pub fn effective(&self) -> Option<NaiveDate> {
        self.dates.as_ref().map(|dates| dates.effective.day)
    }

    /// The day of the prices that the index shares are struck at.
    pub fn price_date(&self) -> NaiveDate {
        let request = &self.trail.request;
        let weighting = self.trail.weighting.as_ref();
        let weighed = weighting.and_then(|weighting| weighting.steps.first()?.at.step.as_of.as_deref());
        let mut given = [Some(ReviewDates::SHARES), weighed]
            .into_iter()
            .flatten()
            .filter(|name| request.dated.contains_key(*name));
        given
            .next()
            .and_then(|name| self.dates.as_ref()?.day(name))
            .unwrap_or(request.date)
    }

    /// How the result departs from the rulebook, for every export to carry; empty if it does not.
    pub fn stamp(&self) -> String {
        let trail = &self.trail;
        let overrides = self.trail.request.overrides.len();
        let corrections = trail.request.corrections.iter().filter(|each| each.was.is_some()).count();
        let parts = [
            (!self.edits.is_empty()).then(|| EDITED.to_owned()),
            (!trail.waived.is_empty())
                .then(|| format!("Waived: {}", words::list(trail.waived.iter().map(Missing::noun), "and"))),
            (!self.data_waivers.is_empty()).then(|| "Unreadable cells waived".to_owned()),
            (corrections > 0).then(|| words::counted(corrections, "corrected cell", "corrected cells")),
            (overrides > 0).then(|| words::counted(overrides, "committee override", "committee overrides")),
        ];
        let decisions = self
            .data_decisions
            .iter()
            .map(|sentence| sentence.trim_end_matches('.').to_owned());
        let mut parts: Vec<_> = parts.into_iter().flatten().chain(decisions).collect();
        for Shortfall { stamp, .. } in self.stand_ins().into_iter().chain(trail.shortfalls.iter().cloned()) {
            if !parts.contains(&stamp) {
                parts.push(stamp);
            }
        }
        parts.join(". ")
    }

    /// Returns the fund's trades; none without a fund size, or where the fund's holdings are not known.
    pub fn trades(&self) -> Option<Vec<Trade>> {
        self.trail.trades(self.fund_size?)
    }

    pub fn proforma(&self) -> Result<&Proforma, Failure> {
        self.trail.result.as_ref().map_err(Failure::clone)
    }
}
