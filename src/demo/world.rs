//! What the demo market keeps in order to make any snapshot later.

use chrono::Datelike;

use super::random::Noise;
use super::security::Security;
use super::timeline::{DayIndex, Timeline};
use crate::market::{PriceGrid, Rates};

pub struct World {
    pub timeline: Timeline,
    pub securities: Vec<Security>,
    pub noise: Noise,
    pub rates: Rates,
    /// The closes on each month end. A security that did not trade that day has its last close.
    pub month_end_closes: PriceGrid,
    /// For each day, the position among the month ends of the latest December, or 0 before the first December.
    year_ends: Vec<usize>,
}

impl World {
    pub fn new(timeline: Timeline, securities: Vec<Security>, noise: Noise, closes: &PriceGrid) -> Self {
        let mut month_end_closes: PriceGrid = timeline.month_ends.iter().map(|&day| closes[day].clone()).collect();
        for (position, security) in securities.iter().enumerate() {
            for pause in security.pauses() {
                let month = timeline.month_of(pause.end - 1);
                if pause.contains(&timeline.month_ends[month]) {
                    let last = (0..pause.start).rfind(|&day| timeline.us_open[day]).unwrap_or(0);
                    month_end_closes[month][position] = closes[last][position];
                }
            }
        }
        let is_december = |month: &usize| timeline.dates[timeline.month_ends[*month]].month() == 12;
        let year_end = |day| (0..=timeline.month_of(day)).rfind(is_december).unwrap_or(0);
        let year_ends = (0..timeline.len()).map(year_end).collect();
        Self { rates: super::factors::rates(&timeline), timeline, securities, noise, month_end_closes, year_ends }
    }

    /// Counts the annual reports published by `day`.
    pub fn fiscal_year(&self, day: DayIndex) -> usize {
        self.year_ends[day].div_ceil(12)
    }

    /// The price per share that fundamentals and dividends are fractions of. It is set once a year and swings half
    /// as much as the share price, so yields rise when a share falls.
    pub fn fair_price(&self, position: usize, day: DayIndex) -> f64 {
        let security = &self.securities[position];
        let month = self.year_ends[day];
        let then =
            self.month_end_closes[month][position] / security.splits_between(self.timeline.month_ends[month], day);
        (then * security.price / security.splits_between(self.timeline.showcase, day)).sqrt()
    }

    /// The quarterly dividend per share on `day`, rounded to the decimals of the price.
    pub fn dividend(&self, position: usize, day: DayIndex) -> f64 {
        let security = &self.securities[position];
        rounded(self.fair_price(position, day) * security.accounts.dividend / 4.0, security.market.decimals)
    }
}

const POWERS_OF_TEN: [f64; 5] = [1.0, 10.0, 100.0, 1_000.0, 10_000.0];

/// The number times ten to the `decimals`, rounded half away from zero. `decimals` is at most 4.
pub fn ticks(number: f64, decimals: u32) -> i64 {
    (number * POWERS_OF_TEN[decimals as usize] + 0.5f64.copysign(number)) as i64
}

pub fn rounded(number: f64, decimals: u32) -> f64 {
    ticks(number, decimals) as f64 / POWERS_OF_TEN[decimals as usize]
}
