//! The market can be back-tested.

use std::sync::Arc;

use super::MARKET;
use crate::demo::timeline::date;
use crate::history::{Backtest, EventCause, History, unwatched};
use crate::methodology::{IndexTemplate, Methodology, catalogue};
use crate::review::LimitCheck;

fn backtest(id: &str) -> Backtest {
    Backtest::new(catalogue::find(id).unwrap(), Arc::new(MARKET.clone()))
}

fn has(history: &History, cause: EventCause) -> bool {
    history.events.iter().any(|event| event.cause == cause)
}

/// Every scheduled review gives a pro-forma within its limits, and no price looks suspect.
fn sound_history(id: &str, reviews: usize) -> History {
    let history = backtest(id).run(&unwatched).unwrap();
    assert_eq!(history.reviews.len(), reviews);
    for review in &history.reviews {
        let sound = review.trail.result.is_ok() && review.trail.checklist().iter().all(LimitCheck::passes);
        assert!(sound, "{}", review.dates.label());
    }
    assert_eq!(history.warnings.iter().find(|warning| warning.as_row().1.is_some()), None);
    assert!(has(&history, EventCause::Addition) && has(&history, EventCause::Deletion));
    history
}

#[test]
fn morningstar_runs_throughout_and_breaches_its_daily_check() {
    assert!(has(&sound_history("morningstar-ai", 24), EventCause::DailyCap));
}

#[test]
fn the_ai_select_runs_throughout() {
    sound_history("bais", 23);
}

#[test]
fn msci_runs_throughout() {
    sound_history("msci-ai", 12);
}

#[test]
fn faang_runs_throughout() {
    sound_history("bfaangs", 24);
}

#[test]
fn a_large_listing_enters_by_the_fast_track() {
    let spring = Backtest { from: Some(date(2025, 3, 1)), to: Some(date(2025, 4, 30)), ..backtest("b500") };
    assert!(has(&spring.run(&unwatched).unwrap(), EventCause::FastTrack));
}

#[test]
fn every_template_runs_within_its_limits_and_survives_being_written() {
    assert_eq!(IndexTemplate::all().count(), 13);
    for template in IndexTemplate::all() {
        let rules = Methodology::from_toml(template.text, template.id).unwrap();
        assert_eq!(
            (rules.id().as_str(), &Methodology::from_toml(&rules.to_toml(), "").unwrap()),
            (template.id, &rules)
        );
        let last = Backtest {
            from: Some(date(2026, 3, 1)),
            to: Some(date(2026, 6, 30)),
            ..Backtest::new(rules, Arc::new(MARKET.clone()))
        };
        let history = last.run(&unwatched).unwrap_or_else(|error| panic!("{}: {error}", template.id));
        for trail in history.reviews.iter().map(|review| &review.trail) {
            assert!(trail.proforma().is_some_and(|proforma| proforma.lines.len() >= 25), "{}", template.id);
            assert!(trail.checklist().iter().all(LimitCheck::passes), "{}", template.id);
        }
        assert!(!history.reviews.is_empty());
    }
}

#[test]
fn members_lost_and_members_gone_add_up_to_the_deletions() {
    for id in ["morningstar-ai", "b2000v", "b500d"] {
        let year = Backtest { from: Some(date(2025, 1, 1)), to: Some(date(2025, 12, 31)), ..backtest(id) };
        for trail in year.run(&unwatched).unwrap().reviews.iter().skip(1).map(|review| &review.trail) {
            let deleted = trail
                .changes()
                .into_iter()
                .filter(|change| change.kind == crate::review::ChangeKind::Deletion && change.row.is_some());
            assert_eq!(
                trail.screens.iter().map(|screen| screen.counts.members_lost).sum::<usize>(),
                deleted.count(),
                "{id}"
            );
        }
    }
}
