//! XML as a stream of tags and text.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use crate::import::Problem;
use crate::import::table::archive::damaged;

/// Takes a document's parts in order. Tags are named without their prefix.
pub trait Handler {
    fn open(&mut self, tag: &BytesStart);
    fn text(&mut self, more: &str);
    fn close(&mut self, tag: &str) -> Result<(), Problem>;
}

/// Reads to the end of the root element.
pub fn parse(text: &str, handler: &mut impl Handler) -> Result<(), Problem> {
    let mut reader = Reader::from_str(text);
    let mut depth = 0_usize;
    // Fund sites leave the & of "S&P" bare.
    reader.config_mut().allow_dangling_amp = true;
    reader.config_mut().expand_empty_elements = true;
    loop {
        match reader.read_event().map_err(damaged)? {
            Event::Start(tag) => {
                depth += 1;
                handler.open(&tag);
            }
            Event::End(_) if depth <= 1 => return Ok(()),
            Event::End(tag) => {
                depth -= 1;
                handler.close(tag.local_name().as_ref())?;
            }
            Event::Text(text) => handler.text(&text),
            Event::CData(text) => handler.text(&text),
            Event::GeneralRef(name) => handler.text(&unescaped(&format!("&{};", &*name))),
            Event::Eof => return Err(damaged("it ends too soon")),
            _ => {}
        }
    }
}

pub fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let found = tag
        .attributes()
        .flatten()
        .find(|attribute| attribute.key.local_name().as_ref() == name)?;
    Some(unescaped(&found.value))
}

/// An ISO timestamp without its time, if that is midnight.
pub fn day_of(time: &str) -> String {
    time.split("T00:00:00").next().unwrap_or_default().to_owned()
}

fn unescaped(text: &str) -> String {
    unescape(text).map_or_else(|_| text.to_owned(), Cow::into_owned)
}
