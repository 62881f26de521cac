//! A formula's text to its expression.

use std::cmp::Ordering::{Equal, Greater, Less};
use std::ops::Range;

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;
use winnow::ascii::multispace0;
use winnow::combinator::{alt, delimited, opt, preceded};
use winnow::error::{EmptyError, ParserError};
use winnow::token::{one_of, take, take_till, take_while};
use winnow::{LocatingSlice, Parser};

use super::{Across, Expression, FUNCTIONS, Function, Operator, Predicate, PriceStatistic, Relation};
use crate::market::LARGEST_NUMBER;

const LONGEST_BYTES: usize = 4_000;
const DEEPEST: usize = 32;
const MOST_CLOSES: usize = 5_000;
/// The longer relations come first, so that `<=` is not read as `<`.
const RELATIONS: [Relation; 6] = [
    Relation("<=", &[Less, Equal]),
    Relation(">=", &[Greater, Equal]),
    Relation("<>", &[Less, Greater]),
    Relation("<", &[Less]),
    Relation(">", &[Greater]),
    Relation("=", &[Equal]),
];

/// What is wrong with a formula, and the span of its bytes that is at fault.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct FormulaError {
    pub span: Range<usize>,
    message: String,
}

type Input<'a> = LocatingSlice<&'a str>;
type Parsed<T> = Result<T, FormulaError>;

pub fn starts_a_name(letter: char) -> bool {
    letter.is_alphabetic() || letter == '_'
}

pub fn is_of_a_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// Returns what `parser` finds after any spaces, with its span. If it finds nothing, the input stays as it is.
fn token<'a, T>(input: &mut Input<'a>, parser: impl Parser<Input<'a>, T, EmptyError>) -> Option<(T, Range<usize>)> {
    opt(preceded(multispace0, parser.with_span())).parse_next(input).ok().flatten()
}

