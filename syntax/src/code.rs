//! The codes of all diagnostics, with what follows from each. `docs/diagnostics.md` explains them to users.

use std::fmt;

/// What a code says about its diagnostics, in every language.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Plain,
    /// It marks code that could go, which an editor fades.
    Unnecessary,
    /// It is about how the code is written, and mending it changes nothing that the code does.
    Layout,
    /// As an error, it stops the file from starting.
    Fatal,
    /// The lexer or parser reports it.
    Syntax,
    /// A syntax error about something that is open, and that later lines may close.
    Open,
    /// A syntax error about a line that ends before something that must follow.
    CutShort,
}

macro_rules! codes {
    ($($name:ident = $spelling:literal, $class:ident;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Code { $($name),* }

        impl Code {
            /// All the codes, in the order of their spellings.
            pub const ALL: &[Code] = &[$(Code::$name),*];

            /// The stable kebab-case word that users see. Two codes may share one.
            pub fn as_str(self) -> &'static str {
                match self { $(Code::$name => $spelling),* }
            }

            fn class(self) -> Class {
                match self { $(Code::$name => Class::$class),* }
            }
        }
    };
}

impl Code {
    pub fn is_syntax(self) -> bool {
        matches!(self.class(), Class::Syntax | Class::Open | Class::CutShort)
    }

    /// Whether every language refuses to start a file with this error. One language may refuse others too.
    pub fn is_fatal(self) -> bool {
        self.is_syntax() || self.class() == Class::Fatal
    }

    pub fn is_layout(self) -> bool {
        self.class() == Class::Layout
    }

    pub fn is_unnecessary(self) -> bool {
        self.class() == Class::Unnecessary
    }

    /// Whether the input may go on, for any number of lines, and close what is open.
    pub fn is_open_ended(self) -> bool {
        self.class() == Class::Open
    }

