//! Several indices, reviewed together on one snapshot.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use rust_decimal::Decimal;

use super::{ReviewChoice, Reviewed, Workspace, WorkspaceError};
use crate::export::{Cell, Files, Format, ReportError, Sheet};
use crate::history;
use crate::import::SourceFile;
use crate::market::{IndexId, SecurityId, StepId, Value, words};
use crate::methodology::{BuiltInStep, Methodology, Step};
use crate::review::{ChangeKind, Override, OverrideAction, Request, Screen, Selection, Trail};

/// One index of a family.
#[derive(Clone)]
pub struct Relative {
    pub methodology: Methodology,
    /// Its review as it was saved, which serves until the data or the members change.
    pub(super) saved: Option<Arc<Workspace>>,
}

impl From<Methodology> for Relative {
    fn from(methodology: Methodology) -> Self {
        Self { methodology, saved: None }
    }
}

impl Workspace {
    pub fn family_ids(&self) -> impl Iterator<Item = &IndexId> {
        self.family.iter().map(|relative| relative.methodology.id())
    }

    pub fn is_in_family(&self, index: &IndexId) -> bool {
        self.family_ids().any(|id| id == index)
    }

    /// Adds an index to the family, which the open one starts.
    pub fn add_to_family(&mut self, index: Methodology) {
        for index in [self.methodology.clone(), index] {
            if !self.is_in_family(index.id()) {
                self.family.push(index.into());
            }
        }
    }

    /// The open index has its edits, and every index that is built on it has them too.
    pub(super) fn family_with_edits(&self) -> Vec<Relative> {
        let own = self.methodology.id();
        let edited = |relative: &Relative| {
            let follows = self.is_edited() && relative.methodology.index(own).is_some();
            let followed = follows.then(|| {
                relative
                    .methodology
                    .edited(own, |old| *old = self.methodology.definition().clone())
                    .ok()
            });
            let methodology =
                if relative.methodology.id() == own { Some(self.methodology.clone()) } else { followed.flatten() };
            Relative { methodology: methodology.unwrap_or_else(|| relative.methodology.clone()), ..relative.clone() }
        };
        self.family.iter().map(edited).collect()
    }

    pub(super) fn as_saved(&self, index: &IndexId) -> Option<&Workspace> {
        let saved = self
            .family
            .iter()
            .find(|relative| relative.methodology.id() == index)?
            .saved
            .as_deref()?;
        let is_current = self.data.market.is_none()
            && saved.data.files == self.data.files
            && saved.members_files == self.members_files;
        is_current.then_some(saved)
    }

    /// For an index of the family: its own review of the same quarter, where the open one is that of the calendar.
    pub(super) fn choice_for_relative(&self, index: &Methodology) -> Option<ReviewChoice> {
        let effective = self
            .stage
            .dates
            .as_ref()
            .filter(|_| self.is_in_family(index.id()))?
            .effective
            .day;
        let request = &self.stage.request;
        let Some(market) = self.data.market_data() else {
            let kind = kind_by_calendar(&Request { methodology: index.clone(), ..request.clone() });
            return (kind_by_calendar(request) == request.kind)
                .then_some(ReviewChoice::AsOf { kind, date: request.date });
        };
        let reviews = history::scheduled_reviews(index, market).into_iter();
        reviews
            .min_by_key(|review| (review.effective.day - effective).abs())
            .map(|review| ReviewChoice::Scheduled(review.into()))
    }

    /// Every review of the family, or else the open one alone.
    pub fn run_family(&self, open: Option<&Reviewed>) -> Result<Family, WorkspaceError> {
        let mut indices: Vec<_> = self
            .family_with_edits()
            .into_iter()
            .map(|relative| relative.methodology)
            .collect();
        if !self.is_in_family(self.methodology.id()) {
            indices = vec![self.methodology.clone()];
        }
        let run = |index: Methodology| {
            Ok(if index.id() == self.methodology.id() { self.run(open) } else { self.with_index(index)?.run(None) })
        };
        Ok(Family { reviews: indices.into_par_iter().map(run).collect::<Result<_, WorkspaceError>>()? })
    }
}

