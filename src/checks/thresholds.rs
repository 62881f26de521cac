//! Every threshold of the checks, with its unit and the reason for its value.
//!
//! A value marked "A judgement" was chosen, and was neither derived nor fitted to data: its reason says why there is a
//! limit, and not why the limit is exactly there. The checks of prices have been held against real prices only as a
//! whole, and `docs/checks.md` has that result. Change a value here and in that page or `docs/quarter.md` together.
//!
//! The usual ratios of splits, and the smallest that can be seen, are shared with reviews in [`crate::market::split`].
//!
//! The unit is in the name:
//!
//! - A `GAP` is `|ln(a / b)|`, as [`crate::market::split::gap`] returns it. 0.02 is about 2%, whichever is the larger.
//! - A `FACTOR` is a ratio of two numbers: 1.2 is a fifth more.
//! - A `FALL` is the expected close over the actual one: 2 is a halving.
//! - `LINES` are days of the price file, so trading days; `DAYS` are calendar days.
//! - A `PCT` runs from 0 to 100, and a `BP` is a basis point.

/// Open findings whose effects add up to no more than this are immaterial: a history gives no caution, and the window
/// does not open on them. A judgement.
pub const IMMATERIAL_BP: f64 = 5.0;

/// Two ratios this close differ only by the rounding of `f64` arithmetic.
pub const ROUNDING_ERROR_GAP: f64 = 1e-12;

/// Measuring what a finding does to a history.
pub mod effect {
    /// A wrong weight lasts until the next review, which is taken to be a quarter away: 13 weeks of 5 weekdays.
    pub const WRONG_WEIGHT_WEEKDAYS: usize = 65;
    /// A currency's usual move in a year, as a fraction, for the effect of a rate that is never updated. A judgement.
    pub const YEARLY_RATE_MOVE: f64 = 0.1;
}

/// Which moves of a close are examined at all, and what they are compared with.
pub mod scan {
    use std::ops::RangeInclusive;

    /// A close within these factors of the expected one is not examined. A spin-off can take as little as 8% off a
    /// price, which is a judgement; a rise of under a fifth is smaller than any split that can be seen.
    pub const QUIET_FACTORS: RangeInclusive<f64> = 0.92..=1.2;
    /// A security's share count and name are looked for in this many snapshots on either side of a day. Two allow
    /// for a vendor whose count lags a split by one snapshot.
    pub const RECORDS_SEARCHED: usize = 2;
    /// A close has gone ex a dividend if it fell by more than this fraction of the amount. A judgement.
    pub const EX_DIVIDEND_FRACTION: f64 = 0.5;
}

/// `missing_split`, `possible_split`, `upside_down_split`, `misdated_split` and `unseen_split`.
pub mod splits {
    /// A close may miss a split's ratio by this fraction of the split's own gap, since the price also moves that day.
    /// That is 10% for a 3-for-2 split. A judgement.
    pub const PRICE_SLACK_FRACTION: f64 = 0.25;
    /// The most that a close may miss any split's ratio by. A judgement.
    pub const MAX_PRICE_GAP: f64 = 0.35;
    /// How far a share count may miss a split's ratio: each pair is a factor, and the gap for splits below it. Issues
    /// and buy-backs move the count too, and an issue of a quarter more shares can take a fifth off the price just as
    /// a 5-for-4 split does. So the smaller a split, the closer it must fit. The pairs are judgements.
    pub const SHARES_GAP_BY_FACTOR: [(f64, f64); 3] = [(1.4, 0.005), (1.9, 0.02), (2.9, 0.05)];
    /// How far a share count may miss the ratio of any larger split. A judgement.
    pub const MAX_SHARES_GAP: f64 = 0.2;
    /// A share count that moves by no more than this is unchanged. A judgement.
    pub const SAME_SHARES_GAP: f64 = 0.1;
    /// A share count whose move has shrunk to under this fraction by the next snapshot came from a stale market cap,
    /// and shows no split. A judgement.
    pub const REVERTED_SHARES_FRACTION: f64 = 0.5;
    /// A vendor's share count can run a snapshot ahead of an announced split. An earlier move of the count is taken
    /// for that only if it is this close to a usual ratio. A judgement.
    pub const EARLY_SHARES_GAP: f64 = 0.005;
    /// The close's later move must be this close to the ratio of such an early share count. A judgement.
    pub const EARLY_PRICE_GAP: f64 = 0.04;
    /// With no share count, a move is a `possible_split` if it is this close to a split's ratio. A judgement.
    pub const POSSIBLE_GAP: f64 = 0.035;
    /// The same limit for a move that is large enough to be a finding in any case. A judgement.
    pub const POSSIBLE_GAP_IF_LARGE: f64 = 0.08;
    /// A close that is further than this from what a listed split predicts is an `unseen_split`, even if no ratio
    /// explains it. A judgement.
    pub const UNSEEN_FACTOR: f64 = 1.3;
    /// A close that moves within this many lines of a split's date still belongs to that split. A judgement.
    pub const MISDATED_LINES: usize = 10;
}

