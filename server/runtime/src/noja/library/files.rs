//! The `files` module.

use std::cell::RefCell;
use std::io::Read;
use std::path::PathBuf;
use std::rc::Rc;

use super::buffers::with_bytes;
use super::{soft_failure, text};
use crate::fault::{Fault, Result};
use crate::heap::Object;
use crate::host::{OpenFile, OpenMode};
use crate::semantics::Natives;
use crate::value::Value;
use crate::vm::Vm;

pub struct OpenedFile(Rc<RefCell<Box<dyn OpenFile>>>);

impl Object for OpenedFile {
    /// Only a collection closes a file. Counting each as large brings one before the process runs out of descriptors.
    fn bytes(&self) -> usize {
        16 << 10
    }
}

pub struct Directory(std::vec::IntoIter<String>);

impl Object for Directory {
    fn bytes(&self) -> usize {
        self.0.as_slice().iter().map(|name| name.len() + size_of::<String>()).sum()
    }
}

pub(super) const NATIVES: Natives = &[
    ("files.READ", |_, _| Ok(Value::Int(0))),
    ("files.WRITE", |_, _| Ok(Value::Int(1))),
    ("files.APPEND", |_, _| Ok(Value::Int(2))),
    ("files.openFile", open_file),
    ("files.read", |vm, arguments| {
        transfer(vm, arguments, |file, mut bytes| {
            let wanted = bytes.len() as u64;
            std::io::copy(&mut file.take(wanted), &mut bytes).map(|count| count as usize)
        })
    }),
    ("files.write", |vm, arguments| transfer(vm, arguments, |file, bytes| file.write_all(bytes).map(|()| bytes.len()))),
    ("files.openDir", open_directory),
    ("files.nextDirItem", |vm, directory| {
        let name = vm.heap.get_mut::<Directory>(directory[0]).ok_or_else(Fault::arguments)?.0.next();
        Ok(name.map_or(Value::Nil, |name| vm.heap.text(name)))
    }),
];

fn open_file(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let path = PathBuf::from(text(vm, arguments[0])?);
    let mode = match arguments[1] {
        Value::Int(0) => OpenMode::Read,
        Value::Int(1) => OpenMode::Replace,
        Value::Int(2 | 3) => OpenMode::Append,
        Value::Int(other) => {
            return Err(Fault::new(format!("{other} is no mode"))
                .with_help("use `files.READ`, `files.WRITE` or `files.APPEND`"));
        }
        _ => return Err(Fault::arguments()),
    };
    match vm.host.system("files")?.open(&path, mode) {
        Ok(file) => Ok(vm.heap.object(OpenedFile(Rc::new(RefCell::new(file))))),
        Err(error) => soft_failure(vm, error),
    }
}

fn transfer(
    vm: &mut Vm,
    arguments: &[Value],
    action: fn(&mut dyn OpenFile, &mut [u8]) -> std::io::Result<usize>,
) -> Result<Value> {
    let file = vm.heap.get::<OpenedFile>(arguments[0]).ok_or_else(Fault::arguments)?.0.clone();
    let count =
        with_bytes(vm, arguments[1], arguments[2], |_, bytes| action(&mut **file.borrow_mut(), bytes).unwrap_or(0))?;
    count.map(Value::count).ok_or_else(|| Fault::new("the number of bytes can't be negative"))
}

fn open_directory(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let path = PathBuf::from(text(vm, arguments[0])?);
    let Ok(mut names) = vm.host.system("files")?.list(&path) else { return Ok(Value::Nil) };
    names.splice(..0, [".".to_owned(), "..".to_owned()]);
    Ok(vm.heap.object(Directory(names.into_iter())))
}
