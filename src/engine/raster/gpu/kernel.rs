//! The kernels, and how each is put together from the files in `shaders/`.

use super::adapter::Adapter;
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
                let path = match self {
                    $(Self::$name => [$($file),*][self.files().len() - 1]),*
                };
                path.rsplit('/').next().unwrap_or(path)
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
    CountCuts: "shared/common" "rows/faces" "rows/count_cuts",
    Cut: "shared/common" "shared/predicate" "rows/batch" "rows/faces" "rows/cut",
    CountEvents: "shared/common" "rows/batch" "rows/edge_rows" "rows/count_events",
    SizeLists: "shared/common" "rows/batch" "rows/size_lists",
    PlaceLists: "shared/common" "rows/batch" "rows/place_lists",
    Scatter: "shared/common" "shared/predicate" "rows/batch" "rows/edge_rows" "rows/scatter",
    SortRows: "shared/common" "shared/predicate" "rows/batch" "rows/steps" "rows/sort_rows",
    MergeRows: "shared/common" "rows/batch" "rows/steps" "rows/merge_rows",
    SumRows: "shared/common" "rows/batch" "rows/steps" "rows/sum_rows",
    CountSteps: "shared/common" "rows/batch" "rows/count_steps",
    WriteSteps: "shared/common" "rows/batch" "rows/write_steps",
    CountCodes: "shared/common" "rows/batch" "rows/steps" "rows/runs" "rows/count_codes",
    WriteCodes: "shared/common" "rows/batch" "rows/steps" "rows/runs" "rows/write_codes",
    JoinCodes: "shared/common" "rows/batch" "rows/join_codes",
    ScanReduce: "shared/common" "rows/scan_reduce",
    ScanSpread: "shared/common" "rows/scan_spread",
    SerialReduce: "shared/common" "rows/serial_reduce",
    SerialSpread: "shared/common" "rows/serial_spread",
    Settle: "shared/common" "rows/batch" "rows/settle",
    Direct: "shared/common" "shared/predicate" "direct/program" "direct/direct",
    Pack: "shared/common" "direct/pack",
    Locate: "shared/common" "shared/predicate" "direct/program" "direct/locate",
    Finish: "shared/common" "shared/finish",
}

/// How the chunks of a prefix sum are shared out. Both read and write each word equally often.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum ScanShape {
    /// A workgroup to a chunk, so that neighbouring threads read neighbouring words.
    #[default]
    Workgroups,
    /// A thread to a chunk, for a software adapter, which pays dearly for barriers.
    Serial,
}

impl ScanShape {
    /// GL's software adapter keeps a card's shape, so that both shapes run where there is no card.
    pub fn of(adapter: &Adapter) -> Self {
        match adapter.software && adapter.api != "gl" {
            true => Self::Serial,
            false => Self::Workgroups,
        }
    }
}

/// Which of the row pipeline's optional stages a job has.
#[derive(Clone, Copy, Default)]
pub(crate) struct OptionalStages {
    pub cuts: bool,
    pub merges: bool,
    pub sums: bool,
    /// Whether the results are run-length codes, and not masks.
    pub codes: bool,
}

/// The choices that are compiled into a kernel, so that one which is not taken costs nothing.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Variant {
    /// Whether samples that lie exactly on an edge may matter.
    pub has_touches: bool,
    /// Whether a row may have too many events to sort.
    pub has_crowded_rows: bool,
    /// Whether the kernel counts its own accesses, which makes it slower.
    pub counts_work: bool,
}

impl Variant {
    pub const COUNT: usize = 8;

    /// A number below [`COUNT`](Self::COUNT), which is the same for variants that a kernel does not
    /// tell apart.
    pub fn index_for(self, kernel: Kernel) -> usize {
        let of_events = match kernel {
            Kernel::Scatter | Kernel::SortRows => {
                usize::from(self.has_touches) + 2 * usize::from(self.has_crowded_rows)
            }
            _ => 0,
        };
        of_events + 4 * usize::from(self.counts_work)
    }
}

const _: () = assert!(Kernel::ALL.len() <= MOST_KERNELS as usize);

const THREAD_ENTRY: &str = "
    @compute @workgroup_size(WORKGROUP_SIZE)
    fn main(@builtin(global_invocation_id) id: vec3<u32>) {
        if thread_index(id) < params.threads {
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
    /// Whether a job on the row pipeline dispatches the kernel.
    pub fn is_needed(self, stages: OptionalStages, scan_shape: ScanShape) -> bool {
        match self {
            Self::CountCuts | Self::Cut => stages.cuts,
            Self::MergeRows => stages.merges,
            Self::SumRows => stages.sums,
            Self::CountSteps | Self::WriteSteps => !stages.codes,
            Self::CountCodes | Self::WriteCodes | Self::JoinCodes => stages.codes,
            Self::ScanReduce | Self::ScanSpread => scan_shape == ScanShape::Workgroups,
            Self::SerialReduce | Self::SerialSpread => scan_shape == ScanShape::Serial,
            Self::Direct | Self::Pack | Self::Locate => false,
            _ => true,
        }
    }

    /// Whether the kernel is bound to the mesh in place of the input.
    pub fn reads_mesh(self) -> bool {
        matches!(self, Self::CountCuts | Self::Cut)
    }

    /// Whether the kernel sees the counts as atomic. It then never merely reads them.
    fn has_atomic_counts(self) -> bool {
        matches!(self, Self::CountEvents | Self::Scatter | Self::JoinCodes)
    }

    pub fn source(self, variant: Variant) -> String {
        let mut source = prelude::wgsl(self.has_atomic_counts()).expect("a string takes any text");
        source += &format!("const HAS_TOUCHES = {};\n", variant.has_touches);
        source += &format!("const HAS_CROWDED_ROWS = {};\n", variant.has_crowded_rows);
        source += &self.files().concat();
        source += match self {
            Self::ScanReduce | Self::ScanSpread => GROUP_ENTRY,
            _ => THREAD_ENTRY,
        };
        match variant.counts_work {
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
        let is_accessor = ["read", "write", "or", "add"].contains(&verb);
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
        let variants = [false, true].map(|is_on| Variant {
            has_touches: is_on,
            has_crowded_rows: is_on,
            counts_work: is_on,
        });
        for (kernel, variant) in Kernel::ALL
            .iter()
            .flat_map(|kernel| variants.map(|variant| (kernel, variant)))
        {
            let source = kernel.source(variant);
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
                !source.contains("atomicLoad") && !text.contains("lists.Interlocked"),
                "{kernel:?}"
            );
            assert_eq!(
                text.contains("counts.Interlocked"),
                matches!(
                    kernel,
                    Kernel::CountEvents | Kernel::Scatter | Kernel::JoinCodes
                )
            );
        }
    }
}
