//! A file in typed columns under our names, with the line of every row.

use std::sync::OnceLock;

use chrono::NaiveDate;
use rayon::prelude::*;
use rust_decimal::Decimal;

use super::binding::{self, Binding};
use super::cell::number::{NumberText, float};
use super::cell::{self, key};
use super::layout::{self, Layout};
use super::log::{ReadLog, quoted};
use super::schema::{OtherColumns, Schema};
use super::table::{RawTable, past_limit};
use super::typing::{ColumnReader, TypedColumn, from_texts};
use super::{AddedColumn, ColumnReport, ImportError, MappedFile, Mapping, Problem, ProblemKind, SetAside, limits};
use crate::import::{ColumnMatch, Remedy, content};
use crate::market::notice::FileReason;
use crate::market::{
    Cells, Column, Currency, Kind, Origin, Row, Rows, SecurityDataError, SecurityId, Unit, Value, field,
};

/// How many of a column's cells its report shows.
const SAMPLES: usize = 3;
/// Trying a sheet opens the whole workbook again, so among more sheets than this the user chooses.
const MOST_SHEETS_TRIED: usize = 32;

pub struct DataFrame {
    pub columns: Vec<Column>,
    pub lines: Vec<usize>,
    pub layout: Option<&'static Layout>,
    /// The file's report and problems. An unreadable cell is logged and left blank, so that reading goes on to find
    /// further faults.
    pub log: ReadLog,
}

impl DataFrame {
    /// Reads a file by a schema. If several sheets hold a table and only one has the columns needed, that one is read.
    pub fn read(part: &MappedFile, schema: &Schema) -> Result<Self, ImportError> {
        Self::read_sheet(part, schema).or_else(|error| {
            let asked = error
                .problems
                .iter()
                .filter(|problem| problem.remedy == Some(Remedy::ChooseSheet));
            let sheets = asked
                .filter(|problem| part.mapping.sheet.is_none() && problem.answers.len() <= MOST_SHEETS_TRIED)
                .flat_map(|problem| &problem.answers);
            let mut fitting = sheets.filter_map(|answer| {
                let mut part = part.clone();
                part.mapping.apply(&answer.change);
                Some((Self::read_sheet(&part, schema).ok()?, &answer.label))
            });
            let Some((mut frame, name)) = fitting.next() else { return Err(error) };
            if fitting.next().is_some() {
                return Err(error);
            }
            frame.log.warn(FileReason::OnlySheetWithColumns { name: name.clone() });
            Ok(frame)
        })
    }

    fn read_sheet(part: &MappedFile, schema: &Schema) -> Result<Self, ImportError> {
        let (table, log) = RawTable::read(part, &schema.vocabulary(&part.mapping))?;
        Self::of_table(table, log, schema, &part.mapping)
    }

