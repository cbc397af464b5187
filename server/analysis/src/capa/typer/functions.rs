//! Named functions and lambdas: their signatures, their bodies, and the ways out of them.

use syntax::ast::{self, Children};
use syntax::capa::*;
use syntax::kind::*;
use syntax::{Code, Diagnostic, Fix};

use super::{Frame, Typer};
use crate::capa::form::{Form, is_unfinished};
use crate::capa::labels::Labels;
use crate::capa::lower::text_of;
use crate::capa::signatures::Parameter;
use crate::capa::{Signature, Ty};
use crate::hir::{Expr, ExprId, Function, Param};

impl<'db> Typer<'db> {
    fn function_at(&self, id: ExprId) -> Option<&'db Function> {
        let Expr::Function(function) = self.body[id] else { return None };
        Some(&self.body.functions[function])
    }

    /// Reads the signature of the unit's function, and declares its parameters.
    pub fn signature(&mut self) -> Signature {
        let Some(function) = self.function_at(self.body.root) else { return Signature::default() };
        let node = self.body.syntax();
        let inherited = self.generics.len();
        for name in node.child(GENERICS).iter().flat_map(|list| list.children()).filter(|name| name.kind() == NAME) {
            if self.generics[inherited..].contains(&text_of(&name)) {
                let message = format!("there is already a type parameter called `{name}`");
                self.report(Diagnostic::fatal(Code::DuplicateParameter, name.text_range(), message));
            }
            self.generics.push(text_of(&name));
        }
        let is_whole = |list: &syntax::SyntaxNode| {
            list.token(R_PAREN).is_some() && list.descendants().all(|it| !matches!(it.kind(), ERROR | UNREADABLE))
        };
        let lacks_type = |param: &Param| match param.annotation {
            Some(written) => is_unfinished(self.body, written),
            None => self.body.name(param.binding).is_none_or(|name| name != "self"),
        };
        let is_damaged =
            !node.child(PARAM_LIST).is_some_and(|list| is_whole(&list)) || function.params.iter().any(lacks_type);
        let mut signature =
            Signature { generics: self.generics.clone(), inherited, is_damaged, ..Signature::default() };
        for (position, (param, written)) in function.params.iter().zip(ast::Function(node.clone()).params()).enumerate()
        {
            let name = self.body.name(param.binding).cloned().unwrap_or_default();
            let consumes = written.0.token(CONSUME_KW).is_some();
            let (borrows, labels) = (written.0.token(BORROW_KW).is_some(), Labels::of(self.body, param.annotation));
            let mut ty = param.annotation.map_or(Ty::Unknown, |annotation| self.written(annotation));
            match &self.container.self_ty {
                _ if name != "self" => {
                    signature.params.push(Parameter { name, ty: ty.clone(), consumes, borrows, labels })
                }
                Some(own) if position == 0 => {
                    ty = own.clone();
                    (signature.receiver, signature.consumes_receiver) = (Some(own.clone()), consumes);
                }
                _ => {
                    signature.is_damaged = true;
                    let message = "`self` can only be the first parameter of a method, in an `impl` or a trait";
                    self.report(self.error(Code::MisplacedSelf, param.binding, message));
                }
            }
            self.declare(param.binding, &ty);
        }
        signature.required = signature.params.len();
        signature.result = match function.result {
            Some(written) => self.result_type(written),
            None if is_damaged || node.child(ERROR).is_some() => Ty::Unknown,
            None => Ty::Unit,
        };
        signature.result_labels = Labels::of(self.body, function.result);
        signature.uses = self.uses(function.body);
        signature
    }

    fn result_type(&mut self, written: ExprId) -> Ty {
        let ty = self.written(written);
        if !ty.is_builtin_capability() {
            return ty;
        }
        let error =
            self.error(Code::CapabilityReturned, written, format!("a function can't return the capability `{ty}`"));
        self.fail(error.with_help("capabilities only travel inwards; narrow it where it is needed, and pass it on"))
    }

    pub(super) fn named_function(&mut self) {
        let (root, signature) = (self.body.root, self.signature());
        let Some(function) = self.function_at(root) else { return };
        self.record(root, &signature.as_value());
        if self.container.is_abstract {
            return;
        }
        self.frames.push(Frame {
            result: Some(signature.result.clone()),
            waiting: Vec::new(),
            function: root,
            loops: 0,
        });
        self.infer(function.body);
        self.frames.pop();
        if matches!(signature.result, Ty::Unit | Ty::Unknown) || self.body.is_damaged || self.returns(function.body) {
            return;
        }
        let Some(name) = ast::Function(self.body.syntax()).name() else { return };
        let message = format!("`{name}` must return {}, but it can reach its end", signature.result.phrase());
        let error = Diagnostic::fatal(Code::MissingReturn, name.text_range(), message);
        let last = self.last_statement(function.body);
        let error = match self.body[last] {
            Expr::Loop { .. } | Expr::For { .. } => {
                error.with_help("a loop never counts as returning; add a `return` after it")
            }
            Expr::If { otherwise: None, .. } => error.with_help("add an `else`, or a `return` after the `if`"),
            _ if self.ty(last) != Ty::Unknown && self.fits(&self.ty(last), &signature.result) => error
                .with_help("a function's last expression is not its result")
                .with_fix(Fix::insert(self.body.outer_range(last).start(), "return ").safe()),
            _ => error.with_help(
                "its last statement must be a `return`, or an `if` or `match` whose branches all end in one",
            ),
        };
        self.report(error);
    }

    /// The capabilities in the `uses` list that is the `body` of a trait's method.
    fn uses(&mut self, body: ExprId) -> Option<Vec<Ty>> {
        let Form::Uses { capabilities } = Form::of(self.body, self.last_statement(body))? else { return None };
        let capability = |&name: &ExprId| match self.written(name) {
            ty if ty.is_open() || self.is_bare_capability(&ty) => ty,
            ty => self.fail(self.error(Code::UnknownType, name, format!("`{ty}` is no capability"))),
        };
        Some(capabilities.iter().map(capability).collect())
    }

    pub fn last_statement(&self, block: ExprId) -> ExprId {
        match &self.body[block] {
            Expr::Block(statements) => statements.last().copied().unwrap_or(block),
            _ => block,
        }
    }

    /// Whether every way through `id` ends in a `return`.
    pub fn returns(&self, id: ExprId) -> bool {
        crate::deep(|| match &self.body[self.last_statement(id)] {
            Expr::Return(_) => true,
            Expr::If { branches, otherwise: Some(otherwise) } => {
                branches.iter().all(|&(_, then)| self.returns(then)) && self.returns(*otherwise)
            }
            Expr::Match { arms, .. } => arms.iter().all(|arm| self.returns(arm.body)),
            _ => false,
        })
    }

    /// A lambda that is directly an argument has the parameter's type as `expected`.
    pub(super) fn lambda(&mut self, id: ExprId, expected: Option<&Ty>) -> Ty {
        let Some(function) = self.function_at(id) else { return Ty::Unknown };
        let wanted = match expected {
            Some(Ty::Fun(types)) if types.len() == function.params.len() + 1 => &types[..],
            _ => &[],
        };
        let mut params = Vec::new();
        for (position, param) in function.params.iter().enumerate() {
            let ty = match (param.annotation, wanted.get(position)) {
                (Some(written), _) => self.written(written),
                (None, Some(wanted)) => {
                    self.close(wanted);
                    wanted.clone()
                }
                (None, None) if matches!(expected, Some(Ty::Fun(_) | Ty::Unknown)) => Ty::Unknown,
                (None, None) => {
                    let (range, name) = (self.body.range(param.binding), self.body.source(param.binding));
                    let error =
                        self.error(Code::MissingType, param.binding, format!("nothing says what type `{name}` has"));
                    let error = error.with_help("a type may be left out only where the lambda is directly an argument");
                    self.fail(error.with_fix(Fix::insert(range.end(), ": Int")))
                }
            };
            self.declare(param.binding, &ty);
            params.push(ty);
        }
        let is_block = matches!(self.body[function.body], Expr::Block(_));
        let given = wanted.last().filter(|result| !self.waits_for_call(result) && !self.resolved(result).is_open());
        let result =
            function.result.map(|written| self.written(written)).or(given.cloned()).or(is_block.then_some(Ty::Unit));
        self.frames.push(Frame { result: result.clone(), waiting: Vec::new(), function: id, loops: 0 });
        let ty = self.infer(function.body);
        let waiting = self.frames.pop().map(|frame| frame.waiting).unwrap_or_default();
        match &result {
            Some(result) if is_block => self.check_last_value(id, function.body, result),
            Some(result) => _ = self.require(function.body, result, "the lambda's result"),
            None => waiting.into_iter().for_each(|exit| self.check_exit(exit, &ty, id)),
        }
        Ty::function(params, result.unwrap_or(ty))
    }

    fn check_last_value(&mut self, lambda: ExprId, block: ExprId, result: &Ty) {
        if *result == Ty::Unit || self.returns(block) {
            return;
        }
        if self.fits(&self.ty(block), result) {
            self.found.yielding.insert(lambda);
        } else if !self.body.is_damaged {
            let message = format!("this lambda can reach its end without {}, which ends the program", result.phrase());
            let warning = Diagnostic::warning(Code::MissingReturn, self.body.focus(lambda), message);
            self.report(warning.with_help("end it with a `return`, or with the value"));
        }
    }

    /// Notes a `return` or a `?`, and checks it as soon as its function's result is known.
    pub(super) fn leave(&mut self, id: ExprId) {
        match self.frames.last_mut() {
            Some(Frame { result: Some(result), function, .. }) => {
                let (result, function) = (result.clone(), *function);
                self.check_exit(id, &result, function);
            }
            Some(frame) => frame.waiting.push(id),
            None => self.report(self.focused_error(
                Code::MisplacedReturn,
                id,
                "a constant's value has no function to leave",
            )),
        }
    }

    fn check_exit(&mut self, id: ExprId, result: &Ty, function: ExprId) {
        let result = self.resolved(result);
        let is_declared = self.function_at(function).is_some_and(|function| function.result.is_some());
        match &self.body[id] {
            _ if let Some(Form::Propagation { operand }) = Form::of(self.body, id) => {
                self.check_propagation(id, operand, &result)
            }
            Expr::Return(values) => match values.first() {
                Some(&value) if result == Ty::Unit && !is_declared && !self.fits(&self.ty(value), &result) => {
                    let ty = self.ty(value);
                    let error = self.error(
                        Code::TypeMismatch,
                        value,
                        format!("this function has no `->`, so it can't return {}", ty.phrase()),
                    );
                    let list = self.body.node_at(self.body.range(function)).child(PARAM_LIST);
                    let list = list.filter(|_| !ty.any(&mut Ty::is_open));
                    self.report(
                        error.with_fix(list.map(|list| Fix::insert(list.text_range().end(), &format!(" -> {ty}")))),
                    );
                }
                Some(&value) => _ = self.require(value, &result, "`return`"),
                None if !self.fits(&Ty::Unit, &result) => {
                    self.report(self.error(Code::TypeMismatch, id, format!("this `return` needs {}", result.phrase())));
                }
                None => {}
            },
            other => debug_assert!(false, "{other:?} leaves no function"),
        }
    }
}
