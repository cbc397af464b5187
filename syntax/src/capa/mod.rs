pub(crate) static GRAMMAR: crate::language::Grammar =
    crate::language::Grammar { id: "capa", name: "Capa", ..crate::noja::GRAMMAR };
