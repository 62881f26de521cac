//! The table of every view: only visible rows drawn, with sort, filter, arrow keys, copy and export.

mod body;
mod grid;

use std::hash::Hash;
use std::time::{Duration, Instant};

use egui::{Align, EventFilter, Id, Key, Layout, Popup, Role, Sense, Ui, WidgetInfo};

use self::body::{Body, header_font};
use self::grid::Grid;
use super::rows::{Arrangement, Query, Sort};
use super::{TableColumn, keys, search_box, text};
use crate::export::{Cell, Sheet};
use crate::market::words;
use crate::ui::theme::{Tone, palette};
use crate::ui::{Command, Cx};

const ROW_HEIGHT: f32 = 28.0;
/// The most spare width, in points, that goes to the stretching columns alone.
const WIDEST_STRETCH: f32 = 160.0;
/// The share of its width that a stretching column gives up before the table scrolls sideways.
const MOST_SQUEEZED: f32 = 0.3;
const PADDING: f32 = 8.0;
/// With more members than this, most weights need four decimals to tell apart.
const BROAD_INDEX: usize = 150;
const ROWS_A_PAGE: isize = 12;
/// A long table is sorted and filtered over several frames, so that typing in its filter never waits.
const SORT_TIME_PER_FRAME: Duration = Duration::from_millis(3);
const LAST_SORTED: &str = "the last frame that left a table half arranged";
const FILTER_HINT: &str =
    "Words, or a bound such as weight > 0.3. A bare > 0.3 tests the sorted column of numbers, or the first.";

type IdOf<'a, T> = Box<dyn Fn(&'a T) -> Option<&'a str> + 'a>;

pub struct Table<'a, T> {
    name: &'a str,
    items: &'a [T],
    columns: Vec<TableColumn<'a, T>>,
    id_of: IdOf<'a, T>,
    key: Id,
    sort: Option<Sort>,
    empty: &'a str,
    stamp: Option<&'a str>,
    wraps: bool,
}

#[derive(Clone, Default)]
struct State {
    /// A hash of the column titles that `sort` and `cursor` were chosen under.
    titles: Option<Id>,
    sort: Option<Sort>,
    filter: String,
    cursor: Option<usize>,
    rows: Arrangement,
}

impl<'a, T> Table<'a, T> {
    /// `name` tells tables apart, and names the exported file.
    pub fn new(name: &'a str, items: &'a [T], columns: impl IntoIterator<Item = TableColumn<'a, T>>) -> Self {
        let columns = columns.into_iter().collect();
        Self {
            name,
            items,
            columns,
            id_of: Box::new(|_| None),
            key: Id::NULL,
            sort: None,
            empty: "Nothing to show.",
            stamp: None,
            wraps: false,
        }
    }