    pub fn of_table(
        mut table: RawTable,
        mut log: ReadLog,
        schema: &Schema,
        mapping: &Mapping,
    ) -> Result<Self, ImportError> {
        if table.len() > schema.most_rows {
            return Err(log.stop(past_limit(schema.most_rows, "rows")));
        }
        if schema.of_securities && table.headers.len() > limits::FIELDS {
            return Err(log.stop(past_limit(limits::FIELDS, "columns")));
        }
        let layout = (schema.of_securities && !mapping.no_layout)
            .then(|| layout::recognise(&table.headers, false))
            .flatten();
        match layout {
            Some(layout) => adopt(layout, &mut table, &mut log),
            None => RawTable::warn_of_footer(&mut log),
        }
        let bindings = binding::bind(&table, schema, layout, mapping, &mut log);
        if layout.is_none() && schema.others == OtherColumns::Ignored {
            set_aside_other_assets(&mut table, &bindings, &mut log);
        }
        let reader = ColumnReader {
            table: &table,
            schema,
            bindings: &bindings,
            constants: &mapping.constants,
            pool: &mapping.pool,
            comma_delimited: log.report.delimiter == Some(','),
            marks: OnceLock::new(),
        };
        // A layout infers columns from others, so all of its own are read.
        let is_skipped = |binding: &Binding| {
            layout.is_none()
                && mapping
                    .wanted
                    .as_ref()
                    .is_some_and(|wanted| wanted.can_skip(&binding.name, binding.basis))
        };
        let read = |(position, binding): (usize, &Binding)| {
            (binding.is_read() && !is_skipped(binding)).then(|| reader.column(position))
        };
        let columns: Vec<_> = bindings.par_iter().enumerate().map(read).collect();

        log.report.rows = table.len();
        let lines = (0..table.len()).map(|row| table.line(row)).collect();
        let mut frame = Self { columns: Vec::new(), lines, layout, log };
        let absent: Vec<_> = schema.required.iter().filter(|name| !reader.has(name)).collect();
        for name in &absent {
            frame.log.fail(binding::missing(name, &table, &bindings));
        }
        for (position, column) in columns
            .into_iter()
            .enumerate()
            .filter(|(position, _)| !is_skipped(&bindings[*position]))
        {
            frame.take(&table, position, &bindings, column, schema);
        }
        for (name, value) in &mapping.constants {
            frame.add_constant(schema, name, value, "your mapping");
        }
        for (name, value) in layout.iter().flat_map(|layout| &layout.constants) {
            if frame.column(name).is_none() {
                frame.add_constant(schema, name, value, "the layout");
            }
        }
        if absent.is_empty() { Ok(frame) } else { Err(frame.log.into_error()) }
    }

    fn take(
        &mut self,
        table: &RawTable,
        position: usize,
        bindings: &[Binding],
        read: Option<(TypedColumn, Option<FileReason>)>,
        schema: &Schema,
    ) {
        let header = &table.headers[position];
        let binding = &bindings[position];
        let ids = bindings
            .iter()
            .position(|other| schema.of_securities && other.is_read() && other.name == "id");
        let mut column = None;
        let mut unreadable = 0;
        if let Some((typed, warning)) = read {
            if let Some(reason) = warning {
                self.log.warn(reason);
            }
            if let Some(question) = typed.question {
                self.log.fail(question.in_column(header));
            }
            unreadable = typed.unreadable.len();
            for (row, why) in typed.unreadable {
                let message = format!("{} {why}.", quoted(table.cell(row as usize, position).text));
                let problem = Problem::new(ProblemKind::Unreadable, message).at(table.line(row as usize));
                let id = ids
                    .filter(|ids| *ids != position)
                    .and_then(|ids| cell::text(table.cell(row as usize, ids).text));
                self.log
                    .fail(Problem { security: id.map(SecurityId::from), ..problem.in_column(header) });
            }
            column = Some(Column::new(&binding.name, typed.cells));
        }
        self.log.report.columns.push(ColumnReport {
            header: header.clone(),
            field: column.as_ref().map(|column| column.name.clone()),
            basis: binding.basis,
            kind: binding.kind.or(column.as_ref().map(Column::kind)).unwrap_or(Kind::Text),
            unit: binding.rule.unit,
            samples: samples(table, position, column.as_ref()),
            filled: column
                .as_ref()
                .map_or_else(|| table.column(position).flatten().count(), |column| column.cells.filled()),
            unreadable,
        });
        let also = binding.also.clone().filter(|_| schema.of_securities);
        let copy = column.clone().zip(also).map(|(column, name)| Column { name, ..column });
        self.columns.extend(column.into_iter().chain(copy));
    }

    /// Gives every row one value, unless the file has the column.
    fn add_constant(&mut self, schema: &Schema, name: &str, value: &str, giver: &str) {
        let name = cell::tidy(name);
        if self.column(&name).is_some() {
            return self.log.warn(FileReason::ConstantUnused { column: name, giver: giver.into() });
        }
        let own = match (NumberText::new(value), cell::flag(value)) {
            (Some(_), _) => Kind::Number(Unit::Plain),
            (_, Some(_)) => Kind::Flag,
            _ => Kind::Text,
        };
        let Some(kind) = schema.kind_of(&name).or((schema.others == OtherColumns::Kept).then_some(own)) else { return };
        match from_texts(&name, kind, &[Some(value)]) {
            Ok(one) => {
                let column = Column::new(name, one.pick(&vec![Some(Row::new(0)); self.len()]));
                self.add(column.with_origin(Origin::Constant), format!("{value} for every row, from {giver}."));
            }
            Err(why) => {
                self.log
                    .fail(Problem::new(ProblemKind::File, format!("The constant {name}, {}, {why}.", quoted(value))));
            }
        }
    }

