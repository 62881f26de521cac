//! Universes and members in `review.json`. Numbers are strings, so that no digit is lost.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

use crate::market::{
    Cells, Codes, Column, Holding, IndexId, LARGEST_NUMBER, Members, Origin, SecurityId, SharePrice, Universe,
    UniverseError, UsdPrice,
};

/// Reads a number that is held to the same bound as a cell of any other file, so that no sum of them overflows.
pub fn bounded<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Decimal, D::Error> {
    let number = <Decimal as Deserialize>::deserialize(deserializer)?;
    if number.abs() > LARGEST_NUMBER {
        return Err(D::Error::custom(format_args!("the number {number} is beyond 10^20")));
    }
    Ok(number)
}

/// Reads a [`bounded`] number or a null.
pub fn bounded_or_null<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Decimal>, D::Error> {
    #[derive(Deserialize)]
    struct Bounded(#[serde(deserialize_with = "bounded")] Decimal);
    Ok(Option::<Bounded>::deserialize(deserializer)?.map(|Bounded(number)| number))
}

#[derive(Serialize, Deserialize)]
pub struct SavedColumn {
    name: String,
    origin: SavedOrigin,
    cells: SavedCells,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedOrigin {
    Read,
    Inferred,
    Constant,
    Derived,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedCells {
    Text(Vec<Option<String>>),
    Number(Vec<Option<Decimal>>),
    Flag(Vec<Option<bool>>),
    Date(Vec<Option<NaiveDate>>),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SavedHolding {
    /// The member's index. None for a member of whichever index is under review.
    index: Option<IndexId>,
    id: SecurityId,
    name: Option<String>,
    #[serde(default, deserialize_with = "bounded_or_null")]
    weight_pct: Option<Decimal>,
    #[serde(default, deserialize_with = "bounded_or_null")]
    index_shares: Option<Decimal>,
    #[serde(default, deserialize_with = "bounded_or_null")]
    tilt: Option<Decimal>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    isin: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    ticker: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    group: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "bounded_or_null")]
    price_usd: Option<Decimal>,
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "bounded_or_null")]
    shares: Option<Decimal>,
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "bounded_or_null")]
    free_float_pct: Option<Decimal>,
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "bounded_or_null")]
    capping_factor: Option<Decimal>,
}

pub fn columns_of(universe: &Universe) -> Vec<SavedColumn> {
    let saved = |column: &Column| SavedColumn {
        name: column.name.clone(),
        origin: match column.origin {
            Origin::Read => SavedOrigin::Read,
            Origin::Inferred => SavedOrigin::Inferred,
            Origin::Constant => SavedOrigin::Constant,
            Origin::Derived => SavedOrigin::Derived,
        },
        cells: match &*column.cells {
            Cells::Text(cells) => SavedCells::Text(cells.iter().map(|cell| cell.map(str::to_owned)).collect()),
            Cells::Number(cells) => SavedCells::Number(cells.clone()),
            Cells::Flag(cells) => SavedCells::Flag(cells.clone()),
            Cells::Date(cells) => SavedCells::Date(cells.clone()),
        },
    };
    universe.columns().iter().map(saved).collect()
}

pub fn universe(columns: &[SavedColumn]) -> Result<Universe, UniverseError> {
    let column = |saved: &SavedColumn| {
        let cells = match &saved.cells {
            SavedCells::Text(cells) => Cells::Text(cells.iter().map(Option::as_ref).collect()),
            SavedCells::Number(cells) => Cells::Number(cells.clone()),
            SavedCells::Flag(cells) => Cells::Flag(cells.clone()),
            SavedCells::Date(cells) => Cells::Date(cells.clone()),
        };
        Column::new(&saved.name, cells).with_origin(match saved.origin {
            SavedOrigin::Read => Origin::Read,
            SavedOrigin::Inferred => Origin::Inferred,
            SavedOrigin::Constant => Origin::Constant,
            SavedOrigin::Derived => Origin::Derived,
        })
    };
    Universe::new(columns.iter().map(column).collect())
}

pub fn members_of(members: &Members) -> Vec<SavedHolding> {
    let labelled = members
        .by_index
        .iter()
        .flat_map(|(index, holdings)| holdings.iter().map(move |holding| (Some(index), holding)));
    let saved = |(index, holding): (Option<&IndexId>, &Holding)| {
        let Holding {
            id,
            name,
            codes,
            weight_pct,
            index_shares,
            tilt,
            group,
            price,
            shares,
            free_float_pct,
            capping_factor,
        } = holding.clone();
        let Codes { isin, ticker, .. } = Codes::clone(&codes);
        SavedHolding {
            index: index.cloned(),
            id,
            name,
            isin,
            ticker,
            weight_pct,
            index_shares,
            tilt,
            group,
            price_usd: price.and_then(SharePrice::usd).map(|price| price.0),
            shares,
            free_float_pct,
            capping_factor,
        }
    };
    labelled
        .chain(members.unlabelled.iter().map(|holding| (None, holding)))
        .map(saved)
        .collect()
}

pub fn members(saved: &[SavedHolding], empty_indices: &[IndexId]) -> Members {
    let by_index = empty_indices.iter().map(|index| (index.clone(), Vec::new())).collect();
    let mut members = Members { by_index, unlabelled: Vec::new() };
    for SavedHolding {
        index,
        id,
        name,
        isin,
        ticker,
        weight_pct,
        index_shares,
        tilt,
        group,
        price_usd,
        shares,
        free_float_pct,
        capping_factor,
    } in saved.iter().cloned()
    {
        let list = index.map_or(&mut members.unlabelled, |index| members.by_index.entry(index).or_default());
        let price = price_usd.map(UsdPrice).map(SharePrice::Usd);
        let codes = Codes { isin, ticker, ..Codes::default() }.into();
        list.push(Holding {
            id,
            name,
            codes,
            weight_pct,
            index_shares,
            tilt,
            group,
            price,
            shares,
            free_float_pct,
            capping_factor,
        });
    }
    members
}
