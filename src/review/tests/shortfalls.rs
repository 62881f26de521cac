//! What falls short is said, and overrides and memberships reach just as far as they should.

use super::{kept, request, sized, weights, with_members};
use crate::market::Holding;
use crate::methodology::{Methodology, ReviewKind};
use crate::review::{Failure, Override, OverrideAction, Request, run};

const BY_SIZE: &str = "weight = { by = 'market_cap' }";
const COUNTRIES: &str =
    "id,price,shares,free_float_pct,country,score\nA,1,60,100,US,3\nB,1,30,100,JP,0\nC,1,10,100,JP,-1";

#[track_caller]
fn falls_short(request: Request, stamp: &str, words: &str) {
    let trail = run(request);
    assert_eq!(trail.shortfalls.iter().map(|each| each.stamp.as_str()).collect::<Vec<_>>(), [stamp]);
    assert!(trail.warnings[0].to_string().contains(words), "{:?}", trail.warnings);
}

#[test]
fn each_shortfall_is_a_warning_and_a_stamp() {
    let on = |rules: &[&str]| request("", rules, COUNTRIES);
    assert_eq!(run(on(&[BY_SIZE, "cap = { pct = 50 }"])).warnings, []);
    let undone = on(&[BY_SIZE, "cap = { pct = 40 }", "cap = { of = 'country', pct = 50 }"]);
    falls_short(undone, "Limit broken", "is 50%, and must be at most 40%");
    falls_short(on(&[BY_SIZE, "cap = { pct = 30, raise_by_pct = 1 }"]), "Cap raised", "raised to 34.00%");
    let idle = "concentration = { large_pct = 40, sum_pct = 70, cap_pct = 50, count = 1, rest_pct = 39 }";
    falls_short(on(&[BY_SIZE, idle]), "Weight above 50%", ": A.");
    let ladder = "weight = { by = 'market_cap', rank_pct = [40, 30, 20, 10] }";
    falls_short(on(&[ladder]), "Fixed weights rescaled", "come to 90%");
    falls_short(
        on(&["rank = { to = 5, by = [{ field = 'price' }] }"]),
        "Seats left empty",
        "5 seats, and fills only 3",
    );
    let misspelt = on(&[BY_SIZE, "cap = { of = 'country', pct = { Japon = 20 } }"]);
    falls_short(misspelt, "Cap on a name not in the data", "caps Japon");
    falls_short(on(&["weight = { by = 'score' }"]), "Selected but not weighted", "C and B");
    falls_short(with_members(request("", &[], &sized(&[5, 0])), &["B"]), "Members without a price", ": B.");
}

#[test]
fn a_cap_may_name_its_country_in_words() {
    let rules = [BY_SIZE, "cap = { of = 'country', pct = { 'United States' = 20 } }"];
    assert_eq!(weights(request("", &rules, COUNTRIES)), "B 60, A 20, C 20");
}

/// The Japanese among the top two; a newcomer to those needs a score.
fn on_a_base() -> Request {
    let text = "version = 1\nid = 'japan'\nname = 'Japan'\nbase = 'top'
        step = [{ id = 'japan', title = 'J', keep = { field = 'country', one_of = ['JP'] } }]
        [[uses]]\nversion = 1\nid = 'top'\nname = 'Top'
        step = [
            { id = 'score', title = 'S', keep = { field = 'score', above = 0, members_above = -1 } },
            { id = 'top', title = 'T', rank = { to = 2, by = [{ field = 'market_cap' }] } },
            { id = 'weight', title = 'W', weight = { by = 'market_cap' } },
        ]";
    let lines = "id,price,shares,country,score\nA,1,60,US,1\nX,1,50,JP,0\nB,1,30,JP,1\nC,1,10,JP,1";
    Request { methodology: Methodology::from_toml(text, "japan.toml").unwrap(), ..request("", &[], lines) }
}

#[test]
fn an_override_reaches_what_is_built_on_its_index_and_never_its_bases() {
    let with = |id: &str, action, index: Option<&str>| {
        let decision = Override { index: index.map(Into::into), ..Override::new(id, action, "Agreed") };
        run(Request { overrides: vec![decision], ..on_a_base() })
    };
    let pass = || OverrideAction::Pass { step: "score".into() };
    assert_eq!(kept(&with("A", OverrideAction::Exclude, None)), "B");
    assert_eq!(kept(&with("A", OverrideAction::Exclude, Some("top"))), "B C");
    // Passed here, X takes no seat in the base; passed there, it takes B's.
    assert_eq!(kept(&with("X", pass(), None)), "X B");
    assert_eq!(kept(&with("X", pass(), Some("top"))), "X");
    assert!(matches!(with("X", pass(), Some("other")).result, Err(Failure::BadOverride { .. })));
}

#[test]
fn a_member_is_a_member_of_the_base() {
    assert_eq!(kept(&run(with_members(on_a_base(), &["X"]))), "X");
}

const GROUPS: &str = "[groups]\nlabel = 'Tier'\nlist = [{ name = 'High', when = { field = 'score', at_least = 3 } },
    { name = 'Low', when = { field = 'score', at_least = 2 } }]";

#[test]
fn a_passed_security_bears_the_multiplier_of_the_nearest_group() {
    let rules = ["classify = { of = 'security' }", "weight = { times = { High = 3, Low = 0.75 } }"];
    let mut request = request(GROUPS, &rules, "id,price,shares,score\nA,1,1,3\nB,1,1,1\nC,1,1,");
    let pass = |id| Override::new(id, OverrideAction::Pass { step: "s1".into() }, "Agreed");
    request.overrides = vec![pass("B"), pass("C")];
    assert_eq!(weights(request.clone()), "A 80, B 20");
    falls_short(request, "Selected but not weighted", ": C.");
}

#[test]
fn a_rebalance_keeps_the_groups_that_its_members_came_with() {
    let tables = format!(
        "[schedule]\nreconstitution = [12]\nrebalance = [3]\nselection = {{ day = 'first Friday' }}
         effective = {{ day = 'third Friday' }}\n[levels]\nheld_columns = ['score']\n{GROUPS}"
    );
    let rules = ["weight = { times = { High = 3, Low = 1 } }"];
    let mut request = with_members(request(&tables, &rules, "id,price,shares,score\nA,1,1,2\nB,1,1,2"), &["A", "B"]);
    request.kind = ReviewKind::Rebalance;
    assert!(request.lacks_held_columns());
    request.members.unlabelled[0] = Holding { group: Some("high".into()), ..Holding::new("A") };
    assert!(!request.lacks_held_columns());
    assert_eq!(weights(request), "A 75, B 25");
}
