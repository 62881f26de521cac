//! Comparisons worked on paper.

use std::sync::Arc;

use chrono::NaiveDate;
use rust_decimal::{Decimal, dec};

use super::*;
use crate::history::LevelSeries;
use crate::import::{MappedFile, read_members};
use crate::market::{Calendar, MatchedBy};
use crate::methodology::Methodology;
use crate::review::Trail;
use crate::workspace::{Dataset, SnapshotFiles, Workspace};

/// Caps of 50, 30, 20 and 10 million.
const UNIVERSE: &str = "id,price,shares,free_float_pct,adtv_3m
AA/B,10,5000000,100,9000
BB,10,3000000,100,9000
CC,10,2000000,100,5000
DD,10,1000000,100,2000";

fn index(id: &str, least_traded: u32, cap: u32) -> Methodology {
    let text = format!(
        r#"version = 1
        id = "{id}"
        name = "{id}"
        step = [
            {{ id = "liquidity", title = "Liquidity", keep = {{ field = "adtv_3m", at_least = {least_traded} }} }},
            {{ id = "weight", title = "By size", weight = {{ by = "float_cap" }} }},
            {{ id = "cap", title = "Cap", cap = {{ pct = {cap} }} }},
        ]"#
    );
    Methodology::from_toml(&text, "test").unwrap()
}

fn workspace(index: Methodology) -> Workspace {
    let files = SnapshotFiles { parts: vec![MappedFile::of_text(UNIVERSE)], ..SnapshotFiles::default() };
    Workspace::open(Dataset::read_files(files, Calendar::default()).unwrap(), index).unwrap()
}

fn reviewed(trail: Arc<Trail>) -> ComparedBasket {
    ComparedBasket::of_review(trail.methodology().id().to_owned(), trail).unwrap()
}

fn file(text: &str) -> Result<ComparedBasket, CompareError> {
    ComparedBasket::of_members("fund", read_members(&MappedFile::of_text(text)).unwrap().0, None)
}

fn actives(comparison: &BasketComparison) -> Vec<(&str, Held, Decimal, &str)> {
    let each = comparison.pairs.iter().map(|pair| {
        (pair.id.as_str(), pair.held, pair.active_pct.unwrap(), pair.cause.as_ref().map_or("", |cause| &cause.step))
    });
    each.collect()
}

#[test]
fn a_fund_is_matched_loosely_scaled_to_100_and_each_missing_name_has_our_reason() {
    // Ours is 50, 30, 20. The fund's 36, 24, 12 and 8 sum to 80, and so are 45, 30, 15 and 10.
    let ours = reviewed(workspace(index("wide", 5000, 100)).run(None).report.trail);
    let comparison = BasketComparison::between(ours, file("id,weight_pct\nAA.B,36\nBB,24\nDD,12\nZZ,8").unwrap());
    let expected = [
        ("CC", Held::OnlyA, dec!(20), "Selected"),
        ("DD", Held::OnlyB, dec!(-15), "Liquidity"),
        ("ZZ", Held::OnlyB, dec!(-10), "Not in the snapshot"),
        ("AA/B", Held::Both, dec!(5), "Others"),
        ("BB", Held::Both, dec!(0), ""),
    ];
    assert_eq!(actives(&comparison), expected);
    assert_eq!(comparison.pairs[3].alias, Some(("AA.B".into(), MatchedBy::LooseTicker)));
    assert!(comparison.pairs[1].cause.as_ref().unwrap().reason.contains("$2k"));
    assert_eq!((comparison.overlap_pct(), comparison.active_share_pct()), (Some(dec!(75)), Some(dec!(25))));
    assert_eq!(comparison.notes()[0].to_string(), "fund has weights that sum to 80.00%, which are scaled to 100%.");
}

