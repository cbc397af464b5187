//! Lowers the neutral nodes. A language takes over any node through [`FrontEnd::lower`], with the same tools.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use syntax::ast::{self, Children};
use syntax::kind::*;
use syntax::{GreenNode, NodeOrToken, SyntaxNode, TextRange};

use super::*;
use crate::FrontEnd;

pub struct Lowering {
    pub body: Body,
    /// The class whose methods are being lowered. It becomes part of their units' keys.
    pub owner: Option<Name>,
    /// The key of the unit being lowered.
    pub key: UnitKey,
    front_end: &'static dyn FrontEnd,
    /// Whether a function met now is an outermost one of the script.
    at_top: bool,
    repeats: FxHashMap<(Option<Name>, Option<Name>), u32>,
    earlier: Headers,
}

pub(crate) fn lower(front_end: &'static dyn FrontEnd, green: &GreenNode, key: &UnitKey, earlier: Headers) -> Body {
    let body = Body {
        exprs: Arena::new(),
        functions: Arena::new(),
        root: Idx::from_raw(0.into()),
        sites: Vec::new(),
        scopes: Scopes::default(),
        scoping: front_end.scoping(),
        is_damaged: false,
        green: green.clone(),
        spans: Vec::new(),
        parents: Vec::new(),
    };
    let (root, at_top) = (body.syntax(), *key == UnitKey::Script);
    let mut lowering =
        Lowering { body, owner: None, key: key.clone(), front_end, at_top, repeats: FxHashMap::default(), earlier };
    lowering.body.root = if at_top { lowering.expr(&root) } else { lowering.function_value(&root) };
    let mut body = lowering.body;
    body.exprs.shrink_to_fit();
    body.functions.shrink_to_fit();
    body.spans.shrink_to_fit();
    body.parents.shrink_to_fit();
    body
}

fn name_of(node: &SyntaxNode) -> Name {
    match node.green().children().next() {
        Some(NodeOrToken::Token(token)) if token.text_len() == node.text_range().len() => token.text().into(),
        _ => node.to_string().into(),
    }
}

impl Header {
    /// The header of a [`FUNCTION`] node. A parameter with a token before its name is a rest parameter if that is `...`.
    pub fn of(node: &SyntaxNode) -> Header {
        let function = ast::Function(node.clone());
        let param = |param: ast::Param| ParamHeader {
            name: param.name().map(|name| name_of(&name)).unwrap_or_default(),
            annotation: param.annotation().map(|annotation| name_of(&annotation)),
            is_optional: param.0.child(DEFAULT).is_some(),
            is_rest: param.0.tokens().any(|token| token.text() == "..."),
            is_receiver: false,
        };
        Header {
            name: function.name().map(|name| name_of(&name)),
            params: function.params().map(param).collect(),
            kind: FunctionKind::Plain,
            is_public: node.token(PUBLIC_KW).is_some(),
            holds_lifted: false,
            text: function.header(),
        }
    }
}

impl Lowering {
    /// Adds an expression whose children have been added, each for this one parent.
    pub fn add(&mut self, expr: Expr, range: TextRange, focus: TextRange) -> ExprId {
        self.body.is_damaged |= matches!(expr, Expr::Missing(_));
        let id = self.body.exprs.alloc(expr);
        self.body.spans.push(Span { range, focus });
        let mut parents = std::mem::take(&mut self.body.parents);
        parents.push(None);
        self.body.each_child(id, |child| {
            let earlier = parents[position(child)].replace(id);
            debug_assert!(earlier.is_none(), "an expression has two parents");
        });
        self.body.parents = parents;
        id
    }

    /// Adds an expression that spans `node`, with the node's first own token as its focus.
    pub fn add_at(&mut self, expr: Expr, node: &SyntaxNode) -> ExprId {
        let range = node.text_range();
        let mut offset = range.start();
        let green = node.green();
        let focus = green.children().find_map(|child| {
            let own = TextRange::at(offset, child.text_len());
            offset = own.end();
            child.as_token().filter(|token| !syntax::SyntaxKind::from(token.kind()).is_trivia()).map(|_| own)
        });
        self.add(expr, range, focus.unwrap_or(range))
    }

    /// Lowers `child`, or stands in for it at the end of `parent`.
    pub fn or_missing(&mut self, child: Option<SyntaxNode>, parent: &SyntaxNode) -> ExprId {
        let end = TextRange::empty(parent.text_range().end());
        match child {
            Some(child) => self.expr(&child),
            None => self.add(Expr::Missing(Box::default()), end, end),
        }
    }

