//! The kernels, and how each is put together from the files in `shaders/`.

use super::prelude;

macro_rules! shader {
    ($file:literal) => {
        include_str!(concat!("../../../shaders/", $file, ".wgsl"))
    };
}

macro_rules! kernels {
    ($($name:ident: $($file:literal)*,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Kernel { $($name),* }

        impl Kernel {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The shared files that it needs, and then its own.
            fn files(self) -> &'static [&'static str] {
                match self {
                    $(Self::$name => &[$(shader!($file)),*]),*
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
    CountSteps: "common" "cells" "pixels" "count_steps",
    WriteSteps: "common" "cells" "pixels" "write_steps",
    WriteRows: "common" "write_rows",
}

const ENTRY_POINT: &str = "
    @compute @workgroup_size(WORKGROUP_SIZE)
    fn main(@builtin(global_invocation_id) id: vec3<u32>) {
        if thread_index(id) < params.threads {
            run(thread_index(id));
            check_loop_budget();
        }
    }";

impl Kernel {
    pub fn source(self) -> String {
        // Only the two kernels that scatter see a buffer as atomic.
        let atomic_buffer = match self {
            Self::Bin => Some("bins"),
            Self::Cross => Some("tiles"),
            _ => None,
        };
        let prelude = prelude::wgsl(atomic_buffer).expect("writing to a string cannot fail");
        prelude + &self.files().concat() + ENTRY_POINT
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::{BTreeMap, BTreeSet};
    use wgpu::naga::{front, valid};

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
