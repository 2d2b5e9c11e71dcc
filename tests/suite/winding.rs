//! Generalised winding numbers (Jacobson, Kavan and Sorkine-Hornung, 2013), as a judge of masks.

use boolmask::Mask;
use boolmask::slice::Job;
use glam::DVec3;

/// The solid angle that some triangles make about a point, in whole spheres.
pub fn winding_number(triangles: &[[[f64; 3]; 3]], point: [f64; 3]) -> f64 {
    let half_angle = |face: &[[f64; 3]; 3]| {
        let [a, b, c] = face.map(|corner| DVec3::from(corner) - DVec3::from(point));
        let [p, q, r] = [a, b, c].map(DVec3::length);
        a.dot(b.cross(c))
            .atan2(p * q * r + a.dot(b) * r + b.dot(c) * p + c.dot(a) * q)
    };
    triangles.iter().map(half_angle).sum::<f64>() / std::f64::consts::TAU
}

/// Counts of seeded pixels.
#[derive(Debug, Default)]
pub struct Verdict {
    /// Those that the judge calls solid.
    pub solid: u32,
    /// Those that it leaves in doubt, with a number between a quarter and three quarters.
    pub doubtful: u32,
    /// The others on which the masks differ from it.
    pub wrong: u32,
}

/// Compares the layers of a job that keeps its position with a winding number for each point.
pub fn judge(job: &Job, layers: &[Mask], points: u32, number: impl Fn([f64; 3]) -> f64) -> Verdict {
    let (mut rng, mut verdict) = (fastrand::Rng::with_seed(41), Verdict::default());
    let ([width, height], [across, deep]) = (job.printer.resolution, job.printer.display);
    for _ in 0..points {
        let (x, y, layer) = (
            rng.u32(..width),
            rng.u32(..height),
            rng.usize(..layers.len()),
        );
        let number = number([
            (f64::from(x) + 0.5) * across / f64::from(width),
            (f64::from(height - y) - 0.5) * deep / f64::from(height),
            (layer as f64 + 0.5) * job.printer.layer_height,
        ]);
        let is_doubtful = (0.25..0.75).contains(&number.abs());
        verdict.solid += u32::from(number.abs() > 0.5);
        verdict.doubtful += u32::from(is_doubtful);
        verdict.wrong +=
            u32::from(!is_doubtful && (number.abs() > 0.5) != (layers[layer].get(x, y) > 0));
    }
    verdict
}
