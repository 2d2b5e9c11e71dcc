//! An expression as a tree of logarithmic depth, however lopsided it was written.
//!
//! With one side known, a boolean operation is a function of the other: `(x & keep) ^ flip`.
//! Such functions compose, and composition is associative, so a chain of operations can be
//! regrouped as a balanced tree. A plain value is the function with `keep` clear. A change of one
//! input then touches one short path, and a region's absent inputs can be cut away.

/// The function `(x & keep) ^ flip`, as `keep << 1 | flip`.
pub(crate) type KeepFlip = u8;

const KEEP: KeepFlip = 2;
const FLIP: KeepFlip = 1;

/// `outer` applied after `inner`.
#[inline]
pub(crate) fn compose(inner: KeepFlip, outer: KeepFlip) -> KeepFlip {
    if outer & KEEP == 0 {
        outer
    } else {
        inner ^ (outer & FLIP)
    }
}

/// What a gate does to its state before passing it up: a table with two bits for each state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct GateMap(u8);

impl GateMap {
    pub const IDENTITY: Self = Self(0b11_10_01_00);

    fn from_fn(map: impl Fn(KeepFlip) -> KeepFlip) -> Self {
        Self((0..4).map(|state| map(state) << (2 * state)).sum())
    }

    /// Turns a value `v` into the function `x -> op(x, v)`.
    pub fn lift(op: impl Fn(bool, bool) -> bool) -> Self {
        Self::from_fn(|state| {
            let value = state & FLIP != 0;
            (u8::from(op(false, value) != op(true, value)) * KEEP) | u8::from(op(false, value))
        })
    }

    #[inline]
    pub fn apply(self, state: KeepFlip) -> KeepFlip {
        (self.0 >> (2 * state)) & 3
    }

    pub fn then(self, next: Self) -> Self {
        Self::from_fn(|state| next.apply(self.apply(state)))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Gate {
    /// The inner and outer gate that this one composes. A gate without them reads input
    /// `first_input`.
    pub children: Option<[u32; 2]>,
    /// The inputs under a gate are consecutive, those of the inner gate first.
    pub first_input: u32,
    pub map: GateMap,
    /// The state while every input is clear. It never has `flip` set.
    pub idle: KeepFlip,
}

/// Gates in an order with children before their parent, so the last is the root.
#[derive(Clone, Debug, Default)]
pub(crate) struct Circuit {
    pub gates: Vec<Gate>,
}

impl Circuit {
    pub fn root(&self) -> Option<u32> {
        (self.gates.len() as u32).checked_sub(1)
    }

    pub fn gate(&self, index: u32) -> &Gate {
        &self.gates[index as usize]
    }

    pub fn push_input(&mut self, input: u32) -> u32 {
        self.push(Gate {
            children: None,
            first_input: input,
            map: GateMap::IDENTITY,
            idle: 0,
        })
    }

    pub fn push_pair(&mut self, inner: u32, outer: u32) -> u32 {
        let idle = compose(self.gate(inner).idle, self.gate(outer).idle);
        let first_input = self.gate(inner).first_input;
        self.push(Gate {
            children: Some([inner, outer]),
            first_input,
            map: GateMap::IDENTITY,
            idle,
        })
    }

    fn push(&mut self, gate: Gate) -> u32 {
        self.gates.push(gate);
        self.gates.len() as u32 - 1
    }

    pub fn append_map(&mut self, index: u32, map: GateMap) -> u32 {
        let gate = &mut self.gates[index as usize];
        gate.map = gate.map.then(map);
        gate.idle = map.apply(gate.idle);
        index
    }

    /// The result when exactly the sorted inputs in `set` are set.
    pub fn evaluate(&self, set: &[u32]) -> bool {
        self.root()
            .is_some_and(|root| self.state(root, set) & FLIP != 0)
    }

    fn state(&self, index: u32, set: &[u32]) -> KeepFlip {
        let gate = self.gate(index);
        match gate.children {
            _ if set.is_empty() => gate.idle,
            None => gate.map.apply(FLIP),
            Some([inner, outer]) => {
                let (low, high) = self.split_inputs(set, outer);
                gate.map
                    .apply(compose(self.state(inner, low), self.state(outer, high)))
            }
        }
    }

    /// Splits sorted inputs into those before the gate `outer` and the rest.
    fn split_inputs<'a>(&self, inputs: &'a [u32], outer: u32) -> (&'a [u32], &'a [u32]) {
        inputs.split_at(inputs.partition_point(|&input| input < self.gate(outer).first_input))
    }

    /// The circuit for a region where only the sorted inputs in `present` can be set. They are
    /// renumbered from 0.
    pub fn pruned(&self, present: &[u32]) -> Self {
        let mut pruned = Self::default();
        if let Some(root) = self.root().filter(|_| !present.is_empty()) {
            self.copy_into(&mut pruned, root, present, 0);
        }
        pruned
    }

    fn copy_into(&self, pruned: &mut Self, index: u32, present: &[u32], first: u32) -> u32 {
        let gate = self.gate(index);
        let copy = match gate.children {
            None => pruned.push_input(first),
            Some([inner, outer]) => match self.split_inputs(present, outer) {
                (low, []) => {
                    let copy = self.copy_into(pruned, inner, low, first);
                    pruned.append_map(
                        copy,
                        GateMap::from_fn(|state| compose(state, self.gate(outer).idle)),
                    )
                }
                ([], high) => {
                    let copy = self.copy_into(pruned, outer, high, first);
                    pruned.append_map(
                        copy,
                        GateMap::from_fn(|state| compose(self.gate(inner).idle, state)),
                    )
                }
                (low, high) => {
                    let inner = self.copy_into(pruned, inner, low, first);
                    let outer = self.copy_into(pruned, outer, high, first + low.len() as u32);
                    pruned.push_pair(inner, outer)
                }
            },
        };
        pruned.append_map(copy, gate.map)
    }
}
