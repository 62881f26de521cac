//! How weight moved: step by step, and between sectors and countries.

use rust_decimal::Decimal;

use super::Pack;
use super::decimals::Decimals;
use crate::chart::weights::{BeforeAfter, Concentration, GroupFlow, MOST_BARS, Stacks, TwoPartChart, WeightBars};
use crate::chart::{Chart, ExposureBars};
use crate::export::document::Block;
use crate::export::document::style::{BODY, SMALL};
use crate::export::document::table::{TableCell, left, muted, plain, right};
use crate::market::{field, words};
use crate::review::{Binding, Exposure, Limited, Weighting};

/// The height of a chart with its axis labels, in points.
const CHART_HEIGHT: f32 = 160.0;
const BINDING_SHOWN: usize = 15;
const MOVERS_SHOWN: usize = 4;

impl Pack<'_> {
    pub(super) fn weight_moves(&mut self) {
        let Some(weighting) = &self.trail.weighting else { return };
        self.document.section("Weight moves", CHART_HEIGHT + 135.0);
        if weighting.frame.groups.is_some() {
            self.flow(weighting);
        }
        if weighting.rows.len() > MOST_BARS {
            self.concentration(weighting);
        }
        let stacks = Stacks::of(weighting);
        for position in 0..weighting.steps.len() {
            self.weighting_step(weighting, position, &stacks);
        }
    }

    fn weighting_step(&mut self, weighting: &Weighting, position: usize, stacks: &Stacks) {
        let step = &weighting.steps[position];
        let moves = !weighting.moved(position).is_zero();
        let is_charted = moves || position == 0;
        let chart_height = if is_charted { CHART_HEIGHT + 65.0 } else { 40.0 };
        let movers_height = if moves { 90.0 } else { 0.0 };
        self.document
            .heading(&format!("{}. {}", position + 1, step.at.title()), chart_height + movers_height);
        self.document.paragraph(&step.at.sentence(), SMALL);
        self.document.paragraph(&weighting.story(position), BODY);
        if let Some(limited) = step.limited().filter(|_| moves) {
            self.binding_limits(limited);
        }
        let weights = BeforeAfter::of_step(weighting, position, None);
        let lines = TwoPartChart::all(&weights);
        if lines.is_empty() {
            if !is_charted {
                return;
            }
            self.document.chart(WeightBars::new(&weights, stacks), CHART_HEIGHT);
        }
        for line in lines {
            self.document.chart(line, CHART_HEIGHT);
        }
        self.movers(weighting, position);
    }

    fn binding_limits(&mut self, limited: &Limited) {
        let shown = &limited.binding[..limited.binding.len().min(BINDING_SHOWN)];
        let count = limited.binding.len();
        let decimals = Decimals::to_suit(shown.iter().map(|each| each.moved().abs()));
        let row = |each: &Binding| {
            vec![
                plain(&each.name),
                plain(each.bound_words()),
                muted(each.words(each.before)),
                plain(each.factor_words()),
                decimals.change(each.moved()),
            ]
        };
        let columns = [
            left("Binds on", 3.6),
            right("Limit", 1.8),
            right("Before", 1.2),
            right("Factor", 2.2),
            right("Weight moved", 1.5),
        ];
        self.document.table(&columns, shown.iter().map(row));
        let more = if count > shown.len() {
            format!(" These are the {} of {} that moved most.", shown.len(), words::count(count))
        } else {
            String::new()
        };
        let common = words::factor(limited.common_factor);
        self.document.paragraph(
            &format!(
                "Each weight is its weight before {common}, times the factor of each limit that binds on it.{more}"
            ),
            SMALL,
        );
    }

    fn flow(&mut self, weighting: &Weighting) {
        let flow = GroupFlow::of(weighting);
        self.document.heading(&flow.title(), CHART_HEIGHT + 30.0);
        self.document
            .push(Block::Chart { caption: String::new(), chart: Box::new(flow), height: CHART_HEIGHT });
    }

    fn concentration(&mut self, weighting: &Weighting) {
        let lines = &self.proforma.lines;
        let held_by = |count: usize| words::weight(lines.iter().take(count).map(|line| line.weight_pct).sum());
        let sentence = format!("The 10 heaviest members hold {}, and the 100 heaviest {}.", held_by(10), held_by(100));
        self.document.heading("Concentration", CHART_HEIGHT + 45.0);
        self.document.paragraph(&sentence, BODY);
        self.document
            .chart(Concentration::new(&BeforeAfter::overall(weighting)), CHART_HEIGHT);
    }

    /// Adds a table of the members that gave most, beside those that received most.
    fn movers(&mut self, weighting: &Weighting, position: usize) {
        let before = weighting.before(position);
        let after = &weighting.steps[position].weights;
        let moved = |member: usize| (after[member] - before[member]).round_dp(8);
        let mut members: Vec<_> = (0..after.len()).collect();
        members.sort_by_cached_key(|member| moved(*member));
        let givers: Vec<_> = members
            .iter()
            .copied()
            .filter(|member| moved(*member) < Decimal::ZERO)
            .collect();
        let takers: Vec<_> = members
            .iter()
            .copied()
            .rev()
            .filter(|member| moved(*member) > Decimal::ZERO)
            .collect();
        let shown = givers.iter().take(MOVERS_SHOWN).chain(takers.iter().take(MOVERS_SHOWN));
        let decimals = Decimals::to_suit(shown.map(|member| after[*member]));
        let cells = |member: Option<&usize>| match member {
            Some(&member) => {
                let name = weighting.frame.universe.name(weighting.rows[member]);
                [plain(name), plain(decimals.weight(after[member])), decimals.change(moved(member))]
            }
            None => ["", "", ""].map(plain),
        };
        let row = |rank: usize| {
            cells(givers.get(rank))
                .into_iter()
                .chain([plain("")])
                .chain(cells(takers.get(rank)))
                .collect()
        };
        let side = |title| [left(title, 4.1), right("After", 1.25), right("Change", 1.45)];
        let columns: Vec<_> = side("Gave most")
            .into_iter()
            .chain([left("", 0.01)])
            .chain(side("Received most"))
            .collect();
        self.document
            .table(&columns, (0..givers.len().max(takers.len()).min(MOVERS_SHOWN)).map(row));
    }

    pub(super) fn shifts(&mut self) {
        let tables = [("bics_sector", "Sector"), (field::COUNTRY, "Country")]
            .map(|(field, title)| (title, ExposureBars::new(self.trail.exposures(field))));
        let mut tables = tables.into_iter().filter(|(_, bars)| !bars.rows.is_empty()).peekable();
        let height = |bars: &ExposureBars| 17.0 * (bars.rows.len() + 1) as f32;
        let Some((_, first)) = tables.peek() else { return };
        self.document.section("Sector and country shifts", height(first) + 25.0);
        self.document.push(Block::Legend(first.legend()));
        for (title, bars) in tables {
            let weights = bars
                .rows
                .iter()
                .flat_map(|each| each.before_pct.into_iter().chain([each.after_pct]));
            let decimals = Decimals::to_suit(weights);
            let columns = [
                left(title, 2.6),
                left("", 3.6),
                right("Members", 1.0),
                right("Before", 1.0),
                right("After", 1.0),
                right("Change", 1.0),
            ];
            self.document.push(Block::Space(6.0));
            self.document.push(Block::KeepTogether(height(&bars)));
            self.document
                .table(&columns, bars.rows.iter().map(|each| exposure_row(each, &bars, decimals)));
        }
    }
}

fn exposure_row(exposure: &Exposure, bars: &ExposureBars, decimals: Decimals) -> Vec<TableCell> {
    let after_bar = (bars.length(exposure.after_pct), ExposureBars::AFTER);
    let (bar, before, moved) = match exposure.before_pct {
        Some(before) => {
            let pair = TableCell::Pair([(bars.length(before), ExposureBars::BEFORE), after_bar]);
            (pair, muted(decimals.weight(before)), decimals.change(exposure.after_pct - before))
        }
        None => (TableCell::Bar(vec![after_bar]), muted("–"), muted("–")),
    };
    let after = plain(decimals.weight(exposure.after_pct));
    vec![plain(&exposure.name), bar, muted(words::count(exposure.count)), before, after, moved]
}
