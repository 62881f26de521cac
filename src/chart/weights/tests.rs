//! The weight charts of a small index, worked on paper, and their labels at every size.

use rust_decimal::{Decimal, dec};

use super::bar_labels::without_legal_form;
use super::*;
use crate::chart::label::Monospace;
use crate::chart::{Area, Chart, Colour, Label, Mark, Rect, Series, point};
use crate::market::Universe;
use crate::methodology::Methodology;
use crate::review::{Request, Trail, run};

/// Reviews securities with these float caps and long names, in four sectors, under one cap.
fn capped(float_caps: &[u32], cap: &str) -> Trail {
    let rules = format!(
        "version = 1\nid = 'mine'\nname = 'My index'\n\
         [[step]]\nid = 'weight'\ntitle = 'Weights'\nweight = {{ by = 'float_cap' }}\n\
         [[step]]\nid = 'cap'\ntitle = 'Cap on each security'\ncap = {{ {cap} }}"
    );
    let line = |(number, shares): (usize, &u32)| {
        format!("\nS{number:02},Marrowgate Commerce {number} Inc.,1,{shares},100,Sector {}", number % 4)
    };
    let lines: String = float_caps.iter().enumerate().map(line).collect();
    let universe = Universe::from_lines(&format!("id,name,price,shares,free_float_pct,bics_sector{lines}"));
    run(Request::new(Methodology::from_toml(&rules, "mine.toml").unwrap(), universe, "2025-11-28".parse().unwrap()))
}

fn fifty_members(cap: &str) -> Trail {
    capped(&(1..=50).map(|rank| 10_000 / rank).collect::<Vec<_>>(), cap)
}

fn laid_out(chart: &dyn Chart, width: f32, height: f32) -> (Area, Vec<Label>) {
    let whole = Rect::between(point(0.0, 0.0), point(width, height));
    let area = Area::new(whole, chart.axes(whole.size(), &Monospace).as_ref());
    let marks = chart.marks(&area, &Monospace).into_iter();
    (
        area,
        marks
            .filter_map(|mark| if let Mark::Label(label) = mark { Some(label) } else { None })
            .collect(),
    )
}

#[test]
fn the_bars_show_what_a_cap_took_and_who_received_it() {
    let trail = capped(&[60, 30, 10], "pct = 50");
    let weighting = trail.weighting.as_ref().unwrap();
    let chart = WeightBars::new(&BeforeAfter::of_step(weighting, 1, None), &Stacks::of(weighting));
    assert_eq!(chart.heights()[1..], [60.0, 50.0, 30.0, 37.5, 10.0, 12.5]);
    let (area, labels) = laid_out(&chart, 800.0, 250.0);
    let series = chart.series(&area);
    let given_up = Series::Bar { x: [0.1, 0.9], y: [50.0, 60.0], fill: Colour::BadWash, outline: Some(Colour::Bad) };
    assert!(series.contains(&given_up));
    assert!(series.contains(&Series::Reference { ends: [[0.0, 50.0], [3.0, 50.0]], colour: Colour::Text }));
    for wanted in ["50% cap", "Marrowgate Commerce 0 Inc. −10.00%", "Marrowgate Commerce 1 Inc. +7.50%"] {
        assert!(labels.iter().any(|label| label.text == wanted), "{wanted}");
    }
}

#[test]
fn the_flow_and_the_curve_add_up_the_same_weights() {
    let trail = capped(&[60, 30, 10], "pct = 50");
    let weighting = trail.weighting.as_ref().unwrap();
    let totals: Vec<Vec<Decimal>> = GroupFlow::of(weighting)
        .columns
        .into_iter()
        .map(|column| column.totals)
        .collect();
    assert_eq!(totals, [[dec!(60), dec!(30), dec!(10)], [dec!(50), dec!(37.5), dec!(12.5)]]);
    assert_eq!(Concentration::new(&BeforeAfter::overall(weighting)).held_by(2), "The 2 heaviest: 87.50%");
}

#[test]
fn fifty_long_names_are_whole_and_inside_the_chart() {
    let trail = fifty_members("pct = 6");
    let weighting = trail.weighting.as_ref().unwrap();
    let chart = WeightBars::new(&BeforeAfter::of_step(weighting, 1, None), &Stacks::of(weighting));
    let (area, mut names) = laid_out(&chart, 1100.0, 400.0);
    names.retain(|label| label.angle != 0.0);
    assert_eq!(names.len(), 50);
    for (number, name) in names.iter().enumerate() {
        assert_eq!(name.text, format!("Marrowgate Commerce {number}"));
        assert!(name.rect.left >= area.whole.left && name.rect.top < area.whole.bottom - 36.0, "{name:?}");
    }
}

#[test]
fn a_name_loses_only_its_legal_form() {
    assert_eq!(without_legal_form("Larchgate Co., Ltd."), "Larchgate");
    assert_eq!(without_legal_form("Alder & Co."), "Alder");
    assert_eq!(without_legal_form("Birch Inc. Class B"), "Birch Class B");
    assert_eq!(without_legal_form("AB Cedar S.A."), "AB Cedar");
}

#[test]
fn no_label_is_printed_over_another_or_outside_its_chart() {
    let trail = fifty_members("pct = 6, method = 'two-part-linear'");
    let weighting = trail.weighting.as_ref().unwrap();
    let weights = BeforeAfter::of_step(weighting, 1, None);
    let charts: [&dyn Chart; 4] = [
        &WeightBars::new(&weights, &Stacks::of(weighting)),
        &GroupFlow::of(weighting),
        &Concentration::new(&weights),
        &TwoPartChart::all(&weights)[0],
    ];
    for chart in charts {
        for (width, height) in [(220.0, 130.0), (400.0, 180.0), (765.0, 260.0), (1100.0, 400.0)] {
            let (area, mut labels) = laid_out(chart, width, height);
            labels.retain(|label| label.angle == 0.0);
            assert_ne!(labels, []);
            for (position, label) in labels.iter().enumerate() {
                let ink = label.rect.grown(0.0, -1.0);
                assert!(area.whole.encloses(ink), "{label:?} at {width}");
                assert!(labels[..position].iter().all(|other| !other.rect.overlaps(ink)), "{label:?} at {width}");
            }
        }
    }
}
