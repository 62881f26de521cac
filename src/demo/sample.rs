//! A cut of the demo market, small enough to ship as files.

use std::collections::BTreeSet;
use std::sync::Arc;

use chrono::NaiveDate;

use super::tables::CAST;
use super::timeline::{SHOWCASE, date};
use super::{README, market, security};
use crate::export::{Cell, Files, Sheet, data_folder};
use crate::history::{Backtest, HistoryError, unwatched};
use crate::market::{ActionKind, MarketData, PriceKind, Prices, Rates, SecurityId, Snapshots, Universe, UniverseError};
use crate::methodology::{Methodology, catalogue};
use crate::review::{self, Request};

const FIRST: NaiveDate = date(2024, 11, 29);
const LAST: NaiveDate = date(2025, 12, 31);
/// The ids of the indices that the sample is cut for.
const INDICES: &str = include_str!("../../assets/demo/sample-indices.txt");

#[derive(Debug, thiserror::Error)]
pub enum SampleError {
    #[error(transparent)]
    Snapshot(#[from] UniverseError),
    #[error(transparent)]
    History(#[from] HistoryError),
}

/// The sample's data folder, with the members that its own back-tests hold on the showcase day.
pub fn sample() -> Result<Files, SampleError> {
    let indices: Vec<_> = INDICES.lines().filter_map(catalogue::find).collect();
    let whole = market();
    let cut = Arc::new(cut(&whole, &chosen(&whole, &indices)?)?);
    let mut files = data_folder(&cut)?;
    files.add("members.csv", members(&cut, &indices)?.to_csv());
    files.add("README.md", [README, include_str!("../../assets/demo/README-sample.md")].concat().into());
    Ok(files)
}

/// The sample's securities: the cast, the indices' members on the first day and the showcase day, and their spin-offs.
fn chosen(whole: &MarketData, indices: &[Methodology]) -> Result<BTreeSet<SecurityId>, UniverseError> {
    let mut ids: BTreeSet<_> = (0..CAST.len()).map(security::id).collect();
    for day in [FIRST, SHOWCASE] {
        let Some(universe) = whole.snapshots.get(day).transpose()? else { continue };
        for index in indices {
            let trail = review::run(Request::new(index.clone(), universe.clone(), day));
            ids.extend(
                universe
                    .rows()
                    .filter(|row| trail.is_in(*row))
                    .map(|row| universe.id(row).to_owned()),
            );
        }
    }
    for action in whole.actions.iter().filter(|action| (FIRST..=LAST).contains(&action.date)) {
        if let ActionKind::SpinOff { child, .. } = &action.kind
            && ids.contains(&action.id)
        {
            ids.insert(child.clone());
        }
    }
    Ok(ids)
}

fn cut(whole: &MarketData, ids: &BTreeSet<SecurityId>) -> Result<MarketData, UniverseError> {
    let in_period = |day: &NaiveDate| (FIRST..=LAST).contains(day);
    let narrowed = |universe: &Universe| universe.pick(universe.rows().filter(|row| ids.contains(universe.id(*row))));
    let mut snapshots = Snapshots::default();
    for day in whole.snapshots.days().filter(|day| (FIRST..=SHOWCASE).contains(day)) {
        let Some(universe) = whole.snapshots.get(day).transpose()? else { continue };
        let universe = narrowed(&universe)?;
        snapshots.insert(day, if day == SHOWCASE { universe } else { without_fundamentals(&universe)? });
    }
    let mut rates = Rates::default();
    for (currency, day, rate) in whole.rates.iter().filter(|(_, day, _)| in_period(day)) {
        rates.insert(currency, day, rate);
    }
    let actions = whole
        .actions
        .iter()
        .filter(|action| in_period(&action.date) && ids.contains(&action.id));
    Ok(MarketData {
        snapshots,
        prices: closes_of(&whole.prices, ids, in_period).into(),
        actions: actions.cloned().collect(),
        rates,
        listings: whole.listings.as_ref().map(narrowed).transpose()?,
        ..MarketData::default()
    })
}

/// The snapshot without its last columns, from `eps` on: fundamentals and own research, a third of its bytes.
fn without_fundamentals(universe: &Universe) -> Result<Universe, UniverseError> {
    Universe::new(
        universe
            .columns()
            .iter()
            .take_while(|column| column.name != "eps")
            .cloned()
            .collect(),
    )
}

fn closes_of(prices: &Prices, ids: &BTreeSet<SecurityId>, in_period: impl Fn(&NaiveDate) -> bool) -> Prices {
    let positions: Vec<_> = (0..prices.ids.len())
        .filter(|position| ids.contains(&prices.ids[*position]))
        .collect();
    let days: Vec<_> = (0..prices.days.len()).filter(|day| in_period(&prices.days[*day])).collect();
    let line = |day: &usize| {
        positions
            .iter()
            .map(|position| prices.get(PriceKind::Close, *day, *position).unwrap_or(f64::NAN))
            .collect()
    };
    Prices {
        days: days.iter().map(|day| prices.days[*day]).collect(),
        ids: positions.iter().map(|position| prices.ids[*position].clone()).collect(),
        grids: [(PriceKind::Close, days.iter().map(line).collect())].into(),
        listings: Vec::new(),
    }
}

fn members(data: &Arc<MarketData>, indices: &[Methodology]) -> Result<Sheet, HistoryError> {
    let mut sheet = Sheet::new(["index", "id", "name", "weight_pct", "index_shares"], []);
    for index in indices.iter().flat_map(|index| index.built_on().chain([index])) {
        let history = Backtest::new(index.clone(), data.clone()).run(&unwatched)?;
        for member in history.basket_on(SHOWCASE)? {
            let id = member.id.as_str();
            let name = history.name(member.id);
            let sizes = [member.weight_pct, member.index_shares].map(|size| Cell::Float(size, 6));
            sheet
                .rows
                .push([index.id(), id, name].map(Cell::from).into_iter().chain(sizes).collect());
        }
    }
    Ok(sheet)
}
