//! A review's results as CSV files, and the `findings.csv` that a review and a history share.

use rust_decimal::Decimal;

use super::{Cell, Files, Sheet};
use crate::checks::{Finding, MembershipEffect};
use crate::market::{Codes, Holding, IndexId, OwnedValue, Row};
use crate::review::{
    AppliedCorrection, Cause, ChangeKind, MemberChange, Proforma, ProformaLine, Report, Trade, Trail, WeightChange,
};

const WEIGHT_DECIMALS: u32 = 10;
/// The snapshot's columns that a pro-forma repeats, blank where it has none.
const DESCRIPTIONS: [&str; 8] = ["ticker", "isin", "sedol", "cusip", "exchange", "country", "bics_sector", "gics_code"];

/// Adds a review's CSV files, each with its stamp. `findings.csv` is added by the caller that holds the findings.
pub(super) fn add_csv_files(report: &Report, proforma: &Proforma, files: &mut Files) {
    let trail = &*report.trail;
    let stamp = report.stamp();
    let sheets = [
        ("proforma.csv", proforma_sheet(report, proforma)),
        ("members.csv", report.members_sheet()),
        ("changes.csv", changes_sheet(trail)),
        ("decisions.csv", decisions_sheet(trail)),
        ("weights.csv", weights_sheet(trail)),
    ];
    let changes = Some(trail.weight_changes()).filter(|changes| !changes.is_empty());
    let sheets = sheets
        .into_iter()
        .chain(changes.map(|changes| ("causes.csv", causes_sheet(&changes))));
    let sheets = sheets.chain(report.trades().map(|trades| ("trades.csv", trades_sheet(&trades))));
    let corrections = &trail.request.corrections;
    let sheets =
        sheets.chain((!corrections.is_empty()).then(|| ("corrected-cells.csv", Sheet::of_corrections(corrections))));
    for (name, sheet) in sheets {
        files.add(name, sheet.stamped(&stamp).to_csv());
    }
}

/// A weight or a factor, always written with [`WEIGHT_DECIMALS`] decimals.
fn weight(pct: Decimal) -> Cell {
    let mut rounded = pct.round_dp(WEIGHT_DECIMALS);
    rounded.rescale(WEIGHT_DECIMALS);
    rounded.into()
}

/// The committee's decisions on a security, and what a decision on another security did to it.
pub(super) fn overrides(trail: &Trail, row: Row) -> Cell {
    trail
        .overrides_of(row)
        .map(|each| trail.override_words(each))
        .chain(trail.knock_on(row).map(str::to_owned))
        .collect::<Vec<_>>()
        .join("; ")
        .into()
}

/// A number with all its decimals but no trailing zeros, or a blank.
fn exact(number: Option<Decimal>) -> Cell {
    number.map(|number| number.normalize()).into()
}

impl Report {
    /// `members.csv`: the members of the index and of each index that it is built on, with all that the next
    /// review needs.
    pub fn members_sheet(&self) -> Sheet {
        let members = self.trail.members_after();
        let own = self.trail.methodology().id();
        let mut lists: Vec<_> = members.by_index.iter().collect();
        lists.sort_by_key(|(index, _)| *index != own);
        let cells = |(index, holding): (&IndexId, &Holding)| {
            let Holding {
                id,
                name,
                codes,
                weight_pct,
                index_shares,
                tilt,
                group,
                price: _,
                shares,
                free_float_pct,
                capping_factor,
            } = holding;
            let Codes { isin, ticker, .. } = &**codes;
            let price_usd = &holding.price_usd().map(|price| price.0);
            let mut cells = vec![index.as_str().into(), id.as_str().into()];
            cells.extend([name, ticker, isin, group].map(|text| text.clone().into()));
            cells.extend([weight_pct, index_shares, tilt, price_usd, shares].map(|number| exact(*number)));
            cells.extend([self.price_date().into(), self.effective().into()]);
            cells.extend([free_float_pct, capping_factor].map(|number| exact(*number)));
            cells
        };
        let rows = lists
            .into_iter()
            .flat_map(|(index, holdings)| holdings.iter().map(move |holding| (index, holding)));
        let header = "index,id,name,ticker,isin,group,weight_pct,index_shares,tilt,price_usd,shares,price_date,effective,\
             free_float_pct,capping_factor";
        Sheet::new(header.split(','), rows.map(cells))
    }
}

