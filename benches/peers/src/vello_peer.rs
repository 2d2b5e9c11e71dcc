//! Vello on the adapter that boolmask uses. Both end with the pixels in host memory.

use boolmask::{Backend, Rasterizer, Shape, Size};
use serde_json::{Value, json};
use vello::kurbo::{Affine, BezPath};
use vello::peniko::{Color, Fill};
use vello::wgpu;

use crate::raster::{check_area, in_pixels};
use crate::{Result, median_ms, read_polygons};

const SIDE: u32 = 4096;

pub fn compare(path: &str) -> Result<Value> {
    let mut context = vello::util::RenderContext::new();
    let index = pollster::block_on(context.device(None)).ok_or("no adapter")?;
    let (device, queue, adapter) = (
        &context.devices[index].device,
        &context.devices[index].queue,
        context.devices[index].adapter().get_info(),
    );
    let mut renderer = vello::Renderer::new(
        device,
        vello::RendererOptions {
            antialiasing_support: vello::AaSupport::area_only(),
            ..Default::default()
        },
    )?;
    let mut outline = BezPath::new();
    for ring in in_pixels(&read_polygons(path)?, [SIDE; 2]) {
        ring.enumerate().for_each(|(index, point)| {
            if index == 0 {
                outline.move_to(point)
            } else {
                outline.line_to(point)
            }
        });
        outline.close_path();
    }
    let mut scene = vello::Scene::new();
    scene.fill(
        Fill::EvenOdd,
        Affine::IDENTITY,
        Color::WHITE,
        None,
        &outline,
    );

    let size = wgpu::Extent3d {
        width: SIDE,
        height: SIDE,
        depth_or_array_layers: 1,
    };
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size,
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8Unorm,
        usage: wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
    });
    let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: u64::from(4 * SIDE * SIDE),
        usage,
        mapped_at_creation: false,
    });
    let params = vello::RenderParams {
        base_color: Color::BLACK,
        width: SIDE,
        height: SIDE,
        antialiasing_method: vello::AaConfig::Area,
    };
    let mut render_and_map = || -> Result<()> {
        renderer.render_to_texture(
            device,
            queue,
            &scene,
            &texture.create_view(&Default::default()),
            &params,
        )?;
        let mut encoder = device.create_command_encoder(&Default::default());
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(4 * SIDE),
            rows_per_image: None,
        };
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo {
                buffer: &buffer,
                layout,
            },
            size,
        );
        queue.submit([encoder.finish()]);
        buffer.map_async(wgpu::MapMode::Read, .., drop);
        device.poll(wgpu::PollType::wait_indefinitely())?;
        Ok(())
    };
    let vello = median_ms(|| render_and_map().map(|()| buffer.unmap()));
    let mut times = json!({ "adapter": adapter.name, "vello": vello });
    render_and_map()?;

    let rasterizer = Rasterizer::on_adapter(
        Backend::Gpu,
        &format!("{} {}", adapter.name, adapter.backend.to_str()),
    )?;
    let mut pixels = vec![0; (SIDE * SIDE) as usize];
    for aa in [1, 4] {
        let scene = Shape::open(path)?
            .scene(Size::Exact(SIDE, SIDE), None)?
            .with_aa(aa)?;
        times[format!("aa{aa}")] = json!(median_ms(|| rasterizer
            .render(&scene)
            .map(|mask| mask.paint(&mut pixels))));
        check_area(
            rasterizer.render(&scene)?.area(),
            buffer.get_mapped_range(..)?.iter().copied().step_by(4),
        )?;
    }
    Ok(times)
}
