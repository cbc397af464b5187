//! Arrays, and how `slide` avoids its copy.
//!
//! `a = slide(a, v)` is the only way to grow an array, so it must not take linear time. The new array takes the old
//! one's items, and the old one becomes a *lender*: it remembers only its length, and its place in a ledger. The
//! ledger knows who has the items, and what each write to them has overwritten. A lender is nearly always garbage; if
//! it is ever used, it is restored from the ledger.

use super::NoCap;
use crate::fault::{Fault, Result};
use crate::heap::{Heap, Items, List, Object};
use crate::semantics::Semantics;
use crate::value::{Id, Value};
use crate::vm::Vm;

struct Ledger {
    holder: Id<List>,
    /// Each write to the holder's items, as the position and what was there.
    overwritten: Vec<(u32, Value)>,
}

impl Object for Ledger {
    fn trace(&self, reached: &mut Vec<Value>) {
        reached.push(Value::List(self.holder));
        reached.extend(self.overwritten.iter().map(|&(_, value)| value));
    }

    fn bytes(&self) -> usize {
        self.overwritten.capacity() * size_of::<(u32, Value)>()
    }
}

/// Shorter arrays are simply copied.
const SHORTEST_LENT: usize = 16;

/// A lender's stamp is its length, which is never zero, and above that the length of the ledger when it lent.
fn lent_length(list: &List) -> usize {
    list.stamp as u32 as usize
}

pub(super) fn length(heap: &Heap, array: Id<List>) -> usize {
    heap.lists[array].items.len() + lent_length(&heap.lists[array])
}

/// Gives a lender its own items again.
pub(super) fn restore(heap: &mut Heap, array: Id<List>) -> Result<()> {
    let (length, since) = (lent_length(&heap.lists[array]), (heap.lists[array].stamp >> 32) as usize);
    let Some(ledger) = heap.get::<Ledger>(heap.lists[array].link).filter(|_| length > 0) else { return Ok(()) };
    heap.check_room(length, size_of::<Value>())?;
    let mut items = Items::from_slice(&heap.lists[ledger.holder].items[..length]);
    for &(position, value) in ledger.overwritten[since..].iter().rev() {
        if let Some(item) = items.get_mut(position as usize) {
            *item = value;
        }
    }
    heap.charge(length * size_of::<Value>());
    heap.lists[array] = List { items, ..List::default() };
    Ok(())
}

pub(super) fn slide(vm: &mut Vm, array: Id<List>, item: Value) -> Result<Id<List>> {
    let (may_lend, heap) = (vm.optimises(), &mut vm.heap);
    restore(heap, array)?;
    let length = heap.lists[array].items.len();
    if length < SHORTEST_LENT || !may_lend {
        let mut items = Items::with_capacity(length + 1);
        items.extend_from_slice(&heap.lists[array].items);
        items.push(item);
        return Ok(heap.list(items));
    }
    let longer = heap.list(Items::new());
    let mut link = heap.lists[array].link;
    let since = match heap.get_mut::<Ledger>(link) {
        Some(ledger) => {
            ledger.holder = longer;
            ledger.overwritten.len()
        }
        None => {
            link = heap.object(Ledger { holder: longer, overwritten: Vec::new() });
            0
        }
    };
    let lender = List { items: Items::new(), link, stamp: (since as u64) << 32 | length as u64 };
    let items = std::mem::replace(&mut heap.lists[array], lender).items;
    heap.lists[longer] = List { items, link, stamp: 0 };
    heap.push(longer, item)?;
    Ok(longer)
}

/// Replaces an item of an array that has its items.
pub(super) fn write(heap: &mut Heap, array: Id<List>, position: usize, value: Value) {
    let List { items, link, .. } = &mut heap.lists[array];
    let (old, length, link) = (std::mem::replace(&mut items[position], value), items.len(), *link);
    let Some(ledger) = heap.get_mut::<Ledger>(link) else { return };
    ledger.overwritten.push((position as u32, old));
    let has_paid_for_a_copy = ledger.overwritten.len() > length / 64;
    heap.charge(size_of::<(u32, Value)>());
    if has_paid_for_a_copy {
        // The ledger keeps a copy that never changes, and the array's writes are quick again.
        let frozen = heap.list(heap.lists[array].items.clone());
        heap.lists[array].link = Value::Unset;
        heap.get_mut::<Ledger>(link).into_iter().for_each(|ledger| ledger.holder = frozen);
    }
}

/// Where `index` is among the array's items, which are restored if they were lent.
pub(super) fn position(vm: &mut Vm, array: Id<List>, index: Value) -> Result<usize> {
    restore(&mut vm.heap, array)?;
    let length = vm.heap.lists[array].items.len();
    match index {
        Value::Int(index @ 1..) if index as usize <= length => Ok(index as usize - 1),
        Value::Int(..=0) => Err(Fault::new(format!("there is no item {}: noCap arrays start at 1", vm.excerpt(index)))),
        Value::Int(index) => Err(Fault::new(format!("there is no item {index} in an array of {length}"))),
        _ => {
            let fault =
                Fault::new(format!("an array's index must be an integer, but this is {}", NoCap.describe(vm, index)));
            Err(if let Value::Float(_) = index {
                fault.with_help("`/` always gives a float, even a whole one")
            } else {
                fault
            })
        }
    }
}