/// `proforma.csv`: a row for each member, heaviest first.
pub fn proforma_sheet(report: &Report, proforma: &Proforma) -> Sheet {
    let trail = &*report.trail;
    let universe = proforma.universe();
    let before = trail.before();
    let known = DESCRIPTIONS.map(|name| trail.universe().column(name));
    let dates = [Some(trail.request.date), Some(report.price_date()), report.effective()];
    let cells = |line: &ProformaLine| {
        let row = line.row;
        let price_usd = universe.usd_price(line.row).map(|price| price.0);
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
            price_usd
                .map(|price| price.saturating_mul(line.index_shares).round_dp(2).normalize())
                .into(),
            exact(
                before
                    .and_then(|before| before.index_shares(row))
                    .map(|shares| shares.round_dp(6)),
            ),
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
            trail
                .also_fails(row)
                .map(|screen| screen.at.id().as_str())
                .collect::<Vec<_>>()
                .join(";")
                .into(),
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

fn causes_sheet(changes: &[WeightChange]) -> Sheet {
    let cells = |change: &WeightChange| {
        let points = [change.then_pct, change.now_pct, change.causes.total()].into_iter();
        let points = points.chain(Cause::ALL.map(|cause| change.causes.of(cause))).map(weight);
        [change.id.as_str().into(), change.name.as_str().into()]
            .into_iter()
            .chain(points)
            .collect()
    };
    let header = ["id", "name", "last_weight_pct", "weight_pct", "change_pct"].into_iter();
    Sheet::new(header.chain(Cause::ALL.map(Cause::column)), changes.iter().map(cells))
}

fn trades_sheet(trades: &[Trade]) -> Sheet {
    let cells = |trade: &Trade| {
        let days = trade.days_of_volume().map(|days| days.round_dp(10));
        let numbers = [
            trade.held_shares,
            trade.target_shares,
            trade.shares(),
            Some(trade.usd),
            days,
            trade.price.map(|price| price.0),
        ];
        [trade.id.as_str().into(), trade.name.as_str().into()]
            .into_iter()
            .chain(numbers.map(exact))
            .collect()
    };
    let header = "id,name,held_shares,target_shares,trade_shares,trade_usd,days_of_volume,price_usd";
    Sheet::new(header.split(','), trades.iter().map(cells))
}

/// A row of `findings.csv`.
pub(super) struct FindingRow<'a> {
    pub finding: &'a Finding,
    /// The index that the effect was measured on; `None` for the levels of given holdings.
    pub index: Option<&'a IndexId>,
    /// How the review or the history departs from its rulebook and its files.
    pub stamp: &'a str,
}

/// `findings.csv`, of a review, a family or a history: a row for each finding, the largest effect first.
pub(super) fn findings_sheet(mut rows: Vec<FindingRow<'_>>) -> Sheet {
    rows.sort_by(|a, b| b.finding.effect_bp.total_cmp(&a.finding.effect_bp));
    let cells = |FindingRow { finding, index, stamp }: FindingRow<'_>| {
        let decides_membership = match finding.membership {
            MembershipEffect::NotTested => None,
            MembershipEffect::Unchanged => Some("N"),
            MembershipEffect::WouldBeIn | MembershipEffect::WouldBeOut => Some("Y"),
        };
        vec![
            finding.id.as_str().into(),
            finding.date.into(),
            finding.check.name().into(),
            Cell::Float(finding.effect_bp, 2),
            finding.description().into(),
            finding.status.name().into(),
            decides_membership.into(),
            index.into(),
            stamp.into(),
        ]
    };
    let header =
        ["id", "date", "check", "effect_bp", "description", "status", "decides_membership", "index", "caveats"];
    Sheet::new(header, rows.into_iter().map(cells))
}

impl Sheet {
    /// `findings.csv` of one review, or of a family's. A security that several of the reviews have a finding on is
    /// listed once, under the index that it moves most.
    pub fn of_review_findings<'a>(reviews: impl IntoIterator<Item = (&'a Report, &'a [Finding])>) -> Self {
        let reviews: Vec<_> = reviews
            .into_iter()
            .map(|(report, findings)| (report.trail.methodology().id(), report.stamp(), findings))
            .collect();
        let mut rows = Vec::new();
        for (index, stamp, findings) in &reviews {
            rows.extend(
                findings
                    .iter()
                    .map(|finding| FindingRow { finding, index: Some(*index), stamp }),
            );
        }
        rows.sort_by(|a, b| b.finding.effect_bp.total_cmp(&a.finding.effect_bp));
        let mut moved_most = foldhash::HashMap::default();
        rows.retain(|row| *moved_most.entry(&row.finding.id).or_insert(row.index) == row.index);
        findings_sheet(rows)
    }

    /// `corrected-cells.csv`: the columns of a corrections file, and what each cell held before.
    pub fn of_corrections(corrections: &[AppliedCorrection]) -> Self {
        let cells = |AppliedCorrection { correction, was }: &AppliedCorrection| {
            let value = correction.value.as_value().into();
            let was = was.as_ref().map(OwnedValue::as_value).into();
            vec![
                correction.id.as_str().into(),
                correction.column.as_str().into(),
                value,
                correction.reason.as_str().into(),
                was,
            ]
        };
        Self::new(["id", "column", "value", "reason", "was"], corrections.iter().map(cells))
    }
}
