//! A list of masks of one size in a temporary file.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::sync::Mutex;

use bytemuck::{cast_slice, cast_slice_mut};

use super::{Mask, Step};
use crate::util::error::{Error, Result};
use crate::util::parallel::lock;

pub(crate) struct SpilledMasks {
    file: Mutex<File>,
    clear: Mask,
    /// For each mask: where it starts, and its numbers of rows and of steps.
    places: Vec<(u64, usize, usize)>,
    end: u64,
}

fn in_temporary_file(error: std::io::Error) -> Error {
    Error::from(error).at(format!(
        "a temporary file in {}",
        std::env::temp_dir().display()
    ))
}

impl SpilledMasks {
    /// An empty list. `clear` has the masks' size, and stands for any mask past the last.
    pub fn new(clear: Mask) -> Result<Self> {
        let file = tempfile::tempfile().map_err(in_temporary_file)?;
        Ok(Self {
            file: file.into(),
            clear,
            places: Vec::new(),
            end: 0,
        })
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    pub fn push(&mut self, mask: &Mask) -> Result<()> {
        let rows: Vec<[u32; 2]> = mask.rows.iter().map(|&(y, end)| [y, end as u32]).collect();
        let bytes = [cast_slice::<_, u8>(&rows), cast_slice(&mask.steps)].concat();
        let mut file = lock(&self.file);
        let written = file
            .seek(SeekFrom::Start(self.end))
            .and_then(|_| file.write_all(&bytes));
        self.places.push((self.end, rows.len(), mask.steps.len()));
        self.end += bytes.len() as u64;
        written.map_err(in_temporary_file)
    }

    pub fn get(&self, index: usize) -> Result<Mask> {
        let Some(&(start, row_count @ 1.., step_count)) = self.places.get(index) else {
            return Ok(self.clear.clone());
        };
        let mut rows = vec![[0u32; 2]; row_count];
        let mut steps = vec![Step::new(0, 0); step_count];
        let mut file = lock(&self.file);
        file.seek(SeekFrom::Start(start))
            .and_then(|_| file.read_exact(cast_slice_mut(&mut rows)))
            .and_then(|()| file.read_exact(cast_slice_mut(&mut steps)))
            .map_err(in_temporary_file)?;
        let rows = rows.into_iter().map(|[y, end]| (y, end as usize)).collect();
        Ok(Mask::of_rows(
            self.clear.width,
            self.clear.height,
            rows,
            steps,
        ))
    }
}
