//! Weights with ten decimals that sum to exactly 100 and still respect every cap.

use rust_decimal::Decimal;

use crate::market::fixed_point;
use crate::review::weighting::pro_rata::exceeds;
use crate::review::{WeightStep, Weighting};

const DECIMALS: u32 = 10;
/// Remainders are compared to this many more decimals; beyond them lies only arithmetic noise.
const REMAINDER_DECIMALS: u32 = 10;

/// Rounds down, then gives one unit each to the largest remainders that no cap forbids.
pub fn published(weighting: &Weighting) -> Vec<Decimal> {
    let (exact, unit) = (weighting.last(), 10_i128.pow(REMAINDER_DECIMALS));
    let fine = exact.iter().map(|weight| fixed_point(*weight, DECIMALS + REMAINDER_DECIMALS));
    let (mut units, remainders): (Vec<_>, Vec<_>) = fine.map(|fine| (fine / unit, fine % unit)).unzip();
    let mut rooms = Vec::new();
    let mut limits_of = vec![Vec::new(); exact.len()];
    for capped in weighting.steps.iter().filter_map(WeightStep::capping).flat_map(|capping| &capping.units) {
        // A cap that a later step was allowed to undo no longer binds.
        if let Some(cap) = capped.cap.filter(|cap| !exceeds(capped.weight(exact), *cap)) {
            capped.members.iter().for_each(|member| limits_of[*member].push(rooms.len()));
            let most = fixed_point(cap.trunc_with_scale(DECIMALS), DECIMALS);
            rooms.push(most - capped.members.iter().map(|member| units[*member]).sum::<i128>());
        }
    }
    let mut order: Vec<_> = (0..exact.len()).collect();
    order.sort_unstable_by_key(|member| (-remainders[*member], *member));
    let mut left = fixed_point(Decimal::ONE_HUNDRED, DECIMALS) - units.iter().sum::<i128>();
    // Only a cap with over ten decimals can refuse every unit, and then the sum matters more.
    let mut obey_caps = true;
    while left > 0 && !order.is_empty() {
        let at_start = left;
        for &member in &order {
            if left > 0 && (!obey_caps || limits_of[member].iter().all(|limit| rooms[*limit] > 0)) {
                limits_of[member].iter().for_each(|limit| rooms[*limit] -= 1);
                units[member] += 1;
                left -= 1;
            }
        }
        obey_caps = left < at_start;
    }
    units.into_iter().map(|units| Decimal::new(units as i64, DECIMALS)).collect()
}
