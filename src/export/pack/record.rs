//! For the record: decisions, readings, inputs and signatures.

use super::Pack;
use super::blocks::{left, muted, plain};
use super::style::{Align, BODY, LEFT, SMALL, WIDTH};
use crate::export::cover::DISCLAIMER;
use crate::export::palette::MUTED;
use crate::market::words;
use crate::methodology::Measure;
use crate::review::StepAt;

const SIGNATORIES: [&str; 3] = ["Prepared by", "Checked by", "Approved for the committee by"];

impl Pack<'_> {
    pub(super) fn decisions(&mut self) {
        let report = self.report;
        self.pages.section("Decisions and notes", 80.0);
        let overrides = report.override_lines();
        let notes = report.note_lines();
        let waivers = report.waivers();
        let kinds = [
            ("overrides", overrides.len()),
            ("waivers", waivers.len()),
            ("methodology edits", report.edits.len()),
            ("notes", notes.len()),
        ];
        let absent: Vec<_> = kinds.iter().filter(|(_, count)| *count == 0).map(|(kind, _)| kind).collect();
        if !absent.is_empty() {
            self.pages
                .paragraph(&format!("This review has no {}.", words::list(absent, "or")), BODY);
        }
        self.pairs("Overrides", overrides);
        self.pairs("Corrections", report.correction_lines());
        self.sentences("Waivers", &waivers);
        self.sentences("Methodology edits", &report.edits);
        self.pairs("Notes", notes);
        let (reviewed, open): (Vec<_>, Vec<_>) = report.steps().partition(|at| report.reviewed.contains(at.id()));
        if !reviewed.is_empty() {
            let titles = |steps: Vec<&StepAt>| words::list(steps.into_iter().map(StepAt::title), "and");
            let lines = [("Reviewed", titles(reviewed)), ("Not marked", titles(open))];
            let lines = lines
                .into_iter()
                .filter(|(_, steps)| !steps.is_empty())
                .map(|(label, steps)| (label.to_owned(), steps));
            self.pairs("Steps marked as reviewed", lines.collect());
        }
        self.sentences("Open findings", &report.open_findings);
        self.sentences("Warnings", &report.warnings());
    }

    fn pairs(&mut self, title: &str, lines: Vec<(String, String)>) {
        if !lines.is_empty() {
            self.pages.heading(title, 45.0);
            let rows = lines.into_iter().map(|(about, text)| vec![plain(about), plain(text)]);
            self.pages.table(&[left("", 3.0), left("", 7.0)], rows);
        }
    }

    fn sentences(&mut self, title: &str, sentences: &[String]) {
        if !sentences.is_empty() {
            self.pages.heading(title, 45.0);
            self.pages
                .table(&[left("", 1.0)], sentences.iter().map(|sentence| vec![plain(sentence)]));
        }
    }

    pub(super) fn formulas(&mut self) {
        let rules = self.trail.methodology();
        let row = |own: &Measure| {
            let among = own
                .among
                .as_ref()
                .and_then(|id| self.report.steps().find(|at| at.id() == id))
                .map(crate::review::StepAt::title);
            let per = own.per.as_ref().map(|per| format!(", within each {}", rules.noun(per)));
            vec![
                plain(rules.label(&own.name)),
                plain(format!("{} = {}", own.name, own.formula.text())),
                muted(among.unwrap_or_default() + &per.unwrap_or_default()),
            ]
        };
        let rows: Vec<_> = rules.chain().flat_map(|index| &index.definition().measures).map(row).collect();
        if !rows.is_empty() {
            self.pages.section("Formulas", 60.0);
            self.pages
                .table(&[left("Measure", 2.4), left("Formula", 5.4), left("Among those past", 2.2)], rows);
        }
    }

    pub(super) fn readings(&mut self) {
        let steps = self.report.steps().filter(|at| !at.step.off);
        let of_steps = steps.filter_map(|at| Some((at.title(), at.step.clause.as_deref(), at.reading()?)));
        let schedule = self.report.dates.as_ref().and(self.trail.methodology().schedule());
        let of_dates = schedule.and_then(|schedule| Some(("Dates".to_owned(), None, schedule.reading.as_deref()?)));
        let row = |(title, clause, reading): (String, Option<&str>, &str)| {
            vec![plain(title), muted(clause.unwrap_or_default()), plain(reading)]
        };
        let rows: Vec<_> = of_steps.chain(of_dates).map(row).collect();
        if !rows.is_empty() {
            self.pages.section("Our readings of the rulebook", 100.0);
            self.pages.paragraph(
                "Where the rulebook leaves room, this review took these readings. The provider's may differ.",
                BODY,
            );
            self.pages
                .table(&[left("Step", 2.0), left("Rulebook section", 2.0), left("Reading", 6.0)], rows);
        }
    }

    pub(super) fn sign_off(&mut self) {
        let report = self.report;
        self.pages
            .section("Sign-off", 215.0 + 17.0 * (report.inputs.len().min(8) + report.digests.len() + 2) as f32);
        if !report.source.is_empty() {
            self.pages.paragraph(&format!("Data: {}", report.source), BODY);
        }
        if report.inputs.is_empty() {
            self.pages
                .paragraph("This review read no input files, so there are no SHA-256 hashes to check.", BODY);
        }
        let inputs = report.inputs.iter().map(|input| vec![plain(&input.name), muted(&input.sha256)]);
        self.pages.table(&[left("Input file", 3.0), left("SHA-256", 7.0)], inputs);
        let digests = report
            .digests
            .iter()
            .map(|digest| vec![plain(&digest.name), muted(&digest.sha256)]);
        self.pages.gap(6.0);
        self.pages.table(&[left("This review", 3.0), left("SHA-256", 7.0)], digests);
        for role in SIGNATORIES {
            self.pages.reserve(46.0);
            self.pages.y += 30.0;
            for (label, start, width) in [(role, 0.0, 0.38), ("Signature", 0.41, 0.38), ("Date", 0.82, 0.18)] {
                self.pages.rect(LEFT + start * WIDTH, self.pages.y, width * WIDTH, 0.5, MUTED);
                self.pages
                    .text(LEFT + start * WIDTH, self.pages.y + 2.0, label, SMALL, Align::Left);
            }
            self.pages.y += 14.0;
        }
        self.pages.gap(14.0);
        self.pages
            .paragraph(&format!("{DISCLAIMER} Version {}.", env!("CARGO_PKG_VERSION")), SMALL);
    }
}
