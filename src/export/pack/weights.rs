//! How weight moved: step by step, and between sectors and countries.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::Pack;
use super::blocks::{TableCell, left, muted, plain, right};
use super::charts::{Bar, Cluster, PLOT_HEIGHT, float, series};
use super::decimals::Decimals;
use super::style::{BODY, SMALL};
use crate::export::palette::{ACCENT, ACCENT_SOFT, GAIN_SOFT, LOSS_SOFT};
use crate::market::{field, words};
use crate::review::{Binding, Exposure, Limited, Weighting};

/// An index with more members gets bars for its heaviest only.
const MOST_BARS: usize = 120;
const BARS_OF_MANY: usize = 60;
const BINDING_SHOWN: usize = 15;
const MOVERS_SHOWN: usize = 4;
const EXPOSURES_SHOWN: usize = 12;

impl Pack<'_> {
    pub(super) fn weight_moves(&mut self) {
        let Some(weighting) = &self.trail.weighting else { return };
        self.pages.section("Weight moves", PLOT_HEIGHT + 160.0);
        self.flow(weighting);
        if weighting.rows.len() > MOST_BARS {
            self.concentration();
        }
        for (position, step) in weighting.steps.iter().enumerate() {
            let moves = !weighting.moved(position).is_zero();
            let charted = moves || position == 0;
            let height = if charted { PLOT_HEIGHT + 90.0 } else { 40.0 } + if moves { 90.0 } else { 0.0 };
            self.pages.heading(&format!("{}. {}", position + 1, step.at.title()), height);
            self.pages.paragraph(&step.at.sentence(), SMALL);
            self.pages.paragraph(&weighting.story(position), BODY);
            step.limited()
                .into_iter()
                .filter(|_| moves)
                .for_each(|limited| self.binding_limits(limited));
            if let Some(capping) = step.capping().filter(|capping| !capping.fits.is_empty()) {
                for fit in &capping.fits {
                    let before = fit
                        .units
                        .iter()
                        .map(|unit| capping.units[*unit].weight(weighting.before(position)));
                    self.pages.reserve(PLOT_HEIGHT + 45.0);
                    self.pages.two_part_line(fit, &before.collect::<Vec<_>>());
                }
                self.movers(weighting, position);
            } else if charted {
                self.pages.reserve(PLOT_HEIGHT + 45.0);
                if moves {
                    self.pages.legend(&[("given up", LOSS_SOFT), ("received", GAIN_SOFT)]);
                }
                self.pages
                    .weight_bars(&clusters(weighting, position), step.capping().and_then(|capping| capping.floor));
                self.movers(weighting, position);
            }
        }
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
        let headings = [
            left("Binds on", 3.6),
            right("Limit", 1.8),
            right("Before", 1.2),
            right("Factor", 2.2),
            right("Weight moved", 1.5),
        ];
        self.pages.table(&headings, shown.iter().map(row));
        let more = if count > shown.len() {
            format!(" These are the {} of {} that moved most.", shown.len(), words::count(count))
        } else {
            String::new()
        };
        let common = words::factor(limited.common_factor);
        self.pages.paragraph(
            &format!(
                "Each weight is its weight before {common}, times the factor of each limit that binds on it.{more}"
            ),
            SMALL,
        );
    }

    fn flow(&mut self, weighting: &Weighting) {
        let Some(groups) = &weighting.frame.groups else { return };
        let sums = |weights: &[Decimal]| {
            let members = |group| {
                weighting
                    .rows
                    .iter()
                    .zip(weights)
                    .filter(move |(row, _)| groups.of(**row) == Some(group))
            };
            (0..groups.names.len())
                .map(|group| float(members(group).map(|(_, weight)| weight).sum()))
                .collect()
        };
        let start =
            (!weighting.moved(0).is_zero()).then(|| ("By float cap alone".to_owned(), sums(weighting.by_float())));
        let steps = weighting.steps.iter().map(|step| (step.at.title(), sums(&step.weights)));
        self.pages
            .heading(&format!("Weight by {}, step by step", words::in_sentence(&groups.label)), PLOT_HEIGHT + 55.0);
        self.pages
            .legend(&groups.names.iter().zip((0..).map(series)).collect::<Vec<_>>());
        self.pages.group_flow(&start.into_iter().chain(steps).collect::<Vec<_>>());
    }

    fn concentration(&mut self) {
        let weights: Vec<_> = self.proforma.lines.iter().map(|line| line.weight_pct).collect();
        let held_by = |count: usize| words::weight(weights[..count].iter().sum());
        self.pages.heading("Concentration", PLOT_HEIGHT + 60.0);
        self.pages.paragraph(
            &format!("The 10 heaviest members hold {}, and the 100 heaviest {}.", held_by(10), held_by(100)),
            BODY,
        );
        self.pages
            .concentration_curve(&weights.into_iter().map(float).collect::<Vec<_>>());
    }

    /// Those that gave most beside those that received most.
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
        let headings: Vec<_> = side("Gave most")
            .into_iter()
            .chain([left("", 0.01)])
            .chain(side("Received most"))
            .collect();
        self.pages
            .table(&headings, (0..givers.len().max(takers.len()).min(MOVERS_SHOWN)).map(row));
    }

    pub(super) fn shifts(&mut self) {
        let tables = [("bics_sector", "Sector"), (field::COUNTRY, "Country")]
            .map(|(field, title)| (title, with_others(self.trail.exposures(field))));
        let mut tables = tables.into_iter().filter(|(_, exposures)| !exposures.is_empty()).peekable();
        let height = |exposures: &[Exposure]| 17.0 * (exposures.len() + 1) as f32;
        let Some((_, first)) = tables.peek() else { return };
        self.pages.section("Sector and country shifts", height(first) + 25.0);
        if self.trail.before().is_some() {
            self.pages.legend(&[("before", ACCENT_SOFT), ("after", ACCENT)]);
        }
        for (title, exposures) in tables {
            let decimals = Decimals::to_suit(
                exposures
                    .iter()
                    .flat_map(|each| each.before_pct.into_iter().chain([each.after_pct])),
            );
            let most = exposures
                .iter()
                .map(|each| float(each.after_pct.max(each.before_pct.unwrap_or_default())))
                .fold(0.0, f32::max);
            let row = |each: &Exposure| {
                let after = (float(each.after_pct) / most, ACCENT);
                let (bars, before, moved) = match each.before_pct {
                    Some(before) => {
                        let bars = TableCell::Pair([(float(before) / most, ACCENT_SOFT), after]);
                        (bars, muted(decimals.weight(before)), decimals.change(each.after_pct - before))
                    }
                    None => (TableCell::Bar(vec![after]), muted("–"), muted("–")),
                };
                vec![
                    plain(&each.name),
                    bars,
                    muted(words::count(each.count)),
                    before,
                    plain(decimals.weight(each.after_pct)),
                    moved,
                ]
            };
            self.pages.gap(6.0);
            self.pages.reserve(height(&exposures));
            let headings = [
                left(title, 2.6),
                left("", 3.6),
                right("Members", 1.0),
                right("Before", 1.0),
                right("After", 1.0),
                right("Change", 1.0),
            ];
            self.pages.table(&headings, exposures.iter().map(row));
        }
    }
}

