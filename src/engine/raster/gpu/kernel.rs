//! The kernels, and how each is put together from the files in `shaders/`.

use super::layout::MOST_KERNELS;
use super::{prelude, work_count};

macro_rules! shader {
    ($file:literal) => {
        include_str!(concat!("../../../../shaders/", $file, ".wgsl"))
    };
}

macro_rules! kernels {
    ($($name:ident: $($file:literal)*,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(super) enum Kernel { $($name),* }

        impl Kernel {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The name of the kernel's own file.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$name => [$($file),*][self.files().len() - 1]),*
                }
            }

            /// The texts of the shared files that the kernel needs, and then of its own.
            fn files(self) -> &'static [&'static str] {
                match self {
                    $(Self::$name => &[$(shader!($file)),*]),*
                }
            }
        }
    };
}

kernels! {
    CountCuts: "common" "faces" "count_cuts",
    Cut: "common" "predicate" "faces" "cut",
    CountSpans: "common" "predicate" "span" "count_spans",
    Bin: "common" "predicate" "span" "bin",
    CountCells: "common" "count_cells",
    ListCells: "common" "cells" "list_cells",
    Cross: "common" "predicate" "span" "cross",
    RowsReduce: "common" "rows_reduce",
    RowsSpread: "common" "rows_spread",
    Classify: "common" "predicate" "cells" "classify",
    PlaceCells: "common" "cells" "place_cells",
    MergeRows: "common" "cells" "merge_rows",
    FindStrips: "common" "cells" "find_strips",
    CountSteps: "common" "cells" "pixels" "count_steps",
    WriteSteps: "common" "cells" "pixels" "write_steps",
    WriteRows: "common" "write_rows",
    CodeRows: "common" "code_rows",
    ScanReduce: "common" "scan_reduce",
    ScanSpread: "common" "scan_spread",
    Settle: "common" "settle",
    Direct: "common" "predicate" "direct",
    Pack: "common" "pack",
    Locate: "common" "predicate" "locate",
    Finish: "common" "finish",
}

const _: () = assert!(Kernel::ALL.len() <= MOST_KERNELS as usize);

const THREAD_ENTRY: &str = "
    @compute @workgroup_size(WORKGROUP_SIZE)
    fn main(@builtin(global_invocation_id) id: vec3<u32>) {
        if thread_index(id) < thread_count() {
            run(thread_index(id));
            check_loop_budget();
            report_work();
        }
    }";

/// For kernels whose threads work together. No buffer needs so many groups that they are folded.
const GROUP_ENTRY: &str = "
    @compute @workgroup_size(WORKGROUP_SIZE)
    fn main(@builtin(workgroup_id) id: vec3<u32>, @builtin(local_invocation_index) member: u32) {
        run(id.x, member);
        check_loop_budget();
        report_work();
    }";

impl Kernel {
    /// Whether the kernel is bound to the mesh in place of the tiles.
    pub fn reads_mesh(self) -> bool {
        matches!(self, Self::CountCuts | Self::Cut)
    }

    /// The kernel's WGSL. With `counts_work` it counts its own accesses, and is slower.
    pub fn source(self, counts_work: bool) -> String {
        // The two kernels that scatter see the tiles as atomic, and never read them.
        let prelude = prelude::wgsl(matches!(self, Self::Bin | Self::Cross));
        let entry = match self {
            Self::ScanReduce | Self::ScanSpread => GROUP_ENTRY,
            _ => THREAD_ENTRY,
        };
        let source =
            prelude.expect("writing to a string cannot fail") + &self.files().concat() + entry;
        match counts_work {
            true => work_count::with_counting(source, self as usize),
            false => work_count::without_counting(source),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use naga::back::{hlsl, msl};
    use naga::{front, valid};
    use std::collections::{BTreeMap, BTreeSet};

    /// The functions of some WGSL, each with the names that it calls.
    fn calls(source: &str) -> BTreeMap<&str, Vec<&str>> {
        let functions = source.split("\nfn ").skip(1).map(|function| {
            let words = function.split('(').map(|before| {
                before
                    .rsplit(|c: char| !c.is_alphanumeric() && c != '_')
                    .next()
                    .unwrap()
            });
            let words: Vec<&str> = words.collect();
            (words[0], words[1..].to_vec())
        });
        functions.collect()
    }

    /// The array that a function is an accessor of, and whether it reads it.
    fn access(function: &str) -> Option<(&str, bool)> {
        let (verb, array) = function.split_once('_')?;
        let is_accessor = ["read", "write", "or", "xor", "add"].contains(&verb) && array != "field";
        is_accessor.then_some((array, verb == "read"))
    }

    #[test]
    fn every_shader_says_what_it_reads_and_writes() {
        for kernel in Kernel::ALL {
            let source = kernel.files().concat();
            let all = calls(&source);
            for file in kernel.files() {
                let mut pending: Vec<&str> = calls(file).into_values().flatten().collect();
                let mut used = BTreeSet::new();
                while let Some(function) = pending.pop() {
                    match access(function) {
                        Some(access) => drop(used.insert(access)),
                        None => pending.extend(all.get(function).into_iter().flatten()),
                    }
                }
                for (heading, reads) in [("Reads", true), ("Writes", false)] {
                    let arrays = used
                        .iter()
                        .filter(|used| used.1 == reads)
                        .map(|used| used.0);
                    let list = arrays.collect::<Vec<_>>().join(", ");
                    let list = if list.is_empty() { "nothing" } else { &list };
                    let line = format!("// {heading}: {list}");
                    assert!(
                        file.lines().any(|own| own == line),
                        "no `{line}` in\n{file}"
                    );
                }
            }
        }
    }

    #[test]
    fn every_kernel_is_valid_with_no_optional_capability_and_becomes_hlsl_and_msl() {
        for kernel in Kernel::ALL {
            let source = kernel.source(false);
            let module = front::wgsl::parse_str(&source)
                .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
            let mut validator =
                valid::Validator::new(valid::ValidationFlags::all(), valid::Capabilities::empty());
            let info = validator
                .validate(&module)
                .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
            let (metal, _) =
                msl::write_string(&module, &info, &Default::default(), &Default::default())
                    .unwrap();
            assert!(metal.contains("kernel void"), "{kernel:?}");

            let (mut text, options, pipeline) =
                (String::new(), hlsl::Options::default(), Default::default());
            hlsl::Writer::new(&mut text, &options, &pipeline)
                .write(&module, &info, None)
                .unwrap();
            assert!(text.contains("[numthreads(64, 1, 1)]"), "{kernel:?}");
            // On DX12 a read of an atomic word is a write, which every thread contends for.
            assert!(
                !source.contains("atomicLoad") && !text.contains("bins.Interlocked"),
                "{kernel:?}"
            );
            assert_eq!(
                text.contains("tiles.Interlocked"),
                matches!(kernel, Kernel::Bin | Kernel::Cross)
            );
        }
    }
}
