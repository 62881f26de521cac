//! Which members make up each bar. Bars keep their positions at every step, so the eye can follow one.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::before_after::total;
use super::buckets::Buckets;
use crate::methodology::measure;
use crate::review::Weighting;

/// An index with more members than this is shown by its heaviest, or as a treemap.
pub const MOST_BARS: usize = 120;
/// The number of bars that such an index gets.
const HEAVIEST: usize = 60;
/// The room between two buckets, in bars.
const GAP: f64 = 0.9;

/// A security, or under an issuer cap all of an issuer's classes.
pub struct Stack {
    /// The members, from the bottom of the bar up.
    pub members: Vec<usize>,
    /// The position of the stack's bucket.
    pub bucket: usize,
    /// The x value where the stack's slot starts. A slot is one wide.
    pub x: f64,
}

pub struct Stacks {
    pub buckets: Buckets,
    pub list: Vec<Stack>,
    /// The members that are too light to get a bar.
    pub left_out: Vec<usize>,
}

impl Stacks {
    pub fn of(weighting: &Weighting) -> Self {
        let buckets = Buckets::by_group(weighting).unwrap_or_else(|| Buckets::as_one(weighting));
        let mut list = gather(weighting, &buckets);
        let first = &weighting.steps[0].weights;
        let mut left_out = Vec::new();
        list.sort_by_cached_key(|stack| Reverse(total(first, &stack.members)));
        if weighting.rows.len() > MOST_BARS && list.len() > HEAVIEST {
            // Float weight counts too, so that a large member that the first step cuts keeps its bar.
            list.sort_by_cached_key(|stack| {
                Reverse(total(first, &stack.members).max(total(weighting.by_float(), &stack.members)))
            });
            left_out = list.drain(HEAVIEST..).flat_map(|stack| stack.members).collect();
        }
        list.sort_by_cached_key(|stack| (stack.bucket, Reverse(total(first, &stack.members))));
        let mut x = 0.0;
        for run in list.chunk_by_mut(|a, b| a.bucket == b.bucket) {
            for stack in run {
                stack.x = x;
                x += 1.0;
            }
            x += GAP;
        }
        Self { buckets, list, left_out }
    }

    /// Returns the x value where the last slot ends.
    pub fn width(&self) -> f64 {
        self.list.last().map_or(1.0, |last| last.x + 1.0)
    }
}

/// Returns a stack for each member, or for each issuer if any step caps issuers.
fn gather(weighting: &Weighting, buckets: &Buckets) -> Vec<Stack> {
    let mut rules = weighting
        .steps
        .iter()
        .map(|step| &step.at)
        .chain(&weighting.failed)
        .map(|at| &at.step.rule);
    let by_issuer = rules.any(|rule| rule.cap().is_some_and(|cap| cap.of.as_deref() == Some(measure::ISSUER)));
    let mut members: Vec<_> = buckets
        .list
        .iter()
        .enumerate()
        .flat_map(|(bucket, own)| own.members.iter().map(move |each| (*each, bucket)))
        .collect();
    members.sort_by_key(|(member, _)| Reverse(weighting.steps[0].weights[*member]));
    let mut stacks = BTreeMap::new();
    for (member, bucket) in members {
        let key = if by_issuer { weighting.frame.universe.issuer_number(weighting.rows[member]) } else { member };
        stacks
            .entry(key)
            .or_insert(Stack { members: Vec::new(), bucket, x: 0.0 })
            .members
            .push(member);
    }
    stacks.into_values().collect()
}
