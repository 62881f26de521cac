//! The tab's title and its headline figures.

use egui::{Align, Button, Label, Layout, RichText, Ui};

use super::performance::{Performance, pct, signed_pct, tone_of};
use super::shown::Shown;
use crate::export::Files;
use crate::history::decimal;
use crate::market::words;
use crate::ui::kit::{self, text};
use crate::ui::theme::{self, Tone};
use crate::ui::{Cx, files};

const NONE: &str = "–";

pub fn title(ui: &mut Ui, cx: &mut Cx<'_>, shown: &Shown, is_current: bool) {
    let methodology = shown.backtested.methodology();
    ui.horizontal(|ui| {
        ui.label(RichText::new("History").heading());
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let export = ui.add_enabled(is_current, Button::new("Export history…"));
            let export = export.on_disabled_hover_text("The history on show is out of date");
            if export.on_hover_text("Levels, events, warnings, reviews and each review's pro-forma").clicked() {
                let (backtested, is_edited) = (shown.backtested.clone(), shown.is_edited);
                let make = move || Ok(Files::of_history(&backtested.history, is_edited));
                cx.send(files::export_files("Export the history", &format!("{}-history", methodology.id()), make));
            }
            let overrides = (!cx.workspace.decisions.overrides.is_empty()).then_some(" Overrides are not back-tested.");
            let (note, tone) = match format!("{}{}", shown.stamp, overrides.unwrap_or_default()) {
                caveats if caveats.is_empty() => {
                    (format!("{} · back-tested, in US dollars", methodology.name()), Tone::Muted)
                }
                caveats => (caveats, Tone::Caution),
            };
            ui.add(Label::new(RichText::new(note).size(theme::SMALL).color(tone.color(ui))).truncate());
        });
    });
}

/// All for the period on show.
pub fn figures(ui: &mut Ui, shown: &Shown, performance: &Performance) {
    let Some(own) = performance.lines.first() else { return };
    let Some((&(first, _), &(last, level))) = own.track.points().first().zip(own.track.points().last()) else { return };
    let stat = |ui: &mut Ui, value: Option<String>, label: &str, tone| {
        kit::stat(ui, value.as_deref().unwrap_or(NONE), label, if value.is_some() { tone } else { Tone::Muted })
    };
    ui.horizontal(|ui| {
        stat(ui, Some(words::fixed(decimal(level), 2)), &format!("on {}", words::date(last)), Tone::Plain);
        let (gain, since) = (own.track.return_pct(), format!("since {}", words::date(first)));
        stat(ui, gain.map(signed_pct), &since, tone_of(gain.unwrap_or_default()));
        stat(ui, own.track.annualised_return_pct().map(signed_pct), "a year", Tone::Plain)
            .on_hover_text("The compound return a year. Less than a year is not annualised.");
        stat(ui, own.volatility_pct.map(pct), "volatility", Tone::Plain)
            .on_hover_text("The standard deviation of daily returns, annualised.");
        stat(ui, own.deepest.map(|fall| pct(fall.depth_pct)), "maximum drawdown", Tone::Plain)
            .on_hover_text(own.fall_words());
        if let Some(other) = performance.lines.iter().find(|line| line.is_overlay) {
            stat(ui, other.tracking_error_pct.map(pct), "tracking error", Tone::Plain)
                .on_hover_text(format!("Against {}, annualised.", other.name));
        }
        let reviews =
            shown.history().reviews.iter().filter(|review| (first..=last).contains(&review.dates.effective.day));
        let turnovers: Vec<_> = reviews.filter_map(|review| review.turnover_pct).collect();
        let mean = (!turnovers.is_empty()).then(|| turnovers.iter().sum::<f64>() / turnovers.len() as f64);
        stat(ui, mean.map(pct), "turnover a review", Tone::Plain).on_hover_ui(|ui| {
            text::toned(
                ui,
                Tone::Plain,
                format!("One-way: the mean of {}.", words::counted(turnovers.len(), "review", "reviews")),
            );
        });
    });
}
