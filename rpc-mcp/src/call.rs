//! A `tools/call`: the method's call is made from it, and its result from the method's.

use std::borrow::Cow;
use std::collections::BTreeMap;

use rpc_core::{
    Context, Error, Id, Output, Request, Responder, Response, SingleRequest, TraceParent,
};
use serde::Serialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use crate::capabilities::{Capabilities, MISSING_CAPABILITY};
use crate::era::Era;
use crate::message::{Fields, Meta, excerpt};
use crate::progress::Reports;
use crate::schema::Form;
use crate::tool::Tool;

/// A call that is ready to run.
pub(crate) struct Call {
    pub(crate) id: Id<'static>,
    pub(crate) era: Era,
    /// What the method will read. A transport may add to it.
    pub(crate) context: Context,
    /// The method's progress, if the host has asked for it.
    pub(crate) reports: Option<Reports>,
    /// The method's request, or what is wrong with the arguments.
    request: Result<SingleRequest<'static>, Error>,
    form: Form,
}

impl Call {
    pub(crate) fn new(
        tool: &Tool,
        request: &SingleRequest<'_>,
        fields: &Fields<'_>,
        era: Era,
        context: &Context,
    ) -> Result<Self, Error> {
        if fields.arguments.is_some_and(|it| !it.get().starts_with('{')) {
            return Err(Error::invalid_param("arguments", "expected an object"));
        }
        Ok(Self {
            id: request.id().cloned().map_or(Id::NULL, Id::into_owned),
            era,
            context: with_meta(context.clone(), &fields.meta),
            reports: fields.meta.progress_token.clone().map(Reports::new),
            request: redirect(request.clone(), &tool.method, fields.arguments),
            form: tool.form,
        })
    }

    /// Runs the method. Its errors are results, since those are what a host shows to the model.
    pub(crate) async fn run(self, responder: &Responder, meta: &RawValue) -> Result<Output, Error> {
        let Self { era, context, reports, request, form, .. } = self;
        let context = reports.map_or_else(|| context.clone(), |reports| context.with(reports));
        let response = match request {
            Ok(request) => responder.execute(Request::Single(request), &context).await,
            Err(error) => error.into(),
        };
        let Response::Single(response) = response else {
            return Err(Error::internal("a tool's call was not answered"));
        };
        match response.result::<&RawValue>() {
            Ok(value) => era.result(Outcome::success(value, form), meta),
            Err(error) if error.code() == MISSING_CAPABILITY && era == Era::Modern => Err(error),
            Err(error) => era.result(Outcome::failure(&error), meta),
        }
    }
}

fn with_meta(mut context: Context, meta: &Meta<'_>) -> Context {
    if let Some(capabilities) = meta.capabilities.filter(|it| it.get() != "{}") {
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

/// Keeps the request's id, so that spans and cancels name what the host sent.
fn redirect(
    mut request: SingleRequest<'_>,
    method: &str,
    arguments: Option<&RawValue>,
) -> Result<SingleRequest<'static>, Error> {
    arguments.map_or(Ok(()), |arguments| refuse_directives(arguments.get()))?;
    request.set_method(method);
    request.set_params(arguments)?;
    Ok(request.into_owned())
}

/// A model must not be able to order a callback, or to put a call off.
fn refuse_directives(arguments: &str) -> Result<(), Error> {
    if !arguments.contains('$') && !arguments.contains("\\u") {
        return Ok(());
    }
    let names: BTreeMap<String, IgnoredAny> = serde_json::from_str(arguments)
        .map_err(|_| Error::invalid_param("arguments", "a name is not valid Unicode"))?;
    match names.keys().find(|name| name.starts_with("$rpc.")) {
        Some(name) => Err(Error::invalid_param(excerpt(name), "a tool takes no `$rpc.` argument")),
        None => Ok(()),
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Outcome<'a> {
    content: Blocks<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    structured_content: Option<Structured<'a>>,
    is_error: bool,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Blocks<'a> {
    Text([Text<'a>; 1]),
    Few(Vec<&'a RawValue>),
    List(&'a RawValue),
}

#[derive(Serialize)]
#[serde(tag = "type", rename = "text")]
struct Text<'a> {
    text: Cow<'a, str>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Structured<'a> {
    Plain(&'a RawValue),
    Wrapped { result: &'a RawValue },
}

impl<'a> Outcome<'a> {
    fn success(value: &'a RawValue, form: Form) -> Self {
        let (content, structured_content) = match (form, value.get().as_bytes().first()) {
            (Form::Content, Some(b'{')) => (Blocks::Few(vec![value]), None),
            (Form::Content, Some(b'[')) => (Blocks::List(value), None),
            (Form::Content, Some(b'n')) => (Blocks::Few(Vec::new()), None),
            (Form::Plain, Some(b'{')) => (as_text(value), Some(Structured::Plain(value))),
            _ => (as_text(value), Some(Structured::Wrapped { result: value })),
        };
        Self { content, structured_content, is_error: false }
    }

    fn failure(error: &Error) -> Self {
        let text = match error.data() {
            // Its message already spells out the problems that its data lists.
            _ if error.message().starts_with("Invalid params: ") => error.message().to_owned(),
            Some(data) => format!("{error}\nDetails: {data}"),
            None => error.to_string(),
        };
        let content = Blocks::Text([Text { text: text.into() }]);
        Self { content, structured_content: None, is_error: true }
    }
}

/// A string as it reads, and anything else as JSON.
fn as_text(value: &RawValue) -> Blocks<'_> {
    let json = value.get();
    let string = json.starts_with('"').then(|| serde_json::from_str(json).ok()).flatten();
    Blocks::Text([Text { text: string.map_or(Cow::Borrowed(json), Cow::Owned) }])
}
