//! The seeded, fictional demo market.
