//! The tables under `assets/demo`, from which the market is made.

use std::sync::LazyLock;

use chrono::NaiveDate;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::market::Currency;

pub static INDUSTRIES: LazyLock<Vec<Industry>> =
    LazyLock::new(|| rows(include_str!("../../assets/demo/industries.csv")));
/// The countries of listing. The United States come first.
pub static COUNTRIES: LazyLock<Vec<Country>> = LazyLock::new(|| rows(include_str!("../../assets/demo/countries.csv")));
pub static NAME_PARTS: LazyLock<Vec<NameParts>> = LazyLock::new(|| rows(include_str!("../../assets/demo/names.csv")));
pub static CAST: LazyLock<Vec<ScriptedCompany>> = LazyLock::new(|| rows(include_str!("../../assets/demo/cast.csv")));
pub static SCRIPT: LazyLock<Vec<ScriptedEvent>> = LazyLock::new(|| rows(include_str!("../../assets/demo/script.csv")));

fn rows<T: DeserializeOwned>(text: &str) -> Vec<T> {
    let rows = csv::Reader::from_reader(text.as_bytes()).into_deserialize();
    rows.inspect(|row| debug_assert!(row.is_ok(), "{:?}", row.as_ref().err()))
        .flatten()
        .collect()
}

#[derive(Deserialize)]
pub struct Industry {
    pub bics_code: String,
    pub sector: String,
    #[serde(rename = "industry")]
    pub name: String,
    #[serde(rename = "sub_industry")]
    pub detail: String,
    pub gics_code: String,
    /// Roughly how many companies in a thousand are in this industry.
    pub frequency: usize,
    /// The largest market cap of a random company in this industry, in billions of US dollars.
    pub largest_busd: f64,
    pub yield_pct: f64,
    pub growth_pct: f64,
    pub margin_pct: f64,
    /// An AI exposure category, `Nuclear`, `Weapons`, `Oil Sands` or nothing.
    pub theme: String,
    /// The words that go into the names of such companies, joined by `;`.
    pub words: String,
}

impl Industry {
    pub fn named(sub_industry: &str) -> &'static Self {
        INDUSTRIES
            .iter()
            .find(|industry| industry.detail == sub_industry)
            .unwrap_or(&INDUSTRIES[0])
    }

    pub fn ai_category(&self) -> Option<&str> {
        Some(self.theme.as_str()).filter(|theme| !matches!(*theme, "" | "Nuclear" | "Weapons" | "Oil Sands"))
    }
}

#[derive(Deserialize)]
pub struct Country {
    pub code: String,
    pub companies: usize,
    pub currency: String,
    /// Major units per quoted unit: 0.01 for pence.
    pub scale: f64,
    /// US dollars per major unit, on the showcase day.
    pub usd_rate: f64,
    pub typical_price: f64,
    /// The decimals that prices are quoted to.
    pub decimals: u32,
    pub exchanges: String,
    /// The style in [`NAME_PARTS`] that companies here are named in.
    pub names: String,
    pub suffixes: String,
}

impl Country {
    pub fn coded(code: &str) -> &'static Self {
        COUNTRIES.iter().find(|country| country.code == code).unwrap_or(&COUNTRIES[0])
    }

    pub fn is_us(&self) -> bool {
        self.code == "US"
    }

    pub fn unit(&self) -> Currency {
        Currency::parse(&self.currency).unwrap_or(Currency::USD)
    }
}

/// The syllables of one style of name. Any of its heads followed by any of its tails is an invented word.
#[derive(Deserialize)]
pub struct NameParts {
    pub style: String,
    pub heads: String,
    pub tails: String,
}

/// A scripted company: a leader of the AI theme, or a case for a committee to discuss.
/// Sizes are those of the showcase day; research is that of the first day.
#[derive(Deserialize)]
pub struct ScriptedCompany {
    pub name: String,
    pub ticker: String,
    pub country: String,
    pub sub_industry: String,
    pub cap_musd: f64,
    pub float_pct: f64,
    pub traded_musd: Option<f64>,
    /// The four AI scores, a digit each: generative, infrastructure, services, software.
    pub scores: String,
    /// The AI revenue assessment, from 1 to 3. A company that has one is in the Gold tier.
    pub ai_revenue: Option<u8>,
    pub relevance_pct: Option<f64>,
    /// The AI categories, if they differ from the industry's.
    pub categories: Option<String>,
    pub price: Option<f64>,
    /// The fraction of the company's value that is in a second share class.
    pub second_class: Option<f64>,
}

/// Something that happens to one of the cast.
#[derive(Deserialize)]
pub struct ScriptedEvent {
    pub date: NaiveDate,
    pub ticker: String,
    pub event: ScriptedEventKind,
    pub value: String,
    pub other: String,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ScriptedEventKind {
    Split,
    StockDividend,
    SpecialDividend,
    Rights,
    SpinOff,
    Acquisition,
    Delisting,
    ParentDeletion,
    Listing,
    /// The price is multiplied by `value` over ten months.
    Trend,
    /// The price is multiplied by `value` over one month.
    Rally,
    Scores,
    Uncovered,
    ResourceUse,
    Weapons,
    Controversy,
    OilSands,
    AdultEntertainment,
}

/// The items of a `;` list.
pub fn items(list: &str) -> Vec<&str> {
    list.split(';').collect()
}
