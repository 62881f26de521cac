//! A bar for each value of a text or list column. A yes/no test shows those that it excluded, by market cap.

use std::collections::BTreeMap;

use egui::{Align2, Ui, pos2};
use rust_decimal::Decimal;

use super::BinSelection;
use super::marks::{self, Bin};
use crate::market::{Kind, Row, Value, words};
use crate::methodology::Compare;
use crate::review::{Facts, Screen};
use crate::ui::Cx;
use crate::ui::kit::{self, Axis, AxisRange, text};
use crate::ui::theme::{self, palette};

const MOST_BARS: usize = 11;
const WIDEST_BAR: f32 = 90.0;
/// A code that matches no prefix of the rule is counted under its first digits.
const SECTOR_DIGITS: usize = 2;

/// Each band's least market cap, in billions of US dollars, and its label. The largest band is first.
const SIZE_BANDS: [(i64, &str); 6] = [
    (100, "$100bn and up"),
    (30, "$30bn to $100bn"),
    (10, "$10bn to $30bn"),
    (3, "$3bn to $10bn"),
    (1, "$1bn to $3bn"),
    (0, "Under $1bn"),
];

/// Returns whether the test has only two outcomes, whose two bars would just repeat the counts above the chart.
pub fn is_yes_or_no(screen: &Screen, field: Option<&str>) -> bool {
    field.map_or(!matches!(screen.facts, Facts::Data), |field| screen.frame.kind(field) == Kind::Flag)
}

/// Returns the excluded securities by size band. In a step with several tests, only failures on `field` count.
fn excluded_by_size(screen: &Screen, field: Option<&str>) -> Vec<Bin> {
    let mut bars = SIZE_BANDS.map(|(_, label)| Bin::new(label.into()));
    let check = screen.checks().into_iter().find(|check| Some(&*check.field) == field);
    for row in screen
        .came_in()
        .filter(|row| screen.excludes(*row) && check.is_none_or(|check| !check.passes(*row)))
    {
        let billions = screen.frame.universe.market_cap(row).unwrap_or_default() / Decimal::from(1_000_000_000);
        let band = SIZE_BANDS.iter().position(|(least, _)| billions >= Decimal::from(*least));
        bars[band.unwrap_or(SIZE_BANDS.len() - 1)].add(screen, row);
    }
    bars.into()
}

/// Returns a bin for each of the commonest values, with room kept for excluded values, and one bin for the rest.
pub fn count(screen: &Screen, field: Option<&str>) -> Vec<Bin> {
    if is_yes_or_no(screen, field) {
        return excluded_by_size(screen, field);
    }
    let mut bars: BTreeMap<String, Bin> = BTreeMap::new();
    let labels_of = labeller(screen, field);
    for row in screen.came_in() {
        for label in labels_of(row) {
            bars.entry(label)
                .or_insert_with_key(|label| Bin::new(label.clone()))
                .add(screen, row);
        }
    }
    let mut bars: Vec<_> = bars.into_values().collect();
    bars.sort_by_key(|bar| std::cmp::Reverse(bar.rows.len()));
    if bars.len() <= MOST_BARS {
        return bars;
    }
    let (mut out, mut kept): (Vec<_>, Vec<_>) = bars.into_iter().partition(|bar| bar.excluded() * 2 > bar.rows.len());
    let slots = MOST_BARS - 1;
    let for_out = out.len().min(slots - kept.len().min(slots / 2));
    let rest = [kept.split_off((slots - for_out).min(kept.len())), out.split_off(for_out)]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>();
    let mut others = Bin::new(format!("{} others", rest.len()));
    rest.iter().flat_map(|bar| &bar.rows).for_each(|row| others.add(screen, *row));
    kept.into_iter().chain(out).chain([others]).collect()
}

/// Returns a function that gives the labels of the bins that a security counts in.
fn labeller<'a>(screen: &'a Screen, field: Option<&'a str>) -> Box<dyn Fn(Row) -> Vec<String> + 'a> {
    let Some(field) = field else { return Box::new(|row| vec![usability(screen, row).to_owned()]) };
    let cells = screen.frame.cells(field);
    let kind = screen.frame.kind(field);
    let groups = if let Facts::Groups(groups) = &screen.facts { Some(groups) } else { None };
    let checks = screen.checks().into_iter().filter(|check| check.field == field);
    let prefixes: Vec<_> = checks
        .flat_map(|check| if let Compare::StartsWith(prefixes) = &check.compare { &prefixes[..] } else { &[] })
        .collect();
    Box::new(move |row| match (cells.get(row), kind) {
        _ if field == crate::methodology::measure::GROUP => vec![
            groups
                .or(screen.frame.groups.as_ref())
                .and_then(|groups| groups.name_of(row))
                .unwrap_or("None")
                .into(),
        ],
        (Value::Blank, _) => vec![if kind == Kind::List { "None" } else { "No data" }.into()],
        (Value::Text(items), Kind::List) => items.split(';').map(|item| item.trim().to_owned()).collect(),
        (Value::Text(code), Kind::Code) => {
            let matched = prefixes.iter().find(|prefix| code.starts_with(prefix.as_str()));
            vec![matched.map_or_else(
                || format!("Other {}…", code.chars().take(SECTOR_DIGITS).collect::<String>()),
                |prefix| format!("{prefix}…"),
            )]
        }
        (value, kind) => vec![words::value(value, kind)],
    })
}

fn usability(screen: &Screen, row: Row) -> &'static str {
    if screen.verdict(row).passes() {
        "Usable"
    } else if screen.frame.universe.usd_price(row).is_none() {
        "No price"
    } else {
        "No share count"
    }
}

pub fn chart(ui: &mut Ui, cx: &Cx<'_>, screen: &Screen, field: Option<&str>, bars: &[Bin]) -> Option<BinSelection> {
    let title = match field {
        _ if is_yes_or_no(screen, field) => "Securities excluded, by market cap".into(),
        Some(field) => format!("Securities by {}", screen.at.index.noun(field)),
        None => "Securities".into(),
    };
    let palette = palette(ui);
    let mut picked = None;
    let x = Axis::unlabelled(AxisRange::linear(0.0, bars.len() as f64));
    let area = kit::plot(ui, &x, &marks::count_axis(&title, bars), |items, area| {
        let half = f64::from((WIDEST_BAR * bars.len() as f32 / area.rect.width()).min(0.7)) / 2.0;
        for (position, bar) in bars.iter().enumerate() {
            if bar.show(items, area, palette, [-half, half].map(|edge| position as f64 + 0.5 + edge)) {
                picked = Some(bar.pick(cx));
            }
        }
    });
    // Tick labels cannot wrap, so the names are painted.
    let slot = area.rect.width() / bars.len() as f32;
    for (position, bar) in bars.iter().enumerate() {
        let x = area.x_of(position as f64 + 0.5);
        let label = text::centred(ui, &bar.label, theme::regular(11.5), palette.muted, slot - 4.0, 2);
        ui.painter().galley(pos2(x, area.rect.bottom() + 4.0), label, palette.muted);
        let top = pos2(x, area.rect.bottom() - bar.height(&area) - 2.0);
        ui.painter()
            .text(top, Align2::CENTER_BOTTOM, words::count(bar.rows.len()), theme::regular(11.5), palette.text);
    }
    picked
}
