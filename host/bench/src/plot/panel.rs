//! The kinds of chart, each drawn into one rectangle of a picture.

use super::axis::{Axis, extent};
use super::svg::{Anchor, GRID, INK, MUTED, Point, Svg};

const MOST_BINS: f64 = 48.0;

/// A value with the range around it, at one position.
#[derive(Clone, Copy)]
pub struct Spread {
    pub at: f64,
    pub low: f64,
    pub middle: f64,
    pub high: f64,
}

/// One solver's data, and how to draw it.
pub struct Series<T> {
    pub name: String,
    pub colour: &'static str,
    pub data: Vec<T>,
}

/// The area inside a chart's axes, in pixels.
#[derive(Clone, Copy)]
pub struct Panel {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Panel {
    pub fn x(&self, axis: &Axis, value: f64) -> f64 {
        self.left + self.width * axis.fraction(value)
    }

    fn y(&self, axis: &Axis, value: f64) -> f64 {
        self.bottom() - self.height * axis.fraction(value)
    }

    fn bottom(&self) -> f64 {
        self.top + self.height
    }

    fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn horizontal_axis(&self, svg: &mut Svg, axis: &Axis) {
        for (value, label) in axis.ticks((self.width / 64.0).floor()) {
            let x = self.x(axis, value);
            svg.line(&[(x, self.top), (x, self.bottom())], GRID, 1.0);
            svg.text((x, self.bottom() + 17.0), Anchor::Middle, MUTED, &label);
        }
        let base = [(self.left, self.bottom()), (self.right(), self.bottom())];
        svg.line(&base, MUTED, 1.0);
        let centre = (self.left + self.width / 2.0, self.bottom() + 37.0);
        svg.text(centre, Anchor::Middle, INK, &axis.label);
    }

    fn vertical_axis(&self, svg: &mut Svg, axis: &Axis) {
        let mut widest = 0;
        for (value, label) in axis.ticks((self.height / 36.0).floor()) {
            let y = self.y(axis, value);
            svg.line(&[(self.left, y), (self.right(), y)], GRID, 1.0);
            svg.text((self.left - 6.0, y + 4.0), Anchor::End, MUTED, &label);
            widest = widest.max(label.len());
        }
        let x = (self.left - 16.0 - 7.0 * widest as f64).max(12.0);
        svg.upright_text((x, self.top + self.height / 2.0), &axis.label);
    }

    /// Lines through the middles over bands from low to high. The first series is drawn on top.
    pub fn lines(&self, svg: &mut Svg, x: &Axis, y: &Axis, series: &[Series<Spread>]) {
        self.vertical_axis(svg, y);
        self.horizontal_axis(svg, x);
        let trace = |series: &Series<Spread>, pick: fn(&Spread) -> f64| -> Vec<Point> {
            let place = |spread: &Spread| (self.x(x, spread.at), self.y(y, pick(spread)));
            series.data.iter().map(place).collect()
        };
        let opacity = if series.len() == 1 { 0.2 } else { 0.1 };
        for series in series.iter().rev() {
            if series.data.iter().any(|spread| spread.low < spread.high) {
                let mut outline = trace(series, |spread| spread.low);
                outline.extend(trace(series, |spread| spread.high).iter().rev());
                svg.area(&outline, series.colour, opacity);
            }
        }
        for (index, series) in series.iter().enumerate().rev() {
            let points = trace(series, |spread| spread.middle);
            svg.line(&points, series.colour, if index == 0 { 2.6 } else { 1.5 });
            if points.len() < 16 {
                for (x, y) in points {
                    if y > self.top {
                        svg.dot((x, y), series.colour, 2.5);
                    } else {
                        let arrow = [(x - 4.0, y), (x, y - 9.0), (x + 4.0, y)];
                        svg.area(&arrow, series.colour, 1.0);
                    }
                }
            }
        }
    }

    /// One histogram under another on a common axis, each scaled to its own tallest bar.
    pub fn histograms(
        &self,
        svg: &mut Svg,
        label: &str,
        series: &[Series<f64>],
        reference: Option<f64>,
    ) {
        let values = || series.iter().flat_map(|series| series.data.iter().copied());
        let (low, high) = extent(values().chain(reference));
        let whole = values().all(|value| value.fract() == 0.0);
        let (origin, bin) = bins(low, high, whole);
        let room = if whole { bin.ceil() } else { bin };
        let axis = Axis::linear(label, [low - room, high + room]);
        self.horizontal_axis(svg, &axis);

        let row = self.height / series.len() as f64;
        for (index, series) in series.iter().enumerate() {
            let base = self.top + row * (index + 1) as f64;
            let mut counts = [0_u32; MOST_BINS as usize + 1];
            for value in &series.data {
                counts[(((value - origin) / bin) as usize).min(MOST_BINS as usize)] += 1;
            }
            let tallest = f64::from(counts.into_iter().max().unwrap_or(1));
            for (slot, count) in (0..).zip(counts).filter(|&(_, count)| count > 0) {
                let edge = |slot: f64| self.x(&axis, origin + bin * slot);
                let (left, right) = (edge(f64::from(slot)), edge(f64::from(slot) + 0.9));
                let height = (row - 8.0).min(row * 0.92) * f64::from(count) / tallest;
                let top = base - height.max(1.5);
                let bar = [(left, base), (left, top), (right, top), (right, base)];
                svg.area(&bar, series.colour, 0.9);
                if series.name.is_empty() && f64::from(count) == tallest {
                    let above = ((left + right) / 2.0, top - 5.0);
                    svg.text(above, Anchor::Middle, MUTED, &count.to_string());
                }
            }
            svg.line(&[(self.left, base), (self.right(), base)], MUTED, 0.5);
            let beside = (self.left - 8.0, base - row / 2.0 + 6.0);
            svg.text(beside, Anchor::End, series.colour, &series.name);
        }
        if let Some(reference) = reference {
            let x = self.x(&axis, reference);
            svg.dashed_line((x, self.top), (x, self.bottom()));
            svg.text((x, self.top - 6.0), Anchor::Middle, MUTED, "best known");
        }
    }
}

/// The left edge of the first bin, and the width. Whole numbers get bins of a whole width, so
/// that each bin covers equally many of them.
fn bins(low: f64, high: f64, whole: bool) -> (f64, f64) {
    let width = (high / MOST_BINS - low / MOST_BINS).max(low.abs() * 1e-9);
    if whole {
        (low - 0.5, width.floor() + 1.0)
    } else {
        (low - width / 2.0, width)
    }
}
