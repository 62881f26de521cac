//! Corporate actions.

use chrono::NaiveDate;

/// Something that happens to a security at the open of its ex-date.
#[derive(Clone, Debug, PartialEq)]
pub struct Action {
    pub date: NaiveDate,
    pub id: String,
    pub kind: ActionKind,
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
        child: String,
        ratio: f64,
        price: f64,
    },
    /// Each share becomes `ratio` shares of `acquirer` and `cash`.
    Acquisition {
        acquirer: Option<String>,
        ratio: f64,
        cash: f64,
    },
    Delisting {
        price: Option<f64>,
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
            Self::Suspension => "suspension",
            Self::ParentDeletion { .. } => "parent_deletion",
        }
    }
}
