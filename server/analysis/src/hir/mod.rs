//! The HIR that all the languages lower to: an arena of expressions, with a map back to the source.
//!
//! Statements, patterns and written types are expressions too. What only one language has is [`Expr::Special`].

mod headers;
mod lower;
mod walk;

use std::sync::Arc;

use la_arena::{Arena, Idx};
use syntax::{GreenNode, SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize, kind};

pub use headers::Headers;
pub use lower::Lowering;
pub(crate) use lower::{flattened, lower};

use crate::UnitKey;
use crate::scopes::{Scopes, Scoping, VariableId};

pub type Name = smol_str::SmolStr;
pub type ExprId = Idx<Expr>;
pub type FunctionId = Idx<Function>;

pub struct Body {
    /// Each comes after its children.
    pub exprs: Arena<Expr>,
    pub functions: Arena<Function>,
    /// A script's [`Expr::Block`], or a function unit's [`Expr::Function`].
    pub root: ExprId,
    /// The functions that were cut out of a script as units of their own.
    pub sites: Vec<Site>,
    pub scopes: Scopes,
    pub scoping: &'static Scoping,
    /// Some of the text could not be read, so a name may be used or declared in ways that the HIR doesn't show.
    pub is_damaged: bool,
    green: GreenNode,
    spans: Vec<Span>,
    parents: Vec<Option<ExprId>>,
}

/// Where an expression is, relative to the start of its unit.
#[derive(Debug, Clone, Copy)]
pub struct Span {
    pub range: TextRange,
    /// The part that a failure points at: the operator, the keyword, the member's name or the opening bracket.
    pub focus: TextRange,
}

#[derive(Debug, Clone)]
pub enum Expr {
    /// Text that could not be read, with whatever expressions were inside it.
    Missing(Box<[ExprId]>),
    Literal(Literal),
    /// A use of a name: a read, or the target of an [`Expr::Assign`].
    Name(Name),
    /// A name being declared.
    Binding(Name),
    List(Box<[ExprId]>),
    Map(Box<[(ExprId, ExprId)]>),
    /// The values' texts, joined.
    Interpolation(Box<[ExprId]>),
    Unary {
        op: UnaryOp,
        operand: ExprId,
    },
    Binary {
        op: BinaryOp,
        left: ExprId,
        right: ExprId,
    },
    Call {
        callee: ExprId,
        arguments: Box<[ExprId]>,
    },
    /// In half-typed code the name may be empty, here and in a field.
    MethodCall {
        receiver: ExprId,
        name: Name,
        arguments: Box<[ExprId]>,
    },
    Field {
        receiver: ExprId,
        name: Name,
    },
    Index {
        receiver: ExprId,
        index: ExprId,
    },
    Function(FunctionId),
    /// A function that is a unit of its own: an index into [`Body::sites`].
    Unit(usize),

    Block(Box<[ExprId]>),
    /// A variable's declaration. The target is a binding or a pattern.
    Let {
        target: ExprId,
        annotation: Option<ExprId>,
        value: ExprId,
    },
    /// The declaration of a function or class, which a language may hoist.
    Define {
        name: ExprId,
        value: ExprId,
    },
    /// Several targets take the several results of a call. With `op`, it is a compound assignment.
    Assign {
        targets: Box<[ExprId]>,
        op: Option<BinaryOp>,
        value: ExprId,
    },
    /// Each branch is a condition and a body.
    If {
        branches: Box<[(ExprId, ExprId)]>,
        otherwise: Option<ExprId>,
    },
    Loop {
        condition: Option<ExprId>,
        body: ExprId,
        tests_first: bool,
    },
    /// The targets are the item, or the key and the item.
    For {
        targets: Box<[ExprId]>,
        subject: ExprId,
        body: ExprId,
    },
    Match {
        subject: Option<ExprId>,
        arms: Box<[Arm]>,
    },
    Try {
        body: ExprId,
        caught: ExprId,
        handler: ExprId,
        finally: Option<ExprId>,
    },
    Return(Box<[ExprId]>),
    Break,
    Continue,

