//! Running the review in hand: its request, its trail, its checks and its report.

use std::sync::Arc;

use super::{Workspace, alternatives, rule_changes};
use crate::checks::{Finding, PreviousSnapshot, SnapshotAnomalies, SnapshotChecks};
use crate::history;
use crate::market::notice::{Notice, ReviewReason};
use crate::methodology::Methodology;
use crate::review::{self, Note, Override, Report, Request, Trail};

/// The review in hand of a workspace, once it has been run.
#[derive(Clone)]
pub struct Reviewed {
    /// The workspace as it was run.
    pub workspace: Workspace,
    pub report: Report,
    pub checks: Arc<SnapshotChecks>,
    /// The same review without edits and overrides, where there are any.
    pub by_rulebook: Option<Arc<Trail>>,
    /// Where the data cannot serve this index even with waivers, some indices that it can serve.
    pub alternatives: Vec<Methodology>,
}

impl Reviewed {
    /// The findings that are not marked as checked.
    pub fn open_findings(&self) -> impl Iterator<Item = &Finding> {
        self.checks.open()
    }

    /// Whether the open findings could move the pro-forma by more than a few basis points.
    pub fn calls_for_checks(&self) -> bool {
        let dataset = self.workspace.dataset();
        let is_demo = dataset.market().is_some() && dataset.folder.is_none();
        // The demo opens on its showpiece.
        let is_showcase = is_demo && self.workspace.stage().request.date == crate::demo::SHOWCASE;
        !is_showcase && Finding::total_bp(self.open_findings()) > crate::checks::IMMATERIAL_BP
    }

    pub(super) fn findings(&self) -> (&Report, &[Finding]) {
        (&self.report, &self.checks.findings)
    }
}

impl Workspace {
    /// The request of the review in hand, with every edit and override.
    pub fn request(&self) -> Request {
        self.request_under(self.methodology(), &self.decisions().overrides)
    }

    /// Builds a request on the stage, the waivers and the corrections of the review in hand. Every review that a
    /// workspace runs, under whatever rules, is built here.
    pub(super) fn request_under(&self, methodology: &Methodology, overrides: &[Override]) -> Request {
        let mut request = self
            .staged_request_for(methodology)
            .with_corrections(&self.decisions().corrections);
        request.methodology = methodology.clone();
        request.overrides = overrides.to_vec();
        request.waivers = self.inputs.all_waivers();
        // Rules that an edit gave another id still start from the members of their rulebook.
        if methodology.id() == self.methodology().id()
            && let Some(members) = request.members.by_index.get(self.rulebook().id()).cloned()
        {
            request.members.by_index.entry(methodology.id().clone()).or_insert(members);
        }
        request
    }

    /// The stage's request, with the statistics of daily closes that `methodology` reads.
    pub(super) fn staged_request_for(&self, methodology: &Methodology) -> Request {
        let mut request = self.stage().request.clone();
        if let Some(market) = self.dataset().market_data() {
            history::add_price_statistics(&mut request, methodology, market);
        }
        request
    }

    /// Runs the review in hand. What `last` worked out is used again where it still holds.
    pub fn run(&self, last: Option<&Reviewed>) -> Reviewed {
        let on_same_data = last.filter(|last| {
            Arc::ptr_eq(last.workspace.stage(), self.stage())
                && last.workspace.waivers() == self.waivers()
                && last.workspace.decisions().corrections == self.decisions().corrections
        });
        let under_same_rules = on_same_data.filter(|last| last.workspace.methodology() == self.methodology());
        let unchanged =
            under_same_rules.filter(|last| last.workspace.decisions().overrides == self.decisions().overrides);
        let known_checks = under_same_rules
            .filter(|last| last.workspace.review().previous == self.review().previous)
            .map(|last| &last.checks);

        let request = unchanged.map_or_else(|| self.request(), |last| last.report.trail.request.clone());
        let review = || {
            let trail = match unchanged {
                Some(last) => last.report.trail.clone(),
                None => Arc::new(review::run(request.clone())),
            };
            let by_rulebook = self.by_rulebook(on_same_data);
            if let Some(plain) = by_rulebook.as_ref().filter(|_| !self.is_edited()) {
                trail.note_plain(plain);
            }
            // The effect of the overrides is worked out here, so that the window does not wait for it.
            trail.by_overrides();
            (trail, by_rulebook)
        };
        let check = || {
            let anomalies = match known_checks {
                Some(checks) => checks.anomalies.clone(),
                None => SnapshotAnomalies::of(&request, self.earlier_snapshot()).into(),
            };
            (anomalies.corrected_review(&request.overrides), anomalies)
        };
        let (checks, (trail, by_rulebook)) = if let Some(checks) = known_checks.filter(|_| unchanged.is_some()) {
            (checks.clone(), review())
        } else {
            let (reviewed, (corrected, anomalies)) = rayon::join(review, check);
            (SnapshotChecks::of(&reviewed.0, anomalies, corrected.as_ref()).into(), reviewed)
        };
        let checks = Arc::new(checks.with_marks(&self.decisions().checked));
        let open_findings = checks.open_words();
        Reviewed {
            workspace: self.clone(),
            alternatives: alternatives::of(&trail),
            checks,
            report: Report { open_findings, ..self.report(trail) },
            by_rulebook,
        }
    }

    /// The review without edits and overrides, where there are any. `last` must be on the same data.
    fn by_rulebook(&self, last: Option<&Reviewed>) -> Option<Arc<Trail>> {
        if !self.is_edited() && self.decisions().overrides.is_empty() {
            return None;
        }
        Some(match last {
            Some(last) => last.by_rulebook.clone().unwrap_or_else(|| last.report.trail.clone()),
            None => Arc::new(review::run(self.request_under(self.rulebook(), &[]))),
        })
    }

    /// The snapshot that the review in hand is checked against.
    pub(super) fn earlier_snapshot(&self) -> Option<Arc<PreviousSnapshot>> {
        self.review().earlier_snapshot(self.dataset())
    }

    fn report(&self, trail: Arc<Trail>) -> Report {
        let dataset = self.dataset();
        let stage = self.stage();
        let decisions = self.decisions();
        let members_inputs = stage.members_files.iter().map(|(_, input)| input);
        let notes = decisions.notes.iter();
        let mut data_warnings = [dataset.all_warnings(), stage.warnings.clone()].concat();
        if self.has_members_of_other_edits() {
            data_warnings.push(Notice::new(ReviewReason::MembersOfEditedRules));
        }
        Report {
            dates: stage.dates.clone(),
            source: dataset.name.clone(),
            inputs: dataset.inputs.iter().chain(members_inputs).cloned().collect(),
            data_waivers: dataset.waivers.clone(),
            data_decisions: dataset.decisions(),
            data_warnings,
            edits: rule_changes::describe(self.rulebook(), self.methodology()),
            notes: notes
                .map(|(subject, text)| Note { subject: subject.clone(), text: text.clone() })
                .collect(),
            reviewed: decisions.reviewed.clone(),
            fund_size: decisions.fund_size,
            ..Report::new(trail)
        }
    }

    /// Whether the members come from a back-test of edited rules, other than a methodology file that is in force.
    fn has_members_of_other_edits(&self) -> bool {
        let rules = self.rules();
        self.stage().backtested_rules.as_ref().is_some_and(|backtested| {
            let is_the_file_in_force = *backtested == rules.as_opened && *backtested == rules.in_force;
            *backtested != rules.rulebook && !is_the_file_in_force
        })
    }
}
