//! An HTML writer that takes only plain text, tables and figures, so that nothing goes unescaped.

use super::tables::FAILED;
use crate::report::{Figure, TextTable};

const STYLE: &str = include_str!("page.css");

pub(super) struct Html(String);

impl Html {
    pub fn new(title: &str) -> Self {
        Self(format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n",
            escaped(title)
        ))
    }

    pub fn finish(self) -> String {
        self.0 + "</body>\n</html>\n"
    }

    /// `tag` may have attributes after its name.
    pub fn within(&mut self, tag: &'static str, contents: impl FnOnce(&mut Self)) {
        self.0 += &format!("<{tag}>");
        contents(self);
        self.0 += &format!("</{}>\n", tag.split(' ').next().unwrap_or(tag));
    }

    pub fn text(&mut self, tag: &'static str, text: &str) {
        self.within(tag, |html| html.0 += &escaped(text));
    }

    /// A heading, and how to read what follows it.
    pub fn section(&mut self, heading: &str, explanation: &str) {
        self.text("h2", heading);
        self.text("p", explanation);
    }

    /// Contents that open on a click.
    pub fn folded(&mut self, summary: &str, contents: impl FnOnce(&mut Self)) {
        self.within("details", |html| {
            html.text("summary", summary);
            contents(html);
        });
    }

    pub fn table(&mut self, table: &TextTable) {
        self.within("table", |html| {
            for (index, (row, _)) in table.rows.iter().enumerate() {
                let has_failed = row.last().is_some_and(|cell| cell == FAILED);
                let tag = if has_failed { "tr class=\"failed\"" } else { "tr" };
                let cell_tag = if index == 0 { "th" } else { "td" };
                html.within(tag, |html| row.iter().for_each(|cell| html.text(cell_tag, cell)));
            }
        });
    }

    pub fn figure(&mut self, figure: &Figure) {
        self.within("figure", |html| html.0 += &figure.to_svg());
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
