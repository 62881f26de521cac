//! Raw daily closes, walked outwards from the showcase day.

use rayon::prelude::*;

use super::factors::{Factors, sector_number};
use super::random::Noise;
use super::security::{Risk, Security};
use super::timeline::{DayIndex, Timeline};
use crate::market::PriceGrid;

/// The fields of a security that the inner loop needs, with its running price.
#[derive(Clone, Copy)]
struct Walker {
    price: f64,
    risk: Risk,
    sector: usize,
    ticks_a_unit: f64,
}

struct Walk<'a> {
    start: Vec<Walker>,
    factors: Factors,
    noise: &'a Noise,
    /// For each day, the securities whose price an action or news multiplies, each with its factor.
    jumps: Vec<Vec<(usize, f64)>>,
}

/// A price for every security on every day, listed or not.
pub fn walk(securities: &[Security], timeline: &Timeline, noise: &Noise) -> PriceGrid {
    let walker = |security: &Security| Walker {
        price: security.price,
        risk: security.risk,
        sector: sector_number(security.industry),
        ticks_a_unit: 10f64.powi(security.market.decimals as i32),
    };
    let start = securities.iter().map(walker).collect();
    let walk = Walk { start, factors: Factors::new(timeline), noise, jumps: jumps(securities, timeline) };
    let (mut grid, after) = rayon::join(
        || walk.lines((1..=timeline.showcase).rev(), -1.0),
        || walk.lines(timeline.showcase + 1..timeline.len(), 1.0),
    );
    grid.reverse();
    grid.push(walk.start.iter().map(Walker::close).collect());
    grid.extend(after);
    grid
}

fn jumps(securities: &[Security], timeline: &Timeline) -> Vec<Vec<(usize, f64)>> {
    let mut jumps = vec![Vec::new(); timeline.len()];
    for (position, security) in securities.iter().enumerate() {
        for day in security.dividend_days() {
            jumps[timeline.open_from(day)].push((position, 1.0 - security.accounts.dividend / 4.0));
        }
        for (day, event) in &security.events {
            let (factor, days) = event.price_effect();
            jumps[*day..]
                .iter_mut()
                .take(days)
                .for_each(|jumps| jumps.push((position, factor)));
        }
    }
    jumps
}

impl Walker {
    fn close(&self) -> f64 {
        ((self.price * self.ticks_a_unit + 0.5) as i64) as f64 / self.ticks_a_unit
    }
}

impl Walk<'_> {
    /// The closes after each day's returns are applied (`direction` 1) or undone (−1).
    fn lines(&self, days: impl Iterator<Item = DayIndex>, direction: f64) -> PriceGrid {
        let mut walkers = self.start.clone();
        let line = |day: DayIndex| {
            for &(position, factor) in &self.jumps[day] {
                walkers[position].price *= if direction > 0.0 { factor } else { 1.0 / factor };
            }
            let market = self.factors.market[day];
            let theme = self.factors.theme[day];
            let sectors = self.factors.sectors[day].as_slice();
            let own = self.noise.on(day);
            let mut line = vec![0.0; walkers.len()];
            // Plain indexing keeps these eight million steps quick in a debug build too.
            let walkers = walkers.as_mut_slice();
            let closes = line.as_mut_slice();
            let mut position = 0;
            while position < closes.len() {
                let walker = &mut walkers[position];
                let common = walker.risk.market_beta * market + walker.risk.theme_beta * theme + sectors[walker.sector];
                walker.price *= 1.0 + direction * (common + walker.risk.volatility * own[walker.risk.draw_index]);
                closes[position] = walker.close();
                position += 1;
            }
            line
        };
        days.map(line).collect()
    }
}

/// Takes out the prices of days on which a security does not trade.
pub fn blank_untraded(grid: &mut PriceGrid, securities: &[Security], timeline: &Timeline) {
    let mut gaps = Vec::new();
    for (position, security) in securities.iter().enumerate() {
        let unlisted = [0..security.life.start, security.life.end..timeline.len()];
        gaps.extend(
            security
                .pauses()
                .chain(unlisted)
                .filter(|days| !days.is_empty())
                .map(|days| (position, days)),
        );
    }
    let in_us: Vec<usize> = (0..securities.len())
        .filter(|&position| securities[position].market.is_us())
        .collect();
    grid.par_iter_mut().enumerate().for_each(|(day, line)| {
        for (position, days) in &gaps {
            if days.start <= day && day < days.end {
                line[*position] = f64::NAN;
            }
        }
        if !timeline.us_open[day] {
            for &position in &in_us {
                line[position] = f64::NAN;
            }
        }
    });
}
