//! Weights by sector, country and group, before and after.

use egui::{Align2, Rect, Sense, Ui, pos2, vec2};
use egui_extras::{Size, StripBuilder};

use crate::chart::ExposureBars;
use crate::market::{field, words};
use crate::methodology::measure;
use crate::review::Exposure;
use crate::ui::Cx;
use crate::ui::job::Memo;
use crate::ui::kit::{self, CellValue, Table, TableColumn, text};
use crate::ui::theme::{self, Tone, palette};

const FIELDS: [&str; 3] = ["bics_sector", field::COUNTRY, measure::GROUP];
const WIDEST_CHART: f32 = 640.0;
const ROW_HEIGHT: f32 = 24.0;

#[derive(Default)]
pub struct Exposures {
    chosen: usize,
    by_field: Memo<u64, Vec<Breakdown>>,
}

/// The index's weight by one field.
struct Breakdown {
    /// The field's label, such as "Sector".
    label: String,
    exposures: Vec<Exposure>,
    bars: ExposureBars,
}

impl Exposures {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let trail = cx.trail();
        let all = self.by_field.get(cx.revision, || {
            let breakdown = |field| {
                let exposures = trail.exposures(field);
                Breakdown {
                    label: trail.methodology().label(field),
                    bars: ExposureBars::new(exposures.clone()),
                    exposures,
                }
            };
            FIELDS
                .into_iter()
                .map(breakdown)
                .filter(|each| !each.exposures.is_empty())
                .collect()
        });
        let Some(Breakdown { label, exposures, .. }) = all.get(self.chosen).or(all.first()) else {
            return kit::empty_state(
                ui,
                "Nothing to group by",
                "The data has no sector or country, and the index has no groups.",
                |_| {},
            );
        };
        let rows = all.iter().map(|each| each.bars.rows.len()).max().unwrap_or(0);
        let height = (rows as f32 * ROW_HEIGHT + 50.0).min(ui.available_height() * 0.6);
        ui.add_space(6.0);
        ui.allocate_ui(vec2(ui.available_width(), height), |ui| {
            ui.spacing_mut().item_spacing.x = 28.0;
            StripBuilder::new(ui)
                .sizes(Size::remainder().at_most(WIDEST_CHART), all.len())
                .horizontal(|mut strip| {
                    for Breakdown { label, bars, .. } in all {
                        let name = format!("{} weight by {}", trail.methodology().id(), words::in_sentence(label));
                        strip.cell(|ui| kit::figure(ui, cx, &name, height, |ui, _| chart(ui, label, bars, rows)));
                    }
                });
        });
        let columns = [
            TableColumn::text(label, 180.0, |each: &Exposure| CellValue::text(&each.name)).stretch(1.0),
            TableColumn::number("Members", |each: &Exposure| CellValue::count(each.count)),
            TableColumn::number("Before", |each: &Exposure| CellValue::weight(each.before_pct)).width(100.0),
            TableColumn::number("After", |each: &Exposure| CellValue::weight(each.after_pct)).width(100.0),
            TableColumn::number("Change", |each: &Exposure| {
                CellValue::weight_change(each.before_pct.map(|before| each.after_pct - before))
            })
            .width(100.0),
        ];
        let choices = all
            .iter()
            .enumerate()
            .map(|(position, Breakdown { label, .. })| (position, format!("By {}", words::in_sentence(label))));
        Table::new("exposures", exposures, columns).show(ui, cx, |ui| kit::pills(ui, &mut self.chosen, choices));
    }
}

/// Paints a pair of bars for each row, in a chart that has room for `rows` rows.
fn chart(ui: &mut Ui, label: &str, bars: &ExposureBars, rows: usize) {
    let palette = palette(ui);
    let colors = [ExposureBars::BEFORE, ExposureBars::AFTER].map(|colour| palette.of(colour));
    let legend = kit::themed_legend(ui, bars.legend());
    kit::corner_legend(ui, legend);
    text::strong(ui, Tone::Plain, format!("Weight by {}", words::in_sentence(label)));
    let height = (ui.available_height() - 18.0) / rows as f32;
    ui.spacing_mut().item_spacing.y = 0.0;
    for each in &bars.rows {
        let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
        let start = rect.left() + (rect.width() * 0.4).min(150.0);
        let end = rect.right() - 52.0;
        let font = || theme::regular(theme::SMALL);
        text::paint(
            ui,
            rect.left_center(),
            Align2::LEFT_CENTER,
            text::one_line(ui, &each.name, font(), palette.text, start - rect.left() - 6.0),
        );
        ui.painter().text(
            rect.right_center(),
            Align2::RIGHT_CENTER,
            format!("{}%", words::fixed(each.after_pct, 1)),
            font(),
            palette.text,
        );
        let thickness = (height * 0.3).min(8.0);
        let tops = if each.before_pct.is_some() { [-thickness - 0.5, 0.5] } else { [0.0, -thickness / 2.0] };
        for ((pct, top), color) in [each.before_pct, Some(each.after_pct)].into_iter().zip(tops).zip(colors) {
            let Some(pct) = pct else { continue };
            let size = vec2(((end - start) * bars.length(pct)).max(1.0), thickness);
            ui.painter()
                .rect_filled(Rect::from_min_size(pos2(start, rect.center().y + top), size), 1, color);
        }
        let before = each.before_pct.map_or_default(|pct| format!("{} → ", words::weight(pct)));
        response.on_hover_text_at_pointer(format!("{}\n{before}{}", each.name, words::weight(each.after_pct)));
    }
}
