//! Two-part linear capping: each weight after against its weight before, on the fitted line.

use rust_decimal::Decimal;

use super::BeforeAfter;
use crate::chart::label::Placer;
use crate::chart::{
    Anchor, Area, Axes, Axis, AxisRange, Chart, Colour, Font, Legend, Mark, Point, Rect, Ruler, Series, Size,
};
use crate::market::{Unit, to_f64, words};
use crate::review::{Capping, Fit};

const DOT_RADIUS: f32 = 3.5;
const RING_RADIUS: f32 = 6.5;
/// A narrower plot says "Heaviest" in place of a name.
const NARROWEST_NAMING_PLOT: f32 = 330.0;

/// The line of one group, or of the whole index.
pub struct TwoPartChart {
    pub dots: Vec<Dot>,
    fit: Fit,
    /// The weight from which a concentration rule counts a security as large, in per cent.
    large_pct: Option<Decimal>,
}

/// A security or an issuer: whatever is capped as a whole.
pub struct Dot {
    pub name: String,
    pub members: Vec<usize>,
    /// The weights before and after, in per cent.
    pub at: [f64; 2],
}

impl TwoPartChart {
    /// Returns a chart for each line that the step fitted.
    pub fn all(weights: &BeforeAfter<'_>) -> Vec<Self> {
        let Some(capping) = weights.capping() else { return Vec::new() };
        capping.fits.iter().map(|fit| Self::new(weights, capping, fit)).collect()
    }

    fn new(weights: &BeforeAfter<'_>, capping: &Capping, fit: &Fit) -> Self {
        let dot = |unit: &usize| {
            let unit = &capping.units[*unit];
            let at = [unit.weight(weights.before), unit.weight(weights.after)].map(to_f64);
            Dot { name: unit.name.clone(), members: unit.members.clone(), at }
        };
        let concentration = weights.step.and_then(|step| step.at.step.rule.concentration());
        Self {
            dots: fit.units.iter().map(dot).collect(),
            fit: fit.clone(),
            large_pct: concentration.map(|rule| rule.large_pct.0),
        }
    }

    /// Returns the corners of the line: zero, the kink and the heaviest weight.
    fn corners(&self) -> [[f64; 2]; 3] {
        let kink = self.fit.line.kink;
        let top = self.fit.line.top;
        [[Decimal::ZERO; 2], [kink.before, kink.after], [top.before, top.after]].map(|corner| corner.map(to_f64))
    }

    /// Returns the height, the label and the colour of each dashed line.
    fn limits(&self) -> impl Iterator<Item = (f64, String, Colour)> {
        let cap = self.fit.cap;
        let large =
            |pct: Decimal| (to_f64(pct.min(cap)), format!("{} counts as large", words::percent(pct)), Colour::Muted);
        [(to_f64(cap), format!("{} cap", words::percent(cap)), Colour::Text)]
            .into_iter()
            .chain(self.large_pct.map(large))
    }

    /// Returns the room that the dots and the lines take, for labels to avoid.
    fn data_rects(&self, area: &Area) -> Vec<Rect> {
        const SAMPLES: u8 = 60;
        let mut rects: Vec<_> = self
            .dots
            .iter()
            .map(|dot| Rect::around(area.point(dot.at), DOT_RADIUS))
            .collect();
        for ends in self.corners().map(|corner| area.point(corner)).windows(2) {
            let along = |share: f32| ends[0].moved((ends[1].x - ends[0].x) * share, (ends[1].y - ends[0].y) * share);
            rects.extend((0..SAMPLES).map(|sample| Rect::around(along(f32::from(sample) / f32::from(SAMPLES)), 1.0)));
        }
        for (pct, ..) in self.limits() {
            rects.push(Rect::between(area.point([area.x.min, pct]), area.point([area.x.max, pct])));
        }
        rects
    }
}

impl Chart for TwoPartChart {
    fn title(&self) -> String {
        "Weight after, against weight before".into()
    }