    /// Whether the input may go on in the very next line, with what this one lacks.
    pub fn is_cut_short(self) -> bool {
        self.class() == Class::CutShort
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

codes! {
    AlwaysNone = "always-none", Plain;
    AssignmentInCondition = "assignment-in-condition", Plain;
    AssignmentToBuiltin = "assignment-to-builtin", Plain;
    BorrowEscapes = "borrow-escapes", Fatal;
    CapabilityAliased = "capability-aliased", Fatal;
    CapabilityForged = "capability-forged", Fatal;
    CapabilityReturned = "capability-returned", Fatal;
    CapabilityStored = "capability-stored", Fatal;
    CapturedAssignment = "captured-assignment", Plain;
    ChangedCopy = "changed-copy", Plain;
    CommentAsArguments = "comment-as-arguments", Plain;
    ConstantComparison = "constant-comparison", Plain;
    ConstantCondition = "constant-condition", Plain;
    ConstantCycle = "constant-cycle", Fatal;
    ConsumedCapture = "consumed-capture", Fatal;
    ContinuedLine = "continued-line", Plain;
    DivisionByZero = "division-by-zero", Plain;
    DuplicateDeclaration = "duplicate-declaration", Fatal;
    DuplicateKey = "duplicate-key", Plain;
    DuplicateParameter = "duplicate-parameter", Plain;
    EndlessLoop = "endless-loop", Fatal;
    EndlessRecursion = "endless-recursion", Plain;
    EvaluationOrder = "evaluation-order", Plain;
    ExtraArgument = "extra-argument", Plain;
    FailsWhenRun = "fails-when-run", Plain;
    ForeignInterpolation = "foreign-interpolation", Plain;
    FormatBooleanArgument = "format-boolean-argument", Layout;
    FormatComma = "format-comma", Layout;
    FormatComment = "format-comment", Layout;
    FormatHtml = "format-html", Layout;
    FormatIndentation = "format-indentation", Layout;
    FormatLineBreak = "format-line-break", Layout;
    FormatLineLength = "format-line-length", Layout;
    FormatLiteralFirst = "format-literal-first", Layout;
    FormatName = "format-name", Layout;
    FormatNeedless = "format-needless", Layout;
    FormatNestedTernary = "format-nested-ternary", Layout;
    FormatOrder = "format-order", Layout;
    FormatParameters = "format-parameters", Layout;
    FormatParentheses = "format-parentheses", Layout;
    FormatSpacing = "format-spacing", Layout;
    FunctionAsValue = "function-as-value", Fatal;
    GuessedHeader = "guessed-header", Plain;
    HiddenBuiltin = "hidden-builtin", Plain;
    HidesImport = "hides-import", Plain;
    ImmutableAssignment = "immutable-assignment", Fatal;
    ImplicitConversion = "implicit-conversion", Plain;
    ImportCase = "import-case", Plain;
    ImportFailed = "import-failed", Plain;
    ImpossibleAssertion = "impossible-assertion", Plain;
    ImpossibleCast = "impossible-cast", Plain;
    IndexOutOfRange = "index-out-of-range", Plain;
    InvalidAttribute = "invalid-attribute", Fatal;
    InvalidComponent = "invalid-component", Fatal;
    InvalidImpl = "invalid-impl", Fatal;
    InvalidKey = "invalid-key", Plain;
    JumpOutsideLoop = "jump-outside-loop", Plain;
    LegacyEncoding = "legacy-encoding", Plain;
    LinearDropped = "linear-dropped", Plain;
    LinearLent = "linear-lent", Plain;
    LinearStored = "linear-stored", Plain;
    ListIsSpread = "list-is-spread", Plain;
    MainParameter = "main-parameter", Plain;
    MaybeUnset = "maybe-unset", Plain;
    MethodNotCalled = "method-not-called", Plain;
    MisleadingIndentation = "misleading-indentation", Plain;
    MismatchedPropagation = "mismatched-propagation", Plain;
    MisplacedBinding = "misplaced-binding", Fatal;
    MisplacedDot = "misplaced-dot", Fatal;
    MisplacedJump = "misplaced-jump", Fatal;
    MisplacedPropagation = "misplaced-propagation", Fatal;
    MisplacedReturn = "misplaced-return", Fatal;
    MisplacedSelf = "misplaced-self", Plain;
    MisplacedText = "misplaced-text", Fatal;
    MissingField = "missing-field", Fatal;
    MissingReturn = "missing-return", Plain;
    MissingSemicolon = "missing-semicolon", Plain;
    MissingSigil = "missing-sigil", Fatal;
    MissingType = "missing-type", Fatal;
    MixedLogic = "mixed-logic", Plain;
    NamedArgument = "named-argument", Fatal;
    NeedlessDeclassify = "needless-declassify", Plain;
    NeedlessQualifier = "needless-qualifier", Fatal;
    NegativeItem = "negative-item", Plain;
    NoEscapes = "no-escapes", Plain;
    NoInterpolation = "no-interpolation", Plain;
    NoResult = "no-result", Plain;
    NonExhaustive = "non-exhaustive", Plain;
    NotAStruct = "not-a-struct", Fatal;
    NotAValue = "not-a-value", Fatal;
    NotBindsTightly = "not-binds-tightly", Plain;
    NotCallable = "not-callable", Plain;
    NotIndexable = "not-indexable", Plain;
    NotIterable = "not-iterable", Plain;
    NotPrintable = "not-printable", Fatal;
    NotRun = "not-run", Unnecessary;
    OctalLiteral = "octal-literal", Plain;
    OuterNotUpdated = "outer-not-updated", Plain;
    PatternMismatch = "pattern-mismatch", Fatal;
    PrivateMember = "private-member", Plain;
    RefusedWrite = "refused-write", Plain;
    RefutablePattern = "refutable-pattern", Fatal;
    SecondClass = "second-class", Fatal;
    SecretLeak = "secret-leak", Plain;
    ShadowedName = "shadowed-name", Plain;
    SyntaxAnonymousFunction = "syntax-anonymous-function", Syntax;
    SyntaxApostrophe = "syntax-apostrophe", Syntax;
    SyntaxAssignmentAsValue = "syntax-assignment-as-value", Syntax;
    SyntaxBadEscape = "syntax-bad-escape", Syntax;
    SyntaxBadName = "syntax-bad-name", Syntax;
    SyntaxBadNumber = "syntax-bad-number", Syntax;
    SyntaxBadPath = "syntax-bad-path", Syntax;
    SyntaxBadTarget = "syntax-bad-target", Syntax;
    SyntaxChainedComparison = "syntax-chained-comparison", Syntax;
    SyntaxCompoundAssignment = "syntax-compound-assignment", Syntax;
    SyntaxDuplicate = "syntax-duplicate", Syntax;
    SyntaxExpected = "syntax-expected", Syntax;
    SyntaxExpectedMore = "syntax-expected", CutShort;
    SyntaxExtraColon = "syntax-extra-colon", Syntax;
    SyntaxExtraComma = "syntax-extra-comma", Syntax;
    SyntaxExtraSemicolon = "syntax-extra-semicolon", Syntax;
    SyntaxForeignBraces = "syntax-foreign-braces", Syntax;
    SyntaxForeignBrackets = "syntax-foreign-brackets", Syntax;
    SyntaxForeignComment = "syntax-foreign-comment", Syntax;
    SyntaxForeignKeyword = "syntax-foreign-keyword", Syntax;
    SyntaxForeignLambda = "syntax-foreign-lambda", Syntax;
    SyntaxForeignLoop = "syntax-foreign-loop", Syntax;
    SyntaxForeignMap = "syntax-foreign-map", Syntax;
    SyntaxForeignMember = "syntax-foreign-member", Syntax;
    SyntaxForeignOperator = "syntax-foreign-operator", Syntax;
    SyntaxForeignPath = "syntax-foreign-path", Syntax;
    SyntaxForeignQuotes = "syntax-foreign-quotes", Syntax;
    SyntaxHtml = "syntax-html", Syntax;
    SyntaxIndentation = "syntax-indentation", Syntax;
    SyntaxKeywordAsName = "syntax-keyword-as-name", Syntax;
    SyntaxLineBreak = "syntax-line-break", Syntax;
    SyntaxLoneValue = "syntax-lone-value", Syntax;
    SyntaxMisplaced = "syntax-misplaced", Syntax;
    SyntaxMissing = "syntax-missing", Syntax;
    SyntaxMissingNo = "syntax-missing-no", Open;
    SyntaxMissingSpace = "syntax-missing-space", Syntax;
    SyntaxMissingValue = "syntax-missing-value", Syntax;
    SyntaxMisspeltKeyword = "syntax-misspelt-keyword", Syntax;
    SyntaxNestedCall = "syntax-nested-call", Syntax;
    SyntaxNoEffect = "syntax-no-effect", Syntax;
    SyntaxOperatorMethod = "syntax-operator-method", Syntax;
    SyntaxParameterOrder = "syntax-parameter-order", Syntax;
    SyntaxPastedCharacter = "syntax-pasted-character", Syntax;
    SyntaxReservedWord = "syntax-reserved-word", Syntax;
    SyntaxTemplate = "syntax-template", Syntax;
    SyntaxTooDeep = "syntax-too-deep", Syntax;
    SyntaxUnclosedBracket = "syntax-unclosed-bracket", Open;
    SyntaxUnclosedComment = "syntax-unclosed-comment", Open;
    SyntaxUnclosedString = "syntax-unclosed-string", Syntax;
    SyntaxUnexpected = "syntax-unexpected", Syntax;
    SyntaxUnknownCharacter = "syntax-unknown-character", Syntax;
    SyntaxUnknownType = "syntax-unknown-type", Syntax;
    SyntaxVariableKey = "syntax-variable-key", Syntax;
    TimingLeak = "timing-leak", Plain;
    TypeMismatch = "type-mismatch", Fatal;
    UndeclaredAssignment = "undeclared-assignment", Plain;
    UnknownElementType = "unknown-element-type", Fatal;
    UnknownEscape = "unknown-escape", Plain;
    UnknownMember = "unknown-member", Plain;
    UnknownModule = "unknown-module", Plain;
    UnknownName = "unknown-name", Plain;
    UnknownRegexFlag = "unknown-regex-flag", Plain;
    UnknownState = "unknown-state", Fatal;
    UnknownStringType = "unknown-string-type", Plain;
    UnknownType = "unknown-type", Fatal;
    UnknownVariant = "unknown-variant", Fatal;
    UnreachableArm = "unreachable-arm", Fatal;
    UnreachableCode = "unreachable-code", Unnecessary;
    UnreadableFile = "unreadable-file", Fatal;
    UnusedCapability = "unused-capability", Unnecessary;
    UnusedResult = "unused-result", Plain;
    UnusedVariable = "unused-variable", Unnecessary;
    UsedAfterConsume = "used-after-consume", Plain;
    UsedTooEarly = "used-too-early", Plain;
    UsesExceeded = "uses-exceeded", Plain;
    VariableInDefault = "variable-in-default", Fatal;
    WrongArgument = "wrong-argument", Plain;
    WrongArgumentCount = "wrong-argument-count", Plain;
    WrongCondition = "wrong-condition", Plain;
    WrongIndex = "wrong-index", Plain;
    WrongOperand = "wrong-operand", Plain;
    WrongTypeArguments = "wrong-type-arguments", Fatal;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn just_the_syntax_codes_are_spelt_so() {
        for code in Code::ALL {
            assert_eq!(code.is_syntax(), code.as_str().starts_with("syntax-"), "{code}");
        }
    }
}
