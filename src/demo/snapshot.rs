//! A snapshot of the demo market on any month end, and its new listings.

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::columns::{self, decimal, flags, numbers};
use super::security::Security;
use super::timeline::DayIndex;
use super::world::World;
use crate::market::{Column, PriceGrid, Row, SecurityId, Universe, UniverseError, field};

/// The figures that vary at random over time. Each has its own draws.
#[derive(Clone, Copy)]
enum Figure {
    Trading = 1,
    Float,
    Sales,
    Earnings,
    Carbon,
    Debt,
    Sustainability,
    Rises,
}

/// The values of one security on one day, from which its row of a snapshot is made.
struct SecurityDay<'a> {
    position: usize,
    security: &'a Security,
    day: DayIndex,
    close: f64,
    usd_rate: Option<Decimal>,
    shares: f64,
    float_pct: f64,
    /// The average daily volume, in shares.
    volume: f64,
    traded_usd: f64,
    fair_price: f64,
    /// Sales and earnings a share, five years each, oldest first.
    sales: [f64; 5],
    earnings: [f64; 5],
}

pub struct SnapshotBuilder {
    pub world: World,
    identity: Vec<Column>,
    classification: Vec<Column>,
    research: Vec<Column>,
    /// Each security's first row in `research`.
    research_rows: Vec<usize>,
}

impl SnapshotBuilder {
    pub fn new(world: World, ids: &[SecurityId]) -> Self {
        let mut versions = Vec::new();
        let mut research_rows = Vec::new();
        for security in &world.securities {
            research_rows.push(versions.len());
            versions.extend(security.research.iter().map(|(_, research)| *research));
        }
        Self {
            identity: columns::identity(&world.securities, ids),
            classification: columns::classification(&world.securities, &world.timeline),
            research: columns::research(&versions),
            research_rows,
            world,
        }
    }

    pub fn month_end(&self, month: usize) -> Result<Universe, UniverseError> {
        let day = self.world.timeline.month_ends[month];
        let closes = &self.world.month_end_closes[month];
        let quoted = self
            .world
            .securities
            .iter()
            .enumerate()
            .filter(|(_, security)| security.is_quoted(day));
        let mut quotes: Vec<_> = quoted
            .map(|(position, _)| self.quote(position, day, closes[position]))
            .collect();
        if self.world.timeline.dates[day] == super::timeline::FLAWED {
            quotes.iter_mut().for_each(plant_error);
        }
        self.universe(&quotes)
    }

    /// Every initial offering, as of its first close.
    pub fn listings(&self, closes: &PriceGrid) -> Result<Universe, UniverseError> {
        let all = self.world.securities.iter().enumerate();
        let offered = all.filter(|(_, security)| security.life.start > 0 && !security.spun_off);
        let quotes =
            offered.map(|(position, new)| self.quote(position, new.life.start, closes[new.life.start][position]));
        self.universe(&quotes.collect::<Vec<_>>())
    }