    pub fn optional(&mut self, node: Option<SyntaxNode>) -> Option<ExprId> {
        node.map(|node| self.expr(&node))
    }

    pub fn each(&mut self, nodes: impl Iterator<Item = SyntaxNode>) -> Box<[ExprId]> {
        nodes.map(|node| self.expr(&node)).collect()
    }

    pub fn expr(&mut self, node: &SyntaxNode) -> ExprId {
        crate::deep(|| self.front_end.lower(self, node).unwrap_or_else(|| self.neutral(node)))
    }

    /// The shared lowering of `node`. A kind that it doesn't know becomes [`Expr::Special`].
    pub fn neutral(&mut self, node: &SyntaxNode) -> ExprId {
        let expr = match node.kind() {
            PAREN | EXPR_STMT | HEAD | HOLE => return self.or_missing(node.first_child(), node),
            FUNCTION => return self.function(node),
            BINARY => return self.chain(node),
            PREFIX => return self.prefix(node),
            FIELD | METHOD_CALL => return self.member_access(node),
            COUNTING_LOOP => return self.counting_loop(node),
            CALL => {
                let callee = self.or_missing(node.first_child(), node);
                let list = node.child(ARG_LIST);
                let arguments = self.arguments(list.as_ref());
                let opener =
                    list.and_then(|list| list.first_token()).map_or(node.text_range(), |token| token.text_range());
                return self.add(Expr::Call { callee, arguments }, node.text_range(), opener);
            }
            ERROR => Expr::Missing(self.each(node.children())),
            UNREADABLE => Expr::Missing(Box::default()),
            FILE | BLOCK => Expr::Block(self.each(node.children())),
            NAME => Expr::Binding(name_of(node)),
            NAME_REF => Expr::Name(name_of(node)),
            MEMBER => Expr::Literal(Literal::String(name_of(node))),
            LITERAL => self.literal(node).map_or_else(|| Expr::Missing(Box::default()), Expr::Literal),
            INTERPOLATION => Expr::Interpolation(self.parts(node)),
            LIST => Expr::List(self.each(node.children())),
            MAP => Expr::Map(
                node.children().filter(|child| child.kind() != ERROR).map(|entry| self.entry(&entry)).collect(),
            ),
            INDEX => {
                let receiver = self.or_missing(node.first_child(), node);
                Expr::Index { receiver, index: self.or_missing(node.children().nth(1), node) }
            }
            LET => {
                let value = self.or_missing(node.after(ASSIGN), node);
                let annotation = self.optional(node.inside(ANNOTATION));
                let header = node.children_with_tokens().take_while(|child| child.kind() != ASSIGN);
                let target = header
                    .filter_map(|child| child.into_node())
                    .find(|child| !matches!(child.kind(), ERROR | ANNOTATION));
                Expr::Let { target: self.or_missing(target, node), annotation, value }
            }
            ASSIGNMENT => {
                let operator = node.tokens().next().map_or(ASSIGN, |token| token.kind());
                let op = (operator != ASSIGN).then(|| BinaryOp::from_token(operator.compounded().unwrap_or(operator)));
                let targets = self.each(flattened(node.first_child()).into_iter());
                Expr::Assign { targets, op, value: self.or_missing(node.children().nth(1), node) }
            }
            RETURN => Expr::Return(self.each(node.children())),
            BREAK => Expr::Break,
            CONTINUE => Expr::Continue,
            IF => {
                let branches = node.children().filter(|child| child.kind() == BRANCH);
                let branches = branches
                    .map(|branch| (self.or_missing(branch.child(HEAD), &branch), self.block_of(&branch)))
                    .collect();
                let expr =
                    Expr::If { branches, otherwise: node.child(ELSE_BRANCH).map(|branch| self.block_of(&branch)) };
                return self.add(
                    expr,
                    node.text_range(),
                    node.first_token().map_or(node.text_range(), |token| token.text_range()),
                );
            }
            LOOP => {
                let head = node.child(HEAD);
                let tests_first = head.as_ref().zip(node.body()).is_none_or(|(head, body)| head.index() < body.index());
                Expr::Loop { condition: self.optional(head), body: self.block_of(node), tests_first }
            }
            FOR => {
                let subject = self.or_missing(node.child(HEAD), node);
                let body = node.body().filter(|body| body.next_sibling().is_none());
                let targets = node
                    .children()
                    .filter(|child| !matches!(child.kind(), HEAD | ERROR) && Some(child) != body.as_ref());
                Expr::For { targets: self.each(targets), subject, body: self.block(body, node) }
            }
            MATCH => {
                let subject = self.optional(node.child(HEAD));
                Expr::Match {
                    subject,
                    arms: node.children().filter(|child| child.kind() == ARM).map(|arm| self.arm(&arm)).collect(),
                }
            }
            form => {
                let member = node.child(MEMBER);
                let operands = self.each(node.children().filter(|child| Some(child) != member.as_ref()));
                let expr = Expr::Special { form, name: member.as_ref().map(name_of).unwrap_or_default(), operands };
                return match member {
                    Some(member) => self.add(expr, node.text_range(), member.text_range()),
                    None => self.add_at(expr, node),
                };
            }
        };
        self.add_at(expr, node)
    }

