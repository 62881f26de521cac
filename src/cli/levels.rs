//! `levels`: index levels of given baskets. Also what it shares with `history`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, ValueEnum};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::{Failure, output};
use crate::export::Files;
use crate::history::{self, History, Progress};
use crate::import::{self, ImportError};
use crate::market::{MarketData, words};
use crate::methodology::{LevelRules, Treatment};

/// More than this would bury the result; `warnings.csv` has them all.
const WARNINGS_SHOWN: usize = 25;

#[derive(Args)]
pub struct Arguments {
    /// Baskets by date: date, id, and index shares or weights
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

impl Arguments {
    pub fn run(&self) -> Result<(), Failure> {
        let rules = LevelRules::usual(match self.treatment {
            TreatmentName::MarketCap => Treatment::MarketCap,
            TreatmentName::NonMarketCap => Treatment::NonMarketCap,
        });
        let calculation = &self.calculation;
        let (data, positions) = rayon::join(
            || calculation.read(import::read_market_without_snapshots),
            || import::read_positions(&self.holdings),
        );
        let ((positions, warnings), data) = (positions?, data?);
        output::warn(warnings);
        let history = with_bar(|progress| history::levels(&positions, data, rules, calculation.base_level, progress))?;
        calculation.write(&history, false)
    }
}

/// The flags of any calculation of levels.
#[derive(Args)]
pub struct Calculation {
    /// The data folder, with prices.csv and any actions, rates and snapshots
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// The folder to write levels.csv and events.csv into
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The level of the first day
    #[arg(long, value_name = "N", default_value = "1000", value_parser = base_level)]
    pub base_level: f64,
}

fn base_level(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|level| (1e-3..=1e12).contains(level)).ok_or("expected a number from 0.001 to 10^12")
}

impl Calculation {
    pub fn read(
        &self,
        reader: impl Fn(&Path) -> Result<(MarketData, Vec<String>), ImportError>,
    ) -> Result<Arc<MarketData>, Failure> {
        let (data, warnings) = reader(&self.data)?;
        output::warn(warnings);
        Ok(Arc::new(data))
    }

    /// `is_edited` marks every file as made under edited rules.
    pub fn write(&self, history: &History, is_edited: bool) -> Result<(), Failure> {
        Files::of_history(history, is_edited).write_into(&self.out)?;
        output::warn(history.warnings.iter().take(WARNINGS_SHOWN));
        if history.warnings.len() > WARNINGS_SHOWN {
            let more = words::count(history.warnings.len() - WARNINGS_SHOWN);
            output::warn([format!("{more} more are in {}", self.out.join("warnings.csv").display())]);
        }
        output::say(summary(history, &self.out));
        Ok(())
    }
}

fn summary(history: &History, folder: &Path) -> String {
    let (Some(first), Some(last)) = (history.days.first(), history.days.last()) else { return String::new() };
    format!(
        "{} to {}: price return {:.2}, total return {:.2}, net return {:.2}. Wrote {} and {} to {}",
        first.date,
        last.date,
        last.levels.price,
        last.levels.total,
        last.levels.net,
        words::counted(history.days.len(), "day", "days"),
        words::counted(history.events.len(), "event", "events"),
        folder.display()
    )
}

/// Shows the progress of `work`, where standard error is a terminal.
pub fn with_bar<T>(work: impl FnOnce(Progress<'_>) -> T) -> T {
    const STEPS: u64 = 1000;
    let style = ProgressStyle::with_template("Calculating {wide_bar} {percent:>3}%");
    let bar = ProgressBar::new(STEPS)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear);
    work(&|done| {
        bar.set_position((done * STEPS as f64) as u64);
        ControlFlow::Continue(())
    })
}
