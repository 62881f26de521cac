//! A finding: what looks wrong, the evidence, and its words.

use chrono::NaiveDate;

use crate::market::{Action, ActionKind, Currency, MarketData, SecurityId, Unit, split, to_decimal, to_f64, words};

/// The days of prices on either side of a finding that its chart shows.
const CHART_DAYS: usize = 30;

#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    /// A security's id, or a currency's code.
    pub id: SecurityId,
    pub date: NaiveDate,
    pub check: FindingKind,
    /// The size of its effect on the index's level, in basis points.
    pub effect_bp: f64,
    /// The actions that would put it right, where the data supports any.
    pub proposal: Vec<Action>,
}

/// From one close to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Jump {
    pub before: f64,
    pub after: f64,
}

/// Why two ids are taken for one security.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    Isin,
    NameAndShares,
    Shares,
    /// Too little for a proposal.
    Price,
}

#[derive(Clone, Debug, PartialEq)]
pub enum FindingKind {
    /// `shares` are the counts before and after.
    MissingSplit {
        ratio: f64,
        jump: Jump,
        shares: (f64, f64),
    },
    /// No share count is there to tell it from a crash.
    PossibleSplit {
        ratio: f64,
        jump: Jump,
    },
    DoubledSplit {
        ratio: f64,
    },
    UpsideDownSplit {
        listed: f64,
        jump: Jump,
    },
    MisdatedSplit {
        ratio: f64,
        listed_on: NaiveDate,
        moves_on: NaiveDate,
    },
    /// The close does not move as a listed split has it.
    UnseenSplit {
        listed: f64,
        jump: Jump,
    },
    UnitChange {
        jump: Jump,
    },
    SpinOff {
        child: SecurityId,
        jump: Jump,
    },
    /// The close is back the next day.
    Spike {
        jump: Jump,
    },
    LargeMove {
        jump: Jump,
        has_same_shares: bool,
    },
    IdChange {
        new_id: SecurityId,
        likeness: Likeness,
        jump: Jump,
    },
    PricesEnd {
        last: f64,
        resumes: Option<NaiveDate>,
        is_still_listed: bool,
    },
    FrozenPrice {
        close: f64,
        days: usize,
    },
    NotPositive {
        close: f64,
        days: usize,
    },
    LargeDividend {
        amount: f64,
        price: f64,
    },
    SnapshotPrice {
        stated: f64,
        close: f64,
    },
    StaleRate {
        since: NaiveDate,
        days: i64,
    },
    InvertedRate {
        rate: f64,
    },
}

impl FindingKind {
    /// The word in the `check` column, and an analyst's words for one and for several.
    fn names(&self) -> [&'static str; 3] {
        match self {
            Self::MissingSplit { .. } => ["missing_split", "missing split", "missing splits"],
            Self::PossibleSplit { .. } => ["possible_split", "possible split", "possible splits"],
            Self::DoubledSplit { .. } => ["doubled_split", "doubled split", "doubled splits"],
            Self::UpsideDownSplit { .. } => ["upside_down_split", "upside-down split", "upside-down splits"],
            Self::MisdatedSplit { .. } => ["misdated_split", "misdated split", "misdated splits"],
            Self::UnseenSplit { .. } => ["unseen_split", "split not in the prices", "splits not in the prices"],
            Self::UnitChange { .. } => ["unit_change", "change of unit", "changes of unit"],
            Self::SpinOff { .. } => ["spin_off", "likely spin-off", "likely spin-offs"],
            Self::Spike { .. } => ["price_spike", "price spike", "price spikes"],
            Self::LargeMove { .. } => ["large_move", "large move", "large moves"],
            Self::IdChange { .. } => ["id_change", "ticker change", "ticker changes"],
            Self::PricesEnd { .. } => ["prices_end", "price that stops", "prices that stop"],
            Self::FrozenPrice { .. } => ["frozen_price", "frozen price", "frozen prices"],
            Self::NotPositive { .. } => ["price_not_positive", "close of 0 or less", "closes of 0 or less"],
            Self::LargeDividend { .. } => ["large_dividend", "very large dividend", "very large dividends"],
            Self::SnapshotPrice { .. } => {
                ["snapshot_price", "snapshot price off the close", "snapshot prices off the close"]
            }
            Self::StaleRate { .. } => ["stale_rate", "stale rate", "stale rates"],
            Self::InvertedRate { .. } => ["inverted_rate", "inverted rate", "inverted rates"],
        }
    }

