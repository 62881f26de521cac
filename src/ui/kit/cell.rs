//! A table's columns and cells.

use rust_decimal::Decimal;

use crate::export::Cell;
use crate::market::{Row, Unit, words};
use crate::review::Trail;
use crate::ui::theme::Tone;

/// A cell: its words on screen, and the value that is sorted, copied and exported.
pub struct CellValue {
    pub(super) words: Words,
    pub(super) value: Cell,
    pub(super) tone: Tone,
    /// A small word at the cell's right edge, such as "member".
    pub(super) tag: Option<(&'static str, Tone)>,
}

/// How a cell's value is written. Numbers are put into words only when drawn, so that sorting 100,000 of them formats none.
pub(super) enum Words {
    OfText,
    Given(String),
    Number(Unit),
    Weight,
    WeightChange,
    Fixed(u32),
}

impl CellValue {
    fn new(words: Words, value: impl Into<Cell>) -> Self {
        Self { words, value: value.into(), tone: Tone::Plain, tag: None }
    }

    pub fn text(text: impl Into<String>) -> Self {
        Self::new(Words::OfText, text.into())
    }

    /// A cell that shows `words`, and sorts and exports as `value`.
    pub fn as_words(value: impl Into<Cell>, words: impl Into<String>) -> Self {
        Self::new(Words::Given(words.into()), value)
    }

    /// A number in its unit, such as "$1.55m".
    pub fn number(number: impl Into<Option<Decimal>>, unit: Unit) -> Self {
        Self::new(Words::Number(unit), number.into())
    }

    /// A number with a fixed count of decimals, such as "1,234.50".
    pub fn fixed(number: impl Into<Option<Decimal>>, decimals: u32) -> Self {
        Self::new(Words::Fixed(decimals), number.into())
    }

    pub fn count(count: usize) -> Self {
        Self::fixed(Decimal::from(count), 0)
    }

    /// A weight in per cent, such as "6.00%".
    pub fn weight(pct: impl Into<Option<Decimal>>) -> Self {
        Self::new(Words::Weight, pct.into().map(|pct| pct.round_dp(10)))
    }

    /// A change of weight: "+3.11%" in green, or "−10.74%" in red.
    pub fn weight_change(pct: impl Into<Option<Decimal>>) -> Self {
        let pct = pct.into().map(|pct| pct.round_dp(10));
        let tone = match pct.unwrap_or_default().cmp(&Decimal::ZERO) {
            std::cmp::Ordering::Greater => Tone::Good,
            std::cmp::Ordering::Less => Tone::Bad,
            std::cmp::Ordering::Equal => Tone::Muted,
        };
        Self::new(Words::WeightChange, pct).tone(tone)
    }

    #[must_use]
    pub fn tone(self, tone: Tone) -> Self {
        Self { tone, ..self }
    }

    #[must_use]
    pub fn tag(self, tag: Option<(&'static str, Tone)>) -> Self {
        Self { tag: tag.or(self.tag), ..self }
    }

    /// Returns the cell's text. All weights have `weight_decimals` decimals, so that a column of them lines up.
    pub(super) fn written(&self, weight_decimals: u32) -> String {
        match (&self.words, &self.value) {
            (Words::Given(text), _) | (_, Cell::Text(text)) => text.clone(),
            (Words::Number(unit), Cell::Number(number)) => words::number(*number, *unit),
            (Words::Fixed(decimals), Cell::Number(number)) => words::fixed(*number, *decimals),
            (Words::Weight, Cell::Number(pct)) if *pct > Decimal::ZERO && pct.round_dp(weight_decimals).is_zero() => {
                format!("<{}%", Decimal::new(1, weight_decimals))
            }
            (Words::Weight | Words::WeightChange, Cell::Number(pct)) => {
                let is_gain =
                    matches!(self.words, Words::WeightChange) && pct.round_dp(weight_decimals) > Decimal::ZERO;
                let sign = if is_gain { "+" } else { "" };
                format!("{sign}{}%", words::fixed(*pct, weight_decimals))
            }
            _ => String::new(),
        }
    }
}

pub struct TableColumn<'a, T> {
    pub(super) title: String,
    /// The least width, in points. Spare room goes to the columns that stretch, in proportion.
    pub(super) width: f32,
    pub(super) stretch: f32,
    pub(super) is_numeric: bool,
    pub(super) cell: Box<dyn Fn(&T) -> CellValue + 'a>,
}

impl<'a, T> TableColumn<'a, T> {
    /// A column of text, which is left-aligned and searched by the filter.
    pub fn text(title: impl Into<String>, width: f32, cell: impl Fn(&T) -> CellValue + 'a) -> Self {
        Self { title: title.into(), width, stretch: 0.0, is_numeric: false, cell: Box::new(cell) }
    }

    /// A column of numbers, which is right-aligned and wide enough for its title.
    pub fn number(title: impl Into<String>, cell: impl Fn(&T) -> CellValue + 'a) -> Self {
        Self { is_numeric: true, ..Self::text(title, 76.0, cell) }
    }

    /// A column of securities' names, each tagged where the committee overrode it or, if `tag_members`, it is a member.
    pub fn security(trail: &'a Trail, tag_members: bool, row_of: impl Fn(&T) -> Row + 'a) -> Self {
        let cell = move |item: &T| {
            let row = row_of(item);
            let member = (tag_members && trail.is_member(row)).then_some(("member", Tone::Accent));
            let overridden = override_tag(trail, row);
            CellValue::text(trail.universe().name(row)).tag(overridden.or(member))
        };
        Self::text("Security", 230.0, cell).stretch(1.0)
    }

    #[must_use]
    pub fn stretch(self, stretch: f32) -> Self {
        Self { stretch, ..self }
    }

    #[must_use]
    pub fn width(self, width: f32) -> Self {
        Self { width, ..self }
    }
}

/// Returns the tag of a security that an override names, or whose outcome one changed.
pub fn override_tag(trail: &Trail, row: Row) -> Option<(&'static str, Tone)> {
    let own = trail.overrides_of(row).next().map(|_| "override");
    own.or(trail.knock_on(row).map(|_| "knock-on")).map(|tag| (tag, Tone::Caution))
}
