//! What a change would do. Each answer comes from running the review with that change.

pub mod headroom;
pub mod sensitivity;
