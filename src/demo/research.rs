//! What index providers and research houses say of a company: parent indices, themes, ESG.

pub const PARENTS: [&str; 3] = ["in_wagge", "in_acwi_imi", "in_morningstar_global"];

#[derive(Clone, Copy, Default)]
pub struct Research {
    /// Whether the company is in each parent index, in the order of [`PARENTS`].
    pub parents: [bool; 3],
    pub ai: Ai,
    pub nuclear: Option<ThemeRating>,
    /// None where no ESG research covers the company.
    pub esg: Option<Esg>,
}

/// A company's tier and revenue assessment in one theme.
#[derive(Clone, Copy)]
pub struct ThemeRating {
    pub tier: &'static str,
    /// 1 where the theme brings most of the revenue, 3 where it brings least.
    pub revenue: u8,
}

#[derive(Clone, Copy, Default)]
pub struct Ai {
    pub categories: Option<&'static str>,
    pub rating: Option<ThemeRating>,
    pub relevance_pct: Option<f64>,
    /// The AI scores from 0 to 4: generative, infrastructure, services, software.
    pub scores: [u8; 4],
}

#[derive(Clone, Copy, Default)]
pub struct Esg {
    pub resource_use: &'static str,
    pub weapons: bool,
    pub controversy: u8,
    pub topics: &'static str,
    pub oil_sands_pct: f64,
    pub adult_pct: f64,
}

/// Reads the four AI scores from a digit each.
pub fn scores(digits: &str) -> [u8; 4] {
    std::array::from_fn(|position| digits.as_bytes().get(position).map_or(0, |digit| digit.saturating_sub(b'0')))
}

impl Research {
    pub fn leave(&mut self, parent: &str) {
        for (member, name) in self.parents.iter_mut().zip(PARENTS) {
            *member &= name != parent;
        }
    }
}
