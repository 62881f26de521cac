//! What moves prices together: the market, the AI theme, sectors, and exchange rates.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::random::{SeededRng, Stream};
use super::tables::{COUNTRIES, Country, INDUSTRIES, Industry};
use super::timeline::{Timeline, date};
use crate::market::{Currency, Rates};

/// A day, the factor's level on it (it starts at 1), and the daily volatility on the way there.
type Waypoint = (NaiveDate, f64, f64);

const MARKET: &[Waypoint] = &[
    (date(2021, 12, 15), 1.33, 0.007),
    (date(2022, 6, 21), 1.07, 0.013),
    (date(2022, 8, 9), 1.17, 0.010),
    (date(2022, 10, 18), 1.02, 0.014),
    (date(2023, 8, 3), 1.21, 0.008),
    (date(2023, 10, 24), 1.13, 0.008),
    (date(2025, 2, 11), 1.47, 0.006),
    (date(2025, 4, 15), 1.27, 0.015),
    (date(2025, 12, 19), 1.54, 0.007),
    (date(2026, 3, 24), 1.46, 0.009),
    (date(2026, 9, 30), 1.61, 0.007),
];

/// The path of the AI theme's return over the market's.
const THEME: &[Waypoint] = &[
    (date(2021, 11, 16), 1.08, 0.005),
    (date(2022, 12, 20), 0.87, 0.007),
    (date(2024, 7, 9), 1.30, 0.006),
    (date(2025, 4, 15), 1.17, 0.008),
    (date(2025, 10, 28), 1.41, 0.006),
    (date(2026, 9, 30), 1.47, 0.006),
];

const SECTOR_VOLATILITY: f64 = 0.0045;

/// The daily returns of the factors that prices share.
pub struct Factors {
    pub market: Vec<f64>,
    pub theme: Vec<f64>,
    /// The sectors' returns, by day and then by [`sector_number`].
    pub sectors: Vec<Vec<f64>>,
}

impl Factors {
    pub fn new(timeline: &Timeline) -> Self {
        let mut rng = SeededRng::new(Stream::Factors);
        let market = walk_through(MARKET, timeline, &mut rng);
        let theme = walk_through(THEME, timeline, &mut rng);
        let count = INDUSTRIES.iter().map(sector_number).max().unwrap_or(0) + 1;
        let line = |_| (0..count).map(|_| rng.normal() * SECTOR_VOLATILITY).collect();
        Self { market, theme, sectors: (0..timeline.len()).map(line).collect() }
    }
}

/// The position of an industry's sector, from 0. A sector's code is the first two digits of the BICS code, from 10 up.
pub fn sector_number(industry: &Industry) -> usize {
    industry
        .bics_code
        .get(..2)
        .and_then(|code| code.parse::<usize>().ok())
        .map_or(0, |code| code.saturating_sub(10))
}

/// The daily returns of a random walk that passes through each waypoint.
fn walk_through(waypoints: &[Waypoint], timeline: &Timeline, rng: &mut SeededRng) -> Vec<f64> {
    let mut returns = vec![0.0];
    let mut level = 1.0;
    for &(date, target, volatility) in waypoints {
        let days = timeline.day_of(date) + 1 - returns.len();
        let drift = (target / level).ln() / days as f64;
        returns.extend(rng.shocks(days).into_iter().map(|shock| drift + shock * volatility));
        level = target;
    }
    returns
}

/// Daily exchange rates. Each is a random walk that is at the rate in `countries.csv` on the showcase day.
pub fn rates(timeline: &Timeline) -> Rates {
    let mut rates = Rates::default();
    let mut rng = SeededRng::new(Stream::Rates);
    let is_first_user = |country: &Country| {
        COUNTRIES
            .iter()
            .find(|other| other.currency == country.currency)
            .is_some_and(|first| first.code == country.code)
    };
    for country in COUNTRIES
        .iter()
        .filter(|country| country.unit() != Currency::USD && is_first_user(country))
    {
        let volatility = match country.currency.as_str() {
            "HKD" => 0.0001,
            "CNY" | "INR" | "TWD" => 0.002,
            _ => 0.004,
        };
        let step = |level: &mut f64, shock: f64| {
            *level *= 1.0 + shock * volatility;
            Some(*level)
        };
        let path: Vec<f64> = rng.shocks(timeline.len()).into_iter().scan(1.0, step).collect();
        let decimals = 4 + (-country.usd_rate.log10()).ceil().max(0.0) as u32;
        let currency = country.unit();
        let units = country.usd_rate / path[timeline.showcase] * 10f64.powi(decimals as i32);
        for (day, level) in timeline.dates.iter().zip(&path) {
            rates.insert(currency, *day, Decimal::new((level * units + 0.5) as i64, decimals));
        }
    }
    rates
}
