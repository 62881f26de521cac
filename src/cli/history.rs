//! `history`: an index through its reviews and corporate actions.

use chrono::NaiveDate;
use clap::Args;

use super::CommandError;
use super::calculation::Calculation;
use crate::checks::CheckedMarket;
use crate::history::Backtest;
use crate::import::{self, FolderScope};
use crate::review::Waivers;
use crate::workspace::{find_index, rulebook_of};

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
        let methodology = find_index(index)?;
        let scope = FolderScope::Backtest(methodology.clone());
        let (data, notes) = import::read_market(&calculation.data, &scope, &[index.as_ref(), &calculation.out])?;
        let market = CheckedMarket::new(data, Vec::new(), calculation.closes());
        let is_edited = rulebook_of(&methodology) != methodology;
        calculation.run(market, &notes, is_edited, index.as_ref(), |market, progress| {
            let backtest = Backtest {
                from: *from,
                to: *to,
                base_level: calculation.base_level,
                level_rules: calculation.level_rules(methodology.level_rules()),
                keeps_members: false,
                waivers: Waivers { all: *waive_missing, ..Waivers::default() },
                ..Backtest::new(methodology.clone(), market.data.clone())
            };
            backtest.run(progress)
        })
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;
    use std::sync::Arc;

    use super::*;
    use crate::checks::Inspection;
    use crate::export::Files;
    use crate::history::unwatched;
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
        let read =
            |scope| CheckedMarket::new(import::read_market(folder.path(), &scope, &[]).unwrap().0, Vec::new(), None);
        let whole = read(FolderScope::Everything);
        for index in ["b500", "bais", "msci-ai", "morningstar-ai"].map(|id| catalogue::find(id).unwrap()) {
            let files = |market: &CheckedMarket, keeps_members| {
                let backtest = Backtest { keeps_members, ..Backtest::new(index.clone(), market.data.clone()) };
                let history = backtest.run(&unwatched).unwrap();
                Files::of_history(&history, &Inspection::of(&history, market), &[], false)
            };
            let lean = files(&read(FolderScope::Backtest(index.clone())), false);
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
