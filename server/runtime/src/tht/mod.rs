pub use crate::noja::Noja as Tht;
