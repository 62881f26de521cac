//! The columns that change seldom or never. They are made once, and each snapshot picks its rows.

use chrono::Days;
use rust_decimal::Decimal;

use super::names::isin;
use super::research::{Esg, PARENTS, Research};
use super::security::Security;
use super::timeline::Timeline;
use super::world::ticks;
use crate::market::{Cells, Column, SecurityId, field};

pub fn texts<T, S: AsRef<str>>(name: &str, rows: impl IntoIterator<Item = T>, cell: impl Fn(T) -> Option<S>) -> Column {
    Column::new(name, Cells::Text(rows.into_iter().map(cell).collect()))
}

pub fn flags<T>(name: &str, rows: &[T], cell: impl Fn(&T) -> Option<bool>) -> Column {
    Column::new(name, Cells::Flag(rows.iter().map(cell).collect()))
}

pub fn numbers<T>(name: &str, rows: &[T], cell: impl Fn(&T) -> Option<Decimal>) -> Column {
    Column::new(name, Cells::Number(rows.iter().map(cell).collect()))
}

pub fn decimal(number: f64, decimals: u32) -> Decimal {
    Decimal::new(ticks(number, decimals), decimals)
}

/// The columns of identifiers, names and currencies, with a row for each security.
pub fn identity(all: &[Security], ids: &[SecurityId]) -> Vec<Column> {
    vec![
        texts(field::ID, ids, Some),
        texts(field::NAME, all, |s| Some(&s.name.full)),
        texts(field::TICKER, all, |s| Some(&s.name.ticker)),
        texts(field::ISIN, 1..=all.len(), |serial| Some(isin(serial))),
        texts(field::ISSUER, all, |s| Some(&s.name.stem)),
        texts(field::CURRENCY, all, |s| Some(&s.market.currency)),
    ]
}

/// The columns of countries, listing and industry, with a row for each security.
pub fn classification(all: &[Security], timeline: &Timeline) -> Vec<Column> {
    let first_trade = |s: &Security| match s.life.start {
        0 => {
            let long_ago = timeline.dates[0]
                .checked_sub_days(Days::new(7 * (30 + (s.risk.draw_index as u64 + 2) * 7_919 % 1_800)));
            long_ago.filter(|_| s.registration.is_ordinary())
        }
        day => Some(timeline.dates[day]),
    };
    vec![
        texts(field::COUNTRY, all, |s| Some(s.registration.risk_country)),
        texts("listing_country", all, |s| Some(&s.market.code)),
        texts("risk_country", all, |s| Some(s.registration.risk_country)),
        texts("domicile", all, |s| Some(s.registration.domicile)),
        texts("incorporation", all, |s| Some(s.registration.domicile)),
        texts(field::EXCHANGE, all, |s| Some(s.registration.exchange)),
        texts("security_type", all, |s| Some(s.registration.security_type)),
        texts("organization_type", all, |s| Some(s.registration.organization_type)),
        texts("gics_code", all, |s| Some(&s.industry.gics_code)),
        texts("bics_code", all, |s| Some(&s.industry.bics_code)),
        texts("bics_sector", all, |s| Some(&s.industry.sector)),
        texts("bics_industry", all, |s| Some(&s.industry.name)),
        texts("bics_sub_industry", all, |s| Some(&s.industry.detail)),
        Column::new(field::FIRST_TRADE_DATE, Cells::Date(all.iter().map(first_trade).collect())),
        numbers("missing_price_days", all, |s| Some(s.idle_days.into())),
    ]
}

/// The columns of research, with a row for each version of each security's research.
pub fn research(all: &[Research]) -> Vec<Column> {
    let parents = PARENTS
        .iter()
        .enumerate()
        .map(|(position, name)| flags(name, all, |r| Some(r.parents[position])));
    let themes = [
        texts("ai_categories", all, |r| r.ai.rating.and(r.ai.categories)),
        texts("ai_tier", all, |r| Some(r.ai.rating?.tier)),
        numbers("ai_revenue", all, |r| Some(r.ai.rating?.revenue.into())),
        texts("nuclear_tier", all, |r| Some(r.nuclear?.tier)),
        numbers("nuclear_revenue", all, |r| Some(r.nuclear?.revenue.into())),
        numbers("relevance_pct", all, |r| Some(decimal(r.ai.relevance_pct?, 1))),
    ];
    let scores = ["score_generative", "score_infrastructure", "score_services", "score_software"];
    let scores = scores
        .iter()
        .enumerate()
        .map(|(position, name)| numbers(name, all, |r| Some(r.ai.scores[position].into())));
    let coverage = ["esg_involvement_covered", "esg_risk_covered", "esg_controversy_covered"];
    let coverage = coverage.map(|name| flags(name, all, |r| Some(r.esg.is_some())));
    let revenue = |name, pct: fn(Esg) -> f64| numbers(name, all, |r| Some(decimal(pct(r.esg?), 1)));
    let esg = [
        texts("resource_use_risk", all, |r| Some(r.esg?.resource_use)),
        flags("controversial_weapons", all, |r| Some(r.esg?.weapons)),
        numbers("controversy_level", all, |r| Some(r.esg?.controversy.into())),
        texts("category4_topics", all, |r| Some(r.esg?.topics)),
        revenue("oil_sands_pct", |esg| esg.oil_sands_pct),
        revenue("adult_entertainment_pct", |esg| esg.adult_pct),
    ];
    parents.chain(themes).chain(scores).chain(coverage).chain(esg).collect()
}
