//! A history of levels: the one request that the window and the commands make, and its report.

use std::sync::Arc;

use chrono::NaiveDate;

use super::{Dataset, PricedHoldings, Rules, Workspace};
use crate::checks::{CheckedMarket, HistoryChecks};
use crate::export::{self, Files};
use crate::history::{self, Backtest, History, HistoryError, Progress};
use crate::market::Currency;
use crate::market::notice::Notice;
use crate::methodology::{Decrement, LevelRules, Methodology, Treatment};
use crate::review::Waivers;

/// An accepted proposal can bring in a member with findings of its own, so the levels are calculated up to this
/// many times.
const MOST_ROUNDS: usize = 6;

/// How a history is calculated, whatever it is of.
#[derive(Clone, Debug, PartialEq)]
pub struct HistoryOptions {
    /// A back-test starts at the first reconstitution that takes effect on or after this day.
    pub from: Option<NaiveDate>,
    /// A back-test stops on this day, and not at the last price.
    pub to: Option<NaiveDate>,
    /// The level of the first day.
    pub base_level: f64,
    /// The currency of the levels, in place of the methodology's.
    pub currency: Option<Currency>,
    /// A decrement, in place of the methodology's.
    pub decrement: Option<Decrement>,
    /// How corporate actions change a given basket. An index states its own treatment.
    pub treatment: Treatment,
    /// Whether every proposal that the checks make is accepted.
    pub accepts_proposals: bool,
    /// Whether each review keeps its lists of members, which only opening it again needs.
    pub keeps_members: bool,
}

impl Default for HistoryOptions {
    fn default() -> Self {
        Self {
            from: None,
            to: None,
            base_level: 1000.0,
            currency: None,
            decrement: None,
            treatment: Treatment::MarketCap,
            accepts_proposals: false,
            keeps_members: true,
        }
    }
}

/// What a history is of.
#[derive(Clone)]
enum Subject {
    /// An index, back-tested on a dataset.
    Index {
        dataset: Arc<Dataset>,
        methodology: Methodology,
        is_edited: bool,
        waivers: Waivers,
    },
    Basket(Arc<PricedHoldings>),
}

/// All that a history depends on. The review in hand and its decisions are no part of it.
#[derive(Clone)]
pub struct HistoryRequest {
    market: CheckedMarket,
    subject: Subject,
    options: HistoryOptions,
}

impl PartialEq for HistoryRequest {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.market.data, &other.market.data) && self.has_rules_of(other)
    }
}

impl HistoryRequest {
    /// A back-test of the rules in force. There is none where the dataset has no market.
    pub fn of_index(dataset: &Arc<Dataset>, rules: &Rules, waivers: Waivers) -> Option<Self> {
        let methodology = rules.in_force.clone();
        let subject = Subject::Index { dataset: dataset.clone(), methodology, is_edited: rules.is_edited(), waivers };
        Some(Self { market: dataset.market()?.clone(), subject, options: HistoryOptions::default() })
    }

    /// The levels of given holdings.
    pub fn of_basket(basket: Arc<PricedHoldings>) -> Self {
        Self { market: basket.market.clone(), subject: Subject::Basket(basket), options: HistoryOptions::default() }
    }

    #[must_use]
    pub fn with_options(self, options: HistoryOptions) -> Self {
        Self { options, ..self }
    }

    /// The rules to back-test; none for a given basket.
    pub fn methodology(&self) -> Option<&Methodology> {
        match &self.subject {
            Subject::Index { methodology, .. } => Some(methodology),
            Subject::Basket(_) => None,
        }
    }

    /// The name of the index, or of the holdings file.
    pub fn name(&self) -> &str {
        match &self.subject {
            Subject::Index { methodology, .. } => methodology.name(),
            Subject::Basket(basket) => &basket.name,
        }
    }

    /// Whether the rules differ from their rulebook, which every result then says.
    pub fn is_edited(&self) -> bool {
        matches!(self.subject, Subject::Index { is_edited: true, .. })
    }

