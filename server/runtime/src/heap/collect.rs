//! Mark and sweep. Marking keeps its own stack, so deep data can't overflow the native one.

use super::*;

/// The least that is allocated between two collections. It is small enough to stay in the processor's cache.
const LEAST_ALLOWANCE: usize = 256 << 10;

impl Heap {
    /// Frees all that `roots` don't lead to. `other_bytes` is what the run takes outside the heap.
    pub fn collect<'a>(&mut self, roots: impl Iterator<Item = &'a Value>, other_bytes: usize) -> Result<()> {
        let mut marker = Marker { pending: Vec::new(), bytes: other_bytes };
        (0..self.characters).for_each(|index| _ = self.texts.mark(Id::new(index)));
        marker.pending.extend(roots.filter(|value| value.is_object()));
        while let Some(value) = marker.pending.pop() {
            marker.visit(self, value);
        }
        self.texts.sweep();
        self.lists.sweep();
        self.maps.sweep();
        self.records.sweep();
        self.closures.sweep();
        self.cells.sweep();
        self.objects.sweep();
        self.live = marker.bytes;
        let room = self.limit.saturating_sub(self.live).max(self.limit / 16);
        // Stressing a large heap would take quadratic time.
        self.allowance = if self.stress && self.live < LEAST_ALLOWANCE / 4 {
            0
        } else {
            self.live.max(LEAST_ALLOWANCE).min(room) as isize
        };
        if self.live > self.limit { Err(self.out_of_memory()) } else { Ok(()) }
    }
}

struct Marker {
    pending: Vec<Value>,
    bytes: usize,
}

impl Value {
    fn is_object(self) -> bool {
        matches!(
            self,
            Value::Text(_)
                | Value::List(_)
                | Value::Map(_)
                | Value::Record(_)
                | Value::Closure(_)
                | Value::Object(_)
                | Value::Cell(_)
        )
    }
}

impl Marker {
    #[inline(always)]
    fn reach(&mut self, values: &[Value]) {
        for value in values.iter().filter(|value| value.is_object()) {
            self.pending.push(*value);
        }
    }

    /// Gives the record's size, unless it was marked already.
    #[inline(always)]
    fn visit_record(&mut self, records: &mut Slab<Record>, id: Id<Record>) -> usize {
        if !records.mark(id) {
            return 0;
        }
        records[id].fields().for_each(|field| self.reach(&[field]));
        size_of::<Record>() + records[id].outside_bytes()
    }

    #[inline(always)]
    fn visit(&mut self, heap: &mut Heap, value: Value) {
        let bytes = match value {
            Value::Text(id) if heap.texts.mark(id) => size_of::<Text>() + heap.texts[id].outside_bytes(),
            Value::List(id) if heap.lists.mark(id) => {
                let list = &heap.lists[id];
                // A long list of small records would otherwise need as much room again for `pending`.
                for &item in &list.items {
                    match item {
                        Value::Record(id) => self.bytes += self.visit_record(&mut heap.records, id),
                        other => self.reach(&[other]),
                    }
                }
                self.reach(&[list.link]);
                size_of::<List>() + outside_bytes(&list.items)
            }
            Value::Map(id) if heap.maps.mark(id) => {
                let table = &heap.maps[id];
                table.iter().for_each(|entry| self.reach(&[entry.key, entry.value]));
                self.reach(&[table.link]);
                size_of::<Table>() + table.outside_bytes()
            }
            Value::Record(id) => self.visit_record(&mut heap.records, id),
            Value::Closure(id) if heap.closures.mark(id) => {
                self.reach(&heap.closures[id].captures);
                size_of::<Closure>() + outside_bytes(&heap.closures[id].captures)
            }
            Value::Cell(id) if heap.cells.mark(id) => {
                self.reach(&[heap.cells[id]]);
                size_of::<Value>()
            }
            Value::Object(id) if heap.objects.mark(id) => {
                heap.objects[id].trace(&mut self.pending);
                OBJECT_BYTES + heap.objects[id].bytes()
            }
            _ => 0,
        };
        self.bytes += bytes;
    }
}
