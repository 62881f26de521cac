//! Inter, with the system's fonts for the letters that it lacks.

use std::cell::{OnceCell, RefCell};
use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;
use krilla::geom::Point;
use krilla::surface::Surface;
use krilla::text::{Font, GlyphId, KrillaGlyph, Tag, TextDirection};
use skrifa::instance::Size;
use skrifa::{FontRef, MetadataProvider};
use unicode_bidi::{Level, ParagraphBidiInfo};

/// The variable typeface of both the documents and the window.
pub static INTER: &[u8] = include_bytes!("../../../assets/fonts/InterVariable.ttf");

type Bytes = Arc<dyn AsRef<[u8]> + Send + Sync>;

/// Inter's regular and bold weights, which are the first two faces.
const WEIGHTS: [f32; 2] = [400.0, 600.0];
/// The sign that is printed for a letter that no font has.
const MISSING: char = '□';

struct Face {
    font: Font,
    bytes: Bytes,
    index: u32,
    weight: f32,
}

#[derive(Clone, Copy)]
struct Glyph {
    face: usize,
    id: u32,
    /// The glyph's width, in ems.
    advance: f32,
}

/// A part of a line that has one face and one direction.
struct Run {
    /// The glyphs in reading order, each with the byte range of its letter in the line.
    letters: Vec<(Range<usize>, Glyph)>,
    is_rtl: bool,
}

impl Face {
    fn new(bytes: Bytes, index: u32, weight: f32) -> Option<Self> {
        let font = Font::new_variable(bytes.clone().into(), index, &[(Tag::new(b"wght"), weight)])?;
        Some(Self { font, bytes, index, weight })
    }

    fn glyph(&self, face: usize, letter: char) -> Option<Glyph> {
        let font = FontRef::from_index((*self.bytes).as_ref(), self.index).ok()?;
        let id = font.charmap().map(letter)?;
        let location = font.axes().location([("wght", self.weight)]);
        let advance = font.glyph_metrics(Size::unscaled(), &location).advance_width(id)?;
        Some(Glyph { face, id: id.to_u32(), advance: advance / self.font.units_per_em() })
    }
}

/// Measures and draws text. The system's fonts are searched only once a letter needs them.
pub struct Fonts {
    faces: RefCell<Vec<Face>>,
    glyphs: RefCell<HashMap<(char, bool), Glyph>>,
    system: OnceCell<fontdb::Database>,
}

impl Fonts {
    pub fn new() -> Option<Self> {
        let inter = |weight| Face::new(Arc::new(INTER), 0, weight);
        let faces = WEIGHTS.into_iter().map(inter).collect::<Option<_>>()?;
        Some(Self { faces: RefCell::new(faces), glyphs: RefCell::default(), system: OnceCell::new() })
    }

    /// Returns the width of a line, in ems.
    pub fn ems(&self, text: &str, bold: bool) -> f32 {
        text.chars().map(|letter| self.advance(letter, bold)).sum()
    }

    /// Returns the width of a letter, in ems.
    pub fn advance(&self, letter: char, bold: bool) -> f32 {
        self.glyph(letter, bold).advance
    }

    fn glyph(&self, letter: char, bold: bool) -> Glyph {
        let find = || {
            let inter = usize::from(bold);
            let loaded = |letter| {
                let faces = self.faces.borrow();
                [inter]
                    .into_iter()
                    .chain(WEIGHTS.len()..faces.len())
                    .find_map(|face| faces[face].glyph(face, letter))
            };
            let letter = if letter.is_control() { ' ' } else { letter };
            let found = loaded(letter)
                .or_else(|| self.borrow_from_system(letter))
                .or_else(|| loaded(MISSING));
            found.unwrap_or(Glyph { face: inter, id: 0, advance: 0.6 })
        };
        *self.glyphs.borrow_mut().entry((letter, bold)).or_insert_with(find)
    }

