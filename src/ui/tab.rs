//! The tabs of the window, and the pages that a command can go to.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Tab {
    Data,
    #[default]
    Screens,
    Weights,
    Proforma,
    History,
    Compare,
    Rules,
}

impl Tab {
    pub const ALL: [Self; 7] =
        [Self::Data, Self::Screens, Self::Weights, Self::Proforma, Self::History, Self::Compare, Self::Rules];

    pub fn label(self) -> &'static str {
        match self {
            Self::Data => "Data",
            Self::Screens => "Screens",
            Self::Weights => "Weights",
            Self::Proforma => "Pro-forma",
            Self::History => "History",
            Self::Compare => "Compare",
            Self::Rules => "Rules",
        }
    }
}

/// A page of the Data tab.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum DataPage {
    #[default]
    Snapshot,
    Checks,
    Needed,
    Caveats,
    Members,
    Days,
    Contents,
    /// The page of one of the snapshot's files, by its position among them.
    File(usize),
    Rates,
}
