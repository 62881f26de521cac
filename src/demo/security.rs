//! One security of the demo market: what it is, and what happens to it.

use std::ops::Range;

use super::names::Name;
use super::research::Research;
use super::tables::{Country, Industry};
use super::timeline::DayIndex;
use crate::market::SecurityId;

/// A spun-off company trades when-issued for this many days before it is handed out.
pub const WHEN_ISSUED_DAYS: usize = 7;
/// A rights issue offers new shares at this fraction of the last close.
pub const RIGHTS_PRICE: f64 = 0.7;
const SUSPENSION_DAYS: usize = 4;
const QUARTER: usize = 64;

#[derive(Clone)]
pub struct Security {
    pub name: Name,
    /// The country of listing, which sets the currency.
    pub market: &'static Country,
    pub industry: &'static Industry,
    pub registration: Registration,
    /// The price on the showcase day, in the security's own currency.
    pub price: f64,
    /// The market cap on the showcase day, in US dollars.
    pub cap_usd: f64,
    pub float_pct: f64,
    /// The fraction of the float that trades on a typical day.
    pub turnover: f64,
    pub risk: Risk,
    pub accounts: Accounts,
    /// The days on which it is listed.
    pub life: Range<DayIndex>,
    pub spun_off: bool,
    /// A thinly traded security goes this many days without a price once a quarter.
    pub idle_days: usize,
    /// Whether snapshots leave the share count blank, as a vendor may. The first step of every review finds this.
    pub shares_unknown: bool,
    /// Each version of the research, with the day from which it holds. The days ascend from 0.
    pub research: Vec<(DayIndex, Research)>,
    pub events: Vec<(DayIndex, SecurityEvent)>,
}

/// What the eligibility screens of a domestic index look at.
#[derive(Clone, Copy)]
pub struct Registration {
    pub exchange: &'static str,
    pub risk_country: &'static str,
    pub domicile: &'static str,
    pub security_type: &'static str,
    pub organization_type: &'static str,
}

impl Registration {
    /// Shares of an operating company, as opposed to funds, shells and receipts.
    pub fn is_ordinary(&self) -> bool {
        self.organization_type == "Corporation"
            && matches!(self.security_type, "Common Stock" | "REIT" | "Tracking Stock")
    }
}

/// How a security's price moves.
#[derive(Clone, Copy)]
pub struct Risk {
    /// The security's position among each day's random draws. The classes of one company have the same position.
    pub draw_index: usize,
    pub market_beta: f64,
    pub theme_beta: f64,
    /// The standard deviation of the daily return that no factor explains.
    pub volatility: f64,
}

/// Yearly fundamentals per share, as fractions of the price.
#[derive(Clone, Copy)]
pub struct Accounts {
    pub earnings: f64,
    pub sales: f64,
    pub book: f64,
    pub dividend: f64,
    /// The yearly growth of sales, as a fraction.
    pub growth: f64,
}

/// A corporate action, or news that moves the price. Other securities are named by their position in the market.
#[derive(Clone, Copy)]
pub enum SecurityEvent {
    Split {
        ratio: f64,
    },
    StockDividend {
        ratio: f64,
    },
    SpecialDividend {
        part: f64,
    },
    Rights {
        ratio: f64,
    },
    SpinOff {
        child: usize,
        part: f64,
    },
    Acquisition {
        acquirer: Option<usize>,
    },
    Delisting {
        failed: bool,
    },
    Suspension,
    ParentDeletion {
        parent: &'static str,
    },
    /// News, not an action: the price is multiplied by `factor` over `days`.
    Trend {
        factor: f64,
        days: usize,
    },
}

impl SecurityEvent {
    /// Shares after over shares before, where holders pay nothing for the new ones.
    fn split_factor(self) -> f64 {
        match self {
            Self::Split { ratio } => ratio,
            Self::StockDividend { ratio } => 1.0 + ratio,
            _ => 1.0,
        }
    }

