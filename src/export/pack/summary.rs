//! The first page, and the list of members.

use rust_decimal::Decimal;

use super::Pack;
use super::blocks::{TableCell, left, muted, plain, right, tinted};
use super::charts::{float, group_colour};
use super::decimals::Decimals;
use super::style::{BODY, CELL, HEADING, SMALL, TITLE};
use crate::export::palette::{ACCENT, GAIN, INK, LOSS, MUTED};
use crate::market::{country, field, words};
use crate::review::{LimitCheck, ProformaLine};

const LARGEST: usize = 10;
/// An index with more members has only its heaviest listed.
const LISTED_WHOLE: usize = 120;
const LISTED_OF_MANY: usize = 40;
const UNKNOWN: &str = "–";

impl Pack<'_> {
    pub(super) fn summary(&mut self) {
        let report = self.report;
        let index = self.trail.methodology();
        self.pages.bookmark("Summary");
        self.pages.paragraph("Committee pack", HEADING.coloured(ACCENT));
        self.pages.paragraph(index.name(), TITLE);
        self.pages.paragraph(&report.choice(), HEADING.coloured(MUTED));
        index
            .definition()
            .about
            .iter()
            .for_each(|about| self.pages.paragraph(about, BODY));
        let checklist = self.trail.checklist();
        let stamp = Some(report.stamp()).filter(|stamp| !stamp.is_empty());
        let departure =
            stamp.map(|stamp| format!("This result departs from the rulebook. {stamp}. See “Decisions and notes”."));
        let failures = checklist
            .iter()
            .filter(|check| !check.passes())
            .map(|check| format!("A limit is broken. {check}."));
        self.pages.notice(&departure.into_iter().chain(failures).collect::<Vec<_>>());
        self.headline();
        self.dates();
        self.checklist(&checklist);
        self.largest();
    }

    fn headline(&mut self) {
        let changes = self.report.change_counts();
        let unknown = || UNKNOWN.to_owned();
        self.pages.figures(&[
            (words::count(self.trail.universe().len()), "in the snapshot", INK),
            (self.report.members_before().map_or_else(unknown, words::count), "members before", INK),
            (changes.map_or_else(unknown, |(added, _)| words::count(added)), "added", GAIN),
            (changes.map_or_else(unknown, |(_, deleted)| words::count(deleted)), "deleted", LOSS),
            (words::count(self.proforma.lines.len()), "members after", INK),
            (self.trail.turnover_pct().map_or_else(unknown, words::weight), "one-way turnover", INK),
        ]);
        let basis = match self.trail.before() {
            Some(before) => format!("Turnover is measured {}.", before.basis.words()),
            None if changes.is_some() => "The members came without weights, so turnover is not known.".to_owned(),
            None => "The review was given no current members, so it has no changes or turnover.".to_owned(),
        };
        let companies = self.report.companies().map(|companies| {
            let members = words::count(self.proforma.lines.len());
            format!("The {members} members are shares of {}. ", words::counted(companies, "company", "companies"))
        });
        self.pages.paragraph(&(companies.unwrap_or_default() + &basis), SMALL);
    }

    fn dates(&mut self) {
        let dates = self.report.key_dates();
        self.pages.heading("Dates", 40.0);
        let headings: Vec<_> = dates.iter().map(|(label, _)| left(label, 1.0)).collect();
        self.pages
            .table(&headings, [dates.iter().map(|(_, day)| plain(words::date(*day))).collect()]);
    }

    fn checklist(&mut self, checklist: &[LimitCheck]) {
        let decimals = Decimals::to_suit(checklist.iter().flat_map(|check| [check.actual_pct, check.headroom_pct()]));
        let row = |check: &LimitCheck| {
            let (verdict, colour) = if check.passes() { ("Pass", GAIN) } else { ("FAIL", LOSS) };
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
        self.pages.heading("Checklist on the final weights", 50.0);
        let headings = [
            left("Check", 4.5),
            right("Limit", 1.6),
            right("Actual", 1.2),
            right("Headroom", 1.2),
            right("Result", 1.0),
        ];
        self.pages.table(&headings, checklist.iter().map(row));
    }

    fn largest(&mut self) {
        let proforma = self.proforma;
        let lines = &self.proforma.lines[..self.proforma.lines.len().min(LARGEST)];
        let sum = lines.iter().map(|line| line.weight_pct).sum::<Decimal>();
        let heaviest = float(lines[0].weight_pct);
        let decimals = Decimals::to_suit(lines.iter().map(|line| line.weight_pct));
        let row = |line: &ProformaLine| {
            let bar = TableCell::Bar(vec![(float(line.weight_pct) / heaviest, group_colour(proforma, line.row))]);
            let group = proforma.group(line.row).or(proforma.universe().text("bics_sector", line.row));
            vec![self.name(line.row), muted(group.unwrap_or_default()), bar, plain(decimals.weight(line.weight_pct))]
        };
        let title = format!("The {} heaviest, {} together", lines.len(), words::weight(sum));
        let rows: Vec<_> = lines.iter().map(row).collect();
        self.pages.heading(&title, 60.0);
        self.pages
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
                _ if line.is_addition && has_members => tinted("added", GAIN),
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
        let headings = [
            right("", 0.42),
            left("Security", 3.75),
            left("Id", 1.05),
            left(sorted_by, 2.6),
            left("Country", 1.7),
            right("Weight", 1.15),
            right(moved, 1.25),
        ];
        let rows: Vec<_> = proforma.lines[..shown].iter().enumerate().map(row).collect();
        self.pages.section("Members", 200.0);
        self.pages.table(&headings, rows);
        self.point_to("Pro-forma", shown, proforma.lines.len());
    }
}
