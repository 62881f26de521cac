//! `committee-pack.pdf`: a review as a document to discuss, sign and file.

mod decimals;
mod esg;
mod record;
mod selection;
mod summary;
mod weights;

use super::document::style::SMALL;
use super::document::table::{TableCell, plain, tinted};
use super::document::{Block, Document};
use crate::chart::Colour;
use crate::market::{Row, words};
use crate::review::{Proforma, Report, Trail};

/// A pack that is being written. Each section adds its blocks to `document`.
struct Pack<'a> {
    report: &'a Report,
    trail: &'a Trail,
    proforma: &'a Proforma,
    document: Document,
}

/// Returns the committee pack of a review.
pub(super) fn pack(report: &Report, proforma: &Proforma) -> Document {
    let footer = [report.title(), report.source.clone()]
        .into_iter()
        .filter(|part| !part.is_empty());
    let document = Document {
        title: report.title(),
        footer: footer.collect::<Vec<_>>().join(" · "),
        stamp: report.stamp(),
        ..Document::default()
    };
    let mut pack = Pack { report, trail: &report.trail, proforma, document };
    pack.summary();
    pack.document.push(Block::PageBreak);
    pack.funnel();
    pack.changes();
    pack.near_misses();
    pack.weight_moves();
    pack.shifts();
    pack.esg();
    pack.members();
    pack.decisions();
    pack.formulas();
    pack.readings();
    pack.sign_off();
    pack.document
}

impl Pack<'_> {
    /// Returns a security's name, tagged where an override of it or of another decided its outcome.
    fn name(&self, row: Row) -> TableCell {
        let name = self.trail.universe().name(row);
        if self.trail.overrides_of(row).next().is_some() {
            tinted(format!("{name} (override)"), Colour::Caution)
        } else if self.trail.knock_on(row).is_some() {
            tinted(format!("{name} (effect of an override)"), Colour::Caution)
        } else {
            plain(name)
        }
    }

    /// Says, under a table that was cut, where its other rows are.
    fn point_to_workbook(&mut self, sheet: &str, shown: usize, all: usize) {
        if all > shown {
            let shown = words::count(shown);
            let all = words::count(all);
            let text = format!("The first {shown} of {all}. All are on the {sheet} sheet of proforma.xlsx.");
            self.document.paragraph(&text, SMALL);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::export::pdf;

    #[test]
    fn every_page_is_numbered_and_stamped_and_nothing_is_lost_or_off_the_page() {
        let report = Report::awkward_example();
        let document = pack(&report, report.proforma().unwrap());
        let texts = pdf::page_texts(&document);
        for (number, page) in (1..).zip(&texts) {
            assert!(page.contains(&format!("Page {number} of {}", texts.len())) && page.contains(&report.stamp()));
        }
        let whole = texts.join(" ");
        for wanted in [
            "=1+1",
            "@Dropped (override)",
            "2 members before",
            "霧瀬電機",
            "Excluded by the committee: Under offer",
            "Cap: 50% instead of 60%",
            "37.50%",
            "Weight of each member given up received",
            "50% cap",
        ] {
            assert!(whole.contains(wanted), "{wanted}");
        }
        assert_eq!(whole.matches("custodian").count(), 2_000, "a note longer than a page is printed whole");
        assert!(pdf::write(&document).unwrap().starts_with(b"%PDF-"));
    }
}
