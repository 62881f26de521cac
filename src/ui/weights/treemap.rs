//! Every member as a tile the size of its weight, sector by sector.

use egui::text::LayoutJob;
use egui::{Align2, Color32, Rect, Sense, StrokeKind, Ui, vec2};

use super::shown::{ShownWeights, WeightsKey};
use super::summaries::SummaryKind;
use super::tiles::tiles;
use crate::chart::weights::{BeforeAfter, Bucket, Buckets, total};
use crate::market::{to_f64, words};
use crate::review::Weighting;
use crate::ui::Cx;
use crate::ui::job::Memo;
use crate::ui::kit::text;
use crate::ui::theme::{self, palette};

const HEADER_HEIGHT: f32 = 17.0;
/// Members with less room than this, in square points, share one tile.
const SMALLEST_TILE: f64 = 24.0;
/// A gain smaller than this is rounding.
const NO_GAIN: f32 = 1e-9;

#[derive(Default)]
pub struct Treemap {
    sectors: Memo<(WeightsKey, Rect), Vec<Sector>>,
}

struct Sector {
    name: String,
    /// The sector's name and its weight.
    title: String,
    /// The sector's position among the series colours.
    series: usize,
    /// The band for the title, which has no height if the sector is too small for one.
    header: Rect,
    tiles: Vec<Tile>,
}

struct Tile {
    rect: Rect,
    members: Vec<usize>,
    /// The weight gained, as a share of the larger of before and after: from −1 to 1.
    gain: f32,
}

impl Sector {
    fn all(weights: &BeforeAfter<'_>, area: Rect) -> Vec<Self> {
        let sized = |bucket: Bucket| (to_f64(total(weights.after, &bucket.members)), bucket);
        let mut buckets: Vec<_> = Buckets::by_sector(weights.weighting).list.into_iter().map(sized).collect();
        buckets.retain(|(size, _)| *size > 0.0);
        buckets.sort_by(|a, b| b.0.total_cmp(&a.0));
        let rects = tiles(&buckets.iter().map(|(size, _)| *size).collect::<Vec<_>>(), area);
        buckets
            .into_iter()
            .zip(rects)
            .map(|((size, bucket), rect)| Self::new(weights, bucket, size, rect))
            .collect()
    }

    fn new(weights: &BeforeAfter<'_>, mut bucket: Bucket, size: f64, rect: Rect) -> Self {
        let rect = rect.shrink((rect.size().min_elem() / 4.0).min(1.5));
        let has_header = rect.height() > 2.0 * HEADER_HEIGHT && rect.width() > 36.0;
        let (header, body) = rect.split_top_bottom_at_y(rect.top() + if has_header { HEADER_HEIGHT } else { 0.0 });
        let title = format!("{} {}%", bucket.name, words::fixed(total(weights.after, &bucket.members), 1));
        bucket.members.sort_by_key(|member| std::cmp::Reverse(weights.after[*member]));
        let least = SMALLEST_TILE * size / f64::from(body.area());
        let (large, small) = bucket
            .members
            .split_at(bucket.members.partition_point(|member| to_f64(weights.after[*member]) >= least));
        let weigh = |weights, members| to_f64(total(weights, members));
        let parts: Vec<_> = large
            .chunks(1)
            .chain([small])
            .filter(|part| weigh(weights.after, part) > 0.0)
            .collect();
        let sizes: Vec<_> = parts.iter().map(|part| weigh(weights.after, part)).collect();
        let tile = |((members, rect), after): ((&[usize], Rect), &f64)| {
            let before = to_f64(total(weights.before, members));
            Tile { rect, members: members.to_vec(), gain: ((after - before) / after.max(before)) as f32 }
        };
        let tiles = parts.iter().copied().zip(tiles(&sizes, body)).zip(&sizes).map(tile).collect();
        Self { name: bucket.name, title, series: bucket.series, header, tiles }
    }
}

