//! Securities and what is known about them. Nothing here knows a rulebook, a file or the clock.

mod action;
mod calendar;
mod column;
pub mod country;
mod currency;
mod data;
mod decimal;
pub mod field;
mod matching;
mod members;
mod names;
mod prices;
mod rates;
mod repricing;
mod row;
mod snapshots;
pub mod split;
mod universe;
pub mod words;

pub use action::{Action, ActionKind, ActionSource};
pub use calendar::{Calendar, days_back, is_weekday, iso_date, next_weekday, previous_weekday};
pub use column::{Cells, Column, Origin, Texts, Value};
pub use currency::Currency;
pub use data::{Flaw, MarketData, Position, Withholding};
pub use decimal::{fixed_point, to_decimal, to_f64};
pub use field::{Kind, Unit};
pub use matching::{Identifiers, MatchedBy, match_securities};
pub use members::{Holding, Members};
pub use names::{NameClashes, are_related};
pub use prices::{Closes, Listing, PriceGrid, PriceKind, Prices};
pub use rates::Rates;
pub use repricing::Quote;
pub use row::{Row, Rows};
pub use snapshots::Snapshots;
pub use universe::{LARGEST_NUMBER, Universe, UniverseError};
