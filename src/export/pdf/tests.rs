//! Documents that have nothing to do with a review.

use chrono::NaiveDate;

use super::*;
use crate::chart::{Colour, Curve, CurveStyle, TimeChart};
use crate::export::document::Block;
use crate::export::document::style::BODY;
use crate::export::document::table::{left, plain, right};

/// A made-up level on each of `days` days from 5 March 2021.
fn curve(name: &'static str, colour: Colour, days: usize, level: impl Fn(f64) -> f64) -> Curve<'static> {
    let first: NaiveDate = "2021-03-05".parse().unwrap();
    let points = first.iter_days().zip(0..days).map(|(day, count)| (day, level(count as f64)));
    Curve { name: name.into(), colour, points: points.collect(), scale: 1.0 }
}

fn levels(days: usize) -> TimeChart<'static> {
    let curves = vec![
        curve("My index", Colour::Accent, days, |day| 1000.0 + day * 0.6 + 60.0 * (day / 45.0).sin()),
        curve("Its parent", Colour::Series(3), days, |day| 1000.0 + day * 0.3 + 40.0 * (day / 70.0).sin()),
    ];
    TimeChart { title: "Level".into(), curves, ..TimeChart::default() }
}

#[test]
fn a_long_table_has_its_titles_and_the_running_lines_on_every_page() {
    let mut document =
        Document { header: "Minutes".into(), footer: "My index".into(), stamp: "Draft".into(), ..Document::default() };
    let rows = (0..120).map(|number| vec![plain(format!("Row {number}.")), plain("1.00%")]);
    let long_row = vec![plain("word ".repeat(2_000)), plain("")];
    document.table(&[left("Security", 3.0), right("Weight", 1.0)], rows.chain([long_row]));
    let pages = page_texts(&document);
    assert!(pages.len() > 3);
    for (number, page) in (1..).zip(&pages) {
        assert!(page.starts_with("Security Weight "), "{page}");
        assert!(page.ends_with(&format!("My index Page {number} of {} Minutes Draft", pages.len())), "{page}");
    }
    assert!((0..120).all(|number| pages.concat().matches(&format!("Row {number}.")).count() == 1));
}

#[test]
fn a_page_break_makes_no_empty_page_and_a_bookmark_follows_its_section() {
    let mut document = Document::default();
    document.push(Block::PageBreak);
    document.section("First", 0.0);
    document.push(Block::PageBreak);
    document.push(Block::PageBreak);
    document.paragraph("Some words", BODY);
    document.section("Second", 700.0);
    document.push(Block::PageBreak);
    let pages = lay_out(&document).unwrap();
    assert_eq!(pages.finished.len(), 3);
    let bookmarks: Vec<_> = pages.bookmarks.iter().map(|each| (each.title.as_str(), each.page)).collect();
    assert_eq!(bookmarks, [("First", 0), ("Second", 2)]);
}

#[test]
fn a_line_chart_has_its_legend_its_levels_and_its_dates() {
    let text = |days| {
        let mut document = Document::default();
        document.chart(levels(days), 160.0);
        page_texts(&document).concat()
    };
    let years = text(1_900);
    assert!(years.starts_with("Level by day My index Its parent 1,000 1,200 1,400 "), "{years}");
    assert!(years.contains(" 2022 2023 2024 2025 2026 Level"), "{years}");
    let weeks = text(30);
    assert!(weeks.contains(" 8 Mar 21 15 Mar 21 22 Mar 21 29 Mar 21 Level"), "{weeks}");
}

#[test]
fn any_line_chart_is_written_even_with_one_day_or_none() {
    let mut document = Document::default();
    for style in [CurveStyle::Levels, CurveStyle::LogLevels, CurveStyle::Shaded, CurveStyle::Stacked] {
        for days in [0, 1, 400] {
            document.chart(TimeChart { style, ..levels(days) }, 160.0);
        }
    }
    let text = page_texts(&document).concat();
    assert_eq!(text.matches("Level by day").count(), 12);
    assert_eq!(text.matches("No data").count(), 4);
    assert!(write(&document).unwrap().starts_with(b"%PDF-"));
}
