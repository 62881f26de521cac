//! What `levels` and `history` share: their flags, the checks, and the results.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::{CommandError, output};
use crate::history::Progress;
use crate::market::notice::Notice;
use crate::market::{CloseAdjustment, Currency, words};
use crate::methodology::Decrement;
use crate::workspace::{HistoryOptions, HistoryReport, HistoryRequest, spare_with_mappings};

/// How many of a calculation's warnings are printed. More would bury the result, and `warnings.csv` has them all.
const WARNINGS_SHOWN: usize = 25;

/// The flags of any calculation of levels.
#[derive(Args)]
pub struct Calculation {
    /// The data folder, with prices and any actions, rates and snapshots
    #[arg(long, value_name = "DIR")]
    pub data: PathBuf,
    /// The folder to write levels.csv, events.csv and findings.csv into
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// The level of the first day
    #[arg(long, value_name = "N", default_value = "1000", value_parser = base_level)]
    base_level: f64,
    /// State the levels in this currency, as EUR [default: the methodology's, else USD]
    #[arg(long, value_name = "CODE")]
    currency: Option<Currency>,
    /// Add a series that loses this much a year against net return: 5%, or 50 for points
    #[arg(long, value_name = "AMOUNT")]
    decrement: Option<Decrement>,
    /// What the closes are [default: worked out from the data]
    #[arg(long, value_enum)]
    closes: Option<ClosesName>,
    /// Apply the missing splits, id changes and delistings that the data shows
    #[arg(long)]
    accept_proposals: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum ClosesName {
    /// As they traded
    Raw,
    /// Divided by every later split
    SplitAdjusted,
    /// Also lowered by every later dividend
    TotalReturn,
}

fn base_level(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|level| (1e-3..=1e12).contains(level))
        .ok_or("expected a number from 0.001 to 10^12")
}

impl Calculation {
    /// The options that these flags state.
    pub fn options(&self) -> HistoryOptions {
        HistoryOptions {
            base_level: self.base_level,
            currency: self.currency,
            decrement: self.decrement,
            accepts_proposals: self.accept_proposals,
            keeps_members: false,
            ..HistoryOptions::default()
        }
    }

    pub fn closes(&self) -> Option<CloseAdjustment> {
        self.closes.map(|name| match name {
            ClosesName::Raw => CloseAdjustment::Raw,
            ClosesName::SplitAdjusted => CloseAdjustment::SplitAdjusted,
            ClosesName::TotalReturn => CloseAdjustment::TotalReturn,
        })
    }

    /// Runs the request and writes its report. No result may replace `input`, or a lone price file.
    pub fn run(&self, request: &HistoryRequest, input: &Path) -> Result<(), CommandError> {
        let notes = request.data_warnings();
        let report = with_bar(|progress| request.run(progress)).inspect_err(|_| output::warn(&notes))?;
        let HistoryReport { market, history, inspection, .. } = &report;
        let mut files = report.files();
        spare_with_mappings(&mut files, [input.to_owned(), self.data.clone()]);
        output::warn(files.write_into(&self.out)?.warnings);
        output::warn(inspection.open_words());
        output::warn(inspection.dividends.iter().chain(&notes));
        output::warn(&history.waivers);
        let warnings = Notice::merge_alike(history.warnings.iter().cloned());
        output::warn(warnings.iter().take(WARNINGS_SHOWN));
        if warnings.len() > WARNINGS_SHOWN {
            let more = words::count(warnings.len() - WARNINGS_SHOWN);
            output::warn([format!("{more} more are in {}", self.out.join("warnings.csv").display())]);
        }
        inspection
            .accepted_words()
            .iter()
            .for_each(|kind| output::say(format_args!("accepted: {kind}")));
        if market.closes() == CloseAdjustment::Raw {
            output::say(market.closes_words());
        }
        self.say_result(&report);
        // The process ends now, and freeing years of data piece by piece would take a tenth of its time.
        std::mem::forget(report);
        Ok(())
    }

    fn say_result(&self, report: &HistoryReport) {
        let HistoryReport { history, inspection, .. } = report;
        let Some(first) = history.days.first() else { return };
        let Some(last) = history.days.last() else { return };
        output::say(format_args!(
            "{} to {}: price return {:.2}, total return {:.2}, net return {:.2}. Wrote {} and {} to {}",
            first.date,
            last.date,
            last.levels.price,
            last.levels.total,
            last.levels.net,
            words::counted(history.days.len(), "day", "days"),
            words::counted(history.events.len(), "event", "events"),
            self.out.display()
        ));
        output::warn(inspection.caution().map(|caution| format!("{caution} See findings.csv.")));
        let proposals = inspection.with_proposals().count();
        if proposals > 0 {
            let count = words::counted(proposals, "finding has", "findings have");
            output::say(format_args!("{count} a proposal in proposed-actions.csv, which --accept-proposals applies."));
        }
    }
}

/// Shows the progress of `work`, where standard error is a terminal.
fn with_bar<T>(work: impl FnOnce(Progress<'_>) -> T) -> T {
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
