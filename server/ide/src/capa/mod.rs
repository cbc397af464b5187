pub(crate) use crate::noja::EDITING;