    /// Whether both are of the same index or basket on the same files, under whatever edits.
    pub fn is_same_index(&self, other: &Self) -> bool {
        self.market.has_files_of(&other.market)
            && self.methodology().map(Methodology::id) == other.methodology().map(Methodology::id)
    }

    /// Whether the two differ at most in what was decided about the data.
    pub fn has_rules_of(&self, other: &Self) -> bool {
        self.is_same_index(other)
            && self.methodology() == other.methodology()
            && self.is_edited() == other.is_edited()
            && self.waivers() == other.waivers()
            && self.options == other.options
    }

    fn waivers(&self) -> Option<&Waivers> {
        match &self.subject {
            Subject::Index { waivers, .. } => Some(waivers),
            Subject::Basket(_) => None,
        }
    }

    /// The warnings of making the files agree, and then the warnings of reading them.
    pub fn data_warnings(&self) -> Vec<Notice> {
        let of_reading = match &self.subject {
            Subject::Index { dataset, .. } => &dataset.warnings,
            Subject::Basket(basket) => &basket.warnings,
        };
        [&self.market.warnings()[..], of_reading].concat()
    }

    /// Calculates the levels, and checks the data behind them.
    pub fn run(&self, progress: Progress<'_>) -> Result<HistoryReport, HistoryError> {
        let mut market = self.market.clone();
        let mut round = 1;
        loop {
            let (history, inspection) = HistoryChecks::alongside(&market, || self.calculate(&market, progress))?;
            if self.options.accepts_proposals && round < MOST_ROUNDS {
                let next = market.accepting(&inspection.findings);
                if next.accepted.len() > market.accepted.len() {
                    market = next;
                    round += 1;
                    continue;
                }
            }
            return Ok(HistoryReport { request: self.clone(), market, history, inspection });
        }
    }

    fn calculate(&self, market: &CheckedMarket, progress: Progress<'_>) -> Result<History, HistoryError> {
        let options = &self.options;
        let stated = |own: LevelRules| LevelRules {
            currency: options.currency.or(own.currency),
            decrement: options.decrement.or(own.decrement),
            ..own
        };
        match &self.subject {
            Subject::Index { methodology, waivers, .. } => {
                let backtest = Backtest {
                    from: options.from,
                    to: options.to,
                    base_level: options.base_level,
                    level_rules: stated(methodology.level_rules()),
                    waivers: waivers.clone(),
                    keeps_members: options.keeps_members,
                    ..Backtest::new(methodology.clone(), market.data.clone())
                };
                backtest.run(progress)
            }
            Subject::Basket(basket) => {
                let rules = stated(LevelRules::usual(options.treatment));
                let data = market.data.clone();
                let mut history = history::levels(market.positions(), data, rules, options.base_level, progress)?;
                history.waivers.clone_from(&basket.waivers);
                Ok(history)
            }
        }
    }
}

/// A history with everything that a page or a file about it must say.
pub struct HistoryReport {
    pub request: HistoryRequest,
    /// The market that the levels were calculated on, with every proposal that was accepted on the way.
    pub market: CheckedMarket,
    pub history: History,
    pub inspection: HistoryChecks,
}

impl HistoryReport {
    /// How the history departs from its rules and its files, for every export to carry; empty if it does not.
    pub fn stamp(&self) -> String {
        export::history_stamp(&self.history, &self.inspection, self.request.is_edited())
    }

    /// The history's result files.
    pub fn files(&self) -> Files {
        Files::of_history(&self.history, &self.inspection, &self.request.data_warnings(), self.request.is_edited())
    }
}

impl Workspace {
    /// A back-test of `methodology` on the open market, with the workspace's waivers. The rules in force count as
    /// edited where they are; any others are their own rulebook.
    pub fn history_request(&self, methodology: &Methodology) -> Option<HistoryRequest> {
        let mut rules = self.rules().clone();
        if *methodology != rules.in_force {
            rules.in_force = methodology.clone();
            rules.rulebook = methodology.clone();
        }
        HistoryRequest::of_index(self.dataset(), &rules, self.inputs.all_waivers())
    }
}