/// `unit_change`, `price_spike`, `large_move`, `large_dividend` and `snapshot_price`.
pub mod prices {
    use std::ops::RangeInclusive;

    /// A close under 0.6 of the expected one, or as far above it, is a finding without other evidence. A judgement.
    pub const LARGE_MOVE_FACTOR: f64 = 1.0 / 0.6;
    /// Pence for pounds is a factor of 100. The margin of a quarter either way is a judgement.
    pub const UNIT_CHANGE_FACTORS: RangeInclusive<f64> = 80.0..=125.0;
    /// A regular dividend of over this fraction of the price may be in the wrong unit. A judgement. The finding's
    /// sentence says "a quarter".
    pub const LARGE_DIVIDEND_FRACTION: f64 = 0.25;
    /// A member's price in a snapshot may be this far from that day's close. A judgement.
    pub const SNAPSHOT_PRICE_GAP: f64 = 0.2;
}

/// `spin_off`.
pub mod spin_off {
    /// The new company's first close is within this many lines of the parent's fall. A judgement.
    pub const START_LINES: usize = 1;
    /// The new company's market cap is this close to what the parent lost. A judgement.
    pub const VALUE_GAP: f64 = 0.4;
    /// The least fall for a new company that has only its share count to show its parent. A judgement.
    pub const MIN_FALL_BY_SHARES: f64 = 1.12;
    /// The least fall where there are no share counts, and the new company is the day's only one. A judgement.
    pub const MIN_FALL_WITHOUT_SHARES: f64 = 1.18;
    /// The terms tried are one new share for each 1, 2, and so on up to this many of the parent's. A judgement.
    pub const MAX_PARENT_SHARES: u32 = 5;
    /// The fractions of the new company that the parent hands out: all of it, or just over four fifths, since a
    /// parent may keep a fifth and the spin-off still be free of US tax.
    pub const DISTRIBUTED_FRACTIONS: [f64; 2] = [1.0, 0.801];
    /// The two share counts are this close to such terms. A judgement.
    pub const TERMS_GAP: f64 = 0.01;
}

/// `id_change`. The weaker the other evidence, the closer the share counts and the prices must be. All are judgements.
pub mod id_change {
    /// The new id's first close is at most this many lines after the old id's last.
    pub const HANDOVER_LINES: usize = 3;
    /// How far apart the share counts may be if the names are alike.
    pub const SHARES_GAP_WITH_NAME: f64 = 0.15;
    /// How far apart the two closes may be if the names are alike.
    pub const PRICE_GAP_WITH_NAME: f64 = 0.25;
    /// How far apart the share counts may be without a like name.
    pub const SHARES_GAP: f64 = 0.03;
    /// How far apart the two closes may be without a like name.
    pub const PRICE_GAP: f64 = 0.1;
    /// For a split on the day of the change, the closes must be this close to a usual ratio.
    pub const SPLIT_PRICE_GAP: f64 = 0.1;
    /// For such a split, the share counts must be this close to the same ratio.
    pub const SPLIT_SHARES_GAP: f64 = 0.05;
}

/// `prices_end` and `frozen_price`.
pub mod stops {
    /// Prices have stopped after this many lines without a close. A judgement.
    pub const SILENT_LINES: usize = 10;
    /// A listed exit explains a stop if it is dated this near to it, since trading is often halted first. A judgement.
    pub const EXIT_DAYS: u64 = 14;
    /// Prices that resume further than this from the last close, under a ticker that had left the snapshots, are
    /// another company's. A judgement.
    pub const OTHER_COMPANY_GAP: f64 = 0.3;
    /// A price is frozen after this many equal closes in a row. A judgement.
    pub const FROZEN_LINES: usize = 20;
    /// A frozen price is a finding only if the index moved on this many days meanwhile. A judgement.
    pub const FROZEN_INDEX_MOVES: usize = 10;
    /// The index must also have moved on this share of the frozen days. A judgement.
    pub const FROZEN_INDEX_MOVES_PCT: usize = 50;
}