    /// Adds or replaces a column that is not as the file has it.
    pub fn add(&mut self, column: Column, how: impl Into<String>) {
        self.log
            .report
            .added
            .push(AddedColumn { field: column.name.clone(), origin: column.origin, how: how.into() });
        self.put(column);
    }

    pub fn put(&mut self, column: Column) {
        match self.columns.iter_mut().find(|old| old.name == column.name) {
            Some(old) => *old = column,
            None => self.columns.push(column),
        }
    }

    /// Sets aside, and reports, every row but `kept`, which are in order.
    pub fn keep_only(&mut self, kept: &[Row], why: &'static str) {
        for row in self.rows().filter(|row| kept.binary_search(row).is_err()) {
            let cells = self
                .columns
                .iter()
                .map(|column| column.cells.get(row))
                .filter(|cell| *cell != Value::Blank);
            let text = cells.map(|cell| cell.to_string()).collect::<Vec<_>>().join(" ");
            self.log.report.set_aside.push(SetAside { line: self.lines[row], text, why });
        }
        let rows: Vec<_> = kept.iter().copied().map(Some).collect();
        for column in &mut self.columns {
            column.cells = column.cells.pick(&rows).into();
        }
        self.lines = kept.iter().map(|row| self.lines[*row]).collect();
        self.log.report.rows = kept.len();
    }

    pub fn len(&self) -> usize {
        self.lines.len()
    }

    pub fn rows(&self) -> Rows {
        Row::all(self.len())
    }

    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    pub fn value(&self, name: &str, row: Row) -> Value<'_> {
        self.column(name).map_or(Value::Blank, |column| column.cells.get(row))
    }

    pub fn text(&self, name: &str, row: Row) -> Option<&str> {
        if let Value::Text(text) = self.value(name, row) { Some(text) } else { None }
    }

    pub fn owned_text(&self, name: &str, row: Row) -> Option<String> {
        self.text(name, row).map(str::to_owned)
    }

    pub fn number(&self, name: &str, row: Row) -> Option<Decimal> {
        if let Value::Number(number) = self.value(name, row) { Some(number) } else { None }
    }

    pub fn float(&self, name: &str, row: Row) -> Option<f64> {
        self.number(name, row).map(float)
    }

    pub fn currency(&self, name: &str, row: Row) -> Option<Currency> {
        self.text(name, row).and_then(Currency::parse)
    }

    /// The currency of the row's price, which is US dollars if the row states none.
    pub fn price_currency(&self, row: Row) -> Currency {
        self.currency(field::CURRENCY, row).unwrap_or(Currency::USD)
    }

    pub fn date(&self, row: Row) -> Option<NaiveDate> {
        if let Value::Date(day) = self.value("date", row) { Some(day) } else { None }
    }

    /// The columns of numbers, each with its name.
    pub fn series(&self) -> impl Iterator<Item = (&str, &[Option<Decimal>])> {
        self.columns.iter().filter_map(|column| match &*column.cells {
            Cells::Number(cells) => Some((column.name.as_str(), cells.as_slice())),
            _ => None,
        })
    }

    /// Records a fault in a cell that was read.
    pub fn fail(&mut self, row: Row, name: &str, message: impl Into<String>) {
        self.log.fail(self.problem(row, name, message));
    }

    /// A problem with one row's cell in the column `name`.
    pub fn problem(&self, row: Row, name: &str, message: impl Into<String>) -> Problem {
        let source = self
            .log
            .report
            .columns
            .iter()
            .find(|column| column.field.as_deref() == Some(name));
        let security = self.text("id", row).filter(|_| name != "id").map(SecurityId::from);
        let problem = Problem { security, ..Problem::new(ProblemKind::Row, message).at(self.lines[row]) };
        problem.in_column(source.map_or(name, |column| &column.header))
    }

    /// Makes each problem with a cell the flaw of its row's security, so that it does not fail the file.
    pub fn take_flaws(&mut self) -> Vec<SecurityDataError> {
        let ids = self.column("id").cloned();
        let id_on = |line| match ids.as_ref()?.cells.get(Row::new(self.lines.binary_search(&line).ok()?)) {
            Value::Text(id) => Some(id),
            _ => None,
        };
        self.log.attribute_to_securities(id_on);
        self.log.take_flaws()
    }

    pub fn name_unread_columns(&mut self) {
        let unread = self
            .log
            .report
            .columns
            .iter()
            .filter(|column| column.field.is_none() && column.filled > 0);
        let headers: Vec<_> = unread.map(|column| column.header.clone()).collect();
        if !headers.is_empty() {
            self.log.warn(FileReason::ColumnsUnread { headers });
        }
    }

    /// Records a fault for every blank cell of these columns.
    pub fn require(&mut self, names: &[&str]) {
        for name in names {
            let column = self.column(name);
            let blank: Vec<_> = self
                .rows()
                .filter(|row| column.is_none_or(|column| column.cells.get(*row) == Value::Blank))
                .collect();
            for row in blank {
                self.fail(row, name, format!("Every row needs its {name}. Fill it in or remove the row."));
            }
        }
    }

    /// Records that `row` repeats or contradicts the row `first`.
    pub fn fail_repeat(&mut self, row: Row, first: Row, name: &str, what: &str) {
        let first = self.lines[first];
        let second = self.lines[row];
        let cure = if name == field::ID {
            "If they are two securities, give each its own id. If not, make them one row."
        } else {
            "Keep one of them."
        };
        self.fail(row, name, format!("{what} is on both line {first} and line {second}. {cure}"));
    }
}

