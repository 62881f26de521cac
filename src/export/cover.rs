//! What the workbook and the committee pack both say of a review, in the same words.

use std::collections::BTreeSet;

use chrono::NaiveDate;

use crate::market::{Row, words};
use crate::methodology::ReviewDates;
use crate::review::{AppliedCorrection, ChangeKind, Note, Report, StepAt, Subject};

pub(super) const DISCLAIMER: &str = "Calculated by Index Workbench from the inputs named here. It is not an official \
                                     pro-forma, and Index Workbench is not affiliated with any index provider.";

impl Report {
    /// Which review this is: "Reconstitution, Dec 2025".
    pub(super) fn choice(&self) -> String {
        let request = &self.trail.request;
        let unscheduled =
            || format!("{} as of {}", words::capitalised(&request.kind.to_string()), words::date(request.date));
        self.dates.as_ref().map_or_else(unscheduled, ReviewDates::label)
    }

    /// The index and the review: "Morningstar Global AI Select · Reconstitution, Dec 2025".
    pub(super) fn title(&self) -> String {
        format!("{} · {}", self.trail.methodology().name(), self.choice())
    }

    /// The review's date and those of its schedule, each with its label.
    pub(super) fn key_dates(&self) -> Vec<(&'static str, NaiveDate)> {
        let scheduled = self.dates.iter().flat_map(|dates| {
            [
                Some(("Selection day", dates.selection.day)),
                Some(("Weighting day", dates.weighting.day)),
                dates.shares.as_ref().map(|date| ("Index shares set on", date.day)),
                dates.announcement.as_ref().map(|date| ("Announcement", date.day)),
                Some(("Effective after the close of", dates.effective.day)),
                Some(("First day of the new basket", dates.first_day.day)),
            ]
        });
        [("Review date", self.trail.request.date)]
            .into_iter()
            .chain(scheduled.flatten())
            .collect()
    }

    /// The numbers of additions and of deletions; `None` where the review was given no members.
    pub fn change_counts(&self) -> Option<(usize, usize)> {
        let changes = self.trail.has_members().then(|| self.trail.changes())?;
        let additions = changes.iter().filter(|change| change.kind == ChangeKind::Addition).count();
        Some((additions, changes.len() - additions))
    }

    /// How many members the index had before the review; `None` where it was given none, or has no pro-forma.
    pub(super) fn members_before(&self) -> Option<usize> {
        let (added, deleted) = self.change_counts()?;
        Some(self.trail.proforma()?.lines.len() + deleted - added)
    }

    /// How many companies the members belong to; `None` where each has one share class in the index.
    pub(super) fn companies(&self) -> Option<usize> {
        let lines = &self.trail.proforma()?.lines;
        let issuers: BTreeSet<_> = lines.iter().map(|line| self.trail.universe().issuer_number(line.row)).collect();
        Some(issuers.len()).filter(|count| *count != lines.len())
    }

    /// Every step that ran, in order.
    pub(super) fn steps(&self) -> impl Iterator<Item = &StepAt> {
        let weighting = self
            .trail
            .weighting
            .iter()
            .flat_map(|weighting| &weighting.steps)
            .map(|step| &step.at);
        self.trail.screens.iter().map(|screen| &screen.at).chain(weighting)
    }

    /// A security's name and id, as "Larchgate Systems (D0038)"; just the id if the snapshot has no name for it.
    fn named(&self, id: &str) -> String {
        let universe = self.trail.universe();
        let name = universe.find(id).map(|row| universe.name(row)).filter(|name| *name != id);
        name.map_or_else(|| id.to_owned(), |name| format!("{name} ({id})"))
    }

    /// For each override, its security and the decision. A last line says what the overrides changed together.
    pub(super) fn override_lines(&self) -> Vec<(String, String)> {
        self.trail
            .request
            .overrides
            .iter()
            .map(|each| (self.named(&each.id), self.trail.override_words(each)))
            .chain(
                self.trail
                    .override_effect()
                    .map(|effect| ("Against no overrides".to_owned(), effect)),
            )
            .collect()
    }

    /// For each correction, its security and the change to the cell.
    pub(super) fn correction_lines(&self) -> Vec<(String, String)> {
        let line = |each: &AppliedCorrection| (self.named(&each.correction.id), each.words(self.trail.universe()));
        self.trail.request.corrections.iter().map(line).collect()
    }

    /// For each note, its security or step, and its text.
    pub(super) fn note_lines(&self) -> Vec<(String, String)> {
        let subject = |note: &Note| match &note.subject {
            Subject::Security(id) => self.named(id),
            Subject::Step(id) => {
                format!("Step: {}", self.steps().find(|at| at.id() == id).map_or(id.to_string(), StepAt::title))
            }
        };
        self.notes.iter().map(|note| (subject(note), note.text.clone())).collect()
    }

    /// The later screens that a security would have failed too, by title.
    pub(super) fn other_failures(&self, row: Row) -> String {
        self.trail
            .also_fails(row)
            .map(|screen| screen.at.title())
            .collect::<Vec<_>>()
            .join(", ")
    }
}

#[cfg(test)]
impl Report {
    /// Three members worth $6,000, $3,000 and $1,000, with awkward names, a waiver, an override and an edit.
    pub(super) fn awkward_example() -> Self {
        use crate::market::{Holding, Universe};
        use crate::review::{Override, OverrideAction, Request, run};
        let rules = "version = 1\nid = 'mine'\nname = 'My index'\n\
                     [[step]]\nid = 'liquidity'\ntitle = 'Liquidity'\nkeep = { field = 'adtv_3m', at_least = 1 }\n\
                     [[step]]\nid = 'weight'\ntitle = 'Weights'\nweight = { by = 'float_cap' }\n\
                     [[step]]\nid = 'cap'\ntitle = 'Cap'\ncap = { pct = 50 }";
        let universe = Universe::from_lines(
            "id,name,price,currency,usd_rate,shares,free_float_pct
             007,=1+1,60,USD,1,100,100
             B,Søndre plc,250,GBp,1.2,1000,100
             C,霧瀬電機,1000,JPY,0.01,100,100
             D,@Dropped,10,USD,1,100,100",
        );
        let methodology = crate::methodology::Methodology::from_toml(rules, "mine.toml").unwrap();
        let mut request = Request::new(methodology, universe, "2025-11-28".parse().unwrap());
        request.waivers.all = true;
        request
            .overrides
            .push(Override::new("D", OverrideAction::Exclude, "Under offer"));
        let half = |id| Holding { weight_pct: Some(50.into()), ..Holding::new(id) };
        request.members.unlabelled = vec![half("007"), half("D")];
        Self {
            inputs: vec![crate::review::InputFile { name: "universe.csv".into(), sha256: "ab".repeat(32) }],
            edits: vec!["Cap: 50% instead of 60%".into()],
            notes: vec![Note { subject: Subject::Security("B".into()), text: "Ask the custodian. ".repeat(2_000) }],
            ..Self::new(run(request).into())
        }
    }
}
