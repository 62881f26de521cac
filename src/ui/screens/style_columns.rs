//! The columns of a style step: score, tilt and each descriptor at a stage of the user's choice.

use egui::{ComboBox, Ui};

use crate::export::Cell;
use crate::market::Row;
use crate::review::{Stages, StyleScores};
use crate::ui::kit::{CellValue, TableColumn};

/// A stage in turning a descriptor's raw value into its z-score.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum StyleStage {
    Raw,
    Filled,
    Winsorized,
    #[default]
    ZScore,
}

impl StyleStage {
    pub const ALL: [Self; 4] = [Self::Raw, Self::Filled, Self::Winsorized, Self::ZScore];

    pub fn label(self) -> &'static str {
        match self {
            Self::Raw => "Raw",
            Self::Filled => "Filled",
            Self::Winsorized => "Winsorized",
            Self::ZScore => "Z-score",
        }
    }

    pub fn value(self, stages: Stages) -> Option<f64> {
        match self {
            Self::Raw => stages.raw,
            Self::Filled => Some(stages.filled),
            Self::Winsorized => Some(stages.winsorized),
            Self::ZScore => Some(stages.z),
        }
    }

    pub fn words(self, stages: Stages) -> String {
        self.value(stages).map_or("blank".into(), |value| {
            signed(value, if self == Self::ZScore || value.abs() >= 1.0 { 2 } else { 4 })
        })
    }
}

fn signed(value: f64, decimals: usize) -> String {
    format!("{value:.decimals$}").replace('-', "−")
}

pub fn stage_picker(ui: &mut Ui, stage: &mut StyleStage) {
    let picker = ComboBox::from_id_salt("stage").selected_text(stage.label()).show_ui(ui, |ui| {
        for each in StyleStage::ALL {
            ui.selectable_value(stage, each, each.label());
        }
    });
    picker.response.accessible_name("Descriptors as");
}

pub fn columns(scores: &StyleScores, stage: StyleStage) -> impl Iterator<Item = TableColumn<'_, Row>> {
    let fixed = [
        TableColumn::number("Score", |row| {
            CellValue::as_words(Cell::Float(scores.score(*row), 8), scores.score_words(*row))
        })
        .width(56.0),
        TableColumn::number("Tilt", |row| CellValue::fixed(scores.tilt(*row).round_dp(10), 2)).width(50.0),
    ];
    let descriptors = scores.descriptors.iter().map(move |descriptor| {
        TableColumn::number(&descriptor.label, move |row| {
            let stages = descriptor.stages(*row);
            CellValue::as_words(stage.value(stages).map(|value| Cell::Float(value, 8)), stage.words(stages))
        })
    });
    fixed.into_iter().chain(descriptors)
}
