//! Whole commands on large files: the median time and the peak memory of the real program.
//!
//! The files are written once, under `target/tmp`. The argument `large` adds ten times the usual
//! size, which needs 2 GB of disk.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use chrono::{Datelike, NaiveDate, Weekday};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const DAYS: usize = 2520;
const QUARTER: usize = 63;
const RUNS: usize = 5;
const SNAPSHOT_HEADER: &str = "id,name,price,shares,free_float_pct,volume_100d,listing_country,risk_country,domicile,\
    exchange,security_type,organization_type,bics_code,bics_sub_industry,when_issued,suspended,missing_price_days,\
    first_trade_date";
const ELIGIBLE: &str = "US,US,US,UN,Common Stock,Corporation,19101010,Software,N,N,0,2001-02-05";

/// Ten years of closes and quarterly dividends, with holdings for `levels` and snapshots for `history`.
fn write_market(folder: &Path, securities: usize) -> io::Result<()> {
    let file = |name: &str, header: &str| {
        let mut file = BufWriter::new(File::create(folder.join(name))?);
        writeln!(file, "{header}").map(|()| file)
    };
    fs::create_dir_all(folder.join("universe"))?;
    let mut prices = file("prices.csv", "date,id,close")?;
    let mut holdings = file("holdings.csv", "date,id,index_shares")?;
    let mut actions = file("actions.csv", "date,id,type,amount,ratio,price,other_id")?;
    let mut dice = ChaCha8Rng::seed_from_u64(7);
    let shares: Vec<u64> = (0..securities)
        .map(|_| 10_f64.powf(dice.random_range(6.5..9.5)) as u64)
        .collect();
    let mut closes = vec![50.0_f64; securities];
    let days = NaiveDate::from_ymd_opt(2015, 1, 5).unwrap_or_default().iter_days();
    for (place, day) in days
        .filter(|day| day.weekday().number_from_monday() <= 5)
        .take(DAYS)
        .enumerate()
    {
        let is_selection_day = day.month() % 3 == 1 && day.weekday() == Weekday::Wed && day.day() > 23;
        let mut snapshot = is_selection_day
            .then(|| file(&format!("universe/{day}.csv"), SNAPSHOT_HEADER))
            .transpose()?;
        for (number, (close, shares)) in closes.iter_mut().zip(&shares).enumerate() {
            *close *= dice.random_range(0.9753..1.0253);
            writeln!(prices, "{day},S{number:05},{close:.4}")?;
            if place % QUARTER == 0 {
                writeln!(holdings, "{day},S{number:05},{}", shares + place as u64)?;
            }
            if number % 2 == 0 && place % QUARTER == number % QUARTER {
                writeln!(actions, "{day},S{number:05},dividend,{:.4},,,", *close * 0.005)?;
            }
            if let Some(snapshot) = &mut snapshot {
                let float = 40 + number % 60;
                let volume = shares / 200;
                writeln!(snapshot, "S{number:05},Company {number},{close:.4},{shares},{float},{volume},{ELIGIBLE}")?;
            }
        }
    }
    [prices, holdings, actions].iter_mut().try_for_each(Write::flush)
}

fn market(securities: usize) -> io::Result<PathBuf> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("market-{securities}"));
    if !folder.join("complete").exists() {
        write_market(&folder, securities)?;
        fs::write(folder.join("complete"), "")?;
    }
    Ok(folder)
}

/// The most memory that the process has held so far, in MB. Only Linux tells.
fn peak_mb(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes: u64 = status.split("VmHWM:").nth(1)?.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes / 1024)
}

fn measure(name: &str, folder: &Path, arguments: &str) -> io::Result<()> {
    let mut times = Vec::new();
    let mut peak = None;
    for _ in 0..RUNS {
        let mut command = Command::new(env!("CARGO_BIN_EXE_index-workbench"));
        let start = Instant::now();
        let mut child = command
            .args(arguments.split(' '))
            .args(["--out", "out"])
            .current_dir(folder)
            .stderr(Stdio::null())
            .spawn()?;
        while child.try_wait()?.is_none() {
            peak = peak.max(peak_mb(child.id()));
            std::thread::sleep(Duration::from_millis(4));
        }
        times.push(start.elapsed());
        if !child.wait()?.success() {
            return Err(io::Error::other(format!("{arguments} failed in {}", folder.display())));
        }
    }
    times.sort();
    println!("{name}: {:.2} s, {} MB", times[RUNS / 2].as_secs_f64(), peak.map_or("?".into(), |peak| peak.to_string()));
    Ok(())
}

fn main() -> io::Result<()> {
    let scales: &[usize] = if std::env::args().any(|argument| argument == "large") { &[1, 10] } else { &[1] };
    for scale in scales {
        let securities = 3000 * scale;
        let rows = 10_000 * scale;
        let folder = market(securities)?;
        measure(&format!("levels, {securities} securities"), &folder, "levels --holdings holdings.csv --data .")?;
        measure(&format!("history b3000, {securities} securities"), &folder, "history b3000 --data .")?;
        let snapshot =
            index_workbench::bench::snapshot_csv(rows).ok_or_else(|| io::Error::other("the demo has no snapshot"))?;
        fs::write(folder.join("snapshot-2025-11-28.csv"), snapshot)?;
        measure(&format!("review agge, {rows} securities"), &folder, "review agge --universe snapshot-2025-11-28.csv")?;
    }
    Ok(())
}
