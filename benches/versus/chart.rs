//! The pictures of the manual, as SVG.

use std::fmt::Write;

use crate::race::{Figures, Summary};

const LEFT: f64 = 60.0;
const RIGHT: f64 = 700.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 390.0;

const CURVES: [(&str, &str); 2] = [("liblz4 1.10.0", "#666"), ("liblz4-rs", "#c2410c")];

fn picture(elements: &str) -> String {
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 720 440' font-family='sans-serif' font-size='12' \
         text-anchor='middle'>\n<rect width='720' height='440' fill='white'/>\n{elements}</svg>\n"
    )
}

/// Speed against message size, in two panels side by side.
pub(crate) fn sizes(panels: [(&str, Vec<(usize, Summary)>); 2]) -> String {
    const WIDTH: f64 = 290.0;
    let mut svg = String::new();
    let mut add = |element: String| writeln!(svg, "{element}").unwrap();
    for ((title, points), left) in panels.iter().zip([LEFT, RIGHT - WIDTH]) {
        let speeds = [0, 1].map(|side| points.iter().map(|(_, summary)| summary.mean(side).speed).collect::<Vec<_>>());
        let fastest = speeds.iter().flatten().fold(0.0, |most, &speed| speed.max(most));
        let x = |index: usize| left + WIDTH * index as f64 / (points.len() - 1) as f64;
        let y = |speed: f64| BOTTOM - (BOTTOM - 2.0 * TOP) * speed / (1.05 * fastest);
        let step =
            [100, 200, 500, 1000, 2000, 5000].into_iter().find(|&step| fastest < 7.0 * step as f64).unwrap_or(10_000);
        for speed in (0..=fastest as usize).step_by(step) {
            let y = y(speed as f64);
            add(format!(
                "<path d='M{left} {y:.0}h{WIDTH}' stroke='#ddd'/><text x='{}' y='{:.0}'>{speed}</text>",
                left - 22.0,
                y + 4.0
            ));
        }
        for (index, (size, _)) in points.iter().enumerate() {
            let unit = size.ilog2() / 10;
            add(format!(
                "<text x='{:.0}' y='406'>{}{}</text>",
                x(index),
                size >> (10 * unit),
                ["", "K", "M"][unit as usize]
            ));
        }
        let middle = left + WIDTH / 2.0;
        add(format!("<text x='{middle}' y='{TOP}' font-size='15'>{title}, MB/s</text>"));
        add(format!("<text x='{middle}' y='430'>Mean message size in bytes</text>"));
        for (side, (speeds, (name, colour))) in speeds.iter().zip(CURVES).enumerate() {
            let line: String =
                speeds.iter().enumerate().map(|(index, &speed)| format!("{:.1},{:.1} ", x(index), y(speed))).collect();
            add(format!("<polyline points='{line}' fill='none' stroke='{colour}' stroke-width='2'/>"));
            add(format!(
                "<text x='{}' y='{}' fill='{colour}' font-size='15'>{name}</text>",
                middle + 80.0,
                370 - 20 * side
            ));
        }
    }
    picture(&svg)
}

/// Speed against compressed size, for all levels.
pub(crate) fn levels(levels: &[Summary]) -> String {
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

    let mut svg = String::new();
    let mut add = |element: String| writeln!(svg, "{element}").unwrap();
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
    for ((curve, (name, colour)), label_shift) in curves.iter().zip(CURVES).zip([-9.0, 18.0]) {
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
    picture(&svg)
}
