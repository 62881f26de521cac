//! Generates the market's securities: the scripted cast, the random crowd, and funds, shells and receipts.

use super::names::{Name, Namer};
use super::random::{SeededRng, Stream};
use super::research::Research;
use super::security::{Accounts, Registration, Risk, Security};
use super::tables::{CAST, COUNTRIES, Country, INDUSTRIES, Industry, ScriptedCompany, items};
use super::timeline::Timeline;

/// Market caps in US dollars by position in the size order, from 0 (largest) to 1.
#[rustfmt::skip]
const US_SIZES: &[(f64, f64)] = &[
    (0.0, 850e9), (0.004, 310e9), (0.022, 95e9), (0.06, 38e9), (0.125, 15e9), (0.27, 4.4e9), (0.53, 900e6),
    (0.8, 190e6), (0.96, 45e6), (1.0, 14e6),
];
const FOREIGN_SIZES: &[(f64, f64)] = &[(0.0, 260e9), (0.04, 70e9), (0.3, 12e9), (0.7, 2.2e9), (1.0, 180e6)];

/// US listings that a domestic index leaves out: their count, security type, organization type and name suffix.
const NON_ORDINARY_LISTINGS: [(usize, &str, &str, &str); 13] = [
    (36, "ADR", "Corporation", "ADR"),
    (18, "Preferred", "Corporation", "Series A Preferred"),
    (6, "Warrant", "Corporation", "Warrants"),
    (3, "Right", "Corporation", "Rights"),
    (8, "Unit", "SPAC", "Acquisition Corp. Units"),
    (18, "Common Stock", "SPAC", "Acquisition Corp."),
    (14, "Common Stock", "BDC", "Capital Corp."),
    (20, "Common Stock", "Closed-End Fund", "Income Fund"),
    (12, "ETP", "ETF", "Equity ETF"),
    (10, "Common Stock", "Partnership", "Partners LP"),
    (4, "Common Stock", "LLC", "LLC"),
    (4, "Common Stock", "Royalty Trust", "Royalty Trust"),
    (3, "Tracking Stock", "Corporation", "Tracking Stock"),
];

/// Makes securities and keeps them in order: the cast first, then each country from its largest down.
pub struct CompanyGenerator {
    pub securities: Vec<Security>,
    namer: Namer,
    rng: SeededRng,
    research_rng: SeededRng,
    /// Each industry, repeated as many times as its frequency, so that a uniform pick is a weighted one.
    industries: Vec<&'static Industry>,
    days: usize,
}

impl CompanyGenerator {
    pub fn new(timeline: &Timeline) -> Self {
        let mut generator = Self {
            securities: Vec::new(),
            namer: Namer::new(),
            rng: SeededRng::new(Stream::Companies),
            research_rng: SeededRng::new(Stream::Research),
            industries: INDUSTRIES
                .iter()
                .flat_map(|industry| vec![industry; industry.frequency])
                .collect(),
            days: timeline.len(),
        };
        CAST.iter().for_each(|scripted| generator.add_scripted(scripted));
        for country in COUNTRIES.iter() {
            (0..country.companies).for_each(|rank| generator.add_company(country, rank));
        }
        for (count, security_type, organization_type, label) in NON_ORDINARY_LISTINGS {
            (0..count).for_each(|_| generator.add_non_ordinary(security_type, organization_type, label));
        }
        generator
    }

    fn add_scripted(&mut self, scripted: &'static ScriptedCompany) {
        let market = Country::coded(&scripted.country);
        let industry = Industry::named(&scripted.sub_industry);
        let mut security =
            self.draft(Name::new(&scripted.name, &scripted.ticker), market, industry, scripted.cap_musd * 1e6);
        let usual_turnover = (0.006 * self.rng.spread(0.3)).max(0.003);
        security.price = scripted.price.unwrap_or(security.price);
        security.float_pct = scripted.float_pct;
        security.turnover = scripted
            .traded_musd
            .map_or(usual_turnover, |traded| traded / scripted.cap_musd * 100.0 / scripted.float_pct);
        security.risk.volatility = 0.0125;
        security.accounts.dividend = security.accounts.dividend.min(0.012);
        // Outside the US, the cast lists on its country's first venue. China's is one that foreigners reach through
        // Hong Kong.
        security.registration.exchange = if market.is_us() { "UW" } else { items(&market.exchanges)[0] };
        let research = Research::of_scripted(scripted, &security, &mut self.research_rng);
        self.add(security, research);
    }

