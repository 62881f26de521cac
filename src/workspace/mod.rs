//! What the user has open.
//!
//! A [`Workspace`] is a value, cheap to clone, so undo is a stack of them. The methods that read
//! files or run a back-test return a new one, and a failure leaves the old one untouched.

mod alternatives;
mod basket;
pub mod compare;
mod data;
mod days;
mod decisions;
mod edits;
mod error;
mod family;
mod members;
mod moves;
mod next;
mod open;
mod plotted;
mod rules;
mod saved;
mod stage;
mod undo;

use std::path::PathBuf;
use std::sync::Arc;

use chrono::NaiveDate;

pub use basket::PricedHoldings;
pub use data::Data;
pub use decisions::{Decisions, ReviewKey};
pub use edits::describe as describe_edits;
pub use error::WorkspaceError;
pub use family::{Family, FamilyMove, Overview, Relative, SegmentCheck, share_overrides};
pub use members::MembersFile;
pub use moves::SizeMove;
pub use open::{FileKind, SnapshotFiles};
pub use plotted::{LevelFile, Plotted};
pub use rules::{RulesFile, find_index, read_rules, rulebook_of};
pub use saved::EXTENSION;
pub use stage::{ReviewChoice, Stage};
pub use undo::Undo;

use crate::checks::{Finding, Previous, SnapshotAnomalies, SnapshotChecks};
use crate::export::Files;
use crate::import::Mapping;
use crate::market::words;
use crate::methodology::Methodology;
use crate::review::{self, InputFile, Note, Report, Request, Trail, Waivers};

#[derive(Clone)]
pub struct Workspace {
    pub data: Arc<Data>,
    /// Members that take the place of any that the data supplies.
    pub members_files: Vec<MembersFile>,
    /// The files were mapped or joined here, which opening them again would not bring back.
    pub is_mapped_by_hand: bool,
    /// The review in hand, under the rulebook.
    pub stage: Arc<Stage>,
    /// The rules with the user's edits.
    pub methodology: Methodology,
    /// The file that the rules came from or were saved to.
    pub rules_file: Option<RulesFile>,
    /// The text that a new index was copied from, for its comments.
    pub copied_text: Option<String>,
    pub waivers: Waivers,
    pub decisions: Decisions,
    /// Those of the other reviews that have been open.
    put_aside: Vec<(ReviewKey, Decisions)>,
    /// An earlier snapshot to check against, where the data has none or another is wanted.
    pub previous: Option<Arc<Previous>>,
    /// The indices that are reviewed together, the open one among them; or none.
    pub family: Vec<Relative>,
    /// What the History tab shows, where that is not the index.
    pub plotted: Option<Plotted>,
    /// The day that the user last chose. Another index opens on its review nearest to this.
    anchor: NaiveDate,
}

/// A workspace's review, run.
#[derive(Clone)]
pub struct Reviewed {
    /// The workspace as it was run.
    pub workspace: Workspace,
    pub report: Report,
    pub checks: Arc<SnapshotChecks>,
    /// The same review without edits and overrides, where there are any.
    pub by_rulebook: Option<Arc<Trail>>,
    /// Where the data cannot serve this index even with waivers, some that it can.
    pub alternatives: Vec<Methodology>,
}

impl Reviewed {
    /// Those that are not marked as checked.
    pub fn open_findings(&self) -> impl Iterator<Item = &Finding> {
        self.checks.open()
    }

    /// Whether the open findings could move the pro-forma by more than a few basis points.
    pub fn calls_for_checks(&self) -> bool {
        let Workspace { data, stage, .. } = &self.workspace;
        // The demo opens on its showpiece.
        let is_showcase = data.market.is_some() && data.folder.is_none() && stage.request.date == crate::demo::SHOWCASE;
        !is_showcase && self.open_findings().map(|finding| finding.effect_bp).sum::<f64>() > crate::checks::FEW_BP
    }

    fn findings(&self) -> (&Report, &[Finding]) {
        (&self.report, &self.checks.findings)
    }
}

