//! Lays a plot out and writes it, in plain SVG attributes that editors and PDF converters all read.

use std::fmt::{self, Display, Formatter};

use unicode_width::UnicodeWidthStr;

use super::axis::Ruler;
use super::labels::{Area, Canvas};
use super::{Plot, Point, Series, Trace};
use crate::text::{Escaped, clipped};

const WIDTH: f64 = 640.0;
const RIGHT: f64 = WIDTH - 22.0;
const FRAME_HEIGHT: f64 = 290.0;
const LINE_HEIGHT: f64 = 20.0;
/// A generous width of one character, since the reader's font is not known.
const CHARACTER: f64 = 6.9;
const KEY_WIDTH: f64 = 32.0;

/// A place in the picture.
type Place = (f64, f64);

/// Where everything goes.
struct Layout<'a> {
    plot: &'a Plot,
    x: Ruler,
    y: Ruler,
    left: f64,
    top: f64,
    bottom: f64,
    legend: Vec<(Place, &'a Series, String)>,
}

impl Plot {
    /// Whether it has no point that can be drawn.
    pub fn is_empty(&self) -> bool {
        let drawable = |p: &Point| self.x.scale.straighten(p.x).and(self.y.scale.straighten(p.y)).is_some();
        !self
            .series
            .iter()
            .filter(|series| series.trace != Trace::Level)
            .flat_map(|series| &series.points)
            .any(drawable)
    }
}

/// The `<svg>` element.
impl Display for Plot {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let layout = Layout::new(self);
        let (height, title) = (layout.bottom + 52.0, Escaped(&self.title));
        writeln!(
            f,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"plot\" role=\"img\" width=\"{WIDTH}\" \
             height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\" font-family=\"Helvetica, Arial, sans-serif\" \
             font-size=\"13\" fill=\"#222\">\n<title>{title}</title>\n\
             <rect width=\"{WIDTH}\" height=\"{height}\" fill=\"#fff\"/>\n\
             <text x=\"12\" y=\"22\" font-size=\"15\" font-weight=\"bold\">{}</text>",
            Escaped(&clipped(&self.title, 78))
        )?;
        layout.axes(f)?;
        self.series.iter().try_for_each(|series| layout.intervals(f, series))?;
        self.series.iter().try_for_each(|series| draw(f, series, &layout.line(series), &layout.places(series)))?;
        layout.names(f)?;
        for &((x, y), series, ref label) in &layout.legend {
            draw(f, series, &[(x, y), (x + KEY_WIDTH - 6.0, y)], &[(x + KEY_WIDTH / 2.0 - 3.0, y)])?;
            writeln!(f, "<text x=\"{:.1}\" y=\"{}\">{}</text>", x + KEY_WIDTH, y + 4.5, Escaped(label))?;
        }
        f.write_str("</svg>\n")
    }
}

impl<'a> Layout<'a> {
    fn new(plot: &'a Plot) -> Self {
        let points = |except| {
            plot.series.iter().filter(move |s| s.trace != Trace::Guide && s.trace != except).flat_map(|s| &s.points)
        };
        let reach = |value, interval: Option<(f64, f64)>| interval.map_or([value; 3], |(low, high)| [value, low, high]);
        let x = Ruler::new(&plot.x.scale, points(Trace::Level).flat_map(|p| reach(p.x, p.x_interval)));
        let y = Ruler::new(&plot.y.scale, points(Trace::Guide).flat_map(|p| reach(p.y, p.y_interval)));
        let widest = y.ticks.iter().map(|tick| tick.1.width()).max().unwrap_or(0);
        let left = (44.0 + widest as f64 * CHARACTER).max(72.0).round();

        let (mut legend, mut pen) = (Vec::new(), (12.0, 44.0));
        for series in plot.series.iter().filter(|series| !series.label.is_empty() && !series.points.is_empty()) {
            let label = clipped(&series.label, 60);
            let width = KEY_WIDTH + label.width() as f64 * CHARACTER;
            if pen.0 + width > WIDTH && !legend.is_empty() {
                pen = (12.0, pen.1 + LINE_HEIGHT);
            }
            legend.push((pen, series, label));
            pen.0 += width + 12.0;
        }
        let top = if legend.is_empty() { 40.0 } else { pen.1 + LINE_HEIGHT };
        Self { plot, x, y, left, top, bottom: top + FRAME_HEIGHT, legend }
    }

