//! The arithmetic of capping: weight = clamp(λ × weight before, floor, cap), with the λ that keeps
//! the total.
//!
//! Each pass pins the weights that are out of bounds and scales the rest. With a floor as well as
//! caps, a pass pins only the side that is further out in sum: λ can then move only in the
//! direction that keeps those pinned (Bitran and Hax), so the passes end on the exact solution.

use rust_decimal::Decimal;

/// A computed weight is rounded to 12 decimals before it meets a limit, so 24 × 3% *is* 72%.
pub fn rounded(pct: Decimal) -> Decimal {
    pct.round_dp(12)
}

/// Whether `a` is above `b` once both are rounded to 12 decimals.
pub fn exceeds(a: Decimal, b: Decimal) -> bool {
    a > b && rounded(a) > rounded(b)
}

/// The bound that a weight was pinned to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pin {
    Cap,
    Floor,
}

#[derive(Clone, Debug)]
pub struct Pass {
    pub pinned: Vec<(usize, Pin)>,
    pub weights: Vec<Decimal>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoSolution {
    /// The caps leave this much of the total with nowhere to go.
    CapsShortBy(Decimal),
    FloorTooHigh,
}

/// Returns the points of the weights' total that the caps cannot hold, if any. A weight of 0 stays on the floor
/// whatever λ is.
pub fn shortfall(weights: &[Decimal], caps: &[Option<Decimal>], floor: Decimal) -> Option<Decimal> {
    let most = weights
        .iter()
        .zip(caps)
        .map(|(weight, cap)| if weight.is_zero() { Some(floor) } else { *cap });
    let room = most.sum::<Option<Decimal>>()?;
    let total = rounded(weights.iter().sum());
    (room < total).then(|| total - room)
}

/// The passes that bring `weights` within bounds; none if they are within them already.
pub fn passes(weights: &[Decimal], caps: &[Option<Decimal>], floor: Decimal) -> Result<Vec<Pass>, NoSolution> {
    let total: Decimal = weights.iter().sum();
    if let Some(short) = shortfall(weights, caps, floor) {
        return Err(NoSolution::CapsShortBy(short));
    }
    if exceeds(floor * Decimal::from(weights.len()), total) {
        return Err(NoSolution::FloorTooHigh);
    }
    let mut passes = Vec::new();
    let mut current = weights.to_vec();
    let mut free: Vec<usize> = (0..weights.len()).collect();
    let mut left = total;
    loop {
        let over = free
            .iter()
            .filter_map(|&unit| caps[unit].filter(|cap| exceeds(current[unit], *cap)).map(|cap| (unit, cap)));
        let under = free
            .iter()
            .filter(|unit| exceeds(floor, current[**unit]))
            .map(|&unit| (unit, floor));
        let over: Vec<_> = over.collect();
        let under: Vec<_> = under.collect();
        let out_by = |side: &[(usize, Decimal)]| {
            side.iter().map(|(unit, bound)| (current[*unit] - bound).abs()).sum::<Decimal>()
        };
        let (side, pin) = if out_by(&over) >= out_by(&under) { (over, Pin::Cap) } else { (under, Pin::Floor) };
        if side.is_empty() {
            return Ok(passes);
        }
        for &(unit, bound) in &side {
            current[unit] = bound;
            left -= bound;
        }
        free.retain(|unit| side.binary_search_by_key(unit, |(pinned, _)| *pinned).is_err());
        let before: Decimal = free.iter().map(|unit| weights[*unit]).sum();
        for &unit in &free {
            current[unit] = (weights[unit] * left).checked_div(before).unwrap_or_default();
        }
        passes.push(Pass { pinned: side.into_iter().map(|(unit, _)| (unit, pin)).collect(), weights: current.clone() });
    }
}

/// Returns the weights capped pro rata at one cap, with the same total; none where the cap cannot hold.
pub fn cap_pro_rata(weights: &[Decimal], cap: Decimal) -> Option<Vec<Decimal>> {
    let mut passes = passes(weights, &vec![Some(cap); weights.len()], Decimal::ZERO).ok()?;
    Some(passes.pop().map_or_else(|| weights.to_vec(), |last| last.weights))
}

#[cfg(test)]
mod tests {
    use rust_decimal::dec;

    use super::*;

    fn solve(weights: &[u32], cap: u32, floor: u32) -> Result<Vec<Pass>, NoSolution> {
        let weights: Vec<_> = weights.iter().map(|weight| Decimal::from(*weight)).collect();
        passes(&weights, &vec![Some(cap.into()); weights.len()], floor.into())
    }

    #[test]
    fn one_excess_pushes_the_next_name_over() {
        let passes = solve(&[50, 28, 11, 11], 30, 0).unwrap();
        assert_eq!(passes[0].weights, [dec!(30), dec!(39.2), dec!(15.4), dec!(15.4)]);
        assert_eq!((passes[1].pinned.as_slice(), passes.len()), (&[(1, Pin::Cap)][..], 2));
        assert_eq!(passes[1].weights, [dec!(30), dec!(30), dec!(20), dec!(20)]);
    }

    #[test]
    fn a_name_leaves_the_floor_when_the_excess_lifts_it() {
        // The 4 starts under the floor of 5, and the 90's excess lifts it to 20.
        assert_eq!(solve(&[90, 6, 4], 50, 5).unwrap().last().unwrap().weights, [dec!(50), dec!(30), dec!(20)]);
    }

    #[test]
    fn bounds_that_cannot_hold_are_told_apart() {
        assert_eq!(solve(&[50, 30, 20], 30, 0).unwrap_err(), NoSolution::CapsShortBy(dec!(10)));
        assert_eq!(solve(&[50, 30, 20], 60, 40).unwrap_err(), NoSolution::FloorTooHigh);
    }
}
