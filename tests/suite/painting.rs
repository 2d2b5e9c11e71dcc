//! Painting a scene into an array of bytes.

use std::ops::ControlFlow;

use boolmask::{
    Backend, ErrorKind, FillRule, Geometry, Paint, Path, Rasterizer, Scene, Shape, Size,
};

fn triangles(count: usize, size: f64) -> Shape {
    let mut rng = fastrand::Rng::with_seed(22);
    let triangle = |_| {
        let [x, y] = [rng.f64(), rng.f64()].map(|along| along * (1.0 - size));
        let corners = [(); 3].map(|()| [x + size * rng.f64(), y + size * rng.f64()]);
        Geometry::polygon(Path::new().ring(corners), FillRule::EvenOdd)
    };
    Shape::from_geometries((0..count).map(triangle)).unwrap()
}

fn scene(shape: &Shape) -> Scene {
    let bounds = Some([0.0, 0.0, 1.0, 1.0]);
    shape.scene(Size::Exact(90, 70), bounds).unwrap()
}

#[test]
fn painting_gives_the_masks_pixels_and_keeps_the_rest_of_a_buffer() {
    let cpu = Rasterizer::new(Backend::Cpu).unwrap();
    let reference = Rasterizer::new(Backend::Reference).unwrap();
    // The large triangles cover each pixel so often that stamping gives up.
    for shape in [triangles(40, 0.2), triangles(3000, 0.9)] {
        for shape in [shape.clone(), !shape] {
            let plain = scene(&shape);
            for scene in [
                plain.clone().with_all_touched(),
                plain.clone().with_gdal_centres(),
                plain.with_aa(2).unwrap(),
            ] {
                let expected = reference.render(&scene).unwrap().to_image().into_raw();
                assert!(expected.contains(&0) && expected.contains(&255));
                assert_eq!(Paint::new(&scene).to_vec(&cpu).unwrap(), expected);

                let mut buffer = vec![7; expected.len()];
                let paint = Paint::new(&scene).with_max_value(100);
                paint.onto(&mut buffer, &cpu).unwrap();
                let over_sevens = |&grey: &u8| if grey == 0 { 7 } else { grey.min(100) };
                assert_eq!(buffer, Vec::from_iter(expected.iter().map(over_sevens)));
            }
        }
    }
}

#[test]
fn a_buffer_of_another_size_is_refused_untouched() {
    let scene = scene(&triangles(40, 0.2));
    let mut buffer = vec![7; 90 * 70 - 1];
    let outcome = Paint::new(&scene).onto(&mut buffer, &Rasterizer::default());
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Usage);
    assert!(buffer.iter().all(|&byte| byte == 7));
}

#[test]
fn painting_can_be_cancelled() {
    let plain = scene(&triangles(40, 0.2));
    let rasterizer = Rasterizer::default();
    for scene in [plain.clone().with_all_touched(), plain] {
        let paint = Paint::new(&scene).with_cancellation(|| ControlFlow::Break(()));
        let errors = [
            paint.to_vec(&rasterizer).unwrap_err(),
            paint.onto(&mut [0; 90 * 70], &rasterizer).unwrap_err(),
        ];
        assert_eq!(errors.map(|error| error.kind()), [ErrorKind::Cancelled; 2]);
    }
}

#[test]
fn a_geometry_that_is_not_finite_is_refused() {
    let error = Shape::from_geometries([Geometry::line([[0.0, f64::NAN]])]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
}
