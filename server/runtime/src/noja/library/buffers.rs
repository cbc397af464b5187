//! Buffers, and the `buffer` module.

use std::ops::Range;

use super::{optional_int, soft_failure, span, text};
use crate::fault::{Fault, Result};
use crate::heap::{Heap, Object};
use crate::semantics::Natives;
use crate::value::Value;
use crate::vm::Vm;

/// The bytes that a buffer and its slices share.
struct Store(Vec<u8>);

impl Object for Store {
    fn bytes(&self) -> usize {
        self.0.capacity()
    }
}

pub struct Buffer {
    store: Value,
    range: Range<usize>,
}

impl Object for Buffer {
    fn trace(&self, reached: &mut Vec<Value>) {
        reached.push(self.store);
    }
}

pub(super) const NATIVES: Natives = &[
    ("buffer.new", zeroed),
    ("buffer.fromString", |vm, arguments| {
        let bytes = text(vm, arguments[0])?.as_bytes().to_vec();
        Ok(new(&mut vm.heap, bytes))
    }),
    ("buffer.toString", |vm, buffer| {
        match String::from_utf8(bytes(&vm.heap, buffer[0]).ok_or_else(Fault::arguments)?.to_vec()) {
            Ok(text) => Ok(vm.heap.text(text)),
            Err(_) => soft_failure(vm, "the bytes are not valid UTF-8"),
        }
    }),
    ("buffer.sliceUp", slice_up),
];

pub fn new(heap: &mut Heap, bytes: Vec<u8>) -> Value {
    let range = 0..bytes.len();
    let store = heap.object(Store(bytes));
    heap.object(Buffer { store, range })
}

pub fn bytes(heap: &Heap, buffer: Value) -> Option<&[u8]> {
    let Buffer { store, range } = heap.get(buffer)?;
    heap.get::<Store>(*store)?.0.get(range.clone())
}

fn bytes_mut(heap: &mut Heap, buffer: Value) -> Option<&mut [u8]> {
    let Buffer { store, range } = heap.get(buffer)?;
    let (store, range) = (*store, range.clone());
    heap.get_mut::<Store>(store)?.0.get_mut(range)
}

/// Runs `transfer` on the first `limit` bytes of a buffer, with the VM free for it to use. Gives none for a negative limit.
pub(super) fn with_bytes<T>(
    vm: &mut Vm,
    buffer: Value,
    limit: Value,
    transfer: impl FnOnce(&mut Vm, &mut [u8]) -> T,
) -> Result<Option<T>> {
    let Buffer { store, range } = vm.heap.get(buffer).ok_or_else(Fault::arguments)?;
    let (store, range) = (*store, range.clone());
    let Ok(limit) = usize::try_from(optional_int(limit)?.unwrap_or(i64::MAX)) else { return Ok(None) };
    let mut bytes = vm.heap.get_mut::<Store>(store).map(|store| std::mem::take(&mut store.0)).unwrap_or_default();
    let result = transfer(vm, &mut bytes[range.start..][..range.len().min(limit)]);
    vm.heap.get_mut::<Store>(store).into_iter().zip([bytes]).for_each(|(store, bytes)| store.0 = bytes);
    Ok(Some(result))
}

pub fn equal(heap: &Heap, left: Value, right: Value) -> bool {
    bytes(heap, left).is_some_and(|left| bytes(heap, right) == Some(left))
}

pub fn write(vm: &mut Vm, buffer: Value, index: Value, value: Value) -> Result<()> {
    let (Value::Int(index), Value::Int(byte @ 0..=255)) = (index, value) else {
        return Err(Fault::new("a buffer takes an int from 0 to 255, at an int index"));
    };
    let bytes = bytes_mut(&mut vm.heap, buffer).unwrap_or_default();
    let length = bytes.len();
    *bytes
        .get_mut(index as usize)
        .ok_or_else(|| Fault::new(format!("there is no index {index} in a buffer of {length}")))? = byte as u8;
    Ok(())
}

fn zeroed(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let [Value::Int(size)] = *arguments else { return Err(Fault::arguments()) };
    let size = usize::try_from(size).map_err(|_| Fault::new("a buffer's size can't be negative"))?;
    vm.heap.check_room(size, 1)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size).map_err(|_| vm.heap.out_of_memory())?;
    bytes.resize(size, 0);
    Ok(new(&mut vm.heap, bytes))
}

fn slice_up(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let [buffer, Value::Int(offset), Value::Int(length)] = *arguments else { return Err(Fault::arguments()) };
    let Buffer { store, range } = vm.heap.get(buffer).ok_or_else(Fault::arguments)?;
    let part = span(offset, length, range.len())?;
    let slice = Buffer { store: *store, range: range.start + part.start..range.start + part.end };
    Ok(vm.heap.object(slice))
}
