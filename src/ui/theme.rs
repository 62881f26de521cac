//! Colour by role, and type, for light and dark. No view names a colour of its own.

use std::sync::Arc;

use egui::epaint::text::VariationCoords;
use egui::{Color32, Context, FontData, FontFamily, FontId, FontTweak, Margin, Stroke, TextStyle, Theme, Ui, vec2};

use crate::chart::{Colour, SERIES_ON_WHITE};

pub struct Palette {
    /// The background of the main view.
    pub page: Color32,
    /// The background of the top bar, the status bar and the side panels.
    pub panel: Color32,
    /// The background of buttons and inputs.
    pub control: Color32,
    pub line: Color32,
    pub text: Color32,
    pub muted: Color32,
    pub accent: Color32,
    /// The background of what is selected.
    pub accent_wash: Color32,
    /// The colour in a chart of securities that simply pass, and of weights before a review.
    pub accent_soft: Color32,
    pub on_accent: Color32,
    pub good: Color32,
    pub good_wash: Color32,
    pub good_soft: Color32,
    pub bad: Color32,
    pub bad_wash: Color32,
    pub caution: Color32,
    pub caution_wash: Color32,
    /// The colours of groups, sectors and lines, as `0xRRGGBB`. None of them is the red of `bad`.
    series: [u32; 12],
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

#[rustfmt::skip]
pub const LIGHT: Palette = Palette {
    page: rgb(0xFF_FF_FF), panel: rgb(0xF5_F6_F8), control: rgb(0xFF_FF_FF), line: rgb(0xE0_E3_E9),
    text: rgb(0x1B_23_33), muted: rgb(0x5F_6B_82),
    accent: rgb(0x24_57_D6), accent_wash: rgb(0xE5_EC_FD), accent_soft: rgb(0x9D_B4_EC), on_accent: rgb(0xFF_FF_FF),
    good: rgb(0x12_7A_56), good_wash: rgb(0xE2_F4_EC), good_soft: rgb(0x8F_D6_B8),
    bad: rgb(0xC0_41_2B), bad_wash: rgb(0xFC_EA_E5),
    caution: rgb(0x9A_62_0A), caution_wash: rgb(0xFD_F2_DA),
    series: SERIES_ON_WHITE,
};

#[rustfmt::skip]
const DARK: Palette = Palette {
    page: rgb(0x14_18_21), panel: rgb(0x1B_20_2B), control: rgb(0x25_2C_3A), line: rgb(0x31_39_49),
    text: rgb(0xE6_EA_F2), muted: rgb(0x9A_A5_BA),
    accent: rgb(0x7A_A2_FF), accent_wash: rgb(0x22_31_56), accent_soft: rgb(0x46_63_AB), on_accent: rgb(0x0E_14_24),
    good: rgb(0x54_C9_9B), good_wash: rgb(0x17_35_2C), good_soft: rgb(0x35_8A_69),
    bad: rgb(0xF2_85_6F), bad_wash: rgb(0x40_24_22),
    caution: rgb(0xE8_B4_58), caution_wash: rgb(0x38_2E_19),
    series: [
        0x6C_97_FA, 0x3C_BA_CA, 0xB3_8C_DB, 0xE0_A6_45, 0x86_B8_62, 0xDB_7D_B3,
        0x8F_A1_BF, 0xBA_8F_70, 0x7C_C0_F5, 0x93_87_E8, 0xB9_B9_5A, 0x66_AB_A0,
    ],
};

impl Palette {
    pub fn series(&self, position: usize) -> Color32 {
        rgb(self.series[position % self.series.len()])
    }

    /// Returns this theme's colour for a role in a chart.
    pub fn of(&self, colour: Colour) -> Color32 {
        match colour {
            Colour::Page => self.page,
            Colour::Text => self.text,
            Colour::Muted => self.muted,
            Colour::Line => self.line,
            Colour::Accent => self.accent,
            Colour::AccentSoft => self.accent_soft,
            Colour::OnAccent => self.on_accent,
            Colour::Good => self.good,
            Colour::GoodSoft => self.good_soft,
            Colour::Bad => self.bad,
            Colour::BadSoft => self.page.lerp_to_gamma(self.bad, 0.4),
            Colour::BadWash => self.bad_wash,
            Colour::Caution => self.caution,
            Colour::CautionWash => self.caution_wash,
            Colour::Series(position) => self.series(position),
            Colour::SeriesWash(position) => self.page.lerp_to_gamma(self.series(position), Colour::WASH_STRENGTH),
            Colour::Rgb([red, green, blue]) => Color32::from_rgb(red, green, blue),
        }
    }
}

pub fn palette(ui: &Ui) -> &'static Palette {
    if ui.visuals().dark_mode { &DARK } else { &LIGHT }
}

