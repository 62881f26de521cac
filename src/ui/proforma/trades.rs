//! What a fund of a given size must buy and sell.

use egui::Ui;
use rust_decimal::Decimal;

use crate::import::read_typed;
use crate::market::{LARGEST_NUMBER, Unit, words};
use crate::review::Trade;
use crate::ui::Cx;
use crate::ui::kit::{self, CellValue, Table, TableColumn, inputs, text};
use crate::ui::theme::Tone;
use crate::workspace::Edit;

pub fn ui(ui: &mut Ui, cx: &mut Cx<'_>, trades: Option<&[Trade]>) {
    // The field stays where it is, so that typing goes on as the trades appear.
    ui.horizontal_wrapped(|ui| {
        ui.label("A fund of");
        fund_size(ui, cx);
        if let Some(trades) = trades {
            totals(ui, trades);
        }
    });
    let Some(trades) = trades else {
        let why = match cx.workspace.decisions().fund_size {
            None => {
                "Give the fund's size above, such as 250m. The trades are then in the CSV files and the workbook too."
            }
            Some(_) => "The members came without weights or index shares, so what the fund holds is not known.",
        };
        return kit::empty_state(ui, "No trades yet", why, |_| {});
    };
    let side = |trade: &Trade| if trade.usd < Decimal::ZERO { Tone::Bad } else { Tone::Good };
    let name = |trade: &Trade| {
        let tags = [(trade.target_pct, ("deleted", Tone::Bad)), (trade.held_pct, ("added", Tone::Good))];
        CellValue::text(&trade.name).tag(tags.into_iter().find(|(pct, _)| pct.is_zero()).map(|(_, tag)| tag))
    };
    let columns = [
        TableColumn::text("Security", 200.0, name).stretch(1.0),
        TableColumn::number("Days of volume", |trade: &Trade| CellValue::fixed(trade.days_of_volume(), 3)),
        TableColumn::number("Trade", move |trade: &Trade| CellValue::number(trade.usd, Unit::Usd).tone(side(trade)))
            .width(96.0),
        TableColumn::number("Shares to trade", move |trade: &Trade| {
            CellValue::fixed(trade.shares(), 0).tone(side(trade))
        }),
        TableColumn::number("Held", |trade: &Trade| CellValue::fixed(trade.held_shares, 0).tone(Tone::Muted))
            .width(110.0),
        TableColumn::number("Target", |trade: &Trade| CellValue::fixed(trade.target_shares, 0)).width(110.0),
    ];
    let table = Table::new("trades", trades, columns).of_securities(|trade| Some(&trade.id));
    table.show(ui, cx, |ui| drop(text::small(ui, Tone::Muted, "The hardest to trade come first")));
}

fn fund_size(ui: &mut Ui, cx: &mut Cx<'_>) {
    let read = |typed: &str| match read_typed(typed, Unit::Usd) {
        _ if typed.trim().is_empty() => Ok(None),
        Ok(size) if size > Decimal::ZERO && size <= LARGEST_NUMBER => Ok(Some(size)),
        _ => Err("Type an amount in US dollars, such as 250m.".to_owned()),
    };
    let mut size = cx.workspace.decisions().fund_size;
    inputs::typed(
        ui,
        "Fund size",
        110.0,
        &mut size,
        |size| size.map_or_default(|size| words::exact(size, Unit::Usd)),
        read,
    );
    if size != cx.workspace.decisions().fund_size {
        cx.send(Edit::SetFundSize(size));
    }
}

fn totals(ui: &mut Ui, trades: &[Trade]) {
    let total = |sign: fn(&Decimal) -> bool| {
        words::number(trades.iter().map(|trade| trade.usd).filter(sign).sum::<Decimal>().abs(), Unit::Usd)
    };
    let over_a_day = trades
        .iter()
        .filter(|trade| trade.days_of_volume() > Some(Decimal::ONE))
        .count();
    let volume = if trades.iter().all(|trade| trade.daily_usd.is_none()) {
        "The data has no trading volumes.".to_owned()
    } else {
        format!("{} over a day's volume.", words::counted(over_a_day, "trade is", "trades are"))
    };
    ui.label(format!("buys {} and sells {}.", total(Decimal::is_sign_positive), total(Decimal::is_sign_negative)));
    text::toned(ui, if over_a_day > 0 { Tone::Caution } else { Tone::Muted }, volume);
}
