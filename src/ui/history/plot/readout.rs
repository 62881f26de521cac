//! The card beside the crosshair: a day and its values.

use chrono::NaiveDate;
use egui::{Align, Color32, Grid, Layout, PopupAnchor, RectAlign, Response, Sense, Tooltip, Ui, vec2};

use super::{Mark, MarkKind};
use crate::market::words;
use crate::ui::kit::text;
use crate::ui::theme::Tone;

pub fn show(plot: &Response, day: NaiveDate, values: &[(Color32, &str, String)], marks: &[Mark]) {
    let mut card = Tooltip::always_open(plot.ctx.clone(), plot.layer_id, plot.id, PopupAnchor::Pointer).gap(16.0);
    card.popup = card.popup.align(RectAlign::RIGHT_START).align_alternatives(&[
        RectAlign::LEFT_START,
        RectAlign::RIGHT_END,
        RectAlign::LEFT_END,
    ]);
    card.show(|ui| {
        ui.spacing_mut().interact_size.y = 14.0;
        text::strong(ui, Tone::Plain, format!("{} {}", day.format("%a"), words::date(day)));
        Grid::new("values")
            .spacing([14.0, 3.0])
            .show(ui, |ui| values.iter().for_each(|value| row(ui, value)));
        let ticks = marks
            .iter()
            .filter(|mark| matches!(mark.kind, MarkKind::Event | MarkKind::Alert));
        for mark in ticks.filter(|mark| mark.date == day) {
            text::small(ui, if mark.kind == MarkKind::Alert { Tone::Caution } else { Tone::Muted }, &mark.label);
        }
    });
}

fn row(ui: &mut Ui, (color, name, value): &(Color32, &str, String)) {
    ui.horizontal(|ui| {
        let (swatch, _) = ui.allocate_exact_size(vec2(9.0, 9.0), Sense::hover());
        ui.painter().rect_filled(swatch, 2, *color);
        text::small(ui, Tone::Muted, *name);
    });
    ui.allocate_ui_with_layout(vec2(64.0, 14.0), Layout::right_to_left(Align::Center), |ui| {
        text::small(ui, Tone::Plain, value)
    });
    ui.end_row();
}
