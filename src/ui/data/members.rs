//! The index's members before this review.

use egui::Ui;

use super::file::save_mapping;
use crate::import::{Mapping, Part};
use crate::market::{Holding, words};
use crate::ui::job::Memo;
use crate::ui::kit::{self, Column, Shown, Table};
use crate::ui::theme::Tone;
use crate::ui::{Action, Command, Cx};

#[derive(Default)]
pub struct MembersPage {
    /// With how many of them the snapshot lacks.
    members: Memo<u64, (Vec<Holding>, usize)>,
}

impl MembersPage {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let (trail, universe, workspace) = (cx.trail(), cx.trail().universe(), &cx.reviewed.workspace);
        let (members, absent) = self.members.get(cx.revision, || {
            let members: Vec<_> = trail.request.members_of(trail.methodology()).cloned().collect();
            let absent = members.iter().filter(|member| universe.find(&member.id).is_none()).count();
            (members, absent)
        });
        let source = match (&workspace.members_file, &workspace.data.market) {
            (Some(file), _) => &file.source.name,
            (None, Some(_)) if !members.is_empty() => "From the earlier reviews of this data",
            _ => "",
        };
        kit::heading(ui, "Current members", source);
        if members.is_empty() && workspace.members_file.is_none() {
            let why = "Members give the additions, deletions and turnover, and let the buffers work. Open a list of \
                       ids, an earlier proforma.csv or a fund's holdings.";
            return kit::empty_state(ui, "No current members", why, |ui| {
                if kit::primary_button(ui, &Action::OpenMembers.label()).clicked() {
                    cx.send(Action::OpenMembers);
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
        let name = |member: &Holding| {
            let row = universe.find(&member.id);
            Shown::text(row.map(|row| universe.name(row)).or(member.name.as_deref()).unwrap_or(&member.id))
        };
        let found = |member: &Holding| match universe.find(&member.id) {
            Some(_) => Shown::text("✓ Found").tone(Tone::Muted),
            None => Shown::text("✗ Not found").tone(Tone::Bad),
        };
        let mut columns = vec![
            Column::text("Security", 190.0, name).stretch(1.0),
            Column::text("Id", 100.0, |member: &Holding| Shown::text(&member.id).tone(Tone::Muted)),
            Column::text("In the snapshot", 110.0, found),
        ];
        if members.iter().any(|member| member.weight_pct.is_some()) {
            columns.push(Column::number("Weight", |member: &Holding| Shown::weight(member.weight_pct)));
        }
        if members.iter().any(|member| member.index_shares.is_some()) {
            columns.push(
                Column::number("Index shares", |member: &Holding| Shown::fixed(member.index_shares, 0)).width(130.0),
            );
        }
        let table = Table::new("current members", members, columns).of_securities(|member| Some(&member.id));
        let mut asked = Vec::new();
        let toolbar = |ui: &mut Ui| asked = buttons(ui, workspace.members_file.as_ref());
        table.when_empty("The file lists no members of this index.").show(ui, cx, toolbar);
        for command in asked {
            cx.send(command);
        }
    }
}

fn buttons(ui: &mut Ui, file: Option<&Part>) -> Vec<Command> {
    let open = ui.button("Open other members…").clicked().then(|| Action::OpenMembers.into());
    let mapped = file.filter(|file| file.mapping != Mapping::default());
    let save = mapped.filter(|_| ui.button("Save mapping…").clicked()).map(save_mapping);
    let remove = file.filter(|_| ui.button("Remove the file").clicked());
    let remove = remove.map(|_| Command::load("Removing the members", |open| open.with_members(None)));
    [open, save, remove].into_iter().flatten().collect()
}
