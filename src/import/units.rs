//! Numbers that are well formed but almost surely in another unit.

use rust_decimal::{Decimal, dec};

use super::{MappingChange, Problem, ProblemKind, Scale};
use crate::market::{field, words};

/// Small whole share counts are questioned only in a file of at least this many rows. A shorter file may be an example
/// worked by hand.
const REAL_SIZE: usize = 20;

/// Asks about a column's unit, given its positive numbers that state none of their own.
pub fn question(field: &str, header: &str, mut numbers: Vec<Decimal>, dated: bool) -> Option<Problem> {
    const MULTIPLES: &[Scale] = &[Scale::Millions, Scale::Thousands, Scale::Billions, Scale::AsWritten];
    const SHARES_OF_ONE: &[Scale] = &[Scale::Fraction, Scale::AsWritten];
    let count = numbers.len();
    let mut median_below = |least: Decimal| {
        let median = *numbers.select_nth_unstable(count / 2).1;
        (median < least).then(|| format!("Its middle value is {}, too small to be", words::grouped(median.normalize())))
    };
    let (doubt, units) = match field {
        _ if count == 0 => return None,
        field::MARKET_CAP | "local_market_cap" => (median_below(dec!(5_000_000))? + " a market cap.", MULTIPLES),
        "adtv_90d" | "adtv_3m" | "atv_3m" => (median_below(dec!(1_000))? + " a value traded.", MULTIPLES),
        field::SHARES | "float_shares" => {
            let doubt = median_below(dec!(50_000))? + " a company's shares.";
            (count >= REAL_SIZE || numbers.iter().any(|shares| !shares.is_integer())).then_some((doubt, MULTIPLES))?
        }
        field::FREE_FLOAT_PCT | "relevance_pct" | "rate_pct" if numbers.iter().all(|pct| *pct <= Decimal::ONE) => {
            ("No value is above 1, so these may be fractions, where per cent is expected.".to_owned(), SHARES_OF_ONE)
        }
        "weight_pct" if !dated && (dec!(0.9)..=dec!(1.1)).contains(&numbers.iter().sum()) => {
            ("The weights add up to about 1, not 100.".to_owned(), SHARES_OF_ONE)
        }
        _ => return None,
    };
    let problem = Problem::new(ProblemKind::Question, format!("{doubt} What is its unit?"));
    let answer = |problem: Problem, &unit: &Scale| {
        problem.answer(unit.label(), MappingChange::Unit { column: header.into(), unit })
    };
    Some(units.iter().fold(problem, answer))
}

/// Whether a rate seems to be in units per dollar: no currency is worth over 4 dollars.
pub fn looks_inverted(usd_rate: Decimal) -> bool {
    usd_rate > dec!(4)
}
