//! The PDF writer, which sets any [`Document`] on A4 pages.
//!
//! `blocks`, `table` and `chart` lay the document out as items on `pages`, and `render` writes those as a file.

mod blocks;
mod chart;
mod fonts;
mod pages;
mod render;
mod table;
#[cfg(test)]
mod tests;

use self::fonts::Fonts;
use self::pages::Pages;
use super::document::Document;
pub use fonts::INTER;

#[derive(Debug, thiserror::Error)]
pub enum PdfError {
    #[error("the built-in typeface cannot be read")]
    Typeface,
    #[error("{0:?}")]
    Writer(krilla::error::KrillaError),
}

/// Returns the bytes of the PDF file.
pub fn write(document: &Document) -> Result<Vec<u8>, PdfError> {
    render::render(&lay_out(document)?, &document.title).map_err(PdfError::Writer)
}

fn lay_out(document: &Document) -> Result<Pages, PdfError> {
    let mut pages = Pages::new(Fonts::new().ok_or(PdfError::Typeface)?);
    for block in &document.blocks {
        pages.block(block);
    }
    pages.finish(document);
    Ok(pages)
}

/// Returns the text of each page, leaving out any that strays past a margin.
#[cfg(test)]
pub fn page_texts(document: &Document) -> Vec<String> {
    use self::pages::{BOTTOM, Item, LEFT, RIGHT};
    let pages = lay_out(document).unwrap();
    let within_margins = |item: &Item| {
        let Item::Text { start, text, style, .. } = item else { return None };
        let end = start.x + pages.width(text, *style);
        (start.x > LEFT - 1.0 && end < RIGHT + 1.0 && start.y < BOTTOM + 32.0).then(|| text.clone())
    };
    let text = |items: &Vec<Item>| items.iter().filter_map(within_margins).collect::<Vec<_>>().join(" ");
    pages.finished.iter().map(text).collect()
}
