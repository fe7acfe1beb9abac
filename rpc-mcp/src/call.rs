//! A `tools/call`, and the method's call that is made from it.

use rpc_core::{
    Context, Error, Id, Output, Params, Request, Responder, Response, SingleRequest, TraceParent,
};
use serde_json::value::RawValue;

use crate::capabilities::{Capabilities, MISSING_CAPABILITY};
use crate::era::Era;
use crate::message::{Fields, Meta, excerpt};
use crate::outcome;
use crate::progress::Reports;
use crate::schema::Form;
use crate::tool::Tool;

/// A call that is ready to run.
pub(crate) struct Call<'a> {
    pub(crate) id: Id<'a>,
    pub(crate) era: Era,
    /// What the method will read. A transport may add to it.
    pub(crate) context: Context,
    /// The method's progress, if the host has asked for it.
    pub(crate) reports: Option<Reports>,
    /// The method's request, or what is wrong with the arguments.
    request: Result<SingleRequest<'a>, Error>,
    form: Form,
}

impl<'a> Call<'a> {
    pub(crate) fn new(
        tool: &'a Tool,
        request: &'a SingleRequest<'_>,
        fields: &Fields<'a>,
        era: Era,
        context: &Context,
    ) -> Result<Self, Error> {
        let id = request.id().cloned().unwrap_or(Id::NULL);
        let request = request.redirected(&tool.method, fields.arguments.clone()?);
        Ok(Self {
            id,
            era,
            context: with_meta(context.clone(), &fields.meta),
            reports: fields.meta.progress_token.clone().map(Reports::new),
            request: without_directives(request),
            form: tool.form,
        })
    }

    #[cfg(feature = "http")]
    pub(crate) fn into_owned(self) -> Call<'static> {
        let Self { id, era, context, reports, request, form } = self;
        let (id, request) = (id.into_owned(), request.map(SingleRequest::into_owned));
        Call { id, era, context, reports, request, form }
    }

    /// Runs the method. Its errors are results, since those are what a host shows to the model.
    pub(crate) async fn run(self, responder: &Responder, meta: &RawValue) -> Result<Output, Error> {
        let Self { era, mut context, reports, request, form, .. } = self;
        if let Some(reports) = reports {
            context = context.with(reports);
        }
        let response = match request {
            Ok(request) => responder.execute(Request::Single(request), &context).await,
            Err(error) => error.into(),
        };
        let Response::Single(response) = response else {
            return Err(Error::internal("a tool's call was not answered"));
        };
        let result = match response.result_bytes() {
            Ok(value) => outcome::success(value, form)?,
            Err(error) if error.code() == MISSING_CAPABILITY && era == Era::Modern => {
                return Err(error);
            }
            Err(error) => outcome::failure(&error)?,
        };
        Ok(era.result(result, meta))
    }
}

fn with_meta(mut context: Context, meta: &Meta<'_>) -> Context {
    let declared = meta.capabilities.filter(|it| !it.is_empty());
    if let Some(capabilities) = declared.and_then(Params::as_json) {
        context = context.with(Capabilities(capabilities.to_owned()));
    }
    let parent = TraceParent::from_headers(|name| {
        let value = if name == "traceparent" { &meta.traceparent } else { &meta.tracestate };
        value.as_deref().map(str::as_bytes)
    });
    match parent {
        Some(parent) => context.with(parent),
        None => context,
    }
}

/// A model must not be able to order a callback, or to put a call off.
fn without_directives(request: SingleRequest<'_>) -> Result<SingleRequest<'_>, Error> {
    if let Some(name) = request.directives().next() {
        return Err(Error::invalid_param(excerpt(&name), "a tool takes no `$rpc.` argument"));
    }
    Ok(request)
}
