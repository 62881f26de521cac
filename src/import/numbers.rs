//! A column of numbers: its decimal mark, its unit, and the cells that do not fit.

use rust_decimal::Decimal;

use super::binding::Binding;
use super::cell::number::{MarkEvidence, NumberText, leading_digits, magnitude, ratio};
use super::cell::tally::MarkCounts;
use super::log::quoted;
use super::table::RawCell;
use super::typing::{ColumnReader, TypedColumn};
use super::{DecimalMark, MappingChange, Problem, ProblemKind, Scale, units};
use crate::market::notice::FileReason;
use crate::market::{Cells, Kind, Unit};

pub fn mark_question(text: &str) -> Problem {
    let text = quoted(text);
    let message =
        format!("{text} may have decimals or thousands, and the file does not show which. What is its decimal mark?");
    Problem::new(ProblemKind::Question, message)
        .answer("A point, as in 1,234.5", MappingChange::DecimalMark(DecimalMark::Point))
        .answer("A comma, as in 1.234,5", MappingChange::DecimalMark(DecimalMark::Comma))
}

/// Whether the cell is a weight such as `<0.01%`, which a fund prints for one that would round to zero.
fn is_below_precision(binding: &Binding, text: &str) -> bool {
    let bound = text.strip_prefix('<').map(|bound| bound.trim().trim_end_matches('%').trim());
    binding.name == "weight_pct" && bound.is_some_and(|bound| bound.starts_with("0.0") || bound.starts_with("0,0"))
}

fn evidence(cell: RawCell) -> MarkEvidence {
    NumberText::new(cell.text)
        .filter(|_| !cell.exact)
        .map_or(MarkEvidence::Nothing, |written| written.evidence())
}

