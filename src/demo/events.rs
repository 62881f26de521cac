//! The events of each security: scripted for the cast, and drawn at random for the crowd.

use super::companies::CompanyGenerator;
use super::random::{SeededRng, Stream};
use super::research::{self, Ai, Esg, PARENTS};
use super::security::{Security, SecurityEvent};
use super::tables::{CAST, SCRIPT, ScriptedEvent, ScriptedEventKind};
use super::timeline::{DayIndex, Timeline};

/// Every security, with all its events and versions of research.
pub fn securities(timeline: &Timeline) -> Vec<Security> {
    let mut generator = CompanyGenerator::new(timeline);
    let mut rng = SeededRng::new(Stream::Events);
    let crowd = CAST.len()..generator.securities.len();
    for position in crowd.clone() {
        revise_research(&mut generator.securities[position], timeline, &mut rng);
        draw_event(&mut generator.securities, position, timeline, &mut rng);
    }
    add_month_end_events(&mut generator, timeline, &mut rng);
    for scripted in SCRIPT.iter() {
        apply_scripted_event(scripted, &mut generator, timeline);
    }
    for (position, scripted) in CAST.iter().enumerate() {
        scripted
            .second_class
            .into_iter()
            .for_each(|part| generator.add_class(position, part));
    }
    for position in crowd {
        if is_uneventful(&generator.securities[position], timeline) && rng.chance(0.02) {
            generator.add_class(position, rng.between(0.1, 0.45));
        }
    }
    generator.securities
}

/// Whether this is an ordinary company, listed throughout, that has been given no event so far.
fn is_uneventful(security: &Security, timeline: &Timeline) -> bool {
    let sound = security.idle_days == 0 && !security.shares_unknown && security.float_pct >= 15.0;
    sound && security.registration.is_ordinary() && security.events.is_empty() && security.life == (0..timeline.len())
}

fn is_domestic(security: &Security) -> bool {
    security.market.is_us() && security.registration.risk_country == "US" && security.registration.exchange != "UV"
}

fn any_day(timeline: &Timeline, rng: &mut SeededRng) -> DayIndex {
    timeline.open_from(10 + rng.below(timeline.len() - 20))
}

/// Gives some companies new AI or ESG research on a random day, so that reviews have additions and deletions.
fn revise_research(security: &mut Security, timeline: &Timeline, rng: &mut SeededRng) {
    if !security.registration.is_ordinary() {
        return;
    }
    if security.industry.ai_category().is_some() && rng.chance(0.7) {
        let ai = Ai::drawn(security, rng);
        security.revise(any_day(timeline, rng), |research| research.ai = ai);
    }
    if rng.chance(0.2) {
        let esg = Esg::drawn(security, rng);
        security.revise(any_day(timeline, rng), |research| research.esg = Some(esg));
    }
}

/// Draws a listing or a corporate action for a company. It gets at most one, so that no two contradict each other.
fn draw_event(securities: &mut [Security], position: usize, timeline: &Timeline, rng: &mut SeededRng) {
    let (earlier, rest) = securities.split_at_mut(position);
    let security = &mut rest[0];
    if !is_uneventful(security, timeline) {
        return;
    }
    let day = any_day(timeline, rng);
    let cap = security.cap_usd;
    let relative_price = security.price / security.market.typical_price;
    let event = match rng.below(100) {
        0..9 if cap < 9e9 => return security.life.start = day,
        9..15 if cap < 60e9 => {
            let buyer = CAST.len() + rng.below((position - CAST.len()) / 2);
            let fits = |buyer: &Security| is_uneventful(buyer, timeline) && buyer.market.code == security.market.code;
            SecurityEvent::Acquisition { acquirer: earlier.get(buyer).is_some_and(fits).then_some(buyer) }
        }
        15..19 if cap < 600e6 => SecurityEvent::Delisting { failed: rng.chance(0.4) },
        19..31 if relative_price > 1.3 => SecurityEvent::Split { ratio: rng.pick(&[2.0, 2.0, 3.0, 4.0, 1.5]) },
        19..23 if relative_price < 0.35 => SecurityEvent::Split { ratio: 0.2 },
        31 => SecurityEvent::StockDividend { ratio: rng.pick(&[0.1, 0.2, 0.25]) },
        32..35 => SecurityEvent::SpecialDividend { part: rng.between(0.03, 0.1) },
        35..37 if cap < 20e9 => SecurityEvent::Rights { ratio: rng.pick(&[0.2, 0.25, 0.5]) },
        37 if cap < 3e9 => SecurityEvent::ParentDeletion { parent: rng.pick(&PARENTS) },
        _ => return,
    };
    if matches!(event, SecurityEvent::Delisting { failed: true }) {
        security.add_event(day.saturating_sub(60).max(1), SecurityEvent::Trend { factor: 0.4, days: 60 });
    }
    security.add_event(day, event);
}

