//! Finds the scopes and their variables, and each name's candidates by the text alone.

use super::*;

struct Declarer<'b> {
    body: &'b Body,
    found: Scopes,
    scope: ScopeId,
    /// How many loops of the current function, and within the current variables' lifetime, enclose the cursor.
    loops: u32,
}

pub(super) fn declare(body: &Body) -> Scopes {
    let mut found = Scopes { positions: vec![u32::MAX; body.exprs.len()], ..Scopes::default() };
    let range = body.range(body.root);
    let scope = found.scopes.alloc(Scope { parent: None, function: None, range, variables: IndexMap::default() });
    let mut declarer = Declarer { body, found, scope, loops: 0 };
    match body[body.root] {
        Expr::Block(_) => declarer.block(body.root),
        _ => declarer.visit(body.root),
    }
    let mut found = declarer.found;
    found.scopes.iter().for_each(|(id, scope)| found.by_function.entry(scope.function).or_default().push(id));
    if !body.scoping.by_block {
        // Only now are all the variables known: each belongs to its whole scope.
        for at in 0..found.references.len() {
            let Reference { expr, scope, role, .. } = found.references[at];
            if let Some(name) = body.name(expr).filter(|_| role != Role::Declare) {
                found.references[at].candidates = found.named(scope, name).collect();
            }
        }
    }
    found
}

impl Declarer<'_> {
    fn visit(&mut self, id: ExprId) {
        let (body, rules) = (self.body, self.body.scoping);
        match &body[id] {
            Expr::Literal(_) => {}
            Expr::Name(name) => self.use_name(id, name),
            Expr::Binding(name) if self.found.reference(id).is_none() => self.declare(id, name),
            Expr::Function(function) => {
                let loops = std::mem::take(&mut self.loops);
                self.scoped(id, body.range(id), |this| {
                    this.found.scopes[this.scope].function = Some(*function);
                    let inside = body.functions[*function].body;
                    body.each_child(id, |child| if child == inside { this.block(child) } else { this.visit(child) });
                });
                self.loops = loops;
            }
            Expr::Block(_) => self.scoped_by_block(id, body.range(id), |this| this.block(id)),
            Expr::Loop { .. } => self.repeated(|this| this.children(id)),
            Expr::For { targets, subject, body: turn } => {
                self.visit(*subject);
                let inside = |this: &mut Self| {
                    targets.iter().for_each(|&target| this.visit(target));
                    this.block(*turn);
                };
                if rules.scope_per_turn {
                    let loops = std::mem::take(&mut self.loops);
                    self.scoped(id, body.range(*turn), inside);
                    self.loops = loops;
                } else {
                    self.repeated(|this| this.scoped_by_block(id, body.range(*turn), inside));
                }
            }
            Expr::If { branches, otherwise } => {
                for &(condition, then) in branches {
                    self.with_header(&[condition], then);
                }
                otherwise.iter().for_each(|&otherwise| self.visit(otherwise));
            }
            Expr::Match { subject, arms } => {
                subject.iter().for_each(|&subject| self.visit(subject));
                for arm in arms {
                    self.with_header(&arm.patterns.iter().copied().chain(arm.guard).collect::<Vec<_>>(), arm.body);
                }
            }
            &Expr::Try { body: attempt, caught, handler, finally } => {
                self.visit(attempt);
                self.with_header(&[caught], handler);
                finally.iter().for_each(|&finally| self.visit(finally));
            }
            _ => self.children(id),
        }
    }

    fn children(&mut self, id: ExprId) {
        crate::deep(|| self.body.each_child(id, |child| self.visit(child)));
    }

    /// Visits a block's statements in the current scope.
    fn block(&mut self, id: ExprId) {
        let body = self.body;
        let Expr::Block(statements) = &body[id] else { return self.visit(id) };
        if body.scoping.hoists {
            for &statement in statements {
                if let Expr::Define { name, .. } = body[statement] {
                    self.visit(name);
                }
            }
        }
        self.children(id);
    }

    /// Visits `inside` in one scope with the names that `header` declares.
    fn with_header(&mut self, header: &[ExprId], inside: ExprId) {
        let range = header.iter().fold(self.body.range(inside), |range, &part| range.cover(self.body.range(part)));
        self.scoped_by_block(inside, range, |this| {
            header.iter().for_each(|&part| this.visit(part));
            this.block(inside);
        });
    }

    fn repeated(&mut self, inside: impl FnOnce(&mut Self)) {
        self.loops += 1;
        inside(self);
        self.loops -= 1;
    }

    fn scoped_by_block(&mut self, owner: ExprId, range: TextRange, inside: impl FnOnce(&mut Self)) {
        if self.body.scoping.by_block { self.scoped(owner, range, inside) } else { inside(self) }
    }

    fn scoped(&mut self, owner: ExprId, range: TextRange, inside: impl FnOnce(&mut Self)) {
        let outer = self.scope;
        let function = self.found[outer].function;
        self.scope =
            self.found.scopes.alloc(Scope { parent: Some(outer), function, range, variables: IndexMap::default() });
        self.found.by_owner.insert(owner, self.scope);
        crate::deep(|| inside(self));
        self.scope = outer;
    }

    fn use_name(&mut self, id: ExprId, name: &Name) {
        let (body, rules) = (self.body, self.body.scoping);
        let role = match body.assignment_to(id).map(|assignment| &body[assignment]) {
            Some(Expr::Assign { op: None, .. }) => Role::Write,
            Some(_) => Role::Update,
            None => Role::Read,
        };
        let visible = if rules.by_block { self.found.named(self.scope, name).next() } else { None };
        if role == Role::Write && rules.assignment_declares && visible.is_none() {
            return self.declare(id, name);
        }
        self.refer(id, role, visible);
    }

    fn declare(&mut self, id: ExprId, name: &Name) {
        let scope = self.scope;
        let variable = self.found[scope].variables.get(name).copied().unwrap_or_else(|| {
            let variable = Variable {
                name: name.clone(),
                scope,
                function: self.found[scope].function,
                declarations: SmallVec::new(),
                hides: if self.body.scoping.by_block { self.found.named(scope, name).next() } else { None },
                is_assigned: false,
                is_read: false,
                may_be_unset: false,
                is_captured: false,
                is_shared: false,
                changes_late: false,
            };
            let variable = self.found.variables.alloc(variable);
            self.found.scopes[scope].variables.insert(name.clone(), variable);
            variable
        });
        // A hoisted function may be captured before its own turn to be made.
        let hoisted = self.body.scoping.hoists && self.body.is_defined_name(id);
        self.found.variables[variable].declarations.push(id);
        self.found.variables[variable].changes_late |= self.loops > 0 || hoisted;
        self.refer(id, Role::Declare, Some(variable));
    }

    fn refer(&mut self, expr: ExprId, role: Role, variable: Option<VariableId>) {
        self.found.positions[position(expr)] = self.found.references.len() as u32;
        self.found.references.push(Reference {
            expr,
            role,
            scope: self.scope,
            candidates: variable.into_iter().collect(),
            falls_through: variable.is_none(),
            too_early_for: None,
            is_unsure: false,
        });
    }
}
