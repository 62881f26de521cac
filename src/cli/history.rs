//! `history`: an index through its reviews and corporate actions.

use chrono::NaiveDate;
use clap::Args;

use super::levels::{Calculation, with_bar};
use super::{Failure, output};
use crate::history::Backtest;
use crate::import;
use crate::review::Waivers;

#[derive(Args)]
pub struct Arguments {
    /// A built-in index (see `list`), or a methodology file
    index: String,
    #[command(flatten)]
    calculation: Calculation,
    /// Start at the first reconstitution that takes effect on or after this day
    #[arg(long, value_name = "DAY")]
    from: Option<NaiveDate>,
    /// Stop on this day, and not at the last price
    #[arg(long, value_name = "DAY")]
    to: Option<NaiveDate>,
    /// Go on without the tests on columns that a snapshot lacks
    #[arg(long)]
    waive_missing: bool,
}

impl Arguments {
    pub fn run(&self) -> Result<(), Failure> {
        let Arguments { index, calculation, from, to, waive_missing } = self;
        if let (Some(from), Some(to)) = (from, to)
            && from > to
        {
            return Err(Failure::Usage(format!("--from {from} is after --to {to}")));
        }
        let backtest = Backtest {
            from: *from,
            to: *to,
            base_level: calculation.base_level,
            waivers: Waivers { all: *waive_missing, ..Waivers::default() },
            ..Backtest::new(
                crate::methodology::catalogue::find(index)
                    .ok_or(Failure::Input(format!("No index has the id {index}.")))?,
                calculation.read(import::read_data_folder)?,
            )
        };
        let history = with_bar(|progress| backtest.run(progress))?;
        output::warn(&history.waivers);
        calculation.write(&history)
    }
}