    fn legend(&self) -> Legend {
        vec![(Colour::Bad, "gave".into()), (Colour::Good, "received".into()), (Colour::Line, "unchanged".into())]
    }

    fn axes(&self, _: Size, _: &dyn Ruler) -> Option<Axes<'static>> {
        let up_to = |pct: f64| Axis::in_unit(AxisRange::linear(0.0, pct).padded(0.02), Unit::Percent);
        Some(Axes {
            x: up_to(to_f64(self.fit.line.top.before) * 1.03).title("Weight before"),
            y: up_to(to_f64(self.fit.cap) * 1.18).title(self.fit.group.as_deref().unwrap_or_default()),
        })
    }

    fn series(&self, area: &Area) -> Vec<Series> {
        let unchanged = vec![[0.0; 2], [area.x.max.min(area.y.max); 2]];
        let mut series = vec![Series::Line { points: unchanged, width: 1.0, colour: Colour::Line }];
        for (pct, _, colour) in self.limits() {
            series.push(Series::Reference { ends: [[area.x.min, pct], [area.x.max, pct]], colour });
        }
        series.push(Series::Line { points: self.corners().into(), width: 1.5, colour: Colour::Accent });
        for &Dot { at, .. } in &self.dots {
            let [before, after] = at;
            let colour = if after < before { Colour::Bad } else { Colour::Good };
            // A rim in the page's colour keeps overlapping dots apart.
            series.push(Series::Dot { at, radius: DOT_RADIUS + 1.0, colour: Colour::Page });
            series.push(Series::Dot { at, radius: DOT_RADIUS, colour });
        }
        series
    }

    fn marks(&self, area: &Area, ruler: &dyn Ruler) -> Vec<Mark> {
        let line = self.fit.line;
        let [_, kink, top] = self.corners().map(|corner| area.point(corner));
        let bounds = area.plot.grown(0.0, 6.0);
        let mut placer = Placer::new(bounds, self.data_rects(area));
        placer.avoid(Rect::around(kink, RING_RADIUS));
        placer
            .marks
            .push(Mark::Ring { centre: kink, radius: RING_RADIUS, colour: Colour::Text });
        let mut put = |words: &str, colour, places: &[(Anchor, Point)]| {
            let label = ruler.label(words, Font::LABEL, colour);
            let spots: Vec<_> = places
                .iter()
                .map(|(anchor, at)| label.spot(*anchor, *at).slid_into(bounds))
                .collect();
            placer.put_in_best(label, &spots);
        };
        for (pct, words, colour) in self.limits() {
            let start = area.point([0.0, pct]);
            let above = (Anchor::LEFT_BOTTOM, start.moved(4.0, -2.0));
            put(&words, colour, &[above, (Anchor::LEFT_TOP, start.moved(4.0, 2.0))]);
        }
        let shift = |before, after| format!("{} → {}", words::weight(before), words::weight(after));

        let heaviest = self.dots.iter().max_by(|a, b| a.at[0].total_cmp(&b.at[0]));
        let name = heaviest
            .filter(|_| area.plot.width() > NARROWEST_NAMING_PLOT)
            .and_then(|dot| ruler.shortened(&dot.name, Font::LABEL, area.plot.width() * 0.4));
        let words = format!("{}: {}", name.as_deref().unwrap_or("Heaviest"), shift(line.top.before, line.top.after));
        let on_cap = Point { y: area.y_of(to_f64(self.fit.cap)), ..top };
        let places = [
            (Anchor::RIGHT_BOTTOM, top.moved(0.0, -5.0)),
            (Anchor::RIGHT_BOTTOM, on_cap.moved(0.0, -5.0)),
            (Anchor::RIGHT_TOP, top.moved(0.0, 10.0)),
        ];
        put(&words, Colour::Bad, &places);

        let words =
            format!("Kink at the {}: {}", words::ordinal(line.kink_rank), shift(line.kink.before, line.kink.after));
        put(&words, Colour::Text, &[8.0, 22.0, 36.0, 50.0].map(|down| (Anchor::LEFT_TOP, kink.moved(8.0, down))));
        placer.marks
    }
}
