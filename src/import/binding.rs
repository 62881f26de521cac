//! Which of our columns each of a file's columns is.

use foldhash::{HashMap, HashSet};

use super::cell::number::{NumberText, magnitude};
use super::cell::{key, tidy};
use super::content::Signature;
use super::layout::{self, Layout};
use super::log::ReadLog;
use super::mapping::rule_for;
use super::schema::{OtherColumns, Schema};
use super::table::{RawCell, RawTable, UNNAMED, as_written};
use super::{ColumnMatch, ColumnRule, ColumnType, Mapping, MappingChange, Problem, ProblemKind, Scale, content};
use crate::market::notice::FileReason;
use crate::market::{Currency, Kind, Unit, field, words};

/// The columns that stand in for one that a file lacks, best first.
const STAND_INS: [(&str, &[&str]); 1] =
    [(field::ID, &[field::TICKER, field::ISIN, field::SEDOL, field::CUSIP, "figi"])];
/// How many of a file's columns are offered in place of a missing one.
const OFFERED: usize = 12;

pub struct Binding {
    pub name: String,
    /// The column's own name, if it stands in for another: `ticker`, where the tickers serve as ids.
    pub also: Option<String>,
    pub basis: ColumnMatch,
    /// The column's type, or `None` if it is to be inferred from the cells.
    pub kind: Option<Kind>,
    pub rule: ColumnRule,
}

impl Binding {
    pub fn is_read(&self) -> bool {
        self.basis != ColumnMatch::Ignored
    }
}

/// A binding for each of the table's columns.
pub fn bind(
    table: &RawTable,
    schema: &Schema,
    layout: Option<&Layout>,
    mapping: &Mapping,
    log: &mut ReadLog,
) -> Vec<Binding> {
    let names = KnownHeaders::new(schema, &table.headers);
    let mut bindings: Vec<_> = table
        .headers
        .iter()
        .map(|header| names.claim(header, layout, mapping))
        .collect();
    warn_of_substitutes(&bindings, table, &names, log);
    resolve_competing_claims(&mut bindings, table, log);
    recognise_by_content(&mut bindings, table, schema, log);
    for (wanted, stand_ins) in STAND_INS {
        let position = |name: &str| bindings.iter().position(|binding| binding.is_read() && binding.name == name);
        if let Some(kind) = schema.kind_of(wanted)
            && position(wanted).is_none()
            && let Some(position) = stand_ins.iter().find_map(|name| position(name))
        {
            let binding = &mut bindings[position];
            binding.also = Some(std::mem::replace(&mut binding.name, wanted.to_owned()));
            binding.kind = Some(kind);
            if binding.basis == ColumnMatch::Own {
                binding.basis = ColumnMatch::UsualName;
            }
        }
    }
    if schema.others == OtherColumns::Series {
        keep_series(&mut bindings, table, log);
    }
    name_the_rest(&mut bindings, table, schema);
    for header in mapping
        .columns
        .keys()
        .filter(|name| !table.headers.iter().any(|header| key(header) == key(name)))
    {
        log.warn(FileReason::MappedColumnAbsent { header: header.clone() });
    }
    bindings
}

/// Warns of each column that has one of our names, and that the mapping reads as another.
fn warn_of_substitutes(bindings: &[Binding], table: &RawTable, names: &KnownHeaders, log: &mut ReadLog) {
    for (binding, header) in bindings.iter().zip(&table.headers) {
        if binding.basis == ColumnMatch::Mapping
            && binding.name != field::ID
            && names.known(as_written(header)).is_some_and(|((own, _), _)| own != binding.name)
        {
            log.warn(FileReason::ColumnStandsIn { header: header.clone(), field: binding.name.clone() });
        }
    }
}

