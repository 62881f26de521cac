//! Something that the user should know, and that stopped nothing.
//!
//! A [`Notice`] is a reason with its attributes, and the place that it concerns. It stays a value until a page or a
//! file words it. Each reason's wording stands beside the reason.

mod file;
mod history;
mod market;
mod review;

use std::fmt::{self, Display, Formatter};
use std::mem::discriminant;

use chrono::NaiveDate;
use derive_more::{Display, From};

pub use file::FileReason;
pub use history::HistoryReason;
pub use market::MarketReason;
pub use review::ReviewReason;

use super::{SecurityId, words};

#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub reason: Reason,
    pub place: Place,
    /// The like notices of other files or days that [`Notice::merge_alike`] has folded into this one.
    likewise: Vec<Notice>,
}

#[derive(Clone, Debug, Display, From, PartialEq)]
pub enum Reason {
    File(FileReason),
    Market(MarketReason),
    Review(ReviewReason),
    History(HistoryReason),
    /// The words that a saved review recorded. Its format holds no reasons.
    #[from(skip)]
    Saved(String),
}

/// What a notice is about.
#[derive(Clone, Debug, Display, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    /// The data or the result as a whole.
    #[display("")]
    Whole,
    /// A file, by its name.
    File(String),
    /// A day of a history, and perhaps one security on it.
    #[display("{date}{}", id.as_ref().map_or_default(|id| format!(", {id}")))]
    Day { date: NaiveDate, id: Option<SecurityId> },
}

impl Notice {
    /// A notice about the data or the result as a whole.
    pub fn new(reason: impl Into<Reason>) -> Self {
        Self { reason: reason.into(), place: Place::Whole, likewise: Vec::new() }
    }

    pub fn of_file(name: impl Into<String>, reason: impl Into<Reason>) -> Self {
        Self { place: Place::File(name.into()), ..Self::new(reason) }
    }

    pub fn on_day(date: NaiveDate, id: Option<&SecurityId>, reason: impl Into<Reason>) -> Self {
        Self { place: Place::Day { date, id: id.cloned() }, ..Self::new(reason) }
    }

    /// The notice that a saved review recorded in these words.
    pub fn saved(words: impl Into<String>) -> Self {
        Self::new(Reason::Saved(words.into()))
    }

    /// Whether this is `other`, or the words that a saved review recorded for it.
    pub fn is_or_records(&self, other: &Self) -> bool {
        self == other || matches!(&self.reason, Reason::Saved(words) if *words == other.to_string())
    }

    /// The day, the security and the rest in words: the three columns of a table of notices.
    pub fn as_row(&self) -> (Option<NaiveDate>, Option<&SecurityId>, String) {
        match &self.place {
            Place::Day { date, id } => (Some(*date), id.as_ref(), self.reason.to_string()),
            Place::Whole | Place::File(_) => (None, None, self.to_string()),
        }
    }

    /// Folds notices that say the same of many files or days into the first of each kind.
    pub fn merge_alike(notices: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut merged: Vec<Self> = Vec::new();
        for notice in notices {
            match merged.iter_mut().find(|first| first.reason.is_like(&notice.reason)) {
                Some(first) => first.likewise.push(notice),
                None => merged.push(notice),
            }
        }
        merged
    }
}

impl Display for Notice {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { reason, place, likewise } = self;
        if *place == Place::Whole {
            return write!(f, "{reason}");
        }
        let are_all_the_same = likewise.iter().all(|other| other.reason == *reason);
        match &likewise[..] {
            [] => write!(f, "{place}: {reason}"),
            [other] if are_all_the_same => write!(f, "{place} and {}: {reason}", other.place),
            others if are_all_the_same => write!(f, "{place} and {} more: {reason}", words::count(others.len())),
            others => write!(f, "{place}: {reason} Likewise {}.", Listed::of(others.iter().map(|other| &other.place))),
        }
    }
}