fn word<'a, E: ParserError<Input<'a>>>(input: &mut Input<'a>) -> Result<&'a str, E> {
    (one_of(starts_a_name), take_while(0.., is_of_a_name)).take().parse_next(input)
}

fn quoted_name<'a, E: ParserError<Input<'a>>>(input: &mut Input<'a>) -> Result<&'a str, E> {
    delimited('`', take_till(1.., '`'), '`').parse_next(input)
}

/// Takes all that is written as a number, with any stray letters, so that a fault can quote it whole.
fn numeral<'a, E: ParserError<Input<'a>>>(input: &mut Input<'a>) -> Result<&'a str, E> {
    (one_of(('0'..='9', '.')), take_while(0.., (is_of_a_name, '.')))
        .take()
        .parse_next(input)
}

/// Refuses the first number with a leading zero: `min(x, 2,000,000)` would be the least of x, 2, 0 and 0.
pub fn refuse_leading_zeros(text: &str) -> Parsed<()> {
    let input = &mut LocatingSlice::new(text);
    while let Some((piece, span)) = token(input, alt((numeral, word, quoted_name.take(), take(1_usize)))) {
        if matches!(piece.replace('_', "").as_bytes(), [b'0', b'0'..=b'9', ..]) && piece.starts_with('0') {
            let cure = "commas separate a function's arguments, so write 2_000_000 for 2,000,000";
            return fault(span, format!("the number `{piece}` has a leading zero; {cure}"));
        }
    }
    Ok(())
}

fn fault<T>(span: Range<usize>, message: String) -> Parsed<T> {
    Err(FormulaError { span, message })
}

fn expected<T>(input: &mut Input<'_>, what: &str) -> Parsed<T> {
    match token(input, alt((take_while(1.., is_of_a_name), take(1_usize), ""))) {
        Some((found, span)) if !found.is_empty() => {
            fault(span, format!("the formula has `{found}` where {what} should be"))
        }
        end => fault(end.map_or(0..0, |(_, span)| span), format!("the formula ends where {what} should be")),
    }
}

pub fn expression(text: &str) -> Parsed<Expression> {
    if text.len() > LONGEST_BYTES {
        return fault(
            0..text.len(),
            format!("a formula may be {LONGEST_BYTES} letters long at most; split it into measures"),
        );
    }
    let input = &mut LocatingSlice::new(text);
    let expression = sum(input, 0)?;
    if input.trim().is_empty() { Ok(expression) } else { expected(input, "one of + - * /") }
}

fn chain(
    input: &mut Input<'_>,
    operators: [(char, Operator); 2],
    mut operand: impl FnMut(&mut Input<'_>) -> Parsed<Expression>,
) -> Parsed<Expression> {
    let first = operand(input)?;
    let mut rest = Vec::new();
    while let Some((operator, _)) = token(input, alt(operators.map(|(sign, operator)| sign.value(operator)))) {
        rest.push((operator, operand(input)?));
    }
    Ok(if rest.is_empty() { first } else { Expression::Chain(first.into(), rest) })
}

fn sum(input: &mut Input<'_>, depth: usize) -> Parsed<Expression> {
    chain(input, [('+', Operator::Add), ('-', Operator::Subtract)], |input| {
        chain(input, [('*', Operator::Multiply), ('/', Operator::Divide)], |input| operand(input, depth))
    })
}

fn operand(input: &mut Input<'_>, depth: usize) -> Parsed<Expression> {
    if depth > DEEPEST {
        let span = token(input, "").map_or(0..0, |(_, span)| span);
        return fault(span, format!("a formula may be nested {DEEPEST} deep at most; split it into measures"));
    }
    if token(input, '-').is_some() {
        return Ok(Expression::Negated(operand(input, depth + 1)?.into()));
    }
    if token(input, '(').is_some() {
        let inner = sum(input, depth + 1)?;
        return token(input, ')').map_or_else(|| expected(input, "`)`"), |_| Ok(inner));
    }
    if let Some((digits, span)) = token(input, numeral) {
        let number = digits
            .replace('_', "")
            .parse::<Decimal>()
            .ok()
            .filter(|number| *number <= LARGEST_NUMBER && !digits.contains(['e', 'E']));
        return number.map_or_else(
            || fault(span, format!("`{digits}` is not a number such as 2.5 or 3_000_000, up to 10^20")),
            |number| Ok(Expression::Number(number)),
        );
    }
    if let Some((name, _)) = token(input, quoted_name) {
        return Ok(Expression::Name(name.to_owned()));
    }
    let Some((name, span)) = token(input, word) else { return expected(input, "a number, a column or `(`") };
    if token(input, '(').is_some() { call(input, name, span, depth + 1) } else { Ok(Expression::Name(name.to_owned())) }
}

fn predicate(input: &mut Input<'_>, depth: usize, span: Range<usize>) -> Parsed<Predicate> {
    let left = sum(input, depth)?;
    match (token(input, alt(RELATIONS.map(|relation| relation.0.value(relation)))), left) {
        (Some((relation, _)), left) => Ok(Predicate::Compare(left, relation, sum(input, depth)?)),
        (None, Expression::Name(name)) => Ok(Predicate::Flag(name)),
        (None, _) => fault(span, "`if` starts with a comparison, such as a > b, or with a yes/no column".into()),
    }
}

fn call(input: &mut Input<'_>, name: &str, span: Range<usize>, depth: usize) -> Parsed<Expression> {
    let Some((_, function, usage)) = FUNCTIONS.iter().find(|(known, ..)| *known == name) else {
        let known = crate::market::words::list(FUNCTIONS.map(|(name, ..)| name), "and");
        return fault(span, format!("`{name}` is not a function; there are {known}"));
    };
    let predicate = (name == "if").then(|| predicate(input, depth, span.clone())).transpose()?;
    let mut arguments = Vec::from_iter(predicate.is_none().then(|| sum(input, depth)).transpose()?);
    while token(input, ',').is_some() {
        arguments.push(sum(input, depth)?);
    }
    if token(input, ')').is_none() {
        return expected(input, "`,` or `)`");
    }
    let called = match (function, predicate) {
        (Some(function), _) => arity(*function)
            .contains(&arguments.len())
            .then_some(Expression::Call(*function, arguments)),
        (None, Some(predicate)) => <[_; 2]>::try_from(arguments)
            .ok()
            .map(|[then, otherwise]| Expression::If((predicate, then, otherwise).into())),
        (None, None) => {
            statistic(name, &arguments).map(|statistic| Expression::Statistic(statistic, statistic.to_string()))
        }
    };
    let counts = if function.is_none() && name != "if" {
        format!(", with whole numbers of closes up to {MOST_CLOSES}")
    } else {
        String::new()
    };
    called.map_or_else(|| fault(span, format!("`{name}` is written as in {usage}{counts}")), Ok)
}

fn arity(function: Function) -> Range<usize> {
    match function {
        Function::Min | Function::Max | Function::Across(Across::Running) => 2..usize::MAX,
        Function::Default => 2..3,
        Function::Abs | Function::Sqrt | Function::Ln | Function::Across(_) => 1..2,
    }
}

fn statistic(name: &str, arguments: &[Expression]) -> Option<PriceStatistic> {
    let count = |argument: &Expression| {
        let Expression::Number(number) = argument else { return None };
        number.to_usize().filter(|count| number.is_integer() && *count <= MOST_CLOSES)
    };
    match (name, &arguments.iter().map(count).collect::<Option<Vec<_>>>()?[..]) {
        ("volatility", &[returns @ 2..=MOST_CLOSES]) => Some(PriceStatistic::Volatility { returns }),
        ("price_return", &[from, to]) if from > to => Some(PriceStatistic::Return { from, to }),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::select;

    use super::*;

    #[test]
    fn a_fault_is_placed_on_its_word() {
        let faults = [
            ("1 + zcsore(x)", "zcsore"),
            ("min(a b)", "b"),
            ("2x + 1", "2x"),
            ("a + é $", "$"),
            ("ln(a, b)", "ln"),
            ("volatility(n)", "volatility"),
            ("(a", ""),
        ];
        for (text, word) in faults {
            assert_eq!(&text[expression(text).unwrap_err().span], word, "{text}");
        }
    }

    #[test]
    fn only_a_number_can_have_a_leading_zero() {
        for (text, number) in [("min(a, 2,000,000)", "000"), ("max(1,050)", "050"), ("00.5", "00.5"), ("0_1", "0_1")] {
            assert_eq!(&text[refuse_leading_zeros(text).unwrap_err().span], number);
        }
        assert_eq!(refuse_leading_zeros("min(0, 0.05, 1_000, 10.00) + eps_01 + _01 + `007 ratio`"), Ok(()));
    }

    #[test]
    fn length_and_nesting_have_limits() {
        for text in ["(".repeat(3_000), "-".repeat(3_000), "if(".repeat(1_000), "1+".repeat(3_000) + "1"] {
            assert!(expression(&text).unwrap_err().message.contains("at most"));
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2_000, rng_seed: proptest::test_runner::RngSeed::Fixed(6), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn no_text_makes_it_panic(
            scraps in prop::collection::vec(select(&["(", ")", ",", "if(", "min(", "running(", "volatility(", "-", "*", "<", "=", "`", "a", "1", ".", "_", " ", "é", "٣", "99999999999999999999"][..]), 0..30),
            any in ".{0,20}",
        ) {
            for text in [scraps.concat(), any] {
                // The editor cuts the text at a fault's span.
                prop_assert!(expression(&text).err().is_none_or(|error| text.get(error.span).is_some()));
            }
        }
    }
}