/// Finds one of our columns by its cells, if no header names it and exactly one column fits. A snapshot's own columns
/// keep their names, which rules may read, so there it is done only for want of an id.
fn recognise_by_content(bindings: &mut [Binding], table: &RawTable, schema: &Schema, log: &mut ReadLog) {
    let has =
        |bindings: &[Binding], name: &str| bindings.iter().any(|binding| binding.is_read() && binding.name == name);
    let has_id = STAND_INS[0]
        .1
        .iter()
        .chain([&field::ID, &field::ISSUER])
        .any(|name| has(bindings, name));
    for Signature { name, fits, unit, evidence } in content::SIGNATURES {
        let is_id = STAND_INS[0].1.contains(&name);
        let is_wanted = match schema.others {
            // Beside a fund's holdings, a date may be a maturity.
            _ if name == "date" => schema.required.contains(&name),
            OtherColumns::Kept => is_id && !has_id,
            OtherColumns::Ignored | OtherColumns::Series => schema.of_securities,
        };
        if !is_wanted || has(bindings, name) {
            continue;
        }
        let is_free = |binding: &Binding| binding.basis == ColumnMatch::Own && binding.rule.unit.is_none();
        let fitting: Vec<_> = (0..bindings.len())
            .filter(|at| is_free(&bindings[*at]) && fits(table, *at))
            .collect();
        if let [position] = fitting[..]
            && let Some(kind) = schema.kind_of(name).or(is_id.then_some(Kind::Text))
        {
            let binding = &mut bindings[position];
            let header = &table.headers[position];
            binding.name = name.into();
            binding.kind = Some(kind);
            binding.basis = ColumnMatch::Content;
            binding.rule.unit = unit;
            // A data frame is saved with its dates under no header.
            if !(name == "date" && header.starts_with(UNNAMED)) {
                log.warn(FileReason::ColumnInferred {
                    header: header.clone(),
                    field: name.into(),
                    evidence: evidence.into(),
                });
            }
        }
    }
}

/// The problem of a needed column that was not found, with the columns that might be it.
pub fn missing(name: &str, table: &RawTable, bindings: &[Binding]) -> Problem {
    let message = format!("It has no {name} column. Give one that header, or say which it is.");
    let is_free = |binding: &Binding| binding.basis >= ColumnMatch::Own || binding.kind == Some(Kind::Text);
    let fits =
        |position: &usize| is_free(&bindings[*position]) && (name != field::ID || could_be_ids(table, *position));
    let free = (0..bindings.len()).filter(fits).map(|position| &table.headers[position]);
    free.take(OFFERED)
        .fold(Problem::new(ProblemKind::MissingColumn, message), |problem, header| {
            let label = format!("{header} is the {}", words::in_sentence(&field::label(name)));
            problem.answer(label, MappingChange::Field { column: header.clone(), field: name.to_owned() })
        })
}

/// Whether a column could hold ids. Amounts, currencies and prose cannot; numbers can, if all are digits of one length.
fn could_be_ids(table: &RawTable, position: usize) -> bool {
    const LOOKED_AT: usize = 200;
    const LONGEST: usize = 60;
    let cells: Vec<_> = table.column(position).flatten().take(LOOKED_AT).map(|cell| cell.text).collect();
    let is_serial = |cell: &&str| cell.len() == cells[0].len() && cell.bytes().all(|byte| byte.is_ascii_digit());
    let are_numbers = cells.iter().filter(|cell| NumberText::new(cell).is_some()).count() * 2 > cells.len();
    let are_currencies = cells.iter().all(|cell| Currency::parse(cell).is_some())
        && cells.iter().any(|cell| ["USD", "EUR"].contains(cell));
    let is_prose = cells.iter().filter(|cell| cell.len() > LONGEST).count() * 2 > cells.len();
    let is_sparse = cells.len() * 2 < table.len().min(LOOKED_AT);
    !is_prose && !is_sparse && !are_currencies && (!are_numbers || cells.iter().all(is_serial))
}

/// The headers that a schema knows.
struct KnownHeaders<'a> {
    schema: &'a Schema,
    by_key: HashMap<String, (&'static str, ColumnMatch)>,
    has_currency: bool,
}

impl<'a> KnownHeaders<'a> {
    fn new(schema: &'a Schema, headers: &[String]) -> Self {
        let usual =
            |(name, _)| layout::usual_names(name).map(move |usual| (key(usual), (name, ColumnMatch::UsualName)));
        let ours = schema.fields().map(|(name, _)| (key(name), (name, ColumnMatch::OurName)));
        let by_key: HashMap<_, _> = schema.fields().flat_map(usual).chain(ours).collect();
        let has_currency = headers
            .iter()
            .any(|header| matches!(by_key.get(&key(header)), Some((field::CURRENCY, _))));
        Self { schema, by_key, has_currency }
    }