impl Reason {
    /// Whether two reasons differ at most in their figures and lists.
    fn is_like(&self, other: &Self) -> bool {
        match self {
            Self::File(own) => matches!(other, Self::File(other) if own.is_like(other)),
            Self::Market(own) => matches!(other, Self::Market(other) if discriminant(own) == discriminant(other)),
            Self::Review(own) => matches!(other, Self::Review(other) if own.is_like(other)),
            Self::History(own) => matches!(other, Self::History(other) if own.is_like(other)),
            Self::Saved(_) => self == other,
        }
    }
}

/// The things that a notice names: the first few in words, and how many there are in all.
#[derive(Clone, Debug, Display, PartialEq, Eq)]
#[display("{}", words::first_few(first, *total))]
pub struct Listed {
    first: Vec<String>,
    total: usize,
}

impl Listed {
    pub fn of(items: impl IntoIterator<Item = impl Display>) -> Self {
        let mut items = items.into_iter();
        let first: Vec<_> = items.by_ref().take(words::MOST_NAMED).map(|item| item.to_string()).collect();
        Self { total: first.len() + items.count(), first }
    }

    /// The list of `items`, if there are any.
    pub fn any(items: impl IntoIterator<Item = impl Display>) -> Option<Self> {
        Some(Self::of(items)).filter(|listed| listed.total > 0)
    }

    /// The same list, where its items were only the first of `total`.
    #[must_use]
    pub fn out_of(self, total: usize) -> Self {
        Self { total, ..self }
    }

    /// The count with its noun: "1 row was", "3 rows were".
    fn counted(&self, one: &str, many: &str) -> String {
        words::counted(self.total, one, many)
    }

    /// The count and the items as a sentence: "2 members are gone: A and B."
    fn sentence(&self, one: &str, many: &str) -> String {
        format!("{}: {self}.", self.counted(one, many))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn merged(notices: impl IntoIterator<Item = (&'static str, FileReason)>) -> Vec<String> {
        let notices = notices.into_iter().map(|(file, reason)| Notice::of_file(file, reason));
        Notice::merge_alike(notices).iter().map(ToString::to_string).collect()
    }

    #[test]
    fn notices_that_differ_only_in_their_figures_are_told_once() {
        let short = |line: usize| FileReason::ShortRows { lines: Listed::of([line]) };
        let text = "Rows with fewer cells than the header end in blanks: line 4.";
        assert_eq!(merged([("a", short(4)), ("b", short(4))]), [format!("a and b: {text}")]);
        assert_eq!(merged([("a", short(4)), ("b", short(4)), ("c", short(4))]), [format!("a and 2 more: {text}")]);
        assert_eq!(merged([("a", short(4)), ("b", short(9))]), [format!("a: {text} Likewise b.")]);
    }

    #[test]
    fn notices_about_different_columns_stay_apart_even_if_only_a_digit_tells_them_apart() {
        let unread = |column: &str| FileReason::NoNumbers { column: column.into() };
        assert_eq!(merged([("a", unread("eps_1")), ("b", unread("eps_2"))]).len(), 2);
    }

    #[test]
    fn every_unknown_word_and_every_step_that_falls_short_is_told() {
        let unknown = |word: &str| FileReason::UnknownWords {
            column: "risk".into(),
            unknown: Listed::of([word]),
            expected: Vec::new(),
        };
        assert_eq!(merged([("a", unknown("Lwo")), ("b", unknown("Hihg")), ("c", unknown("Lwo"))]).len(), 2);
        let short = |step: &str| {
            Notice::new(ReviewReason::Shortfall {
                stamp: "Seats left empty".into(),
                step: Some(step.into()),
                detail: String::new(),
            })
        };
        assert_eq!(Notice::merge_alike(["size", "yield", "size"].map(short)).len(), 2);
    }

    #[test]
    fn a_long_list_names_the_first_few_and_counts_the_rest() {
        assert_eq!(Listed::of(1..=10).sentence("row", "rows"), "10 rows: 1, 2, 3, 4, 5, 6, 7, 8 and 2 more.");
        assert_eq!(Listed::any(0..0), None);
    }
}