    fn literal(&self, node: &SyntaxNode) -> Option<Literal> {
        let token = node.first_token()?;
        match token.kind() {
            TRUE_KW => Some(Literal::Bool(true)),
            FALSE_KW => Some(Literal::Bool(false)),
            NULL_KW => Some(Literal::Nil),
            _ => self.front_end.literal(&token),
        }
    }

    fn parts(&mut self, node: &SyntaxNode) -> Box<[ExprId]> {
        let part = |child| match child {
            NodeOrToken::Node(hole) => Some(self.expr(&hole)),
            NodeOrToken::Token(token) if syntax::SyntaxToken::kind(&token) == STRING_PART => {
                let text = self.front_end.literal(&token)?;
                Some(self.add(Expr::Literal(text), token.text_range(), token.text_range()))
            }
            NodeOrToken::Token(_) => None,
        };
        node.children_with_tokens().filter_map(part).collect()
    }

    pub fn arguments(&mut self, list: Option<&SyntaxNode>) -> Box<[ExprId]> {
        self.each(list.into_iter().flat_map(SyntaxNode::children))
    }

    /// The body of `node`, as a block even if it was written without braces.
    pub fn block_of(&mut self, node: &SyntaxNode) -> ExprId {
        self.block(node.body(), node)
    }

    /// `body` as a block.
    pub fn block(&mut self, body: Option<SyntaxNode>, parent: &SyntaxNode) -> ExprId {
        let is_block = body.as_ref().is_some_and(|body| body.kind() == BLOCK);
        let range = body.as_ref().map_or(TextRange::empty(parent.text_range().end()), SyntaxNode::text_range);
        let body = self.or_missing(body, parent);
        if is_block { body } else { self.add(Expr::Block([body].into()), range, range) }
    }

    fn arm(&mut self, arm: &SyntaxNode) -> Arm {
        let body = arm.body();
        let patterns = self.each(arm.children().filter(|child| child.kind() != HEAD && Some(child) != body.as_ref()));
        Arm { patterns, guard: self.optional(arm.child(HEAD)), body: self.or_missing(body, arm) }
    }

    fn entry(&mut self, entry: &SyntaxNode) -> (ExprId, ExprId) {
        let key =
            self.or_missing(if entry.kind() == FUNCTION { entry.child(MEMBER) } else { entry.first_child() }, entry);
        let value = if entry.kind() == FUNCTION {
            self.function_value(entry)
        } else {
            self.or_missing(entry.children().nth(1), entry)
        };
        (key, value)
    }

    fn chain(&mut self, node: &SyntaxNode) -> ExprId {
        let mut left = self.or_missing(node.first_child(), node);
        let mut rest = node.children_with_tokens().skip(1).filter(|child| !child.kind().is_trivia()).peekable();
        while let Some(operator) = rest.next() {
            let mut operand = None;
            while let Some(next) = rest.next_if(|next| next.as_node().is_some()) {
                operand = next.into_node();
            }
            let end = operand.as_ref().map_or(operator.text_range(), SyntaxNode::text_range).end();
            let right = self.or_missing(operand, node);
            let expr = Expr::Binary { op: BinaryOp::from_token(operator.kind()), left, right };
            left = self.add(expr, TextRange::new(node.text_range().start(), end), operator.text_range());
        }
        left
    }

    fn prefix(&mut self, node: &SyntaxNode) -> ExprId {
        let op = match node.tokens().next().map_or(UNKNOWN, |token| token.kind()) {
            MINUS => UnaryOp::Negate,
            NOT => UnaryOp::Not,
            other => UnaryOp::Other(other),
        };
        let operand = node.last_child();
        let number = operand.as_ref().filter(|operand| op == UnaryOp::Negate && operand.kind() == LITERAL);
        let negated = match number.and_then(|number| self.literal(number)) {
            // The digits of the smallest integer wrap around to it.
            Some(Literal::Int(number)) => Literal::Int(number.wrapping_neg()),
            Some(Literal::Float(number)) => Literal::Float(-number),
            _ => {
                let operand = self.or_missing(operand, node);
                return self.add_at(Expr::Unary { op, operand }, node);
            }
        };
        self.add(Expr::Literal(negated), node.text_range(), node.text_range())
    }

