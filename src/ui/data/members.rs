//! The index's members before this review.

use egui::Ui;

use super::file::save_mapping;
use crate::import::Mapping;
use crate::market::{Holding, words};
use crate::methodology::Methodology;
use crate::review::Trail;
use crate::ui::job::Memo;
use crate::ui::kit::{self, CellValue, Table, TableColumn, text};
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx, MenuAction};
use crate::workspace::{Edit, MembersFile};

#[derive(Default)]
pub struct MembersPage {
    /// The members, and how many of them the snapshot lacks.
    members: Memo<u64, (Vec<Holding>, usize)>,
}

impl MembersPage {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let trail = cx.trail();
        let universe = cx.trail().universe();
        let workspace = &cx.reviewed.workspace;
        let (members, absent) = self.members.get(cx.revision, || {
            let members: Vec<_> = trail.request.members_of(trail.methodology()).cloned().collect();
            let absent = members.iter().filter(|member| universe.find(&member.id).is_none()).count();
            (members, absent)
        });
        let files: Vec<_> = workspace.members_in_use().collect();
        let names = words::list(files.iter().map(|file| &file.part.source.name), "and");
        let source =
            if files.is_empty() && !members.is_empty() { "From the earlier reviews of this data" } else { &names };
        kit::heading(ui, "Current members", source);
        if members.is_empty() && files.is_empty() {
            let why = "Members give the additions, deletions and turnover, and let the buffers work. Open the last \
                       review's members.csv, a list of ids or a fund's holdings.";
            return kit::empty_state(ui, "No current members", why, |ui| {
                if kit::primary_button(ui, &MenuAction::OpenMembers.label()).clicked() {
                    cx.send(MenuAction::OpenMembers);
                }
            });
        }
        ui.horizontal(|ui| {
            kit::stat(ui, &words::count(members.len()), "members", Tone::Plain);
            kit::stat(ui, &words::count(members.len() - absent), "found in the snapshot", Tone::Good);
            kit::stat(
                ui,
                &words::count(*absent),
                "not found, so deleted",
                if *absent > 0 { Tone::Bad } else { Tone::Muted },
            );
        });
        bases(ui, trail);
        let name = |member: &Holding| {
            let row = universe.find(&member.id);
            CellValue::text(
                row.map(|row| universe.name(row))
                    .or(member.name.as_deref())
                    .unwrap_or(&member.id),
            )
        };
        let found = |member: &Holding| match universe.find(&member.id) {
            Some(_) => CellValue::text("✓ Found").tone(Tone::Muted),
            None => CellValue::text("✗ Not found").tone(Tone::Bad),
        };
        let mut columns = vec![
            TableColumn::text("Security", 190.0, name).stretch(1.0),
            TableColumn::text("Id", 100.0, |member: &Holding| CellValue::text(&member.id).tone(Tone::Muted)),
            TableColumn::text("In the snapshot", 110.0, found),
        ];
        if members.iter().any(|member| member.weight_pct.is_some()) {
            columns.push(TableColumn::number("Weight", |member: &Holding| CellValue::weight(member.weight_pct)));
        }
        if members.iter().any(|member| member.index_shares.is_some()) {
            columns.push(
                TableColumn::number("Index shares", |member: &Holding| CellValue::fixed(member.index_shares, 0))
                    .width(130.0),
            );
        }
        let table = Table::new("current members", members, columns).of_securities(|member| Some(&member.id));
        let mut commands = Vec::new();
        let toolbar = |ui: &mut Ui| commands = buttons(ui, &files);
        table
            .when_empty("The file lists no members of this index.")
            .show(ui, cx, toolbar);
        for command in commands {
            cx.send(command);
        }
    }
}

/// Names the indices that this one is built on, each with its number of members or "not listed".
fn bases(ui: &mut Ui, trail: &Trail) {
    let request = &trail.request;
    let own = trail.methodology();
    let listed = |index: &Methodology| {
        let count = request
            .members
            .lists(index.id(), own.id())
            .then(|| words::count(request.members_of(index).count()));
        format!("{} ({})", index.name(), count.unwrap_or("not listed".into()))
    };
    if own.built_on().next().is_some() {
        text::small(ui, Tone::Muted, format!("Built on {}.", words::list(own.built_on().map(listed), "and")));
    }
}

/// The buttons that add, save or remove members files. Returns the commands of those that were clicked.
fn buttons(ui: &mut Ui, files: &[&MembersFile]) -> Vec<Command> {
    let mut commands = Vec::from_iter(
        ui.button("Add or replace members…")
            .clicked()
            .then(|| MenuAction::OpenMembers.into()),
    );
    for &file in files {
        if file.part.mapping != Mapping::default() && ui.button("Save mapping…").clicked() {
            commands.push(save_mapping(&file.part));
        }
        let name = if files.len() > 1 { &file.part.source.name } else { "the file" };
        if ui.button(format!("Remove {name}")).clicked() {
            commands.push(Edit::RemoveMembersFile(file.clone()).into());
        }
    }
    commands
}
