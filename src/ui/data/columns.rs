//! The columns that the chosen index reads, and how the data stands for each.

use crate::export::Sheet;
use crate::market::{Origin, Row, Value, field};
use crate::review::{self, Trail};
use crate::ui::{Command, files};

/// No step reads these, but they name a security, join its classes and say what its price is in.
const ALWAYS_USEFUL: [&str; 5] = [field::ID, field::NAME, field::ISSUER, field::CURRENCY, field::USD_RATE];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ColumnStatus {
    Present(Origin),
    Waived,
    Missing,
}

pub struct Needed {
    pub column: String,
    /// The titles of the steps that read it.
    pub steps: Vec<String>,
    pub essential: bool,
    pub standing: ColumnStatus,
    pub filled: usize,
}

impl Needed {
    /// In the order in which the steps first read them.
    pub fn by(trail: &Trail) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        let universe = trail.universe();
        for need in review::needs(&trail.request) {
            let position = all.iter().position(|known| known.column == need.column).unwrap_or_else(|| {
                let column = universe.column(&need.column);
                let standing = ColumnStatus::Present(column.map(|column| column.origin).unwrap_or_default());
                let is_filled = |row: &Row| column.is_some_and(|column| column.cells.get(*row) != Value::Blank);
                let filled = universe.rows().filter(is_filled).count();
                all.push(Self { column: need.column.clone(), steps: Vec::new(), essential: false, standing, filled });
                all.len() - 1
            });
            let known = &mut all[position];
            known.essential |= need.essential;
            if !need.present {
                let is_waived = trail.waived.iter().any(|missing| missing.column == need.column);
                known.standing = if is_waived { ColumnStatus::Waived } else { ColumnStatus::Missing };
            }
            if !known.steps.contains(&need.step.title) {
                known.steps.push(need.step.title);
            }
        }
        all
    }

    pub fn stops_the_review(&self) -> bool {
        self.standing == ColumnStatus::Missing
    }

    pub fn is_absent(&self) -> bool {
        !matches!(self.standing, ColumnStatus::Present(_))
    }
}

/// How a column came to be, in a word.
pub fn origin_word(origin: Origin) -> &'static str {
    match origin {
        Origin::Read => "Given",
        Origin::Inferred => "Inferred",
        Origin::Constant => "Constant",
        Origin::Derived => "Derived",
    }
}

/// A snapshot with no rows, under the headers that the index reads.
pub fn save_template(trail: &Trail) -> Command {
    let needed = Needed::by(trail).into_iter().map(|needed| needed.column);
    let others = needed.filter(|column| !ALWAYS_USEFUL.contains(&column.as_str()));
    let sheet = Sheet::new(ALWAYS_USEFUL.map(str::to_owned).into_iter().chain(others), []);
    let name = format!("{}-template.csv", trail.methodology().id());
    files::export_file("Save an empty template", &name, move || Ok(sheet.to_csv()))
}
