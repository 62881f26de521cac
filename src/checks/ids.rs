//! Giving prices and actions the ids of the snapshots or the baskets, matched as members are.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use chrono::NaiveDate;
use foldhash::{HashMap, HashSet};

use crate::market::{
    Action, Flaw, Identifiers, MarketData, MatchedBy, Position, Prices, SecurityId, Universe, match_securities, words,
};

/// Returns warnings of loose matches, and of actions that match no prices.
pub fn agree(data: &mut MarketData, snapshots: &[(NaiveDate, Universe)], positions: &[Position]) -> Vec<String> {
    let mut baskets: BTreeMap<NaiveDate, Vec<Identifiers>> = BTreeMap::new();
    for position in positions {
        baskets.entry(position.date).or_default().push(position.identifiers());
    }
    let as_read = data.prices.clone();
    let listings = data.listings.clone();
    let mut matcher = Matcher::new(&as_read);
    for universe in snapshots.iter().map(|(_, universe)| universe).chain(&listings) {
        let (is_taken, open) = matcher.take_known(universe.rows().map(|row| (universe.id(row).as_str(), row)));
        matcher.find_open(is_taken, universe.identifiers_of(open.into_iter()));
    }
    for list in baskets.into_values() {
        matcher.find(&list);
    }
    // A column that no list has under its own id takes the first id that matched it. Any other gets a copy.
    let mut ids_of: Vec<Vec<&str>> = as_read
        .ids
        .iter()
        .zip(&matcher.is_listed)
        .map(|(id, is_listed)| is_listed.then_some(id.as_str()).into_iter().collect())
        .collect();
    for (id, &column) in &matcher.found {
        let prices = Arc::make_mut(&mut data.prices);
        if ids_of[column].is_empty() {
            prices.ids[column].clone_from(id);
        } else {
            copy_column(prices, column, id);
        }
        ids_of[column].push(id);
    }
    let ids_of: Vec<Vec<SecurityId>> = ids_of
        .into_iter()
        .map(|ids| ids.into_iter().map(SecurityId::from).collect())
        .collect();
    let named = data
        .actions
        .iter_mut()
        .flat_map(|action| [Some(action.id.clone()), action.kind.other_id_mut().cloned()]);
    let named: BTreeSet<_> = named.flatten().chain(data.flaws.iter().map(|flaw| flaw.id.clone())).collect();
    let listed: HashSet<_> = positions
        .iter()
        .map(|position| &position.id)
        .filter(|id| named.contains(*id))
        .collect();
    let is_listed =
        |id: &SecurityId| listed.contains(id) || snapshots.iter().any(|(_, universe)| universe.find(id).is_some());
    // An id that a list has, but that matched no prices, is not to be taken for another's.
    for id in named
        .iter()
        .filter(|id| matcher.column(id).is_none() && !is_listed(id))
        .collect::<Vec<_>>()
    {
        matcher.queue.push(id.clone());
    }
    matcher.find_queued();
    let now_called = |id: &str| match matcher.column(id) {
        Some(column) if ids_of[column].is_empty() => vec![as_read.ids[column].clone()],
        Some(column) if !matcher.found.contains_key(id) || !ids_of[column].iter().any(|own| own == id) => {
            ids_of[column].clone()
        }
        _ => vec![id.into()],
    };
    follow(data, now_called);

    let priced: HashSet<_> = data.prices.ids.iter().collect();
    let unpriced: BTreeSet<_> = data
        .actions
        .iter()
        .map(|action| &action.id)
        .filter(|id| !priced.contains(id))
        .collect();
    let notes = [
        ("Matched to prices by ticker without its punctuation", words::some_of(&matcher.loose, matcher.loose.len())),
        ("Some corporate actions are for ids that have no prices", words::some_of(&unpriced, unpriced.len())),
    ];
    notes
        .into_iter()
        .filter(|(_, ids)| !ids.is_empty())
        .map(|(what, ids)| format!("{what}: {ids}."))
        .collect()
}

/// Finds each id's column in the price panel.
struct Matcher<'a> {
    prices: &'a Prices,
    columns: HashMap<&'a str, usize>,
    /// By column: whether a list has it under its own id.
    is_listed: Vec<bool>,
    /// The ids that are no column's own.
    found: BTreeMap<SecurityId, usize>,
    loose: BTreeSet<String>,
    queue: Vec<SecurityId>,
}

