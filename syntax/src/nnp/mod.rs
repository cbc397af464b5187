pub(crate) static GRAMMAR: crate::language::Grammar =
    crate::language::Grammar { id: "nnp", name: "NULL ~ +", ..crate::noja::GRAMMAR };