    fn claim(&self, header: &str, layout: Option<&Layout>, mapping: &Mapping) -> Binding {
        let written = as_written(header);
        let mut rule = rule_for(&mapping.columns, header).map_or_default(|(_, rule)| rule.clone());
        let laid_out = layout
            .and_then(|layout| rule_for(&layout.columns, written))
            .map(|(_, rule)| rule);
        let (known, unit) = self.known(written).unzip();
        let (name, basis) = match (&rule.field, laid_out.and_then(|rule| rule.field.clone()), known) {
            _ if rule.ignore => (String::new(), ColumnMatch::Ignored),
            (Some(field), ..) => {
                (self.known(field).map_or_else(|| tidy(field), |((name, _), _)| name.into()), ColumnMatch::Mapping)
            }
            (_, Some(field), _) => (field, ColumnMatch::Layout),
            (_, _, Some((name, basis))) => (name.to_owned(), basis),
            _ if self.schema.others == OtherColumns::Series => (written.to_owned(), ColumnMatch::Own),
            _ => (tidy(header), ColumnMatch::Own),
        };
        rule.unit = rule.unit.or(laid_out.and_then(|rule| rule.unit)).or(unit.flatten());
        rule.decimal_mark = rule.decimal_mark.or(mapping.decimal_mark);
        rule.date_order = rule.date_order.or(mapping.date_order);
        let stated = rule.holds.or(laid_out.and_then(|rule| rule.holds)).map(|holds| match holds {
            ColumnType::Text => Kind::Text,
            ColumnType::Number => Kind::Number(Unit::Plain),
            ColumnType::YesNo => Kind::Flag,
            ColumnType::Date => Kind::Date,
        });
        let series = (self.schema.others == OtherColumns::Series).then_some(Kind::Number(Unit::Local));
        Binding { kind: self.schema.kind_of(&name).or(stated).or(series), name, also: None, basis, rule }
    }

