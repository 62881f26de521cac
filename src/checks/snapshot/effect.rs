//! From a snapshot's anomalies to findings: which of them bear on the index, and by how much weight.

use foldhash::HashMap;

use super::anomaly::Anomaly;
use super::{PreviousSnapshot, SnapshotAnomalies};
use crate::checks::finding::{Evidence, Finding, MembershipEffect};
use crate::market::{Row, to_f64};
use crate::review::Trail;

/// The findings on the securities that are in the index, or that would be with their cells `corrected`.
pub fn findings_on_rows(trail: &Trail, anomalies: &SnapshotAnomalies, corrected: Option<&Trail>) -> Vec<Finding> {
    let corrected = corrected.filter(|review| !review.screens.is_empty()).unwrap_or(trail);
    let scale = scale_of_sound_rows(trail, anomalies, corrected);
    let measured = |(&row, of_row): (&Row, &Vec<Anomaly>)| {
        let is_corrected = anomalies.corrected_rows.contains(&row);
        let membership = match (trail.is_in(row), corrected.is_in(row)) {
            (false, true) if is_corrected => MembershipEffect::WouldBeIn,
            (true, false) if is_corrected => MembershipEffect::WouldBeOut,
            (true, _) => MembershipEffect::Unchanged,
            (false, _) => return None,
        };
        let weight_now = weight(trail, row).unwrap_or(0.0);
        let effect = if is_corrected {
            // The weight that the security would have if its cells were the only wrong ones, less its right weight.
            let right_weight = weight(corrected, row).unwrap_or(0.0);
            weight_now * scale / (weight_now * scale + 1.0 - right_weight) - right_weight
        } else if of_row.iter().any(|anomaly| anomaly.correction.is_none()) {
            // With no other value to try, the whole weight is in doubt.
            weight_now
        } else {
            0.0
        };
        let effect_bp = if effect.is_finite() { (effect.abs() * 1e6).round() / 100.0 } else { 0.0 };
        Some(Finding { effect_bp, membership, ..gather(trail, row, of_row)? })
    };
    anomalies.by_row.iter().filter_map(measured).collect()
}

/// A member's weight as a fraction of 1; `None` for a security that is not in the pro-forma.
fn weight(trail: &Trail, row: Row) -> Option<f64> {
    Some(to_f64(trail.proforma()?.line(row)?.weight_pct) / 100.0)
}

/// The factor by which the corrections, all together, change the weight of the members that have none. With it each
/// finding is measured as though it were the only one; otherwise one hundredfold error would swell all the others.
fn scale_of_sound_rows(trail: &Trail, anomalies: &SnapshotAnomalies, corrected: &Trail) -> f64 {
    let mut total_now = 0.0;
    let mut total_corrected = 0.0;
    for row in trail.universe().rows().filter(|row| !anomalies.corrected_rows.contains(row)) {
        if let Some((now, once_corrected)) = weight(trail, row).zip(weight(corrected, row)) {
            total_now += now;
            total_corrected += once_corrected;
        }
    }
    let scale: f64 = total_corrected / total_now;
    if scale.is_normal() { scale } else { 1.0 }
}

/// One row's anomalies as one finding, whose effect is still to be measured; `None` if there are no anomalies.
fn gather(trail: &Trail, row: Row, anomalies: &[Anomaly]) -> Option<Finding> {
    let universe = trail.universe();
    let (first, rest) = anomalies.split_first()?;
    let mut finding = Finding::new(universe.id(row), trail.request.date, first.evidence.clone());
    universe.name(row).clone_into(&mut finding.name);
    finding.evidence.extend(rest.iter().map(|anomaly| anomaly.evidence.clone()));
    finding.proposal.corrections = anomalies.iter().filter_map(|anomaly| anomaly.correction.clone()).collect();
    finding.marked_cells = anomalies.iter().map(|anomaly| anomaly.marked_cell(universe)).collect();
    Some(finding)
}

/// The findings on the `gone` rows of the previous snapshot that were members. A review without members lists those
/// that were as large as its smallest constituent, or all of them if the index takes the whole snapshot.
pub fn gone_from_snapshot(trail: &Trail, previous: &PreviousSnapshot, gone: &[Row]) -> Vec<Finding> {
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
    let total_cap = caps().sum::<f64>();
    let smallest_cap = caps().fold(f64::INFINITY, f64::min);
    let members: HashMap<_, _> = trail
        .request
        .members_of(trail.methodology())
        .map(|member| (&member.id, member))
        .collect();
    let takes_all = trail.proforma().is_some_and(|proforma| proforma.lines.len() == now.len());
    let finding = |&row: &Row| {
        let id = then.id(row);
        let cap = then.market_cap(row).map_or(0.0, to_f64);
        let member = members.get(id);
        let was_likely_in = members.is_empty() && (takes_all || cap >= smallest_cap);
        if member.is_none() && !was_likely_in {
            return None;
        }
        let held_bp = trail
            .before()
            .and_then(|before| before.absent.get(id))
            .map(|pct| to_f64(*pct) * 100.0);
        let by_cap_bp = if cap > 0.0 { 1e4 * cap / (total_cap + cap) } else { 0.0 };
        let name = member.and_then(|member| member.name.as_deref()).unwrap_or(then.name(row));
        let anomaly = Anomaly { row, evidence: Evidence::GoneFromSnapshot, correction: None };
        Some(Finding {
            name: name.to_owned(),
            effect_bp: held_bp.unwrap_or(by_cap_bp),
            membership: if member.is_some() { MembershipEffect::WouldBeIn } else { MembershipEffect::Unchanged },
            marked_cells: vec![anomaly.marked_cell(then)],
            ..Finding::new(id, trail.request.date, anomaly.evidence)
        })
    };
    gone.iter().filter_map(finding).collect()
}
