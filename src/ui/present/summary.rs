//! The first slide: the result in figures, the agenda, and the new basket at a glance.

use egui::{Align2, Label, RichText, Role, ScrollArea, Sense, Ui, UiBuilder, WidgetInfo, vec2};

use super::slides::{Deck, Slide};
use crate::market::words;
use crate::ui::Cx;
use crate::ui::failure::failure;
use crate::ui::kit::{self, text};
use crate::ui::theme::{self, Tone, palette};
use crate::ui::weights::Treemap;

/// Returns the slide that was clicked in the agenda.
pub fn summary(ui: &mut Ui, cx: &mut Cx<'_>, deck: &Deck, treemap: &mut Treemap) -> Option<usize> {
    let trail = cx.trail();
    let report = &cx.reviewed.report;
    ui.add(Label::new(RichText::new(trail.methodology().name()).font(theme::bold(30.0))).truncate());
    let effective = report
        .dates
        .as_ref()
        .map(|dates| format!(" · effective after the close of {}", words::date(dates.effective.day)));
    let review = cx.reviewed.workspace.stage().label();
    let day = words::date(trail.request.date);
    text::lead(ui, format!("{review} · data as of {day}{}", effective.unwrap_or_default()));
    ui.add_space(6.0);
    failure(ui, cx);
    if trail.proforma().is_some() {
        ui.horizontal(|ui| {
            kit::stat(ui, &words::count(trail.universe().len()), "screened", Tone::Plain);
            deck.summary.figures(ui, trail);
        });
    }
    let stamp = report.stamp();
    if !stamp.is_empty() {
        kit::callout(ui, Tone::Caution, |ui| text::toned(ui, Tone::Caution, format!("{stamp}.")));
    }
    ui.add_space(6.0);
    let (left, right) = ui.available_rect_before_wrap().split_left_right_at_fraction(0.42);
    if let Some(weighting) = trail.weighting.as_ref().filter(|_| trail.proforma().is_some()) {
        let ui = &mut ui.new_child(
            UiBuilder::new()
                .id_salt("basket")
                .max_rect(right.with_min_x(right.left() + 24.0)),
        );
        kit::figure(ui, cx, &format!("{} by sector", trail.methodology().id()), right.height() - 6.0, |ui, cx| {
            text::strong(ui, Tone::Plain, "The new index, by sector");
            treemap.of_result(ui, cx, weighting);
        });
    }
    agenda(&mut ui.new_child(UiBuilder::new().id_salt("agenda").max_rect(left)), &deck.slides)
}

fn agenda(ui: &mut Ui, slides: &[Slide]) -> Option<usize> {
    if slides.len() < 2 {
        return None;
    }
    text::strong(ui, Tone::Plain, "Agenda");
    let height = ((ui.available_height() - 6.0) / (slides.len() - 1) as f32)
        .clamp(20.0, 34.0)
        .floor();
    let list = ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        (1..slides.len())
            .fold(None, |clicked, position| agenda_line(ui, &slides[position], height).then_some(position).or(clicked))
    });
    list.inner
}

/// Shows a slide's line in the agenda. Returns whether it was clicked.
fn agenda_line(ui: &mut Ui, slide: &Slide, height: f32) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click());
    let (figure, tone) = &slide.figure;
    let palette = palette(ui);
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("{}, {figure}", slide.title)));
    if response.hovered() || response.has_focus() {
        ui.painter().rect_filled(rect, 0, palette.accent_wash);
    }
    ui.painter().hline(rect.x_range(), rect.top(), (1.0, palette.line));
    let write = |at, anchor, words: &str, size, color, width| {
        text::paint(ui, at, anchor, text::one_line(ui, words, theme::regular(size), color, width))
    };
    let start = rect.left_center() + vec2(6.0, 0.0);
    let figure = write(
        rect.right_center() - vec2(6.0, 0.0),
        Align2::RIGHT_CENTER,
        figure,
        theme::SMALL,
        tone.color(ui),
        rect.width(),
    );
    write(start, Align2::LEFT_CENTER, &slide.title, theme::BODY, palette.text, figure.left() - start.x - 8.0);
    response.clicked()
}