impl<'a> Matcher<'a> {
    fn new(prices: &'a Prices) -> Self {
        let columns = prices.ids.iter().map(SecurityId::as_str).zip(0..).collect();
        let is_listed = vec![false; prices.ids.len()];
        Self { prices, columns, is_listed, found: BTreeMap::new(), loose: BTreeSet::new(), queue: Vec::new() }
    }

    fn column(&self, id: &str) -> Option<usize> {
        self.columns.get(id).or_else(|| self.found.get(id)).copied()
    }

    fn find_queued(&mut self) {
        let ids = std::mem::take(&mut self.queue);
        self.find(
            &ids.iter()
                .map(|id| Identifiers { id, ..Identifiers::default() })
                .collect::<Vec<_>>(),
        );
    }

    fn find(&mut self, list: &[Identifiers]) {
        let (is_taken, open) = self.take_known(list.iter().map(|security| (security.id, *security)));
        self.find_open(is_taken, open);
    }

    /// Which columns a list's ids have already, and its securities that have none.
    fn take_known<'b, T>(&mut self, list: impl Iterator<Item = (&'b str, T)>) -> (Vec<bool>, Vec<T>) {
        let mut is_taken = vec![false; self.prices.ids.len()];
        let mut open = Vec::new();
        for (id, security) in list {
            if let Some(&column) = self.columns.get(id) {
                (is_taken[column], self.is_listed[column]) = (true, true);
            } else if let Some(&column) = self.found.get(id) {
                is_taken[column] = true;
            } else {
                open.push(security);
            }
        }
        (is_taken, open)
    }

    /// Within one list, no two securities share a column.
    fn find_open(&mut self, mut is_taken: Vec<bool>, mut open: Vec<Identifiers>) {
        let aliases = |column: usize| self.prices.listings.get(column).map_or(&[][..], |listing| &listing.aliases);
        let rounds = if open.is_empty() {
            0
        } else {
            (0..is_taken.len()).map(|column| aliases(column).len() + 1).max().unwrap_or(0)
        };
        // A column's own id is tried first, and then each of its other identifiers.
        for round in 0..rounds {
            let name = |column| {
                if round == 0 {
                    self.prices.ids.get(column).map(SecurityId::as_str)
                } else {
                    aliases(column).get(round - 1).map(String::as_str)
                }
            };
            let free = (0..is_taken.len()).filter(|column| !is_taken[*column]);
            let (columns, ours): (Vec<_>, Vec<_>) = free
                .filter_map(|column| Some((column, Identifiers { id: name(column)?, ..Identifiers::default() })))
                .unzip();
            let mut matches = match_securities(&open, &ours, &MatchedBy::ALL).into_iter();
            open.retain(|security| {
                let Some((index, way)) = matches.next().flatten() else { return true };
                is_taken[columns[index]] = true;
                self.found.insert(security.id.into(), columns[index]);
                self.loose
                    .extend(way.is_loose().then(|| format!("{} as {}", security.id, ours[index].id)));
                false
            });
        }
    }
}

fn copy_column(prices: &mut Prices, column: usize, id: &str) {
    for line in prices.grids.values_mut().flatten() {
        if let Some(&price) = line.get(column) {
            line.resize(prices.ids.len(), f64::NAN);
            line.push(price);
        }
    }
    prices.listings.extend(prices.listings.get(column).cloned());
    prices.ids.push(id.into());
}

/// Puts actions and flaws under the ids that their prices now have.
fn follow(data: &mut MarketData, now_called: impl Fn(&str) -> Vec<SecurityId>) {
    let actions = std::mem::take(&mut data.actions).into_iter().flat_map(|mut action| {
        if let Some(other) = action.kind.other_id_mut() {
            *other = now_called(other).swap_remove(0);
        }
        now_called(&action.id)
            .into_iter()
            .map(move |id| Action { id, ..action.clone() })
    });
    data.actions = actions.collect();
    let flaws = data
        .flaws
        .iter()
        .flat_map(|flaw| now_called(&flaw.id).into_iter().map(|id| Flaw { id, ..flaw.clone() }));
    data.flaws = flaws.collect();
}
