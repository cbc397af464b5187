//! Where in a file an observed run can stop.

use analysis::{Db, File};
use syntax::TextRange;

use crate::Limits;
use crate::bytecode::Op;
use crate::host::{Host, Stream};
use crate::vm::{Storage, Vm};

struct Idle;

impl Host for Idle {
    fn write(&mut self, _: Stream, _: &str) -> std::io::Result<()> {
        Ok(())
    }
}

/// Every range that [`super::Observer::statement`] may be told of, by its start; none if the file can't start.
/// The compiler is asked, so the two can't disagree.
pub fn stops(db: &dyn Db, file: File) -> Option<Vec<TextRange>> {
    if file.contents(db).is_err() || !crate::refusals(db, file).is_empty() {
        return None;
    }
    let mut host = Idle;
    let mut vm = Vm::new(db, &mut host, crate::semantics(file.language(db)), Limits::default());
    vm.is_observed = true;
    vm.load(file, Storage::Slots).ok()?;
    let instructions = vm.protos().iter().flat_map(|proto| proto.code.iter().zip(&proto.ranges));
    let mut ranges: Vec<_> = instructions.filter(|(op, _)| **op == Op::Statement).map(|(_, &range)| range).collect();
    ranges.sort_by_key(|range| (range.start(), range.end()));
    ranges.dedup();
    Some(ranges)
}
