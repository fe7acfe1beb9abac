//! A SoapUI project. SoapUI reads elements by a schema, so their order matters.

use std::collections::BTreeMap;
use std::{fmt, io};

use quick_xml::Writer;
use quick_xml::escape::partial_escape;
use quick_xml::events::{BytesDecl, BytesStart, BytesText, Event};

use crate::Site;

/// What goes into a SoapUI project.
#[derive(Clone)]
#[must_use]
pub struct SoapUiOptions {
    pub(crate) token: String,
    pub(crate) show_examples: bool,
}

impl SoapUiOptions {
    /// Example values, and no token.
    pub fn new() -> Self {
        Self { token: String::new(), show_examples: true }
    }

    /// Fills the token header of every request.
    pub fn token(mut self, token: impl Into<String>) -> Self {
        self.token = token.into();
        self
    }

    /// Whether params hold example values, as they do by default, or the names of their types.
    pub fn show_examples(mut self, show_examples: bool) -> Self {
        self.show_examples = show_examples;
        self
    }
}

impl Default for SoapUiOptions {
    fn default() -> Self {
        Self::new()
    }
}

/// Leaves the token out, since `Debug` output ends up in logs.
impl fmt::Debug for SoapUiOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut options = f.debug_struct("SoapUiOptions");
        options.field("show_examples", &self.show_examples).finish_non_exhaustive()
    }
}

pub(crate) fn project(
    title: &str,
    site: &Site,
    token: &str,
    requests: &BTreeMap<String, String>,
) -> String {
    let project = [
        ("xmlns:con", "http://eviware.com/soapui/config"),
        ("name", title),
        ("soapui-version", "5.3.0"),
        ("runType", "SEQUENTIAL"),
        ("abortOnError", "false"),
        ("activeEnvironment", "Default"),
    ];
    let interface = [
        ("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance"),
        ("xsi:type", "con:RestService"),
        ("wadlVersion", "http://wadl.dev.java.net/2009/02"),
        ("name", "JsonRPC"),
        ("type", "rest"),
    ];
    let mut xml = Xml(Writer::new_with_indent(Vec::new(), b' ', 2));
    let declared = xml.0.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)));
    let written = xml.parent("soapui-project", &project, |xml| {
        xml.parent("interface", &interface, |xml| {
            xml.parent("endpoints", &[], |xml| xml.text("endpoint", &site.origin))?;
            xml.parent("resource", &[("path", &site.path), ("name", "")], |xml| {
                xml.parent("parameters", &[], |xml| header(xml, &site.token_header, token))?;
                xml.parent("method", &[("name", "POST"), ("method", "POST")], |xml| {
                    xml.empty("parameters")?;
                    requests.iter().try_for_each(|(name, body)| request(xml, site, name, body))
                })
            })
        })
    });
    declared.and(written).expect("writing to memory cannot fail");
    String::from_utf8(xml.0.into_inner()).expect("only text was written")
}

fn header(xml: &mut Xml, name: &str, value: &str) -> io::Result<()> {
    xml.parent("parameter", &[], |xml| {
        xml.text("name", name)?;
        xml.text("value", value)?;
        xml.text("style", "HEADER")?;
        xml.text("default", value)
    })
}

fn request(xml: &mut Xml, site: &Site, name: &str, body: &str) -> io::Result<()> {
    xml.parent("request", &[("name", name), ("mediaType", "application/json")], |xml| {
        xml.text("encoding", "UTF-8")?;
        xml.text("endpoint", &site.origin)?;
        // JSON has an escape of its own, with which the body means the same outside SoapUI too.
        xml.text("request", &body.replace("${", r"\u0024{"))?;
        xml.parent("credentials", &[], |xml| xml.text("authType", "No Authorization"))?;
        xml.empty("parameters")
    })
}

/// Writes elements of SoapUI's namespace, and lets no text in but through [`inert`].
struct Xml(Writer<Vec<u8>>);

impl Xml {
    fn parent(
        &mut self,
        name: &str,
        attributes: &[(&str, &str)],
        children: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut start = BytesStart::new(format!("con:{name}"));
        for (name, value) in attributes {
            start.push_attribute((*name, inert(value).as_str()));
        }
        self.0.write_event(Event::Start(start.borrow()))?;
        children(self)?;
        self.0.write_event(Event::End(start.to_end()))
    }

    fn text(&mut self, name: &str, text: &str) -> io::Result<()> {
        let text = BytesText::from_escaped(partial_escape(inert(text)));
        self.0.create_element(format!("con:{name}")).write_text_content(text).map(drop)
    }

    fn empty(&mut self, name: &str) -> io::Result<()> {
        self.0.create_element(format!("con:{name}")).write_empty().map(drop)
    }
}

/// SoapUI runs `${=…}` as a script, and reads `$${` as a plain `${`. XML has no way at all to write
/// most control characters.
fn inert(text: &str) -> String {
    let is_unwritable =
        |it| matches!(it, '\0'..' ' | '\u{fffe}' | '\u{ffff}') && !matches!(it, '\t' | '\n' | '\r');
    text.replace("${", "$${").replace(is_unwritable, "\u{fffd}")
}
