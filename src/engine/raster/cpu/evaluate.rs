//! From a row's sorted events to the columns at which the expression changes.

use super::crossings::Event;
use crate::engine::scene::circuit::{GateMap, KeepFlip, compose};
use crate::engine::scene::{Boundary, Selection};

/// One term at the current column of a row.
#[derive(Clone, Copy)]
struct TermState {
    winding: i32,
    /// How many of the term's edges pass exactly through the sample.
    touches: i32,
    winding_bits: i32,
    inside: bool,
    input: u32,
}

/// One gate of the circuit at the current column of a row.
#[derive(Clone, Copy)]
struct GateState {
    children: [u32; 2],
    /// The parent gate's index. The root is its own parent.
    parent: u32,
    map: GateMap,
    state: KeepFlip,
}

/// Keeps the winding numbers and the circuit up to date as a row's events go by.
pub(super) struct RowEvaluator {
    terms: Vec<TermState>,
    /// For each input of the circuit, how many of its terms are inside, and its gate.
    inputs: Vec<(u32, u32)>,
    gates: Vec<GateState>,
    terms_inside: usize,
    rule: Boundary,
    columns: u32,
    /// Whether the mask is simply the union of the terms, by their winding numbers alone.
    is_plain: bool,
}

impl RowEvaluator {
    pub fn new(selection: &Selection<'_>, rule: Boundary, columns: u32) -> Self {
        let mut gates = Vec::<GateState>::new();
        let mut inputs = Vec::new();
        for (gate, index) in selection.circuit.gates.iter().zip(0..) {
            match gate.children {
                Some(children) => children
                    .into_iter()
                    .for_each(|child| gates[child as usize].parent = index),
                None => inputs.push((0, index)),
            }
            gates.push(GateState {
                children: gate.children.unwrap_or_default(),
                parent: index,
                map: gate.map,
                state: gate.idle,
            });
        }
        let terms = selection.terms.iter().map(|term| TermState {
            winding: 0,
            touches: 0,
            winding_bits: term.fill.winding_bits(),
            inside: false,
            input: term.input,
        });
        let is_plain = selection.circuit.gates.len() == 1
            && rule == Boundary::HalfOpen
            && selection.circuit.evaluate(&[0]);
        Self {
            terms: terms.collect(),
            inputs,
            gates,
            terms_inside: 0,
            rule,
            columns,
            is_plain,
        }
    }

    /// The rising columns at which the row switches between clear and set.
    #[inline]
    pub fn toggles<'a>(&mut self, events: &[Event], buffer: &'a mut Vec<u32>) -> &'a [u32] {
        if buffer.len() < events.len() {
            buffer.resize(events.len(), 0);
        }
        let count = if self.is_plain && self.terms.len() == 1 {
            let mut winding = 0;
            let winding_bits = self.terms[0].winding_bits;
            record_toggles(events, self.columns, buffer, |event| {
                winding += event.change();
                winding & winding_bits != 0
            })
        } else if self.is_plain {
            let terms = &mut self.terms[..];
            let mut inside = 0;
            let count = record_toggles(events, self.columns, buffer, |event| {
                let term = &mut terms[event.term()];
                inside -= i32::from(term.winding & term.winding_bits != 0);
                term.winding += event.change();
                inside += i32::from(term.winding & term.winding_bits != 0);
                inside > 0
            });
            if inside > 0 {
                events
                    .iter()
                    .for_each(|event| terms[event.term()].winding = 0);
            }
            count
        } else {
            let count = record_toggles(events, self.columns, buffer, |event| self.apply(event));
            self.reset(events);
            count
        };
        &buffer[..count]
    }

    /// Applies one event, and returns the expression's value after it.
    #[inline]
    fn apply(&mut self, event: Event) -> bool {
        let term = &mut self.terms[event.term()];
        if event.is_touch() {
            term.touches += event.change();
        } else {
            term.winding += event.change();
        }
        let inside = if term.touches > 0 {
            self.rule == Boundary::Include
        } else {
            term.winding & term.winding_bits != 0
        };
        self.set(event.term(), inside);
        self.gates[self.gates.len() - 1].state & 1 != 0
    }

    /// Sets whether a term is inside, and passes the change up the circuit as far as it matters.
    #[inline]
    fn set(&mut self, term: usize, inside: bool) {
        let term = &mut self.terms[term];
        let was_inside = std::mem::replace(&mut term.inside, inside);
        let (count, mut index) = self.inputs[term.input as usize];
        let count = count + u32::from(inside) - u32::from(was_inside);
        self.inputs[term.input as usize].0 = count;
        self.terms_inside = self.terms_inside + usize::from(inside) - usize::from(was_inside);
        let mut state = KeepFlip::from(count > 0);
        loop {
            let gate = &mut self.gates[index as usize];
            let state_before = std::mem::replace(&mut gate.state, gate.map.apply(state));
            if gate.parent == index || gate.state == state_before {
                return;
            }
            index = gate.parent;
            let [inner, outer] = self.gates[index as usize].children;
            state = compose(
                self.gates[inner as usize].state,
                self.gates[outer as usize].state,
            );
        }
    }

    /// Clears the terms for the next row. They can end a row inside, since they need not be closed,
    /// nor within the region.
    fn reset(&mut self, events: &[Event]) {
        for event in events {
            if self.terms_inside == 0 {
                break;
            }
            self.terms[event.term()].winding = 0;
            self.set(event.term(), false);
        }
    }
}

/// Writes each column after whose last event the value differs, and returns their count. No branch
/// depends on the values.
#[inline]
fn record_toggles(
    events: &[Event],
    columns: u32,
    toggles: &mut [u32],
    mut value_after: impl FnMut(Event) -> bool,
) -> usize {
    let mut count = 0;
    let mut shown = false;
    let mut note = |event: Event, next_column: u32| {
        let value = std::hint::select_unpredictable(
            event.column() < next_column,
            value_after(event),
            shown,
        );
        toggles[count] = event.column();
        count += usize::from(value != shown);
        shown = value;
    };
    events
        .windows(2)
        .for_each(|pair| note(pair[0], pair[1].column()));
    events
        .last()
        .into_iter()
        .for_each(|&last| note(last, columns));
    count
}
