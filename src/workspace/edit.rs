//! The changes that a user can make to a workspace, as named values.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::{MembersFile, Review, ReviewChoice, Rules, RulesFile, SharedInputs, Workspace, WorkspaceError};
use crate::checks::{CheckedMarks, Finding};
use crate::history::ReviewRecord;
use crate::market::{CloseAdjustment, IndexId, SecurityId, StepId, words};
use crate::methodology::{Methodology, Setting};
use crate::review::{Correction, Override, Subject, Waivers};

/// One change, which undo takes back as a whole. It is made to the review in hand unless it says otherwise.
#[derive(Clone)]
pub enum Edit {
    SetOverride(Override),
    WithdrawOverride(Override),
    /// Corrects cells, in place of any earlier corrections of the same cells.
    Correct(Vec<Correction>),
    WithdrawCorrection(Correction),
    /// An empty text removes the note.
    SetNote {
        subject: Subject,
        text: String,
    },
    MarkReviewed {
        step: StepId,
        is_reviewed: bool,
    },
    /// Marks one finding as checked, or takes the mark away.
    MarkChecked {
        security: SecurityId,
        marks: CheckedMarks,
        is_checked: bool,
    },
    /// Sets the size, in US dollars, of the fund whose trades are shown.
    SetFundSize(Option<Decimal>),

    /// Changes one parameter of the step at `position` in `index`, which is the index in hand or one under it.
    SetParameter {
        index: IndexId,
        step: StepId,
        position: usize,
        key: String,
        setting: Setting,
    },
    /// Puts rules in force in which `index` was changed: in one `step`, or else anywhere.
    SetRules {
        index: IndexId,
        step: Option<StepId>,
        rules: Methodology,
    },
    /// Turns caps that follow one another into one `limits` step.
    HoldCapsTogether,
    ResetRules,
    /// Takes the rules of a methodology file that was just saved or has changed on disk.
    UseRulesFile(RulesFile),
    /// Runs a saved review with the corrections to the engine that it was opened without.
    ApplyEngineCorrections,

    SetWaivers(Waivers),
    /// Takes back the waiver of `column`, and keeps those of the other columns in `waived`.
    WithdrawWaiver {
        column: String,
        waived: Vec<String>,
    },
    RemoveMembersFile(MembersFile),
    /// Accepts the proposals of these findings, in the market whose history is on show.
    AcceptProposals(Vec<Finding>),
    TakeBackProposals(Vec<Finding>),
    /// States what that market's closes are. None leaves it to the data.
    StateCloses(Option<CloseAdjustment>),

    OpenIndex(Rules),
    /// Goes to another index of the family, as it was left.
    OpenRelative(IndexId),
    OpenReview(ReviewChoice),
    /// Opens a review of a finished back-test of the rules in force, without running that again.
    OpenPastReview(Box<ReviewRecord>),
    AddToFamily(Rules),
    RemoveFromFamily(IndexId),
    /// Closes the basket or the file of levels that the History tab shows.
    ClosePlot,
}

impl Edit {
    /// What undo and redo call the edit, as in "Undo: override for Alder Systems".
    pub fn name(&self, workspace: &Workspace) -> String {
        let universe = &workspace.stage().request.universe;
        let security = |id: &SecurityId| universe.find(id).map_or(id.as_str(), |row| universe.name(row)).to_owned();
        let index = |id: &IndexId| {
            let review = workspace.review_of_index(id);
            review.map_or_else(|| id.to_string(), |(_, review)| review.rules.in_force.name().to_owned())
        };
        match self {
            Self::SetOverride(decision) => format!("override for {}", security(&decision.id)),
            Self::WithdrawOverride(decision) => format!("withdrawal of the override for {}", security(&decision.id)),
            Self::Correct(corrections) => match &corrections[..] {
                [only] => format!("correction of {}", security(&only.id)),
                all => words::counted(all.len(), "correction", "corrections"),
            },
            Self::WithdrawCorrection(correction) => {
                format!("withdrawal of the correction of {}", security(&correction.id))
            }
            Self::SetNote { subject: Subject::Security(id), .. } => format!("note on {}", security(id)),
            Self::SetNote { subject: Subject::Step(step), .. } => format!("note on {}", step_words(step)),
            Self::MarkReviewed { step, .. } => format!("reviewed mark on {}", step_words(step)),
            Self::MarkChecked { security: id, .. } => format!("mark on {}", security(id)),
            Self::SetFundSize(_) => "fund size".into(),
            Self::SetParameter { step, .. } | Self::SetRules { step: Some(step), .. } => {
                format!("change to {}", step_words(step))
            }
            Self::SetRules { step: None, .. } => "change to the rules".into(),
            Self::HoldCapsTogether => "holding the caps together".into(),
            Self::ResetRules => "resetting to the rulebook".into(),
            Self::UseRulesFile(file) => format!("taking the rules of {}", file.name()),
            Self::ApplyEngineCorrections => "applying the corrections".into(),
            Self::SetWaivers(_) => "waiving columns".into(),
            Self::WithdrawWaiver { .. } => "withdrawing a waiver".into(),
            Self::RemoveMembersFile(file) => format!("removing {}", file.part.source.name),
            Self::AcceptProposals(findings) => format!("accepting {}", proposals(findings)),
            Self::TakeBackProposals(findings) => format!("taking back {}", proposals(findings)),
            Self::StateCloses(_) => "stating what the closes are".into(),
            Self::OpenIndex(rules) => format!("opening {}", rules.in_force.name()),
            Self::OpenRelative(id) => format!("opening {}", index(id)),
            Self::OpenReview(choice) => format!("opening {}", choice.label()),
            Self::OpenPastReview(review) => format!("opening {}", review.dates.label()),
            Self::AddToFamily(rules) => format!("adding {}", rules.in_force.name()),
            Self::RemoveFromFamily(id) => format!("removal of {}", index(id)),
            Self::ClosePlot => format!("closing {}", workspace.plotted.as_ref().map_or("the plot", |plot| plot.name())),
        }
    }

