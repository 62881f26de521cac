//! Actions that the data gives twice: on two rows, or in a table and again in a price file.

use foldhash::HashMap;

use crate::market::{Action, ActionKind, ActionSource, MarketData, split, words};

/// Two sources may date one action this many days apart.
const NEAR_DAYS: i64 = 4;

/// Keeps one of each. Returns the splits that a table repeats, and a warning of any other repeats.
pub fn remove(data: &mut MarketData) -> (Vec<Action>, Option<String>) {
    let mut by_id: HashMap<&str, Vec<usize>> = HashMap::default();
    for (position, action) in data.actions.iter().enumerate() {
        by_id.entry(&action.id).or_default().push(position);
    }
    let mut is_dropped = vec![false; data.actions.len()];
    let mut repeated = Vec::new();
    for mut positions in by_id.into_values() {
        positions.sort_by_key(|position| data.actions[*position].date);
        for (at, &first) in positions.iter().enumerate() {
            let one = &data.actions[first];
            let near = positions[at + 1..]
                .iter()
                .take_while(|position| (data.actions[**position].date - one.date).num_days() <= NEAR_DAYS);
            for (&second, other) in near.map(|position| (position, &data.actions[*position])) {
                if is_dropped[first] {
                    break;
                } else if one == other && !is_dropped[second] {
                    is_dropped[second] = true;
                    repeated.push(second);
                } else if !is_dropped[second] {
                    is_dropped[second] = supersedes(one, other);
                    is_dropped[first] = supersedes(other, one);
                }
            }
        }
    }
    repeated.sort_unstable();
    let repeated = repeated.into_iter().map(|position| data.actions[position].clone());
    let (splits, others): (Vec<_>, Vec<_>) = repeated.partition(|action| action.kind.split_factor().is_some());
    let mut is_dropped = is_dropped.into_iter();
    data.actions.retain(|_| is_dropped.next() == Some(false));
    let named = others
        .iter()
        .map(|action| format!("{} ({} of {})", action.id, action.kind.name(), action.date));
    let named = words::some_of(named, others.len());
    (splits, (!others.is_empty()).then(|| format!("An action that repeats an earlier row is applied once: {named}.")))
}

/// Whether `other` is the same event as `kept`, from a less precise source.
fn supersedes(kept: &Action, other: &Action) -> bool {
    match ((kept.source, kept.kind.split_factor()), (other.source, other.kind.split_factor())) {
        // The price file has the day on which the close moved.
        ((ActionSource::PriceFile, Some(one)), (ActionSource::Table, Some(two))) => split::gap(one, two) < 0.01,
        ((ActionSource::Table, Some(factor)), (ActionSource::PriceFile, None)) => {
            // A small stock dividend shows in an adjusted close just as cash does.
            !split::is_visible(factor) && kept.date == other.date && !other.kind.is_exit()
        }
        ((ActionSource::Table, None), (ActionSource::PriceFile, _)) => match (&kept.kind, &other.kind) {
            (ActionKind::SpinOff { .. } | ActionKind::Rights { .. }, implied) => {
                kept.date == other.date && !implied.is_exit()
            }
            (
                ActionKind::Dividend { .. } | ActionKind::SpecialDividend { .. },
                ActionKind::Dividend { .. } | ActionKind::SpecialDividend { .. },
            ) => true,
            (listed, implied) => listed.is_exit() && implied.is_exit(),
        },
        _ => false,
    }
}
