//! GDSII's records: a length, a kind, a type of data, and then big-endian data.

use std::io::{ErrorKind, Read};

use glam::DVec2;

use crate::util::error::{Error, Result};

pub(super) const UNITS: u8 = 0x03;
pub(super) const ENDLIB: u8 = 0x04;
pub(super) const BGNSTR: u8 = 0x05;
pub(super) const STRNAME: u8 = 0x06;
pub(super) const ENDSTR: u8 = 0x07;
pub(super) const BOUNDARY: u8 = 0x08;
pub(super) const PATH: u8 = 0x09;
pub(super) const SREF: u8 = 0x0a;
pub(super) const AREF: u8 = 0x0b;
pub(super) const TEXT: u8 = 0x0c;
pub(super) const LAYER: u8 = 0x0d;
pub(super) const DATATYPE: u8 = 0x0e;
pub(super) const WIDTH: u8 = 0x0f;
pub(super) const XY: u8 = 0x10;
pub(super) const ENDEL: u8 = 0x11;
pub(super) const SNAME: u8 = 0x12;
pub(super) const COLROW: u8 = 0x13;
pub(super) const NODE: u8 = 0x15;
pub(super) const TEXTTYPE: u8 = 0x16;
pub(super) const STRANS: u8 = 0x1a;
pub(super) const MAG: u8 = 0x1b;
pub(super) const ANGLE: u8 = 0x1c;
pub(super) const PATHTYPE: u8 = 0x21;
pub(super) const BOX: u8 = 0x2d;
pub(super) const BOXTYPE: u8 = 0x2e;
pub(super) const BGNEXTN: u8 = 0x30;
pub(super) const ENDEXTN: u8 = 0x31;

/// Whether a record says nothing of the image: dates, names of libraries, fonts, text and
/// properties.
fn is_ignored(kind: u8) -> bool {
    matches!(kind, 0x00..=0x02 | 0x17..=0x19 | 0x1f | 0x20 | 0x22..=0x2c | 0x2f | 0x32..=0x3b)
}

/// Reads a file's records, and holds one at a time.
pub(super) struct RecordReader<R> {
    reader: R,
    /// The byte offset of the current record.
    pub offset: u64,
    next_offset: u64,
    pub kind: u8,
    data: Vec<u8>,
}

impl<R: Read> RecordReader<R> {
    pub fn new(reader: R) -> Self {
        Self {
            reader,
            offset: 0,
            next_offset: 0,
            kind: 0,
            data: Vec::new(),
        }
    }

    /// Reads the next record that bears on the image, and returns its kind.
    #[inline]
    pub fn advance(&mut self) -> Result<u8> {
        let truncated = |error: std::io::Error| match error.kind() {
            ErrorKind::UnexpectedEof => {
                Error::input("the file is truncated: it ends before its library does")
            }
            _ => error.into(),
        };
        loop {
            let mut head = [0; 4];
            self.offset = self.next_offset;
            self.reader.read_exact(&mut head).map_err(truncated)?;
            let length = usize::from(u16::from_be_bytes([head[0], head[1]]));
            if length < head.len() {
                return Err(Error::input(format!(
                    "the file is damaged or truncated: a record's length is {length}"
                )));
            }
            self.data.resize(length - head.len(), 0);
            self.reader.read_exact(&mut self.data).map_err(truncated)?;
            self.kind = head[2];
            self.next_offset = self.offset + length as u64;
            if !is_ignored(self.kind) {
                return Ok(self.kind);
            }
        }
    }

    /// Whether anything follows but zeros, which fill a tape's last block.
    pub fn has_trailing_bytes(&mut self) -> Result<bool> {
        let mut block = [0; 4096];
        loop {
            match self.reader.read(&mut block)? {
                0 => return Ok(false),
                length if block[..length].iter().any(|&byte| byte != 0) => return Ok(true),
                _ => {}
            }
        }
    }

    pub fn misplaced(&self) -> Error {
        Error::input(format!(
            "the file is damaged: a record of kind {:#04x} has no place here",
            self.kind
        ))
    }

    fn wrong_size(&self) -> Error {
        Error::input(format!(
            "the file is damaged: a record of kind {:#04x} has {} bytes",
            self.kind,
            self.data.len()
        ))
    }

    /// The record's data, which must be exactly `COUNT` values of `SIZE` bytes.
    fn values<const COUNT: usize, const SIZE: usize>(&self) -> Result<[[u8; SIZE]; COUNT]> {
        match self.data.as_chunks() {
            (values, []) => values.try_into().map_err(|_| self.wrong_size()),
            _ => Err(self.wrong_size()),
        }
    }

    /// The record's 16-bit integers. Layers and counts are unsigned, as today's tools write them.
    pub fn shorts<const COUNT: usize>(&self) -> Result<[u16; COUNT]> {
        Ok(self.values()?.map(u16::from_be_bytes))
    }

    /// The record's one 32-bit integer, a length in database units.
    pub fn length(&self) -> Result<f64> {
        self.values()
            .map(|[bytes]| i32::from_be_bytes(bytes).into())
    }

    pub fn reals<const COUNT: usize>(&self) -> Result<[f64; COUNT]> {
        Ok(self.values()?.map(real))
    }

    pub fn points(&self) -> Result<impl Iterator<Item = DVec2>> {
        let (points, []) = self.data.as_chunks::<8>() else {
            return Err(self.wrong_size());
        };
        Ok(points.iter().map(|&bytes| {
            let both = i64::from_be_bytes(bytes);
            DVec2::new(((both >> 32) as i32).into(), (both as i32).into())
        }))
    }

    /// The record's string, without its padding.
    pub fn name(&self) -> &[u8] {
        self.data
            .split(|&byte| byte == 0)
            .next()
            .unwrap_or_default()
    }
}

/// Decodes a GDSII real: a sign, a power of 16 in excess 64, and a fraction of 56 bits.
fn real(bytes: [u8; 8]) -> f64 {
    let fraction = (u64::from_be_bytes(bytes) << 8 >> 8) as f64;
    let size = fraction * 2f64.powi(4 * (i32::from(bytes[0] & 0x7f) - 64) - 56);
    if bytes[0] & 0x80 == 0 { size } else { -size }
}
