//! Tables of corporate actions, ours or a vendor's. The words for their types are in `assets/actions.toml`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use chrono::NaiveDate;
use foldhash::HashMap;
use serde::Deserialize;

use super::cell::{self, key};
use super::frame::DataFrame;
use super::log::quoted;
use super::schema::ACTIONS;
use super::{ImportError, MappedFile, Problem, ProblemKind};
use crate::market::notice::{FileReason, Notice};
use crate::market::{Action, ActionKind, ActionSource, Currency, Row, SecurityDataError, SecurityId, next_weekday};

const TYPES: &str = "split, stock_dividend, dividend, special_dividend, rights, spin_off, acquisition, delisting, \
                     id_change, suspension or parent_deletion";

/// What a word in the `type` column means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
enum ActionType {
    Split,
    ReverseSplit,
    StockDividend,
    Dividend,
    SpecialDividend,
    Rights,
    SpinOff,
    SpinOffValue,
    Acquisition,
    Delisting,
    LastTrade,
    IdChange,
    IdChangeFrom,
    Suspension,
    ParentDeletion,
    Unrelated,
}

#[derive(Default, Deserialize)]
struct Asset {
    types: BTreeMap<ActionType, Vec<String>>,
    adjusted: Adjusted,
}

#[derive(Default, Deserialize)]
struct Adjusted {
    headers: Vec<String>,
}

static ASSET: LazyLock<Asset> =
    LazyLock::new(|| toml::from_str(include_str!("../../assets/actions.toml")).unwrap_or_default());

impl ActionType {
    fn of(word: &str) -> Option<Self> {
        static BY_KEY: LazyLock<HashMap<String, ActionType>> = LazyLock::new(|| {
            let keys = |(&kind, words): (&ActionType, &Vec<String>)| {
                words
                    .iter()
                    .chain([&format!("{kind:?}")])
                    .map(|word| (key(word), kind))
                    .collect::<Vec<_>>()
            };
            ASSET.types.iter().flat_map(keys).collect()
        });
        BY_KEY.get(&key(word)).copied()
    }
}

/// The column at fault, and what is wrong with it.
type CellError = (&'static str, String);

#[derive(Debug, Default)]
pub struct ActionTable {
    pub actions: Vec<Action>,
    pub flaws: Vec<SecurityDataError>,
}

/// Reads a table of actions. One without a `type` column has a column for each type, or is named after its one type:
/// `dividends.csv`.
pub fn read_actions(part: &MappedFile) -> Result<(ActionTable, Vec<Notice>), ImportError> {
    let mut frame = DataFrame::read(part, &ACTIONS)?;
    frame.require(ACTIONS.required);
    let named = part
        .source
        .name
        .split(|c: char| !c.is_alphabetic())
        .next()
        .and_then(ActionType::of);
    if named.is_none() && ["type", "dividend", "split"].iter().all(|name| frame.column(name).is_none()) {
        let message = "It has no type column. Give one that header, or name the file dividends.csv or splits.csv.";
        return Err(frame.log.stop(Problem::new(ProblemKind::MissingColumn, message)));
    }
    let mut rows = Vec::new();
    let mut unrelated = BTreeMap::<String, usize>::new();
    let mut types = HashMap::default();
    for row in frame.rows() {
        let Some(date) = frame.date(row) else { continue };
        let Some(id) = frame.owned_text("id", row) else { continue };
        let word = frame.owned_text("type", row);
        let by_column = [("split", ActionType::Split, 1.0), ("dividend", ActionType::Dividend, 0.0)].into_iter();
        let mut by_column = by_column
            .filter(|(name, ..)| word.is_none() && frame.column(name).is_some())
            .peekable();
        if by_column.peek().is_some() {
            let is_given = |(name, _, none): &(&str, ActionType, f64)| {
                frame.float(name, row).is_some_and(|n| ![0.0, *none].contains(&n))
            };
            rows.extend(by_column.filter(is_given).map(|(_, kind, _)| (row, date, id.clone(), kind)));
            continue;
        }
        let kind = word
            .as_ref()
            .map_or(named, |word| *types.entry(word.clone()).or_insert_with(|| ActionType::of(word)));
        match (kind, word) {
            (Some(ActionType::Unrelated), word) => *unrelated.entry(word.unwrap_or_default()).or_default() += 1,
            (Some(kind), _) => rows.push((row, date, id, kind)),
            (None, None) => frame.fail(row, "type", "Every row needs its type. Fill it in or remove the row."),
            (None, Some(word)) => {
                frame.fail(row, "type", format!("{} is not a type of action. Use {TYPES}.", quoted(&word)))
            }
        }
    }
    let mut actions = into_actions(&mut frame, &rows);
    let is_adjusted =
        |header: &String| frame.log.report.columns.iter().any(|column| key(&column.header) == key(header));
    if ASSET.adjusted.headers.iter().any(is_adjusted) && as_declared(&mut actions) {
        frame.log.warn(FileReason::DividendsUnadjusted);
    }
    if !unrelated.is_empty() {
        let counts = unrelated.iter().map(|(word, count)| (word.clone(), *count)).collect();
        frame.log.warn(FileReason::ActionRowsUnused { counts });
    }
    frame.name_unread_columns();
    let flaws = frame.take_flaws();
    frame.log.finish_with(ActionTable { actions, flaws })
}

fn into_actions(frame: &mut DataFrame, rows: &[(Row, NaiveDate, String, ActionType)]) -> Vec<Action> {
    let of_type = |wanted| {
        rows.iter()
            .filter(move |(.., kind)| *kind == wanted)
            .map(|(row, date, id, _)| ((*date, id), *row))
    };
    let spin_offs: HashMap<_, _> = of_type(ActionType::SpinOff).collect();
    let values: HashMap<_, _> = of_type(ActionType::SpinOffValue).collect();
    let mut actions = Vec::new();
    for (row, date, id, kind) in rows
        .iter()
        .filter(|(_, date, id, kind)| *kind != ActionType::SpinOffValue || !spin_offs.contains_key(&(*date, id)))
    {
        let worth = values.get(&(*date, id)).and_then(|row| frame.float("value", *row));
        let terms = ActionRow { frame, row: *row, worth };
        match terms.action(*kind, *date, id) {
            Ok(action) => {
                actions.push(Action { currency: frame.text("currency", *row).and_then(Currency::parse), ..action })
            }
            Err((column, message)) => frame.fail(*row, column, message),
        }
    }
    actions
}

/// Restores split-adjusted amounts to those declared, by multiplying each by the splits after it. Returns whether any
/// amount changed.
fn as_declared(actions: &mut [Action]) -> bool {
    let mut splits: HashMap<SecurityId, Vec<(NaiveDate, f64)>> = HashMap::default();
    for (action, factor) in actions.iter().filter_map(|action| Some((action, action.kind.split_factor()?))) {
        splits.entry(action.id.clone()).or_default().push((action.date, factor));
    }
    let mut changed = false;
    for Action { date, id, kind, .. } in actions {
        if let Some((amount, splits)) = kind.money_mut().zip(splits.get(id)) {
            for (_, factor) in splits.iter().filter(|(day, _)| day > date) {
                *amount *= factor;
                changed = true;
            }
        }
    }
    changed
}

/// One row of a table of actions.
struct ActionRow<'a> {
    frame: &'a DataFrame,
    row: Row,
    /// What another row says that a spin-off is worth for each share of the parent.
    worth: Option<f64>,
}

