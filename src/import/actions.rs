//! Corporate actions.

use foldhash::HashMap;

use super::frame::Frame;
use super::log::quoted;
use super::schema::ACTIONS;
use super::{ImportError, Part, cell};
use crate::market::{Action, ActionKind, Row, words};

const TYPES: &str = "split, stock_dividend, dividend, special_dividend, rights, spin_off, acquisition, delisting, \
                     suspension or parent_deletion";

/// The column at fault, and what is wrong with it.
type Wrong = (&'static str, String);

pub fn read_actions(part: &Part) -> Result<(Vec<Action>, Vec<String>), ImportError> {
    let mut frame = Frame::read(part, &ACTIONS)?;
    frame.require(ACTIONS.required);
    let (mut actions, mut repeats) = (Vec::new(), Vec::new());
    let mut earlier: HashMap<_, Vec<ActionKind>> = HashMap::default();
    for row in frame.rows() {
        let (Some(date), Some(id)) = (frame.date(row), frame.owned_text("id", row)) else { continue };
        match kind(&frame, row) {
            Ok(kind) => {
                let same_day = earlier.entry((date, id.clone())).or_default();
                if same_day.contains(&kind) {
                    repeats.push(frame.lines[row]);
                } else if same_day.len() < 16 {
                    same_day.push(kind.clone());
                }
                actions.push(Action { date, id, kind });
            }
            Err((column, message)) => frame.fail(row, column, message),
        }
    }
    if !repeats.is_empty() {
        let lines = words::some_of(&repeats, repeats.len());
        frame.log.warn(format_args!("An action that repeats an earlier row is applied again: line {lines}."));
    }
    frame.log.finish_with(actions)
}

fn kind(frame: &Frame, row: Row) -> Result<ActionKind, Wrong> {
    let word = frame.text("type", row).unwrap_or_default();
    let lacks = |column: &'static str| (column, format!("This {word} needs its {column}. Fill it in."));
    let optional = |column: &'static str| match frame.float(column, row) {
        Some(number) if number < 0.0 => Err((column, format!("The {column} of a {word} cannot be negative."))),
        number => Ok(number),
    };
    let needed = |column| optional(column)?.ok_or_else(|| lacks(column));
    let ratio = || {
        needed("ratio")
            .and_then(|ratio| (ratio > 0.0).then_some(ratio).ok_or(("ratio", "A ratio must be above 0.".into())))
    };
    let other = || frame.owned_text("other_id", row);
    Ok(match cell::key(word).as_str() {
        "split" | "stocksplit" => ActionKind::Split { ratio: ratio()? },
        "stockdividend" => ActionKind::StockDividend { ratio: ratio()? },
        "dividend" | "cashdividend" => ActionKind::Dividend { amount: needed("amount")? },
        "specialdividend" => ActionKind::SpecialDividend { amount: needed("amount")? },
        "rights" | "rightsissue" => ActionKind::Rights { ratio: ratio()?, price: needed("price")? },
        "spinoff" => ActionKind::SpinOff {
            child: other().ok_or_else(|| lacks("other_id"))?,
            ratio: ratio()?,
            price: needed("price")?,
        },
        "acquisition" => ActionKind::Acquisition {
            acquirer: other(),
            ratio: optional("ratio")?.unwrap_or_default(),
            cash: optional("amount")?.unwrap_or_default(),
        },
        "delisting" => ActionKind::Delisting { price: optional("price")? },
        "suspension" => ActionKind::Suspension,
        "parentdeletion" => {
            ActionKind::ParentDeletion { parent: cell::tidy(&other().ok_or_else(|| lacks("other_id"))?) }
        }
        _ => return Err(("type", format!("{} is not a type of action. Use {TYPES}.", quoted(word)))),
    })
}
