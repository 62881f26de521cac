//! `committee-pack.pdf`: a review as a document to discuss, sign and file.

mod blocks;
mod charts;
mod decimals;
mod esg;
mod fonts;
mod pages;
mod record;
mod selection;
mod style;
mod summary;
mod two_part;
mod weights;

use self::blocks::{TableCell, plain, tinted};
use self::pages::Pages;
use super::palette::CAUTION;
use crate::market::{Row, words};
use crate::review::{Proforma, Report, Trail};
pub use fonts::INTER;

#[derive(Debug, thiserror::Error)]
pub enum PackError {
    #[error("the built-in typeface cannot be read")]
    Typeface,
    #[error("{0:?}")]
    Pdf(krilla::error::KrillaError),
}

/// A pack being written: each section adds itself to `pages`.
struct Pack<'a> {
    report: &'a Report,
    trail: &'a Trail,
    proforma: &'a Proforma,
    pages: Pages,
}

pub(super) fn pack(report: &Report, proforma: &Proforma) -> Result<Vec<u8>, PackError> {
    lay_out(report, proforma)?.render(&report.title()).map_err(PackError::Pdf)
}

fn lay_out(report: &Report, proforma: &Proforma) -> Result<Pages, PackError> {
    let fonts = fonts::Fonts::new().ok_or(PackError::Typeface)?;
    let mut pack = Pack { report, trail: &report.trail, proforma, pages: Pages::new(fonts) };
    pack.summary();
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
    let footer = [report.title(), report.source.clone()]
        .into_iter()
        .filter(|part| !part.is_empty());
    pack.pages.finish(&footer.collect::<Vec<_>>().join(" · "), &report.stamp());
    Ok(pack.pages)
}

impl Pack<'_> {
    /// A security's name, tagged where an override of it or of another decided its outcome.
    fn name(&self, row: Row) -> TableCell {
        let name = self.trail.universe().name(row);
        if self.trail.overrides_of(row).next().is_some() {
            tinted(format!("{name} (override)"), CAUTION)
        } else if self.trail.knock_on(row).is_some() {
            tinted(format!("{name} (effect of an override)"), CAUTION)
        } else {
            plain(name)
        }
    }

    /// Says, under a table that was cut, where its other rows are.
    fn point_to(&mut self, sheet: &str, shown: usize, all: usize) {
        if all > shown {
            let shown = words::count(shown);
            let all = words::count(all);
            let text = format!("The first {shown} of {all}. All are on the {sheet} sheet of proforma.xlsx.");
            self.pages.paragraph(&text, style::SMALL);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_page_is_numbered_and_stamped_and_nothing_is_lost_or_off_the_page() {
        let report = Report::awkward_example();
        let pages = lay_out(&report, report.proforma().unwrap()).unwrap();
        let texts = pages.texts_within_margins();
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
        ] {
            assert!(whole.contains(wanted), "{wanted}");
        }
        assert_eq!(whole.matches("custodian").count(), 2_000, "a note longer than a page is printed whole");
        assert!(pages.render("Pack").unwrap().starts_with(b"%PDF-"));
    }
}
