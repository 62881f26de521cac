//! Who is in and why: the funnel, the changes and the near misses.

use std::sync::Arc;

use super::Pack;
use super::decimals::Decimals;
use crate::chart::{Colour, Funnel};
use crate::export::document::Block;
use crate::export::document::style::{BODY, CELL};
use crate::export::document::table::{TableCell, left, muted, plain, right, tinted};
use crate::market::{Row, words};
use crate::methodology::BuiltInStep;
use crate::review::{ChangeKind, Margin, MemberChange, Screen, Verdict};

const CHANGES_SHOWN: usize = 25;
const CLOSE_CALLS_SHOWN: usize = 12;

impl Pack<'_> {
    pub(super) fn funnel(&mut self) {
        let start = self.trail.universe().len();
        let end = self.proforma.lines.len();
        let funnel = Funnel::of(self.trail);
        let count_cell =
            |count: usize, colour| if count == 0 { muted("–") } else { tinted(words::count(count), colour) };
        let row = |screen: &Arc<Screen>| {
            let counts = screen.counts;
            let (kept, lost) = funnel.bar(screen);
            // Even one excluded security gets a sliver that can be seen.
            let lost = if counts.excluded > 0 { lost.max(0.008) } else { 0.0 };
            let marks = [
                (screen.at.step.off, &*format!(" ({})", screen.at.off_words().unwrap_or_default())),
                (!screen.waived.is_empty(), " (with a waiver)"),
                (!screen.overrides.is_empty(), " (override)"),
            ];
            let marks: String = marks.iter().filter(|(applies, _)| *applies).map(|(_, mark)| *mark).collect();
            vec![
                TableCell::Text(
                    screen.at.title() + &marks,
                    CELL.bold()
                        .coloured(if marks.is_empty() { Colour::Text } else { Colour::Caution }),
                ),
                muted(
                    [Some(screen.at.sentence()), screen.found_words()]
                        .into_iter()
                        .flatten()
                        .collect::<Vec<_>>()
                        .join(" "),
                ),
                count_cell(counts.excluded, Colour::Bad),
                count_cell(counts.members_lost, Colour::Bad),
                plain(words::count(counts.still_in())),
                TableCell::Bar(vec![(kept.min(1.0 - lost), Colour::Accent), (lost, Colour::Bad)]),
            ]
        };
        self.document.section("Funnel", 300.0);
        let steps = words::counted(self.trail.screens.len(), "step takes", "steps take");
        self.document
            .paragraph(&format!("{steps} {} securities down to {}.", words::count(start), words::count(end)), BODY);
        let legend = vec![(Colour::Accent, "still in".into()), (Colour::Bad, "excluded here".into())];
        self.document.push(Block::Legend(legend));
        let scale = if funnel.is_log { "Log scale" } else { "" };
        let columns = [
            left("Step", 1.9),
            left("Rule", 4.5),
            right("Excluded", 0.9),
            right("Members lost", 0.9),
            right("Still in", 0.7),
            left(scale, 1.7),
        ];
        let gone = self
            .trail
            .changes()
            .iter()
            .filter(|change| change.kind == ChangeKind::Deletion && change.row.is_none())
            .count();
        let gone = (gone > 0).then(|| {
            vec![
                TableCell::Text("Not in the snapshot".into(), CELL.bold()),
                muted("Members that the data no longer has."),
                muted("–"),
                count_cell(gone, Colour::Bad),
                plain(words::count(start)),
                plain(""),
            ]
        });
        self.document
            .table(&columns, gone.into_iter().chain(self.trail.screens.iter().map(row)));
    }

    pub(super) fn changes(&mut self) {
        self.document
            .section("Changes", if self.trail.has_members() { 220.0 } else { 20.0 });
        if !self.trail.has_members() {
            return self
                .document
                .paragraph("The review was given no current members, so every member is new.", BODY);
        }
        let trail = self.trail;
        let changes = self.trail.changes();
        let kinds = [
            (ChangeKind::Deletion, "Deletions", "Old weight", Colour::Bad),
            (ChangeKind::Addition, "Additions", "New weight", Colour::Good),
        ];
        for (kind, title, weight, colour) in kinds {
            let mut changes: Vec<_> = changes.iter().filter(|change| change.kind == kind).collect();
            // Members that failed a screen come before those that left the market, which need no discussion.
            changes.sort_by_key(|change| change.row.is_none());
            let decimals = Decimals::to_suit(changes.iter().take(CHANGES_SHOWN).filter_map(|change| change.weight_pct));
            let row = |change: &&MemberChange| {
                let screen = change.row.and_then(|row| trail.excluded_at(row));
                let step = screen
                    .filter(|screen| !screen.at.step.rule.is_built_in(BuiltInStep::Committee))
                    .map(|screen| screen.at.title() + ". ");
                let weight = tinted(change.weight_pct.map_or_default(|pct| decimals.weight(pct)), colour);
                vec![
                    change.row.map_or_else(|| plain(&change.name), |row| self.name(row)),
                    muted(&change.id),
                    weight,
                    muted(step.unwrap_or_default() + &trail.change_reason(change)),
                ]
            };
            let rows: Vec<_> = changes.iter().take(CHANGES_SHOWN).map(row).collect();
            self.counted_heading(title, changes.len());
            let columns = [left("Security", 3.3), left("Id", 1.0), right(weight, 1.1), left("Reason", 5.0)];
            self.document.table(&columns, rows);
            self.point_to_workbook("Changes", CHANGES_SHOWN, changes.len());
        }
    }

    fn counted_heading(&mut self, title: &str, count: usize) {
        let number = if count == 0 { "none".to_owned() } else { words::count(count) };
        self.document
            .heading(&format!("{title}: {number}"), if count == 0 { 0.0 } else { 25.0 + 28.0 * count.min(5) as f32 });
    }

    pub(super) fn near_misses(&mut self) {
        let trail = self.trail;
        self.document.section("Near misses", 230.0);
        self.document.paragraph(
            "Securities close to a threshold or a cut-off, on either side. Current members come first.",
            BODY,
        );
        let buffered = |screen: &Screen, row| screen.verdict(row) == Verdict::Buffered;
        self.close_calls("Only just out", |screen, row| screen.excludes(row) && screen.is_near_miss(row));
        self.close_calls("Kept by a buffer", |screen, row| trail.is_in(row) && buffered(screen, row));
        self.close_calls("Only just in", |screen, row| {
            trail.is_in(row) && screen.verdict(row) == Verdict::Pass && screen.is_near_miss(row)
        });
    }

    /// Adds a table of the securities that `wanted` picks at any screen, members and the closest first.
    fn close_calls(&mut self, title: &str, wanted: impl Fn(&Screen, Row) -> bool) {
        let trail = self.trail;
        let universe = self.trail.universe();
        let at_screens = trail
            .screens
            .iter()
            .flat_map(|screen| screen.came_in().map(move |row| (&**screen, row)));
        let mut calls: Vec<_> = at_screens.filter(|(screen, row)| wanted(screen, *row)).collect();
        calls.sort_by_cached_key(|&(screen, row)| {
            // The distance is in millionths of the threshold, and one place in a ranking counts as one per cent.
            let distance = match screen.margin(row) {
                Some(Margin::Share(share)) => (share * 1e6) as usize,
                Some(Margin::Places(positions)) => positions * 10_000,
                None => usize::MAX,
            };
            (!trail.is_member(row), trail.also_fails(row).count(), distance, universe.id_order(row))
        });
        let row = |&(screen, row): &(&Screen, Row)| {
            let others = self.report.other_failures(row);
            let also = if others.is_empty() { others } else { format!(". Would also fail: {others}") };
            let member = tinted(if trail.is_member(row) { "member" } else { "" }, Colour::Accent);
            vec![self.name(row), member, plain(screen.at.title()), muted(screen.why(row) + &also)]
        };
        let rows: Vec<_> = calls.iter().take(CLOSE_CALLS_SHOWN).map(row).collect();
        if calls.len() > rows.len() {
            self.document
                .heading(&format!("{title}: the first {} of {}", rows.len(), words::count(calls.len())), 160.0);
        } else {
            self.counted_heading(title, calls.len());
        }
        self.document
            .table(&[left("Security", 3.1), left("", 0.75), left("Step", 1.5), left("Why", 5.2)], rows);
    }
}
