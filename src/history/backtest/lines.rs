//! From a snapshot's rows to a basket's lines.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use crate::history::basket::BasketLine;
use crate::history::run::HistoryRun;
use crate::market::{Row, Texts, Universe};

/// Makes basket lines from a snapshot's rows. It finds the columns that it reads once, for all rows.
pub struct LineMaker<'a> {
    universe: &'a Universe,
    /// The columns that may give a security's country for withholding tax, in order of preference.
    countries: [Option<&'a Texts>; 2],
    sectors: Option<&'a Texts>,
}

impl<'a> LineMaker<'a> {
    pub fn new(universe: &'a Universe) -> Self {
        let countries = ["incorporation", "country"].map(|name| universe.texts(name));
        Self { universe, countries, sectors: universe.texts("bics_sector") }
    }

    fn country(&self, row: Row) -> Option<&'a str> {
        self.countries.into_iter().find_map(|cells| cells?.get(row))
    }

    /// The line of the security in `row`, with no group yet.
    pub fn line(&self, run: &mut HistoryRun, row: Row, shares: f64, tilt: Option<Decimal>) -> BasketLine {
        let feed = &mut run.history.feed;
        let quote_terms = feed.quote_terms(self.universe.currency(row), self.country(row));
        BasketLine { key: feed.key(self.universe.id(row)), shares, quote_terms, group: None, tilt }
    }

    /// Readies a line for the index whose levels are calculated: it takes its group, or else its
    /// sector, and a missing tax rate is reported.
    pub fn admit(
        &self,
        run: &mut HistoryRun,
        day: NaiveDate,
        row: Row,
        line: BasketLine,
        group: Option<&str>,
    ) -> BasketLine {
        if line.quote_terms.tax_country.is_none() {
            run.warn_untaxed(day, line.key, self.country(row));
        }
        let groups = &mut run.history.groups;
        let position = group.or_else(|| self.sectors?.get(row)).map(|name| {
            groups
                .iter()
                .position(|known| known.eq_ignore_ascii_case(name))
                .unwrap_or_else(|| {
                    groups.push(name.to_owned());
                    groups.len() - 1
                })
        });
        BasketLine { group: position.map(|position| position as u32), ..line }
    }
}
