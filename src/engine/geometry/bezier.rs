//! Bézier curves of any degree, given by their control points.

use glam::DVec2;

/// De Casteljau's evaluation, in a form that gives the same bits for the reversed curve.
pub(super) fn point(controls: &[DVec2], t: f64) -> DVec2 {
    let reduce = |points: &mut [DVec2]| {
        for count in (1..points.len()).rev() {
            for i in 0..count {
                points[i] = points[i] * (1.0 - t) + points[i + 1] * t;
            }
        }
        points[0]
    };
    match *controls {
        [a, b] => reduce(&mut [a, b]),
        [a, b, c] => reduce(&mut [a, b, c]),
        [a, b, c, d] => reduce(&mut [a, b, c, d]),
        _ => reduce(&mut controls.to_vec()),
    }
}

fn derivative(controls: &[DVec2]) -> Vec<DVec2> {
    let degree = controls.len().saturating_sub(1) as f64;
    controls
        .windows(2)
        .map(|pair| (pair[1] - pair[0]) * degree)
        .collect()
}

/// A bound on the length of the second derivative, which is itself a Bézier and so lies in the hull
/// of its control points.
pub(super) fn max_acceleration(controls: &[DVec2]) -> f64 {
    let degree = controls.len() as f64 - 1.0;
    let bend = |w: &[DVec2]| ((w[0] + w[2]) - 2.0 * w[1]).length();
    controls.windows(3).map(bend).fold(0.0, f64::max) * degree * (degree - 1.0)
}

/// The parameters at which coordinate `axis` changes direction, in order.
pub(super) fn turns(controls: &[DVec2], axis: usize) -> Vec<f64> {
    let mut slopes = vec![derivative(controls)];
    while let Some(last) = slopes.last().filter(|slope| changes_sign(slope, axis)) {
        // Only signs matter, and the factor of the degree would overflow for a high one.
        slopes.push(
            last.windows(2)
                .map(|pair| (pair[1] - pair[0]) * 0.5)
                .collect(),
        );
    }
    // Each derivative is monotone between the roots of the next, so it has one root at most there.
    slopes
        .iter()
        .rev()
        .skip(1)
        .fold(Vec::new(), |inner, slope| {
            let value = |t: f64| point(slope, t)[axis];
            let breakpoints: Vec<f64> = [0.0].into_iter().chain(inner).chain([1.0]).collect();
            breakpoints
                .windows(2)
                .filter_map(|span| bisect_root(value, span[0], span[1]))
                .collect()
        })
}

fn changes_sign(controls: &[DVec2], axis: usize) -> bool {
    controls.iter().any(|p| p[axis] < 0.0) && controls.iter().any(|p| p[axis] > 0.0)
}

/// A root of `value` between `low` and `high`; `None` if its sign is the same at both.
fn bisect_root(value: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> Option<f64> {
    let negative = value(low) < 0.0;
    if negative == (value(high) < 0.0) {
        return None;
    }
    for _ in 0..52 {
        let middle = 0.5 * (low + high);
        *(if (value(middle) < 0.0) == negative {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    Some(high)
}