    pub fn name(&self) -> &'static str {
        self.names()[0]
    }

    /// "1 missing split", "31 missing splits".
    pub fn counted(&self, count: usize) -> String {
        words::counted(count, self.names()[1], self.names()[2])
    }

    /// "Missing split".
    pub fn label(&self) -> String {
        words::capitalised(self.names()[1])
    }

    pub fn is_of_a_rate(&self) -> bool {
        matches!(self, Self::StaleRate { .. } | Self::InvertedRate { .. })
    }
}

fn amount(number: f64) -> String {
    words::number(to_decimal(number).round_sf(6).unwrap_or_default(), Unit::Local)
}

impl std::fmt::Display for Jump {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let pct = words::fixed(to_decimal((self.after / self.before - 1.0) * 100.0), 0);
        let sign = if self.after > self.before { "+" } else { "" };
        write!(f, "from {} to {} ({sign}{pct}%)", amount(self.before), amount(self.after))
    }
}

impl Finding {
    pub(super) fn new(id: impl Into<SecurityId>, date: NaiveDate, check: FindingKind) -> Self {
        Self { id: id.into(), date, check, effect_bp: 0.0, proposal: Vec::new() }
    }

    /// "556 bp", "0.4 bp".
    pub fn bp_words(bp: f64) -> String {
        format!("{} bp", words::fixed(to_decimal(bp), u32::from(bp < 9.95)))
    }

    /// The evidence, in a sentence or two.
    #[expect(clippy::too_many_lines, reason = "one sentence for each check")]
    pub fn description(&self) -> String {
        let count = |shares: f64| words::number(to_decimal(shares), Unit::Shares);
        match &self.check {
            FindingKind::MissingSplit { ratio, jump, shares: (before, after) } => format!(
                "The close goes {jump} and the share count from {} to {}, as in a {} split.",
                count(*before),
                count(*after),
                split::terms(*ratio)
            ),
            FindingKind::PossibleSplit { ratio, jump } => {
                format!(
                    "The close goes {jump}, as in a {} split, but the data has no share count to bear that out.",
                    split::terms(*ratio)
                )
            }
            FindingKind::DoubledSplit { ratio } => {
                format!("Its {} split is listed twice, and is applied once. Remove the repeat.", split::terms(*ratio))
            }
            FindingKind::UpsideDownSplit { listed, jump } => format!(
                "A {} split is listed, but the close goes {jump}, as in a {}. A ratio is new shares for each old one.",
                split::terms(*listed),
                split::terms(listed.recip())
            ),
            FindingKind::MisdatedSplit { ratio, listed_on, moves_on } => {
                format!(
                    "Its {} split is listed on {listed_on}, but the close moves on {moves_on}.",
                    split::terms(*ratio)
                )
            }
            FindingKind::UnseenSplit { listed, jump } => {
                format!("A {} split is listed, but the close goes {jump}.", split::terms(*listed))
            }
            FindingKind::UnitChange { jump } => {
                format!("The close goes {jump}, about a hundredfold. Has its unit changed, as pence to pounds?")
            }
            FindingKind::SpinOff { child, jump } => {
                format!(
                    "The close goes {jump} as {child} starts trading. If that is a spin-off, add it with its terms."
                )
            }
            FindingKind::Spike { jump } => {
                format!("The close goes {jump}, and is back the next day. Is it a wrong price?")
            }
            FindingKind::LargeMove { jump, has_same_shares: true } => {
                format!(
                    "The close goes {jump} on an unchanged share count, so it is no split. It is real, or an action is missing."
                )
            }
            FindingKind::LargeMove { jump, .. } => format!("The close goes {jump} with no action to explain it."),
            FindingKind::IdChange { new_id, likeness, jump } => {
                let same = match likeness {
                    Likeness::Isin => "with the same ISIN",
                    Likeness::NameAndShares => "with a like name and share count",
                    Likeness::Shares => "with the same share count",
                    Likeness::Price => "but nothing else shows that they are one",
                };
                format!(
                    "Its prices end at {}, and those of {new_id} begin at {}, {same}.",
                    amount(jump.before),
                    amount(jump.after)
                )
            }
            FindingKind::PricesEnd { last, resumes: Some(day), .. } => {
                format!("It has no price from this day until {day}, so its last of {} is carried.", amount(*last))
            }
            FindingKind::PricesEnd { last, is_still_listed, .. } => {
                let why = if *is_still_listed {
                    "It is still listed later, so prices are missing"
                } else {
                    "It seems to have left"
                };
                format!("Its prices end, and its last of {} is carried. {why}.", amount(*last))
            }
            FindingKind::FrozenPrice { close, days } => {
                format!(
                    "Its close stays at {} for {} days while others move. Has it stopped trading?",
                    amount(*close),
                    words::count(*days)
                )
            }
            FindingKind::NotPositive { close, days } => {
                format!(
                    "A close of {close} is taken as missing, on {}, and the last price is carried.",
                    words::counted(*days, "day", "days")
                )
            }
            FindingKind::LargeDividend { amount: paid, price } => {
                format!(
                    "A regular dividend of {} is over a quarter of the price, {}. Is its unit right?",
                    amount(*paid),
                    amount(*price)
                )
            }
            FindingKind::SnapshotPrice { stated, close } => {
                format!("The snapshot prices it at {}, but that day's close is {}.", amount(*stated), amount(*close))
            }
            FindingKind::StaleRate { since, days } => {
                format!(
                    "The rate of {since} is carried until it is {} days old. Add later rates to fx.csv.",
                    words::count(*days as usize)
                )
            }
            FindingKind::InvertedRate { rate } => {
                format!("A rate of {} seems to be units per dollar. It must be dollars per unit.", amount(*rate))
            }
        }
    }

