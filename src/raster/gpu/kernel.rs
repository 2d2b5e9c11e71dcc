//! The kernels, and how each is put together from the files in `shaders/`.

use super::layout;

macro_rules! kernels {
    ($($name:ident: $($file:literal)*,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Kernel { $($name),* }

        impl Kernel {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            fn files(self) -> &'static str {
                match self {
                    $(Self::$name => concat!($(include_str!(concat!("../../../shaders/", $file, ".wgsl"))),*)),*
                }
            }
        }
    };
}

kernels! {
    Finish: "common" "finish",
    Direct: "common" "predicate" "direct",
    Locate: "common" "predicate" "locate",
    ScanReduce: "common" "scan_reduce",
    ScanSpread: "common" "scan_spread",
    CountSpans: "common" "predicate" "span" "count_spans",
    Bin: "common" "predicate" "span" "bin",
    CountCells: "common" "count_cells",
    ListCells: "common" "cells" "list_cells",
    Cross: "common" "predicate" "span" "cross",
    Classify: "common" "predicate" "cells" "classify",
    Merge: "common" "cells" "merge",
    FindStrips: "common" "cells" "find_strips",
    CountSteps: "common" "pixels" "count_steps",
    WriteSteps: "common" "pixels" "write_steps",
    WriteRows: "common" "write_rows",
}

impl Kernel {
    pub fn source(self) -> String {
        // Only the two kernels that scatter see a buffer as atomic.
        let (bin, read) = if self == Self::Bin {
            ("atomic<u32>", "atomicLoad(&bins[at])")
        } else {
            ("u32", "bins[at]")
        };
        let tile = if self == Self::Cross {
            "atomic<u32>"
        } else {
            "u32"
        };
        let shared = layout::wgsl().expect("writing to a string cannot fail");
        let files = self.files();
        format!(
            "{shared}
            @group(0) @binding(0) var<uniform> params: Params;
            @group(0) @binding(1) var<storage, read> input: array<u32>;
            @group(0) @binding(2) var<storage, read_write> bins: array<{bin}>;
            @group(0) @binding(3) var<storage, read_write> tiles: array<{tile}>;
            @group(0) @binding(4) var<storage, read_write> output: array<u32>;
            fn read_bin(at: u32) -> u32 {{ return {read}; }}
            {files}
            @compute @workgroup_size(WORKGROUP_SIZE)
            fn main(@builtin(global_invocation_id) id: vec3<u32>) {{
                if thread_index(id) < params.threads {{
                    run(thread_index(id));
                    check_loop_budget();
                }}
            }}"
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use wgpu::naga::{front, valid};

    #[test]
    fn every_kernel_is_valid_with_no_optional_capability() {
        for kernel in Kernel::ALL {
            let source = kernel.source();
            let module = front::wgsl::parse_str(&source)
                .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
            let mut validator =
                valid::Validator::new(valid::ValidationFlags::all(), valid::Capabilities::empty());
            validator
                .validate(&module)
                .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
        }
    }
}
