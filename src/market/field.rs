//! The catalogue of snapshot columns that we know: their types and an analyst's words for them.

use rust_decimal::Decimal;

/// What a number measures, which decides how it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// US dollars.
    Usd,
    /// An amount per share in the security's own currency.
    Local,
    Shares,
    /// 0 to 100.
    Percent,
    /// A share of one, written as a percentage: 0.001 is "0.1%".
    Fraction,
    Days,
    Months,
    Plain,
}

/// The type of a column's cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Text,
    /// Digits kept as text and matched by prefix.
    Code,
    /// Held as an ISO 3166 two-letter code.
    Country,
    /// Items joined by `;`.
    List,
    Flag,
    Date,
    Number(Unit),
}

/// A known column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub name: &'static str,
    pub label: &'static str,
    pub kind: Kind,
}

const fn field(name: &'static str, label: &'static str, kind: Kind) -> Field {
    Field { name, label, kind }
}

const fn number(name: &'static str, label: &'static str, unit: Unit) -> Field {
    field(name, label, Kind::Number(unit))
}

#[rustfmt::skip]
pub const FIELDS: &[Field] = &[
    field("id", "Id", Kind::Text),
    field("name", "Name", Kind::Text),
    field("ticker", "Ticker", Kind::Text),
    field("isin", "ISIN", Kind::Text),
    field("issuer", "Issuer", Kind::Text),
    number("price", "Price", Unit::Local),
    field("currency", "Currency", Kind::Text),
    number("usd_rate", "USD rate", Unit::Plain),
    number("shares", "Shares", Unit::Shares),
    number("market_cap", "Market cap", Unit::Usd),
    number("free_float_pct", "Free float", Unit::Percent),
    field("in_wagge", "In World Aggregate", Kind::Flag),
    field("in_acwi_imi", "In ACWI IMI", Kind::Flag),
    field("in_morningstar_global", "In Global Markets", Kind::Flag),
    field("country", "Country", Kind::Country),
    field("listing_country", "Country of listing", Kind::Country),
    field("risk_country", "Country of risk", Kind::Country),
    field("domicile", "Domicile", Kind::Country),
    field("incorporation", "Country of incorporation", Kind::Country),
    field("exchange", "Exchange", Kind::Text),
    field("security_type", "Security type", Kind::Text),
    field("organization_type", "Organization type", Kind::Text),
    field("gics_code", "GICS code", Kind::Code),
    field("bics_code", "BICS code", Kind::Code),
    field("bics_sector", "Sector", Kind::Text),
    field("bics_industry", "Industry", Kind::Text),
    field("bics_sub_industry", "Sub-industry", Kind::Text),
    number("adtv_90d", "Traded a day (90 days)", Unit::Usd),
    number("adtv_3m", "Traded a day", Unit::Usd),
    number("atv_3m", "Traded a year", Unit::Usd),
    number("volume_100d", "Shares traded a day", Unit::Shares),
    field("when_issued", "Trading when-issued", Kind::Flag),
    field("suspended", "Suspended", Kind::Flag),
    number("missing_price_days", "Run without a price", Unit::Days),
    field("first_trade_date", "First trade", Kind::Date),
    field("ai_categories", "AI categories", Kind::List),
    field("ai_tier", "AI tier", Kind::Text),
    number("ai_revenue", "AI revenue assessment", Unit::Plain),
    field("nuclear_tier", "Nuclear tier", Kind::Text),
    number("nuclear_revenue", "Nuclear revenue assessment", Unit::Plain),
    number("relevance_pct", "Relevance", Unit::Percent),
    number("score_generative", "Generative score", Unit::Plain),
    number("score_infrastructure", "Infrastructure score", Unit::Plain),
    number("score_services", "Services score", Unit::Plain),
    number("score_software", "Software score", Unit::Plain),
    field("esg_involvement_covered", "In involvement research", Kind::Flag),
    field("esg_risk_covered", "In ESG risk research", Kind::Flag),
    field("esg_controversy_covered", "In controversy research", Kind::Flag),
    field("resource_use_risk", "Resource use risk", Kind::Text),
    field("controversial_weapons", "Involved in controversial weapons", Kind::Flag),
    number("controversy_level", "Controversy level", Unit::Plain),
    field("category4_topics", "Category 4 topics", Kind::List),
    number("oil_sands_pct", "Oil sands revenue", Unit::Percent),
    number("adult_entertainment_pct", "Adult entertainment revenue", Unit::Percent),
    number("eps", "Earnings a share", Unit::Local),
    number("cash_flow_per_share", "Cash flow a share", Unit::Local),
    number("forward_eps", "Forward earnings a share", Unit::Local),
    number("book_per_share", "Book value a share", Unit::Local),
    number("sales_per_share", "Sales a share", Unit::Local),
    number("dividend_per_share", "Dividend a share", Unit::Local),
    number("indicated_dividend", "Indicated dividend", Unit::Local),
    number("sales_1", "Sales, year 1", Unit::Plain),
    number("sales_2", "Sales, year 2", Unit::Plain),
    number("sales_3", "Sales, year 3", Unit::Plain),
    number("sales_4", "Sales, year 4", Unit::Plain),
    number("sales_5", "Sales, year 5", Unit::Plain),
    number("eps_1", "Earnings, year 1", Unit::Plain),
    number("eps_2", "Earnings, year 2", Unit::Plain),
    number("eps_3", "Earnings, year 3", Unit::Plain),
    number("eps_4", "Earnings, year 4", Unit::Plain),
    number("eps_5", "Earnings, year 5", Unit::Plain),
    number("eps_growth_mt", "Medium-term growth", Unit::Plain),
];

/// The known column of this name.
pub fn known(name: &str) -> Option<&'static Field> {
    FIELDS.iter().find(|field| field.name == name)
}

/// An analyst's words for a column; a user's own column keeps its name, spaced and capitalised.
pub fn label(name: &str) -> String {
    known(name).map_or_else(|| super::words::capitalised(&name.replace('_', " ")), |field| field.label.to_owned())
}

/// The number that a blank cell stands for, where it stands for one.
pub fn blank_means(name: &str) -> Option<Decimal> {
    match name {
        "free_float_pct" => Some(Decimal::ONE_HUNDRED),
        "relevance_pct" | "score_generative" | "score_infrastructure" | "score_services" | "score_software" => {
            Some(Decimal::ZERO)
        }
        _ => None,
    }
}
