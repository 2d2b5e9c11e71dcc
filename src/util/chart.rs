//! Small SVG charts.

const WIDTH: f64 = 960.0;
const COLOURS: [&str; 8] = [
    "#2a6fbb", "#d9822b", "#3a9a5c", "#b5453c", "#7d5ba6", "#2b9aa8", "#8a6d3b", "#6b7280",
];

/// Escapes text for HTML and SVG, with spaces in place of control characters.
pub(crate) fn escape(text: &str) -> String {
    quick_xml::escape::escape(text.replace(char::is_control, " ")).into_owned()
}

fn document(height: f64, body: &str) -> String {
    let style = r##"font-family="sans-serif" font-size="12" fill="#1d2330""##;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
         viewBox=\"0 0 {WIDTH} {height}\" {style}>\n\
        <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}</svg>\n"
    )
}

fn label(x: f64, y: f64, anchor: &str, text: &str) -> String {
    format!(
        "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{}</text>\n",
        escape(text)
    )
}

fn grid_line([x1, y1]: [f64; 2], [x2, y2]: [f64; 2]) -> String {
    format!("<path d=\"M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}\" stroke=\"#d5d9e0\"/>\n")
}

/// About five round values from `low` to `high`, no closer than `finest`.
fn ticks(low: f64, high: f64, finest: f64) -> impl Iterator<Item = f64> {
    let rough = ((high - low) / 6.0).max(finest);
    let decade = 10f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .find(|step| step * decade >= rough)
        .unwrap_or(10.0)
        * decade;
    ((low / step).ceil() as i64..=(high / step) as i64)
        .map(move |count| (count as f64 * step * 1e6).round() / 1e6)
}

/// A filled step chart of points that rise in x.
pub(crate) fn area_under(points: &[[f64; 2]], x_name: &str, y_name: &str) -> String {
    let (left, right, top, bottom) = (64.0, WIDTH - 24.0, 28.0, 240.0);
    let first = points.first().map_or(0.0, |point| point[0]);
    let last = points.last().map_or(0.0, |point| point[0]) + 1.0;
    let highest = 1.05 * points.iter().map(|point| point[1]).fold(1e-3, f64::max);
    let place = |x: f64, y: f64| {
        [
            left + (x - first) / (last - first) * (right - left),
            bottom - y / highest * (bottom - top),
        ]
    };
    let mut body = label(left - 8.0, 14.0, "end", y_name)
        + &label(0.5 * (left + right), bottom + 36.0, "middle", x_name);
    for y in ticks(0.0, highest, 1e-4) {
        body += &(grid_line(place(first, y), place(last, y))
            + &label(left - 8.0, place(first, y)[1] + 4.0, "end", &y.to_string()));
    }
    body.extend(
        ticks(first, last, 1.0)
            .map(|x| label(place(x, 0.0)[0], bottom + 18.0, "middle", &x.to_string())),
    );
    let steps: String = points
        .iter()
        .map(|&[x, y]| place(x + 1.0, y))
        .map(|[x, y]| format!("V{y:.1}H{x:.2}"))
        .collect();
    body += &format!(
        "<path d=\"M{left} {bottom}{steps}V{bottom}Z\" fill=\"{}\" fill-opacity=\"0.75\"/>\n",
        COLOURS[0]
    );
    document(bottom + 44.0, &body)
}

/// A dot chart. It has a row for each name, with a dot for each series' time on a logarithmic axis.
pub(crate) fn times(title: &str, series: &[String], rows: &[(String, Vec<Option<f64>>)]) -> String {
    let exponents = || {
        rows.iter()
            .flat_map(|row| row.1.iter().flatten().map(|time| time.max(1e-3).log10()))
    };
    let (low, high) = (
        exponents().fold(0.0, f64::min).floor(),
        exponents().fold(1.0, f64::max).ceil().min(12.0),
    );
    let left = 170.0;
    let right = WIDTH - 40.0;
    let top = 52.0 + 18.0 * series.len() as f64;
    let bottom = top + 22.0 * rows.len() as f64;
    let x_of = |exponent: f64| left + (exponent - low) / (high - low) * (right - left);
    let dot = |x: f64, y: f64, index: usize| {
        format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"5\" fill=\"{}\" fill-opacity=\"0.85\"/>\n",
            COLOURS[index % COLOURS.len()]
        )
    };
    let mut body = label(16.0, 22.0, "start", title);
    for (index, name) in series.iter().enumerate() {
        let y = 44.0 + 18.0 * index as f64;
        body += &(dot(left, y - 4.0, index) + &label(left + 12.0, y, "start", name));
    }
    for exponent in low as i32..=high as i32 {
        let x = x_of(exponent.into());
        body += &(grid_line([x, top], [x, bottom])
            + &label(
                x,
                bottom + 18.0,
                "middle",
                &format!("{} ms", 10f64.powi(exponent)),
            ));
    }
    for (position, (name, times)) in rows.iter().enumerate() {
        let y = top + 22.0 * (position as f64 + 0.5);
        body += &(grid_line([left, y], [right, y]) + &label(left - 12.0, y + 4.0, "end", name));
        body.extend(
            times
                .iter()
                .enumerate()
                .filter_map(|(index, time)| Some(dot(x_of((*time)?.max(1e-3).log10()), y, index))),
        );
    }
    document(bottom + 32.0, &body)
}
