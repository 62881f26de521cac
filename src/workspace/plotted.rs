//! What the History tab shows in place of the index's back-test, and decisions on the data behind it.

use std::path::Path;
use std::sync::Arc;

use super::dataset::Contents;
use super::{Dataset, PricedHoldings, Workspace, WorkspaceError};
use crate::checks::CheckedMarket;
use crate::history::LevelSeries;
use crate::import::{self, MappedFile};
use crate::market::notice::{FileReason, Notice};

#[derive(Clone)]
pub enum Plotted {
    Basket(Arc<PricedHoldings>),
    Levels(Arc<LevelFile>),
}

impl Plotted {
    /// The name of the plotted file.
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
    /// Each series under its header; there is at least one.
    pub series: Vec<(String, LevelSeries)>,
    pub warnings: Vec<Notice>,
}

impl LevelFile {
    pub fn read(part: &MappedFile) -> Result<Self, WorkspaceError> {
        let (columns, mut warnings) = import::read_levels(part)?;
        let track = |column: import::NamedLevels| {
            let count = column.levels.len();
            let track = LevelSeries::new(column.levels);
            let dropped = count - track.points().len();
            if dropped > 0 {
                warnings.push(Notice::of_file(&column.name, FileReason::LevelsNotPositive { count: dropped }));
            }
            (column.name, track)
        };
        Ok(Self { series: columns.into_iter().map(track).collect(), name: part.source.name.clone(), warnings })
    }
}

impl Workspace {
    /// With this on the History tab, or with the index's back-test. The review stays as it is.
    #[must_use]
    pub fn with_plotted(&self, plotted: Option<Plotted>) -> Self {
        Self { plotted, ..self.clone() }
    }

    /// The market whose history is on show, and the folder that it was read from.
    pub fn plotted_market(&self) -> Option<(&CheckedMarket, Option<&Path>)> {
        match &self.plotted {
            Some(Plotted::Basket(basket)) => Some((&basket.market, basket.folder.as_deref())),
            Some(Plotted::Levels(_)) => None,
            None => Some((self.dataset().market()?, self.dataset().folder.as_deref())),
        }
    }

    /// Every market that is open: the data folder's, and a plotted basket's.
    pub fn markets(&self) -> impl Iterator<Item = &CheckedMarket> {
        let basket = self.plotted_market().filter(|_| self.plotted.is_some());
        self.dataset().market().into_iter().chain(basket.map(|(market, _)| market))
    }

    /// With proposals accepted or taken back, or the closes overruled, in the market whose history is on show.
    pub(super) fn with_plotted_market(
        &self,
        decide: impl FnOnce(&CheckedMarket) -> CheckedMarket,
    ) -> Result<Self, WorkspaceError> {
        if let Some(Plotted::Basket(basket)) = &self.plotted {
            let basket = PricedHoldings { market: decide(&basket.market), ..(**basket).clone() };
            return Ok(self.with_plotted(Some(Plotted::Basket(Arc::new(basket)))));
        }
        let Some(market) = self.dataset().market() else { return Ok(self.clone()) };
        self.with_dataset_changed(Dataset { contents: Contents::Market(decide(market)), ..(**self.dataset()).clone() })
    }
}
