//! A review's result files: the pro-forma, the changes, the decisions and the weights by step.

use rust_decimal::Decimal;

use super::{Cell, Files, Report, Sheet};
use crate::market::Row;
use crate::review::{Change, ChangeKind, Line, Proforma, Trail};

const WEIGHT_DECIMALS: u32 = 10;

pub(super) fn add_csv_files(report: &Report, proforma: &Proforma, files: &mut Files) {
    let (trail, stamp) = (&*report.trail, report.stamp());
    let sheets = [
        ("proforma.csv", proforma_sheet(trail, proforma)),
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

pub fn proforma_sheet(trail: &Trail, proforma: &Proforma) -> Sheet {
    let (universe, before) = (proforma.universe(), trail.before());
    let exact = |number: Option<Decimal>| Cell::from(number.map(|number| number.normalize()));
    let cells = |line: &Line| {
        let row = line.row;
        vec![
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
            before.as_ref().map(|before| weight(before.of(row))).into(),
            exact(line.tilt),
            overrides(trail, row),
        ]
    };
    let header = "id,name,issuer,group,status,price,currency,usd_rate,shares,free_float_pct,uncapped_weight_pct,\
                  capping_factor,index_shares,weight_pct,previous_weight_pct,tilt,override";
    Sheet::new(header.split(','), proforma.lines.iter().map(cells))
}

fn changes_sheet(trail: &Trail) -> Sheet {
    let cells = |change: &Change| {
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
            trail.also_fails(row).map(|screen| screen.at.id()).collect::<Vec<_>>().join(";").into(),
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