    fn member_access(&mut self, node: &SyntaxNode) -> ExprId {
        let receiver = self.or_missing(node.first_child().filter(|child| child.kind() != MEMBER), node);
        let member = node.child(MEMBER);
        let name = member.as_ref().map(name_of).unwrap_or_default();
        let focus = member.map_or(TextRange::empty(node.text_range().end()), |member| member.text_range());
        let expr = match node.child(ARG_LIST) {
            Some(list) => Expr::MethodCall { receiver, name, arguments: self.arguments(Some(&list)) },
            None => Expr::Field { receiver, name },
        };
        self.add(expr, node.text_range(), focus)
    }

    /// The parser has refused this loop. It is lowered only so that its names resolve.
    fn counting_loop(&mut self, node: &SyntaxNode) -> ExprId {
        let start = self.each(node.children().take_while(|child| child.kind() != HEAD && child.kind() != BLOCK));
        let condition = self.optional(node.child(HEAD));
        let rest = self.each(node.children().skip(start.len()).filter(|child| child.kind() != HEAD));
        let body = self.add_at(Expr::Missing(rest), node);
        let repeated = self.add_at(Expr::Loop { condition, body, tests_first: true }, node);
        self.add_at(Expr::Missing(start.iter().copied().chain([repeated]).collect()), node)
    }

    /// A function, as a declaration if it has a name.
    fn function(&mut self, node: &SyntaxNode) -> ExprId {
        let value = self.function_value(node);
        match ast::Function(node.clone()).name().filter(|name| name.kind() == NAME) {
            Some(name) => {
                let name = self.expr(&name);
                self.add_at(Expr::Define { name, value }, node)
            }
            None => value,
        }
    }

    /// The function that `node` makes, cut out as a unit if it can be one.
    pub fn function_value(&mut self, node: &SyntaxNode) -> ExprId {
        if self.at_top && self.front_end.is_unit(node) {
            return self.unit(node);
        }
        let at_top = std::mem::replace(&mut self.at_top, false);
        let function = self.front_end.lower_function(self, node);
        self.at_top = at_top;
        let function = self.body.functions.alloc(function);
        match node.child(MEMBER) {
            Some(name) => self.add(Expr::Function(function), node.text_range(), name.text_range()),
            None => self.add_at(Expr::Function(function), node),
        }
    }

    /// The shared lowering of a [`FUNCTION`] node.
    pub fn neutral_function(&mut self, node: &SyntaxNode) -> Function {
        let function = ast::Function(node.clone());
        let param = |param: ast::Param| Param {
            default: self.optional(param.default()),
            annotation: self.optional(param.annotation()),
            binding: self.or_missing(param.name(), &param.0),
        };
        let params = function.params().map(param).collect();
        let (result, body) = (self.optional(function.result()), self.block(function.body(), node));
        Function { header: Arc::new(self.front_end.header(node)), params, result, body, copies_captures: false }
    }

    /// Cuts the function at `node` out of the script.
    pub fn unit(&mut self, node: &SyntaxNode) -> ExprId {
        let known = self.earlier.get(self.owner.clone(), node);
        debug_assert!(known.as_deref().is_none_or(|known| *known == self.front_end.header(node)), "a header is stale");
        let header = known.unwrap_or_else(|| Arc::new(self.front_end.header(node)));
        let earlier = self.repeats.entry((self.owner.clone(), header.name.clone())).or_default();
        let key = UnitKey::Function { owner: self.owner.clone(), name: header.name.clone(), repeat: *earlier };
        *earlier += 1;
        let expr = self.add_at(Expr::Unit(self.body.sites.len()), node);
        self.body.sites.push(Site { key, header, range: node.text_range(), expr, green: node.green().to_owned() });
        expr
    }
}

/// The items of a comma list, through parentheses and nested lists; or else just the node.
pub(crate) fn flattened(node: Option<SyntaxNode>) -> Vec<SyntaxNode> {
    match node.map(ast::unparenthesized) {
        Some(list) if list.kind() == TUPLE => list.children().flat_map(|item| flattened(Some(item))).collect(),
        other => other.into_iter().collect(),
    }
}