/// `stale_rate` and `inverted_rate`. Each currency's usual range is in `assets/rate-ranges.csv`.
pub mod rates {
    use std::ops::RangeInclusive;

    /// A rate is stale once prices are converted at it more than this long after its day. A judgement.
    pub const STALE_DAYS: i64 = 10;
    /// The US dollars that a unit of a currency without a range may be worth: no currency is worth more than four.
    pub const ANY_CURRENCY_USD: RangeInclusive<f64> = 0.0..=4.0;
    /// One rate is taken for the inverse of another only if they are further apart than this, since a rate near 1 is
    /// close to its own inverse. A judgement.
    pub const INVERSE_MIN_GAP: f64 = 0.08;
    /// The product of two such rates misses 1 by under this fraction of the gap between them. A judgement.
    pub const INVERSE_SLACK_FRACTION: f64 = 0.25;
    /// A rate is compared with those of the snapshots within this many days of it. A judgement.
    pub const SNAPSHOT_DAYS: i64 = 60;
}

/// The checks of a review's snapshot.
pub mod snapshot {
    use std::ops::Range;

    /// `shares_jump`: a share count seldom moves by more than this in a quarter. A judgement.
    pub const SHARES_JUMP_FACTOR: f64 = 1.2;
    /// `price_jump` and `half_split`: a price seldom moves by more than this against the market in a quarter. A
    /// judgement.
    pub const PRICE_JUMP_FACTOR: f64 = 1.7;
    /// `price_jump`: the price must also move against the market this many times as far as the median security does,
    /// which allows for a longer or a wilder span. A judgement.
    pub const PRICE_JUMP_MEDIAN_MOVES: f64 = 8.0;
    /// Fewer securities than this do not show how the market moved, so it is taken to be flat. A judgement.
    pub const MIN_MARKET_SECURITIES: usize = 20;
    /// `half_split`: the fall against the market is this close to a split's ratio. A judgement.
    pub const HALF_SPLIT_GAP: f64 = 0.06;
    /// `half_split`: the largest ratio. It stays well below a hundredfold, which is a slip of the unit. A judgement.
    pub const HALF_SPLIT_MAX_FACTOR: f64 = 50.0;
    /// The sentence of a `shares_jump` mentions a split if the jump is this close to a usual ratio. A judgement.
    pub const SPLIT_HINT_GAP: f64 = 0.015;
    /// The ratios for which that sentence mentions a split. A judgement.
    pub const SPLIT_HINT_FACTORS: Range<f64> = 2.0..10.0;
    /// `float_jump`: a move of this many percentage points is a jump at any level. A judgement.
    pub const FLOAT_JUMP_POINTS: f64 = 10.0;
    /// `float_jump`: a small float also jumps if it moves by this factor. A judgement.
    pub const SMALL_FLOAT_JUMP_FACTOR: f64 = 2.0;
    /// `float_jump`: the fewest percentage points that such a small float must move. A judgement.
    pub const SMALL_FLOAT_JUMP_POINTS: f64 = 2.0;
    /// `value_jump`: amounts such as value traded swing widely, so only a move this large is a jump. A judgement.
    pub const AMOUNT_JUMP_FACTOR: f64 = 10.0;
    /// `value_jump`: a score jumps if it moves by this fraction of its column's range. A judgement.
    pub const SCORE_JUMP_FRACTION: f64 = 0.4;
    /// `stated_cap`: a stated cap may be this far from price × shares, since it may use another day's price or count
    /// unlisted shares. A judgement.
    pub const STATED_CAP_FACTOR: f64 = 1.25;
    /// `odd_rate`: one day's fixings of a rate lie closer together than this. A judgement.
    pub const ODD_RATE_GAP: f64 = 0.02;
}

/// Actions that the data gives twice, `doubled_split` among them.
pub mod repeats {
    /// A table and a price file may date one action this far apart. A judgement.
    pub const SAME_ACTION_DAYS: i64 = 4;
    /// One split may be listed on its ex-date and again up to this far away, as on its pay date. A judgement.
    pub const DOUBLED_SPLIT_DAYS: i64 = 60;
    /// Two listed ratios this close are the same split. A judgement.
    pub const SAME_SPLIT_GAP: f64 = 0.01;
}

