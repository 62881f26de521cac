//! Draws a security's research at random.

use super::random::SeededRng;
use super::research::{Ai, Esg, Research, ThemeRating, scores};
use super::security::Security;
use super::tables::ScriptedCompany;

/// The market cap in US dollars from which each parent index takes a company.
const PARENT_SIZES: [f64; 3] = [120e6, 220e6, 90e6];

const TOPICS: [&str; 6] = [
    "Bribery and corruption",
    "Occupational health and safety",
    "Accounting and taxation;Anti-competitive practices",
    "Land use and biodiversity",
    "Product quality and safety",
    "Data privacy and security",
];

/// Outside the cast, no score reaches the upper tiers, so that those stay believably small.
const MODEST_SCORES: [[u8; 4]; 8] =
    [[0, 1, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, 1], [0, 1, 0, 1], [0, 0, 1, 1], [1, 0, 0, 0]];

impl Research {
    pub fn of_scripted(scripted: &'static ScriptedCompany, security: &Security, rng: &mut SeededRng) -> Self {
        let ai = Ai {
            categories: scripted.categories.as_deref().or(security.industry.ai_category()),
            rating: scripted.ai_revenue.map(|revenue| ThemeRating { tier: "Gold", revenue }),
            relevance_pct: scripted.relevance_pct,
            scores: scores(&scripted.scores),
        };
        let resource_use = rng.pick(&["Negligible", "Low", "Low", "Medium"]);
        let esg = Esg { resource_use, controversy: rng.below(4) as u8, ..Esg::default() };
        Self { parents: [true; 3], ai, nuclear: None, esg: Some(esg) }
    }

    pub fn drawn(security: &Security, rng: &mut SeededRng) -> Self {
        if !security.registration.is_ordinary() {
            return Self::default();
        }
        let nuclear = (security.industry.theme == "Nuclear").then(|| ThemeRating {
            tier: rng.pick(&["Gold", "Gold", "Gold", "Silver"]),
            revenue: rng.pick(&[1, 1, 1, 1, 2, 3]),
        });
        let covered = security.cap_usd * rng.spread(0.9) > 250e6;
        Self {
            parents: PARENT_SIZES.map(|least| security.cap_usd * rng.spread(0.3) > least && rng.chance(0.985)),
            ai: Ai::drawn(security, rng),
            nuclear,
            esg: covered.then(|| Esg::drawn(security, rng)),
        }
    }
}

impl Ai {
    pub fn drawn(security: &Security, rng: &mut SeededRng) -> Self {
        let category = security.industry.ai_category();
        // A few banks, drug makers and the like are said to speed up the use of AI.
        if !rng.chance(if category.is_some() { 0.42 } else { 0.015 }) {
            return Self::default();
        }
        let rating = ThemeRating {
            tier: if rng.chance(0.27) { "Gold" } else { "Silver" },
            revenue: rng.pick(&[1, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3, 3]),
        };
        Self {
            categories: category.or(Some("Application Accelerator")),
            rating: Some(rating),
            relevance_pct: Some((11.0 * rng.spread(0.8)).min(85.0)),
            scores: rng.pick(&MODEST_SCORES),
        }
    }
}

impl Esg {
    pub fn drawn(security: &Security, rng: &mut SeededRng) -> Self {
        let industry = security.industry;
        let resource_use = if matches!(industry.sector.as_str(), "Energy" | "Materials" | "Utilities") {
            rng.pick(&["Low", "Medium", "Medium", "High", "High", "Severe"])
        } else if rng.chance(0.04) {
            "High"
        } else {
            rng.pick(&["Negligible", "Low", "Low", "Medium"])
        };
        let controversy = if rng.chance(0.03) { rng.pick(&[4, 4, 4, 5]) } else { rng.pick(&[0, 0, 0, 1, 1, 2, 2, 3]) };
        let mut revenue = |involved: bool, typical: f64| {
            if involved && rng.chance(0.2) { (typical * rng.spread(0.8)).min(90.0) } else { 0.0 }
        };
        Self {
            resource_use,
            controversy,
            oil_sands_pct: revenue(industry.theme == "Oil Sands", 12.0),
            adult_pct: revenue(industry.name == "Entertainment Content", 3.0),
            weapons: industry.theme == "Weapons" && rng.chance(0.4),
            topics: if controversy == 4 { rng.pick(&TOPICS) } else { "" },
        }
    }
}
