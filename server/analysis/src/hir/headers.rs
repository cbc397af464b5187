//! The headers of a file's functions, kept from one lowering of its script to the next. This is only a short cut.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use syntax::{GreenNode, SyntaxNode};

use super::{Header, Name, Site};
use crate::UnitKey;

/// By the function's class and the address of its node, which is kept so that no other node gets that address.
#[derive(Default)]
pub struct Headers(FxHashMap<(Option<Name>, usize), (GreenNode, Arc<Header>)>);

impl Headers {
    pub(crate) fn of(sites: &[Site]) -> Headers {
        let entry = |site: &Site| {
            let owner = match &site.key {
                UnitKey::Function { owner, .. } => owner.clone(),
                UnitKey::Script => None,
            };
            ((owner, std::ptr::from_ref(&*site.green).addr()), (site.green.clone(), site.header.clone()))
        };
        Headers(sites.iter().map(entry).collect())
    }

    pub(super) fn get(&self, owner: Option<Name>, function: &SyntaxNode) -> Option<Arc<Header>> {
        let address = std::ptr::from_ref(function.green()).addr();
        self.0.get(&(owner, address)).map(|(_, header)| header.clone())
    }
}
