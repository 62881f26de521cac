//! A security's style descriptors, from raw value to z-score.

use egui::{Align, Label, Layout, RichText, Ui};

use crate::market::{Row, words};
use crate::methodology::Side;
use crate::review::{Facts, Trail};
use crate::ui::kit::{self, text};
use crate::ui::screens::StyleStage;
use crate::ui::theme::{self, Tone};

pub fn descriptors(ui: &mut Ui, trail: &Trail, row: Row) {
    let Some(scores) = trail
        .screens
        .iter()
        .find_map(|screen| if let Facts::Style(scores) = &screen.facts { Some(scores) } else { None })
    else {
        return;
    };
    kit::section(ui, "Style descriptors");
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing = egui::vec2(0.0, 1.0);
        ui.spacing_mut().interact_size.y = 0.0;
        figures(ui, Tone::Muted, StyleStage::ALL.map(|stage| stage.label().replace("ized", ".")));
        for descriptor in &scores.descriptors {
            ui.add_space(3.0);
            let sign = if descriptor.favours == Side::Value { "+" } else { "−" };
            text::small(ui, Tone::Muted, format!("{sign} {}", descriptor.label));
            figures(ui, Tone::Plain, StyleStage::ALL.map(|stage| stage.words(descriptor.stages(row))));
        }
    });
    text::strong(
        ui,
        Tone::Plain,
        format!("Score {}, tilt {}", scores.score_words(row), words::fixed(scores.tilt(row), 2)),
    );
}

fn figures(ui: &mut Ui, tone: Tone, figures: [String; 4]) {
    ui.columns(figures.len(), |columns| {
        for (ui, figure) in columns.iter_mut().zip(figures) {
            let label = Label::new(RichText::new(figure).size(theme::SMALL).color(tone.color(ui))).truncate();
            ui.with_layout(Layout::top_down(Align::Max), |ui| ui.add(label));
        }
    });
}