    fn borrow_from_system(&self, letter: char) -> Option<Glyph> {
        let system = self.system.get_or_init(|| {
            let mut system = fontdb::Database::new();
            system.load_system_fonts();
            system
        });
        // An upright, regular face without serifs looks best beside Inter. Ties go by name, so the choice is stable.
        let mut candidates: Vec<_> = system.faces().collect();
        candidates.sort_by_key(|face| {
            let name = &face.post_script_name;
            (
                face.style != fontdb::Style::Normal,
                face.weight.0.abs_diff(400),
                face.monospaced,
                name.contains("Serif"),
                name,
            )
        });
        let load = |bytes: &[u8], index| {
            FontRef::from_index(bytes, index).ok()?.charmap().map(letter)?;
            Face::new(Arc::new(bytes.to_vec()), index, WEIGHTS[0])
        };
        let face = candidates.into_iter().find_map(|face| system.with_face_data(face.id, load)?)?;
        let mut faces = self.faces.borrow_mut();
        let glyph = face.glyph(faces.len(), letter)?;
        faces.push(face);
        Some(glyph)
    }

    /// Returns the runs of a line, from left to right.
    fn runs(&self, text: &str, bold: bool) -> Vec<Run> {
        // A name on its own reads in its own direction. A line with English in it reads from left to right.
        let level = text.contains(|letter: char| letter.is_ascii_lowercase()).then(Level::ltr);
        let line = ParagraphBidiInfo::new(text, level);
        let (levels, spans) = if line.has_rtl() {
            line.visual_runs(0..text.len())
        } else {
            (Vec::new(), std::iter::once(0..text.len()).collect())
        };
        let of_span = |span: Range<usize>| {
            let is_rtl = levels.get(span.start).is_some_and(Level::is_rtl);
            let own = text[span.clone()]
                .chars()
                .map(|letter| self.glyph(letter, bold).face)
                .find(|face| is_rtl && *face >= WEIGHTS.len());
            // Spaces and brackets stay in the face of their words, so that it shapes them as one.
            let glyph = |letter| {
                own.and_then(|face| self.faces.borrow()[face].glyph(face, letter))
                    .unwrap_or_else(|| self.glyph(letter, bold))
            };
            let letters = text[span.clone()]
                .char_indices()
                .map(|(at, letter)| (span.start + at..span.start + at + letter.len_utf8(), glyph(letter)));
            let letters: Vec<_> = letters.collect();
            let mut runs: Vec<_> = letters
                .chunk_by(|(_, a), (_, b)| a.face == b.face)
                .map(|letters| Run { letters: letters.to_vec(), is_rtl })
                .collect();
            if is_rtl {
                runs.reverse();
            }
            runs
        };
        spans.into_iter().flat_map(of_span).collect()
    }

    /// Draws one line from the left end of its baseline, in the surface's fill.
    pub fn draw(&self, surface: &mut Surface<'_>, mut x: f32, y: f32, text: &str, size: f32, bold: bool) {
        for Run { mut letters, is_rtl } in self.runs(text, bold) {
            let face = letters[0].1.face;
            let start = Point::from_xy(x, y);
            let font = self.faces.borrow()[face].font.clone();
            if face < WEIGHTS.len() {
                // Glyphs are placed letter by letter, since Inter's ligatures would turn a user's "->" into an arrow.
                let placed = |(range, glyph): &(Range<usize>, Glyph)| {
                    KrillaGlyph::new(GlyphId::new(glyph.id), glyph.advance, 0.0, 0.0, 0.0, range.clone(), None)
                };
                if is_rtl {
                    letters.reverse();
                }
                surface.draw_glyphs(start, &letters.iter().map(placed).collect::<Vec<_>>(), font, text, size, false);
            } else {
                let part = &text[letters[0].0.start..letters[letters.len() - 1].0.end];
                surface.draw_text(
                    start,
                    font,
                    size,
                    part,
                    false,
                    if is_rtl { TextDirection::RightToLeft } else { TextDirection::Auto },
                );
            }
            x += size * letters.iter().map(|(_, glyph)| glyph.advance).sum::<f32>();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_word_of_a_hebrew_name_is_at_its_right() {
        let fonts = Fonts::new().unwrap();
        let text = "Adds בנק לאומי today";
        let seen = |run: Run| {
            let letters = run.letters.into_iter().map(|(bytes, _)| &text[bytes]);
            if run.is_rtl { letters.rev().collect::<String>() } else { letters.collect() }
        };
        let name: String = "בנק לאומי".chars().rev().collect();
        assert_eq!(fonts.runs(text, false).into_iter().map(seen).collect::<String>(), format!("Adds {name} today"));
    }
}
