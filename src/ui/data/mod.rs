//! The Data tab: the snapshot, the files behind it, and what the index needs of them.

mod adding;
mod caveats;
mod cells;
mod checks;
mod columns;
mod contents;
mod days;
mod file;
mod folder;
mod load;
mod mapper;
mod members;
mod needed;
mod problems;
mod reload;
mod snapshot;
mod supply;

use egui::{Button, ScrollArea, Ui};

pub use adding::{join, open_members};
pub use days::DateQuestion;
pub use folder::refused_folder;
pub use load::{Load, with_part};
pub use mapper::{HOLDINGS_FIELDS, snapshot_fields};
pub use reload::DataWatch;

use super::job::Memo;
use super::kit::{self, text};
use super::theme::Tone;
use super::{Cx, MenuAction};
use crate::market::{Row, words};
use crate::ui::tab::DataPage;
use columns::Needed;

/// A line in the list of pages.
struct Entry {
    page: DataPage,
    title: String,
    detail: String,
    /// How many things on the page call for a look.
    alerts: usize,
}

#[derive(Default)]
pub struct DataView {
    page: DataPage,
    /// The frame on which the tab was last drawn.
    last_frame: Option<u64>,
    /// [`Self::go_to`] chose the page since that frame, so no other page is opened in its place.
    is_page_requested: bool,
    /// How many files the snapshot had on that frame.
    file_count: usize,
    needed: Memo<u64, Vec<Needed>>,
    rows: Memo<usize, Vec<Row>>,
    members: members::MembersPage,
    contents: contents::ContentsPage,
    file: file::FilePage,
}

impl DataView {
    /// Opens this page, even if a missing column or a new file would open another.
    pub fn go_to(&mut self, page: DataPage) {
        self.page = page;
        self.is_page_requested = true;
    }

    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let needed = self.needed.get(cx.revision, || Needed::by(cx.trail()));
        let entries = entries(cx, needed);
        let frame = ui.cumulative_frame_nr();
        let has_come_back = self.last_frame.replace(frame).is_none_or(|last| last + 1 < frame);
        let is_page_requested = std::mem::take(&mut self.is_page_requested);
        if has_come_back && !is_page_requested && needed.iter().any(Needed::stops_the_review) {
            self.page = DataPage::Needed;
        }
        // A file that was just joined shows how it matched, unless it was joined to cure a missing column.
        let files = cx.reviewed.workspace.dataset().reports.len();
        if files > std::mem::replace(&mut self.file_count, files).max(1)
            && self.page != DataPage::Needed
            && !is_page_requested
        {
            self.page = DataPage::File(files - 1);
        }
        let current = entries.iter().position(|entry| entry.page == self.page).unwrap_or(0);
        kit::left_panel(ui, |ui| self.page = entries[contents_list(ui, cx, &entries, current)].page);
        kit::page(ui, |ui| match self.page {
            DataPage::Snapshot => {
                let rows = cx.trail().universe().rows();
                if snapshot::ui(ui, cx, self.rows.get(rows.len(), || rows.collect()), needed) {
                    self.page = DataPage::Needed;
                }
            }
            DataPage::Checks => checks::ui(ui, cx),
            DataPage::Needed => needed::ui(ui, cx, needed),
            DataPage::Caveats => caveats::ui(ui, cx),
            DataPage::Members => self.members.ui(ui, cx),
            DataPage::Days => days::ui(ui, cx),
            DataPage::Contents => self.contents.market(ui, cx),
            DataPage::Rates => self.contents.rates(ui, cx),
            DataPage::File(position) => self.file.ui(ui, cx, position, needed),
        });
    }
}

/// The pages that the open data has, in the order in which they are listed.
fn entries(cx: &Cx<'_>, needed: &[Needed]) -> Vec<Entry> {
    let trail = cx.trail();
    let report = &cx.reviewed.report;
    let workspace = &cx.reviewed.workspace;
    let entry = |page, title: &str, detail: String, alerts| Entry { page, title: title.to_owned(), detail, alerts };
    let missing = needed.iter().filter(|column| column.stops_the_review()).count();
    let warnings = report.warnings().len();
    let waivers = report.waivers().len();
    let members = trail.request.members_of(trail.methodology()).count();
    let caveats = [words::counted(warnings, "warning", "warnings"), words::counted(waivers, "waiver", "waivers")];
    let lacking = if missing == 0 { String::new() } else { format!(", {missing} missing") };
    let findings = cx.reviewed.open_findings().count();
    let mut entries = vec![
        entry(DataPage::Snapshot, "Snapshot", words::counted(trail.universe().len(), "security", "securities"), 0),
        entry(DataPage::Checks, "Checks", words::counted(findings, "open finding", "open findings"), findings),
        entry(
            DataPage::Needed,
            "What the index needs",
            words::counted(needed.len(), "column", "columns") + &lacking,
            missing,
        ),
        entry(DataPage::Caveats, "Warnings and waivers", caveats.join(", "), warnings + waivers),
        entry(DataPage::Members, "Current members", words::counted(members, "member", "members"), 0),
    ];
    let data = workspace.dataset();
    let days = report.other_days();
    if !data.files.parts.is_empty() && !days.is_empty() {
        let lacking = days.iter().filter(|(name, _)| !data.files.dated.contains_key(name)).count();
        entries.push(entry(
            DataPage::Days,
            "Data days",
            format!("{} of {} given", days.len() + 1 - lacking, days.len() + 1),
            lacking,
        ));
    }
    if data.market().is_some() {
        entries.push(entry(DataPage::Contents, "What the data holds", data.name.clone(), 0));
    }
    for (position, file) in data.reports.iter().enumerate().take(data.files.parts.len()) {
        let role = if position == 0 { "The securities" } else { "Joined" };
        let detail = format!("{role} · {}", words::counted(file.rows, "row", "rows"));
        entries.push(entry(DataPage::File(position), &file.name, detail, 0));
    }
    entries.extend(
        data.files
            .rates
            .iter()
            .map(|part| entry(DataPage::Rates, &part.source.name, "Exchange rates".into(), 0)),
    );
    entries
}

/// Lists the pages, and under them the buttons that bring in more data. Returns the chosen page's position.
fn contents_list(ui: &mut Ui, cx: &mut Cx<'_>, entries: &[Entry], current: usize) -> usize {
    let mut chosen = kit::step_by_arrows(ui, current, entries.len()).unwrap_or(current);
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 4.0;
        for (position, entry) in entries.iter().enumerate() {
            let alert = if entry.alerts > 0 { "⚠" } else { "" };
            if kit::list::line(ui, position == current, &entry.title, &entry.detail, (alert, Tone::Caution)).clicked() {
                chosen = position;
            }
        }
        ui.separator();
        let button =
            |ui: &mut Ui, label: &str| ui.add_sized([ui.available_width(), 28.0], Button::new(label)).clicked();
        if button(ui, "Open other data…") {
            cx.send(MenuAction::Open);
        }
        let files = &cx.workspace.dataset().files;
        if !files.parts.is_empty() && button(ui, "Join a file…") {
            cx.send(adding::ask_to_join(None));
        }
        if !files.parts.is_empty() && files.rates.is_none() && button(ui, "Add exchange rates…") {
            cx.send(adding::ask_for_rates());
        }
        if button(ui, "Save an empty template…") {
            cx.send(columns::save_template(cx.trail()));
        }
        ui.vertical_centered(|ui| text::small(ui, Tone::Muted, "or drop a file on this window"));
    });
    chosen
}
