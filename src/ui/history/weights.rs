//! Weights over time: of the groups, and of the large members against the daily limit.

use egui::{Align, Label, Layout, RichText, ScrollArea, Ui};

use super::percent::pct;
use super::plot::{Curve, CurveStyle, TimePlot};
use super::shown::ShownHistory;
use super::{Click, LevelPlot, Mark, MarkKind, columns};
use crate::history::EventCause;
use crate::market::words;
use crate::ui::Cx;
use crate::ui::kit::{self, text};
use crate::ui::theme::{self, Tone, palette};

pub fn groups(ui: &mut Ui, cx: &mut Cx<'_>, shown: &ShownHistory, levels: &mut LevelPlot) -> Option<Click> {
    let groups = shown.history().groups.iter().zip(&shown.groups).enumerate();
    let curves = groups.map(|(position, (name, points))| Curve::new(name, palette(ui).series(position), points));
    let title = format!("Weight of each {}", words::in_sentence(shown.group_label()));
    let plot = TimePlot {
        title: &title,
        curves: curves.collect(),
        style: CurveStyle::Stacked,
        chosen: levels.chosen,
        ..TimePlot::default()
    };
    kit::figure(ui, cx, &title, ui.available_height(), |ui, _| {
        let legend_share = 230.0 / ui.available_width();
        let [mut left, mut right] = columns(ui, [1.0 - legend_share, legend_share]);
        let click = plot.show(&mut left, &mut levels.zoom);
        legend(&mut right, &plot.curves, levels.chosen.unwrap_or(levels.zoom.days().1));
        click
    })
}

/// The legend of the stacked plot: its bands from the top down, with their weights on `day`.
fn legend(ui: &mut Ui, curves: &[Curve<'_>], day: chrono::NaiveDate) {
    ui.spacing_mut().item_spacing.y = 1.0;
    ui.spacing_mut().interact_size.y = 16.0;
    text::small(ui, Tone::Muted, format!("On {}", words::date(day)));
    ui.add_space(4.0);
    ScrollArea::vertical().show(ui, |ui| {
        for curve in curves.iter().rev() {
            ui.horizontal(|ui| {
                ui.label(RichText::new("●").size(theme::SMALL).color(curve.color));
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    ui.add_space(8.0);
                    text::small(ui, Tone::Plain, curve.value_on(day).map_or_default(pct));
                    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                        ui.add(Label::new(RichText::new(curve.name).size(theme::SMALL)).truncate());
                    });
                });
            });
        }
    });
}

pub fn daily_check(ui: &mut Ui, cx: &mut Cx<'_>, shown: &ShownHistory, levels: &mut LevelPlot) -> Option<Click> {
    let history = shown.history();
    let check = history.rules().daily_check.as_ref()?;
    let cures = history
        .events
        .iter()
        .filter(|event| event.cause == EventCause::DailyCap && event.id.is_none());
    let cures: Vec<_> = cures
        .map(|cure| Mark { date: cure.date, kind: MarkKind::Alert, label: cure.what.clone() })
        .collect();
    let since = check.from.map_or_default(|day| format!(", tested from {}", words::date(day)));
    let name = format!("Sum of the weights above {}%", check.above_pct);
    let title = format!("{name} · {} cured", words::counted(cures.len(), "breach", "breaches"));
    let plot = TimePlot {
        title: &title,
        curves: vec![Curve::new(&name, palette(ui).accent, &shown.concentration)],
        style: CurveStyle::Shaded,
        marks: &cures,
        limit: Some((check.limit_pct, format!("Limit {}%{since}", check.limit_pct))),
        chosen: levels.chosen,
        ..TimePlot::default()
    };
    kit::figure(ui, cx, "Daily check", ui.available_height(), |ui, _| plot.show(ui, &mut levels.zoom))
}
