//! The card beside the crosshair: a day and its values.

use chrono::NaiveDate;
use egui::{Align, Color32, Grid, Layout, Response, Sense, Ui, vec2};

use super::{Mark, MarkKind};
use crate::market::words;
use crate::ui::kit::text;
use crate::ui::theme::Tone;

pub fn show(plot: &Response, day: NaiveDate, values: &[(Color32, &str, String)], marks: &[Mark]) {
    egui::Tooltip::always_open(plot.ctx.clone(), plot.layer_id, plot.id, egui::PopupAnchor::Pointer).gap(16.0).show(
        |ui| {
            ui.spacing_mut().interact_size.y = 14.0;
            text::strong(ui, Tone::Plain, format!("{} {}", day.format("%a"), words::date(day)));
            Grid::new("values").spacing([14.0, 3.0]).show(ui, |ui| values.iter().for_each(|value| row(ui, value)));
            for mark in
                marks.iter().filter(|mark| mark.date == day && matches!(mark.kind, MarkKind::Event | MarkKind::Alert))
            {
                text::small(ui, if mark.kind == MarkKind::Alert { Tone::Caution } else { Tone::Muted }, &mark.label);
            }
        },
    );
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