impl Workspace {
    /// The rules as they were opened.
    pub fn rulebook(&self) -> &Methodology {
        &self.stage.request.methodology
    }

    pub fn is_edited(&self) -> bool {
        self.methodology != *self.rulebook()
    }

    /// Whether the rules have edits that no file holds.
    pub fn has_unsaved_rules(&self) -> bool {
        self.is_edited() && self.rules_file.as_ref().is_none_or(|file| file.holds != self.methodology)
    }

    /// Whether there is anything here that opening the same files again would not bring back.
    pub fn has_work(&self) -> bool {
        self.is_mapped_by_hand || self.has_unsaved_rules() || self.has_decisions() || self.family.len() > 1
    }

    /// Whether saving this and saving `other` would record the same.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let own = &self.stage.request;
        let theirs = &other.stage.request;
        let has_same_inputs = || {
            (self.key(), &self.data.inputs, self.data.decisions())
                == (other.key(), &other.data.inputs, other.data.decisions())
                && (&own.methodology, &own.uncorrected) == (&theirs.methodology, &theirs.uncorrected)
                && self.sources().eq(other.sources())
                && own.members == theirs.members
        };
        (Arc::ptr_eq(&self.stage, &other.stage) || has_same_inputs())
            && (&self.methodology, &self.waivers, &self.decisions)
                == (&other.methodology, &other.waivers, &other.decisions)
            && self.family_ids().eq(other.family_ids())
            && self.previous == other.previous
            && self.same_family_decisions(other)
    }

    /// Keeps `files` from replacing anything that this was opened from.
    pub fn guard_inputs(&self, files: &mut Files) {
        let (members, others): (Vec<_>, Vec<_>) = self.sources().partition(|(role, _)| role.is_members());
        let paths = |sources: Vec<(_, &crate::import::Part)>| -> Vec<PathBuf> {
            sources.into_iter().filter_map(|(_, part)| part.source.path.clone()).collect()
        };
        let members = paths(members);
        let others = paths(others);
        files.spare(members.iter().chain(&others).map(|path| Mapping::path_beside(path)));
        files.spare(others.into_iter().chain(self.rules_file.iter().map(|file| file.path.clone())));
        files.keep_copies_of(members);
        if let Some(folder) = &self.data.folder {
            let tables = self.data.inputs.iter().filter(|input| !Files::is_result(&input.name));
            files.spare(tables.map(|input| folder.join(&input.name)));
        }
    }

    /// A step that was reviewed under other rules has not been reviewed.
    pub fn untick_steps_changed_from(&mut self, old: &Methodology) {
        for index in self.methodology.built_on().chain([&self.methodology]) {
            let Some(before) = old.index(index.id()).map(|before| &before.definition().steps) else { continue };
            for step in index.definition().steps.iter().filter(|step| !before.contains(step)) {
                self.decisions.reviewed.remove(&step.id);
            }
        }
    }

    /// The review with every edit and override.
    pub fn request(&self) -> Request {
        let mut request = Request {
            methodology: self.methodology.clone(),
            overrides: self.decisions.overrides.clone(),
            ..self.plain_request()
        };
        // Rules that were given another id still start from the members of the index they were copied from.
        if let Some(members) = request.members.by_index.get(self.rulebook().id()).cloned() {
            request
                .members
                .by_index
                .entry(self.methodology.id().to_owned())
                .or_insert(members);
        }
        request
    }

    fn plain_request(&self) -> Request {
        Request { waivers: self.all_waivers(), ..self.staged_request() }.with_corrections(&self.decisions.corrections)
    }

    /// The stage's, with whatever the edited rules read from daily closes.
    fn staged_request(&self) -> Request {
        let mut request = self.stage.request.clone();
        if let Some(market) = self.data.market_data() {
            crate::history::add_price_statistics(&mut request, &self.methodology, market);
        }
        request
    }

    /// The user's waivers, and those in the files' mappings.
    pub fn all_waivers(&self) -> Waivers {
        let columns = self.waivers.columns.iter().chain(&self.data.waived_columns).cloned().collect();
        Waivers { all: self.waivers.all, columns }
    }

    /// Runs the review. What `last` worked out is used again where it still holds.
    pub fn run(&self, last: Option<&Reviewed>) -> Reviewed {
        let last = last.filter(|last| {
            Arc::ptr_eq(&last.workspace.stage, &self.stage)
                && last.workspace.waivers == self.waivers
                && last.workspace.decisions.corrections == self.decisions.corrections
        });
        let under_these_rules = last.filter(|last| last.workspace.methodology == self.methodology);
        let unchanged = under_these_rules.filter(|last| last.workspace.decisions.overrides == self.decisions.overrides);
        let request = unchanged.map_or_else(|| self.request(), |last| last.report.trail.request.clone());
        let review = || {
            let trail =
                unchanged.map_or_else(|| Arc::new(review::run(request.clone())), |last| last.report.trail.clone());
            let by_rulebook = (self.is_edited() || !self.decisions.overrides.is_empty()).then(|| match last {
                Some(last) => last.by_rulebook.clone().unwrap_or_else(|| last.report.trail.clone()),
                None => Arc::new(review::run(self.plain_request())),
            });
            by_rulebook
                .iter()
                .filter(|_| !self.is_edited())
                .for_each(|plain| trail.note_plain(plain));
            // Worked out here, so that the window does not wait for it.
            trail.by_overrides();
            (trail, by_rulebook)
        };
        let known_checks = under_these_rules
            .filter(|last| last.workspace.previous == self.previous)
            .map(|last| &last.checks);
        let doubt = || {
            let anomalies = known_checks.map_or_else(
                || SnapshotAnomalies::of(&request, self.earlier_snapshot()).into(),
                |checks| checks.anomalies.clone(),
            );
            (anomalies.corrected_review(&request.overrides), anomalies)
        };
        let (checks, (trail, by_rulebook)) = if let Some(checks) = known_checks.filter(|_| unchanged.is_some()) {
            (checks.clone(), review())
        } else {
            let (reviewed, (otherwise, anomalies)) = rayon::join(review, doubt);
            (SnapshotChecks::of(&reviewed.0, anomalies, otherwise.as_ref()).into(), reviewed)
        };
        let checks = Arc::new(checks.with_marks(&self.decisions.checked));
        let open_findings = checks.warnings();
        Reviewed {
            workspace: self.clone(),
            alternatives: alternatives::of(&trail),
            checks,
            report: Report { open_findings, ..self.report(trail) },
            by_rulebook,
        }
    }

    /// The one that was given, or else the data folder's last before this review's.
    pub(super) fn earlier_snapshot(&self) -> Option<Arc<Previous>> {
        self.previous.clone().or_else(|| {
            let snapshots = &self.data.market_data()?.snapshots;
            let day = snapshots.latest_day(snapshots.latest_day(self.stage.request.date)?.pred_opt()?)?;
            let name = format!("the snapshot of {}", words::date(day));
            Some(Previous { name, universe: snapshots.get(day)?.ok()?, is_whole: true }.into())
        })
    }

    fn report(&self, trail: Arc<Trail>) -> Report {
        let notes = self
            .decisions
            .notes
            .iter()
            .map(|(subject, text)| Note { subject: subject.clone(), text: text.clone() });
        Report {
            dates: self.stage.dates.clone(),
            source: self.data.name.clone(),
            inputs: self
                .data
                .inputs
                .iter()
                .cloned()
                .chain(self.stage.members_files.iter().map(|(_, input)| input.clone()))
                .collect::<Vec<InputFile>>(),
            data_waivers: self.data.waivers.clone(),
            data_decisions: self.data.decisions(),
            data_warnings: [self.data.all_warnings(), self.stage.warnings.clone()].concat(),
            edits: edits::describe(self.rulebook(), &self.methodology),
            notes: notes.collect(),
            reviewed: self.decisions.reviewed.clone(),
            fund_size: self.decisions.fund_size,
            ..Report::new(trail)
        }
    }
}
