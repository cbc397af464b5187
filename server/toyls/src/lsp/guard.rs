//! Stands between the transport and the handlers: it mends what clients get slightly wrong, and contains panics.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll};
use std::time::Instant;

use futures::FutureExt;
use futures::future::{BoxFuture, ready};
use futures::task::AtomicWaker;
use serde_json::{Value, json};
use tower::Service;
use tower_lsp::jsonrpc::{Error, Request, Response};
use tower_lsp::lsp_types::{InitializeParams, Url};
use tracing::Instrument;

pub struct Guard<S> {
    inner: S,
    gate: Arc<Gate>,
}

/// Holds back the messages behind `initialize` until it is answered. tower-lsp would refuse or drop them.
#[derive(Default)]
struct Gate {
    is_closed: AtomicBool,
    waker: AtomicWaker,
}

impl<S> Guard<S> {
    pub fn new(inner: S) -> Guard<S> {
        Guard { inner, gate: Arc::default() }
    }
}

impl<S> Service<Request> for Guard<S>
where
    S: Service<Request, Response = Option<Response>, Future: Send + 'static, Error: Send + 'static>,
{
    type Response = Option<Response>;
    type Error = S::Error;
    type Future = BoxFuture<'static, Result<Option<Response>, S::Error>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.gate.waker.register(context.waker());
        if self.gate.is_closed.load(Ordering::Acquire) { Poll::Pending } else { self.inner.poll_ready(context) }
    }

    fn call(&mut self, request: Request) -> Self::Future {
        let (method, id, params) = request.into_parts();
        let file = params.as_ref().and_then(|params| params["textDocument"]["uri"].as_str());
        // At this level the span is in every line of the log, and so in a panic's.
        let span = tracing::error_span!("request", %method, id = id.as_ref().map(tracing::field::display), file);
        let (_entered, start) = (span.enter(), Instant::now());
        tracing::debug!("received");
        if let Some(id) = id.clone().filter(|_| method.starts_with("$/")) {
            let rejection = params
                .filter(|_| method == super::pump::REJECTED)
                .and_then(|params| serde_json::from_value(params).ok());
            return ready(Ok(Some(Response::from_error(id, rejection.unwrap_or_else(Error::method_not_found)))))
                .boxed();
        }
        let opens_gate = (method == "initialize").then(|| self.gate.clone());
        self.gate.is_closed.store(opens_gate.is_some(), Ordering::Release);
        let mut request = Request::build(method.clone());
        if let Some(params) = mended(&method, params) {
            request = request.params(params);
        }
        if let Some(id) = id.clone() {
            request = request.id(id);
        }
        let reply = AssertUnwindSafe(self.inner.call(request.finish())).catch_unwind();
        async move {
            let reply =
                reply.await.unwrap_or_else(|_| Ok(id.map(|id| Response::from_error(id, Error::internal_error()))));
            if let Ok(Some(response)) = &reply {
                tracing::debug!(
                    error = response.error().map(tracing::field::display),
                    "answered in {:.1?}",
                    start.elapsed()
                );
            }
            if let Some(gate) = opens_gate {
                gate.is_closed.store(false, Ordering::Release);
                gate.waker.wake();
            }
            reply
        }
        .instrument(span.clone())
        .boxed()
    }
}

fn mended(method: &str, params: Option<Value>) -> Option<Value> {
    match method {
        "shutdown" => None,
        "initialized" => Some(json!({})),
        "initialize" => Some(readable_initialize(params.unwrap_or_default())),
        "workspace/executeCommand" | "workspace/didChangeConfiguration" => params,
        _ => params.map(|mut params| {
            mend_fields(&mut params);
            params
        }),
    }
}

/// Clamps positions and versions to what the protocol's types hold, and turns a bare path into a URI.
fn mend_fields(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(mend_fields),
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), &*field) {
                    ("line" | "character" | "rangeLength", Value::Number(number)) => {
                        *field = (number.as_f64().unwrap_or(0.0) as u32).into()
                    }
                    ("version", _) => *field = (field.as_f64().unwrap_or(0.0) as i32).into(),
                    ("uri", Value::String(path)) if let Ok(uri) = Url::from_file_path(path) => {
                        *field = uri.as_str().into()
                    }
                    _ => mend_fields(field),
                }
            }
        }
        _ => {}
    }
}

/// The params of `initialize` without the fields that don't parse, any one of which would fail it.
fn readable_initialize(mut params: Value) -> Value {
    // lsp-types looks for this capability under the wrong key.
    if let Some(diagnostics) = params.pointer("/capabilities/workspace/diagnostics").cloned() {
        params["capabilities"]["workspace"]["diagnostic"] = diagnostics;
    }
    let mut kept = json!({ "capabilities": {} });
    keep_readable(&mut kept, "", &params);
    kept
}

fn keep_readable(kept: &mut Value, pointer: &str, offered: &Value) {
    for (key, value) in offered.as_object().into_iter().flatten() {
        let mut attempt = |value: Value| {
            let mut trial = kept.clone();
            trial.pointer_mut(pointer).and_then(Value::as_object_mut).map(|fields| fields.insert(key.clone(), value));
            let parses = serde_json::from_value::<InitializeParams>(trial.clone()).is_ok();
            if parses {
                *kept = trial;
            }
            parses
        };
        if attempt(value.clone()) {
            continue;
        }
        if value.is_object() && attempt(json!({})) {
            keep_readable(kept, &format!("{pointer}/{key}"), value);
        } else {
            tracing::info!("`{pointer}/{key}` is malformed, and is ignored");
        }
    }
}

#[cfg(test)]
mod tests {
    use futures::future::BoxFuture;
    use tower_lsp::jsonrpc::ErrorCode;

    use super::*;

    struct Panicking;

    impl Service<Request> for Panicking {
        type Response = Option<Response>;
        type Error = ();
        type Future = BoxFuture<'static, Result<Option<Response>, ()>>;

        fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), ()>> {
            Poll::Ready(Ok(()))
        }

        fn call(&mut self, _: Request) -> Self::Future {
            async { panic!("a handler's fault") }.boxed()
        }
    }

    #[test]
    fn a_panic_fails_one_request() {
        let reply = Guard::new(Panicking).call(Request::build("textDocument/hover").id(7).finish()).now_or_never();
        let reply = reply.unwrap().unwrap().unwrap();
        assert_eq!((reply.id(), reply.error().unwrap().code), (&7.into(), ErrorCode::InternalError));
    }
}
