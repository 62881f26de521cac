//! What looks wrong in a review's snapshot, ranked by what it does to this index.
//!
//! The review is run once more with every cell in doubt put back. What differs is the effect.

mod doubts;
mod sign;
mod since;
#[cfg(test)]
mod tests;
mod within;

use std::collections::BTreeSet;

pub use doubts::Doubts;
pub use sign::Sign;
pub use since::Previous;

use std::sync::Arc;

use super::Finding;
use crate::market::{Row, SecurityId, Universe, split, to_f64, words};
use crate::review::Trail;

/// The signs that the user has looked into, each by its security and its evidence.
pub type Checked = BTreeSet<(SecurityId, String)>;

/// All that looks wrong with one security.
#[derive(Clone, Debug, PartialEq)]
pub struct SnapshotFinding {
    pub id: SecurityId,
    pub name: String,
    /// None for one that has gone.
    pub row: Option<Row>,
    pub signs: Vec<Sign>,
    /// How far its weight is from what it would be otherwise, in basis points.
    pub effect_bp: f64,
    /// Whether it would be in the index otherwise, where that is not what it is now.
    pub would_be_in: Option<bool>,
}

impl SnapshotFinding {
    pub fn description(&self, universe: &Universe) -> String {
        let hangs = self
            .would_be_in
            .map(|is_in| format!("But for that, it would be {} the index.", if is_in { "in" } else { "out of" }));
        self.signs
            .iter()
            .map(|sign| sign.describe(universe, self.row))
            .chain(hangs)
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// What marks it as checked.
    pub fn marks<'a>(&'a self, universe: &'a Universe) -> impl Iterator<Item = (SecurityId, String)> + 'a {
        self.signs
            .iter()
            .map(|sign| (self.id.clone(), sign.evidence(universe, self.row)))
    }

    pub fn is_checked(&self, universe: &Universe, checked: &Checked) -> bool {
        !checked.is_empty() && self.marks(universe).all(|mark| checked.contains(&mark))
    }
}

#[derive(Clone, Debug, Default)]
pub struct SnapshotChecks {
    /// Those that a membership hangs on first, and then the largest effect.
    pub findings: Vec<SnapshotFinding>,
    /// Members whose price and shares moved as one: "ALD (2-for-1)". These are no errors.
    pub splits: Vec<String>,
    /// The name of what it was held against, besides itself.
    pub against: Option<String>,
    pub doubts: Arc<Doubts>,
}

fn weight(trail: &Trail, row: Row) -> Option<f64> {
    Some(to_f64(trail.proforma()?.line(row)?.weight_pct) / 100.0)
}

impl SnapshotChecks {
    /// `otherwise` is the doubts' own review, under the same overrides.
    pub fn of(trail: &Trail, doubts: Arc<Doubts>, otherwise: Option<&Trail>) -> Self {
        let universe = trail.universe();
        let previous = doubts.previous.as_deref();
        let mut findings = weighed(trail, &doubts, otherwise);
        findings.extend(previous.into_iter().flat_map(|previous| gone(trail, previous, &doubts.gone)));
        findings.sort_by(|a, b| {
            let by_effect = b.effect_bp.total_cmp(&a.effect_bp).then_with(|| a.id.cmp(&b.id));
            b.would_be_in.is_some().cmp(&a.would_be_in.is_some()).then(by_effect)
        });
        let is_held = |(id, _): &&(SecurityId, f64)| universe.find(id).is_some_and(|row| trail.is_in(row));
        let mut splits: Vec<_> = doubts
            .splits
            .iter()
            .filter(is_held)
            .map(|(id, ratio)| format!("{id} ({})", split::terms(*ratio)))
            .collect();
        splits.sort();
        Self { findings, splits, against: previous.map(|previous| previous.name.clone()), doubts }
    }

