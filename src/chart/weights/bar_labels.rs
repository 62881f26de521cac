//! The labels of the weight bars, placed so that none overlap.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_4};

use super::WeightBars;
use super::bars::{Bar, BucketLabel, Callout};
use crate::chart::label::Placer;
use crate::chart::{Anchor, Area, Colour, Font, Label, Mark, Rect, Ruler, Size, X_AXIS_HEIGHT, plot_size, point};
use crate::market::to_f64;

const NAME_FONT: Font = Font::regular(10.5);
const BUCKET_FONT: Font = Font::bold(12.0);
/// Names are slanted by 45°, and would touch under bars with a narrower slot than this, in points.
const NARROWEST_NAMED_SLOT: f32 = 15.0;
/// A plot lower than this, in points, has no height to spare for names.
const LOWEST_NAMED_PLOT: f32 = 290.0;
/// The largest share of the plot's height that the names may take.
const NAMES_SHARE: f32 = 0.3;
/// The distance from the axis to the end of a name, and from the start of the longest name to the labels below.
const NAME_MARGIN: f32 = 6.0;
const BUCKET_GAP: f32 = 12.0;

/// The words of a company's name that tell a reader nothing, in lower case and without full stops.
const LEGAL_FORMS: [&str; 22] = [
    "ab",
    "ag",
    "asa",
    "co",
    "corp",
    "corporation",
    "inc",
    "incorporated",
    "kgaa",
    "kk",
    "limited",
    "llc",
    "lp",
    "ltd",
    "nv",
    "oyj",
    "plc",
    "sa",
    "se",
    "spa",
    "a/s",
    "bhd",
];

/// Returns "Marrowgate Commerce" for "Marrowgate Commerce Inc.". The first word always stays, and so does a share class.
pub(super) fn without_legal_form(name: &str) -> String {
    let is_legal_form = |word: &str| LEGAL_FORMS.contains(&word.to_lowercase().replace(['.', ','], "").as_str());
    let mut words = name.split_whitespace();
    let kept: Vec<_> = words
        .next()
        .into_iter()
        .chain(words.filter(|word| !is_legal_form(word)))
        .collect();
    kept.join(" ").trim_end_matches([',', '&', ' ']).to_owned()
}

/// Returns the height that the slanted names need under the plot, and the width at its left. Both are zero without names.
pub(super) fn room_for_names(chart: &WeightBars, whole: Size, ruler: &dyn Ruler) -> Size {
    let plot = plot_size(whole, X_AXIS_HEIGHT);
    let slot = plot.width / chart.slots as f32;
    if plot.height <= LOWEST_NAMED_PLOT || slot < NARROWEST_NAMED_SLOT {
        return Size { width: 0.0, height: 0.0 };
    }
    // At 45°, a name reaches as far down as it does to the left.
    let reach = |bar: &Bar| {
        let wanted = ruler.width(&bar.name, NAME_FONT) * FRAC_1_SQRT_2 + 1.0;
        wanted.min(plot.height * NAMES_SHARE - 2.0 * NAME_MARGIN)
    };
    let overhang = |bar: &Bar| reach(bar) + NAME_MARGIN - (bar.x as f32 + 0.5) * slot * 0.9;
    Size {
        width: chart.bars.iter().map(overhang).fold(0.0, f32::max).ceil(),
        height: (chart.bars.iter().map(reach).fold(0.0, f32::max) + 2.0 * NAME_MARGIN).ceil(),
    }
}

pub(super) fn marks(chart: &WeightBars, area: &Area, ruler: &dyn Ruler) -> Vec<Mark> {
    let mut marks = Vec::new();
    let names_height = room_for_names(chart, area.whole.size(), ruler).height;
    if names_height > 0.0 {
        marks.extend(chart.bars.iter().filter_map(|bar| slanted_name(bar, names_height, area, ruler)));
    }
    marks.extend(bucket_labels(&chart.buckets, area.plot.bottom + names_height + 4.0, area, ruler));
    let mut rects = Vec::new();
    for bar in &chart.bars {
        let [left, right] = bar.edges();
        let mut rect = Rect::between(area.point([left, 0.0]), area.point([right, bar.before.max(bar.after)]));
        if bar.is_pinned {
            let tip = rect.at(Anchor::CENTRE_TOP).moved(0.0, -2.0);
            let corners = vec![tip.moved(-3.5, -7.0), tip.moved(3.5, -7.0), tip];
            marks.push(Mark::Polygon { corners, colour: Colour::Caution });
            rect.top -= 10.0;
        }
        rects.push(rect);
    }
    let mut placer = Placer::new(area.plot.grown(0.0, 6.0), rects.clone());
    label_limits(chart, area, ruler, &mut placer);
    for callout in &chart.callouts {
        name_bar(callout, rects[callout.bar], ruler, &mut placer);
    }
    marks.extend(placer.marks);
    marks
}

/// Returns a bar's name, slanted so that it ends under the bar, and shortened to stay within the chart.
fn slanted_name(bar: &Bar, names_height: f32, area: &Area, ruler: &dyn Ruler) -> Option<Mark> {
    let end = area.point([bar.x + 0.5, 0.0]).moved(0.0, NAME_MARGIN);
    let half_height = NAME_FONT.height() / 2.0 * FRAC_1_SQRT_2;
    let reach = (names_height - 2.0 * NAME_MARGIN).min(end.x - half_height - area.whole.left);
    let name = ruler.shortened_by_words(&bar.name, NAME_FONT, reach / FRAC_1_SQRT_2)?;
    let label = Label { angle: -FRAC_PI_4, ..ruler.label(&name, NAME_FONT, Colour::Muted) };
    let length = label.rect.width() * FRAC_1_SQRT_2;
    Some(label.placed(Anchor::LEFT_TOP, end.moved(-length - half_height, length - half_height)))
}