/// The kind of the index's first review that takes effect on or after the request's date.
pub(super) fn kind_by_calendar(request: &Request) -> crate::methodology::ReviewKind {
    let year = chrono::Datelike::year(&request.date);
    let mut reviews = request.methodology.reviews(year..=year + 1, &request.calendar).into_iter();
    reviews
        .find(|review| review.effective.day >= request.date)
        .map(|review| review.kind)
        .unwrap_or_default()
}

pub struct Family {
    pub reviews: Vec<Reviewed>,
}

/// A security that leaves some of the family's indices and joins others.
pub struct FamilyMove {
    pub id: SecurityId,
    pub name: String,
    /// The indices' names.
    pub from: Vec<String>,
    pub to: Vec<String>,
}

/// Something that segments of one base must do, and the securities for which they do not.
pub struct SegmentCheck {
    pub claim: String,
    pub exceptions: Vec<SecurityId>,
}

impl std::fmt::Display for SegmentCheck {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.exceptions.len() {
            0 => write!(f, "{}.", self.claim),
            count => write!(f, "{}, but for {}.", self.claim, words::some_of(&self.exceptions, count)),
        }
    }
}

fn ids<'a>(trail: &'a Trail, selection: Option<&Arc<Selection>>) -> BTreeSet<&'a SecurityId> {
    let universe = trail.universe();
    universe
        .rows()
        .filter(|row| selection.is_some_and(|selection| selection.has(*row)))
        .map(|row| universe.id(row))
        .collect()
}

fn members(trail: &Trail) -> BTreeSet<&SecurityId> {
    ids(trail, trail.selections.get(trail.methodology().id()))
}

/// The one screen by which an index is a segment of its base, if it has no other.
fn only_screen(index: &Methodology) -> Option<&Step> {
    let mut screens = index
        .definition()
        .steps
        .iter()
        .filter(|step| !step.rule.is_weighting() && !step.off);
    screens.next().filter(|_| screens.next().is_none() && index.base().is_some())
}

/// The column by whose values an index is cut from its base.
fn dividing_column(index: &Methodology) -> Option<&str> {
    let checks = only_screen(index)?.rule.filter()?.test.checks();
    let [check] = checks[..] else { return None };
    (!matches!(check.compare, crate::methodology::Compare::Number { .. })).then_some(&check.field)
}

impl Family {
    fn trails(&self) -> impl Iterator<Item = &Trail> + Clone {
        self.reviews
            .iter()
            .map(|reviewed| &*reviewed.report.trail)
            .filter(|trail| trail.proforma().is_some())
    }

    pub fn moves(&self) -> Vec<FamilyMove> {
        let mut moves: BTreeMap<SecurityId, FamilyMove> = BTreeMap::new();
        for trail in self.trails().filter(|trail| trail.has_members()) {
            for change in trail.changes() {
                let new = || FamilyMove {
                    id: change.id.clone(),
                    name: change.name.clone(),
                    from: Vec::new(),
                    to: Vec::new(),
                };
                let moved = moves.entry(change.id.clone()).or_insert_with(new);
                let side = if change.kind == ChangeKind::Addition { &mut moved.to } else { &mut moved.from };
                side.push(trail.methodology().name().to_owned());
            }
        }
        let mut moves: Vec<_> = moves
            .into_values()
            .filter(|each| !each.from.is_empty() && !each.to.is_empty())
            .collect();
        moves.sort_by(|a, b| (&a.from, &a.to).cmp(&(&b.from, &b.to)));
        moves
    }

