//! Reviews, frames and the launch, inside one process.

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
    frames(&mut criterion);
    criterion.bench_function("launch", |bencher| bencher.iter(bench::launch));
}
