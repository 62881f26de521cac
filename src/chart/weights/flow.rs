//! The weight of each group, from step to step: stacked columns that are joined by ribbons.

use rust_decimal::Decimal;

use super::{Buckets, total};
use crate::chart::{Anchor, Area, Axes, Chart, Colour, Font, Legend, Mark, Rect, Ruler, Series, Size, point};
use crate::market::{to_f64, words};
use crate::review::Weighting;

const FONT: Font = Font::bold(11.0);
/// The room under the columns, for two lines of their titles.
const TITLES_HEIGHT: f32 = 32.0;
/// The least height that holds a line of text.
const LEGIBLE_HEIGHT: f32 = 12.0;
/// A column with a narrower slot than this is numbered, since its title would break within a word.
const NARROWEST_TITLED_SLOT: f32 = 78.0;
/// The largest share of the chart's width that the groups' names may take.
const NAMES_SHARE: f32 = 0.27;

#[derive(Clone)]
pub struct GroupFlow {
    /// What one group is called within a sentence, such as "tier".
    noun: String,
    /// Each group's name and its position among the series colours, from the top down.
    pub groups: Vec<(String, usize)>,
    pub columns: Vec<Column>,
    /// The position of the step whose title stands out.
    current: Option<usize>,
}

#[derive(Clone)]
pub struct Column {
    pub title: String,
    /// The step's position, or `None` for the float cap weights that come before a first step of another kind.
    pub step: Option<usize>,
    /// Each group's weight, in per cent.
    pub totals: Vec<Decimal>,
}

impl GroupFlow {
    /// An index that has no groups of its own is shown by sector.
    pub fn of(weighting: &Weighting) -> Self {
        let buckets = Buckets::by_group(weighting).unwrap_or_else(|| Buckets::by_sector(weighting));
        let column = |title: String, step, weights: &[Decimal]| Column {
            title,
            step,
            totals: buckets.list.iter().map(|bucket| total(weights, &bucket.members)).collect(),
        };
        let float = (!weighting.moved(0).is_zero()).then(|| column("Float cap".into(), None, weighting.by_float()));
        let steps = weighting.steps.iter().enumerate();
        let steps = steps.map(|(position, step)| column(step.at.title(), Some(position), &step.weights));
        Self {
            columns: float.into_iter().chain(steps).collect(),
            groups: buckets.list.iter().map(|bucket| (bucket.name.clone(), bucket.series)).collect(),
            noun: buckets.noun,
            current: None,
        }
    }

    /// Returns the chart with the title of the step at this position standing out.
    pub fn at_step(&self, position: usize) -> Self {
        Self { current: Some(position), ..self.clone() }
    }

    /// Returns the part of `whole` that the columns take, above their titles and left of the groups' names.
    fn body(&self, whole: Rect, ruler: &dyn Ruler) -> Rect {
        let longest_name = self.groups.iter().map(|(name, _)| ruler.width(name, FONT)).fold(0.0, f32::max);
        let names_width = longest_name.min(whole.width() * NAMES_SHARE);
        Rect { right: whole.right - names_width, bottom: whole.bottom - TITLES_HEIGHT, ..whole }
    }

    /// Returns, for each column, the block of each group.
    pub fn blocks(&self, whole: Rect, ruler: &dyn Ruler) -> Vec<Vec<Rect>> {
        let body = self.body(whole, ruler);
        let slot = body.width() / self.columns.len() as f32;
        let width = (slot * 0.62).min(88.0).max((slot * 0.72).min(44.0));
        let margin = slot.min(110.0) / 2.0;
        let pitch = (body.width() - 2.0 * margin) / (self.columns.len() - 1).max(1) as f32;
        let stacked = |(position, column): (usize, &Column)| {
            let left = body.left + margin + pitch * position as f32 - width / 2.0;
            let block = |bottom: &mut f32, pct: &Decimal| {
                let top = *bottom;
                *bottom += body.height() * to_f64(*pct) as f32 / 100.0;
                Some(Rect { left, top, right: left + width, bottom: *bottom })
            };
            column.totals.iter().scan(body.top, block).collect()
        };
        self.columns.iter().enumerate().map(stacked).collect()
    }

