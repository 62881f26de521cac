//! The ways to supply a column that the data lacks.

use std::cmp::Reverse;

use egui::{Button, Key, Ui};

use super::{Load, adding};
use crate::import::{ColumnMatch, MappingChange};
use crate::market::{Kind, Unit, field};
use crate::ui::kit::{self, Dialog, Flow, picker, text};
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx};

/// The dialog that supplies one missing column: by a mapping, as a constant, or from another file.
pub struct ColumnSupplier {
    column: String,
    /// The text in the box for a value that every security shares.
    constant: String,
}

impl ColumnSupplier {
    pub fn new(column: String) -> Self {
        Self { column, constant: String::new() }
    }

    /// Shows the dialog if the column is still missing. A file that was just joined may have it under another header.
    pub fn if_absent(column: String) -> Command {
        Command::work("Looking for the column", |open| {
            if open.stage().request.universe.column(&column).is_some() {
                Command::NOTHING
            } else {
                Command::show(Self::new(column))
            }
        })
    }

    fn by_mapping(&self, ui: &mut Ui, cx: &Cx<'_>) -> Option<Command> {
        kit::section(ui, "It is in my file, under another header");
        let reports = cx.workspace.dataset().reports.iter().enumerate();
        let mut columns: Vec<_> = reports
            .flat_map(|(position, file)| file.columns.iter().map(move |column| (position, column)))
            .collect();
        // Columns that are not read as a known field are the likely ones, so they come first, from the newest file on.
        columns.sort_by_key(|(position, column)| (column.basis < ColumnMatch::Own, Reverse(*position)));
        let choices = columns.into_iter().map(|(position, column)| {
            let sample = column.samples.first().map_or("empty", |(written, _)| written);
            ((position, &column.header), format!("{} ({sample})", column.header))
        });
        let (position, header) =
            picker::under(&kit::dropdown(ui, "Column", "Choose a column", 300.0), || choices.collect(), None)?;
        let change = MappingChange::Field { column: header.clone(), field: self.column.clone() };
        Some(Load::remapping(cx.workspace, position, |mapping| mapping.apply(&change)).start())
    }

    fn by_constant(&mut self, ui: &mut Ui, cx: &Cx<'_>) -> Option<Command> {
        kit::section(ui, "It is the same for every security");
        let example = match field::known(&self.column).map(|field| field.kind) {
            Some(Kind::Flag) => "Yes or no",
            Some(Kind::Country) => "A country's code or name",
            Some(Kind::Date) => "A date such as 2020-01-31",
            Some(Kind::Number(Unit::Percent)) => "From 0 to 100",
            Some(Kind::Number(Unit::Usd)) => "In US dollars",
            _ => "",
        };
        let row = ui.horizontal(|ui| {
            let input = kit::search_box(ui, &mut self.constant, "Value", 140.0);
            let entered = input.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            let is_given = !self.constant.trim().is_empty();
            let clicked = ui.add_enabled(is_given, Button::new("Use this value")).clicked();
            text::small(ui, Tone::Muted, example);
            is_given && (entered || clicked)
        });
        let change = MappingChange::Constant { field: self.column.clone(), value: self.constant.trim().to_owned() };
        row.inner
            .then(|| Load::remapping(cx.workspace, 0, |mapping| mapping.apply(&change)).start())
    }

    fn by_joining(&self, ui: &mut Ui) -> Option<Command> {
        kit::section(ui, "It is in another file");
        let row = ui.horizontal(|ui| {
            let join = ui.button("Join a file…").clicked();
            let list =
                adding::can_be_supplied(&self.column) && ui.button("Yes for a fund's holdings or a list…").clicked();
            join.then(|| adding::ask_to_join(Some(self.column.clone())))
                .or(list.then(|| adding::ask_for_list(self.column.clone())))
        });
        row.inner
    }
}

impl Dialog for ColumnSupplier {
    fn title(&self) -> String {
        format!("Supply “{}”", field::label(&self.column))
    }

    fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let chosen = self.by_mapping(ui, cx).or(self.by_constant(ui, cx)).or(self.by_joining(ui));
        kit::buttons(ui, |_| chosen.map(|command| cx.send(command)).is_some())
    }
}
