//! Colours for documents on white paper.

use crate::chart::{Colour, SERIES_ON_WHITE};

/// A colour as `0xRRGGBB`.
pub type Rgb = u32;

pub const INK: Rgb = 0x001c_2433;
pub const MUTED: Rgb = 0x0066_7085;
pub const PANEL: Rgb = 0x00f4_f6f8;
pub const ACCENT: Rgb = 0x0024_57d6;
pub const LOSS: Rgb = 0x00c2_452d;
pub const GAIN: Rgb = 0x0012_805c;
pub const CAUTION: Rgb = 0x0092_5a06;

/// Returns the colour that a role has on paper.
pub fn on_paper(colour: Colour) -> Rgb {
    match colour {
        Colour::Page | Colour::OnAccent => 0x00ff_ffff,
        Colour::Text => INK,
        Colour::Muted => MUTED,
        Colour::Line => 0x00e1_e5eb,
        Colour::Accent => ACCENT,
        Colour::AccentSoft => 0x009d_b3ea,
        Colour::Good => GAIN,
        Colour::GoodSoft => 0x008f_d6b6,
        Colour::Bad => LOSS,
        Colour::BadSoft => 0x00f3_c4ba,
        Colour::BadWash => 0x00fc_eae5,
        Colour::Caution => CAUTION,
        Colour::CautionWash => 0x00fd_f3df,
        Colour::Series(position) => SERIES_ON_WHITE[position % SERIES_ON_WHITE.len()],
        Colour::SeriesWash(position) => {
            let paler = |channel: u8| 255 - (f32::from(255 - channel) * Colour::WASH_STRENGTH) as u8;
            let [_, channels @ ..] = on_paper(Colour::Series(position)).to_be_bytes();
            on_paper(Colour::Rgb(channels.map(paler)))
        }
        Colour::Rgb([red, green, blue]) => Rgb::from_be_bytes([0, red, green, blue]),
    }
}
