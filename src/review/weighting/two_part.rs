//! Two-part linear capping. Weight after is a broken line of weight before: below the kink every
//! weight grows by one factor, and above it weights are pressed onto a flatter line that ends at the cap.
//! Unlike pro rata capping, it leaves no two different weights equal.

use rust_decimal::{Decimal, dec};

use super::pro_rata::{exceeds, rounded};
use crate::market::to_f64;

/// The heaviest weight is lowered by this many points at a time.
const STEP: Decimal = dec!(0.01);

/// The room, in points, that the trial in floats allows. It is far above their error.
const FLOAT_MARGIN: f64 = 1e-5;

/// One weight before and after capping, in per cent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Point {
    pub before: Decimal,
    pub after: Decimal,
}

/// The line from zero through the kink to the heaviest weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TwoPartLine {
    pub top: Point,
    pub kink: Point,
    /// The kink's position among the weights, 1 being the heaviest.
    pub kink_rank: usize,
}

/// A concentration limit: the weights of `from` per cent and more may sum to `room` at most.
#[derive(Clone, Copy)]
pub struct LargeWeights {
    pub from: Decimal,
    pub room: Decimal,
}

impl TwoPartLine {
    pub fn after(&self, before: Decimal) -> Decimal {
        let top = self.top;
        let kink = self.kink;
        if before >= top.before {
            top.after
        } else if before > kink.before {
            kink.after + (top.after - kink.after) * (before - kink.before) / (top.before - kink.before)
        } else {
            before * kink.after / kink.before
        }
    }

    /// What the weights from the kink down are multiplied by.
    pub fn factor(&self) -> Decimal {
        self.kink.after / self.kink.before
    }

    /// The line that keeps the total, with the highest top and then the earliest kink that meet the limits.
    pub fn fit(weights: &[Decimal], cap: Decimal, large: Option<LargeWeights>) -> Option<Self> {
        // A weight of 0 stays 0, and so holds nothing.
        let mut sorted: Vec<_> = weights.iter().copied().filter(|weight| !rounded(*weight).is_zero()).collect();
        sorted.sort_unstable_by(|a, b| b.cmp(a));
        let heaviest = *sorted.first()?;
        let total = sorted.iter().sum::<Decimal>();
        let kinks = kinks(&sorted, total);
        let meets = |line: &Self| {
            large.is_none_or(|LargeWeights { from, room }| {
                let after = sorted.iter().map(|before| line.after(*before));
                !exceeds(after.take_while(|after| !exceeds(from, *after)).sum(), room)
            })
        };
        // Thousands of lines may be tried, and floats rule out all but the close ones.
        let floats: Vec<_> = sorted.iter().copied().map(to_f64).collect();
        let sum = to_f64(total);
        let limit = large.map(|large| (to_f64(large.from), to_f64(large.room)));
        let may_fit = |kink: &&Kink, top: f64| {
            let before = floats[kink.position];
            let after = (sum - to_f64(kink.gamma) * top) / to_f64(kink.divisor);
            let on_line = |weight: &f64| {
                if *weight > before {
                    after + (top - after) * (weight - before) / (floats[0] - before)
                } else {
                    weight * after / before
                }
            };
            let is_over = |(from, room): (f64, f64)| {
                floats
                    .iter()
                    .map(on_line)
                    .take_while(|after| *after > from + FLOAT_MARGIN)
                    .sum::<f64>()
                    > room + FLOAT_MARGIN
            };
            floats[0] - before < FLOAT_MARGIN || !(after > top + FLOAT_MARGIN || limit.is_some_and(is_over))
        };
        let tops = std::iter::successors(Some(cap.min(heaviest)), |top| Some(top - STEP));
        tops.take_while(|top| !exceeds(total, top * Decimal::from(sorted.len())))
            .find_map(|after| {
                let line = |&Kink { position, gamma, divisor }: &Kink| Self {
                    top: Point { before: heaviest, after },
                    kink: Point { before: sorted[position], after: (total - gamma * after) / divisor },
                    kink_rank: position + 1,
                };
                kinks
                    .iter()
                    .filter(|kink| may_fit(kink, to_f64(after)))
                    .map(line)
                    .find(|line| !exceeds(line.kink.after, after) && meets(line))
            })
    }
}

/// A place for the kink. There, the kink's weight after capping is (total − gamma × the top weight after capping) /
/// divisor.
struct Kink {
    position: usize,
    gamma: Decimal,
    divisor: Decimal,
}

fn kinks(sorted: &[Decimal], total: Decimal) -> Vec<Kink> {
    let mut kinks = Vec::new();
    let mut above = Decimal::ZERO;
    for (position, &weight) in sorted.iter().enumerate() {
        if exceeds(sorted[0], weight) {
            let count = Decimal::from(position);
            let gamma = (above - count * weight) / (sorted[0] - weight);
            kinks.push(Kink { position, gamma, divisor: count - gamma + (total - above) / weight });
        }
        above += weight;
    }
    kinks
}

#[cfg(test)]
mod tests {
    use super::*;

    fn capped(weights: &[u32], cap: u32, large: Option<(u32, u32)>) -> Option<Vec<Decimal>> {
        let weights: Vec<_> = weights.iter().map(|weight| Decimal::from(*weight)).collect();
        let large = large.map(|(from, room)| LargeWeights { from: from.into(), room: room.into() });
        let line = TwoPartLine::fit(&weights, cap.into(), large)?;
        Some(weights.iter().map(|weight| line.after(*weight).round_dp(4)).collect())
    }

    #[test]
    fn the_kink_moves_down_until_it_is_under_the_cap() {
        // At the second weight it would be 70 × 30 / 50 = 42. At the third, gamma is 1.5: 55 / 2.5 = 22.
        assert_eq!(capped(&[50, 30, 10, 10], 30, None).unwrap(), [30, 26, 22, 22].map(Decimal::from));
    }

    #[test]
    fn the_top_is_lowered_until_the_large_weights_fit() {
        let weights = capped(&[50, 20, 10, 10, 10], 40, Some((25, 30))).unwrap();
        assert_eq!((weights[0], weights[1] < dec!(25)), (dec!(30), true));
    }

    #[test]
    fn too_few_weights_have_no_line() {
        assert_eq!(capped(&[50, 30, 20, 0], 30, None), None);
        assert_eq!(capped(&[25, 25, 25, 25], 30, Some((25, 50))), None);
    }
}
