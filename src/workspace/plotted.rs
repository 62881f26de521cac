//! What the History tab shows in place of the index's back-test, and decisions on the data behind it.

use std::path::Path;
use std::sync::Arc;

use super::{Data, PricedHoldings, Workspace, WorkspaceError};
use crate::checks::CheckedMarket;
use crate::history::LevelSeries;
use crate::import::{self, Part};
use crate::market::words;

#[derive(Clone)]
pub enum Plotted {
    Basket(Arc<PricedHoldings>),
    Levels(Arc<LevelFile>),
}

impl Plotted {
    /// Its file's.
    pub fn name(&self) -> &str {
        match self {
            Self::Basket(basket) => &basket.name,
            Self::Levels(file) => &file.name,
        }
    }
}

/// A date and one or more columns of levels.
pub struct LevelFile {
    pub name: String,
    /// Each under its header; never empty.
    pub series: Vec<(String, LevelSeries)>,
    pub warnings: Vec<String>,
}

impl LevelFile {
    pub fn read(part: &Part) -> Result<Self, WorkspaceError> {
        let (columns, mut warnings) = import::read_levels(part)?;
        let track = |column: import::NamedLevels| {
            let count = column.levels.len();
            let track = LevelSeries::new(column.levels);
            let dropped = count - track.points().len();
            let levels = words::counted(dropped, "level", "levels");
            warnings.extend((dropped > 0).then(|| format!("{}: left out {levels} of zero or less.", column.name)));
            (column.name, track)
        };
        Ok(Self { series: columns.into_iter().map(track).collect(), name: part.source.name.clone(), warnings })
    }
}

impl Workspace {
    /// The review stays as it is.
    #[must_use]
    pub fn with_plotted(&self, plotted: Option<Plotted>) -> Self {
        Self { plotted, ..self.clone() }
    }

    /// The market whose history is on show, and the folder that it was read from.
    pub fn plotted_market(&self) -> Option<(&CheckedMarket, Option<&Path>)> {
        match &self.plotted {
            Some(Plotted::Basket(basket)) => Some((&basket.market, basket.folder.as_deref())),
            Some(Plotted::Levels(_)) => None,
            None => Some((self.data.market.as_ref()?, self.data.folder.as_deref())),
        }
    }

    /// Every market that is open: the data folder's, and a plotted basket's.
    pub fn markets(&self) -> impl Iterator<Item = &CheckedMarket> {
        let basket = self.plotted_market().filter(|_| self.plotted.is_some());
        self.data.market.iter().chain(basket.map(|(market, _)| market))
    }

    /// With proposals accepted or taken back, or the closes overruled, in the market whose history is on show.
    pub fn with_decision(&self, decide: impl FnOnce(&CheckedMarket) -> CheckedMarket) -> Result<Self, WorkspaceError> {
        if let Some(Plotted::Basket(basket)) = &self.plotted {
            let basket = PricedHoldings { market: decide(&basket.market), ..(**basket).clone() };
            return Ok(self.with_plotted(Some(Plotted::Basket(Arc::new(basket)))));
        }
        let data = Data { market: self.data.market.as_ref().map(decide), ..(*self.data).clone() };
        Self { data: Arc::new(data), ..self.clone() }.restaged(self.rulebook().clone(), &self.stage.choice)
    }
}