#[test]
fn each_difference_between_two_indices_names_its_step() {
    // Ours is 50, 30, 20. The other drops CC, starts at 62.5 and 37.5, and is capped to 50 and 50.
    let open = workspace(index("wide", 5000, 100));
    let other = reviewed(open.review_of(&index("narrow", 6000, 50)).unwrap());
    let comparison = BasketComparison::between(reviewed(open.run(None).report.trail), other);
    let expected = [
        ("CC", Held::OnlyA, dec!(20), "Liquidity"),
        ("BB", Held::Both, dec!(-20), "Cap"),
        ("AA/B", Held::Both, dec!(0), ""),
    ];
    assert_eq!(actives(&comparison), expected);
    assert_eq!(comparison.pairs[1].cause.as_ref().unwrap().reason, "Moved +12.50% in narrow");
    assert_eq!(comparison.causes(), [("Liquidity", Held::OnlyA, 1)]);
}

#[test]
fn our_members_are_not_taken_for_another_index_s() {
    let open = workspace(index("wide", 5000, 100))
        .with_members(MappedFile::of_text("id\nBB"))
        .unwrap();
    assert!(open.run(None).report.trail.has_members());
    assert!(!open.review_of(&index("narrow", 6000, 50)).unwrap().has_members());
}

#[test]
fn a_bare_list_is_compared_by_membership_alone() {
    let comparison = BasketComparison::between(file("id,weight_pct\nA,60\nB,40").unwrap(), file("id\nB\nC").unwrap());
    assert_eq!(comparison.summary(), "1 in both, 1 only in fund, 1 only in fund.");
    assert!(matches!(file("index,id\none,A\ntwo,B"), Err(CompareError::SeveralIndices { .. })));
}

fn track(levels: &[(u32, f64)]) -> LevelSeries {
    LevelSeries::new(
        levels
            .iter()
            .map(|(day, level)| (NaiveDate::from_ymd_opt(2025, 7, *day).unwrap(), *level)),
    )
}

fn flags(comparison: &LevelComparison) -> Vec<(bool, bool)> {
    comparison
        .days
        .iter()
        .map(|day| (day.return_differs(), day.level_differs()))
        .collect()
}

#[test]
fn a_day_is_flagged_over_3_basis_points_and_not_at_them() {
    let ours = track(&[(1, 1000.0), (2, 1000.3), (3, 1000.0), (7, 1000.4), (8, 1000.4), (9, 1000.0)]);
    let flat = track(&[1, 2, 3, 7, 8, 9].map(|day| (day, 1000.0)));
    let comparison = LevelComparison::between(("ours", &ours), ("flat", &flat)).unwrap();
    // The error of 4 bp begins on the 7th, stands on the 8th and ends on the 9th.
    let no = false;
    let yes = true;
    assert_eq!(flags(&comparison), [(no, no), (no, no), (no, no), (yes, yes), (no, yes), (yes, no)]);
    assert_eq!((comparison.days[1].return_bp, comparison.scale), (Some(3.0), None));
    assert_eq!(comparison.worst_day(), Some((comparison.days[3].date, 4.0)));
}

#[test]
fn another_base_and_other_holidays_flag_nothing() {
    let ours = track(&[(2, 1000.0), (3, 1100.0), (4, 1100.0), (7, 1210.0)]);
    let theirs = track(&[(1, 4900.0), (2, 5000.0), (3, 5500.0), (7, 6050.0)]);
    let comparison = LevelComparison::between(("ours", &ours), ("theirs", &theirs)).unwrap();
    assert_eq!(flags(&comparison), [(false, false); 3]);
    assert_eq!((comparison.scale, comparison.unshared), (Some(0.2), [1, 1]));
    assert!(LevelComparison::between(("ours", &ours), ("theirs", &track(&[(2, 1.0), (9, 1.0)]))).is_err());
}

#[test]
fn an_error_on_the_first_day_is_not_mistaken_for_a_base() {
    let ours = track(&[(1, 1001.0), (2, 1000.0), (3, 1000.0)]);
    let flat = track(&[(1, 1e3), (2, 1e3), (3, 1e3)]);
    let comparison = LevelComparison::between(("ours", &ours), ("flat", &flat)).unwrap();
    assert_eq!(flags(&comparison), [(false, true), (true, false), (false, false)]);
}
