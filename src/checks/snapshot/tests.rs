use super::*;
use crate::checks::MembershipEffect::{Unchanged, WouldBeIn};
use crate::market::{Holding, OwnedValue, SharePrice, Universe, UsdPrice};
use crate::methodology::{Methodology, ReviewKind};
use crate::review;
use crate::review::{Correction, Request};

const THEN: &str = "id,price,shares,free_float_pct,country
A,40,100,100,US
B,30,100,100,US
C,25,100,80,US
D,10,100,100,US
E,1,100,100,US";

/// A review of the four largest securities in the snapshot `now`, weighted by float cap.
fn request(now: &str) -> Request {
    let rules = "version = 1\nid = 'own'\nname = 'Own'\nstep = [\n\
        { id = 'top', title = 'Top', rank = { to = 4, by = [{ field = 'market_cap' }] } },\n\
        { id = 'weight', title = 'Weight', weight = { by = 'float_cap' } }]";
    Request::new(Methodology::from_toml(rules, "own").unwrap(), Universe::from_lines(now), chrono::NaiveDate::MIN)
}

fn checks(request: Request) -> SnapshotChecks {
    let previous = PreviousSnapshot { name: "then".into(), universe: Universe::from_lines(THEN), is_whole: true };
    checked(request, Some(previous))
}

/// Each finding as "id check effect".
fn told(checks: &SnapshotChecks) -> Vec<String> {
    checks
        .findings
        .iter()
        .map(|each| format!("{} {} {:.0}", each.id, each.check.name(), each.effect_bp))
        .collect()
}

#[test]
fn each_error_is_weighed_alone_and_a_split_is_none() {
    let now = THEN
        .replace("A,40,100,", "A,40,10000,")
        .replace("B,30,100,", "B,15,200,")
        .replace("100,80,", "100,8,");
    let checks = checks(request(&now));
    // A: 400,000 of 406,000 against 40%. C: 200 of 8,200 against 20%.
    assert_eq!(told(&checks), ["A shares_jump 5852", "C float_jump 1756"]);
    assert_eq!(checks.splits, ["B (2-for-1)"]);
}

#[test]
fn a_membership_that_hangs_on_a_finding_comes_first() {
    let now = THEN
        .replace("A,40,100,", "A,20,100,")
        .replace("D,10,100,", "D,10,1,")
        .replace("C,25,100,80,US", "C,25,100,80,CA");
    let checks = checks(request(&now));
    let found: Vec<_> = checks
        .findings
        .iter()
        .map(|each| (&*each.id, each.check.name(), each.membership))
        .collect();
    assert_eq!(
        found,
        [("D", "shares_jump", WouldBeIn), ("A", "half_split", Unchanged), ("C", "reclassified", Unchanged)]
    );
}

#[test]
fn a_score_that_a_rebalance_holds_from_the_reconstitution_has_not_jumped() {
    let rules = "version = 1\nid = 'own'\nname = 'Own'\n\
        step = [{ id = 'weight', title = 'Weight', weight = { by = 'score' } }]\n\
        [schedule]\nreconstitution = [12]\nrebalance = [3]\nselection = { day = 'first Friday' }\n\
        effective = { day = 'third Friday' }\n[levels]\nheld_columns = ['score']";
    let scored = |score| Universe::from_lines(&format!("id,price,shares,score\nA,1,1,{score}\nB,1,1,1"));
    let found = |has_held_columns| {
        let mut request =
            Request::new(Methodology::from_toml(rules, "own").unwrap(), scored(9), chrono::NaiveDate::MIN);
        request.members.unlabelled = ["A", "B"].map(Holding::new).into();
        let request = Request { kind: ReviewKind::Rebalance, has_held_columns, ..request };
        told(&checked(request, Some(PreviousSnapshot { name: "then".into(), universe: scored(1), is_whole: true })))
    };
    assert_eq!(found(false), ["A value_jump 4000"]);
    assert_eq!(found(true), [""; 0]);
}

#[test]
fn securities_that_came_or_went_are_found_where_they_matter() {
    let now = THEN.replace("B,30", "NEW,30").replace("E,1,", "TINY,1,");
    assert_eq!(told(&checks(request(&now))), ["NEW came 3000", "B went 2222"]);
}