/// Telling raw closes from adjusted ones by the listed actions.
pub mod listed_actions {
    /// A close's move fits an outcome, raw or adjusted, if it misses by under the action's own gap divided by this.
    /// A third of the way from one outcome is still nearer to it than to the other.
    pub const FIT_DIVISOR: f64 = 3.0;
    /// The most that a close's move may miss an outcome by. A judgement.
    pub const MAX_FIT_GAP: f64 = 0.4;
}

/// Telling raw closes from adjusted ones by the snapshots' prices.
pub mod snapshot_prices {
    /// A snapshot of a weekend or a holiday is compared with the last closes, if they are this recent. A judgement.
    pub const RECENT_DAYS: i64 = 4;
    /// A difference below this is rounding, even between sources that agree to the cent. A judgement.
    pub const ROUNDING_GAP: f64 = 0.001;
    /// A snapshot and a close may always differ by this much, through rounding or the time of day. A judgement.
    pub const SLACK_GAP: f64 = 0.02;
    /// A difference below this fraction of the close counts towards the usual noise between the two. A judgement.
    pub const MAX_NOISE_FRACTION: f64 = 0.15;
    /// The tolerance is this many times the median difference of the noisiest snapshot. A judgement.
    pub const TOLERANCE_MEDIANS: f64 = 6.0;
    /// The largest tolerance, however noisy the snapshots are. A judgement.
    pub const MAX_TOLERANCE_GAP: f64 = 0.1;
    /// With a tolerance below this, the snapshots are exact enough to show a ratio that is not a usual one.
    /// A judgement.
    pub const EXACT_TOLERANCE_GAP: f64 = SLACK_GAP / 2.0;
    /// The snapshots agree with the closes if more than this share of their prices do. A judgement.
    pub const AGREEING_PCT: usize = 90;
    /// The dividends between two snapshots are under this fraction of the price. A judgement.
    pub const MAX_DIVIDEND_FRACTION: f64 = 0.1;
    /// Closes hold dividends if this many steps between snapshots look like a dividend. A judgement.
    pub const MIN_DIVIDEND_STEPS: usize = 3;
    /// The steps that look like a dividend must also be this share of all steps. A judgement.
    pub const MIN_DIVIDEND_STEPS_PCT: usize = 10;
    /// Dividends move the closes one way only, where prices of another hour stray both ways. So the differences the
    /// other way may number at most this share of the steps that look like a dividend. A judgement.
    pub const MAX_CONTRARY_PCT: usize = 5;
    /// A share count confirms a step if it misses by under the step's own gap divided by this. A judgement.
    pub const SHARES_FIT_DIVISOR: f64 = 3.0;
    /// The most that a share count may miss a step by, and still confirm it. A judgement.
    pub const MAX_SHARES_GAP: f64 = 0.25;
    /// A step that exceeds a usual split's ratio by less than this factor is that split and a dividend. A judgement.
    pub const SPLIT_WITH_DIVIDEND_FACTOR: f64 = 1.05;
}

/// Telling dividend-adjusted closes by their decimals.
pub mod whole_cents {
    /// At most this many securities are sampled. A judgement.
    pub const SAMPLED_SECURITIES: usize = 60;
    /// The closes hold dividends if this share of the sample shows one. A judgement.
    pub const SHOWING_PCT: usize = 20;
    /// The last so many closes must be in whole cents, and so many before them must not be. A judgement.
    pub const RUN_CLOSES: usize = 12;
    /// This many adjusted closes of a run may be in whole cents by chance. A judgement.
    pub const CHANCE_CLOSES: usize = 1;
    /// Shares priced below this, in their own currency, may trade in parts of a cent. A judgement.
    pub const MIN_PRICE: f64 = 5.0;
    /// Closes are tested for the splits from 3-for-2 up to this ratio, in steps of a half. A judgement.
    pub const MAX_SPLIT_FACTOR: u32 = 50;
    /// The relative error of a close that a vendor stored in single precision, whose epsilon is 1.2e-7.
    pub const SINGLE_PRECISION_FRACTION: f64 = 1.3e-7;
    /// The error of an adjusted close that was rounded to four decimals: half of the last place is 0.005 cents.
    pub const FOUR_DECIMALS_CENTS: f64 = 0.005;
    /// The error allowed in a close that is tested as it stands. A judgement.
    pub const UNADJUSTED_CENTS: f64 = 1e-4;
}
