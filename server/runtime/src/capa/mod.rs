pub use crate::noja::Noja as Capa;
