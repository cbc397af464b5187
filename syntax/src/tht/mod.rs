pub(crate) static GRAMMAR: crate::language::Grammar =
    crate::language::Grammar { id: "tht", name: "THT", ..crate::noja::GRAMMAR };