    /// A sentence for each kind of open finding: its first in full, and the next few by name.
    pub fn warnings(&self, universe: &Universe, checked: &Checked) -> Vec<String> {
        let mut kinds: Vec<Vec<&SnapshotFinding>> = Vec::new();
        for finding in self.findings.iter().filter(|finding| !finding.is_checked(universe, checked)) {
            match kinds.iter_mut().find(|kind| kind[0].signs[0].name() == finding.signs[0].name()) {
                Some(kind) => kind.push(finding),
                None => kinds.push(vec![finding]),
            }
        }
        let named = |finding: &&SnapshotFinding| format!("{} ({})", finding.id, Finding::bp_words(finding.effect_bp));
        let told = |kind: &Vec<&SnapshotFinding>| {
            let first = &kind[0];
            let rest = &kind[1..];
            let others =
                (!rest.is_empty()).then(|| format!(" Also {}.", words::some_of(rest.iter().map(named), rest.len())));
            format!(
                "{}: {}. {}{}",
                first.signs[0].label(),
                named(first),
                first.description(universe),
                others.unwrap_or_default()
            )
        };
        kinds.iter().map(told).collect()
    }
}

/// The findings on the securities that are in the index, or would be.
fn weighed(trail: &Trail, doubts: &Doubts, otherwise: Option<&Trail>) -> Vec<SnapshotFinding> {
    let universe = trail.universe();
    let edited = &doubts.edited;
    let otherwise = otherwise.filter(|other| !other.screens.is_empty()).unwrap_or(trail);
    // Each is weighed as though it were the only one, or a hundredfold error would swell all the others.
    let sound = universe
        .rows()
        .filter(|row| !edited.contains(row))
        .filter_map(|row| weight(trail, row).zip(weight(otherwise, row)));
    let (sum_now, sum_otherwise) = sound.fold((0.0, 0.0), |sum, each| (sum.0 + each.0, sum.1 + each.1));
    let scale = Some(sum_otherwise / sum_now)
        .filter(|scale: &f64| scale.is_normal())
        .unwrap_or(1.0);
    let finding = |(&row, signs): (&Row, &Vec<Sign>)| {
        let [now, then] = [trail, otherwise].map(|trail| weight(trail, row).unwrap_or(0.0));
        let effect = match () {
            () if edited.contains(&row) => now * scale / (now * scale + 1.0 - then) - then,
            // With no other value to try, its whole weight is in doubt.
            () if signs.iter().any(|sign| sign.remedy(universe, row).is_none()) => now,
            () => 0.0,
        };
        let effect_bp = if effect.is_finite() { (effect.abs() * 1e6).round() / 100.0 } else { 0.0 };
        let would_be_in =
            Some(otherwise.is_in(row)).filter(|is_in| edited.contains(&row) && *is_in != trail.is_in(row));
        let id = universe.id(row).clone();
        let name = universe.name(row).to_owned();
        (trail.is_in(row) || would_be_in.is_some()).then_some(SnapshotFinding {
            id,
            name,
            row: Some(row),
            signs: signs.clone(),
            effect_bp,
            would_be_in,
        })
    };
    doubts.signs.iter().filter_map(finding).collect()
}

/// Members that have gone or, where there are none, those that were as large as the index's smallest.
fn gone(trail: &Trail, previous: &Previous, rows: &[Row]) -> Vec<SnapshotFinding> {
    let then = &previous.universe;
    let now = trail.universe();
    let caps = || {
        trail
            .proforma()
            .into_iter()
            .flat_map(|proforma| &proforma.lines)
            .filter_map(|line| now.market_cap(line.row))
            .map(to_f64)
    };
    let total = caps().sum::<f64>();
    let smallest = caps().fold(f64::INFINITY, f64::min);
    let members: foldhash::HashMap<_, _> = trail
        .request
        .members_of(trail.methodology())
        .map(|each| (&each.id, each))
        .collect();
    let takes_all = trail.proforma().is_some_and(|proforma| proforma.lines.len() == now.len());
    let finding = |&row: &Row| {
        let id = then.id(row);
        let cap = then.market_cap(row).map_or(0.0, to_f64);
        let held = trail
            .before()
            .and_then(|before| before.absent.get(id))
            .map(|pct| to_f64(*pct) * 100.0);
        let member = members.get(id);
        (member.is_some() || (members.is_empty() && (takes_all || cap >= smallest))).then(|| SnapshotFinding {
            id: id.clone(),
            name: member
                .and_then(|each| each.name.as_deref())
                .unwrap_or(then.name(row))
                .to_owned(),
            row: None,
            signs: vec![Sign::Went],
            effect_bp: held.unwrap_or(if cap > 0.0 { 1e4 * cap / (total + cap) } else { 0.0 }),
            would_be_in: member.map(|_| true),
        })
    };
    rows.iter().filter_map(finding).collect()
}
