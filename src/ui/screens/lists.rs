//! The tables under a screen's chart: the excluded, the near misses and those still in.

use std::sync::Arc;

use egui::Ui;
use rust_decimal::Decimal;

use super::chart::BinSelection;
use super::moves::Moves;
use super::style_columns::{self, StyleStage};
use crate::export::Cell;
use crate::market::{Kind, Row, StepId, Unit, words};
use crate::review::{Facts, Margin, Screen, Trail, Verdict};
use crate::ui::Cx;
use crate::ui::job::Memo;
use crate::ui::kit::{self, CellValue, Table, TableColumn};
use crate::ui::theme::Tone;

/// In a table narrower than this, in points, a reason needs a second line. That happens beside the security panel.
const NARROW: f32 = 800.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum List {
    #[default]
    Excluded,
    NearMisses,
    StillIn,
    Buffered,
    /// The companies that are large enough for a size index, but were left out because it was full.
    NoSeat,
    /// The companies that move from one size index to another.
    Moves,
    /// The securities of the bar that was clicked in the chart.
    Picked,
}

impl List {
    fn label(self, screen: &Screen) -> &'static str {
        match self {
            Self::Excluded => "Excluded",
            Self::NearMisses => "Near misses",
            Self::StillIn => "Still in",
            Self::Buffered if screen.at.step.unless.is_some() => "Exempt",
            Self::Buffered => "Buffered",
            Self::NoSeat => "No seat",
            Self::Moves => "Moves",
            Self::Picked => "Picked",
        }
    }

    /// Returns the list's securities: those closest to the threshold first, and then the largest.
    pub fn rows(self, screen: &Screen) -> Vec<Row> {
        let belongs = |row: &Row| match (self, screen.verdict(*row), &screen.facts) {
            (Self::Excluded, verdict, _) => !verdict.passes(),
            (Self::StillIn, verdict, _) => verdict.passes(),
            (Self::NearMisses, ..) => screen.is_near_miss(*row),
            (Self::Buffered, verdict, _) => matches!(verdict, Verdict::Buffered | Verdict::Exempt),
            (Self::NoSeat, Verdict::Fail, Facts::Size(size)) => {
                size.threshold.is_some_and(|limit| size.ranking.rank(*row) < limit.rank)
            }
            _ => false,
        };
        let mut rows: Vec<_> = screen.came_in().filter(belongs).collect();
        let by_rank = screen.ranking().filter(|_| matches!(self, Self::StillIn | Self::NearMisses));
        rows.sort_by_cached_key(|row| {
            let first = match (by_rank, screen.margin(*row)) {
                (Some(ranking), _) => (ranking.pool_of(*row) << 32) as u64 + ranking.rank(*row) as u64,
                (_, Some(Margin::Share(share))) if self != Self::StillIn => share.to_bits(),
                (_, Some(Margin::Places(positions))) => positions as u64,
                _ => u64::MAX,
            };
            let size = screen
                .frame
                .universe
                .market_cap(*row)
                .map(|cap| crate::market::fixed_point(cap, 0));
            (first, !screen.frame.is_member(*row) || self == Self::StillIn, std::cmp::Reverse(size))
        });
        rows
    }
}

/// A list with its securities.
type ListRows = (List, Vec<Row>);

#[derive(Default)]
pub struct Lists {
    chosen: List,
    /// The bar that was clicked, with the id of the step whose chart it is in.
    picked: Option<(StepId, BinSelection)>,
    rows: Memo<(u64, StepId), Vec<ListRows>>,
    stage: StyleStage,
    moves: Moves,
    /// The review for which the user asked to see the moves.
    moves_of: Option<Arc<crate::workspace::Stage>>,
}

impl Lists {
    pub fn pick(&mut self, screen: &Screen, pick: BinSelection) {
        self.picked = Some((screen.at.id().to_owned(), pick));
        self.chosen = List::Picked;
    }

