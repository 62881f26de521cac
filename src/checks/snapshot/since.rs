//! A snapshot against the last one.

use rust_decimal::Decimal;

use super::anomaly::Anomaly;
use crate::checks::finding::Evidence;
use crate::market::{
    Cells, Column, Holding, Kind, MatchedBy, OwnedValue, Row, SecurityId, Unit, Universe, Value, field,
    match_securities, split, to_f64,
};
use crate::review::{self, Request};

/// A share count seldom moves by this factor in a quarter, nor a price by that one against the market.
const SHARES_FACTOR: f64 = 1.2;
const PRICE_FACTOR: f64 = 1.7;
/// Over a longer or wilder span, a price must also move this many times as far as the middle one does.
const PRICE_SPREADS: f64 = 8.0;
/// How near to a split's ratio a fall in price must be to be taken for one.
const SPLIT_GAP: f64 = 0.06;
/// A float moves by this many points, or by this factor and a fifth as many.
const FLOAT_POINTS: f64 = 10.0;
const FLOAT_FACTOR: f64 = 2.0;
/// Other amounts, such as value traded, swing widely.
const AMOUNT_FACTOR: f64 = 10.0;
/// The part of its column's range by which a score jumps.
const SCORE_SHARE: f64 = 0.4;
/// These say what a security is, so a change matters though no step reads them.
const CLASSIFICATIONS: [&str; 4] = [field::COUNTRY, "bics_sector", "gics_code", "security_type"];

/// What a snapshot is checked against.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Previous {
    /// Completes "Checked against".
    pub name: String,
    pub universe: Universe,
    /// It is a whole snapshot, so that what it lacks is new.
    pub is_whole: bool,
}

impl Previous {
    /// What the members came with, at this snapshot's rates. None where that is no more than their ids.
    pub(super) fn of_members(request: &Request) -> Option<Self> {
        let now = &request.universe;
        let mut seen = foldhash::HashSet::default();
        let members: Vec<_> = request
            .members_of(&request.methodology)
            .filter(|each| seen.insert(&each.id))
            .collect();
        let numbers = |name, cell: &dyn Fn(&Holding) -> Option<Decimal>| {
            Column::new(name, Cells::Number(members.iter().map(|each| cell(each)).collect()))
        };
        let floats = review::free_floats(&request.methodology, now);
        let columns = vec![
            Column::new(field::ID, Cells::Text(members.iter().map(|each| Some(&each.id)).collect())),
            // A fund's price alone cannot tell a split from an error.
            numbers(field::PRICE, &|each| Some(each.shares.and(each.price_usd())?.0)),
            numbers(field::SHARES, &|each| each.shares),
            numbers(field::FREE_FLOAT_PCT, &|each| {
                // A member's float is after any limit that the index puts on it.
                let is_limited = now
                    .find(&each.id)
                    .and_then(|row| Some(now.number(field::FREE_FLOAT_PCT, row)? != floats.number(row)?));
                each.free_float_pct.filter(|_| is_limited != Some(true))
            }),
        ];
        let universe = Universe::new(columns)
            .ok()
            .filter(|_| members.iter().any(|each| each.shares.is_some()))?;
        Some(Self { name: "the members file".into(), universe, is_whole: false })
    }
}

#[derive(Default)]
pub struct Changes {
    pub anomalies: Vec<Anomaly>,
    /// The last snapshot's rows that this one lacks.
    pub gone: Vec<Row>,
    /// New shares for each old one, where price and shares moved as one.
    pub splits: Vec<(SecurityId, f64)>,
}

pub fn changes(request: &Request, previous: &Previous) -> Changes {
    let then = &previous.universe;
    let now = &request.universe;
    let mut changes = Changes::default();
    let rows = counterparts(then, now);
    let mut is_there = vec![false; then.len()];
    rows.iter().flatten().for_each(|row| is_there[*row] = true);
    changes.gone = then.rows().filter(|row| !is_there[*row]).collect();
    let came = now.rows().filter(|row| previous.is_whole && rows[*row].is_none());
    changes
        .anomalies
        .extend(came.map(|row| Anomaly { row, evidence: Evidence::NewInSnapshot, correction: None }));
    let pairs: Vec<_> = Row::enumerate(&rows).filter_map(|(row, old)| Some(((*old)?, row))).collect();
    sizes(then, now, &pairs, &mut changes);
    let read = review::needs(request).into_iter().map(|need| need.column);
    let mut columns: Vec<_> = read
        .chain(CLASSIFICATIONS.into_iter().chain([field::FREE_FLOAT_PCT]).map(String::from))
        .collect();
    columns.extend(previous.is_whole.then(|| field::CURRENCY.to_owned()));
    columns.sort();
    columns.dedup();
    let held = request.held_columns();
    columns.retain(|name| {
        ![field::PRICE, field::SHARES, field::MARKET_CAP, field::USD_RATE, field::ID].contains(&&**name)
            && !held.contains(name)
    });
    for (old, new) in columns.iter().filter_map(|name| then.column(name).zip(now.column(name))) {
        if old.kind() == new.kind() {
            let has_jumped = jump_test(new);
            let jumped = pairs
                .iter()
                .filter(|(was, row)| has_jumped(old.cells.get(*was), new.cells.get(*row)));
            changes.anomalies.extend(
                jumped.map(|&(was, row)| Anomaly::cell_changed(now, row, &new.name, old.cells.get(was).into())),
            );
        }
    }
    changes
}

