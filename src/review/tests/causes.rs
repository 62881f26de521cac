//! The causes of a change of weight, and corrections.

use proptest::prelude::*;
use rust_decimal::{Decimal, dec};

use crate::market::{OwnedValue, Universe, words};
use crate::methodology::Methodology;
use crate::review::{Cause, Correction, Request, Trail, WeightChange, run};

/// Each security's price, shares, float and score.
type Cells = (u32, u32, u32, u32);

fn review(weighting: &str, securities: &[Option<Cells>], last: Option<&Trail>) -> Trail {
    let rules = format!(
        "version = 1\nid = 'own'\nname = 'Own'\nmeasure = [{{ name = 'scored', label = 'Scored', formula = {{ product = ['float_cap', 'score'] }} }}]\nstep = [{weighting}]"
    );
    let line = |(id, cells): (usize, &Option<Cells>)| {
        cells.map(|(price, shares, float, score)| format!("\nS{id},{price},{shares},{float},{score}"))
    };
    let lines: String = securities.iter().enumerate().filter_map(line).collect();
    let universe = Universe::from_lines(&format!("id,price,shares,free_float_pct,score{lines}"));
    let mut request = Request::new(Methodology::from_toml(&rules, "own").unwrap(), universe, chrono::NaiveDate::MIN);
    request.members = last.map_or_default(Trail::members_after);
    run(request)
}

const FLOAT: &str = "{ id = 'weight', title = 'Weight', weight = { by = 'float_cap' } }";
const SCORED: &str = "{ id = 'weight', title = 'Weight', weight = { by = 'scored' } }";
const CAP: &str = ", { id = 'cap', title = 'Cap', cap = { pct = 50 } }";

/// The causes of the first security's change, where two equal ones become `now`.
fn causes(weighting: &str, now: &[Option<Cells>]) -> Vec<(Cause, Decimal)> {
    let then = review(weighting, &[Some((10, 100, 30, 1)); 2], None);
    let changes = review(weighting, now, Some(&then)).weight_changes();
    let WeightChange { causes, .. } = changes.into_iter().find(|change| change.id == "S0").unwrap();
    Cause::ALL
        .into_iter()
        .filter(|cause| causes.has(*cause))
        .map(|cause| (cause, causes.of(cause).round_dp(6)))
        .collect()
}

#[test]
fn each_cause_alone_takes_the_whole_change() {
    let same = Some((10, 100, 30, 1));
    assert_eq!(causes(FLOAT, &[Some((30, 100, 30, 1)), same]), [(Cause::Price, dec!(25))]);
    assert_eq!(causes(FLOAT, &[Some((10, 300, 30, 1)), same]), [(Cause::Shares, dec!(25))]);
    assert_eq!(causes(FLOAT, &[Some((10, 100, 90, 1)), same]), [(Cause::Float, dec!(25))]);
    assert_eq!(causes(SCORED, &[Some((10, 100, 30, 3)), same]), [(Cause::Score, dec!(25))]);
    assert_eq!(causes(FLOAT, &[same; 4]), [(Cause::Others, dec!(-25))]);
    assert_eq!(causes(FLOAT, &[None, same]), [(Cause::Membership, dec!(-50))]);
    assert_eq!(causes(FLOAT, &[Some((5, 200, 30, 1)), same]), []);
    let capped = causes(&format!("{FLOAT}{CAP}"), &[Some((30, 100, 30, 1)), same]);
    assert_eq!(capped, [(Cause::Price, dec!(25)), (Cause::Capping, dec!(-25))]);
}

#[test]
fn a_corrected_cap_gives_other_shares_on_every_day_that_had_the_old() {
    let mut request = review(FLOAT, &[Some((1, 1, 1, 1))], None).request;
    request.universe = Universe::from_lines("id,price,market_cap\nA,10,5000\nB,10,300");
    request.dated.insert("other".into(), request.universe.clone());
    let value = OwnedValue::Number(dec!(50));
    let correction = |id: &str| Correction {
        id: id.into(),
        column: "market_cap".into(),
        value: value.clone(),
        reason: "Typo".into(),
    };
    let request = request.with_corrections(&[correction("A"), correction("GONE")]);
    for universe in [&request.universe, &request.dated["other"]] {
        assert_eq!(universe.numbers("shares").unwrap(), [Some(dec!(5)), Some(dec!(30))]);
    }
    assert!(words::each(&run(request).warnings).contains(&"1 correction cannot be applied: GONE.".to_owned()));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: proptest::test_runner::RngSeed::Fixed(6), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn causes_add_up_to_each_change(
        quarters in prop::array::uniform2(prop::collection::vec(prop::option::weighted(0.85, (1..500_u32, 1..9000_u32, 1..=100_u32, 1..4_u32)), 12)),
        (is_scored, is_capped) in any::<(bool, bool)>(),
    ) {
        let weighting = format!("{}{}", if is_scored { SCORED } else { FLOAT }, if is_capped { CAP.replace("50", "20") } else { String::new() });
        let then = review(&weighting, &quarters[0], None);
        let now = review(&weighting, &quarters[1], Some(&then));
        prop_assume!(then.proforma().is_some() && now.proforma().is_some());
        let weight = |trail: &Trail, id| trail.universe().find(id).map_or(Decimal::ZERO, |row| trail.proforma().unwrap().line(row).unwrap().weight_pct);
        let changes = now.weight_changes();
        prop_assert_eq!(changes.len(), (0..12).filter(|at| quarters[0][*at].or(quarters[1][*at]).is_some()).count());
        for WeightChange { id, causes, .. } in &changes {
            prop_assert_eq!(causes.total(), weight(&now, id) - weight(&then, id));
            // Nothing is left over for a cause that the rules do not have.
            prop_assert!(!causes.has(Cause::Unknown) && (is_scored || !causes.has(Cause::Score)) && (is_capped || !causes.has(Cause::Capping)));
        }
    }
}