    fn add_company(&mut self, country: &'static Country, rank: usize) {
        let position = (rank as f64 + self.rng.between(0.0, 1.0)) / country.companies as f64;
        let cap_usd = size_at(if country.is_us() { US_SIZES } else { FOREIGN_SIZES }, position);
        let mut industry = self.rng.pick(&self.industries);
        if country.code == "CA" && self.rng.chance(0.3) {
            industry =
                Industry::named(self.rng.pick(&["Precious Metals", "Base Metals", "Uranium", "Integrated Oils"]));
        }
        // The most crowded industries, biotechs and banks, are mostly small companies.
        while cap_usd > industry.largest_busd * 1e9
            || (cap_usd > 10e9 && industry.frequency > 50 && self.rng.chance(0.8))
        {
            industry = self.rng.pick(&self.industries);
        }
        let name = self.namer.name(country, industry);
        let mut security = self.draft(name, country, industry, cap_usd);
        if country.is_us() {
            self.vary_us_listing(&mut security);
        }
        self.add_researched(security);
    }

    /// Gives each eligibility screen of a domestic index something to find.
    fn vary_us_listing(&mut self, security: &mut Security) {
        let small = security.cap_usd < 400e6;
        match self.rng.below(400) {
            0..5 => security.registration.domicile = self.rng.pick(&["IE", "BM", "KY", "CH"]),
            5..7 => {
                security.registration.risk_country = "GB";
                security.registration.domicile = self.rng.pick(&["JE", "BM", "LU"]);
            }
            7..11 if security.cap_usd < 20e9 => {
                let home = self.rng.pick(&["IL", "CA", "GB", "BR"]);
                security.registration.risk_country = home;
                security.registration.domicile = home;
            }
            11..14 if security.cap_usd < 20e9 => security.float_pct = self.rng.between(4.0, 12.0),
            14..18 if security.cap_usd < 5e9 => security.turnover = self.rng.between(0.0004, 0.0013),
            18..28 if small => security.registration.exchange = "UV",
            28..32 if small => security.idle_days = self.rng.pick(&[2, 3, 11, 14]),
            32..34 if small => security.shares_unknown = true,
            _ => {}
        }
    }

    fn add_non_ordinary(&mut self, security_type: &'static str, organization_type: &'static str, label: &str) {
        let industry = match organization_type {
            "Corporation" => self.rng.pick(&self.industries),
            "SPAC" => Industry::named("Investment Companies"),
            "Partnership" | "Royalty Trust" | "LLC" => Industry::named("Midstream"),
            "BDC" => Industry::named("Private Equity"),
            _ => Industry::named("Investment Management"),
        };
        let us = &COUNTRIES[0];
        let mut name = self.namer.name(us, industry);
        name.full = [if organization_type == "Corporation" { &name.full } else { &name.stem }, label].join(" ");
        let cap_usd = self.rng.spread(0.8) * if security_type == "ADR" { 6e9 } else { 450e6 };
        let mut security = self.draft(name, us, industry, cap_usd);
        security.registration = Registration { security_type, organization_type, ..security.registration };
        if security_type == "ADR" {
            let home = self.rng.pick(&["GB", "JP", "CN", "NL", "CH", "IE"]);
            security.registration.risk_country = home;
            security.registration.domicile = home;
        }
        self.add_researched(security);
    }

    /// Adds a company that `parent` spins off, worth the fraction `part` of the two together. Returns its position.
    pub fn add_child(&mut self, parent: usize, part: f64) -> usize {
        let Security { market, industry, cap_usd, .. } = self.securities[parent];
        let name = self.namer.name(market, industry);
        let security = self.draft(name, market, industry, cap_usd * part / (1.0 - part));
        self.add_researched(Security { spun_off: true, ..security });
        self.securities.len() - 1
    }

