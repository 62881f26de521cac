//! `history`: an index through its reviews and corporate actions.

use std::sync::Arc;

use chrono::NaiveDate;
use clap::Args;

use super::CommandError;
use super::calculation::Calculation;
use crate::review::Waivers;
use crate::workspace::{Dataset, HistoryOptions, HistoryRequest, Rules, WorkspaceError, find_index};

#[derive(Args)]
pub struct HistoryArguments {
    /// A built-in index (see `list`), or a methodology file
    index: String,
    #[command(flatten)]
    calculation: Calculation,
    /// Start at the first reconstitution that takes effect on or after this day
    #[arg(long, value_name = "DAY", value_parser = super::inputs::day)]
    from: Option<NaiveDate>,
    /// Stop on this day, and not at the last price
    #[arg(long, value_name = "DAY", value_parser = super::inputs::day)]
    to: Option<NaiveDate>,
    /// Go on without the tests on columns that a snapshot lacks
    #[arg(long)]
    waive_missing: bool,
}

impl HistoryArguments {
    pub fn run(&self) -> Result<(), CommandError> {
        let HistoryArguments { index, calculation, from, to, waive_missing } = self;
        if let (Some(from), Some(to)) = (from, to)
            && from > to
        {
            return Err(CommandError::Usage(format!("--from {from} is after --to {to}")));
        }
        let rules = Rules::from(find_index(index)?);
        let known = [index.as_ref(), calculation.out.as_path()];
        let dataset = Dataset::read_for_backtest(&calculation.data, &rules.in_force, &known, calculation.closes())?;
        let dataset = Arc::new(dataset);
        let waivers = Waivers { all: *waive_missing, ..Waivers::default() };
        let request = HistoryRequest::of_index(&dataset, &rules, waivers)
            .ok_or_else(|| WorkspaceError::NoSnapshots(dataset.name.clone()))?;
        let options = HistoryOptions { from: *from, to: *to, ..calculation.options() };
        calculation.run(&request.with_options(options), index.as_ref())
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    use super::*;
    use crate::history::{Backtest, unwatched};
    use crate::methodology::catalogue;

    #[test]
    fn reading_only_what_a_back_test_needs_changes_none_of_its_files() {
        let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("sample_data");
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("universe")).unwrap();
        for name in ["prices.csv", "actions.csv", "fx.csv", "listings.csv"] {
            fs::copy(sample.join(name), folder.path().join(name)).unwrap();
        }
        for file in fs::read_dir(sample.join("universe")).unwrap().flatten() {
            // No rule reads it, but the pro-formas carry it.
            let with_sedol = |(number, line)| {
                format!("{line},{}\n", if number == 0 { "sedol".into() } else { format!("B{number:06}") })
            };
            let text: String = fs::read_to_string(file.path())
                .unwrap()
                .lines()
                .enumerate()
                .map(with_sedol)
                .collect();
            fs::write(folder.path().join("universe").join(file.file_name()), text).unwrap();
        }
        let whole = Arc::new(Dataset::read_folder(folder.path(), &[]).unwrap());
        for index in ["b500", "bais", "msci-ai", "morningstar-ai"].map(|id| catalogue::find(id).unwrap()) {
            let files = |dataset: &Arc<Dataset>, keeps_members| {
                let request = HistoryRequest::of_index(dataset, &index.clone().into(), Waivers::default()).unwrap();
                let options = HistoryOptions { keeps_members, ..HistoryOptions::default() };
                request.with_options(options).run(&unwatched).unwrap().files()
            };
            let lean = files(&Arc::new(Dataset::read_for_backtest(folder.path(), &index, &[], None).unwrap()), false);
            let full = files(&whole, true);
            assert!(lean.iter().eq(full.iter()), "{}", index.id());
        }
    }

    #[test]
    fn every_family_back_tests_on_the_demo() {
        let mut data = crate::demo::market();
        // Two month ends serve every family's next review, and the rest take long to make in a debug build.
        let snapshots = std::mem::take(&mut data.snapshots);
        for day in ["2025-10-31", "2025-11-28"].map(|day| day.parse().unwrap()) {
            data.snapshots.insert(day, snapshots.get(day).unwrap().unwrap());
        }
        let data = Arc::new(data);
        let to = "2026-03-31".parse().ok();
        let back_test = |index: &str| {
            let backtest = Backtest { to, ..Backtest::new(catalogue::find(index).unwrap(), data.clone()) };
            let history = backtest.run(&unwatched).unwrap_or_else(|error| panic!("{index}: {error}"));
            let last = history.days.last().unwrap();
            assert!(last.members >= 30 && last.levels.price < last.levels.total, "{index}");
            assert!(last.levels.net < last.levels.total, "{index}");
        };
        ["bais", "bfaangs", "msci-ai", "morningstar-ai", "b2000v", "b500d", "b3reit"]
            .into_iter()
            .for_each(back_test);
    }
}
