//! Weights by sector, country and group, before and after.

use egui::{Align2, Rangef, Rect, Ui, pos2};

use crate::market::{Unit, to_f64, words};
use crate::methodology::measure;
use crate::review::Exposure;
use crate::ui::Cx;
use crate::ui::job::Memo;
use crate::ui::kit::{self, Axis, Canvas, Column, Shown, Table};
use crate::ui::theme::palette;

const FIELDS: [&str; 3] = ["bics_sector", "country", measure::GROUP];
const MOST_BARS: usize = 14;

#[derive(Default)]
pub struct Exposures {
    chosen: usize,
    by_field: Memo<u64, Vec<(String, Vec<Exposure>)>>,
}

impl Exposures {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let trail = cx.trail();
        let all = self.by_field.get(cx.revision, || {
            let all = FIELDS.map(|field| (trail.methodology().label(field), trail.exposures(field)));
            all.into_iter().filter(|(_, exposures)| !exposures.is_empty()).collect()
        });
        let Some((label, exposures)) = all.get(self.chosen).or(all.first()) else {
            return kit::empty_state(
                ui,
                "Nothing to group by",
                "The data has no sector or country, and the index has no groups.",
                |_| {},
            );
        };
        let name = format!("{} weight by {}", trail.methodology().id(), words::in_sentence(label));
        kit::figure(ui, cx, &name, (ui.available_height() * 0.45).max(150.0), |ui, _| chart(ui, label, exposures));
        let columns = [
            Column::text(label, 180.0, |each: &Exposure| Shown::text(&each.name)).stretch(1.0),
            Column::number("Members", |each: &Exposure| Shown::count(each.count)),
            Column::number("Before", |each: &Exposure| Shown::weight(each.before_pct)).width(100.0),
            Column::number("After", |each: &Exposure| Shown::weight(each.after_pct)).width(100.0),
            Column::number("Change", |each: &Exposure| {
                Shown::weight_change(each.before_pct.map(|before| each.after_pct - before))
            })
            .width(100.0),
        ];
        let choices =
            all.iter().enumerate().map(|(place, (label, _))| (place, format!("By {}", words::in_sentence(label))));
        Table::new("exposures", exposures, columns).show(ui, cx, |ui| kit::pills(ui, &mut self.chosen, choices));
    }
}

fn chart(ui: &mut Ui, label: &str, exposures: &[Exposure]) {
    let (shown, palette) = (&exposures[..exposures.len().min(MOST_BARS)], palette(ui));
    let has_before = shown.iter().any(|each| each.before_pct.is_some());
    let colors = [(palette.muted.gamma_multiply(0.45), "before"), (palette.accent, "after")];
    kit::corner_legend(ui, colors.into_iter().filter(|_| has_before));
    let tallest =
        shown.iter().map(|each| each.after_pct.max(each.before_pct.unwrap_or_default())).max().unwrap_or_default();
    let canvas = Canvas::new(ui, Axis::linear(0.0, shown.len() as f64), Axis::linear(0.0, to_f64(tallest) * 1.08));
    canvas.y_axis(ui, "Weight", |tick| words::number(Canvas::decimal(tick), Unit::Percent));
    canvas.x_title(
        ui,
        &if shown.len() < exposures.len() { format!("{label}: the {MOST_BARS} heaviest") } else { label.to_owned() },
    );
    let slot = canvas.rect.width() / shown.len() as f32;
    let width = (slot * 0.34).min(48.0);
    for (place, each) in shown.iter().enumerate() {
        let x = canvas.x_of(place as f64 + 0.5);
        let bars = [
            (each.before_pct, x - width - 1.0),
            (Some(each.after_pct), if has_before { x + 1.0 } else { x - width / 2.0 }),
        ];
        for ((pct, left), (color, _)) in bars.into_iter().zip(colors) {
            if let Some(pct) = pct {
                ui.painter().rect_filled(
                    Rect::from_x_y_ranges(left..=left + width, canvas.y_of(to_f64(pct))..=canvas.rect.bottom()),
                    1,
                    color,
                );
            }
        }
        Canvas::label(ui, pos2(x, canvas.rect.bottom() + 4.0), Align2::CENTER_TOP, &each.name, slot - 4.0);
        if canvas.response.hover_pos().is_some_and(|at| Rangef::point(x).expand(slot / 2.0).contains(at.x)) {
            let before = each.before_pct.map(|pct| format!("{} → ", words::weight(pct))).unwrap_or_default();
            canvas.response.clone().on_hover_text_at_pointer(format!(
                "{}\n{before}{}",
                each.name,
                words::weight(each.after_pct)
            ));
        }
    }
}
