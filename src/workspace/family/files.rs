//! The files that a family's reviews are written as.

use std::collections::BTreeSet;
use std::path::Path;

use rayon::prelude::*;
use rust_decimal::Decimal;

use super::{Family, FamilyMove, Overview};
use crate::export::{Cell, Files, Format, ReportError, Sheet};
use crate::import::SourceFile;
use crate::workspace::Reviewed;

impl Family {
    /// The members of every index and of the indices under them. Where an index is also the base of another, its own
    /// review gives its members.
    pub fn members_sheet(&self) -> Sheet {
        let mut all = Sheet::default();
        let mut seen = BTreeSet::new();
        let reviewed: BTreeSet<_> = self.trails().map(|trail| trail.methodology().id().to_string()).collect();
        for report in self.reviews.iter().map(|reviewed| &reviewed.report) {
            let sheet = report.members_sheet();
            let earlier = seen.clone();
            let mut is_wanted = |row: &Vec<Cell>| {
                let Cell::Text(index) = &row[0] else { return false };
                seen.insert(index.clone());
                report.trail.methodology().id() == index.as_str()
                    || !(reviewed.contains(index) || earlier.contains(index))
            };
            all.header = sheet.header;
            all.rows.extend(sheet.rows.into_iter().filter(|row| is_wanted(row)));
        }
        all
    }

    fn overview_sheet(&self) -> Sheet {
        let cells = |reviewed: &Reviewed| {
            let trail = &reviewed.report.trail;
            let overview = reviewed.overview();
            let Overview { members, changes, turnover_pct, broken_limits, open_findings } = overview;
            let counts = [
                Some(members),
                changes.map(|each| each.0),
                changes.map(|each| each.1),
                Some(broken_limits),
                Some(open_findings),
            ];
            let mut cells = vec![
                trail.methodology().id().into(),
                trail.methodology().name().into(),
                trail.request.kind.to_string().into(),
            ];
            cells.extend(counts.map(|count| Cell::from(count.map(Decimal::from))));
            cells.extend([turnover_pct.map(|pct| pct.round_dp(10)).into(), reviewed.report.stamp().into()]);
            cells
        };
        let header = "index,name,kind,members,added,deleted,broken_limits,open_findings,turnover_pct,caveats";
        Sheet::new(header.split(','), self.reviews.iter().map(cells))
    }

    /// The documents of a lone index. A family has each index's documents in a folder, and the shared files beside them.
    pub fn files(&self, formats: &[Format], sources: &[SourceFile]) -> Result<Files, ReportError> {
        const SHARED: [&str; 2] = ["members.csv", "findings.csv"];
        if let [only] = &self.reviews[..] {
            return only.files(formats, sources);
        }
        let each: Vec<_> = self
            .reviews
            .par_iter()
            .map(|reviewed| reviewed.files(formats, sources))
            .collect();
        let mut files = Files::default();
        for (reviewed, own) in self.reviews.iter().zip(each) {
            let index = reviewed.report.trail.methodology();
            let own = own.map_err(|error| ReportError::OfIndex(index.name().to_owned(), error.into()))?;
            files.nest(Path::new(index.id().as_str()), own, |name| {
                !SHARED.iter().any(|shared| name == Path::new(shared))
            });
        }
        let moved = |each: FamilyMove| {
            vec![each.id.as_str().into(), each.name.into(), each.from.join("; ").into(), each.to.join("; ").into()]
        };
        let sheets = [
            (SHARED[0], self.members_sheet()),
            (SHARED[1], Sheet::of_review_findings(self.reviews.iter().map(Reviewed::findings))),
            ("family.csv", self.overview_sheet()),
            ("moves.csv", Sheet::new(["id", "name", "from", "to"], self.moves().into_iter().map(moved))),
        ];
        for (name, sheet) in sheets {
            files.add(name, sheet.to_csv());
        }
        Ok(files)
    }
}