impl ActionRow<'_> {
    fn word(&self) -> &str {
        self.frame.text("type", self.row).unwrap_or("action")
    }

    fn lacks(&self, column: &'static str) -> CellError {
        (column, format!("This {} needs its {column}. Fill it in.", self.word()))
    }

    /// The number in the first of these columns that has one. A negative number is an error.
    fn optional(&self, columns: &[&'static str]) -> Result<Option<f64>, CellError> {
        match columns
            .iter()
            .find_map(|column| Some((*column, self.frame.float(column, self.row)?)))
        {
            Some((column, number)) if number < 0.0 => {
                Err((column, format!("The {column} of a {} cannot be negative.", self.word())))
            }
            found => Ok(found.map(|(_, number)| number)),
        }
    }

    fn amount(&self) -> Result<f64, CellError> {
        self.optional(&["amount", "dividend", "value"])?
            .ok_or_else(|| self.lacks("amount"))
    }

    fn ratio(&self) -> Result<f64, CellError> {
        let terms = self
            .optional(&["new_shares"])?
            .zip(self.optional(&["old_shares"])?)
            .map(|(new, old)| new / old);
        let ratio = self
            .optional(&["ratio", "split", "value"])?
            .or(terms)
            .ok_or_else(|| self.lacks("ratio"))?;
        (ratio > 0.0 && ratio.is_finite())
            .then_some(ratio)
            .ok_or(("ratio", "A ratio must be above 0.".into()))
    }

    fn action(&self, kind: ActionType, mut date: NaiveDate, id: &str) -> Result<Action, CellError> {
        let other = || {
            self.frame
                .owned_text("other_id", self.row)
                .ok_or_else(|| self.lacks("other_id"))
        };
        let price = || self.optional(&["price"]);
        let mut id = id.to_owned();
        let kind = match kind {
            ActionType::Split => ActionKind::Split { ratio: self.ratio()? },
            ActionType::ReverseSplit => ActionKind::Split { ratio: self.ratio()?.min(self.ratio()?.recip()) },
            ActionType::StockDividend => ActionKind::StockDividend { ratio: self.ratio()? },
            ActionType::Dividend => ActionKind::Dividend { amount: self.amount()? },
            ActionType::SpecialDividend | ActionType::SpinOffValue => {
                ActionKind::SpecialDividend { amount: self.amount()? }
            }
            ActionType::Rights => {
                ActionKind::Rights { ratio: self.ratio()?, price: price()?.ok_or_else(|| self.lacks("price"))? }
            }
            ActionType::SpinOff => {
                let child = other()?;
                let ratio = self.ratio()?;
                let price = price()?
                    .or(self.worth.map(|worth| worth / ratio))
                    .ok_or_else(|| self.lacks("price"))?;
                ActionKind::SpinOff { child: child.into(), ratio, price }
            }
            ActionType::Acquisition => ActionKind::Acquisition {
                acquirer: other().ok().map(SecurityId::from),
                ratio: self.optional(&["ratio"])?.unwrap_or_default(),
                cash: self.optional(&["amount"])?.unwrap_or_default(),
            },
            ActionType::Delisting => ActionKind::Delisting { price: price()? },
            ActionType::LastTrade => {
                date = next_weekday(date.succ_opt().unwrap_or(date));
                ActionKind::Delisting { price: price()? }
            }
            ActionType::IdChange | ActionType::IdChangeFrom => {
                let new_id = if kind == ActionType::IdChange { other()? } else { std::mem::replace(&mut id, other()?) };
                let ratio = if self.optional(&["ratio"])?.is_some() { self.ratio()? } else { 1.0 };
                ActionKind::IdChange { new_id: new_id.into(), ratio }
            }
            ActionType::Suspension => ActionKind::Suspension,
            ActionType::ParentDeletion => ActionKind::ParentDeletion { parent: cell::tidy(&other()?) },
            ActionType::Unrelated => return Err(("type", format!("Use {TYPES}."))),
        };
        Ok(Action::new(date, id, kind, ActionSource::Table))
    }
}
