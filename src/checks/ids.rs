//! Puts prices and actions under the ids of the snapshots or the baskets, matching them as members are matched.
//!
//! A *list* here is a snapshot, the new listings or a basket, and a *column* is one security's in the price file.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use chrono::NaiveDate;
use foldhash::{HashMap, HashSet};

use crate::market::notice::{Listed, MarketReason, Notice};
use crate::market::{
    Action, Identifiers, MarketData, MatchedBy, Position, Prices, SecurityDataError, SecurityId, Universe,
    match_securities,
};

/// Renames the price columns and the actions in `data`. Returns warnings of loose matches, and of actions that match
/// no prices.
pub fn reconcile(data: &mut MarketData, snapshots: &[(NaiveDate, Universe)], positions: &[Position]) -> Vec<Notice> {
    let mut baskets: BTreeMap<NaiveDate, Vec<Identifiers>> = BTreeMap::new();
    for position in positions {
        baskets.entry(position.date).or_default().push(position.identifiers());
    }
    let as_read = data.prices.clone();
    let listings = data.listings.clone();
    let mut matcher = Matcher::new(&as_read);
    for universe in snapshots.iter().map(|(_, universe)| universe).chain(&listings) {
        let (is_taken, unmatched) = matcher.take_known(universe.rows().map(|row| (universe.id(row).as_str(), row)));
        matcher.find_unmatched(is_taken, universe.identifiers_of(unmatched.into_iter()));
    }
    for list in baskets.into_values() {
        matcher.find(&list);
    }
    // A column that no list has under its own id takes the first id that matched it. Each further id gets a copy.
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
    // An action's id is matched too, unless a list has it: it is then a security without prices, and not an alias.
    let unmatched: Vec<_> = named
        .iter()
        .filter(|id| matcher.column(id).is_none() && !is_listed(id))
        .map(|id| Identifiers { id, ..Identifiers::default() })
        .collect();
    matcher.find(&unmatched);
    let new_ids = |id: &str| match matcher.column(id) {
        Some(column) if ids_of[column].is_empty() => vec![as_read.ids[column].clone()],
        Some(column) if !matcher.found.contains_key(id) || !ids_of[column].iter().any(|own| own == id) => {
            ids_of[column].clone()
        }
        _ => vec![id.into()],
    };
    rename_actions(data, new_ids);

    let priced: HashSet<_> = data.prices.ids.iter().collect();
    let unpriced: BTreeSet<_> = data
        .actions
        .iter()
        .map(|action| &action.id)
        .filter(|id| !priced.contains(id))
        .collect();
    let reasons = [
        Listed::any(&matcher.loose).map(|ids| MarketReason::PricesMatchedLoosely { ids }),
        Listed::any(unpriced).map(|ids| MarketReason::ActionsWithoutPrices { ids }),
    ];
    reasons.into_iter().flatten().map(Notice::new).collect()
}

/// Finds each id's column in the price file.
struct Matcher<'a> {
    prices: &'a Prices,
    /// Each column, by the id that the price file gives it.
    columns: HashMap<&'a str, usize>,
    /// For each column, whether a list has a security with the column's own id.
    is_listed: Vec<bool>,
    /// The column of each id that was matched by another identifier, or by another spelling.
    found: BTreeMap<SecurityId, usize>,
    /// The matches that ignored a ticker's punctuation, in words: "BRK.B as BRK-B".
    loose: BTreeSet<String>,
}

impl<'a> Matcher<'a> {
    fn new(prices: &'a Prices) -> Self {
        let columns = prices.ids.iter().map(SecurityId::as_str).zip(0..).collect();
        let is_listed = vec![false; prices.ids.len()];
        Self { prices, columns, is_listed, found: BTreeMap::new(), loose: BTreeSet::new() }
    }

    fn column(&self, id: &str) -> Option<usize> {
        self.columns.get(id).or_else(|| self.found.get(id)).copied()
    }

    /// Finds the column of each security in one list.
    fn find(&mut self, list: &[Identifiers]) {
        let (is_taken, unmatched) = self.take_known(list.iter().map(|security| (security.id, *security)));
        self.find_unmatched(is_taken, unmatched);
    }

    /// Looks up a list's ids. Returns whether each column is taken by one of them, and the securities that have none.
    fn take_known<'b, T>(&mut self, list: impl Iterator<Item = (&'b str, T)>) -> (Vec<bool>, Vec<T>) {
        let mut is_taken = vec![false; self.prices.ids.len()];
        let mut unmatched = Vec::new();
        for (id, security) in list {
            if let Some(&column) = self.columns.get(id) {
                is_taken[column] = true;
                self.is_listed[column] = true;
            } else if let Some(&column) = self.found.get(id) {
                is_taken[column] = true;
            } else {
                unmatched.push(security);
            }
        }
        (is_taken, unmatched)
    }

    /// Matches the securities that have no column to the columns not yet taken, so that no two of a list share one.
    fn find_unmatched(&mut self, mut is_taken: Vec<bool>, mut unmatched: Vec<Identifiers>) {
        let aliases = |column: usize| self.prices.listings.get(column).map_or(&[][..], |listing| &listing.aliases);
        let rounds = if unmatched.is_empty() {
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
            let mut matches = match_securities(&unmatched, &ours, &MatchedBy::ALL).into_iter();
            unmatched.retain(|security| {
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

/// Adds a column for `id` with the same prices as `column`.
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
fn rename_actions(data: &mut MarketData, new_ids: impl Fn(&str) -> Vec<SecurityId>) {
    let actions = std::mem::take(&mut data.actions).into_iter().flat_map(|mut action| {
        if let Some(other) = action.kind.other_id_mut() {
            *other = new_ids(other).swap_remove(0);
        }
        new_ids(&action.id).into_iter().map(move |id| Action { id, ..action.clone() })
    });
    data.actions = actions.collect();
    let flaws = data
        .flaws
        .iter()
        .flat_map(|flaw| new_ids(&flaw.id).into_iter().map(|id| SecurityDataError { id, ..flaw.clone() }));
    data.flaws = flaws.collect();
}
