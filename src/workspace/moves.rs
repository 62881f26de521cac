//! Companies that a review moves between the size indices of one base.

use rust_decimal::Decimal;

use super::{ReviewChoice, Reviewed, Stage};
use crate::market::{Members, Row, SecurityId};
use crate::methodology::{Methodology, SelectionRule, catalogue};
use crate::review::{self, Request};

pub struct SizeMove {
    /// The id of the company's largest security.
    pub id: SecurityId,
    pub name: String,
    pub market_cap: Decimal,
    /// The names of the smallest index that holds it, before and after.
    pub from: String,
    pub to: String,
    pub is_up: bool,
}

/// Which issuers one index holds, by issuer number.
struct Band {
    name: String,
    before: Vec<bool>,
    after: Vec<bool>,
}

impl Reviewed {
    /// Runs each size index that has current members, so this is slow. The largest company is first.
    pub fn size_moves(&self) -> Vec<SizeMove> {
        let trail = &self.report.trail;
        let universe = self.report.trail.universe();
        let Some(root) = trail.methodology().chain().last() else { return Vec::new() };
        let bands: Vec<_> = size_indices(trail.methodology(), root)
            .iter()
            .chain([root])
            .filter_map(|index| self.band(index))
            .collect();
        let mut companies = vec![None::<(Row, Decimal)>; universe.issuer_count()];
        for (row, cap) in universe.rows().filter_map(|row| Some((row, universe.market_cap(row)?))) {
            let (largest, sum) = companies[universe.issuer_number(row)].get_or_insert((row, Decimal::ZERO));
            *sum += cap;
            if universe.market_cap(*largest) < Some(cap) {
                *largest = row;
            }
        }
        let name = |band: usize| bands.get(band).map_or("None".to_owned(), |band| band.name.clone());
        let moved = |(issuer, company): (usize, Option<(Row, Decimal)>)| {
            let (row, market_cap) = company?;
            let from = bands.iter().position(|band| band.before[issuer]).unwrap_or(bands.len());
            let to = bands.iter().position(|band| band.after[issuer]).unwrap_or(bands.len());
            let id = universe.id(row).to_owned();
            let company = universe.name(row).to_owned();
            (from != to).then(|| SizeMove {
                id,
                name: company,
                market_cap,
                from: name(from),
                to: name(to),
                is_up: to < from,
            })
        };
        let mut moves: Vec<_> = companies.into_iter().enumerate().filter_map(moved).collect();
        moves.sort_by_key(|each| std::cmp::Reverse(each.market_cap));
        moves
    }

    /// The issuers that an index holds before and after the review; none where its current members are not known.
    fn band(&self, index: &Methodology) -> Option<Band> {
        let trail = &self.report.trail;
        let workspace = &self.workspace;
        let universe = self.report.trail.universe();
        let mut members =
            Members { unlabelled: trail.request.members_of(index).cloned().collect(), ..trail.request.members.clone() };
        if let (true, Some(market), ReviewChoice::Scheduled(_)) =
            (members.unlabelled.is_empty(), workspace.dataset().market_data(), &workspace.stage().choice)
        {
            members = Stage::in_market(index.clone(), market, &workspace.stage().choice, &trail.request.waivers)
                .ok()?
                .request
                .members;
        }
        let selection = trail.selections.get(index.id()).cloned().or_else(|| {
            let request = Request {
                methodology: index.clone(),
                members: members.clone(),
                overrides: Vec::new(),
                ..trail.request.clone()
            };
            review::run(request).selections.remove(index.id())
        })?;
        let issuers_of = |rows: &mut dyn Iterator<Item = Row>| {
            let mut holds = vec![false; universe.issuer_count()];
            rows.for_each(|row| holds[universe.issuer_number(row)] = true);
            holds
        };
        let before = issuers_of(
            &mut members
                .of(index.id(), index.id())
                .filter_map(|holding| universe.find(&holding.id)),
        );
        let after = issuers_of(&mut universe.rows().filter(|row| selection.has(*row)));
        before
            .contains(&true)
            .then(|| Band { name: index.name().to_owned(), before, after })
    }
}

/// The built-in indices that take a size band of `root`, fewest seats first, as `open` has them if it does.
fn size_indices(open: &Methodology, root: &Methodology) -> Vec<Methodology> {
    let on_root = catalogue::all().filter(|index| index.base.as_deref() == Some(root.id()));
    let mut banded: Vec<_> = on_root
        .filter_map(|index| {
            index.steps.iter().find_map(|step| {
                if let Some(SelectionRule::SizeBand(band)) = step.rule.selection() {
                    Some((band.count, &index.id))
                } else {
                    None
                }
            })
        })
        .collect();
    banded.sort();
    banded
        .into_iter()
        .filter_map(|(_, id)| open.index(id).cloned().or_else(|| catalogue::find(id)))
        .collect()
}
