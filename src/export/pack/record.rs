//! For the record: decisions, readings, inputs and signatures.

use super::Pack;
use crate::export::cover::DISCLAIMER;
use crate::export::document::Block;
use crate::export::document::style::{BODY, SMALL};
use crate::export::document::table::{left, muted, plain};
use crate::market::words;
use crate::methodology::Measure;
use crate::review::StepAt;

const SIGNATORIES: [&str; 3] = ["Prepared by", "Checked by", "Approved for the committee by"];

impl Pack<'_> {
    pub(super) fn decisions(&mut self) {
        let report = self.report;
        self.document.section("Decisions and notes", 80.0);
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
            self.document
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
        self.sentences("Warnings", &words::each(&report.warnings()));
    }

    /// Adds a titled table of what each line is about and what it says, if there are any lines.
    fn pairs(&mut self, title: &str, lines: Vec<(String, String)>) {
        if !lines.is_empty() {
            self.document.heading(title, 45.0);
            let rows = lines.into_iter().map(|(about, text)| vec![plain(about), plain(text)]);
            self.document.table(&[left("", 3.0), left("", 7.0)], rows);
        }
    }

    /// Adds a titled list, if there are any sentences.
    fn sentences(&mut self, title: &str, sentences: &[String]) {
        if !sentences.is_empty() {
            self.document.heading(title, 45.0);
            self.document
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
                .map(StepAt::title);
            let per = own.per.as_ref().map(|per| format!(", within each {}", rules.noun(per)));
            vec![
                plain(rules.label(&own.name)),
                plain(format!("{} = {}", own.name, own.formula.text())),
                muted(among.unwrap_or_default() + &per.unwrap_or_default()),
            ]
        };
        let rows: Vec<_> = rules.chain().flat_map(|index| &index.definition().measures).map(row).collect();
        if !rows.is_empty() {
            self.document.section("Formulas", 60.0);
            self.document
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
            self.document.section("Our readings of the rulebook", 100.0);
            self.document.paragraph(
                "Where the rulebook leaves room, this review took these readings. The provider's may differ.",
                BODY,
            );
            self.document
                .table(&[left("Step", 2.0), left("Rulebook section", 2.0), left("Reading", 6.0)], rows);
        }
    }

    pub(super) fn sign_off(&mut self) {
        let report = self.report;
        self.document
            .section("Sign-off", 215.0 + 17.0 * (report.inputs.len().min(8) + report.digests.len() + 2) as f32);
        if !report.source.is_empty() {
            self.document.paragraph(&format!("Data: {}", report.source), BODY);
        }
        if report.inputs.is_empty() {
            self.document
                .paragraph("This review read no input files, so there are no SHA-256 hashes to check.", BODY);
        }
        let inputs = report.inputs.iter().map(|input| vec![plain(&input.name), muted(&input.sha256)]);
        self.document.table(&[left("Input file", 3.0), left("SHA-256", 7.0)], inputs);
        let digests = report
            .digests
            .iter()
            .map(|digest| vec![plain(&digest.name), muted(&digest.sha256)]);
        self.document.push(Block::Space(6.0));
        self.document.table(&[left("This review", 3.0), left("SHA-256", 7.0)], digests);
        self.document.push(Block::Signatures(SIGNATORIES.map(String::from).into()));
        self.document.push(Block::Space(14.0));
        self.document
            .paragraph(&format!("{DISCLAIMER} Version {}.", env!("CARGO_PKG_VERSION")), SMALL);
    }
}
