//! Members sorted into the index's own groups, or into sectors.

use std::collections::BTreeMap;

use crate::chart::Colour;
use crate::market::words;
use crate::methodology::Factor;
use crate::review::Weighting;

const SECTOR: &str = "bics_sector";

pub struct Bucket {
    pub name: String,
    /// The bucket's position among the series colours.
    pub series: usize,
    pub members: Vec<usize>,
}

impl Bucket {
    pub fn colour(&self) -> Colour {
        Colour::Series(self.series)
    }
}

pub struct Buckets {
    /// What one bucket is called, within a sentence: "tier".
    pub noun: String,
    /// Every bucket has at least one member.
    pub list: Vec<Bucket>,
}

impl Buckets {
    fn new(label: &str, named: impl IntoIterator<Item = (String, Vec<usize>)>) -> Self {
        let buckets = named
            .into_iter()
            .enumerate()
            .map(|(series, (name, members))| Bucket { name, series, members });
        Self { noun: words::in_sentence(label), list: buckets.filter(|bucket| !bucket.members.is_empty()).collect() }
    }

    /// Returns the index's own groups in the methodology's order, if it has any. A fixed multiplier is part of the name.
    pub fn by_group(weighting: &Weighting) -> Option<Self> {
        let groups = weighting.frame.groups.as_ref()?;
        let name = |name: &String| match weighting.steps[0].at.step.rule.weight() {
            Some(rule) if let Some(Factor::Fixed(times)) = rule.times.get(name) => {
                format!("{name} ×{}", words::grouped(times.0))
            }
            _ => name.clone(),
        };
        let mut members = vec![Vec::new(); groups.names.len() + 1];
        for (member, row) in weighting.rows.iter().enumerate() {
            members[groups.of(*row).unwrap_or(groups.names.len())].push(member);
        }
        Some(Self::new(&groups.label, groups.names.iter().map(name).chain(["Others".into()]).zip(members)))
    }

    pub fn by_sector(weighting: &Weighting) -> Self {
        let mut sectors: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for (member, row) in weighting.rows.iter().enumerate() {
            sectors
                .entry(weighting.frame.universe.text(SECTOR, *row).unwrap_or("No sector"))
                .or_default()
                .push(member);
        }
        Self::new("Sector", sectors.into_iter().map(|(name, members)| (name.to_owned(), members)))
    }

    /// Returns one bucket of all the members.
    pub fn as_one(weighting: &Weighting) -> Self {
        Self::new("Index", [("Members".to_owned(), (0..weighting.rows.len()).collect())])
    }
}
