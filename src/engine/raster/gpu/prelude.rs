//! The WGSL that goes before every kernel's own files, generated from `layout.rs`.

use std::fmt::{Error, Write};

use super::layout::{ARRAYS, CONSTANTS, RECORDS, TABLES};

/// The constants, records, bindings and accessors.
pub(super) fn wgsl(has_atomic_counts: bool) -> Result<String, Error> {
    let mut text = String::new();
    for (name, value) in CONSTANTS {
        writeln!(text, "const {name} = {value}u;")?;
    }
    for &(record, fields) in RECORDS {
        writeln!(
            text,
            "struct {record} {{ {}: u32 }}",
            fields.join(": u32, ")
        )?;
        let is_readable = |buffer: &str| !(has_atomic_counts && buffer == "counts");
        let table = TABLES
            .iter()
            .find(|table| table.2 == record && is_readable(table.1));
        if let Some((table, buffer, _)) = table {
            table_accessor(&mut text, table, buffer, record, fields)?;
        }
    }
    writeln!(text, "@group(0) @binding(0) var<uniform> params: Params;")?;
    for (&(buffer, arrays), binding) in ARRAYS.iter().zip(1..) {
        let (access, word, accessors) = match buffer {
            "input" => ("read", "u32", &PLAIN[..1]),
            "status" => ("read_write", "atomic<u32>", ATOMIC),
            "counts" if has_atomic_counts => ("read_write", "atomic<u32>", ATOMIC),
            _ => ("read_write", "u32", PLAIN),
        };
        write!(text, "@group(0) @binding({binding}) ")?;
        writeln!(text, "var<storage, {access}> {buffer}: array<{word}>;")?;
        for array in arrays {
            let place = format!("{buffer}[params.{array} + index]");
            for accessor in accessors {
                writeln!(
                    text,
                    "{}",
                    accessor.replace("ARRAY", array).replace("PLACE", &place)
                )?;
            }
        }
    }
    Ok(text)
}

const PLAIN: &[&str] = &[
    "fn read_ARRAY(index: u32) -> u32 { return PLACE; }",
    "fn write_ARRAY(index: u32, value: u32) { PLACE = value; }",
];

const ATOMIC: &[&str] = &[
    "fn or_ARRAY(index: u32, value: u32) { atomicOr(&PLACE, value); }",
    "fn add_ARRAY(index: u32, value: u32) -> u32 { return atomicAdd(&PLACE, value); }",
];

/// `FaceRange` as `FACE_RANGE`.
fn constant_case(name: &str) -> String {
    let parts = name.chars().map(|letter| match letter.is_uppercase() {
        true => format!("_{letter}"),
        false => letter.to_uppercase().to_string(),
    });
    parts.collect::<String>().split_off(1)
}

/// A function that reads a whole record, and the offsets for searching by one field.
fn table_accessor(
    text: &mut String,
    table: &str,
    buffer: &str,
    record: &str,
    fields: &[&str],
) -> Result<(), Error> {
    let words = fields.len();
    let prefix = constant_case(record);
    writeln!(text, "const {prefix}_WORDS = {words}u;")?;
    for (offset, field) in fields.iter().enumerate() {
        writeln!(text, "const {prefix}_{} = {offset}u;", field.to_uppercase())?;
    }
    let loads: Vec<String> = (0..words)
        .map(|offset| format!("{buffer}[at + {offset}u]"))
        .collect();
    writeln!(text, "fn read_{table}(index: u32) -> {record} {{")?;
    writeln!(text, "let at = params.{table} + index * {words}u;")?;
    writeln!(text, "return {record}({}); }}", loads.join(", "))
}