/// Returns each bucket's title and total, as near to its first bar as its neighbours allow.
fn bucket_labels(buckets: &[BucketLabel], top: f32, area: &Area, ruler: &dyn Ruler) -> Vec<Mark> {
    let wanted = |bucket: &BucketLabel| {
        ruler
            .width(&bucket.title, BUCKET_FONT)
            .max(ruler.width(&bucket.totals[0], Font::LABEL))
            + BUCKET_GAP
    };
    let widths = shared_out(buckets.iter().map(wanted).collect(), area.plot.width() + BUCKET_GAP);
    let mut marks = Vec::new();
    let mut free_from = area.plot.left;
    for (position, bucket) in buckets.iter().enumerate() {
        let latest_start = area.plot.right + BUCKET_GAP - widths[position..].iter().sum::<f32>();
        let corner = point(area.x_of(bucket.x).min(latest_start).max(free_from), top);
        let room = widths[position] - BUCKET_GAP + 0.01;
        free_from = corner.x + widths[position];
        let Some(title) = ruler.shortened_by_words(&bucket.title, BUCKET_FONT, room) else { continue };
        marks.push(ruler.label(&title, BUCKET_FONT, bucket.colour).placed(Anchor::LEFT_TOP, corner));
        // Half a number would mislead, so a total is written whole or not at all.
        if let Some(total) = bucket.totals.iter().find(|total| ruler.width(total, Font::LABEL) <= room) {
            let below = corner.moved(0.0, BUCKET_FONT.height() + 0.5);
            marks.push(ruler.label(total, Font::LABEL, Colour::Muted).placed(Anchor::LEFT_TOP, below));
        }
    }
    marks
}

/// Returns the wanted widths, with the widest cut to one common width if they do not all fit in `room`.
fn shared_out(mut widths: Vec<f32>, mut room: f32) -> Vec<f32> {
    let mut narrowest_first: Vec<_> = widths.iter_mut().collect();
    narrowest_first.sort_by(|a, b| a.total_cmp(b));
    let count = narrowest_first.len();
    for (served, width) in narrowest_first.into_iter().enumerate() {
        *width = width.min(room / (count - served) as f32);
        room -= *width;
    }
    widths
}

/// Labels each cap and floor once, at the right end of its longest line if that is free.
fn label_limits(chart: &WeightBars, area: &Area, ruler: &dyn Ruler, placer: &mut Placer) {
    let mut lines = Vec::new();
    for limit in chart.limits.iter().filter(|limit| to_f64(limit.pct) <= area.y.max) {
        let [start, end] = limit.span.map(|x| area.point([x, to_f64(limit.pct)]));
        let line = Rect::between(start, end);
        placer.avoid(line);
        if lines.iter().all(|(words, _)| *words != &limit.label) {
            lines.push((&limit.label, line));
        }
    }
    for (words, line) in lines {
        let label = ruler.label(words, Font::bold(11.0), Colour::Text);
        let end = line.at(Anchor::RIGHT_TOP);
        let above = label.spot(Anchor::RIGHT_BOTTOM, end.moved(0.0, -2.0)).slid_into(area.plot);
        let beside = label.spot(Anchor::LEFT_CENTRE, end.moved(4.0, 0.0));
        let above_beside = label.spot(Anchor::LEFT_BOTTOM, end.moved(4.0, -2.0));
        let further_left = (1..(line.width() / 20.0) as u16).map(|steps| above.moved(-20.0 * f32::from(steps), 0.0));
        let below = above.moved(0.0, above.height() + 4.0);
        let spots: Vec<_> = [above, beside, above_beside]
            .into_iter()
            .chain(further_left)
            .chain([below])
            .collect();
        placer.put_in_best(label, &spots);
    }
}

/// Names a bar beside its top, or above it at the end of a line. With no free place, the name is left out.
fn name_bar(callout: &Callout, bar: Rect, ruler: &dyn Ruler, placer: &mut Placer) {
    let label = ruler.label(&callout.words, Font::LABEL, callout.colour);
    let top = bar.at(Anchor::CENTRE_TOP);
    let sides = [(Anchor::LEFT_CENTRE, bar.right, 1.0), (Anchor::RIGHT_CENTRE, bar.left, -1.0)];
    for (anchor, edge, direction) in sides {
        let beside = label.spot(anchor, point(edge + 6.0 * direction, bar.top + 6.0));
        if placer.is_free(beside) {
            return placer.put(label, beside);
        }
        for elbow in (0..5_u8).map(|lift| top.moved(0.0, -10.0 - 15.0 * f32::from(lift))) {
            let spot = label.spot(anchor, elbow.moved(7.0 * direction, 0.0));
            let line = Rect::between(top.moved(0.0, -1.0), elbow);
            if placer.is_free(spot) && placer.is_free_for_leader(line) {
                let points = vec![top, elbow, elbow.moved(5.0 * direction, 0.0)];
                placer.marks.push(Mark::Line { points, colour: callout.colour });
                placer.avoid(line);
                return placer.put(label, spot);
            }
        }
    }
}