    /// Segments are an index and one that it is `less`, and indices that one column cuts from one base.
    pub fn segment_checks(&self) -> Vec<SegmentCheck> {
        let mut checks = Vec::new();
        let mut check = |claim, exceptions: Vec<&SecurityId>| {
            checks.push(SegmentCheck { claim, exceptions: exceptions.into_iter().cloned().collect() })
        };
        let of_base = |trail| {
            ids(
                trail,
                Trail::methodology(trail)
                    .base()
                    .and_then(|base| trail.selections.get(base.id())),
            )
        };
        let mut cut_by: BTreeMap<(&IndexId, &str), Vec<&Trail>> = BTreeMap::new();
        for trail in self.trails() {
            let index = trail.methodology();
            let own = members(trail);
            let subtracted = index
                .chain()
                .flat_map(|link| &link.definition().steps)
                .filter(|step| !step.off)
                .filter_map(|step| step.rule.subtracts());
            for other in subtracted.filter_map(|id| self.trails().find(|other| other.methodology().id() == id)) {
                let theirs = members(other);
                let names = format!("{} and {}", other.methodology().name(), index.name());
                check(format!("{names} share no member"), own.intersection(&theirs).copied().collect());
                // At a rebalance nothing is subtracted, so there is no whole to make up.
                let last = trail
                    .screens
                    .iter()
                    .rfind(|screen| !screen.at.step.rule.is_built_in(BuiltInStep::Committee));
                if last.is_some_and(|last| last.at.step.rule.subtracts() == Some(other.methodology().id())) {
                    let is_left_to_it = |screen: &Screen| {
                        screen.at.step.rule.subtracts().is_some()
                            || screen.at.step.rule.is_built_in(BuiltInStep::Committee)
                                && screen.at.index.id() == index.id()
                    };
                    let left = trail
                        .universe()
                        .rows()
                        .filter(|row| trail.excluded_at(*row).is_some_and(is_left_to_it));
                    let gaps = left.map(|row| trail.universe().id(row)).filter(|id| !theirs.contains(id));
                    check(format!("{names} leave no gap between them"), gaps.collect());
                }
            }
            if let Some((base, column)) = index.base().zip(dividing_column(index)) {
                cut_by.entry((base.id(), column)).or_default().push(trail);
            }
        }
        for ((_, column), segments) in cut_by.into_iter().filter(|(_, segments)| segments.len() > 1) {
            let first = segments[0];
            let lists: Vec<_> = segments.iter().map(|trail| members(trail)).collect();
            let value = |id: &SecurityId| {
                first
                    .universe()
                    .find(id)
                    .map_or(Value::Blank, |row| first.universe().value(column, row))
            };
            let covered: foldhash::HashSet<_> =
                lists.iter().flatten().map(|id| value(id)).chain([Value::Blank]).collect();
            let holders = |id: &&SecurityId| lists.iter().filter(|list| list.contains(id)).count();
            let base = of_base(first);
            let names = words::some_of(segments.iter().map(|trail| trail.methodology().name()), segments.len());
            check(format!("{names} share no member"), base.iter().copied().filter(|id| holders(id) > 1).collect());
            let gaps = base
                .iter()
                .copied()
                .filter(|id| holders(id) == 0 && covered.contains(&value(id)));
            let noun = first.methodology().noun(column);
            check(format!("They hold every member of their base that has their {noun}, or none"), gaps.collect());
        }
        checks
    }

    /// The members of every index and of those under them. An index's own review stands over another's of it.
    pub fn members_sheet(&self) -> Sheet {
        let mut all = Sheet::default();
        let mut seen = BTreeSet::new();
        let reviewed: BTreeSet<_> = self.trails().map(|trail| trail.methodology().id().to_string()).collect();
        for report in self.reviews.iter().map(|reviewed| &reviewed.report) {
            let sheet = report.members_sheet();
            let earlier = seen.clone();
            let mut is_wanted = |row: &Vec<Cell>| {
                let Cell::Text(index) = &row[0] else { return false };
                seen.insert(index.clone());
                report.trail.methodology().id() == index.as_str()
                    || !(reviewed.contains(index) || earlier.contains(index))
            };
            all.header = sheet.header;
            all.rows.extend(sheet.rows.into_iter().filter(|row| is_wanted(row)));
        }
        all
    }

    fn overview_sheet(&self) -> Sheet {
        let cells = |reviewed: &Reviewed| {
            let trail = &reviewed.report.trail;
            let overview = reviewed.overview();
            let Overview { members, changes, turnover_pct, broken_limits, open_findings } = overview;
            let counts = [
                Some(members),
                changes.map(|each| each.0),
                changes.map(|each| each.1),
                Some(broken_limits),
                Some(open_findings),
            ];
            let mut cells = vec![
                trail.methodology().id().into(),
                trail.methodology().name().into(),
                trail.request.kind.to_string().into(),
            ];
            cells.extend(counts.map(|count| Cell::from(count.map(Decimal::from))));
            cells.extend([turnover_pct.map(|pct| pct.round_dp(10)).into(), reviewed.report.stamp().into()]);
            cells
        };
        let header = "index,name,kind,members,added,deleted,broken_limits,open_findings,turnover_pct,caveats";
        Sheet::new(header.split(','), self.reviews.iter().map(cells))
    }