    fn share_factor(self) -> f64 {
        if let Self::Rights { ratio } = self { 1.0 + ratio } else { self.split_factor() }
    }

    /// The factor that the event multiplies the price by each day, and for how many days.
    pub fn price_effect(self) -> (f64, usize) {
        match self {
            Self::SpecialDividend { part } | Self::SpinOff { part, .. } => (1.0 - part, 1),
            Self::Rights { ratio } => ((1.0 + ratio * RIGHTS_PRICE) / (1.0 + ratio), 1),
            Self::Trend { factor, days } => (factor.powf(1.0 / days as f64), days),
            _ => (1.0 / self.split_factor(), 1),
        }
    }
}

/// The id of the security at this position in the market.
pub fn id(position: usize) -> SecurityId {
    format!("D{:04}", position + 1).into()
}

impl Security {
    pub fn add_event(&mut self, day: DayIndex, event: SecurityEvent) {
        match event {
            SecurityEvent::Acquisition { .. } | SecurityEvent::Delisting { .. } => self.life.end = day,
            SecurityEvent::ParentDeletion { parent } => self.revise(day, |research| research.leave(parent)),
            _ => {}
        }
        self.events.push((day, event));
    }

    /// Changes the security's research from `day` on.
    pub fn revise(&mut self, day: DayIndex, change: impl Fn(&mut Research)) {
        let position = self.research_on(day);
        self.research.insert(position + 1, (day, self.research[position].1));
        self.research[position + 1..]
            .iter_mut()
            .for_each(|(_, research)| change(research));
    }

    /// The position in `research` of the entry in force.
    pub fn research_on(&self, day: DayIndex) -> usize {
        self.research.partition_point(|(from, _)| *from <= day) - 1
    }

    /// Whether a snapshot of `day` lists the security.
    pub fn is_quoted(&self, day: DayIndex) -> bool {
        let early = if self.spun_off { WHEN_ISSUED_DAYS } else { 0 };
        day + early >= self.life.start && day < self.life.end
    }

    fn product(&self, from: DayIndex, to: DayIndex, factor: fn(SecurityEvent) -> f64) -> f64 {
        let until = |end: DayIndex| {
            self.events
                .iter()
                .filter(|(day, _)| *day <= end)
                .map(|(_, event)| factor(*event))
                .product::<f64>()
        };
        if self.events.is_empty() { 1.0 } else { until(to) / until(from) }
    }

    /// How many shares one share on the day `from` has been split into by the day `to`.
    pub fn splits_between(&self, from: DayIndex, to: DayIndex) -> f64 {
        self.product(from, to, SecurityEvent::split_factor)
    }

    /// The share count on the day `to` over that on the day `from`, after splits and rights issues.
    pub fn issues_between(&self, from: DayIndex, to: DayIndex) -> f64 {
        self.product(from, to, SecurityEvent::share_factor)
    }

    pub fn suspensions(&self) -> impl Iterator<Item = Range<DayIndex>> {
        let suspensions = self
            .events
            .iter()
            .filter(|(_, event)| matches!(event, SecurityEvent::Suspension));
        suspensions.map(|(day, _)| *day..day + SUSPENSION_DAYS)
    }

    /// The spans of days on which the security is listed but has no price.
    pub fn pauses(&self) -> impl Iterator<Item = Range<DayIndex>> {
        let idle = self.quarterly(self.idle_days > 0).map(|day| day..day + self.idle_days);
        self.suspensions().chain(idle)
    }

    /// The security's ordinary ex-dividend days. The caller moves any that is a holiday.
    pub fn dividend_days(&self) -> impl Iterator<Item = DayIndex> {
        self.quarterly(self.accounts.dividend > 0.0)
    }

    fn quarterly(&self, at_all: bool) -> impl Iterator<Item = DayIndex> + use<> {
        let first = self.life.start + 2 + self.risk.draw_index % QUARTER;
        (first..if at_all { self.life.end.saturating_sub(2) } else { 0 }).step_by(QUARTER)
    }
}