fn adopt(layout: &'static Layout, table: &mut RawTable, log: &mut ReadLog) {
    log.report.layout = Some(layout.name.clone());
    log.report.is_holdings = layout.holdings;

    for test in &layout.set_aside {
        if let Some(position) = table.headers.iter().position(|header| key(header) == key(&test.header)) {
            let before = table.len();
            table.set_aside(position, |cell| test.matches.is_in(cell) != test.keep, &test.why, log);
            warn_of_set_aside(before - table.len(), &test.why, log);
        }
    }
}

/// Sets aside the holdings whose name or description says that they are cash or a derivative. The id is not looked at,
/// since CASH is a bank's ticker.
fn set_aside_other_assets(table: &mut RawTable, bindings: &[Binding], log: &mut ReadLog) {
    const WHY: &str = "cash, futures or other assets than shares";
    if !bindings.iter().any(|binding| binding.is_read() && binding.name == "weight_pct") {
        return;
    }
    let before = table.len();
    // Our own files name the index, and hold only shares.
    let is_own = bindings
        .iter()
        .any(|binding| binding.name == "index" && binding.basis == ColumnMatch::OurName);
    for (position, binding) in bindings.iter().enumerate().filter(|_| !is_own) {
        if binding.name == field::NAME || (!binding.is_read() && !content::holds_symbols(table, position)) {
            table.set_aside(position, content::names_another_asset, WHY, log);
        }
    }
    warn_of_set_aside(before - table.len(), WHY, log);
}

fn warn_of_set_aside(count: usize, why: &str, log: &mut ReadLog) {
    if count > 0 {
        log.warn(FileReason::RowsSetAside { count, why: why.into() });
    }
}

fn samples(table: &RawTable, position: usize, column: Option<&Column>) -> Vec<(String, String)> {
    let mut samples: Vec<(String, String)> = Vec::new();
    let filled = Row::enumerate(table.column(position)).filter_map(|(row, cell)| Some((row, cell?.text)));
    for (row, text) in filled.take(20 * SAMPLES) {
        if samples.len() < SAMPLES && samples.iter().all(|(seen, _)| seen != text) {
            samples.push((text.to_owned(), column.map_or_default(|column| column.cells.get(row).to_string())));
        }
    }
    samples
}
