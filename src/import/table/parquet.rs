//! Parquet files: their rows as the text that a CSV file would hold.

use std::panic::{AssertUnwindSafe, catch_unwind};

use chrono::{DateTime, NaiveTime};
use parquet::basic::{LogicalType, TimeUnit};
use parquet::file::metadata::ParquetMetaDataReader;
use parquet::file::reader::{ChunkReader, FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::record::reader::RowIter;

use super::archive::damaged;
use super::grid::Grid;
use super::parquet_pages;
use crate::import::Problem;
use crate::import::allowance::Allowance;

/// A data frame's unnamed index is stored under this name, with a number after it.
const FRAME_INDEX: &str = "__index_level_";

/// An iterator that gives a Parquet file's header, and then its rows, as text.
pub struct ParquetRows {
    header: Option<Vec<String>>,
    /// For each column of timestamps: whether they count nanoseconds, and whether they are in UTC.
    stamps: Vec<Option<(bool, bool)>>,
    records: RowIter<'static>,
    /// Charged with the cells' text, which a dictionary can repeat far beyond the size of the pages.
    allowance: Allowance,
}

/// Calls the `parquet` crate, and turns its error or panic into a problem. It panics on some damaged offsets and on
/// types that it does not know.
fn guarded<T>(read: impl FnOnce() -> parquet::errors::Result<T>) -> Result<T, Problem> {
    catch_unwind(AssertUnwindSafe(read))
        .map_err(|_| damaged("its parts do not fit together"))?
        .map_err(damaged)
}

impl ParquetRows {
    pub fn new(file: impl ChunkReader + 'static, allowance: Allowance) -> Result<Self, Problem> {
        let metadata = guarded(|| ParquetMetaDataReader::new().parse_and_finish(&file))?;
        parquet_pages::check_size(&file, &metadata, &allowance)?;
        guarded(|| {
            let reader = SerializedFileReader::new(file)?;
            let columns = reader.metadata().file_metadata().schema().get_fields().to_vec();
            let names = columns.iter().map(|column| column.name());
            let header = names
                .map(|name| if name.starts_with(FRAME_INDEX) { "" } else { name }.to_owned())
                .collect();
            let stamps = columns.iter().map(|column| match column.get_basic_info().logical_type_ref() {
                Some(LogicalType::Timestamp(stamp)) => {
                    Some((stamp.unit == TimeUnit::NANOS, stamp.is_adjusted_to_u_t_c))
                }
                _ => None,
            });
            Ok(Self {
                header: Some(header),
                stamps: stamps.collect(),
                records: RowIter::from_file_into(Box::new(reader)),
                allowance,
            })
        })
    }

    pub fn into_grid(self) -> Result<Grid, Problem> {
        let mut grid = Grid::default();
        for (line, row) in (1..).zip(self) {
            row?.iter().try_for_each(|cell| grid.push(cell, true))?;
            grid.end_row(line);
        }
        Ok(grid)
    }
}

impl Iterator for ParquetRows {
    type Item = Result<Vec<String>, Problem>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(header) = self.header.take() {
            return Some(Ok(header));
        }
        let texts = |row: parquet::record::Row| -> Vec<String> {
            row.into_columns()
                .into_iter()
                .zip(&self.stamps)
                .map(|((_, field), stamp)| text(field, *stamp))
                .collect()
        };
        let row = guarded(|| self.records.next().map(|row| row.map(texts)).transpose()).transpose()?;
        Some(row.and_then(|row| {
            let bytes: usize = row.iter().map(String::len).sum();
            self.allowance.charge(row.len() as u64, bytes as u64)?;
            Ok(row)
        }))
    }
}

fn text(field: Field, stamp: Option<(bool, bool)>) -> String {
    let (is_nanos, is_utc) = stamp.unwrap_or_default();
    let moment = match field {
        Field::Null => return String::new(),
        Field::Str(text) => return text,
        Field::Bytes(bytes) => return String::from_utf8_lossy(bytes.data()).into_owned(),
        Field::Float(number) => return number.to_string(),
        Field::Double(number) => return number.to_string(),
        Field::Date(days) => DateTime::from_timestamp(i64::from(days) * 86_400, 0),
        Field::TimestampMillis(millis) => DateTime::from_timestamp_millis(millis),
        Field::TimestampMicros(micros) => DateTime::from_timestamp_micros(micros),
        Field::Long(nanos) if is_nanos => Some(DateTime::from_timestamp_nanos(nanos)),
        other => return other.to_string(),
    };
    match moment {
        Some(moment) if moment.time() == NaiveTime::MIN => moment.date_naive().to_string(),
        Some(moment) => format!("{}{}", moment.naive_utc(), if is_utc { "Z" } else { "" }),
        None => "#DATE!".to_owned(),
    }
}
