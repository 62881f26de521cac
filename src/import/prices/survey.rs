//! How a file writes its dates and numbers, found by reading on until a cell shows it.

use chrono::Datelike;

use super::input::{Input, read_block};
use super::line::{self, Splitter};
use super::plan::Plan;
use crate::import::cell::number::{MarkEvidence, NumberText};
use crate::import::cell::tally::MarkCounts;
use crate::import::cell::{self, date};
use crate::import::mapping::rule_for;
use crate::import::numbers::mark_question;
use crate::import::typing::order_question;
use crate::import::{DateOrder, DecimalMark, Mapping, Problem};

const BLOCK_BYTES: usize = 1 << 13;
/// The survey stops looking for the decimal mark once more numbers than this show it.
const ENOUGH: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conventions {
    /// Whether the day or the month comes first. None if no date is ambiguous.
    pub order: Option<DateOrder>,
    pub mark: DecimalMark,
}

/// What one file shows, with the question to ask where no file of its folder shows more.
#[derive(Default)]
pub struct Survey {
    pub order: Option<DateOrder>,
    pub mark: Option<DecimalMark>,
    order_question: Option<Problem>,
    mark_question: Option<Problem>,
}

impl Survey {
    pub fn of(input: &Input, plan: &Plan, mapping: &Mapping) -> Result<Self, Problem> {
        let own_order = plan
            .dates
            .iter()
            .find_map(|column| rule_for(&mapping.columns, &plan.headers[*column])?.1.date_order);
        let mut survey = Self {
            order: own_order.or(mapping.date_order),
            mark: mapping.decimal_mark.or(input.is_typed.then_some(DecimalMark::Point)),
            ..Self::default()
        };
        let mut lines = input.lines_from(plan.first_line)?;
        let mut block = Vec::new();
        let mut splitter = Splitter::new(input.delimiter);
        let mut tally = MarkCounts::default();
        let mut line = plan.first_line;
        let mut has_commas = false;
        let mut dates_are_plain = plan.dates.is_empty();
        let mut last_date = Vec::new();
        while survey.mark.is_none() || !(dates_are_plain || survey.order.is_some()) {
            read_block(&mut lines, &mut block, BLOCK_BYTES)?;
            if block.is_empty() {
                break;
            }
            for (_, bytes) in line::lines(&block) {
                let cells = splitter.split(bytes);
                for &column in &plan.dates {
                    if !dates_are_plain && cells.get(column) != last_date && survey.order.is_none() {
                        cells.get(column).clone_into(&mut last_date);
                        dates_are_plain |= survey.see_date(&line::text(&last_date), line, &plan.headers[column]);
                    }
                }
                for number in plan
                    .numbers
                    .iter()
                    .filter(|number| survey.mark.is_none() && number.rule.decimal_mark.is_none())
                {
                    let text = line::text(cells.get(number.column));
                    let Some(written) = cell::text(&text).and_then(NumberText::new) else { continue };
                    tally.count(written.evidence());
                    has_commas |= text.contains(',');
                    if written.evidence() == MarkEvidence::Ambiguous && survey.mark_question.is_none() {
                        survey.mark_question =
                            Some(mark_question(&text).at(line).in_column(&plan.headers[number.column]));
                    }
                }
                line += 1;
            }
            survey.mark = survey.mark.or(tally.verdict(ENOUGH));
        }
        // In a comma-separated file whose numbers have no commas, a point is a decimal point.
        let is_point = input.delimiter == b',' && !has_commas;
        survey.mark = survey.mark.or(tally.verdict(0)).or(is_point.then_some(DecimalMark::Point));
        if survey.mark_question.is_none() {
            survey.mark = survey.mark.or(tally.majority());
        }
        Ok(survey)
    }

    /// Returns whether dates written like this one have only one reading.
    fn see_date(&mut self, text: &str, line: usize, header: &str) -> bool {
        let readings = date::in_price_file(text);
        self.order = readings.needs();
        if readings.sure().is_none() && readings.day_first.is_some() {
            // Wherever dates are written with dots, the day comes first.
            if text.split(' ').next().is_some_and(|date| date.matches('.').count() == 2) {
                self.order = Some(DateOrder::DayFirst);
            }
            self.order_question
                .get_or_insert_with(|| order_question(text, header).at(line).in_column(header));
        }
        self.order.is_none()
            && self.order_question.is_none()
            && readings.sure().is_some_and(|day| day.day() != day.month())
    }

    /// The file's own conventions, or else those that the other files agree on. Fails with the question that neither
    /// answers.
    pub fn settle(&self, order: Option<DateOrder>, mark: Option<DecimalMark>) -> Result<Conventions, Problem> {
        let order = self.order.or(order);
        let mark = self.mark.or(mark);
        let open = [
            self.order_question.as_ref().filter(|_| order.is_none()),
            self.mark_question.as_ref().filter(|_| mark.is_none()),
        ];
        match open.into_iter().flatten().next() {
            Some(question) => Err(question.clone()),
            None => Ok(Conventions { order, mark: mark.unwrap_or(DecimalMark::Point) }),
        }
    }
}
