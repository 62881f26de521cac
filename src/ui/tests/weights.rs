//! The Weights tab, step by step and pass by pass.

use egui::{Key, Modifiers};
use rust_decimal::Decimal;

use super::harness::{Window, sample};
use crate::market::words;
use crate::methodology::Methodology;
use crate::ui::{Command, Tab};
use crate::workspace::Edit;

fn on_weights(index: &str) -> Window {
    let mut window = Window::on_sample(index);
    window.go_to(Tab::Weights);
    window
}

/// How the table's row for the largest move between these weights starts.
fn largest_move(window: &Window, before: &[Decimal], after: &[Decimal]) -> Option<String> {
    let weighting = window.trail().weighting.as_ref().unwrap();
    let size = |member: &usize| (after[*member] - before[*member]).round_dp(10).abs();
    let member = (0..after.len()).rev().max_by_key(|member| (size(member), after[*member]))?;
    let name = window.trail().universe().name(weighting.rows[member]);
    (!size(&member).is_zero())
        .then(|| format!("{name}, {}, {}, ", words::weight(before[member]), words::weight(after[member])))
}

#[test]
fn the_arrow_keys_step_through_every_family_to_its_checklist() {
    let mut window = Window::open(Some(sample("universe/2025-11-28.csv")));
    window.go_to(Tab::Weights);
    let stories: [(_, &[_]); 7] = [
        (
            "morningstar-ai",
            &[
                "50 securities start at their float cap weights.",
                "Tier 3 was at 17.89%, over its 10% cap.",
                "7 securities were over their caps.",
                "Weights of 4.5% and more summed to 63.09%, over the 22.5% limit.",
                "Nothing moved: closest to its 3% cap is Marrowgate Commerce Inc., at 2.76%.",
            ],
        ),
        (
            "bais",
            &["28 securities gave up 25.07%", "4 securities were over their caps and 22 were under the 0.25% floor."],
        ),
        ("bfaangs", &["21 securities in Fuel and Aerospace gave up 22.52%"]),
        ("msci-ai", &["139 securities gave up 26.27%", "4 issuers were over their caps."]),
        ("b500", &["511 securities start at their float cap weights."]),
        ("b500d", &["63 securities gave up 11.88%"]),
        ("b500g", &["165 securities gave up 15.33%"]),
    ];
    for (index, stories) in stories {
        window.pick_index(index);
        let weighting = window.trail().weighting.clone().unwrap();
        for (position, story) in stories.iter().enumerate() {
            window.assert_shows(story);
            let moves = !weighting.moved(position).is_zero();
            assert_eq!(window.shows("Who gave and who received"), moves, "{index}, step {position}");
            window.press(Modifiers::NONE, Key::ArrowRight);
        }
        window.assert_shows("Every limit holds.");
        window.assert_shows("Sum of weights, 100%, 100.0000%");
    }
}

#[test]
fn the_passes_play_to_the_weights_of_their_step() {
    let mut window = on_weights("bais");
    let weighting = window.trail().weighting.clone().unwrap();
    let passes = |position: &usize| weighting.steps[*position].capping().map_or(0, |capping| capping.passes.len());
    let position = (0..weighting.steps.len()).max_by_key(passes).unwrap();
    let step = &weighting.steps[position];
    let before = weighting.before(position);
    let count = passes(&position);
    let capping = step.capping().unwrap();
    assert!(count > 1);
    window.send(Command::ShowWeightStep(step.at.id().into()));
    (1..count).for_each(|_| window.click("Previous pass"));
    window.assert_shows("4 securities are cut to the cap, and the excess is shared pro rata.");
    window.assert_shows(&largest_move(&window, before, &capping.passes[0].weights).unwrap());

    window.click("▶ Play");
    window.harness.run_steps(12 * count);
    window.assert_shows(&format!("Pass {count} of {count}"));
    window.assert_shows(&largest_move(&window, before, &step.weights).unwrap());
    assert!(!window.shows("Pause"));
}

#[test]
fn the_panel_leads_from_float_weight_to_final_weight() {
    let mut window = on_weights("bais");
    let trail = window.trail().clone();
    let weighting = trail.weighting.as_ref().unwrap();
    let line = &trail.proforma().unwrap().lines[0];
    let float = weighting.by_float()[weighting.member(line.row).unwrap()];
    window.send(Command::Select(Some(trail.universe().id(line.row).into())));
    window.assert_shows(&format!("Float cap weight: {}", words::weight(float)));
    window.assert_shows(&format!("Caps and floor: {}", words::weight(line.exact_pct - line.uncapped_pct)));
    window.assert_shows("Final weight: 8.00%");
}

#[test]
fn a_cap_that_cannot_hold_leaves_the_steps_before_it() {
    let mut window = on_weights("msci-ai");
    let rules = include_str!("../../../assets/methodologies/msci-ai.toml");
    let tight = rules.replace(r#"of = "issuer", pct = 5"#, r#"of = "issuer", pct = 0.1"#);
    let rules = Methodology::from_toml(&tight, "tight.toml").unwrap();
    window.send(Edit::SetRules { index: "msci-ai".into(), step: None, rules });
    window.go_to(Tab::Weights);
    window.click("Issuer cap, cannot hold");
    window.assert_shows("or a higher cap");
    window.press(Modifiers::NONE, Key::ArrowLeft);
    window.assert_shows("137 securities gave up 26.34%, which went to 49 others.");
    assert!(!window.shows("Final weights"));
}

#[test]
fn a_two_part_cap_opens_on_its_line_and_says_what_it_did() {
    let mut window = on_weights("morningstar-ai");
    window.send(Command::ShowWeightStep("security-cap".into()));
    window.assert_shows("Weight after, against weight before");
    window.assert_shows("From the kink down, each is multiplied by");
    assert!(!window.shows("▶ Play"));
    window.click("Bars");
    assert!(!window.shows("Weight after, against weight before"));
}