impl Treemap {
    /// Shows the final weights, coloured by sector.
    pub fn of_result(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, weighting: &Weighting) {
        let key = WeightsKey { revision: cx.revision, entry: SummaryKind::Final, passes_made: None };
        self.ui(ui, cx, &ShownWeights { key, weights: BeforeAfter::unchanged(weighting), moves: false });
    }

    /// Colours the tiles by what they gave or received if any weight moves, and otherwise by sector.
    pub(super) fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, shown: &ShownWeights<'_>) {
        let weights = &shown.weights;
        let (area, response) = ui.allocate_exact_size(ui.available_size(), Sense::CLICK);
        let sectors = self.sectors.get((shown.key, area), || Sector::all(weights, area));
        let palette = palette(ui);
        let selected = cx.selected().and_then(|row| weights.weighting.member(row));
        for sector in sectors {
            let color = if shown.moves { palette.muted } else { palette.series(sector.series) };
            if sector.header.height() > 0.0 {
                ui.painter().rect_filled(sector.header, 0, color);
                let room = sector.header.width() - 6.0;
                let fit = |words| text::one_line(ui, words, theme::bold(11.0), palette.on_accent, room);
                // Half a number would mislead, so the weight goes whole or not at all.
                let title = Some(fit(&sector.title))
                    .filter(|title| !title.elided)
                    .unwrap_or_else(|| fit(&sector.name));
                text::paint(ui, sector.header.left_center() + vec2(4.0, 0.0), Align2::LEFT_CENTER, title);
            }
            for tile in &sector.tiles {
                let (tint, strength) = match tile.gain {
                    gain if shown.moves && gain < -NO_GAIN => (palette.bad, 0.14 - gain * 0.45),
                    gain if shown.moves && gain > NO_GAIN => (palette.good, 0.14 + gain * 0.45),
                    _ => (color, if tile.members.len() > 1 { 0.14 } else { 0.28 }),
                };
                paint_tile(ui, weights, tile, palette.page.lerp_to_gamma(tint, strength));
                let is_pointed_at = response.hover_pos().is_some_and(|at| tile.rect.contains(at));
                if is_pointed_at || selected.is_some_and(|member| tile.members == [member]) {
                    ui.painter().rect_stroke(tile.rect, 0, (1.5, palette.text), StrokeKind::Inside);
                }
                if !is_pointed_at {
                    continue;
                }
                let words = format!("{}\n{}\n{}", name(weights, tile), weights.shift(&tile.members), sector.title);
                let is_clicked = response.clone().on_hover_text_at_pointer(words).clicked();
                if is_clicked && let [member] = &tile.members[..] {
                    cx.select(weights.row(*member));
                }
            }
        }
    }
}

fn name(weights: &BeforeAfter<'_>, tile: &Tile) -> String {
    match tile.members[..] {
        [member] => weights.name(member).to_owned(),
        _ => format!("{} smaller", words::count(tile.members.len())),
    }
}

fn paint_tile(ui: &Ui, weights: &BeforeAfter<'_>, tile: &Tile, fill: Color32) {
    ui.painter().rect_filled(tile.rect.shrink(0.5), 0, fill);
    let room = tile.rect.shrink2(vec2(4.0, 2.0));
    let color = palette(ui).text;
    if room.width() < 38.0 || room.height() < 14.0 {
        return;
    }
    let mut job = LayoutJob::simple(name(weights, tile), theme::regular(11.0), color, room.width());
    job.wrap.max_rows = if room.height() >= 42.0 && room.width() >= 76.0 { 2 } else { 1 };
    job.wrap.break_anywhere = job.wrap.max_rows == 1;
    let label = ui.painter().layout_job(job);
    let label = text::paint(ui, room.min, Align2::LEFT_TOP, label);
    if room.height() >= 28.0 {
        let way = match tile.gain {
            gain if gain < -NO_GAIN => " ▼",
            gain if gain > NO_GAIN => " ▲",
            _ => "",
        };
        let weight = words::weight(total(weights.after, &tile.members)) + way;
        text::paint(
            ui,
            label.left_bottom(),
            Align2::LEFT_TOP,
            text::one_line(ui, &weight, theme::bold(11.0), color, room.width()),
        );
    }
}
