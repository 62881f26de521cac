//! The first page, and the list of members.

use rust_decimal::Decimal;

use super::Pack;
use super::decimals::Decimals;
use crate::chart::Colour;
use crate::export::document::style::{BODY, CELL, HEADING, SMALL, TITLE};
use crate::export::document::table::{TableCell, left, muted, plain, right, tinted};
use crate::export::document::{Block, KeyFigure};
use crate::market::{country, field, to_f64, words};
use crate::review::{LimitCheck, ProformaLine};

/// The number of members on the first page.
const LARGEST: usize = 10;
/// An index with more members than this has only its `LISTED_OF_MANY` heaviest listed.
const LISTED_WHOLE: usize = 120;
const LISTED_OF_MANY: usize = 40;
const UNKNOWN: &str = "–";

impl Pack<'_> {
    pub(super) fn summary(&mut self) {
        let report = self.report;
        let index = self.trail.methodology();
        self.document.push(Block::Bookmark("Summary".into()));
        self.document.paragraph("Committee pack", HEADING.coloured(Colour::Accent));
        self.document.paragraph(index.name(), TITLE);
        self.document.paragraph(&report.choice(), HEADING.coloured(Colour::Muted));
        if let Some(about) = &index.definition().about {
            self.document.paragraph(about, BODY);
        }
        let checklist = self.trail.checklist();
        let stamp = Some(report.stamp()).filter(|stamp| !stamp.is_empty());
        let departure =
            stamp.map(|stamp| format!("This result departs from the rulebook. {stamp}. See “Decisions and notes”."));
        let failures = checklist
            .iter()
            .filter(|check| !check.passes())
            .map(|check| format!("A limit is broken. {check}."));
        self.document
            .push(Block::Notice(departure.into_iter().chain(failures).collect()));
        self.headline();
        self.dates();
        self.checklist(&checklist);
        self.largest();
    }

    fn headline(&mut self) {
        let changes = self.report.change_counts();
        let unknown = || UNKNOWN.to_owned();
        let figures = [
            (words::count(self.trail.universe().len()), "in the snapshot", Colour::Text),
            (self.report.members_before().map_or_else(unknown, words::count), "members before", Colour::Text),
            (changes.map_or_else(unknown, |(added, _)| words::count(added)), "added", Colour::Good),
            (changes.map_or_else(unknown, |(_, deleted)| words::count(deleted)), "deleted", Colour::Bad),
            (words::count(self.proforma.lines.len()), "members after", Colour::Text),
            (self.trail.turnover_pct().map_or_else(unknown, words::weight), "one-way turnover", Colour::Text),
        ];
        let figures = figures.map(|(value, label, colour)| KeyFigure::new(value, label, colour));
        self.document.push(Block::KeyFigures(figures.into()));
        let basis = match self.trail.before() {
            Some(before) => format!("Turnover is measured {}.", before.basis.words()),
            None if changes.is_some() => "The members came without weights, so turnover is not known.".to_owned(),
            None => "The review was given no current members, so it has no changes or turnover.".to_owned(),
        };
        let companies = self.report.companies().map(|companies| {
            let members = words::count(self.proforma.lines.len());
            format!("The {members} members are shares of {}. ", words::counted(companies, "company", "companies"))
        });
        self.document.paragraph(&(companies.unwrap_or_default() + &basis), SMALL);
    }

    fn dates(&mut self) {
        let dates = self.report.key_dates();
        self.document.heading("Dates", 40.0);
        let columns: Vec<_> = dates.iter().map(|(label, _)| left(label, 1.0)).collect();
        self.document
            .table(&columns, [dates.iter().map(|(_, day)| plain(words::date(*day))).collect()]);
    }

    fn checklist(&mut self, checklist: &[LimitCheck]) {
        let decimals = Decimals::to_suit(checklist.iter().flat_map(|check| [check.actual_pct, check.headroom_pct()]));
        let row = |check: &LimitCheck| {
            let (verdict, colour) = if check.passes() { ("Pass", Colour::Good) } else { ("FAIL", Colour::Bad) };
            let [actual, headroom] = [check.actual_pct, check.headroom_pct()].map(|pct| {
                plain(if check.is_of_weights() { decimals.weight(pct.round_dp(6)) } else { words::fixed(pct, 4) })
            });
            vec![
                plain(&check.label),
                plain(check.limit_words()),
                actual,
                headroom,
                TableCell::Text(verdict.into(), CELL.bold().coloured(colour)),
            ]
        };
        self.document.heading("Checklist on the final weights", 50.0);
        let columns = [
            left("Check", 4.5),
            right("Limit", 1.6),
            right("Actual", 1.2),
            right("Headroom", 1.2),
            right("Result", 1.0),
        ];
        self.document.table(&columns, checklist.iter().map(row));
    }

    fn largest(&mut self) {
        let proforma = self.proforma;
        let lines = &self.proforma.lines[..self.proforma.lines.len().min(LARGEST)];
        let sum = lines.iter().map(|line| line.weight_pct).sum::<Decimal>();
        let heaviest = to_f64(lines[0].weight_pct);
        let decimals = Decimals::to_suit(lines.iter().map(|line| line.weight_pct));
        let row = |line: &ProformaLine| {
            let series = proforma.frame.groups.as_ref().and_then(|groups| groups.of(line.row));
            let length = (to_f64(line.weight_pct) / heaviest) as f32;
            let bar = TableCell::Bar(vec![(length, series.map_or(Colour::Accent, Colour::Series))]);
            let group = proforma.group(line.row).or(proforma.universe().text("bics_sector", line.row));
            vec![self.name(line.row), muted(group.unwrap_or_default()), bar, plain(decimals.weight(line.weight_pct))]
        };
        let title = format!("The {} heaviest, {} together", lines.len(), words::weight(sum));
        let rows: Vec<_> = lines.iter().map(row).collect();
        self.document.heading(&title, 60.0);
        self.document
            .table(&[left("", 4.0), left("", 2.1), left("", 3.0), right("", 1.0)], rows);
    }

    pub(super) fn members(&mut self) {
        let proforma = self.proforma;
        let universe = self.proforma.universe();
        let before = self.trail.before();
        let shown = if proforma.lines.len() > LISTED_WHOLE { LISTED_OF_MANY } else { proforma.lines.len() };
        let decimals = Decimals::to_suit(proforma.lines[..shown].iter().map(|line| line.weight_pct));
        let has_members = self.trail.has_members();
        let row = |(position, line): (usize, &ProformaLine)| {
            let moved = match &before {
                _ if line.is_addition && has_members => tinted("added", Colour::Good),
                Some(before) => decimals.change(line.weight_pct - before.of(line.row)),
                None => plain(""),
            };
            vec![
                muted((position + 1).to_string()),
                self.name(line.row),
                muted(universe.id(line.row)),
                muted(
                    proforma
                        .group(line.row)
                        .or(universe.text("bics_sector", line.row))
                        .unwrap_or_default(),
                ),
                muted(universe.text(field::COUNTRY, line.row).map_or("", country::name)),
                plain(decimals.weight(line.weight_pct)),
                moved,
            ]
        };
        let sorted_by = proforma.frame.groups.as_ref().map_or("Sector", |groups| &groups.label);
        let moved = if has_members { "Change" } else { "" };
        let columns = [
            right("", 0.42),
            left("Security", 3.75),
            left("Id", 1.05),
            left(sorted_by, 2.6),
            left("Country", 1.7),
            right("Weight", 1.15),
            right(moved, 1.25),
        ];
        let rows: Vec<_> = proforma.lines[..shown].iter().enumerate().map(row).collect();
        self.document.section("Members", 200.0);
        self.document.table(&columns, rows);
        self.point_to_workbook("Pro-forma", shown, proforma.lines.len());
    }
}