impl ColumnReader<'_> {
    pub fn numbers(&self, position: usize, unit: Unit) -> TypedColumn {
        let binding = &self.bindings[position];
        if let Some(cells) = self.plain_numbers(position, unit) {
            let positive = cells
                .iter()
                .flatten()
                .filter(|number| number.is_sign_positive() && !number.is_zero());
            let question = units::question(
                &binding.name,
                &self.table.headers[position],
                positive.copied().collect(),
                self.has("date"),
            );
            return TypedColumn { cells: Cells::Number(cells), unreadable: Vec::new(), question };
        }
        let mark = binding.rule.decimal_mark.map_or_else(|| self.decimal_mark(position), Ok);
        let power = binding.rule.unit.map_or(0, Scale::power_of_ten);
        let mut bare = Vec::new();
        let mut foreign = None;
        let mut typed = self.each(position, Cells::Number, |cell| {
            if let Some(ratio) = (unit == Unit::Fraction).then(|| ratio(cell.text)).flatten() {
                return Ok(ratio);
            }
            if is_below_precision(binding, cell.text) {
                return Ok(Decimal::ZERO);
            }
            let written = NumberText::new(cell.text).ok_or("is not a number")?;
            // Only a format's scaling commas put a multiple after a workbook's own number.
            let shown_in = cell
                .exact
                .then(|| magnitude(cell.text.trim_start_matches(|c: char| !c.is_alphabetic())))
                .flatten();
            if shown_in.is_some_and(|shown_in| power != 0 && shown_in != power) {
                return Err(
                    "is formatted in another multiple than the column's unit; remove the commas that end its format",
                );
            }
            let mark = if cell.exact { DecimalMark::Point } else { *mark.as_ref().unwrap_or(&DecimalMark::Point) };
            let number = value(&written, mark, power, unit, binding)?;
            foreign = foreign.or(written.currency.filter(|code| *code != "USD"));
            if !written.has_own_unit && number > Decimal::ZERO {
                bare.push(number);
            }
            Ok(number)
        });
        let header = &self.table.headers[position];
        typed.question = mark.err().or_else(|| self.currency_question(position, unit, foreign?));
        if typed.question.is_none() && binding.rule.unit.is_none() {
            typed.question = units::question(&binding.name, header, bare, self.has("date"));
        }
        typed
    }

    /// The fast path, for a column of only plain numbers such as `-12.5`. None if any cell needs the full rules.
    fn plain_numbers(&self, position: usize, unit: Unit) -> Option<Vec<Option<Decimal>>> {
        let rule = &self.bindings[position].rule;
        if rule.unit.is_some() || rule.decimal_mark == Some(DecimalMark::Comma) {
            return None;
        }
        let mut cells = Vec::with_capacity(self.table.len());
        let mut may_be_thousands = false;
        let mut shows_point = false;
        for cell in self.table.column(position) {
            let Some(RawCell { text, exact }) = cell else {
                cells.push(None);
                continue;
            };
            let size = text.strip_prefix('-').unwrap_or(text);
            let (digits, decimals, length) = leading_digits(size.as_bytes(), b'.')?;
            let number =
                Decimal::from_parts(digits as u32, (digits >> 32) as u32, 0, size.len() < text.len(), decimals as u32);
            if length < size.len()
                || (unit == Unit::Percent && !(Decimal::ZERO..=Decimal::ONE_HUNDRED).contains(&number))
            {
                return None;
            }
            may_be_thousands |= decimals == 3 && !exact;
            shows_point |= decimals != 3 && decimals > 0 && !exact;
            cells.push(Some(number));
        }
        (!may_be_thousands || (self.comma_delimited && shows_point)).then_some(cells)
    }

    /// A warning that counts the weights which were given only as a bound, such as `<0.01%`.
    pub fn bounds_note(&self, position: usize) -> Option<FileReason> {
        let binding = Some(&self.bindings[position]).filter(|binding| binding.name == "weight_pct")?;
        let bounds: Vec<_> = self
            .table
            .column(position)
            .flatten()
            .filter(|cell| is_below_precision(binding, cell.text))
            .collect();
        Some(FileReason::WeightsBelowPrecision { count: bounds.len(), text: quoted(bounds.first()?.text) })
    }

    /// The column's decimal mark. Its own cells decide if most of them show it. Otherwise the whole file decides, so
    /// that one mistyped `12,5` is unreadable and does not turn its neighbours' `1.234` into thousands.
    fn decimal_mark(&self, position: usize) -> Result<DecimalMark, Problem> {
        let own = MarkCounts::of(self.table.column(position).flatten().map(evidence));
        if own.comma == 0 && (own.ambiguous == 0 || (self.comma_delimited && own.point > 0)) {
            return Ok(DecimalMark::Point);
        }
        let file = || *self.marks.get_or_init(|| self.tally_file());
        if let Some(mark) = own.verdict(own.all / 2).or_else(|| file().verdict(0)) {
            return Ok(mark);
        }
        let has_comma = self.table.column(position).flatten().any(|cell| cell.text.contains(','));
        // No percentage runs to thousands, so its one mark is the decimal mark.
        let is_percentage = self.bindings[position].kind == Some(Kind::Number(Unit::Percent));
        if own.ambiguous == 0 || is_percentage || (self.comma_delimited && !has_comma) {
            let by_comma = if is_percentage { has_comma && own.point == 0 } else { own.comma * 2 > own.all };
            return Ok(if by_comma { DecimalMark::Comma } else { DecimalMark::Point });
        }
        let doubtful = |row: &usize| evidence(self.table.cell(*row, position)) == MarkEvidence::Ambiguous;
        let row = (0..self.table.len()).find(doubtful).unwrap_or_default();
        Err(mark_question(self.table.cell(row, position).text).at(self.table.line(row)))
    }

    fn tally_file(&self) -> MarkCounts {
        let numeric = |position: &usize| matches!(self.bindings[*position].kind, None | Some(Kind::Number(_)));
        let columns = (0..self.bindings.len()).filter(numeric);
        MarkCounts::of(columns.flat_map(|position| self.table.column(position).flatten().map(evidence)))
    }

    /// The question to ask of numbers with a sign such as `€`, if without it they would be taken for dollars.
    fn currency_question(&self, position: usize, unit: Unit, code: &str) -> Option<Problem> {
        let binding = &self.bindings[position];
        if unit == Unit::Usd && binding.rule.unit.is_none() {
            let message = format!("It is written in {code}, and {} is in US dollars. Convert it.", binding.name);
            let column = self.table.headers[position].clone();
            let problem = Problem::new(ProblemKind::Question, message)
                .answer("Ignore it", MappingChange::Ignore { column: column.clone() });
            return Some(problem.answer("They are US dollars", MappingChange::Unit { column, unit: Scale::AsWritten }));
        }
        (binding.name == "price" && self.schema.kind_of("currency").is_some() && !self.has("currency")).then(|| {
            let message =
                format!("It is written in {code}, and there is no currency column. Add one, or name the currency.");
            let constant = MappingChange::Constant { field: "currency".to_owned(), value: code.to_owned() };
            Problem::new(ProblemKind::Question, message).answer(format!("All prices are in {code}"), constant)
        })
    }
}

fn value(
    written: &NumberText,
    mark: DecimalMark,
    power: i32,
    unit: Unit,
    binding: &Binding,
) -> Result<Decimal, &'static str> {
    let power = match unit {
        Unit::Fraction if written.percent => -2,
        Unit::Percent | Unit::Plain if written.percent => 0,
        _ if written.percent => return Err("is a percentage, and this column holds amounts"),
        _ if written.has_own_unit => 0,
        _ => power,
    };
    let number = written.value(mark, power).ok_or_else(|| match written.evidence() {
        MarkEvidence::For(own) if own != mark => "has another decimal mark than the rest of the file",
        _ => "is not a number",
    })?;
    // A fund may be short of a security, so a weight has no such range.
    let in_range = unit != Unit::Percent
        || binding.name == "weight_pct"
        || (Decimal::ZERO..=Decimal::ONE_HUNDRED).contains(&number);
    in_range.then_some(number).ok_or("is not between 0 and 100%")
}