    fn ribbons(&self, from: &[Rect], to: &[Rect], marks: &mut Vec<Mark>) {
        for ((from, to), (_, series)) in from.iter().zip(to).zip(&self.groups) {
            if from.height().max(to.height()) > 1.0 {
                let corners = vec![
                    from.at(Anchor::RIGHT_TOP),
                    to.at(Anchor::LEFT_TOP),
                    to.at(Anchor::LEFT_BOTTOM),
                    from.at(Anchor::RIGHT_BOTTOM),
                ];
                marks.push(Mark::Polygon { corners, colour: Colour::SeriesWash(*series) });
            }
        }
    }

    /// Adds a column's blocks, each with its weight if that fits.
    fn column(&self, column: &Column, blocks: &[Rect], ruler: &dyn Ruler, marks: &mut Vec<Mark>) {
        for ((block, pct), (_, series)) in blocks.iter().zip(&column.totals).zip(&self.groups) {
            let gap = (block.height() / 4.0).min(0.5);
            marks.push(Mark::Polygon {
                corners: block.grown(0.0, -gap).corners().into(),
                colour: Colour::Series(*series),
            });
            let figures = [1, 0].map(|decimals| words::fixed(*pct, decimals) + "%");
            let figure = figures.iter().find(|figure| ruler.width(figure, FONT) <= block.width());
            if let Some(figure) = figure.filter(|_| block.height() >= LEGIBLE_HEIGHT) {
                marks.push(
                    ruler
                        .label(figure, FONT, Colour::OnAccent)
                        .placed(Anchor::CENTRE, block.at(Anchor::CENTRE)),
                );
            }
        }
    }

    /// Adds a column's title under `foot`, which is the column's lowest block.
    fn column_title(&self, column: &Column, foot: Rect, slot: f32, ruler: &dyn Ruler, marks: &mut Vec<Mark>) {
        let is_current = column.step.is_some() && column.step == self.current;
        let font = Font { is_bold: is_current, ..FONT };
        let colour = if is_current { Colour::Accent } else { Colour::Muted };
        let title = match column.step {
            Some(step) if slot < NARROWEST_TITLED_SLOT => format!("Step {}", step + 1),
            _ => column.title.clone(),
        };
        let mut at = foot.at(Anchor::CENTRE_BOTTOM).moved(0.0, 3.0);
        for line in ruler.on_two_lines(&title, font, slot.min(112.0) - 2.0) {
            marks.push(ruler.label(&line, font, colour).placed(Anchor::CENTRE_TOP, at));
            at.y += font.height();
        }
    }

    /// Adds each group's name beside its block in the last column. A name that would touch the one above is left out.
    fn names(&self, blocks: &[Rect], whole: Rect, ruler: &dyn Ruler, marks: &mut Vec<Mark>) {
        let mut free_from = f32::MIN;
        for (block, (name, series)) in blocks.iter().zip(&self.groups) {
            let middle = block.at(Anchor::RIGHT_CENTRE).moved(6.0, 0.0);
            let Some(name) = ruler.shortened(name, FONT, whole.right - middle.x) else { continue };
            // The name of a thin block may move down by up to half a line.
            let top = (middle.y - FONT.height() / 2.0).max(free_from).max(whole.top);
            if top <= middle.y {
                let label = ruler.label(&name, FONT, Colour::Series(*series));
                marks.push(label.placed(Anchor::LEFT_TOP, point(middle.x, top)));
                free_from = top + FONT.height();
            }
        }
    }
}

impl Chart for GroupFlow {
    fn title(&self) -> String {
        format!("Weight by {}, step by step", self.noun)
    }

    fn legend(&self) -> Legend {
        self.groups
            .iter()
            .map(|(name, series)| (Colour::Series(*series), name.clone()))
            .collect()
    }

    fn axes(&self, _: Size, _: &dyn Ruler) -> Option<Axes<'static>> {
        None
    }

    fn series(&self, _: &Area) -> Vec<Series> {
        Vec::new()
    }

    fn marks(&self, area: &Area, ruler: &dyn Ruler) -> Vec<Mark> {
        let blocks = self.blocks(area.whole, ruler);
        let slot = self.body(area.whole, ruler).width() / self.columns.len() as f32;
        let mut marks = Vec::new();
        for pair in blocks.windows(2) {
            self.ribbons(&pair[0], &pair[1], &mut marks);
        }
        for (column, blocks) in self.columns.iter().zip(&blocks) {
            self.column(column, blocks, ruler, &mut marks);
            if let Some(foot) = blocks.last() {
                self.column_title(column, *foot, slot, ruler, &mut marks);
            }
        }
        if let Some(last) = blocks.last() {
            self.names(last, area.whole, ruler, &mut marks);
        }
        marks
    }
}