    /// Makes the rows securities: a click shows one in the panel, and exports lead with its id.
    pub fn of_securities(self, id_of: impl Fn(&'a T) -> Option<&'a str> + 'a) -> Self {
        Self { id_of: Box::new(id_of), ..self }
    }

    /// Names whatever the items depend on besides the review's revision.
    pub fn keyed(self, key: impl Hash + std::fmt::Debug) -> Self {
        Self { key: Id::unique(key), ..self }
    }

    /// Sets the order until the user chooses one. Without this, the items keep their own order.
    pub fn sorted_by(self, column: usize, descending: bool) -> Self {
        Self { sort: Some(Sort { column, descending }), ..self }
    }

    /// Sets the caveats that exports carry, for rows that do not come from the review in hand.
    pub fn stamped(self, stamp: &'a str) -> Self {
        Self { stamp: Some(stamp), ..self }
    }

    pub fn with_column(mut self, position: usize, column: TableColumn<'a, T>) -> Self {
        self.columns.insert(position, column);
        self
    }

    /// Gives long text a second line, for an audience that cannot point at it to read the rest.
    pub fn wrapping(self) -> Self {
        Self { wraps: true, ..self }
    }

    pub fn when_empty(self, empty: &'a str) -> Self {
        Self { empty, ..self }
    }

    /// Fills the room that is left. `toolbar` goes at the left of the filter. Returns the item that
    /// was clicked or reached with the keys.
    pub fn show(self, ui: &mut Ui, cx: &mut Cx<'_>, toolbar: impl FnOnce(&mut Ui)) -> Option<&'a T> {
        let id = Id::unique(("table", self.name));
        let titles = Id::unique(self.columns.iter().map(|column| &column.title).collect::<Vec<_>>());
        let mut state: State = ui.data_mut(|data| data.remove_temp(id)).unwrap_or_default();
        if state.titles.replace(titles) != Some(titles) {
            state.sort = None;
            state.cursor = None;
        }
        let menu = ui.horizontal(|ui| {
            toolbar(ui);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let menu = ui
                    .button("…")
                    .accessible_name(format!("Copy or export {}", self.name))
                    .on_hover_text("Copy or export");
                let width = (ui.available_width() - 20.0).clamp(40.0, 130.0);
                search_box(ui, &mut state.filter, "Filter…", width)
                    .on_hover_text(FILTER_HINT)
                    .accessible_name(format!("Filter {}", self.name));
                menu
            })
        });
        let sort = state.sort.or(self.sort);
        let stamp = Id::unique((cx.revision, self.key, titles, self.items.len(), &state.filter, sort));
        let query =
            Query { items: self.items, columns: &self.columns, id_of: &*self.id_of, filter: &state.filter, sort };
        let order = state.rows.advance(stamp, &query, Instant::now() + SORT_TIME_PER_FRAME);
        let empty = match order {
            None => "Sorting…",
            Some(_) if state.filter.is_empty() => self.empty,
            Some(_) => "Nothing matches the filter.",
        };
        let order = order.unwrap_or_default();
        if state.rows.is_pending() {
            let frame = ui.cumulative_frame_nr();
            ui.data_mut(|data| data.insert_temp(Id::unique(LAST_SORTED), frame));
            ui.request_repaint();
        }
        Popup::menu(&menu.inner.inner).show(|ui| self.menu(ui, cx, &order));
        let moved = self.follow_keys(ui, cx, id, &state, &order);
        let selected = cx.location.security.as_deref();
        let is_broad = cx.trail().proforma().is_some_and(|proforma| proforma.lines.len() > BROAD_INDEX);
        let weight_decimals = if is_broad { 4 } else { 2 };
        let pointer = ui
            .pointer_hover_pos()
            .filter(|_| ui.rect_contains_pointer(ui.available_rect_before_wrap()));
        let pointer_y = pointer.map(|at| at.y).filter(|y| *y > ui.cursor().top() + ROW_HEIGHT);
        let mut body = Body {
            table: &self,
            order: &order,
            sort,
            selected,
            weight_decimals,
            pointer_y,
            cursor: state.cursor,
            clicked: None,
            new_sort: None,
        };
        self.body(ui, &mut body, moved, empty);
        let reached = body.clicked.or(moved);
        if body.clicked.is_some() {
            claim_keys(ui, id, true);
        }
        state.sort = body.new_sort.or(state.sort);
        state.cursor = reached.or(state.cursor);
        ui.data_mut(|data| data.insert_temp(id, state));
        let item = &self.items[order[reached?] as usize];
        if let Some(security) = (self.id_of)(item) {
            cx.send(Command::Select(Some(security.into())));
        }
        Some(item)
    }