    /// Whether the edit leaves the same review in hand and takes no time. Any other edit may read files or run a
    /// back-test, and so belongs off the window's thread.
    pub fn is_instant(&self, workspace: &Workspace) -> bool {
        match self {
            Self::SetOverride(_)
            | Self::WithdrawOverride(_)
            | Self::Correct(_)
            | Self::WithdrawCorrection(_)
            | Self::SetNote { .. }
            | Self::MarkReviewed { .. }
            | Self::MarkChecked { .. }
            | Self::SetFundSize(_)
            | Self::SetParameter { .. }
            | Self::SetRules { .. }
            | Self::HoldCapsTogether
            | Self::ApplyEngineCorrections
            | Self::RemoveFromFamily(_) => true,
            Self::ResetRules => !workspace.has_members_of_edited_rules(),
            Self::UseRulesFile(_)
            | Self::SetWaivers(_)
            | Self::WithdrawWaiver { .. }
            | Self::RemoveMembersFile(_)
            | Self::AcceptProposals(_)
            | Self::TakeBackProposals(_)
            | Self::StateCloses(_)
            | Self::OpenIndex(_)
            | Self::OpenRelative(_)
            | Self::OpenReview(_)
            | Self::OpenPastReview(_)
            | Self::AddToFamily(_)
            | Self::ClosePlot => false,
        }
    }
}

fn proposals(findings: &[Finding]) -> String {
    match findings {
        [only] => format!("the proposal for {}", only.id),
        _ => "the proposals".into(),
    }
}

fn step_words(step: &StepId) -> String {
    step.replace('-', " ")
}

impl Workspace {
    /// The workspace after an edit. An edit that would make the rules invalid is refused with its reason.
    pub fn apply(&self, edit: Edit) -> Result<Self, WorkspaceError> {
        let methodology = self.methodology();
        let index = self.rulebook().id();
        Ok(match edit {
            Edit::SetOverride(decision) => self.deciding(|decisions| decisions.set_override(decision, index)),
            Edit::WithdrawOverride(withdrawn) => {
                self.deciding(|decisions| decisions.withdraw_override(&withdrawn, index))
            }
            Edit::Correct(corrections) => self.deciding(|decisions| decisions.set_corrections(&corrections)),
            Edit::WithdrawCorrection(withdrawn) => {
                self.deciding(|decisions| decisions.corrections.retain(|other| *other != withdrawn))
            }
            Edit::SetNote { subject, text } => self.deciding(|decisions| decisions.set_note(subject, &text)),
            Edit::MarkReviewed { step, is_reviewed } => self.deciding(|decisions| {
                decisions.reviewed.remove(&step);
                decisions.reviewed.extend(is_reviewed.then_some(step));
            }),
            Edit::MarkChecked { marks, is_checked, .. } => self.deciding(|decisions| {
                decisions.checked.retain(|mark| !marks.contains(mark));
                decisions.checked.extend(marks.into_iter().filter(|_| is_checked));
            }),
            Edit::SetFundSize(size) => self.deciding(|decisions| decisions.fund_size = size),

            Edit::SetParameter { index, position, key, setting, .. } => {
                self.with_rules_in_force(&methodology.with_setting(&index, position, &key, setting)?)?
            }
            Edit::SetRules { index, rules, .. } => {
                self.with_rules_in_force(&rules.reworded(&index, self.rulebook())?)?
            }
            Edit::HoldCapsTogether => {
                self.with_rules_in_force(&methodology.edited(methodology.id(), |own| _ = own.hold_caps_together())?)?
            }
            Edit::ResetRules => self.with_rules_reset()?,
            Edit::UseRulesFile(file) => self.with_rules_file(file)?,
            Edit::ApplyEngineCorrections => self.with_engine_corrections(),

            Edit::SetWaivers(waivers) => self.with_waivers(waivers)?,
            Edit::WithdrawWaiver { column, waived } => self.without_waiver(&column, waived)?,
            Edit::RemoveMembersFile(removed) => {
                let mut inputs = self.inputs.clone();
                inputs.members_files.retain(|file| *file != removed);
                self.with_inputs(inputs)?
            }
            Edit::AcceptProposals(findings) => self.with_plotted_market(|market| market.accepting(&findings))?,
            Edit::TakeBackProposals(findings) => self.with_plotted_market(|market| {
                let kept = market.accepted.iter().filter(|accepted| !findings.contains(accepted));
                market.with_accepted(kept.cloned().collect())
            })?,
            Edit::StateCloses(closes) => self.with_plotted_market(|market| market.with_closes(closes))?,

            Edit::OpenIndex(rules) => self.with_index(rules)?,
            Edit::OpenRelative(index) => match self.review_of_index(&index) {
                Some((_, review)) => self.showing((**review).clone()),
                None => return Err(WorkspaceError::UnknownIndex(index.to_string())),
            },
            Edit::OpenReview(choice) => self.with_review(&choice)?,
            Edit::OpenPastReview(review) => self.with_past_review(&review)?,
            Edit::AddToFamily(rules) => self.with_relative(rules)?,
            Edit::RemoveFromFamily(index) => self.without_relative(&index),
            Edit::ClosePlot => self.with_plotted(None),
        })
    }

