//! The tab's title and its headline figures.

use egui::{Align, Button, Label, Layout, RichText, Ui};

use super::findings::FindingsPanel;
use super::percent::{pct, signed_pct, tone_of};
use super::performance::Performance;
use super::shown::ShownHistory;

use crate::history::ReviewRecord;
use crate::market::{to_decimal, words};
use crate::ui::Cx;
use crate::ui::kit::{self, text};
use crate::ui::theme::{self, Tone};
use crate::workspace::{Edit, Plotted};

const NONE: &str = "–";

/// The tab's title, with whatever `contents` adds at the right.
pub fn row(ui: &mut Ui, cx: &mut Cx<'_>, contents: impl FnOnce(&mut Ui, &mut Cx<'_>)) {
    ui.horizontal(|ui| {
        ui.label(RichText::new(cx.plotted().map_or("History", Plotted::name)).heading());
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            close_button(ui, cx);
            contents(ui, cx);
        });
    });
}

/// The button that goes back from a basket or a file of levels to the index's own history.
pub fn close_button(ui: &mut Ui, cx: &mut Cx<'_>) {
    if cx.plotted().is_some() && ui.button("Back to the index").clicked() {
        cx.send(Edit::ClosePlot);
    }
}

pub fn note(ui: &mut Ui, tone: Tone, note: &str) {
    ui.add(Label::new(RichText::new(note).size(theme::SMALL).color(tone.color(ui))).truncate());
}

pub fn title(ui: &mut Ui, cx: &mut Cx<'_>, shown: &ShownHistory, is_current: bool, findings: &mut FindingsPanel) {
    let methodology = shown.backtested.methodology();
    row(ui, cx, |ui, cx| {
        findings.toggle(ui, &shown.backtested.report.inspection);
        let export = ui.add_enabled(is_current, Button::new("Export history…"));
        let export = export.on_disabled_hover_text("The history on show is out of date");
        if export
            .on_hover_text("Levels, events, findings, warnings, reviews and each review's pro-forma")
            .clicked()
        {
            let backtested = shown.backtested.clone();
            let make = move || Ok(backtested.report.files());
            let folder = format!("{}-history", methodology.map_or("basket", |index| index.id()));
            cx.send(kit::export_files("Export the history", &folder, make));
        }
        let has_overrides = methodology.is_some() && !cx.workspace.decisions().overrides.is_empty();
        match (
            format!("{}{}", shown.stamp, if has_overrides { " Overrides are not back-tested." } else { "" }),
            methodology,
        ) {
            (caveats, _) if !caveats.is_empty() => note(ui, Tone::Caution, &caveats),
            (_, Some(methodology)) => {
                let currency = shown
                    .history()
                    .rules()
                    .currency
                    .map_or("US dollars".into(), |currency| currency.to_string());
                note(ui, Tone::Muted, &format!("{} · back-tested, in {currency}", methodology.name()))
            }
            (_, None) => note(ui, Tone::Muted, "Given holdings, in US dollars"),
        }
    });
}

/// The headline figures of the first line, over the period on show.
pub fn figures(ui: &mut Ui, reviews: &[ReviewRecord], performance: &Performance) {
    let Some(own) = performance.lines.first() else { return };
    let Some(&(first, _)) = own.track.points().first() else { return };
    let Some(&(last, level)) = own.track.points().last() else { return };
    let stat = |ui: &mut Ui, value: Option<String>, label: &str, tone| {
        kit::stat(ui, value.as_deref().unwrap_or(NONE), label, if value.is_some() { tone } else { Tone::Muted })
    };
    ui.horizontal(|ui| {
        stat(ui, Some(words::fixed(to_decimal(level), 2)), &format!("on {}", words::date(last)), Tone::Plain);
        let gain = own.track.return_pct();
        let since = format!("since {}", words::date(first));
        stat(ui, gain.map(signed_pct), &since, tone_of(gain.unwrap_or_default()));
        stat(ui, own.track.annualised_return_pct().map(signed_pct), "a year", Tone::Plain)
            .on_hover_text("The compound return a year. Less than a year is not annualised.");
        stat(ui, own.volatility_pct.map(pct), "volatility", Tone::Plain)
            .on_hover_text("The standard deviation of daily returns, annualised.");
        stat(ui, own.maximum_drawdown.map(|fall| pct(fall.depth_pct)), "maximum drawdown", Tone::Plain)
            .on_hover_text(own.drawdown_words());
        if let Some(other) = performance.lines.iter().find(|line| line.is_overlay) {
            stat(ui, other.tracking_error_pct.map(pct), "tracking error", Tone::Plain)
                .on_hover_text(format!("Against {}, annualised.", other.name));
        }
        if reviews.is_empty() {
            return;
        }
        let reviews = reviews
            .iter()
            .filter(|review| (first..=last).contains(&review.dates.effective.day));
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
