//! A review's result files: the pro-forma, the members, the changes, the decisions and the weights by step.

use rust_decimal::Decimal;

use super::{Cell, Files, Sheet};
use crate::market::{Codes, Holding, IndexId, Row};
use crate::review::{ChangeKind, MemberChange, Proforma, ProformaLine, Report, Trail};

const WEIGHT_DECIMALS: u32 = 10;
/// The snapshot's columns that a pro-forma repeats, blank where it has none.
const DESCRIPTIONS: [&str; 8] = ["ticker", "isin", "sedol", "cusip", "exchange", "country", "bics_sector", "gics_code"];

pub(super) fn add_csv_files(report: &Report, proforma: &Proforma, files: &mut Files) {
    let (trail, stamp) = (&*report.trail, report.stamp());
    let sheets = [
        ("proforma.csv", proforma_sheet(report, proforma)),
        ("members.csv", report.members_sheet()),
        ("changes.csv", changes_sheet(trail)),
        ("decisions.csv", decisions_sheet(trail)),
        ("weights.csv", weights_sheet(trail)),
    ];
    for (name, sheet) in sheets {
        files.add(name, sheet.stamped(&stamp).to_csv());
    }
}

fn weight(pct: Decimal) -> Cell {
    let mut rounded = pct.round_dp(WEIGHT_DECIMALS);
    rounded.rescale(WEIGHT_DECIMALS);
    rounded.into()
}

pub(super) fn overrides(trail: &Trail, row: Row) -> Cell {
    trail
        .overrides_of(row)
        .map(|each| trail.override_words(each))
        .chain(trail.knock_on(row).map(str::to_owned))
        .collect::<Vec<_>>()
        .join("; ")
        .into()
}

fn exact(number: Option<Decimal>) -> Cell {
    number.map(|number| number.normalize()).into()
}

impl Report {
    /// The members of the index and of each one under it, with all that the next review needs.
    pub fn members_sheet(&self) -> Sheet {
        let (members, own) = (self.trail.members_after(), self.trail.methodology().id());
        let mut lists: Vec<_> = members.by_index.iter().collect();
        lists.sort_by_key(|(index, _)| *index != own);
        let cells = |(index, holding): (&IndexId, &Holding)| {
            let Holding {
                id,
                name,
                codes: Codes { isin, ticker, .. },
                weight_pct,
                index_shares,
                tilt,
                group,
                price: _,
                shares,
            } = holding;
            let price_usd = &holding.price_usd().map(|price| price.0);
            let mut cells = vec![index.as_str().into(), id.as_str().into()];
            cells.extend([name, ticker, isin, group].map(|text| text.clone().into()));
            cells.extend([weight_pct, index_shares, tilt, price_usd, shares].map(|number| exact(*number)));
            cells.extend([self.price_date().into(), self.effective().into()]);
            cells
        };
        let rows = lists.into_iter().flat_map(|(index, holdings)| holdings.iter().map(move |holding| (index, holding)));
        let header =
            "index,id,name,ticker,isin,group,weight_pct,index_shares,tilt,price_usd,shares,price_date,effective";
        Sheet::new(header.split(','), rows.map(cells))
    }
}

pub fn proforma_sheet(report: &Report, proforma: &Proforma) -> Sheet {
    let trail = &*report.trail;
    let (universe, before) = (proforma.universe(), trail.before());
    let known = DESCRIPTIONS.map(|name| trail.universe().column(name));
    let dates = [Some(trail.request.date), Some(report.price_date()), report.effective()];
    let cells = |line: &ProformaLine| {
        let (row, price_usd) = (line.row, universe.usd_price(line.row).map(|price| price.0));
        let described = known.iter().map(|column| column.map(|column| column.cells.get(row)).into());
        let mut cells = vec![
            universe.id(row).into(),
            universe.name(row).into(),
            universe.issuer(row).into(),
            proforma.group(row).into(),
            if line.is_addition { "add" } else { "keep" }.into(),
            exact(universe.number("price", row)),
            universe.currency(row).code().into(),
            exact(universe.usd_rate(row)),
            exact(universe.number("shares", row).map(|shares| shares.round_dp(6))),
            exact(Some(line.free_float_pct)),
            weight(line.uncapped_pct),
            weight(line.capping_factor()),
            exact(Some(line.index_shares)),
            line.weight_pct.into(),
            before.map(|before| weight(before.of(row))).into(),
            exact(line.tilt),
            overrides(trail, row),
            exact(price_usd),
            price_usd.map(|price| price.saturating_mul(line.index_shares).round_dp(2).normalize()).into(),
            exact(before.and_then(|before| before.index_shares(row)).map(|shares| shares.round_dp(6))),
            trail.methodology().id().into(),
        ];
        cells.extend(dates.map(Cell::from).into_iter().chain(described));
        cells
    };
    let header = "id,name,issuer,group,status,price,currency,usd_rate,shares,free_float_pct,uncapped_weight_pct,\
                  capping_factor,index_shares,weight_pct,previous_weight_pct,tilt,override,\
                  price_usd,market_value_usd,previous_index_shares,index,as_of,price_date,effective";
    Sheet::new(header.split(',').chain(DESCRIPTIONS), proforma.lines.iter().map(cells))
}

fn changes_sheet(trail: &Trail) -> Sheet {
    let cells = |change: &MemberChange| {
        let step = change.row.and_then(|row| trail.excluded_at(row)).map(|screen| screen.at.id());
        vec![
            change.id.as_str().into(),
            change.name.as_str().into(),
            if change.kind == ChangeKind::Addition { "add" } else { "delete" }.into(),
            change.weight_pct.map(weight).into(),
            step.into(),
            trail.change_reason(change).into(),
        ]
    };
    Sheet::new(["id", "name", "change", "weight_pct", "step", "reason"], trail.changes().iter().map(cells))
}

fn decisions_sheet(trail: &Trail) -> Sheet {
    let universe = trail.universe();
    let cells = |row| {
        vec![
            universe.id(row).into(),
            universe.name(row).into(),
            if trail.is_in(row) { "in" } else { "out" }.into(),
            trail.excluded_at(row).map(|screen| screen.at.id()).into(),
            trail.reason(row).into(),
            trail.also_fails(row).map(|screen| screen.at.id().as_str()).collect::<Vec<_>>().join(";").into(),
            if trail.is_member(row) { "Y" } else { "N" }.into(),
            overrides(trail, row),
        ]
    };
    Sheet::new(
        ["id", "name", "outcome", "step", "reason", "also_fails", "member", "override"],
        universe.rows().map(cells),
    )
}

fn weights_sheet(trail: &Trail) -> Sheet {
    let rows = trail.weighting.iter().flat_map(|weighting| {
        weighting.steps.iter().flat_map(|step| {
            let cells = |(row, pct): (&Row, &Decimal)| {
                vec![step.at.id().into(), trail.universe().id(*row).into(), weight(*pct)]
            };
            weighting.rows.iter().zip(&step.weights).map(cells)
        })
    });
    Sheet::new(["step", "id", "weight_pct"], rows)
}
