//! The detectors of a share count or a price that has jumped. The two are judged together, since a split moves both.

use rust_decimal::Decimal;

use super::anomaly::Anomaly;
use super::since::{Changes, RowPair};
use crate::checks::thresholds::snapshot::{
    HALF_SPLIT_GAP, HALF_SPLIT_MAX_FACTOR, MIN_MARKET_SECURITIES, PRICE_JUMP_FACTOR, PRICE_JUMP_MEDIAN_MOVES,
    SHARES_JUMP_FACTOR,
};
use crate::market::{OwnedValue, Universe, field, split, to_f64};

/// Adds to `changes` each pair's jumps in shares and price, or the split that explains them.
pub fn detect(then: &Universe, now: &Universe, pairs: &[RowPair], changes: &mut Changes) {
    let price_growth = |pair: &RowPair| Some(to_f64(now.usd_price(pair.now)?.0) / to_f64(then.usd_price(pair.then)?.0));
    let price_growths: Vec<_> = pairs.iter().map(price_growth).collect();
    let market = MarketMove::of(&price_growths);
    for (&pair, price_growth) in pairs.iter().zip(price_growths) {
        let old_shares = then.number(field::SHARES, pair.then);
        let shares_jumped = is_shares_jump(old_shares, now.number(field::SHARES, pair.now));
        let half_split = if shares_jumped { None } else { half_split(price_growth, &market) };
        let price_jumped = half_split.is_some() || is_price_jump(price_growth, &market);
        if !shares_jumped && !price_jumped {
            continue;
        }
        let quotes = then.quote(pair.then).zip(now.quote(pair.now));
        if let Some(ratio) = quotes.and_then(|(then, now)| split::between(then, now)) {
            changes.splits.push((now.id(pair.now).clone(), to_f64(ratio)));
            continue;
        }
        let changed = |column, was| Anomaly::cell_changed(now, pair.now, column, OwnedValue::Number(was));
        if shares_jumped
            && now.column(field::SHARES).is_some()
            && let Some(was) = old_shares
        {
            // A count that was derived from a market cap is not whole. It is rounded, but never down to zero.
            changes
                .anomalies
                .push(changed(field::SHARES, was.round().max(was.min(Decimal::ONE))));
        }
        if price_jumped && let Some(was) = old_price(then, now, pair) {
            changes.anomalies.push(match half_split {
                Some(ratio) => Anomaly::half_split(now, pair.now, ratio, was),
                None => changed(field::PRICE, was),
            });
        }
    }
}

/// How prices in US dollars moved between the two snapshots.
struct MarketMove {
    /// The median security's new price over its old one.
    growth: f64,
    /// The gap from `growth` beyond which a price has jumped.
    jump_gap: f64,
}

impl MarketMove {
    fn of(price_growths: &[Option<f64>]) -> Self {
        let known = || price_growths.iter().flatten().copied();
        let growth = median(known().collect()).unwrap_or(1.0);
        let usual_gap = median(known().map(|own| split::gap(own, growth)).collect()).unwrap_or(0.0);
        Self { growth, jump_gap: PRICE_JUMP_FACTOR.ln().max(PRICE_JUMP_MEDIAN_MOVES * usual_gap) }
    }
}

/// The median, or `None` if there are too few numbers to stand for a market.
fn median(mut numbers: Vec<f64>) -> Option<f64> {
    let count = numbers.len();
    (count >= MIN_MARKET_SECURITIES).then(|| *numbers.select_nth_unstable_by(count / 2, f64::total_cmp).1)
}

/// Whether a share count has moved far, or gone blank.
fn is_shares_jump(old: Option<Decimal>, new: Option<Decimal>) -> bool {
    let Some(old) = old else { return false };
    new.is_none_or(|new| split::gap(to_f64(new) / to_f64(old), 1.0) > SHARES_JUMP_FACTOR.ln())
}

/// Whether a price has moved far against the market, or is missing from either snapshot.
fn is_price_jump(growth: Option<f64>, market: &MarketMove) -> bool {
    growth.is_none_or(|growth| split::gap(growth, market.growth) > market.jump_gap)
}

/// The ratio of the split, of a whole number of shares for one, by which a price has fallen against the market.
fn half_split(growth: Option<f64>, market: &MarketMove) -> Option<f64> {
    let fall = Some(market.growth / growth?).filter(|fall| *fall > PRICE_JUMP_FACTOR)?;
    split::nearest_usual(fall, HALF_SPLIT_GAP).filter(|ratio| *ratio <= HALF_SPLIT_MAX_FACTOR && ratio.fract() == 0.0)
}

/// The previous price in US dollars, converted to the security's present currency at its present rate.
fn old_price(then: &Universe, now: &Universe, pair: RowPair) -> Option<Decimal> {
    let usd = then.usd_price(pair.then)?.0;
    let local = usd.checked_div(now.usd_rate(pair.now)? * now.currency(pair.now).scale())?;
    Some(local.round_dp(6).normalize())
}