#[test]
fn a_snapshot_is_held_against_itself_and_against_its_members() {
    let now = "id,price,currency,usd_rate,shares,market_cap\nA,10,USD,1,100,10000\nB,1000,JPY,0.01,100,\nC,1000,JPY,1,100,\nD,10,USD,1,100,1000";
    let mut request = request(now);
    request.waivers.all = true;
    let last =
        Holding { price: Some(SharePrice::Usd(UsdPrice(10.into()))), shares: Some(50.into()), ..Holding::new("D") };
    request.members.unlabelled.push(last);
    let checks = checked(request, None);
    let mut names: Vec<_> = checks.findings.iter().map(|each| (&*each.id, each.check.name())).collect();
    names.sort_unstable();
    assert_eq!(names, [("A", "stated_cap"), ("C", "odd_rate"), ("D", "shares_jump")]);
}

#[test]
fn a_correction_clears_its_finding_and_a_mark_lapses_with_its_evidence() {
    let wrong = request(&THEN.replace("A,40,100,", "A,40,10000,"));
    let found = checks(wrong.clone());
    let checked: CheckedMarks = found.findings[0].marks().collect();
    assert_eq!(found.with_marks(&checked).open_words(), [""; 0]);
    let to = |shares: i32| {
        let value = OwnedValue::Number(shares.into());
        wrong.clone().with_corrections(&[Correction {
            id: "A".into(),
            column: "shares".into(),
            value,
            reason: "Typo".into(),
        }])
    };
    assert_eq!(told(&checks(to(100))), [""; 0]);
    assert_eq!(checks(to(1000)).with_marks(&checked).open_words().len(), 1);
}

#[test]
fn a_change_of_currency_is_found_though_the_dollar_price_is_the_same() {
    let priced =
        |price| format!("id,price,currency,usd_rate,shares,free_float_pct\nA,{price},100,100\nB,10,USD,1,100,100");
    let previous =
        PreviousSnapshot { name: "then".into(), universe: Universe::from_lines(&priced("10,USD,1")), is_whole: true };
    let checks = checked(request(&priced("1000,JPY,0.01")), Some(previous));
    assert_eq!(told(&checks), ["A currency_change 0"]);
    assert_eq!(checks.findings[0].description(), "Currency went from USD to JPY.");
}

/// Saved reviews hold these texts.
#[test]
fn each_check_is_marked_by_the_cell_that_it_doubts() {
    let marks = |checks: SnapshotChecks| {
        let marks: CheckedMarks = checks.findings.iter().flat_map(Finding::marks).collect();
        marks.iter().map(|(id, cell)| format!("{id} {cell}")).collect::<Vec<_>>()
    };
    let changed = THEN
        .replace("A,40,100,", "A,20,100,")
        .replace("B,30", "NEW,30")
        .replace("C,25,100,80,US", "C,25,1000,8,CA");
    assert_eq!(
        marks(checks(request(&changed))),
        ["A half_split=100", "B went=", "C country=CA", "C free_float_pct=8", "C shares=1000", "NEW came="]
    );
    let mut inconsistent = request(
        "id,price,currency,usd_rate,shares,market_cap\nA,10,USD,1,100,10000\nB,1000,JPY,0.01,100,\nC,1000,JPY,1,100,",
    );
    inconsistent.waivers.all = true;
    assert_eq!(marks(checked(inconsistent, None)), ["A stated_cap=100", "C odd_rate=1"]);
}

#[test]
fn a_finding_gathers_a_securitys_evidence_and_is_checked_only_when_all_of_it_is() {
    let checks = checks(request(&THEN.replace("C,25,100,80,US", "C,25,200,80,CA")));
    let [finding] = &checks.findings[..] else { panic!("{:?}", checks.findings) };
    let evidence: Vec<_> = finding.evidence.iter().map(|evidence| evidence.check().name()).collect();
    assert_eq!(evidence, ["shares_jump", "reclassified"]);
    let proposed: Vec<_> = finding.proposal.corrections.iter().map(|cell| cell.value.clone()).collect();
    assert_eq!(proposed, [OwnedValue::Number(100.into()), OwnedValue::Text("US".into())]);

    let marked = checks.with_marks(&finding.marks().collect());
    assert_eq!(marked.findings[0].status, FindingStatus::Checked);
    let half_marked = marked.with_marks(&finding.marks().take(1).collect());
    assert_eq!(half_marked.findings[0].status, FindingStatus::Open);
}

fn checked(request: Request, previous: Option<PreviousSnapshot>) -> SnapshotChecks {
    let anomalies = SnapshotAnomalies::of(&request, previous.map(Into::into));
    let corrected = anomalies.corrected_review(&[]);
    SnapshotChecks::of(&review::run(request), anomalies.into(), corrected.as_ref())
}
