//! The few SVG elements that the plots are made of. All text is escaped here.

use std::fmt::Write;

pub const INK: &str = "#1f2933";
pub const MUTED: &str = "#616e7c";
pub const GRID: &str = "#e4e7eb";

/// A position in pixels.
pub type Point = (f64, f64);

#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

pub struct Svg {
    markup: String,
}

impl Svg {
    /// Starts a picture with its heading. The background is painted so that it reads on dark pages.
    pub fn new(width: f64, height: f64, title: &str, subtitle: &str) -> Self {
        let mut svg = Self {
            markup: String::new(),
        };
        svg.push(format_args!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Helvetica,Arial,sans-serif" font-size="12" role="img">"#
        ));
        svg.push(format_args!("<title>{}</title>", escape(title)));
        svg.push(format_args!(
            r#"<rect width="100%" height="100%" fill="white"/>"#
        ));
        svg.push(format_args!(
            r#"<text x="20" y="28" font-size="17" font-weight="bold" fill="{INK}">{}</text>"#,
            escape(&shorten(title, (width / 10.5) as usize))
        ));
        svg.text((20.0, 47.0), Anchor::Start, MUTED, subtitle);
        svg
    }

    fn push(&mut self, element: std::fmt::Arguments) {
        // Writing to a `String` cannot fail.
        let _ = writeln!(self.markup, "{element}");
    }

    pub fn text(&mut self, (x, y): Point, anchor: Anchor, colour: &str, text: &str) {
        let anchor = match anchor {
            Anchor::Start => "",
            Anchor::Middle => r#" text-anchor="middle""#,
            Anchor::End => r#" text-anchor="end""#,
        };
        self.push(format_args!(
            r#"<text x="{x:.0}" y="{y:.0}" fill="{colour}"{anchor}>{}</text>"#,
            escape(text)
        ));
    }

    /// Text that reads upwards, centred on its position.
    pub fn upright_text(&mut self, (x, y): Point, text: &str) {
        self.push(format_args!(
            r#"<text transform="translate({x:.0} {y:.0}) rotate(-90)" fill="{INK}" text-anchor="middle">{}</text>"#,
            escape(text)
        ));
    }

    pub fn line(&mut self, points: &[Point], colour: &str, width: f64) {
        self.push(format_args!(
            r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="{width}" stroke-linejoin="round"/>"#,
            coordinates(points)
        ));
    }

    pub fn dashed_line(&mut self, from: Point, to: Point) {
        self.push(format_args!(
            r#"<polyline points="{}" stroke="{MUTED}" stroke-dasharray="4 3"/>"#,
            coordinates(&[from, to])
        ));
    }

    pub fn area(&mut self, outline: &[Point], colour: &str, opacity: f64) {
        self.push(format_args!(
            r#"<polygon points="{}" fill="{colour}" opacity="{opacity}"/>"#,
            coordinates(outline)
        ));
    }

    pub fn dot(&mut self, (x, y): Point, colour: &str, radius: f64) {
        self.push(format_args!(
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="{colour}"/>"#
        ));
    }

    pub fn finish(self) -> String {
        self.markup + "</svg>\n"
    }
}

fn coordinates(points: &[Point]) -> String {
    let tenths = |value: f64| (value * 10.0).round() / 10.0;
    let pairs = points
        .iter()
        .map(|&(x, y)| format!("{},{}", tenths(x), tenths(y)));
    pairs.collect::<Vec<_>>().join(" ")
}

/// Keeps the end of a long name, where paths differ.
pub fn shorten(text: &str, limit: usize) -> String {
    match text.chars().count() {
        count if count <= limit => text.to_owned(),
        count => std::iter::once('…')
            .chain(text.chars().skip(count + 1 - limit))
            .collect(),
    }
}

fn escape(text: &str) -> String {
    // XML has no way to write most control characters, not even as references.
    let forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace(forbidden, "\u{fffd}")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}
