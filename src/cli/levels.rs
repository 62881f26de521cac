//! `levels`: index levels of given baskets.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::CommandError;
use super::calculation::Calculation;
use super::failure::with_flags;
use crate::methodology::{LevelRules, Treatment};
use crate::workspace::PricedHoldings;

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
        let rules = LevelRules::usual(match self.treatment {
            TreatmentName::MarketCap => Treatment::MarketCap,
            TreatmentName::NonMarketCap => Treatment::NonMarketCap,
        });
        let calculation = &self.calculation;
        let rules = calculation.level_rules(rules);
        let basket = PricedHoldings::open(
            &self.holdings,
            &calculation.data,
            calculation.closes(),
            &[&calculation.out],
            with_flags,
        )?;
        calculation.run(basket.market.clone(), &basket.warnings, false, &self.holdings, |market, progress| {
            basket.levels(market, rules.clone(), calculation.base_level, progress)
        })
    }
}