    /// "Proposed: a 10-for-1 split on 10 Jun 2024."
    pub fn proposal_words(&self) -> Option<String> {
        let one = |action: &Action| {
            let what = match &action.kind {
                ActionKind::Split { ratio } => format!("a {} split", split::terms(*ratio)),
                ActionKind::IdChange { new_id, .. } => format!("a change of id to {new_id}"),
                ActionKind::Delisting { .. } => "a delisting at its last price".to_owned(),
                ActionKind::StockDividend { .. }
                | ActionKind::Dividend { .. }
                | ActionKind::SpecialDividend { .. }
                | ActionKind::Rights { .. }
                | ActionKind::SpinOff { .. }
                | ActionKind::Acquisition { .. }
                | ActionKind::Suspension
                | ActionKind::ParentDeletion { .. } => action.kind.name().to_owned(),
            };
            format!("{what} on {}", words::date(action.date))
        };
        let corrects = matches!(
            self.check,
            FindingKind::UpsideDownSplit { .. } | FindingKind::MisdatedSplit { .. } | FindingKind::UnseenSplit { .. }
        );
        let why = if corrects { ", on top of the listed split" } else { "" };
        (!self.proposal.is_empty())
            .then(|| format!("Proposed: {}{why}.", words::list(self.proposal.iter().map(one), "and")))
    }

    /// The series that show it, each with its name: the closes or rates around its day.
    pub fn evidence(&self, market: &MarketData) -> Vec<(String, Vec<(NaiveDate, f64)>)> {
        let prices = &market.prices;
        let line = market.prices.days_before(self.date);
        let lines = line.saturating_sub(CHART_DAYS)..(line + CHART_DAYS).min(prices.days.len());
        if let Some(currency) = Currency::parse(&self.id).filter(|_| self.check.is_of_a_rate()) {
            let rate = |day: &NaiveDate| Some((*day, to_f64(market.rates.on(currency, *day)?)));
            return vec![(currency.to_string(), prices.days[lines].iter().filter_map(rate).collect())];
        }
        let other = if let FindingKind::SpinOff { child: other, .. } | FindingKind::IdChange { new_id: other, .. } =
            &self.check
        {
            Some(other)
        } else {
            None
        };
        let closes = |id: &SecurityId| {
            let closes = prices.closes(prices.ids.iter().position(|known| known == id)?).into_iter();
            let near = closes
                .filter(|(line, _)| lines.contains(line))
                .map(|(line, close)| (prices.days[line], close));
            Some((id.to_string(), near.collect()))
        };
        std::iter::once(&self.id).chain(other).filter_map(closes).collect()
    }
}
