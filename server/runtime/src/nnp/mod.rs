pub use crate::noja::Noja as Nnp;
