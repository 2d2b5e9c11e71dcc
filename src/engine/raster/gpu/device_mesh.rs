//! A print's faces, kept on the device for as long as it is sliced.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use super::Gpu;
use super::device::Device;
use super::forecast::OutlineSize;
use super::layout::FACE_WORDS;
use crate::engine::geometry::SUBPIXEL_BITS;
use crate::engine::scene::{Face, LayerStack, SliceableBody};
use crate::util::parallel::lock;

/// Faces are sent this many at a time, so that the host never holds a second copy of them all.
const FACES_PER_WRITE: usize = 1 << 16;

#[derive(Clone, Copy)]
pub(super) struct DeviceBody {
    pub first_face: u32,
}

pub(crate) struct DeviceMesh {
    device: Arc<Device>,
    /// `None` if no body is on the device.
    pub(super) buffer: Option<wgpu::Buffer>,
    /// For each body, where its faces are in the buffer. The host cuts the bodies that have none.
    pub(super) bodies: Vec<Option<DeviceBody>>,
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

/// A mesh's faces on the device, which several bodies may share.
struct SharedFaces<'a> {
    body: &'a dyn SliceableBody,
    /// The number of times that each face is cut, for all the copies of all the terms that use it.
    uses: usize,
}

/// Places the faces of as many bodies as fit `most_faces`, and counts them.
fn place_bodies<'a>(
    stack: &LayerStack<'a>,
    most_faces: usize,
) -> (Vec<Option<DeviceBody>>, Vec<SharedFaces<'a>>, usize) {
    let mut bodies = vec![None; stack.bodies.len()];
    let mut shared: Vec<SharedFaces<'a>> = Vec::new();
    let mut places = HashMap::new();
    let mut face_count = 0;
    for index in stack.plan.terms.iter().filter_map(|term| term.operand) {
        let body = stack.bodies[index];
        let place = *places.entry(body.faces_id()).or_insert_with(|| {
            let count = body
                .face_count()
                .filter(|count| face_count + count <= most_faces)?;
            let first_face = face_count as u32;
            face_count += count;
            shared.push(SharedFaces { body, uses: 0 });
            Some((DeviceBody { first_face }, shared.len() - 1))
        });
        if let Some((on_device, position)) = place {
            bodies[index] = Some(on_device);
            shared[position].uses += body.copy_shifts().len();
        }
    }
    (bodies, shared, face_count)
}

/// Writes faces to the buffer, and gives the edges that they make in each plane.
fn send_faces(
    device: &Device,
    buffer: &wgpu::Buffer,
    stack: &LayerStack<'_>,
    shared: &[SharedFaces<'_>],
) -> Vec<OutlineSize> {
    let image_side = f64::from(stack.resolution[0].max(stack.resolution[1]) << SUBPIXEL_BITS);
    // Each plane first holds what it gains on the one below.
    let mut outlines =
        vec![OutlineSize::default(); stack.planes_of(0..stack.layer_count).len() + 1];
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
    for &SharedFaces { body, uses } in shared {
        body.for_each_face(&mut |face, planes| {
            let edge = mean_edge(&face, image_side);
            let [first, end] = [planes.start as usize, planes.end as usize];
            outlines[first] = outlines[first].plus(edge, uses as f64);
            outlines[end] = outlines[end].plus(edge, -(uses as f64));
            if faces.len() == FACES_PER_WRITE {
                send(&mut faces);
            }
            faces.push(packed(&face));
        });
    }
    send(&mut faces);
    for plane in 1..outlines.len() {
        outlines[plane] = outlines[plane].plus(outlines[plane - 1], 1.0);
    }
    outlines
}

impl Gpu {
    /// Uploads the bodies that fit the device. Copies share their faces.
    pub(crate) fn upload(&self, stack: &LayerStack<'_>) -> DeviceMesh {
        let device = &self.device;
        let _context = device.enter();
        let started = Instant::now();
        let (mut bodies, shared, face_count) =
            place_bodies(stack, (device.mesh_words / FACE_WORDS) as usize);
        let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST;
        let buffer = (face_count > 0)
            .then(|| device.try_buffer(usage, face_count as u32 * FACE_WORDS))
            .flatten();
        let outlines = match &buffer {
            Some(buffer) => send_faces(device, buffer, stack, &shared),
            None => {
                bodies.fill(None);
                vec![OutlineSize::default(); stack.planes_of(0..stack.layer_count).len()]
            }
        };
        lock(&device.statistics).upload += started.elapsed();
        DeviceMesh {
            device: Arc::clone(device),
            buffer,
            bodies,
            outlines,
        }
    }
}