    fn across(&self, straight: f64) -> f64 {
        self.left + self.x.fraction(straight) * (RIGHT - self.left)
    }

    fn down(&self, straight: f64) -> f64 {
        self.bottom - self.y.fraction(straight) * (self.bottom - self.top)
    }

    fn place(&self, x: f64, y: f64) -> Option<Place> {
        Some((self.across(self.plot.x.scale.straighten(x)?), self.down(self.plot.y.scale.straighten(y)?)))
    }

    fn places(&self, series: &Series) -> Vec<Place> {
        series.points.iter().filter_map(|point| self.place(point.x, point.y)).collect()
    }

    /// The line through a series. A guide is straight, and ends where it leaves the frame.
    fn line(&self, series: &Series) -> Vec<Place> {
        let places = self.places(series);
        match (series.trace, places.first(), places.last()) {
            (Trace::Guide, Some(&(x0, y0)), Some(&(x1, y1))) if y0 != y1 => {
                let inside = |y: f64| y.clamp(self.top, self.bottom);
                [inside(y0), inside(y1)].map(|y| (x0 + (x1 - x0) * (y - y0) / (y1 - y0), y)).into()
            }
            (Trace::Level, Some(&(_, y)), _) => vec![(self.left, y), (RIGHT, y)],
            _ => places,
        }
    }

    /// Writes the name of each point where it hides least, with a line to the point if that is not close by.
    fn names(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let frame = Area { left: self.left + 2.0, top: self.top - 8.0, right: WIDTH - 2.0, bottom: self.bottom - 1.0 };
        let mut canvas = Canvas { frame, taken: Vec::new() };
        for series in self.plot.series.iter().filter(|series| series.trace != Trace::Level) {
            let places = self.places(series);
            canvas.taken.extend(places.iter().map(|&place| (Area::around(place, 10.0, 10.0), 4.0)));
            let whiskers = series.points.iter().filter(|_| series.trace == Trace::Markers).filter_map(|point| {
                let (low, high) = point.y_interval?;
                let ((x, bottom), (_, top)) = self.place(point.x, low).zip(self.place(point.x, high))?;
                Some((Area { left: x - 1.5, top, right: x + 1.5, bottom }, 2.0))
            });
            canvas.taken.extend(whiskers);
            for ends in places.windows(2).filter(|_| series.trace != Trace::Markers) {
                let ((x, y), (across, down)) = (ends[0], (ends[1].0 - ends[0].0, ends[1].1 - ends[0].1));
                let dots = (across.hypot(down) / 4.0).ceil();
                let along = (0..dots as u32).map(|dot| f64::from(dot) / dots);
                canvas.taken.extend(along.map(|t| (Area::around((x + t * across, y + t * down), 4.0, 4.0), 0.7)));
            }
        }
        for series in &self.plot.series {
            for (point, name) in series.points.iter().zip(&series.names).filter(|(_, name)| !name.is_empty()) {
                let Some(place) = self.place(point.x, point.y) else { continue };
                let (name, colour) = (clipped(name, 24), series.style.colour);
                let area = canvas.place(place, name.width() as f64 * 0.87 * CHARACTER + 2.0, 12.0);
                let end = area.nearest(place);
                if (end.0 - place.0).hypot(end.1 - place.1) > 9.0 {
                    writeln!(f, "<path d=\"{}\" stroke=\"{colour}\" stroke-width=\"0.5\"/>", Through(&[place, end]))?;
                }
                let (x, y) = ((area.left + area.right) / 2.0, area.bottom - 2.5);
                let look = format!("font-size=\"11\" text-anchor=\"middle\" fill=\"{colour}\"");
                writeln!(f, "<text x=\"{x:.1}\" y=\"{y:.1}\" {look}>{}</text>", Escaped(&name))?;
            }
        }
        Ok(())
    }

