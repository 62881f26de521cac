//! Small examples worked on paper, and the laws that every review obeys.

mod causes;
mod formulas;
mod laws;
mod limits;
mod screens;
mod selection;
mod shortfalls;
mod weights;
mod what_if;

use super::{Request, Trail, run};
use crate::market::{Holding, Universe};
use crate::methodology::Methodology;

const FLOAT_WEIGHT: &str = "weight = { by = \"float_cap\" }";

/// A request under a methodology with these tables and rules. The steps are `s1`, `s2` and so on,
/// and a float cap weighting is added if there is none.
fn request(tables: &str, rules: &[&str], lines: &str) -> Request {
    let weight = (!rules.iter().any(|rule| rule.starts_with("weight"))).then_some(FLOAT_WEIGHT);
    let step = |(number, rule)| format!("[[step]]\nid = \"s{number}\"\ntitle = \"Step {number}\"\n{rule}\n");
    let steps: String = (1..).zip(rules.iter().copied().chain(weight)).map(step).collect();
    let text = format!("version = 1\nid = \"test\"\nname = \"Test\"\n{tables}\n{steps}");
    let methodology = Methodology::from_toml(&text, "test").unwrap_or_else(|error| panic!("{error}"));
    Request::new(methodology, Universe::from_lines(lines), "2025-02-28".parse().unwrap())
}

fn with_members(mut request: Request, ids: &[&str]) -> Request {
    request.members.unlabelled = ids.iter().copied().map(Holding::new).collect();
    request
}

/// Securities A, B, C… with a price of 1 and these share counts.
fn sized(caps: &[u32]) -> String {
    let lines = ('A'..).zip(caps).map(|(id, cap)| format!("{id},1,{cap},100"));
    ["id,price,shares,free_float_pct".to_owned()]
        .into_iter()
        .chain(lines)
        .collect::<Vec<_>>()
        .join("\n")
}

/// The ids that passed every screen, in the snapshot's order.
fn kept(trail: &Trail) -> String {
    let universe = trail.universe();
    universe
        .rows()
        .filter(|row| trail.is_in(*row))
        .map(|row| universe.id(row).as_str())
        .collect::<Vec<_>>()
        .join(" ")
}

/// "A 50, B 30", heaviest first.
fn weights(request: Request) -> String {
    let trail = run(request);
    let lines = &trail.result.as_ref().unwrap_or_else(|failure| panic!("{failure}")).lines;
    let entries = lines
        .iter()
        .map(|line| format!("{} {}", trail.universe().id(line.row), line.weight_pct.normalize()));
    entries.collect::<Vec<_>>().join(", ")
}

fn reason(trail: &Trail, id: &str) -> String {
    trail.reason(trail.universe().find(id).unwrap())
}
