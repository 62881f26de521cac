//! Seeded random numbers. Each part of the market has its own stream, so that changing one leaves the rest alone.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const SEED: u64 = 20_251_128;

/// What a stream of draws is for.
#[derive(Clone, Copy)]
pub enum Stream {
    Names,
    Companies,
    Research,
    Events,
    Factors,
    Rates,
    Noise,
}

pub struct SeededRng(ChaCha8Rng);

impl SeededRng {
    pub fn new(stream: Stream) -> Self {
        Self(ChaCha8Rng::seed_from_u64(SEED + stream as u64))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.random::<f64>()
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.between(0.0, count as f64) as usize
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }

    /// A nearly normal draw with a standard deviation of 1. It is never beyond 3.5, so that none looks like a data
    /// error.
    pub fn normal(&mut self) -> f64 {
        let bits: u64 = self.0.random();
        let sum: u64 = (0..4).map(|quarter| (bits >> (16 * quarter)) & 0xffff).sum();
        (sum as f64 / 65_535.0 - 2.0) * 3f64.sqrt()
    }

    /// A positive multiplier whose median is 1.
    pub fn spread(&mut self, deviation: f64) -> f64 {
        (self.normal() * deviation).exp()
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// Normal draws that sum to zero, so that they add no trend.
    pub fn shocks(&mut self, count: usize) -> Vec<f64> {
        let draws: Vec<f64> = (0..count).map(|_| self.normal()).collect();
        let mean = draws.iter().sum::<f64>() / count as f64;
        draws.into_iter().map(|draw| draw - mean).collect()
    }
}

/// Draws made once and looked up, since millions are needed and in no fixed order.
pub struct Noise(Vec<f64>);

impl Noise {
    const PERIOD: usize = 65_521;
    /// The draws in one slice, which must be more than there are securities.
    const DRAWS_PER_OCCASION: usize = 8_192;

    pub fn new() -> Self {
        Self(SeededRng::new(Stream::Noise).shocks(Self::PERIOD + Self::DRAWS_PER_OCCASION))
    }

    /// A draw for every security, always the same for one `occasion`.
    pub fn on(&self, occasion: usize) -> &[f64] {
        let scrambled = (occasion as u64 + 1)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15)
            .rotate_left(29)
            .wrapping_mul(0xbf58_476d);
        &self.0[(scrambled >> 32) as usize % Self::PERIOD..][..Self::DRAWS_PER_OCCASION]
    }
}