    fn body(&self, ui: &mut Ui, body: &mut Body<'_, 'a, T>, scroll_to: Option<usize>, empty: &str) {
        if body.order.is_empty() {
            ui.add_space(18.0);
            ui.vertical_centered(|ui| text::toned(ui, Tone::Muted, empty));
            return;
        }
        let title_width = |column: &TableColumn<'_, T>| {
            text::one_line(ui, &column.title, header_font(), palette(ui).muted, f32::INFINITY)
                .size()
                .x
        };
        let mut least: Vec<_> = self
            .columns
            .iter()
            .map(|column| column.width.max(title_width(column) + 2.0 * PADDING + 12.0))
            .collect();
        // Where that makes the table fit, text gives up room before the table scrolls sideways.
        let lacking = least.iter().sum::<f32>() + 3.0 - ui.available_width();
        let giving = || {
            self.columns
                .iter()
                .map(|column| if column.stretch > 0.0 { column.width * MOST_SQUEEZED } else { 0.0 })
        };
        let share = lacking / giving().sum::<f32>();
        if (0.0..=1.0).contains(&share) {
            least.iter_mut().zip(giving()).for_each(|(width, most)| *width -= most * share);
        }
        let spare = (ui.available_width() - least.iter().sum::<f32>() - 2.0).max(0.0);
        let stretch = self.columns.iter().map(|column| column.stretch).sum::<f32>().max(f32::EPSILON);
        // A name far from its numbers is hard to follow, so past a point all columns share the room.
        let stretched =
            if self.columns.last().is_some_and(|last| last.stretch > 0.0) { spare } else { spare.min(WIDEST_STRETCH) };
        let shared = (spare - stretched) / self.columns.len() as f32;
        let widths = self
            .columns
            .iter()
            .zip(least)
            .map(|(column, least)| (least + shared + stretched * column.stretch / stretch).floor());
        let grid = Grid { widths: widths.collect(), row_height: body.row_height(), rows: body.order.len() };
        grid.show(ui, Id::unique((self.name, self.key)), scroll_to, body);
    }

    /// Returns the row that a key moves to. The keys go to the table with the focus, else to the one last clicked, else to the view's first.
    fn follow_keys(&self, ui: &Ui, cx: &mut Cx<'_>, id: Id, state: &State, order: &[u32]) -> Option<usize> {
        let area = ui.interact(ui.available_rect_before_wrap(), id.with("focus"), Sense::focusable_noninteractive());
        area.widget_info(|| WidgetInfo::labeled(Role::Table, true, self.name));
        if area.has_focus() {
            ui.memory_mut(|memory| {
                memory.set_focus_lock_filter(area.id, EventFilter { vertical_arrows: true, ..Default::default() })
            });
        }
        if !(claim_keys(ui, id, false) && keys::keys_are_free(ui) || area.has_focus()) {
            return None;
        }
        if ui.input(|input| input.events.contains(&egui::Event::Copy)) {
            self.copy(ui, cx, order);
        }
        let moves =
            [(Key::ArrowUp, -1), (Key::ArrowDown, 1), (Key::PageUp, -ROWS_A_PAGE), (Key::PageDown, ROWS_A_PAGE)];
        let (_, by) = moves
            .into_iter()
            .chain([(Key::Home, isize::MIN), (Key::End, isize::MAX)])
            .find(|(key, _)| keys::take(ui, *key))?;
        let selected = cx.location.security.as_deref();
        let shown = selected.and_then(|_| {
            order
                .iter()
                .position(|position| (self.id_of)(&self.items[*position as usize]) == selected)
        });
        let next = shown
            .or(state.cursor)
            .map_or(if by == isize::MAX { usize::MAX } else { 0 }, |from| from.saturating_add_signed(by));
        Some(next.min(order.len().checked_sub(1)?))
    }

    fn menu(&self, ui: &mut Ui, cx: &mut Cx<'_>, order: &[u32]) {
        if ui.button("Copy as spreadsheet text").clicked() {
            self.copy(ui, cx, order);
        }
        if ui.button("Export as CSV…").clicked() {
            let sheet = self.sheet(cx, order);
            cx.send(super::export_file("Export the table", &format!("{}.csv", super::slug(self.name)), move || {
                Ok(sheet.to_csv())
            }));
        }
    }

    fn copy(&self, ui: &Ui, cx: &mut Cx<'_>, order: &[u32]) {
        ui.copy_text(self.sheet(cx, order).to_clipboard());
        cx.send(Command::Say(Tone::Good, format!("Copied {}", words::counted(order.len(), "row", "rows"))));
    }

    fn sheet(&self, cx: &Cx<'_>, order: &[u32]) -> Sheet {
        let has_ids = self.items.iter().any(|item| (self.id_of)(item).is_some())
            && self.columns.iter().all(|column| column.title != "Id");
        let header = has_ids
            .then_some("Id")
            .into_iter()
            .chain(self.columns.iter().map(|column| column.title.as_str()));
        let cells = |position: &u32| {
            let item = &self.items[*position as usize];
            let id = has_ids.then(|| Cell::from((self.id_of)(item)));
            id.into_iter()
                .chain(self.columns.iter().map(|column| (column.cell)(item).value))
                .collect()
        };
        let sheet = Sheet::new(header, order.iter().map(cells));
        let stamp = self.stamp.map_or_else(|| cx.reviewed.report.stamp(), str::to_owned);
        if stamp.is_empty() { sheet } else { sheet.stamped(&stamp) }
    }
}

/// Returns whether this table has the keys. It takes them if `take`, or if the table that had them is no longer shown.
fn claim_keys(ui: &Ui, table: Id, take: bool) -> bool {
    let frame = ui.cumulative_frame_nr();
    ui.data_mut(|data| {
        let holder = data.get_temp_mut_or(Id::unique("table with the keys"), (table, frame));
        if take || holder.0 == table || holder.1 + 1 < frame {
            *holder = (table, frame);
        }
        holder.0 == table
    })
}

/// Sorts the table that has the keys by its first column, the other way each time, and filters it, as a user would.
#[cfg(any(test, feature = "bench"))]
pub fn sort_and_filter_tables(ctx: &egui::Context, filter: &str) {
    ctx.data_mut(|data| {
        if let Some((table, _)) = data.get_temp::<(Id, u64)>(Id::unique("table with the keys")) {
            let state: &mut State = data.get_temp_mut_or_default(table);
            let descending = state.sort.is_none_or(|sort| !sort.descending);
            state.sort = Some(Sort { column: 0, descending });
            filter.clone_into(&mut state.filter);
        }
    });
}

/// Returns whether the last frame left a table half arranged.
#[cfg(any(test, feature = "bench"))]
pub fn is_sorting(ctx: &egui::Context) -> bool {
    let last_sorted = ctx.data(|data| data.get_temp::<u64>(Id::unique(LAST_SORTED)));
    last_sorted.is_some_and(|frame| frame + 1 >= ctx.cumulative_frame_nr())
}
