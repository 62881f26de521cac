//! The form of how the index's level is kept.

use egui::Ui;

use super::form::{self, Form, row};
use crate::market::{Currency, Kind};
use crate::methodology::{DailyCheck, Decrement, Definition, FastTrack, SharesSetOn, SpinOffs, Treatment};
use crate::ui::kit::inputs::NUMBER_WIDTH;
use crate::ui::kit::{self, text};

pub fn levels(ui: &mut Ui, form: Form<'_>, draft: &mut Definition) {
    kit::heading(ui, "Levels", if draft.levels.is_none() && draft.base.is_some() { "as in its base" } else { "" });
    text::lead(ui, "How the index is kept between its reviews. These change a back-test, and not the pro-forma.");
    ui.add_space(6.0);
    let was = draft.levels.clone().unwrap_or_else(|| form.rules.level_rules());
    let mut levels = was.clone();
    let treatments = [(Treatment::MarketCap, "Market-cap"), (Treatment::NonMarketCap, "Non-market-cap")];
    row(ui, "Treatment", |ui| kit::pills(ui, &mut levels.treatment, treatments));
    let effect = match levels.treatment {
        Treatment::MarketCap => "The index takes up a rights issue, so the member's weight grows.",
        Treatment::NonMarketCap => "A member keeps its weight through a rights issue. Usual with equal weights.",
    };
    row(ui, "", |ui| form::hint(ui, effect));
    let spin_offs = [(SpinOffs::Added, "Join the index"), (SpinOffs::Reinvested, "Are reinvested in the parent")];
    row(ui, "Spin-offs", |ui| kit::pills(ui, &mut levels.spin_offs, spin_offs));
    let closes = [(SharesSetOn::Weighting, "The weighting day"), (SharesSetOn::Effective, "The effective close")];
    row(ui, "Shares are set at", |ui| kit::pills(ui, &mut levels.shares_set_on, closes));
    row(ui, "Follows deletions", |ui| {
        form.field_or(ui, "Follows deletions", &mut levels.follows, "Of no parent index", |kind| kind == Kind::Flag);
    });
    row(ui, "", |ui| ui.checkbox(&mut levels.drop_suspended_additions, "A suspended security is not added"));
    row(ui, "Currency", |ui| {
        let read = |typed: &str| Currency::parse(typed).ok_or_else(|| "Type a code such as EUR.".into());
        form::optional(ui, ("Currency", NUMBER_WIDTH), &mut levels.currency, Currency::to_string, read);
        form::hint(ui, "Blank for US dollars");
    });
    row(ui, "Yearly decrement", |ui| {
        let read = |typed: &str| typed.parse::<Decrement>().map_err(|_| "Type 5%, or 50 for points.".into());
        form::optional(
            ui,
            ("Yearly decrement", NUMBER_WIDTH),
            &mut levels.decrement,
            |decrement| (*decrement).into(),
            read,
        );
        form::hint(ui, "Off net return: 5%, or 50 for points. Blank for none");
    });
    daily_check(ui, &mut levels.daily_check);
    fast_track(ui, form, &mut levels.fast_track);
    if levels != was {
        draft.levels = Some(levels);
    }
}

fn daily_check(ui: &mut Ui, check: &mut Option<DailyCheck>) {
    let usual = || DailyCheck { from: None, above_pct: 5.0, limit_pct: 25.0, cap_pct: 4.5, lag_days: 2, pause_days: 2 };
    let Some(check) = form::optional_section(ui, "Check concentration at every close", check, usual) else { return };
    form::plain_row(ui, "Weights above, %", &mut check.above_pct);
    form::plain_row(ui, "May sum to, %", &mut check.limit_pct);
    form::plain_row(ui, "Else cap at, %", &mut check.cap_pct);
    form::plain_row(ui, "Days until it applies", &mut check.lag_days);
    form::plain_row(ui, "Days off before a review", &mut check.pause_days);
    row(ui, "Checked from", |ui| form::optional_date(ui, "Checked from", &mut check.from));
}

fn fast_track(ui: &mut Ui, form: Form<'_>, track: &mut Option<FastTrack>) {
    let screens = form.steps(|step| step.rule.filter().is_some());
    let Some((last, _)) = screens.last().cloned() else { return };
    let usual = || FastTrack {
        screens_through: last.into(),
        above_rank: 100,
        qualifying_days: 5,
        joins_on_day: 9,
        style_tilt: 0.5,
    };
    let Some(track) = form::optional_section(ui, "A large new listing joins between reviews", track, usual) else {
        return;
    };
    let screens = screens.into_iter().map(|(id, title)| (id.into(), title)).collect();
    row(ui, "Screened as far as", |ui| {
        form::choice(ui, "Screened as far as", form::FIELD_WIDTH, &mut track.screens_through, screens)
    });
    form::plain_row(ui, "Larger than rank", &mut track.above_rank);
    form::plain_row(ui, "On its first days", &mut track.qualifying_days);
    form::plain_row(ui, "Joins on day", &mut track.joins_on_day);
    form::plain_row(ui, "Value tilt meanwhile", &mut track.style_tilt);
}
