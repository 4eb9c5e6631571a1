//! Speed against size for all levels, as SVG.

use std::fmt::Write;

use crate::race::{Figures, Summary};

const LEFT: f64 = 60.0;
const RIGHT: f64 = 700.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 390.0;

pub(crate) fn svg(levels: &[Summary]) -> String {
    let curves = [0, 1].map(|side| levels.iter().map(|level| level.mean(side)).collect::<Vec<_>>());
    let range = |pick: fn(&Figures) -> f64| {
        curves
            .iter()
            .flatten()
            .map(pick)
            .fold((f64::INFINITY, 0.0f64), |(low, high), value| (low.min(value), high.max(value)))
    };
    let ((slowest, fastest), (smallest, largest)) = (range(|point| point.speed), range(|point| 100.0 * point.size));
    let x = |speed: f64| LEFT + (RIGHT - LEFT) * (speed / slowest * 1.2).ln() / (fastest / slowest * 1.44).ln();
    let y = |percent: f64| BOTTOM - (BOTTOM - TOP) * (percent - smallest + 1.0) / (largest - smallest + 2.0);

    let mut svg = String::from(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 720 440' font-family='sans-serif' font-size='12' text-anchor='middle'>\n",
    );
    let mut add = |element: String| writeln!(svg, "{element}").unwrap();
    add("<rect width='720' height='440' fill='white'/>".into());
    let speeds = (0..5).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
    for (speed, x) in speeds.map(|speed| (speed, x(speed))).filter(|(_, x)| (LEFT..=RIGHT).contains(x)) {
        add(format!("<path d='M{x:.0} {TOP}V{BOTTOM}' stroke='#ddd'/><text x='{x:.0}' y='406'>{speed}</text>"));
    }
    for (percent, y) in
        (0..=55).map(|half| (2 * half, y(f64::from(2 * half)))).filter(|(_, y)| (TOP..=BOTTOM).contains(y))
    {
        add(format!(
            "<path d='M{LEFT} {y:.0}H{RIGHT}' stroke='#ddd'/><text x='42' y='{:.0}'>{percent}%</text>",
            y + 4.0
        ));
    }
    add("<text x='380' y='430'>Compression speed in MB/s, with each point's level</text>".into());
    add("<text transform='translate(14 205) rotate(-90)'>Compressed size</text>".into());
    for (curve, (name, colour, label_shift)) in
        curves.iter().zip([("liblz4 1.10.0", "#666", -9.0), ("liblz4-rs", "#c2410c", 18.0)])
    {
        let points: Vec<_> = curve.iter().map(|point| (x(point.speed), y(100.0 * point.size))).collect();
        let line: String = points.iter().map(|(x, y)| format!("{x:.1},{y:.1} ")).collect();
        add(format!("<g fill='{colour}'><text x='150' y='{}' font-size='15'>{name}</text>", 60.0 + label_shift));
        add(format!("<polyline points='{line}' fill='none' stroke='{colour}' stroke-width='2'/>"));
        for (level, (x, y)) in (1..).zip(points) {
            add(format!(
                "<circle cx='{x:.1}' cy='{y:.1}' r='3.5'/><text x='{x:.0}' y='{:.0}'>{level}</text>",
                y + label_shift
            ));
        }
        add("</g>".into());
    }
    svg + "</svg>\n"
}