    /// A form that only one language has, told by one of its own kinds. Shared code just visits the operands in order,
    /// and the language reads it through its `Form`.
    Special {
        form: SyntaxKind,
        name: Name,
        operands: Box<[ExprId]>,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub enum Literal {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    String(Name),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UnaryOp {
    Negate,
    Not,
    /// One that only some languages have, told by its token.
    Other(SyntaxKind),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    /// These two short-circuit, and give a boolean.
    And,
    Or,
    /// One that only some languages have, told by its token.
    Other(SyntaxKind),
}

impl BinaryOp {
    const TOKENS: [(BinaryOp, SyntaxKind); 13] = [
        (BinaryOp::Add, kind::PLUS),
        (BinaryOp::Subtract, kind::MINUS),
        (BinaryOp::Multiply, kind::STAR),
        (BinaryOp::Divide, kind::SLASH),
        (BinaryOp::Remainder, kind::PERCENT),
        (BinaryOp::Equal, kind::EQUAL),
        (BinaryOp::NotEqual, kind::NOT_EQUAL),
        (BinaryOp::Less, kind::LESS),
        (BinaryOp::LessEqual, kind::LESS_EQUAL),
        (BinaryOp::Greater, kind::GREATER),
        (BinaryOp::GreaterEqual, kind::GREATER_EQUAL),
        (BinaryOp::And, kind::AND),
        (BinaryOp::Or, kind::OR),
    ];

    pub fn from_token(token: SyntaxKind) -> BinaryOp {
        BinaryOp::TOKENS.iter().find(|(_, known)| *known == token).map_or(BinaryOp::Other(token), |(op, _)| *op)
    }

    pub fn token(self) -> SyntaxKind {
        match self {
            BinaryOp::Other(token) => token,
            _ => BinaryOp::TOKENS.iter().find(|(known, _)| *known == self).map_or(kind::UNKNOWN, |(_, token)| *token),
        }
    }

    pub fn is_logic(self) -> bool {
        matches!(self, BinaryOp::And | BinaryOp::Or)
    }

    pub fn is_equality(self) -> bool {
        matches!(self, BinaryOp::Equal | BinaryOp::NotEqual)
    }

    pub fn is_ordering(self) -> bool {
        matches!(self, BinaryOp::Less | BinaryOp::LessEqual | BinaryOp::Greater | BinaryOp::GreaterEqual)
    }

    pub fn is_comparison(self) -> bool {
        self.is_equality() || self.is_ordering()
    }
}

#[derive(Debug, Clone)]
pub struct Arm {
    /// Alternatives. An arm with none matches everything.
    pub patterns: Box<[ExprId]>,
    pub guard: Option<ExprId>,
    pub body: ExprId,
}

#[derive(Debug, Clone)]
pub struct Function {
    pub header: Arc<Header>,
    pub params: Box<[Param]>,
    /// The written type of the result.
    pub result: Option<ExprId>,
    pub body: ExprId,
    /// A closure gets copies of the outer variables, as they are when it is made.
    pub copies_captures: bool,
}

#[derive(Debug, Clone)]
pub struct Param {
    pub binding: ExprId,
    pub annotation: Option<ExprId>,
    pub default: Option<ExprId>,
}

/// What callers and readers know of a function. It holds no positions, so edits in the body leave it equal.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Header {
    pub name: Option<Name>,
    pub params: Vec<ParamHeader>,
    pub kind: FunctionKind,
    /// It is marked as one that other files may call.
    pub is_public: bool,
    /// It holds a declaration that its language lifts to the file's top level.
    pub holds_lifted: bool,
    /// As written, on one line.
    pub text: String,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum FunctionKind {
    #[default]
    Plain,
    /// Its parameters aren't written, and it takes any number of arguments.
    Lambda,
    /// It sets up a new instance, which its call gives.
    Constructor,
}

impl Header {
    pub fn is_lambda(&self) -> bool {
        self.kind == FunctionKind::Lambda
    }

    pub fn is_constructor(&self) -> bool {
        self.kind == FunctionKind::Constructor
    }

    /// The fewest and the most arguments that it takes.
    pub fn arity(&self) -> std::ops::RangeInclusive<usize> {
        let most = if self.params.iter().any(|param| param.is_rest) { usize::MAX } else { self.params.len() };
        self.params.iter().filter(|param| !param.is_optional && !param.is_rest).count()..=most
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct ParamHeader {
    pub name: Name,
    pub annotation: Option<Name>,
    pub is_optional: bool,
    /// It gathers the remaining arguments.
    pub is_rest: bool,
    /// It is a method's receiver, which a call doesn't count among its arguments.
    pub is_receiver: bool,
}

pub struct Site {
    pub key: UnitKey,
    pub header: Arc<Header>,
    pub range: TextRange,
    pub expr: ExprId,
    pub(crate) green: GreenNode,
}

impl std::ops::Index<ExprId> for Body {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id]
    }
}

/// The position of an arena's item, for a table that runs beside the arena.
pub fn position<T>(id: Idx<T>) -> usize {
    id.into_raw().into_u32() as usize
}

impl Body {
    pub fn range(&self, id: ExprId) -> TextRange {
        self.spans[position(id)].range
    }

    pub fn focus(&self, id: ExprId) -> TextRange {
        self.spans[position(id)].focus
    }

    pub fn overlaps(&self, id: ExprId, range: TextRange) -> bool {
        self.range(id).cover(self.focus(id)).intersect(range).is_some()
    }

    pub fn exprs_overlapping(&self, range: TextRange) -> impl Iterator<Item = (ExprId, &Expr)> {
        self.exprs.iter().filter(move |&(id, _)| self.overlaps(id, range))
    }

    pub fn parent(&self, id: ExprId) -> Option<ExprId> {
        self.parents[position(id)]
    }

    /// Each ancestor of `id`, innermost first, with the child that leads to it.
    pub fn ancestors(&self, id: ExprId) -> impl Iterator<Item = (ExprId, ExprId)> + '_ {
        let first = self.parent(id).map(|parent| (parent, id));
        std::iter::successors(first, |&(child, _)| Some((self.parent(child)?, child)))
    }

    /// The innermost function around `id`.
    pub fn function_around(&self, id: ExprId) -> Option<FunctionId> {
        self.ancestors(id).find_map(|(ancestor, _)| match self[ancestor] {
            Expr::Function(function) => Some(function),
            _ => None,
        })
    }

    /// The innermost loop of the same function whose body holds `id`.
    pub fn loop_around(&self, id: ExprId) -> Option<ExprId> {
        let mut within = self.ancestors(id).take_while(|&(ancestor, _)| !matches!(self[ancestor], Expr::Function(_)));
        let found = within.find(|&(ancestor, child)| matches!(self[ancestor], Expr::Loop { body, .. } | Expr::For { body, .. } if body == child));
        found.map(|(ancestor, _)| ancestor)
    }

    /// The unit's tree, with offsets relative to its start.
    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }

    /// The smallest node that covers `range`.
    pub fn node_at(&self, range: TextRange) -> SyntaxNode {
        let root = self.syntax();
        let element = root.covering_element(range);
        element.as_node().cloned().or_else(|| element.parent()).unwrap_or(root)
    }

    /// The token that holds the byte at `offset`.
    pub fn token_at(&self, offset: TextSize) -> Option<SyntaxToken> {
        syntax::token_at(&self.syntax(), offset)
    }

    pub fn text(&self, range: TextRange) -> String {
        let tokens = std::iter::successors(self.token_at(range.start()), SyntaxToken::next_token);
        let mut text = String::with_capacity(range.len().into());
        for token in tokens.take_while(|token| token.text_range().start() < range.end()) {
            let own = token.text_range();
            text.extend(own.intersect(range).map(|part| &token.text()[part - own.start()]));
        }
        text
    }

    /// The range of `id` with the parentheses around it.
    pub fn outer_range(&self, id: ExprId) -> TextRange {
        let range = self.range(id);
        let around = self.node_at(range).ancestors().skip_while(|node| node.text_range() == range);
        around.take_while(|node| node.kind() == kind::PAREN).last().map_or(range, |node| node.text_range())
    }

    /// The range of the statement that `id` is, with its terminator.
    pub fn statement_range(&self, id: ExprId) -> TextRange {
        let range = self.outer_range(id);
        let mut around = self.node_at(range).ancestors().take_while(|node| node.text_range().start() == range.start());
        around.find(|node| node.kind() == kind::EXPR_STMT).map_or(range, |node| node.text_range())
    }

    /// The source of `id`.
    pub fn source(&self, id: ExprId) -> String {
        self.text(self.range(id))
    }

    /// The name that `id` uses or declares.
    pub fn name(&self, id: ExprId) -> Option<&Name> {
        match &self[id] {
            Expr::Name(name) | Expr::Binding(name) => Some(name),
            _ => None,
        }
    }

    pub fn literal(&self, id: ExprId) -> Option<&Literal> {
        match &self[id] {
            Expr::Literal(literal) => Some(literal),
            _ => None,
        }
    }

    /// The header of the function that `id` makes.
    pub fn header(&self, id: ExprId) -> Option<&Arc<Header>> {
        match self[id] {
            Expr::Function(function) => Some(&self.functions[function].header),
            Expr::Unit(site) => Some(&self.sites[site].header),
            _ => None,
        }
    }

    /// The assignment that `id` is a target of.
    pub fn assignment_to(&self, id: ExprId) -> Option<ExprId> {
        self.parent(id).filter(|&parent| matches!(&self[parent], Expr::Assign { value, .. } if *value != id))
    }

    /// The whole value that a declaration or assignment gives to its only target, `id`.
    pub fn value_given_to(&self, id: ExprId) -> Option<ExprId> {
        match &self[self.parent(id)?] {
            &(Expr::Let { target, value, .. } | Expr::Define { name: target, value }) if target == id => Some(value),
            Expr::Assign { targets, op: None, value } if **targets == [id] => Some(*value),
            _ => None,
        }
    }

    /// Whether `id` is the name in an [`Expr::Define`].
    pub fn is_defined_name(&self, id: ExprId) -> bool {
        self.parent(id).is_some_and(|parent| matches!(self[parent], Expr::Define { name, .. } if name == id))
    }

    /// Whether functions that are units of their own see this top-level variable. Block-scoped variables stay out of them.
    pub fn is_seen_by_functions(&self, variable: VariableId) -> bool {
        !self.scoping.by_block || self.is_defined_name(self.scopes[variable].declarations[0])
    }

    /// Whether `id` declares a parameter.
    pub fn is_param(&self, id: ExprId) -> bool {
        matches!(self[id], Expr::Binding(_))
            && self.parent(id).is_some_and(|parent| matches!(self[parent], Expr::Function(_)))
    }

    /// Whether `id` stands directly in a block.
    pub fn is_statement(&self, id: ExprId) -> bool {
        self.parent(id).is_some_and(|parent| matches!(self[parent], Expr::Block(_)))
    }
}