    fn axes(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { left, top, bottom, .. } = *self;
        let grid = "stroke=\"#e3e3e3\" fill=\"none\"";
        for (straight, label) in &self.x.ticks {
            let (x, y) = (self.across(*straight), bottom + 19.0);
            writeln!(f, "<path d=\"M{x:.1} {top}V{}\" {grid}/>", bottom + 4.0)?;
            writeln!(f, "<text x=\"{x:.1}\" y=\"{y}\" text-anchor=\"middle\">{}</text>", Tick(label))?;
        }
        for (straight, label) in &self.y.ticks {
            let (x, y) = (left - 8.0, self.down(*straight) + 4.5);
            let line = self.down(*straight);
            writeln!(f, "<path d=\"M{} {line:.1}H{RIGHT}\" {grid}/>", left - 4.0)?;
            let label = Tick(label);
            writeln!(f, "<text x=\"{x}\" y=\"{y:.1}\" text-anchor=\"end\">{label}</text>")?;
        }
        writeln!(f, "<path d=\"M{left} {top}V{bottom}H{RIGHT}\" stroke=\"#444\" fill=\"none\"/>")?;
        let (centre, middle) = ((left + RIGHT) / 2.0, (top + bottom) / 2.0);
        let (x, y) = (Escaped(&self.plot.x.label), Escaped(&self.plot.y.label));
        writeln!(f, "<text x=\"{centre}\" y=\"{}\" text-anchor=\"middle\">{x}</text>", bottom + 41.0)?;
        writeln!(f, "<text transform=\"translate(22 {middle}) rotate(-90)\" text-anchor=\"middle\">{y}</text>")
    }

    fn intervals(&self, f: &mut Formatter<'_>, series: &Series) -> fmt::Result {
        let colour = series.style.colour;
        let upright = series.points.iter().filter_map(|p| {
            let (low, high) = p.y_interval?;
            Some([self.place(p.x, low)?, self.place(p.x, high)?])
        });
        let upright: Vec<[Place; 2]> = upright.collect();
        if series.trace == Trace::Curve && upright.len() > 1 {
            let outline = upright.iter().map(|ends| ends[0]).chain(upright.iter().rev().map(|ends| ends[1]));
            let outline = Through(&outline.collect::<Vec<_>>()).to_string();
            return writeln!(f, "<path d=\"{outline}z\" fill=\"{colour}\" fill-opacity=\"0.13\"/>");
        }
        let level = series.points.iter().filter_map(|p| {
            let (low, high) = p.x_interval?;
            Some([self.place(low, p.y)?, self.place(high, p.y)?])
        });
        let whiskers: String = level.chain(upright).map(|ends| Through(&ends).to_string()).collect();
        if whiskers.is_empty() {
            return Ok(());
        }
        let width = if series.trace == Trace::Path { 0.6 } else { 1.4 };
        writeln!(f, "<path d=\"{whiskers}\" stroke=\"{colour}\" stroke-width=\"{width}\" fill=\"none\"/>")
    }
}

/// Draws a series' line and markers, where its trace has them.
fn draw(f: &mut Formatter<'_>, series: &Series, line: &[Place], markers: &[Place]) -> fmt::Result {
    let colour = series.style.colour;
    if series.trace != Trace::Markers && line.len() > 1 {
        let dashes = if series.trace == Trace::Line { "none" } else { series.style.dashes };
        let width = if series.trace == Trace::Level { 0.8 } else { 1.7 };
        let look = format!("stroke=\"{colour}\" stroke-width=\"{width}\" stroke-dasharray=\"{dashes}\"");
        writeln!(f, "<path d=\"{}\" {look} stroke-linejoin=\"round\" fill=\"none\"/>", Through(line))?;
    }
    if matches!(series.trace, Trace::Markers | Trace::Curve | Trace::Path) && !markers.is_empty() {
        // A marker is nearly hollow, so that one beneath it still shows.
        let path: String = markers.iter().map(|(x, y)| format!("M{x:.1} {y:.1}{}", series.style.marker)).collect();
        let look = format!("stroke=\"{colour}\" stroke-width=\"1.5\" fill=\"{colour}\" fill-opacity=\"0.25\"");
        writeln!(f, "<path class=\"markers\" d=\"{path}\" {look}/>")?;
    }
    Ok(())
}

/// The path data of a line through these places.
struct Through<'a>(&'a [Place]);

impl Display for Through<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut steps = std::iter::once('M').chain(std::iter::repeat('L')).zip(self.0);
        steps.try_for_each(|(verb, (x, y))| write!(f, "{verb}{x:.1} {y:.1}"))
    }
}

/// A tick's number. Its power, after `^`, is set in ordinary digits, as many fonts lack some of the raised ones.
struct Tick<'a>(&'a str);

impl Display for Tick<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0.split_once('^') {
            Some((base, power)) => write!(f, "{base}<tspan dy=\"-5\" font-size=\"10\">{power}</tspan>"),
            None => f.write_str(self.0),
        }
    }
}
