//! One row of a mask.

/// From pixel `x` on, a row has this value. Packed as `x << 8 | value`, as the shaders write it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(crate) struct Step(u32);

impl Step {
    #[inline]
    pub fn new(x: u32, value: u8) -> Self {
        Self(x << 8 | u32::from(value))
    }

    #[inline]
    pub fn x(self) -> u32 {
        self.0 >> 8
    }

    #[inline]
    pub fn value(self) -> u8 {
        self.0 as u8
    }
}

/// Neighbouring pixels of one grey in a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// The first pixel's column.
    pub start: u32,
    /// The number of pixels, at least 1.
    pub length: u32,
    /// Their grey.
    pub value: u8,
}

/// A row of a [`Mask`](crate::Mask).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row<'a> {
    pub(crate) steps: &'a [Step],
    pub(crate) width: u32,
}

impl<'a> Row<'a> {
    /// The runs from left to right. They cover the whole row, and neighbours differ in grey.
    pub fn runs(self) -> impl Iterator<Item = Run> + 'a {
        let starts = [Step::new(0, 0)]
            .into_iter()
            .chain(self.steps.iter().copied());
        let ends = self.steps.iter().map(|step| step.x()).chain([self.width]);
        let runs = starts.zip(ends).map(|(step, end)| Run {
            start: step.x(),
            length: end - step.x(),
            value: step.value(),
        });
        runs.filter(|run| run.length > 0)
    }

    /// Calls `visit(start, end, value)` for each run that is not clear.
    #[inline]
    pub(crate) fn for_each_lit(self, mut visit: impl FnMut(u32, u32, u8)) {
        for (index, step) in self
            .steps
            .iter()
            .enumerate()
            .filter(|(_, step)| step.value() != 0)
        {
            visit(
                step.x(),
                self.steps
                    .get(index + 1)
                    .map_or(self.width, |next| next.x()),
                step.value(),
            );
        }
    }

    /// Calls `visit(start, end)` for each longest stretch of pixels that are not clear.
    #[inline]
    pub(crate) fn for_each_lit_range(self, mut visit: impl FnMut(u32, u32)) {
        let mut start = None;
        for step in self.steps {
            if step.value() != 0 {
                start.get_or_insert(step.x());
            } else if let Some(start) = start.take() {
                visit(start, step.x());
            }
        }
        if let Some(start) = start {
            visit(start, self.width);
        }
    }
}

/// Calls `visit(x, values)` wherever either of two rows changes.
#[inline]
pub(super) fn for_each_change(mut rows: [&[Step]; 2], mut visit: impl FnMut(u32, [u8; 2])) {
    let mut values = [0; 2];
    while let Some(x) = rows
        .iter()
        .filter_map(|steps| Some(steps.first()?.x()))
        .min()
    {
        for (steps, value) in rows.iter_mut().zip(&mut values) {
            if let [first, rest @ ..] = *steps
                && first.x() == x
            {
                *value = first.value();
                *steps = rest;
            }
        }
        visit(x, values);
    }
}
