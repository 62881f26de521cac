//! Reviews, frames and the launch, inside one process; and whole commands on inputs that could grow out of proportion.

use std::process::Command;
use std::time::Duration;

use criterion::Criterion;
use index_workbench::bench;

fn reviews(criterion: &mut Criterion) {
    let usual = ["morningstar-ai", "bais", "msci-ai", "bfaangs", "agge", "b3000", "b500d", "b3000v", "b2000v", "b600"];
    let cases = usual
        .map(|index| (index, 10_000))
        .into_iter()
        .chain([("agge", 100_000), ("b2000v", 100_000)]);
    for (index, rows) in cases {
        let mut prepared = None;
        criterion.bench_function(&format!("review/{index}/{rows}"), |bencher| {
            let review = prepared.get_or_insert_with(|| bench::review(index, rows).filter(|review| review().is_some()));
            let Some(review) = review else { panic!("{index} has no pro-forma") };
            bencher.iter(&*review);
        });
    }
}

fn overridden_reviews(criterion: &mut Criterion) {
    for index in ["morningstar-ai", "bais", "msci-ai", "agge", "b3000", "b500d", "b3000v"] {
        let mut prepared = None;
        criterion.bench_function(&format!("review/overridden/{index}"), |bencher| {
            let review =
                prepared.get_or_insert_with(|| bench::overridden_review(index, 10_000).filter(|review| review() > 0));
            let Some(review) = review else { panic!("{index} has no findings") };
            bencher.iter(&*review);
        });
    }
}

fn limits(criterion: &mut Criterion) {
    for count in [500, 5_000] {
        criterion.bench_function(&format!("review/limits/{count}"), |bencher| {
            let Some(review) = bench::limits(count).filter(|review| review() == Some(count)) else {
                panic!("the limits do not hold")
            };
            bencher.iter(&review);
        });
    }
}

/// Times the command `review`, from reading its files to writing every security's reason.
fn review_command(criterion: &mut Criterion, name: &str, tables: &str, rows: usize, overrides: &str) {
    let weight = "[[step]]\nid = 'weight'\ntitle = 'Weights'\nweight = { by = 'float_cap' }";
    let rules = format!("version = 1\nid = 'own'\nname = 'Own'\n{tables}\n{weight}");
    let securities = lines(rows, |row| format!("S{row},10,{},100,{}", 1_000_000 + row, row % 100));
    let files = [
        ("own.toml", rules),
        ("universe.csv", format!("id,price,shares,free_float_pct,score\n{securities}")),
        ("overrides.csv", format!("id,action,step,reason\n{overrides}")),
    ];
    criterion.bench_function(name, |bencher| {
        let Ok(folder) = tempfile::tempdir() else { panic!("there is no temporary folder") };
        for (name, text) in &files {
            assert!(std::fs::write(folder.path().join(name), text).is_ok(), "{name} cannot be written");
        }
        let mut command = Command::new(env!("CARGO_BIN_EXE_index-workbench"));
        command.args("review own.toml --universe universe.csv --date 2025-11-28 --out out".split(' '));
        if !overrides.is_empty() {
            command.args(["--overrides", "overrides.csv"]);
        }
        command.current_dir(folder.path());
        bencher.iter(|| assert!(command.output().is_ok_and(|output| output.status.success()), "{name} failed"));
    });
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect::<Vec<_>>().join("\n")
}

/// Half of the overrides exclude a security, and half pass one that is in no group.
fn many_overrides(criterion: &mut Criterion) {
    for count in [2_500, 10_000] {
        let tables = format!(
            "groups = {{ label = 'Tier', list = [{{ name = 'High', when = {{ field = 'score', at_least = 50 }} }}] }}
[[step]]\nid = 'tier'\ntitle = 'Tier'\nclassify = {{}}
[[step]]\nid = 'top'\ntitle = 'Top'\nrank = {{ to = {}, by = [{{ field = 'float_cap' }}] }}",
            count / 2
        );
        let action = |row: usize| if row % 100 < 50 { "pass,tier" } else { "exclude," };
        let overrides = lines(count, |row| format!("S{row},{},Agreed", action(row)));
        review_command(criterion, &format!("review/overrides/{count}"), &tables, 2 * count, &overrides);
    }
}

/// Each measure reads all those before it, and each of half as many steps reads the last.
fn linked_measures(criterion: &mut Criterion) {
    for count in [50, 100] {
        let measures = lines(count, |number| {
            let earlier = lines(number, |earlier| format!(", m{earlier}"));
            format!("[[measure]]\nname = 'm{number}'\nformula = '''max(score, price{earlier})'''")
        });
        let last = count - 1;
        let steps = lines(count / 2, |number| {
            format!("[[step]]\nid = 's{number}'\ntitle = 'Screen'\nkeep = {{ field = 'm{last}', above = 0 }}")
        });
        review_command(criterion, &format!("review/measures/{count}"), &format!("{measures}\n{steps}"), 200, "");
    }
}

fn frames(criterion: &mut Criterion) {
    // Setting a window up takes seconds, so it is skipped where a filter leaves the frames out.
    if std::env::args().any(|filter| filter.starts_with("review") || filter.starts_with("launch")) {
        return;
    }
    for index in ["demo", "morningstar-ai", "agge", "b3000v"] {
        // Only the demo has a history, and an earlier review to compare with.
        let window = if index == "demo" { Some(bench::launch()) } else { bench::window(index, 100_000) };
        let Some(mut window) = window else { panic!("{index} did not open") };
        window.visit_views(|view, window| {
            criterion.bench_function(&format!("frame/{index}/{view}"), |bencher| bencher.iter(|| window.frame()));
            criterion.bench_function(&format!("frame/{index}/{view}/sorting"), |bencher| {
                bencher.iter_custom(|runs| (0..runs).map(|_| window.slowest_sorting_frame()).sum())
            });
        });
    }
}

fn main() {
    let brief = Criterion::default()
        .sample_size(10)
        .nresamples(2000)
        .warm_up_time(Duration::from_millis(100));
    let mut criterion = brief.measurement_time(Duration::from_millis(400)).configure_from_args();
    reviews(&mut criterion);
    limits(&mut criterion);
    overridden_reviews(&mut criterion);
    many_overrides(&mut criterion);
    linked_measures(&mut criterion);
    frames(&mut criterion);
    criterion.bench_function("launch", |bencher| bencher.iter(bench::launch));
}
