//! Corporate actions.

use chrono::NaiveDate;

use super::{Currency, SecurityId};

/// Something that happens to a security at the open of its ex-date.
#[derive(Clone, Debug, PartialEq)]
pub struct Action {
    pub date: NaiveDate,
    pub id: SecurityId,
    pub kind: ActionKind,
    /// The currency of the action's amounts, if its source states one. None means the security's own currency.
    pub currency: Option<Currency>,
    pub source: ActionSource,
}

/// Where an action was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActionSource {
    /// From a table of actions. Its amounts are as they were declared.
    Table,
    /// From a price file's columns. Its amounts are adjusted for splits if the closes are.
    PriceFile,
    /// Inferred from the gap between adjusted closes and the snapshots' prices. The action happened on or before its
    /// date.
    Snapshots,
    /// From a finding whose proposal the user accepted.
    Proposal,
}

impl Action {
    pub fn new(date: NaiveDate, id: impl Into<SecurityId>, kind: ActionKind, source: ActionSource) -> Self {
        Self { date, id: id.into(), kind, currency: None, source }
    }
}

/// Amounts and prices are per share, in the security's own currency.
#[derive(Clone, Debug, PartialEq)]
pub enum ActionKind {
    /// `ratio` new shares replace each old one.
    Split {
        ratio: f64,
    },
    /// `ratio` new shares come on top of each old one.
    StockDividend {
        ratio: f64,
    },
    Dividend {
        amount: f64,
    },
    SpecialDividend {
        amount: f64,
    },
    /// `ratio` new shares are offered per old one, at `price`.
    Rights {
        ratio: f64,
        price: f64,
    },
    /// Each share gives `ratio` shares of `child`, worth `price` each.
    SpinOff {
        child: SecurityId,
        ratio: f64,
        price: f64,
    },
    /// Each share becomes `ratio` shares of `acquirer` and `cash`.
    Acquisition {
        acquirer: Option<SecurityId>,
        ratio: f64,
        cash: f64,
    },
    Delisting {
        price: Option<f64>,
    },
    /// Each share becomes `ratio` shares of the same security under `new_id`.
    IdChange {
        new_id: SecurityId,
        ratio: f64,
    },
    Suspension,
    /// The security leaves the parent index whose snapshot column is `parent`.
    ParentDeletion {
        parent: String,
    },
}

impl ActionKind {
    /// The word in the `type` column.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Split { .. } => "split",
            Self::StockDividend { .. } => "stock_dividend",
            Self::Dividend { .. } => "dividend",
            Self::SpecialDividend { .. } => "special_dividend",
            Self::Rights { .. } => "rights",
            Self::SpinOff { .. } => "spin_off",
            Self::Acquisition { .. } => "acquisition",
            Self::Delisting { .. } => "delisting",
            Self::IdChange { .. } => "id_change",
            Self::Suspension => "suspension",
            Self::ParentDeletion { .. } => "parent_deletion",
        }
    }

    /// The new shares that replace each old one in a split or stock dividend.
    pub fn split_factor(&self) -> Option<f64> {
        match *self {
            Self::Split { ratio } => Some(ratio),
            Self::StockDividend { ratio } => Some(1.0 + ratio),
            Self::Dividend { .. }
            | Self::SpecialDividend { .. }
            | Self::Rights { .. }
            | Self::SpinOff { .. }
            | Self::Acquisition { .. }
            | Self::Delisting { .. }
            | Self::IdChange { .. }
            | Self::Suspension
            | Self::ParentDeletion { .. } => None,
        }
    }

    /// Whether the security's holders get shares of the other company that the action names.
    pub fn pays_in_other_shares(&self) -> bool {
        matches!(self, Self::Acquisition { .. } | Self::SpinOff { .. })
    }

    /// Whether the security stops trading for good.
    pub fn is_exit(&self) -> bool {
        matches!(self, Self::Acquisition { .. } | Self::Delisting { .. })
    }

    /// What a share last priced at `last` is worth once the action has gone ex.
    pub fn ex_price(&self, last: f64) -> f64 {
        match *self {
            Self::SpecialDividend { amount } => last - amount,
            // One new share at 60 for every two at 90 makes three at 80. Nobody subscribes above the market.
            Self::Rights { ratio, price } if price < last => (last + ratio * price) / (1.0 + ratio),
            Self::SpinOff { ratio, price, .. } => last - ratio * price,
            Self::Split { ratio } | Self::IdChange { ratio, .. } => last / ratio,
            Self::StockDividend { ratio } => last / (1.0 + ratio),
            Self::Dividend { .. }
            | Self::Rights { .. }
            | Self::Acquisition { .. }
            | Self::Delisting { .. }
            | Self::Suspension
            | Self::ParentDeletion { .. } => last,
        }
    }

    /// The last price before the action, given that price as a vendor has adjusted it.
    pub fn cum_price(&self, adjusted: f64) -> f64 {
        match *self {
            Self::Dividend { amount } | Self::SpecialDividend { amount } => adjusted + amount,
            Self::Rights { ratio, price } if price < adjusted => adjusted * (1.0 + ratio) - ratio * price,
            Self::SpinOff { ratio, price, .. } => adjusted + ratio * price,
            Self::Split { ratio } => adjusted * ratio,
            Self::StockDividend { ratio } => adjusted * (1.0 + ratio),
            Self::Rights { .. }
            | Self::Acquisition { .. }
            | Self::Delisting { .. }
            | Self::IdChange { .. }
            | Self::Suspension
            | Self::ParentDeletion { .. } => adjusted,
        }
    }

    /// The action's amount or price per share, if it has one.
    pub fn money_mut(&mut self) -> Option<&mut f64> {
        match self {
            Self::Dividend { amount } | Self::SpecialDividend { amount } => Some(amount),
            Self::Rights { price, .. } | Self::SpinOff { price, .. } => Some(price),
            Self::Acquisition { cash, .. } => Some(cash),
            Self::Delisting { price } => price.as_mut(),
            Self::Split { .. }
            | Self::StockDividend { .. }
            | Self::IdChange { .. }
            | Self::Suspension
            | Self::ParentDeletion { .. } => None,
        }
    }

    /// The id that starts trading with this action: a spun-off company's, or a renamed security's.
    pub fn new_id(&self) -> Option<&SecurityId> {
        match self {
            Self::SpinOff { child: id, .. } | Self::IdChange { new_id: id, .. } => Some(id),
            Self::Split { .. }
            | Self::StockDividend { .. }
            | Self::Dividend { .. }
            | Self::SpecialDividend { .. }
            | Self::Rights { .. }
            | Self::Acquisition { .. }
            | Self::Delisting { .. }
            | Self::Suspension
            | Self::ParentDeletion { .. } => None,
        }
    }

    /// The acquirer, the spun-off company or the new id, if the action names one.
    pub fn other_id(&self) -> Option<&SecurityId> {
        if let Self::Acquisition { acquirer, .. } = self { acquirer.as_ref() } else { self.new_id() }
    }

    pub fn other_id_mut(&mut self) -> Option<&mut SecurityId> {
        match self {
            Self::SpinOff { child: id, .. } | Self::IdChange { new_id: id, .. } => Some(id),
            Self::Acquisition { acquirer, .. } => acquirer.as_mut(),
            Self::Split { .. }
            | Self::StockDividend { .. }
            | Self::Dividend { .. }
            | Self::SpecialDividend { .. }
            | Self::Rights { .. }
            | Self::Delisting { .. }
            | Self::Suspension
            | Self::ParentDeletion { .. } => None,
        }
    }
}
