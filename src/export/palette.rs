//! Colours by role, for documents on white paper.

/// `0xRRGGBB`.
pub type Colour = u32;

pub const PAPER: Colour = 0x00ff_ffff;
pub const INK: Colour = 0x001c_2433;
pub const MUTED: Colour = 0x0066_7085;
pub const RULE: Colour = 0x00e1_e5eb;
pub const PANEL: Colour = 0x00f4_f6f8;
pub const ACCENT: Colour = 0x0024_57d6;
pub const ACCENT_SOFT: Colour = 0x009d_b3ea;
pub const LOSS: Colour = 0x00c2_452d;
pub const LOSS_SOFT: Colour = 0x00f3_c4ba;
pub const GAIN: Colour = 0x0012_805c;
pub const GAIN_SOFT: Colour = 0x008f_d6b6;
pub const CAUTION: Colour = 0x0092_5a06;
pub const CAUTION_SOFT: Colour = 0x00fd_f3df;
/// For tiers and categories, in order.
pub const SERIES: [Colour; 6] = [ACCENT, 0x001b_9aaa, 0x0094_67bd, 0x00b8_7d14, 0x0066_7085, 0x00c2_5a8c];