    fn quote(&self, position: usize, day: DayIndex, close: f64) -> SecurityDay<'_> {
        let world = &self.world;
        let timeline = &self.world.timeline;
        let security = &self.world.securities[position];
        let draw =
            |figure: Figure, period: usize| world.noise.on(figure as usize * 10_000 + period)[security.risk.draw_index];
        // The random deviation is zero on the showcase day, so the cast has exactly its scripted values then.
        let month = timeline.month_of(day);
        let showcase = timeline.month_of(timeline.showcase);
        let deviation = |figure, months: usize| draw(figure, month / months) - draw(figure, showcase / months);
        let market = security.market;
        let accounts = security.accounts;
        let usd_rate = world.rates.on(market.unit(), timeline.dates[day]);
        // Growing companies issue shares and mature ones buy them back.
        let issuance = 1.0 + (accounts.growth - 0.08).clamp(-0.1, 0.1) * 0.2 * timeline.years_on(day);
        let showcase_shares = security.cap_usd / (security.price * market.scale * market.usd_rate);
        let shares = showcase_shares * issuance * security.issues_between(timeline.showcase, day);
        let float_pct = (security.float_pct * (1.0 + 0.008 * deviation(Figure::Float, 6))).min(100.0);
        let volume = shares * float_pct / 100.0
            * security.turnover
            * (1.0 + 0.05 * (deviation(Figure::Trading, 1) + deviation(Figure::Trading, 5)));
        let traded_usd = volume * close * market.scale * usd_rate.and_then(|rate| rate.to_f64()).unwrap_or(1.0);
        let fair_price = world.fair_price(position, day);
        let year = world.fiscal_year(day);
        let record = |figure, part: f64, scatter: f64| {
            let grown = |nth: usize| (1.0 + accounts.growth).powi(nth as i32 - 4);
            std::array::from_fn(|nth| fair_price * part * grown(nth) * (1.0 + scatter * draw(figure, year + nth)))
        };
        let sales = record(Figure::Sales, accounts.sales, 0.03);
        let earnings = record(Figure::Earnings, accounts.earnings, 0.12);
        SecurityDay {
            position,
            security,
            day,
            close,
            usd_rate,
            shares,
            float_pct,
            volume,
            traded_usd,
            fair_price,
            sales,
            earnings,
        }
    }

    fn universe(&self, quotes: &[SecurityDay<'_>]) -> Result<Universe, UniverseError> {
        let positions: Vec<_> = quotes.iter().map(|quote| Some(Row::new(quote.position))).collect();
        let version = |quote: &SecurityDay<'_>| {
            Some(Row::new(self.research_rows[quote.position] + quote.security.research_on(quote.day)))
        };
        let versions: Vec<_> = quotes.iter().map(version).collect();
        let picked = |columns: &[Column], rows: &[Option<Row>]| {
            columns
                .iter()
                .map(|column| Column::new(&column.name, column.cells.pick(rows)))
                .collect::<Vec<_>>()
        };
        let groups = [
            picked(&self.identity, &positions),
            size(quotes),
            picked(&self.classification, &positions),
            trading(quotes),
            picked(&self.research, &versions),
            self.fundamentals(quotes),
            self.own_research(quotes),
        ];
        Universe::new(groups.into_iter().flatten().collect())
    }

    /// Columns that no built-in index reads, as a user's own data has. The templates read them.
    fn own_research(&self, quotes: &[SecurityDay<'_>]) -> Vec<Column> {
        let researched = |name, figure: Figure, decimals, value: &dyn Fn(&SecurityDay<'_>, f64) -> f64| {
            let draw = |q: &SecurityDay<'_>, period: usize| {
                self.world.noise.on(figure as usize * 10_000 + period)[q.security.risk.draw_index]
            };
            let drawn = |q: &SecurityDay<'_>| draw(q, 0) + 0.1 * draw(q, 1 + self.world.fiscal_year(q.day));
            numbers(name, quotes, |q| {
                q.security
                    .registration
                    .is_ordinary()
                    .then(|| decimal(value(q, drawn(q)), decimals))
            })
        };
        // A sector's typical carbon intensity, in tonnes for a million dollars of sales.
        let carbon = |q: &SecurityDay<'_>| match q.security.industry.sector.as_str() {
            "Utilities" => 1_500.0,
            "Energy" | "Materials" => 550.0,
            "Industrials" | "Consumer Staples" | "Real Estate" => 90.0,
            _ => 25.0,
        };
        let rises = |q: &SecurityDay<'_>, draw: f64| {
            if q.security.accounts.dividend > 0.0 { (8.0 + 9.0 * draw).max(0.0) } else { 0.0 }
        };
        vec![
            researched("carbon_intensity", Figure::Carbon, 1, &|q, draw| carbon(q) * (0.7 * draw).exp()),
            researched("debt_to_equity", Figure::Debt, 2, &|_, draw| 0.6 * (0.7 * draw).exp()),
            researched("sustainability_score", Figure::Sustainability, 0, &|_, draw| {
                (55.0 + 15.0 * draw).clamp(0.0, 100.0)
            }),
            researched("dividend_growth_years", Figure::Rises, 0, &rises),
        ]
    }

    fn fundamentals(&self, quotes: &[SecurityDay<'_>]) -> Vec<Column> {
        let reported = |name: &str, figure: &dyn Fn(&SecurityDay<'_>) -> f64| {
            let cell = |q: &SecurityDay<'_>| decimal(figure(q), q.security.market.decimals.max(1));
            let operates = |q: &SecurityDay<'_>| q.security.registration.organization_type == "Corporation";
            numbers(name, quotes, |q| operates(q).then(|| cell(q)))
        };
        let dividend = |q: &SecurityDay<'_>| 4.0 * self.world.dividend(q.position, q.day);
        let mut columns = vec![
            reported("eps", &|q| q.earnings[4]),
            reported("cash_flow_per_share", &|q| q.earnings[4] + 0.05 * q.sales[4]),
            reported("forward_eps", &|q| q.earnings[4] + q.earnings[4].abs() * q.security.accounts.growth),
            reported("book_per_share", &|q| q.fair_price * q.security.accounts.book),
            reported("sales_per_share", &|q| q.sales[4]),
            reported("dividend_per_share", &|q| dividend(q) * 0.97),
            reported("indicated_dividend", &dividend),
        ];
        let millions = |q: &SecurityDay<'_>, nth: usize| q.sales[nth] * q.shares * q.security.market.scale / 1e6;
        columns.extend((0..5).map(|nth| reported(&format!("sales_{}", nth + 1), &|q| millions(q, nth).round())));
        columns.extend((0..5).map(|nth| reported(&format!("eps_{}", nth + 1), &|q| q.earnings[nth])));
        // No analyst forecasts the smallest companies.
        let forecast =
            |q: &SecurityDay<'_>| (q.security.cap_usd > 150e6).then(|| decimal(q.security.accounts.growth * 120.0, 1));
        columns.push(numbers("eps_growth_mt", quotes, forecast));
        columns
    }
}

/// Plants errors of the kind that a vendor makes, so that the checks have something to find.
fn plant_error(quote: &mut SecurityDay<'_>) {
    match quote.security.name.ticker.as_str() {
        "DRHM" => quote.shares *= 10.0,
        "WRNG" => quote.float_pct /= 10.0,
        "GRNP" => quote.shares /= 1000.0,
        _ => {}
    }
}

fn size(quotes: &[SecurityDay<'_>]) -> Vec<Column> {
    vec![
        numbers(field::PRICE, quotes, |q| Some(decimal(q.close, q.security.market.decimals))),
        numbers(field::USD_RATE, quotes, |q| q.usd_rate),
        numbers(field::SHARES, quotes, |q| (!q.security.shares_unknown).then(|| decimal(q.shares, 0))),
        numbers(field::FREE_FLOAT_PCT, quotes, |q| Some(decimal(q.float_pct, 1))),
    ]
}

fn trading(quotes: &[SecurityDay<'_>]) -> Vec<Column> {
    vec![
        // Ninety days and three months nearly coincide.
        numbers("adtv_90d", quotes, |q| Some(decimal(q.traded_usd * 1.004, 0))),
        numbers("adtv_3m", quotes, |q| Some(decimal(q.traded_usd, 0))),
        numbers("volume_100d", quotes, |q| Some(decimal(q.volume, 0))),
        flags("when_issued", quotes, |q| Some(q.day < q.security.life.start)),
        flags("suspended", quotes, |q| Some(q.security.suspensions().any(|days| days.contains(&q.day)))),
    ]
}