    /// The column that a header names, with any unit that follows it: "Market cap (USD m)".
    fn known(&self, header: &str) -> Option<((&'static str, ColumnMatch), Option<Scale>)> {
        let tidied = tidy(header);
        let mut words: Vec<_> = tidied.split('_').collect();
        if let Some(found) = self.by_key.get(&words.concat()) {
            return Some((*found, None));
        }
        let mut scale = None;
        let mut dollars = false;
        let mut percent = false;
        loop {
            match words.pop()? {
                "usd" | "us" => dollars = true,
                "pct" => percent = true,
                "in" | "of" => {}
                "000" | "000s" if scale.is_none() => scale = Some(Scale::Thousands),
                word if scale.is_none() => {
                    let power = magnitude(word)?;
                    scale = Some(Scale::ALL.into_iter().find(|scale| scale.power_of_ten() == power)?);
                }
                _ => return None,
            }
            if let Some(&(name, _)) = self.by_key.get(&words.concat()) {
                let fits = match self.schema.kind_of(name)? {
                    Kind::Number(Unit::Usd) => !percent,
                    Kind::Number(Unit::Shares) => !percent && !dollars,
                    // Beside a currency column, a price in dollars would be converted twice.
                    Kind::Number(Unit::Local) => !percent && scale.is_none() && !self.has_currency,
                    Kind::Number(Unit::Percent | Unit::Plain) => !dollars && scale.is_none(),
                    _ => false,
                };
                return fits.then_some(((name, ColumnMatch::UsualName), scale));
            }
        }
    }
}

/// Of several columns that claim one name, the strongest claim wins. Equal claims are asked about.
fn resolve_competing_claims(bindings: &mut [Binding], table: &RawTable, log: &mut ReadLog) {
    let mut order: Vec<_> = (0..bindings.len())
        .filter(|position| bindings[*position].basis < ColumnMatch::Own)
        .collect();
    order.sort_by_key(|position| bindings[*position].basis);
    let mut winners: HashMap<String, usize> = HashMap::default();
    for position in order {
        let name = bindings[position].name.clone();
        let winner = *winners.entry(name.clone()).or_insert(position);
        if winner == position {
            continue;
        }
        let texts = |position| table.column(position).map(|cell| cell.map(|cell| cell.text));
        let is_label = name == field::NAME || (name == field::COUNTRY && bindings[position].kind == Some(Kind::Text));
        let only_a_label = is_label && bindings[position].basis == ColumnMatch::UsualName;
        if bindings[winner].basis == bindings[position].basis && !only_a_label && !texts(winner).eq(texts(position)) {
            let one = &table.headers[winner];
            let other = &table.headers[position];
            let choice = |column: &String| MappingChange::Field { column: column.clone(), field: name.clone() };
            let problem =
                Problem::new(ProblemKind::Question, format!("Both {one} and {other} could be {name}. Which is?"));
            log.fail(problem.answer(one, choice(one)).answer(other, choice(other)));
        }
        let binding = &mut bindings[position];
        binding.name = tidy(&table.headers[position]);
        binding.basis = ColumnMatch::Own;
        binding.kind = None;
    }
}

/// Binds each column beside the dates as a series under its own header, unless it holds only words or percentages.
fn keep_series(bindings: &mut [Binding], table: &RawTable, log: &mut ReadLog) {
    // A data frame is saved with its dates under no header.
    if bindings.iter().all(|binding| binding.name != "date")
        && let Some(first) = bindings.first_mut().filter(|first| first.name.starts_with(UNNAMED))
    {
        first.name = "date".into();
        first.kind = Some(Kind::Date);
        first.basis = ColumnMatch::UsualName;
    }
    for (position, binding) in bindings
        .iter_mut()
        .enumerate()
        .filter(|(_, binding)| binding.basis == ColumnMatch::Own)
    {
        let is_word =
            |cell: RawCell| cell.text.starts_with(char::is_alphabetic) && NumberText::new(cell.text).is_none();
        let mut cells = table.column(position).flatten().peekable();
        binding.name = as_written(&table.headers[position]).into();
        binding.kind = Some(Kind::Number(Unit::Local));
        if cells.peek().is_some() && table.column(position).flatten().all(|cell| cell.text.ends_with('%')) {
            binding.basis = ColumnMatch::Ignored;
            log.warn(FileReason::HoldsPercentages { column: binding.name.clone() });
        } else if cells.peek().is_some() && cells.all(is_word) {
            binding.basis = ColumnMatch::Ignored;
            log.warn(FileReason::NoNumbers { column: binding.name.clone() });
        }
    }
}

/// Drops the columns that nothing reads, and gives the user's own columns distinct names.
fn name_the_rest(bindings: &mut [Binding], table: &RawTable, schema: &Schema) {
    let claimed = bindings.iter().filter(|binding| binding.basis < ColumnMatch::Own);
    let mut taken: HashSet<String> = claimed.flat_map(|b| b.also.iter().chain([&b.name])).cloned().collect();
    for (position, binding) in bindings.iter_mut().enumerate() {
        let unnamed = table.headers[position].starts_with(UNNAMED) && binding.basis == ColumnMatch::Own;
        let unwanted = schema.others == OtherColumns::Ignored && schema.kind_of(&binding.name).is_none();
        let outranked = schema.others != OtherColumns::Kept && binding.kind.is_none();
        if unwanted || outranked || (unnamed && table.column(position).all(|cell| cell.is_none())) {
            binding.basis = ColumnMatch::Ignored;
        } else if binding.basis == ColumnMatch::Own && schema.others == OtherColumns::Kept {
            let base = if binding.name.is_empty() { "column" } else { &binding.name }.to_owned();
            let numbered = (2..=table.headers.len() + 8).map(|count| format!("{base}_{count}"));
            let is_free = |name: &String| schema.kind_of(name).is_none() && !taken.contains(name);
            binding.name = [base.clone()].into_iter().chain(numbered).find(is_free).unwrap_or_default();
            taken.insert(binding.name.clone());
        }
    }
}
