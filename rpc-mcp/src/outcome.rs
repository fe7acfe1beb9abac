//! A method's outcome as the result of a `tools/call`: a JSON object.
//!
//! The method's result is JSON already, so it is copied in and not read again.

use rpc_core::Error;

use crate::schema::Form;

/// Enough for all that surrounds a result, so that the buffer seldom grows.
const FRAME: usize = 256;

pub(crate) fn success(value: &[u8], form: Form) -> Result<Vec<u8>, Error> {
    let mut json = Vec::with_capacity(2 * value.len() + FRAME);
    put(&mut json, [br#"{"content":"#]);
    match (form, value.first()) {
        (Form::Content, Some(b'{')) => put(&mut json, [b"[", value, b"]"]),
        (Form::Content, Some(b'[')) => put(&mut json, [value]),
        (Form::Content, Some(b'n')) => put(&mut json, [b"[]"]),
        (_, first) => {
            put_as_text(&mut json, value)?;
            put(&mut json, [br#","structuredContent":"#]);
            match (form, first) {
                (Form::Plain, Some(b'{')) => put(&mut json, [value]),
                _ => put(&mut json, [br#"{"result":"#, value, b"}"]),
            }
        }
    }
    put(&mut json, [br#","isError":false}"#]);
    Ok(json)
}

pub(crate) fn failure(error: &Error) -> Result<Vec<u8>, Error> {
    let text = match error.data() {
        // Its message already spells out the problems that its data lists.
        _ if error.message().starts_with("Invalid params: ") => error.message().to_owned(),
        Some(data) => format!("{error}\nDetails: {data}"),
        None => error.to_string(),
    };
    let mut json = br#"{"content":"#.to_vec();
    put_as_text(&mut json, &serde_json::to_vec(&text).map_err(Error::internal)?)?;
    put(&mut json, [br#","isError":true}"#]);
    Ok(json)
}

/// A list of one text block: a string as it reads, and anything else as JSON.
fn put_as_text(json: &mut Vec<u8>, value: &[u8]) -> Result<(), Error> {
    put(json, [br#"[{"type":"text","text":"#]);
    if value.starts_with(b"\"") {
        put(json, [value]);
    } else {
        let text = str::from_utf8(value).map_err(Error::internal)?;
        serde_json::to_writer(&mut *json, text).map_err(Error::internal)?;
    }
    put(json, [b"}]"]);
    Ok(())
}

#[inline]
fn put<const N: usize>(json: &mut Vec<u8>, pieces: [&[u8]; N]) {
    for piece in pieces {
        json.extend_from_slice(piece);
    }
}
