//! The market shows off every rulebook.

use std::collections::BTreeSet;

use chrono::NaiveDate;
use rust_decimal::dec;

use super::MARKET;
use crate::demo::SHOWCASE;
use crate::demo::timeline::date;
use crate::market::{Holding, Members};
use crate::methodology::catalogue;
use crate::review::{self, ChangeKind, Request, Trail};

const OCTOBER: NaiveDate = date(2025, 10, 31);
const A_YEAR_BEFORE: NaiveDate = date(2024, 11, 29);

fn review(id: &str, day: NaiveDate, earlier: Option<&Trail>) -> Trail {
    let universe = MARKET.snapshots.get(day).unwrap().unwrap();
    let held = |trail: &Trail| {
        let rows = trail.universe().rows().filter(|row| trail.is_in(*row));
        rows.map(|row| Holding::new(trail.universe().id(row))).collect()
    };
    let members = Members { unlabelled: earlier.map_or_default(held), ..Members::default() };
    review::run(Request { members, ..Request::new(catalogue::find(id).unwrap(), universe, day) })
}

#[test]
fn the_caps_move_weight_in_november_with_or_without_members() {
    for id in ["bais", "msci-ai", "morningstar-ai"] {
        let earlier = review(id, A_YEAR_BEFORE, None);
        for (day, members) in [(OCTOBER, None), (SHOWCASE, None), (OCTOBER, Some(&earlier)), (SHOWCASE, Some(&earlier))]
        {
            let trail = review(id, day, members);
            let weighting = trail.weighting.as_ref().unwrap();
            assert!(trail.result.is_ok() && weighting.steps.len() > 1, "{id} on {day}");
            // The concentration cap leaves Tier 2 within its own, so the demo shows an idle step too.
            for (position, step) in weighting
                .steps
                .iter()
                .enumerate()
                .skip(1)
                .filter(|(_, step)| step.at.id() != "tier2-cap")
            {
                assert!(weighting.moved(position) > dec!(0.3), "{id} on {day}: {}", step.at.id());
            }
            if id == "morningstar-ai" {
                let tiers: Vec<_> = trail.exposures("group").iter().map(|tier| tier.count).collect();
                assert!(tiers.len() == 3 && tiers.iter().all(|count| (8..=26).contains(count)), "{day}: {tiers:?}");
            }
        }
    }
}

#[test]
fn every_screen_excludes_somebody() {
    for id in ["bais", "msci-ai", "morningstar-ai", "bfaangs", "b500d"] {
        let trail = review(id, SHOWCASE, None);
        let idle = trail
            .screens
            .iter()
            .filter(|screen| screen.counts.excluded == 0)
            .map(|screen| screen.at.id());
        assert_eq!(idle.collect::<Vec<_>>(), [""; 0], "{id}");
    }
}

#[test]
fn the_opening_review_loses_members_and_keeps_others_by_their_buffers() {
    let trail = review("morningstar-ai", SHOWCASE, Some(&review("morningstar-ai", A_YEAR_BEFORE, None)));
    for id in ["liquidity", "size"] {
        let screen = trail.screens.iter().find(|screen| screen.at.id() == id).unwrap();
        assert!(screen.counts.members_lost > 0 && screen.counts.buffered > 0, "{id}: {:?}", screen.counts);
        assert!(screen.excluded().any(|row| screen.is_near_miss(row)), "{id}");
    }
    assert!(
        trail
            .changes()
            .iter()
            .filter(|change| change.kind == ChangeKind::Addition)
            .count()
            >= 3
    );
}

#[test]
fn there_are_issuers_enough_for_the_broadest_us_indices() {
    for day in [date(2020, 12, 31), SHOWCASE, date(2026, 6, 30)] {
        let trail = review("bmic", day, None);
        let rows = trail.universe().rows().filter(|row| trail.is_in(*row));
        // It starts at the 2,501st issuer, so 500 of them fill an index of 3,000 too.
        assert!(
            rows.map(|row| trail.universe().issuer_number(row))
                .collect::<BTreeSet<_>>()
                .len()
                > 600,
            "{day}"
        );
    }
}
