//! 3MF packages, made from their parts.

use crate::common::*;
use crate::solids::*;

pub fn object(id: u32, triangles: &Triangles) -> String {
    let vertices: String = triangles
        .as_flattened()
        .iter()
        .map(|[x, y, z]| format!(r#"<vertex x="{x}" y="{y}" z="{z}"/>"#))
        .collect();
    let faces: String = (0..triangles.len())
        .map(|face| {
            format!(
                r#"<triangle v1="{}" v2="{}" v3="{}"/>"#,
                3 * face,
                3 * face + 1,
                3 * face + 2
            )
        })
        .collect();
    let mesh = format!("<vertices>{vertices}</vertices><triangles>{faces}</triangles>");
    format!(r#"<object id="{id}"><mesh>{mesh}</mesh></object>"#)
}

pub fn model(attributes: &str, resources: &str, build: &str) -> String {
    let production = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06";
    let content = format!("<resources>{resources}</resources><build>{build}</build>");
    format!(r#"<model xmlns:p="{production}" {attributes}>{content}</model>"#)
}

pub fn package(root: &str) -> Vec<u8> {
    zipped(&[("3D/3dmodel.model", root.as_bytes())])
}