    /// `field` is the value that the chart shows.
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, screen: &Screen, field: Option<&str>) {
        let lists = self.rows.get((cx.revision, screen.at.id().to_owned()), || {
            let lists = [List::Excluded, List::NearMisses, List::StillIn, List::Buffered, List::NoSeat]
                .map(|list| (list, list.rows(screen)));
            lists
                .into_iter()
                .filter(|(list, rows)| matches!(list, List::Excluded | List::StillIn) || !rows.is_empty())
                .collect()
        });
        // Moves are slow to find, so they are shown only where they were asked for.
        if self.chosen == List::Moves
            && !Arc::ptr_eq(self.moves_of.get_or_insert_with(|| cx.workspace.stage().clone()), cx.workspace.stage())
        {
            self.chosen = List::Excluded;
            self.moves_of = None;
        }
        self.picked
            .take_if(|(step, pick)| step != screen.at.id() || pick.revision != cx.revision);
        let counted = |(list, rows): &ListRows| (*list, format!("{} {}", list.label(screen), words::count(rows.len())));
        let mut choices: Vec<_> = lists.iter().map(counted).collect();
        choices.extend(Moves::apply_to(screen).then(|| (List::Moves, List::Moves.label(screen).to_owned())));
        choices.extend(
            self.picked
                .iter()
                .map(|(_, pick)| (List::Picked, format!("{}: {}", pick.label, words::count(pick.rows.len())))),
        );
        let shown = if choices.iter().any(|(list, _)| *list == self.chosen) { self.chosen } else { List::Excluded };
        let mut chosen = shown;
        let mut stage = self.stage;
        let toolbar = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.x = 5.0;
            kit::pills(ui, &mut chosen, choices);
            if matches!(screen.facts, Facts::Style(_)) {
                style_columns::stage_picker(ui, &mut stage);
            }
        };
        if shown == List::Moves {
            self.moves.ui(ui, cx, toolbar);
        } else {
            let picked = self.picked.as_ref().map(|(_, pick)| pick).filter(|_| shown == List::Picked);
            let rows = picked
                .map(|pick| &pick.rows)
                .or(lists.iter().find(|(list, _)| *list == shown).map(|(_, rows)| rows));
            let table = security_table(cx.trail(), screen, rows.map_or(&[], Vec::as_slice), field, self.stage);
            let table = if ui.available_width() < NARROW { table.wrapping() } else { table };
            let empty = if shown == List::Excluded { "This step excluded nobody." } else { "Nobody is left." };
            table
                .keyed((screen.at.id(), shown, self.stage, picked.map(|pick| &pick.label)))
                .when_empty(empty)
                .show(ui, cx, toolbar);
        }
        if chosen != shown {
            self.chosen = chosen;
            self.moves_of = None;
        }
        self.stage = stage;
    }
}

/// Returns a table of some of a screen's securities, with the value that it tested and its reason.
pub fn security_table<'a>(
    trail: &'a Trail,
    screen: &'a Screen,
    rows: &'a [Row],
    field: Option<&'a str>,
    stage: StyleStage,
) -> Table<'a, Row> {
    let mut columns = vec![TableColumn::security(trail, true, |row: &Row| *row)];
    if let Facts::Style(scores) = &screen.facts {
        columns.extend(style_columns::columns(scores, stage));
    } else {
        columns.extend(
            screen.ranking().map(|ranking| {
                TableColumn::number("Rank", |row: &Row| CellValue::count(ranking.rank(*row))).width(50.0)
            }),
        );
        if let Some(groups) = screen
            .frame
            .groups
            .as_ref()
            .filter(|_| screen.ranking().is_some_and(|ranking| ranking.pools.len() > 1))
        {
            columns.push(TableColumn::text(&groups.label, 90.0, |row: &Row| {
                CellValue::text(groups.name_of(*row).unwrap_or_default())
            }));
        }
        columns.push(value_column(trail, screen, field));
        if rows
            .iter()
            .take(64)
            .any(|row| matches!(screen.margin(*row), Some(Margin::Share(_))))
        {
            columns.push(TableColumn::number("Margin", |row: &Row| margin(screen, *row)));
        }
        let why = |row: &Row| {
            let tone = if screen.verdict(*row) == Verdict::Overridden { Tone::Caution } else { Tone::Muted };
            CellValue::text(screen.why_beside_rank(*row)).tone(tone)
        };
        columns.push(TableColumn::text("Why", 180.0, why).stretch(2.5));
    }
    Table::new("securities", rows, columns).of_securities(|row| Some(trail.universe().id(*row)))
}

fn value_column<'a>(trail: &'a Trail, screen: &'a Screen, field: Option<&'a str>) -> TableColumn<'a, Row> {
    let frame = &screen.frame;
    match field.map(|field| (field, frame.kind(field), frame.cells(field))) {
        Some((field, Kind::Number(unit), cells)) => {
            TableColumn::number(frame.index.label(field), move |row| CellValue::number(cells.number(*row), unit))
        }
        // The reason already says what the text is, so the column says how much is at stake.
        _ => TableColumn::number("Market cap", |row| CellValue::number(trail.universe().market_cap(*row), Unit::Usd)),
    }
}

/// Returns how far above (+) or short of (−) its threshold a security is.
fn margin(screen: &Screen, row: Row) -> CellValue {
    let Some(Margin::Share(share)) = screen.margin(row) else { return CellValue::as_words(Cell::Blank, "") };
    let passes = !matches!(screen.verdict(row), Verdict::Fail | Verdict::Overridden);
    let pct = Decimal::try_from(share * 100.0).unwrap_or_default().round_dp(4);
    let size = if share >= 10.0 {
        format!("{}×", words::fixed(pct / Decimal::ONE_HUNDRED + Decimal::ONE, 0))
    } else {
        words::fixed(pct, 1) + "%"
    };
    if passes {
        CellValue::as_words(pct, if share >= 10.0 { size } else { format!("+{size}") }).tone(Tone::Good)
    } else {
        CellValue::as_words(-pct, if share >= 10.0 { format!("{size} over") } else { format!("−{size}") })
            .tone(Tone::Bad)
    }
}
