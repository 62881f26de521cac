//! Given holdings with their prices: what `levels` calculates, and the History tab plots with no snapshot.

use std::path::{Path, PathBuf};

use super::WorkspaceError;
use crate::checks::CheckedMarket;
use crate::import::{self, FolderScope, Holdings, MappedFile, Wording};
use crate::market::notice::Notice;
use crate::market::{CloseAdjustment, Position, words};

/// A fund's lines without prices are left out if together they weigh no more than this, in per cent.
const UNPRICED_PCT: f64 = 2.0;

#[derive(Clone)]
pub struct PricedHoldings {
    /// The name of the holdings file.
    pub name: String,
    pub market: CheckedMarket,
    /// The data folder, unless the prices are a lone file.
    pub folder: Option<PathBuf>,
    /// The warnings of reading the files.
    pub warnings: Vec<Notice>,
    /// What the calculation goes on without, a sentence each.
    pub waivers: Vec<String>,
}

impl PricedHoldings {
    /// `prices` is a data folder or a price file. `known` files in that folder are not named as unread.
    pub fn open(
        holdings: &Path,
        prices: &Path,
        closes: Option<CloseAdjustment>,
        known: &[&Path],
        wording: Wording,
    ) -> Result<Self, WorkspaceError> {
        let known = [known, &[holdings]].concat();
        let (market, held) = rayon::join(
            || import::read_market(prices, &FolderScope::Prices(wording), &known),
            || import::read_holdings(&MappedFile::read(holdings)?),
        );
        let (Holdings { positions, is_fund }, mut warnings) = held?;
        let (data, more) = market?;
        warnings.extend(more);
        let mut market = CheckedMarket::new(data, positions, closes);
        let mut waivers = Vec::new();
        if is_fund && let Some((priced, waiver)) = without_unpriced(&market) {
            market = market.with_positions(priced);
            waivers.push(waiver);
        }
        Ok(Self {
            name: import::file_name(holdings),
            market,
            folder: prices.is_dir().then(|| prices.to_owned()),
            warnings,
            waivers,
        })
    }
}

/// Returns a fund's priced positions and the waiver for the rest, if those weigh little. A fund also lists rights,
/// escrow lines and the like, which no price file has.
fn without_unpriced(market: &CheckedMarket) -> Option<(Vec<Position>, String)> {
    let ids: foldhash::HashSet<_> = market.data.prices.ids.iter().collect();
    let (priced, unpriced): (Vec<_>, Vec<_>) =
        market.positions().iter().cloned().partition(|held| ids.contains(&held.id));
    let weight = unpriced
        .iter()
        .map(|held| held.weight_pct)
        .sum::<Option<f64>>()
        .filter(|pct| *pct > 0.0 && *pct <= UNPRICED_PCT)?;
    let named = words::first_few(unpriced.iter().map(|held| &held.id), unpriced.len());
    Some((priced, format!("Holdings without prices, {weight:.2}% of the fund, are left out: {named}.")))
}
