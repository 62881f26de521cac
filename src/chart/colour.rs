//! Colours by role. The window's theme and the paper's palette each give a role its value.

/// What a colour means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    /// The background.
    Page,
    Text,
    Muted,
    /// Grid lines and rules.
    Line,
    Accent,
    AccentSoft,
    /// Text on the accent or on a series colour.
    OnAccent,
    Good,
    GoodSoft,
    Bad,
    BadSoft,
    /// The palest red, for a fill that has an outline.
    BadWash,
    Caution,
    CautionWash,
    /// The colour of the group, sector or line at this position. The colours repeat.
    Series(usize),
    /// A pale tint of [`Colour::Series`].
    SeriesWash(usize),
    /// Red, green and blue, for a colour that the caller has already taken from its theme.
    Rgb([u8; 3]),
}

impl Colour {
    /// The share of a series colour that is in its wash. The rest is the page's colour.
    pub const WASH_STRENGTH: f32 = 0.22;
}

/// The series colours on paper and in the light theme, as `0xRRGGBB`. None of them is the red of [`Colour::Bad`].
#[rustfmt::skip]
pub const SERIES_ON_WHITE: [u32; 12] = [
    0x24_57_D6, 0x1B_98_A8, 0x93_66_BD, 0xC9_86_1A, 0x5B_8C_3A, 0xB8_52_8E,
    0x5C_6F_8F, 0x8C_62_45, 0x3D_8F_D9, 0x5A_4B_B5, 0x8A_8A_2B, 0x2F_6F_66,
];
