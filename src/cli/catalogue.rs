//! The commands that need no data: `list`, `show` and `calendar`.

use std::path::PathBuf;

use super::{CommandError, output};
use crate::export::{Cell, Sheet};
use crate::market::Calendar;
use crate::methodology::{IndexTemplate, Methodology, ReviewDates, catalogue};
use crate::workspace::find_index;

pub fn list() -> Result<(), CommandError> {
    let cells = |index: &crate::methodology::Definition| {
        let texts = [
            Some(&*index.id),
            Some(&index.name),
            index.provider.as_deref(),
            index.family.as_deref(),
            index.about.as_deref(),
        ];
        texts.map(Into::into).to_vec()
    };
    output::print(&Sheet::new(["id", "name", "provider", "family", "about"], catalogue::all().map(cells)).to_csv())
}

#[derive(clap::Args)]
pub struct Show {
    /// A built-in id, a template's id, or the path of a methodology file. Without one, the templates are listed
    index: Option<String>,
}

impl Show {
    pub fn run(&self) -> Result<(), CommandError> {
        let Some(index) = &self.index else {
            let cells = |rules: Methodology| {
                [Some(&**rules.id()), Some(rules.name()), rules.definition().about.as_deref()]
                    .map(Cell::from)
                    .to_vec()
            };
            let templates = IndexTemplate::all().filter_map(IndexTemplate::rules);
            return output::print(&Sheet::new(["template", "name", "about"], templates.map(cells)).to_csv());
        };
        let template = IndexTemplate::named(index).filter(|_| !std::path::Path::new(index).exists());
        let text = match catalogue::text(index).or(template.map(|template| template.text.to_owned())) {
            Some(text) => text,
            None => find_index(index)?.to_toml(),
        };
        output::print(text.as_bytes())
    }
}

#[derive(clap::Args)]
pub struct Dates {
    /// A built-in id, or the path of a methodology file
    index: String,
    /// The first year
    #[arg(long, value_name = "YEAR", value_parser = clap::value_parser!(i32).range(1900..=2200))]
    from: i32,
    /// The last year
    #[arg(long, value_name = "YEAR", value_parser = clap::value_parser!(i32).range(1900..=2200))]
    to: i32,
    /// Further days on which the exchange is closed: date,name
    #[arg(long, value_name = "FILE")]
    closures: Option<PathBuf>,
}

impl Dates {
    pub fn run(&self) -> Result<(), CommandError> {
        if self.from > self.to {
            return Err(CommandError::Usage(format!("--from {} is after --to {}.", self.from, self.to)));
        }
        let methodology = find_index(&self.index)?;
        if methodology.schedule().is_none() {
            return Err(CommandError::Input(format!(
                "{} has no schedule. Add a [schedule] table to it.",
                methodology.name()
            )));
        }
        let calendar = closures(self.closures.as_deref())?;
        output::print(&calendar_sheet(&methodology.reviews(self.from..=self.to, &calendar)).to_csv())
    }
}

/// The exchange's calendar, with the closures in a user's file.
pub(super) fn closures(file: Option<&std::path::Path>) -> Result<Calendar, CommandError> {
    let Some(file) = file else { return Ok(Calendar::default()) };
    let (calendar, warnings) = crate::import::read_closures(&crate::import::MappedFile::read(file)?)?;
    output::warn(warnings);
    Ok(calendar)
}

fn calendar_sheet(reviews: &[ReviewDates]) -> Sheet {
    let other: std::collections::BTreeSet<_> = reviews
        .iter()
        .flat_map(|review| {
            review
                .other
                .keys()
                .map(String::as_str)
                .chain(review.shares.map(|_| ReviewDates::SHARES))
        })
        .collect();
    let cells = |review: &ReviewDates| {
        let fixed: [Cell; 6] = [
            review.effective.day.into(),
            review.kind.to_string().into(),
            review.selection.day.into(),
            review.weighting.day.into(),
            review.announcement.map(|date| date.day).into(),
            review.first_day.day.into(),
        ];
        fixed
            .into_iter()
            .chain(other.iter().map(|name| review.day(name).into()))
            .collect()
    };
    let header = ["effective", "kind", "selection", "weighting", "announcement", "first_day"];
    Sheet::new(header.into_iter().chain(other.iter().copied()), reviews.iter().map(cells))
}