    /// One index's documents; or, of several, each one's in a folder, with what they share beside those.
    pub fn files(&self, formats: &[Format], sources: &[SourceFile]) -> Result<Files, ReportError> {
        const SHARED: [&str; 2] = ["members.csv", "findings.csv"];
        if let [only] = &self.reviews[..] {
            return only.files(formats, sources);
        }
        let each: Vec<_> = self
            .reviews
            .par_iter()
            .map(|reviewed| reviewed.files(formats, sources))
            .collect();
        let mut files = Files::default();
        for (reviewed, own) in self.reviews.iter().zip(each) {
            let index = reviewed.report.trail.methodology();
            let own = own.map_err(|error| ReportError::OfIndex(index.name().to_owned(), error.into()))?;
            files.nest(Path::new(index.id().as_str()), own, |name| {
                !SHARED.iter().any(|shared| name == Path::new(shared))
            });
        }
        let moved = |each: FamilyMove| {
            vec![each.id.as_str().into(), each.name.into(), each.from.join("; ").into(), each.to.join("; ").into()]
        };
        let sheets = [
            (SHARED[0], self.members_sheet()),
            (SHARED[1], Sheet::of_snapshot_findings(self.reviews.iter().map(Reviewed::findings))),
            ("family.csv", self.overview_sheet()),
            ("moves.csv", Sheet::new(["id", "name", "from", "to"], self.moves().into_iter().map(moved))),
        ];
        for (name, sheet) in sheets {
            files.add(name, sheet.to_csv());
        }
        Ok(files)
    }
}

/// A review's headline figures.
#[derive(Clone, Copy)]
pub struct Overview {
    pub members: usize,
    /// Added and deleted, where there were members.
    pub changes: Option<(usize, usize)>,
    pub turnover_pct: Option<Decimal>,
    pub broken_limits: usize,
    pub open_findings: usize,
}

impl Reviewed {
    pub fn overview(&self) -> Overview {
        let trail = &self.report.trail;
        Overview {
            members: trail.proforma().map_or(0, |proforma| proforma.lines.len()),
            changes: self.report.change_counts(),
            turnover_pct: trail.turnover_pct(),
            broken_limits: trail.checklist().iter().filter(|check| !check.passes()).count(),
            open_findings: self.open_findings().count(),
        }
    }
}

/// Gives each review the overrides that reach it. One that names no index is made in each index that is built on
/// no other of them, and flows down from there; a pass is made in each that has its step.
pub fn share_overrides(family: &mut [Workspace], overrides: &[Override]) {
    let indices: Vec<_> = family.iter().map(|each| each.methodology.clone()).collect();
    let has_step = |index: &Methodology, id: &StepId| {
        index
            .chain()
            .any(|link| link.definition().steps.iter().any(|step| step.id == *id))
    };
    for each in overrides {
        let fits = |index: &Methodology| match &each.action {
            OverrideAction::Exclude => true,
            OverrideAction::Pass { step } => has_step(index, step),
        };
        let is_root = |index: &&Methodology| {
            fits(index)
                && !index
                    .chain()
                    .skip(1)
                    .any(|base| fits(base) && indices.iter().any(|other| other.id() == base.id()))
        };
        let homes: Vec<_> = each
            .index
            .as_ref()
            .map_or_else(|| indices.iter().filter(is_root).map(Methodology::id).collect(), |named| vec![named]);
        let mut is_placed = false;
        for (workspace, index) in family.iter_mut().zip(&indices) {
            for home in homes.iter().filter(|home| index.index(home).is_some()) {
                let index = each.index.clone().or((*home != index.id()).then(|| (*home).clone()));
                workspace.decisions.overrides.push(Override { index, ..each.clone() });
                is_placed = true;
            }
        }
        // The review says what is wrong with one that fits nowhere.
        if let Some(first) = family.first_mut().filter(|_| !is_placed) {
            first.decisions.overrides.push(each.clone());
        }
    }
}