    /// With the decisions of the review in hand changed.
    fn deciding(&self, change: impl FnOnce(&mut super::Decisions)) -> Self {
        let mut next = self.clone();
        next.decide(&self.current, change);
        next
    }

    /// Puts edited rules in force. Each index of the family that is built on the index in hand follows them.
    pub(super) fn with_rules_in_force(&self, edited: &Methodology) -> Result<Self, WorkspaceError> {
        let old = self.methodology();
        let changed: Vec<_> = edited
            .built_on()
            .chain([edited])
            .filter(|index| old.index(index.id()).is_some_and(|was| was.definition() != index.definition()))
            .collect();
        let mut next = self.clone();
        for (key, review) in &self.reviews {
            let mut rules = review.rules.in_force.clone();
            if *key == self.current {
                rules = edited.clone();
            } else if rules.index(old.id()).is_some() {
                for index in &changed {
                    rules = rules.edited(index.id(), |definition| definition.clone_from(index.definition()))?;
                }
            }
            if rules != review.rules.in_force {
                next.put_rules_in_force(review, rules);
            }
        }
        Ok(next)
    }

    /// A step that was reviewed under other rules has not been reviewed, so a changed step loses its mark.
    fn put_rules_in_force(&mut self, review: &Review, rules: Methodology) {
        let mut changed_steps = Vec::new();
        for index in rules.built_on().chain([&rules]) {
            if let Some(before) = review.rules.in_force.index(index.id()) {
                let steps = index.definition().steps.iter();
                let changed = steps.filter(|step| !before.definition().steps.contains(step));
                changed_steps.extend(changed.map(|step| step.id.clone()));
            }
        }
        let mut review = review.clone();
        review.rules.in_force = rules;
        let key = self.put(review);
        self.decide(&key, |decisions| decisions.reviewed.retain(|step| !changed_steps.contains(step)));
    }

    fn has_members_of_edited_rules(&self) -> bool {
        let rules = self.rules();
        let backtested = self.stage().backtested_rules.as_ref();
        rules.as_opened != rules.rulebook || backtested.is_some_and(|backtested| *backtested != rules.rulebook)
    }

    /// Under the rulebook again, and with the members that the rulebook's own back-test gives.
    fn with_rules_reset(&self) -> Result<Self, WorkspaceError> {
        let mut next = self.with_rules_in_force(self.rulebook())?;
        if self.has_members_of_edited_rules() {
            let rules = Rules { as_opened: self.rulebook().clone(), ..next.rules().clone() };
            next.put(next.new_review(&self.stage().choice, rules)?);
        }
        Ok(next)
    }

    /// With every later correction to the engine, which a saved review may have been opened without.
    pub(super) fn with_engine_corrections(&self) -> Self {
        let mut next = self.clone();
        next.update_reviews(|review| Arc::make_mut(&mut review.stage).request.uncorrected.clear());
        next
    }

    /// In a market, waivers also let the earlier reviews run, and so change the members.
    fn with_waivers(&self, waivers: Waivers) -> Result<Self, WorkspaceError> {
        let inputs = SharedInputs { waivers, ..self.inputs.clone() };
        if self.dataset().market().is_some() { self.with_inputs(inputs) } else { Ok(Self { inputs, ..self.clone() }) }
    }

    /// The waiver may be the user's, a mapping's, or part of a waiver of everything.
    fn without_waiver(&self, column: &str, waived: Vec<String>) -> Result<Self, WorkspaceError> {
        let all = self.inputs.all_waivers().columns.into_iter().chain(waived);
        let next = self.with_waivers(Waivers { all: false, columns: all.filter(|other| other != column).collect() })?;
        if !next.dataset().waived_columns.iter().any(|waived| waived == column) {
            return Ok(next);
        }
        // The mappings' other waivers have just become the user's own.
        let mut files = next.dataset().files.clone();
        files.parts.iter_mut().for_each(|part| part.mapping.waive.clear());
        next.with_files(files)
    }
}
