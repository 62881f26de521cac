//! Actions that the data gives twice: on two rows, or in a table and again in a price file.

use foldhash::HashMap;

use super::effect::{Detection, Impact};
use super::finding::{Evidence, Finding};
use super::thresholds::repeats::{SAME_ACTION_DAYS, SAME_SPLIT_GAP};
use crate::market::notice::{Listed, MarketReason, Notice};
use crate::market::{Action, ActionKind, ActionSource, MarketData, split};

/// Removes each action that repeats another. Returns the splits that were on two equal rows, and a warning that names
/// any other action that was. An action that both a table and a price file give is expected, and is not reported.
pub fn remove(data: &mut MarketData) -> (Vec<Action>, Option<Notice>) {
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
                .take_while(|position| (data.actions[**position].date - one.date).num_days() <= SAME_ACTION_DAYS);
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
    (splits, Listed::any(named).map(|actions| Notice::new(MarketReason::ActionsRepeated { actions })))
}

/// The finding on a split that was listed twice. It was applied once, so no return is in doubt. It is listed if the
/// security `was_ever_held`.
pub fn doubled_split(split: &Action, was_ever_held: bool) -> Option<Detection> {
    let evidence = Evidence::DoubledSplit { ratio: split.kind.split_factor()? };
    let detection = Detection::new(Finding::new(&split.id, split.date, evidence), Impact::WrongReturn(0.0));
    Some(if was_ever_held { detection.always_listed() } else { detection })
}

/// Whether `other` is the same event as `kept`, from a less precise source.
fn supersedes(kept: &Action, other: &Action) -> bool {
    match ((kept.source, kept.kind.split_factor()), (other.source, other.kind.split_factor())) {
        // Of two splits the price file's is kept, since it has the day on which the close moved.
        ((ActionSource::PriceFile, Some(one)), (ActionSource::Table, Some(two))) => {
            split::gap(one, two) < SAME_SPLIT_GAP
        }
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