/// For each row of `now`, its row in `then`: by id, else by any other identifier.
fn counterparts(then: &Universe, now: &Universe) -> Vec<Option<Row>> {
    let mut rows: Vec<_> = now.rows().map(|row| then.find(now.id(row))).collect();
    let new: Vec<_> = now.rows().filter(|row| rows[*row].is_none()).collect();
    let old: Vec<_> = then.rows().filter(|row| now.find(then.id(*row)).is_none()).collect();
    let matches = match_securities(
        &now.identifiers_of(new.iter().copied()),
        &then.identifiers_of(old.iter().copied()),
        &MatchedBy::ALL,
    );
    for (row, found) in new.into_iter().zip(matches) {
        rows[row] = found.map(|(position, _)| old[position]);
    }
    rows
}

/// None for a handful, which is no market.
fn middle(mut numbers: Vec<f64>) -> Option<f64> {
    let count = Some(numbers.len()).filter(|count| *count >= 20)?;
    Some(*numbers.select_nth_unstable_by(count / 2, f64::total_cmp).1)
}

fn sizes(then: &Universe, now: &Universe, pairs: &[(Row, Row)], changes: &mut Changes) {
    let price_ratio = |&(was, row): &(Row, Row)| Some(to_f64(now.usd_price(row)?.0) / to_f64(then.usd_price(was)?.0));
    let ratios: Vec<_> = pairs.iter().map(price_ratio).collect();
    let market = middle(ratios.iter().flatten().copied().collect()).unwrap_or(1.0);
    let usual_gap = middle(ratios.iter().flatten().map(|ratio| split::gap(*ratio, market)).collect()).unwrap_or(0.0);
    let price_gap = PRICE_FACTOR.ln().max(PRICE_SPREADS * usual_gap);
    for (&(was, row), price) in pairs.iter().zip(ratios) {
        let mut note = |anomaly| changes.anomalies.push(anomaly);
        let changed = |column: &str, was| Anomaly::cell_changed(now, row, column, OwnedValue::Number(was));
        let old_price = || {
            then.usd_price(was)?
                .0
                .checked_div(now.usd_rate(row)? * now.currency(row).scale())
        };
        let old_shares = then.number(field::SHARES, was);
        let new_shares = now.number(field::SHARES, row);
        let shares = old_shares.zip(new_shares).map(|(old, new)| to_f64(new) / to_f64(old));
        let has_new_shares =
            old_shares.is_some() && shares.is_none_or(|ratio| split::gap(ratio, 1.0) > SHARES_FACTOR.ln());
        let fall = price
            .filter(|_| !has_new_shares)
            .map(|ratio| market / ratio)
            .filter(|fall| *fall > PRICE_FACTOR);
        // A hundredfold is a slip of the unit.
        let half_split = fall
            .and_then(|fall| split::nearest_usual(fall, SPLIT_GAP))
            .filter(|ratio| *ratio <= 50.0 && ratio.fract() == 0.0);
        let has_new_price = half_split.is_some() || price.is_none_or(|ratio| split::gap(ratio, market) > price_gap);
        if !has_new_shares && !has_new_price {
            continue;
        }
        if let Some(ratio) = then
            .quote(was)
            .zip(now.quote(row))
            .and_then(|(then, now)| split::between(then, now))
        {
            changes.splits.push((now.id(row).clone(), to_f64(ratio)));
            continue;
        }
        if let Some(old) = old_shares.filter(|_| has_new_shares && now.column(field::SHARES).is_some()) {
            // Shares that come from a cap are not whole.
            note(changed(field::SHARES, old.round().max(old.min(Decimal::ONE))));
        }
        if let Some(old) = old_price().filter(|_| has_new_price).map(|old| old.round_dp(6).normalize()) {
            note(
                half_split
                    .map_or_else(|| changed(field::PRICE, old), |ratio| Anomaly::half_split(now, row, ratio, old)),
            );
        }
    }
}

/// Whether a cell of this column has changed by more than a quarter brings.
fn jump_test(column: &Column) -> impl Fn(Value, Value) -> bool {
    let kind = column.kind();
    let is_float = column.name == field::FREE_FLOAT_PCT;
    let range = match (&*column.cells, kind) {
        (Cells::Number(cells), Kind::Number(Unit::Plain | Unit::Percent | Unit::Fraction)) if !is_float => {
            let numbers = || cells.iter().flatten();
            numbers()
                .max()
                .zip(numbers().min())
                .map_or(0.0, |(most, least)| to_f64(*most) - to_f64(*least))
        }
        _ => 0.0,
    };
    let blank = field::blank_means(&column.name)
        .filter(|_| !is_float)
        .map_or(Value::Blank, Value::Number);
    move |old, new| {
        let [old, new] = [old, new].map(|value| if value == Value::Blank { blank } else { value });
        let (Value::Number(old), Value::Number(new), Kind::Number(unit)) = (old, new, kind) else {
            // A blank that is filled in is news, not a fault.
            return old != new && old != Value::Blank && kind != Kind::Date;
        };
        if old == new {
            return false;
        }
        let points = to_f64((new - old).abs());
        let gap = split::gap(to_f64(new), to_f64(old));
        match unit {
            _ if is_float => points >= FLOAT_POINTS || (gap >= FLOAT_FACTOR.ln() && points >= FLOAT_POINTS / 5.0),
            Unit::Usd | Unit::Shares => gap >= AMOUNT_FACTOR.ln(),
            Unit::Plain | Unit::Percent | Unit::Fraction => points >= SCORE_SHARE * range,
            Unit::Local | Unit::Days | Unit::Months => false,
        }
    }
}
