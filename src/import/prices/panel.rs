//! The price panel while it is filled, in any order.

use chrono::NaiveDate;
use foldhash::HashMap;

use crate::import::limits;
use crate::market::{PriceGrid, PriceKind, Prices};

pub enum Refusal {
    /// The cell already has another price.
    Differs,
    Full,
}

/// Days, securities and grids are numbered as they are first met.
#[derive(Default)]
pub struct Panel {
    days: HashMap<NaiveDate, usize>,
    ids: Vec<String>,
    securities: HashMap<String, usize>,
    grids: Vec<(PriceKind, PriceGrid)>,
    cells: usize,
}

impl Panel {
    pub fn is_empty(&self) -> bool {
        self.cells == 0
    }

    pub fn security_count(&self) -> usize {
        self.ids.len()
    }

    pub fn grid(&mut self, kind: PriceKind) -> usize {
        self.grids.iter().position(|(known, _)| *known == kind).unwrap_or_else(|| {
            self.grids.push((kind, vec![Vec::new(); self.days.len()]));
            self.grids.len() - 1
        })
    }

    pub fn day(&mut self, day: NaiveDate) -> usize {
        let next = self.days.len();
        *self.days.entry(day).or_insert_with(|| {
            self.grids.iter_mut().for_each(|(_, grid)| grid.push(Vec::new()));
            next
        })
    }

    pub fn security(&mut self, id: &str) -> usize {
        self.securities.get(id).copied().unwrap_or_else(|| {
            self.securities.insert(id.to_owned(), self.ids.len());
            self.ids.push(id.to_owned());
            self.ids.len() - 1
        })
    }

    #[inline]
    pub fn set(&mut self, grid: usize, day: usize, security: usize, price: f64) -> Result<(), Refusal> {
        let line = &mut self.grids[grid].1[day];
        if security >= line.len() {
            self.cells += self.ids.len() - line.len();
            if self.cells > limits::PRICES {
                return Err(Refusal::Full);
            }
            line.resize(self.ids.len(), f64::NAN);
        }
        let earlier = std::mem::replace(&mut line[security], price);
        if earlier.is_nan() || earlier.to_bits() == price.to_bits() { Ok(()) } else { Err(Refusal::Differs) }
    }

    pub fn finish(self) -> Prices {
        let mut days: Vec<_> = self.days.into_iter().collect();
        days.sort_unstable();
        let in_order = |(kind, mut grid): (PriceKind, PriceGrid)| {
            grid.iter_mut().for_each(Vec::shrink_to_fit);
            (kind, days.iter().map(|(_, line)| std::mem::take(&mut grid[*line])).collect())
        };
        let grids = self.grids.into_iter().map(in_order).collect();
        Prices { days: days.into_iter().map(|(day, _)| day).collect(), ids: self.ids, grids }
    }
}