/// Folds a long tail into one row.
fn with_others(mut exposures: Vec<Exposure>) -> Vec<Exposure> {
    if exposures.len() > EXPOSURES_SHOWN + 1 {
        let rest = exposures.split_off(EXPOSURES_SHOWN);
        exposures.push(Exposure {
            name: format!("{} others", rest.len()),
            count: rest.iter().map(|each| each.count).sum(),
            before_pct: rest.iter().map(|each| each.before_pct).sum(),
            after_pct: rest.iter().map(|each| each.after_pct).sum(),
        });
    }
    exposures
}

/// The members by group, each group heaviest first by its first weights, so that bars keep their positions.
fn clusters(weighting: &Weighting, position: usize) -> Vec<Cluster> {
    let before = weighting.before(position);
    let after = &weighting.steps[position].weights;
    let mut members: Vec<_> = (0..after.len()).collect();
    members.sort_by_key(|member| std::cmp::Reverse(weighting.steps[0].weights[*member]));
    // A cap on a whole tier or issuer is no line over any one bar.
    let units = weighting.steps[position]
        .capping()
        .into_iter()
        .flat_map(|capping| &capping.units);
    let caps: BTreeMap<_, _> = units
        .filter(|unit| unit.members.len() == 1)
        .filter_map(|unit| Some((unit.members[0], unit.cap?)))
        .collect();
    let bar = |member: &usize| Bar {
        before: float(before[*member]),
        after: float(after[*member]),
        cap: caps.get(member).copied(),
    };
    let whole = |label: String, members: &[usize]| {
        vec![Cluster { label, colour: ACCENT, bars: members.iter().map(bar).collect() }]
    };
    if members.len() > MOST_BARS {
        return whole(
            format!("The {BARS_OF_MANY} heaviest of {}", words::count(members.len())),
            &members[..BARS_OF_MANY],
        );
    }
    let Some(groups) = &weighting.frame.groups else { return whole("Members, heaviest first".to_owned(), &members) };
    let cluster = |group: Option<usize>| {
        let bars: Vec<_> = members
            .iter()
            .filter(|member| groups.of(weighting.rows[**member]) == group)
            .map(bar)
            .collect();
        let label = format!("{} ({})", group.map_or("Other", |group| &groups.names[group]), bars.len());
        (!bars.is_empty()).then(|| Cluster { label, colour: series(group.unwrap_or(groups.names.len())), bars })
    };
    (0..groups.names.len()).map(Some).chain([None]).filter_map(cluster).collect()
}
