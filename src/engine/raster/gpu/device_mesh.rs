//! A print's faces, kept on the device for as long as it is sliced.

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use super::Gpu;
use super::device::Device;
use super::forecast::OutlineSize;
use super::layout::FACE_WORDS;
use crate::engine::geometry::SUBPIXEL_BITS;
use crate::engine::scene::{Face, LayerStack};
use crate::util::parallel::lock;

/// Faces are sent this many at a time, so that the host never holds a second copy of them all.
const FACES_PER_WRITE: usize = 1 << 16;

pub(crate) struct DeviceMesh {
    device: Arc<Device>,
    /// `None` if no body is on the device.
    pub(super) buffer: Option<wgpu::Buffer>,
    /// For each body, its first face in the buffer. The host cuts the bodies that have none.
    pub(super) first_faces: Vec<Option<u32>>,
    /// For each plane, the edges that the device cuts in it.
    outlines: Vec<OutlineSize>,
}

impl DeviceMesh {
    pub(super) fn outline(&self, planes: Range<u32>) -> OutlineSize {
        let outlines = &self.outlines[planes.start as usize..planes.end as usize];
        outlines
            .iter()
            .fold(OutlineSize::default(), |sum, &plane| sum.plus(plane, 1.0))
    }
}

impl Drop for DeviceMesh {
    fn drop(&mut self) {
        let _context = self.device.enter();
        self.buffer = None;
    }
}

/// A face in the form that `shaders/faces.wgsl` reads.
fn packed(face: &Face) -> [[i32; 3]; 3] {
    let mut corners = face.corners.map(|corner| corner.as_ivec3().to_array());
    corners[2][2] = corners[2][2] << 1 | i32::from(face.is_reversed);
    corners
}

/// A face's mean edge, which is half of that through its middle corner.
fn mean_edge(face: &Face, image_side: f64) -> OutlineSize {
    let [low, middle, high] = face.corners;
    let widest = (low.lerp(high, (middle.z - low.z) / (high.z - low.z)) - middle).abs();
    OutlineSize {
        edges: 1.0,
        across: (0.5 * widest.x).min(image_side),
        down: (0.5 * widest.y).min(image_side),
    }
}

impl Gpu {
    /// Uploads the bodies that fit the device.
    pub(crate) fn upload(&self, stack: &LayerStack<'_>) -> DeviceMesh {
        let device = &self.device;
        let _context = device.enter();
        let started = Instant::now();
        let mut first_faces = vec![None; stack.bodies.len()];
        let mut face_count = 0;
        let used = || stack.plan.terms.iter().filter_map(|term| term.operand);
        for body in used() {
            let fits =
                |count: &usize| face_count + count <= (device.mesh_words / FACE_WORDS) as usize;
            if let Some(count) = stack.bodies[body].face_count().filter(fits) {
                first_faces[body] = Some(face_count as u32);
                face_count += count;
            }
        }
        let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST;
        let buffer = (face_count > 0)
            .then(|| device.try_buffer(usage, face_count as u32 * FACE_WORDS))
            .flatten();

        // Each plane first holds what it gains on the one below.
        let mut outlines =
            vec![OutlineSize::default(); stack.planes_of(0..stack.layer_count).len() + 1];
        if let Some(buffer) = &buffer {
            let image_side =
                f64::from(stack.resolution[0].max(stack.resolution[1]) << SUBPIXEL_BITS);
            let mut faces = Vec::with_capacity(FACES_PER_WRITE);
            let mut offset = 0;
            let mut send = |faces: &mut Vec<[[i32; 3]; 3]>| {
                device
                    .queue
                    .write_buffer(buffer, offset, bytemuck::cast_slice(faces));
                // A submission frees the copy that the write made.
                device.queue.submit([]);
                offset += size_of_val(faces.as_slice()) as u64;
                faces.clear();
            };
            for body in used().filter(|&body| first_faces[body].is_some()) {
                stack.bodies[body].for_each_face(&mut |face, planes| {
                    let edge = mean_edge(&face, image_side);
                    for (plane, times) in
                        [(planes.start as usize, 1.0), (planes.end as usize, -1.0)]
                    {
                        outlines[plane] = outlines[plane].plus(edge, times);
                    }
                    if faces.len() == FACES_PER_WRITE {
                        send(&mut faces);
                    }
                    faces.push(packed(&face));
                });
            }
            send(&mut faces);
        } else {
            first_faces.fill(None);
        }
        for plane in 1..outlines.len() {
            outlines[plane] = outlines[plane].plus(outlines[plane - 1], 1.0);
        }
        lock(&device.statistics).upload += started.elapsed();
        DeviceMesh {
            device: Arc::clone(device),
            buffer,
            first_faces,
            outlines,
        }
    }
}
