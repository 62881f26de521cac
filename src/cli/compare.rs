//! `compare`: two baskets, or two files of levels.

use std::path::{Path, PathBuf};

use super::{CommandError, output};
use crate::history::LevelSeries;
use crate::import::{self, MappedFile, NamedLevels, TableKind};
use crate::market::words;
use crate::workspace::compare::{BasketComparison, ComparedBasket, LevelComparison, same_series};
use crate::workspace::{FileKind, Workspace};

#[derive(clap::Args)]
pub struct CompareArguments {
    /// A proforma.csv, a saved review, a fund's holdings or a file of levels
    a: PathBuf,
    /// Another of the same kind
    b: PathBuf,
    /// The column of levels to take from A [default: those that both files have, else the first]
    #[arg(long, value_name = "HEADER")]
    series_a: Option<String>,
    /// The column of levels to take from B
    #[arg(long, value_name = "HEADER")]
    series_b: Option<String>,
}

enum Side {
    Basket(ComparedBasket),
    Levels(Vec<NamedLevels>),
}

impl CompareArguments {
    pub fn run(self) -> Result<(), CommandError> {
        match (read(&self.a)?, read(&self.b)?) {
            (Side::Basket(_), Side::Basket(_)) if self.series_a.is_some() || self.series_b.is_some() => {
                Err(CommandError::Usage("These are baskets. --series-a and --series-b are for files of levels.".into()))
            }
            (Side::Basket(a), Side::Basket(b)) => {
                let comparison = BasketComparison::between(a, b);
                output::say(comparison.summary());
                comparison.notes().into_iter().for_each(output::say);
                output::print(&comparison.sheet().to_csv())
            }
            (Side::Levels(a), Side::Levels(b)) => self.levels(&a, &b),
            (first, _) => {
                let (basket, levels) =
                    if matches!(first, Side::Basket(_)) { (self.a, self.b) } else { (self.b, self.a) };
                let basket = basket.display();
                let levels = levels.display();
                Err(CommandError::Input(format!(
                    "{basket} is a basket and {levels} holds levels. Give two of one kind."
                )))
            }
        }
    }

    fn levels(&self, a: &[NamedLevels], b: &[NamedLevels]) -> Result<(), CommandError> {
        let a = chosen(a, self.series_a.as_deref(), &self.a)?;
        let b = chosen(b, self.series_b.as_deref(), &self.b)?;
        let mut pairs: Vec<_> = a
            .iter()
            .filter_map(|ours| Some((ours, &b[same_series(b, &ours.name)?])))
            .collect();
        if pairs.is_empty() {
            pairs.extend(a.first().zip(b.first()));
        }
        let mut all = Vec::new();
        for (ours, theirs) in pairs {
            let side = |series: &NamedLevels, file: &Path| {
                (format!("{} of {}", series.name, file.display()), LevelSeries::new(series.levels.clone()))
            };
            let (a_name, a) = side(ours, &self.a);
            let (b_name, b) = side(theirs, &self.b);
            let comparison = LevelComparison::between((&a_name, &a), (&b_name, &b))?;
            output::say(comparison.summary());
            comparison.notes().into_iter().for_each(output::say);
            all.push((ours.name.as_str(), comparison));
        }
        output::print(&LevelComparison::sheet(all.iter().map(|(series, each)| (*series, each))).to_csv())
    }
}

/// Reads the one series that was asked for, or else all of the file's series.
fn chosen<'a>(all: &'a [NamedLevels], name: Option<&str>, file: &Path) -> Result<&'a [NamedLevels], CommandError> {
    let Some(name) = name else { return Ok(all) };
    same_series(all, name).map(|position| &all[position..=position]).ok_or_else(|| {
        let names = words::first_few(all.iter().map(|series| &series.name), all.len());
        CommandError::Input(format!("{} has no levels under {name}. It has {names}.", file.display()))
    })
}

fn read(path: &Path) -> Result<Side, CommandError> {
    let name = path.display().to_string();
    if FileKind::of(path) == FileKind::SavedReview {
        let (reviewed, verification) = Workspace::open_saved(path)?;
        output::warn(
            verification
                .differences
                .iter()
                .map(|difference| format!("{name}, run again, differs: {difference}")),
        );
        return Ok(Side::Basket(ComparedBasket::of_review(name, reviewed.report.trail)?));
    }
    let part = MappedFile::read(path)?;
    // A workbook of several tables has no one kind, and may be a pro-forma.
    let kind = import::kind_of(&part).unwrap_or(TableKind::Securities);
    if matches!(kind, TableKind::Series | TableKind::Prices | TableKind::Rates | TableKind::Closures) {
        let (series, warnings) = import::read_levels(&part)?;
        output::warn(warnings);
        return Ok(Side::Levels(series));
    }
    let (members, warnings) = import::read_members(&part)?;
    output::warn(warnings);
    Ok(Side::Basket(ComparedBasket::of_members(&name, members, None)?))
}
