//! `levels`: index levels of given baskets.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::CommandError;
use super::calculation::Calculation;
use super::failure::with_flags;
use crate::methodology::Treatment;
use crate::workspace::{HistoryOptions, HistoryRequest, PricedHoldings};

#[derive(Args)]
pub struct LevelsArguments {
    /// Baskets by date (date, id, and index shares or weights), or a fund's holdings
    #[arg(long, value_name = "FILE")]
    holdings: PathBuf,
    #[command(flatten)]
    calculation: Calculation,
    /// How rights issues and spin-offs change index shares
    #[arg(long, value_enum, default_value = "market-cap")]
    treatment: TreatmentName,
}

#[derive(Clone, Copy, ValueEnum)]
enum TreatmentName {
    /// Rights are taken up, and spun-off companies join
    MarketCap,
    /// A member keeps its value through both
    NonMarketCap,
}

impl LevelsArguments {
    pub fn run(&self) -> Result<(), CommandError> {
        let treatment = match self.treatment {
            TreatmentName::MarketCap => Treatment::MarketCap,
            TreatmentName::NonMarketCap => Treatment::NonMarketCap,
        };
        let calculation = &self.calculation;
        let basket = PricedHoldings::open(
            &self.holdings,
            &calculation.data,
            calculation.closes(),
            &[&calculation.out],
            with_flags,
        )?;
        let options = HistoryOptions { treatment, ..calculation.options() };
        calculation.run(&HistoryRequest::of_basket(basket.into()).with_options(options), &self.holdings)
    }
}