/// What a piece of text or a mark means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tone {
    #[default]
    Plain,
    Muted,
    Accent,
    Good,
    Bad,
    Caution,
}

impl Tone {
    pub fn color(self, ui: &Ui) -> Color32 {
        self.colors(ui).0
    }

    /// Returns the pale background that goes with the tone.
    pub fn wash(self, ui: &Ui) -> Color32 {
        self.colors(ui).1
    }

    fn colors(self, ui: &Ui) -> (Color32, Color32) {
        let palette = palette(ui);
        match self {
            Self::Plain => (palette.text, palette.panel),
            Self::Muted => (palette.muted, palette.panel),
            Self::Accent => (palette.accent, palette.accent_wash),
            Self::Good => (palette.good, palette.good_wash),
            Self::Bad => (palette.bad, palette.bad_wash),
            Self::Caution => (palette.caution, palette.caution_wash),
        }
    }
}

pub const SMALL: f32 = 12.0;
pub const BODY: f32 = 13.5;
pub const LEAD: f32 = 14.5;
pub const SUBHEADING: f32 = 17.0;
pub const HEADING: f32 = 22.0;
pub const RADIUS: u8 = 6;

const BOLD: &str = "semibold";

pub fn regular(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(BOLD.into()))
}

/// Sets up the fonts and both themes.
pub fn install(ctx: &Context) {
    let mut fonts = egui::FontDefinitions::default();
    let fallbacks = fonts.families.get(&FontFamily::Proportional).cloned().unwrap_or_default();
    for (name, weight, family) in
        [("regular", 400.0, FontFamily::Proportional), (BOLD, 600.0, FontFamily::Name(BOLD.into()))]
    {
        let tweak = FontTweak { coords: VariationCoords::new([(b"wght", weight)]), ..FontTweak::default() };
        fonts
            .font_data
            .insert(name.into(), Arc::new(FontData::from_static(crate::export::INTER).tweak(tweak)));
        fonts
            .families
            .insert(family, [vec![name.to_owned()], fallbacks.clone()].concat());
    }
    ctx.set_fonts(fonts);
    ctx.options_mut(|options| options.fallback_theme = Theme::Light);
    ctx.style_mut_of(Theme::Light, |style| apply_palette(style, &LIGHT));
    ctx.style_mut_of(Theme::Dark, |style| apply_palette(style, &DARK));
}

fn apply_palette(style: &mut egui::Style, palette: &Palette) {
    let sizes =
        [(TextStyle::Small, regular(SMALL)), (TextStyle::Body, regular(BODY)), (TextStyle::Button, regular(BODY))];
    style
        .text_styles
        .extend(sizes.into_iter().chain([(TextStyle::Heading, bold(HEADING))]));
    // A selectable label would swallow the click on its row.
    style.interaction.selectable_labels = false;
    style.interaction.tooltip_delay = 0.25;
    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(8.0, 6.0);
    spacing.button_padding = vec2(10.0, 4.0);
    spacing.interact_size.y = 26.0;
    spacing.menu_margin = Margin::same(6);
    spacing.window_margin = Margin::same(20);
    spacing.scroll.dormant_handle_opacity = 0.3;
    spacing.scroll.floating_width = 4.0;

    let visuals = &mut style.visuals;
    let line = Stroke::new(1.0, palette.line);
    visuals.panel_fill = palette.page;
    visuals.window_fill = palette.page;
    visuals.window_stroke = line;
    visuals.extreme_bg_color = palette.control;
    visuals.faint_bg_color = palette.panel;
    visuals.hyperlink_color = palette.accent;
    visuals.warn_fg_color = palette.caution;
    visuals.error_fg_color = palette.bad;
    visuals.selection.bg_fill = palette.accent_wash;
    visuals.selection.stroke = Stroke::new(1.0, palette.accent);
    visuals.weak_text_color = Some(palette.muted);
    visuals.menu_corner_radius = 8.into();
    visuals.window_corner_radius = 10.into();
    // A blinking cursor would repaint an idle window.
    visuals.text_cursor.blink = false;
    visuals.text_cursor.stroke.color = palette.accent;
    let widgets = &mut visuals.widgets;
    for (state, fill, border) in [
        (&mut widgets.noninteractive, palette.page, palette.line),
        (&mut widgets.inactive, palette.control, palette.line),
        (&mut widgets.hovered, palette.accent_wash, palette.accent_soft),
        (&mut widgets.active, palette.accent_wash, palette.accent),
        (&mut widgets.open, palette.accent_wash, palette.accent_soft),
    ] {
        state.bg_fill = fill;
        state.weak_bg_fill = fill;
        state.bg_stroke = Stroke::new(1.0, border);
        state.fg_stroke.color = palette.text;
        state.corner_radius = RADIUS.into();
        state.expansion = 0.0;
    }
}