/// Adds events so that on every month end one small company is suspended and one spin-off trades when-issued.
fn add_month_end_events(generator: &mut CompanyGenerator, timeline: &Timeline, rng: &mut SeededRng) {
    for &end in &timeline.month_ends[1..] {
        let mut choose = |securities: &[Security], sizes: std::ops::Range<f64>| loop {
            let position = CAST.len() + rng.below(securities.len() - CAST.len());
            let security = &securities[position];
            let trades = security.turnover > 0.003;
            if sizes.contains(&security.cap_usd) && trades && is_domestic(security) && is_uneventful(security, timeline)
            {
                break position;
            }
        };
        let small = choose(&generator.securities, 0.0..150e6);
        generator.securities[small].add_event(timeline.open_from(end - 2), SecurityEvent::Suspension);
        if end + 4 < timeline.len() {
            let parent = choose(&generator.securities, 2e9..60e9);
            spin_off(generator, parent, timeline.open_from(end + 3), rng.between(0.1, 0.3));
        }
    }
}

fn spin_off(generator: &mut CompanyGenerator, parent: usize, day: DayIndex, part: f64) {
    let child = generator.add_child(parent, part);
    generator.securities[child].life.start = day;
    generator.securities[parent].add_event(day, SecurityEvent::SpinOff { child, part });
}

fn apply_scripted_event(scripted: &'static ScriptedEvent, generator: &mut CompanyGenerator, timeline: &Timeline) {
    let position_of = |ticker: &str| CAST.iter().position(|company| company.ticker == ticker);
    let Some(position) = position_of(&scripted.ticker) else { return };
    let day = timeline.day_of(scripted.date);
    let value = scripted.value.parse().unwrap_or(0.0);
    let security = &mut generator.securities[position];
    let mut rate =
        |change: &dyn Fn(&mut Esg)| security.revise(day, |research| research.esg.iter_mut().for_each(change));
    match scripted.event {
        ScriptedEventKind::ResourceUse => rate(&|esg| esg.resource_use = &scripted.value),
        ScriptedEventKind::Weapons => rate(&|esg| esg.weapons = true),
        ScriptedEventKind::Controversy => rate(&|esg| {
            esg.controversy = value as u8;
            esg.topics = &scripted.other;
        }),
        ScriptedEventKind::OilSands => rate(&|esg| esg.oil_sands_pct = value),
        ScriptedEventKind::AdultEntertainment => rate(&|esg| esg.adult_pct = value),
        ScriptedEventKind::Uncovered => security.revise(day, |research| research.esg = None),
        ScriptedEventKind::Scores => {
            security.revise(day, |research| research.ai.scores = research::scores(&scripted.value))
        }
        ScriptedEventKind::Listing => security.life.start = day,
        ScriptedEventKind::SpinOff => spin_off(generator, position, day, value),
        ScriptedEventKind::Split => security.add_event(day, SecurityEvent::Split { ratio: value }),
        ScriptedEventKind::StockDividend => security.add_event(day, SecurityEvent::StockDividend { ratio: value }),
        ScriptedEventKind::SpecialDividend => security.add_event(day, SecurityEvent::SpecialDividend { part: value }),
        ScriptedEventKind::Rights => security.add_event(day, SecurityEvent::Rights { ratio: value }),
        ScriptedEventKind::Acquisition => {
            security.add_event(day, SecurityEvent::Acquisition { acquirer: position_of(&scripted.other) })
        }
        ScriptedEventKind::Delisting => security.add_event(day, SecurityEvent::Delisting { failed: false }),
        ScriptedEventKind::ParentDeletion => {
            security.add_event(day, SecurityEvent::ParentDeletion { parent: &scripted.other })
        }
        ScriptedEventKind::Trend => security.add_event(day, SecurityEvent::Trend { factor: value, days: 210 }),
        ScriptedEventKind::Rally => security.add_event(day, SecurityEvent::Trend { factor: value, days: 21 }),
    }
}