    /// Moves the fraction `part` of a company's value to a second share class, which trades less and has the same
    /// events.
    pub fn add_class(&mut self, position: usize, part: f64) {
        let first = &mut self.securities[position];
        let mut second = first.clone();
        first.cap_usd *= 1.0 - part;
        first.name.full += " Class A";
        second.cap_usd *= part;
        second.name.full += " Class B";
        second.name.ticker += ".B";
        second.turnover *= 0.7;
        // A class priced beyond most buyers is the usual reason for a second one.
        second.price *= if second.price > 20_000.0 { 0.001 } else { self.rng.between(0.97, 1.01) };
        self.securities.push(second);
    }

    fn add_researched(&mut self, security: Security) {
        let research = Research::drawn(&security, &mut self.research_rng);
        self.add(security, research);
    }

    fn add(&mut self, mut security: Security, research: Research) {
        security.risk.theme_beta += research.ai.relevance_pct.map_or(0.0, |pct| 0.3 + pct / 100.0);
        security.research.push((0, research));
        self.securities.push(security);
    }

    fn draft(&mut self, name: Name, market: &'static Country, industry: &'static Industry, cap_usd: f64) -> Security {
        let rng = &mut self.rng;
        // 0 for a $30m company, 1 for a $300bn one.
        let relative_size = ((cap_usd / 30e6).log10() / 4.0).clamp(0.0, 1.0);
        let steady = industry.yield_pct > 2.3;
        let registration = Registration {
            exchange: rng.pick(&items(&market.exchanges)),
            risk_country: &market.code,
            domicile: &market.code,
            security_type: if industry.name == "REIT" { "REIT" } else { "Common Stock" },
            organization_type: "Corporation",
        };
        let risk = Risk {
            draw_index: self.securities.len(),
            market_beta: rng.between(-0.15, 0.15) + if steady { 0.8 } else { 1.05 },
            theme_beta: if industry.ai_category().is_some() { 0.15 } else { 0.0 },
            volatility: (0.021 - 0.011 * relative_size) * if steady { 0.75 } else { 1.0 },
        };
        let held_closely = if market.is_us() { 9.0 } else { 22.0 } * (1.6 - relative_size) * rng.spread(0.8);
        Security {
            name,
            market,
            industry,
            registration,
            price: market.typical_price * (2.9 * relative_size - 1.5).exp() * rng.spread(0.4),
            cap_usd,
            float_pct: (100.0 - held_closely).max(15.0),
            turnover: if market.is_us() { 0.008 } else { 0.004 } * rng.spread(0.55),
            risk,
            accounts: accounts(industry, relative_size, rng),
            life: 0..self.days,
            spun_off: false,
            idle_days: 0,
            shares_unknown: false,
            research: Vec::new(),
            events: Vec::new(),
        }
    }
}

/// Draws a company's fundamentals. Fast growers are expensive, and small ones often lose money.
fn accounts(industry: &Industry, relative_size: f64, rng: &mut SeededRng) -> Accounts {
    let growth = (industry.growth_pct * rng.spread(0.4) + 2.5 * rng.normal()) / 100.0;
    let earnings = 0.075 / (1.0 + 7.0 * growth.max(0.0)) * rng.spread(0.3);
    let loses = rng.chance((1.0 - relative_size).powi(2) * industry.growth_pct / 18.0);
    let pays = !loses && rng.chance(0.35 + 0.5 * relative_size + industry.yield_pct / 12.0);
    Accounts {
        earnings: if loses { -earnings } else { earnings },
        sales: earnings * 100.0 / industry.margin_pct * rng.spread(0.25),
        book: earnings * 8.0 * rng.spread(0.4),
        dividend: if pays { (industry.yield_pct * rng.spread(0.3)).min(9.0) / 100.0 } else { 0.0 },
        growth,
    }
}

/// Interpolates geometrically between the knots of a size curve.
fn size_at(curve: &[(f64, f64)], position: f64) -> f64 {
    let next = curve.partition_point(|(knot, _)| *knot <= position).clamp(1, curve.len() - 1);
    let (from, large) = curve[next - 1];
    let (to, small) = curve[next];
    large * (small / large).powf((position - from) / (to - from))
}
