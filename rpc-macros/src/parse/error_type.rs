//! A type under `#[derive(RpcError)]`, and its `#[rpc(..)]` attributes.

use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Attribute, Data, DeriveInput, Error, Expr, Ident, LitStr, Member, Path, Result, Type};

use super::attributes;
use super::case::Case;
use super::list::{self, Keyed};

/// A variant of an enum, or a struct.
pub(crate) struct Variant {
    pub(crate) ident: Ident,
    pub(crate) is_struct: bool,
    pub(crate) meaning: Meaning,
    pub(crate) fields: Vec<Field>,
    pub(crate) docs: Vec<Expr>,
    /// The text of thiserror's `#[error("…")]`.
    pub(crate) template: Option<String>,
}

pub(crate) enum Meaning {
    Code(Expr),
    Internal,
    /// It is whatever its one field is.
    Transparent,
}

pub(crate) struct Field {
    pub(crate) member: Member,
    pub(crate) ty: Type,
    pub(crate) is_sent: bool,
    /// Its name in `data`, if it has one in Rust.
    pub(crate) name: Option<String>,
    pub(crate) docs: Vec<Expr>,
}

/// What any `#[rpc(..)]` can say. Each place allows some of it.
#[derive(Default)]
struct Marks {
    meaning: Option<Meaning>,
    skip: Option<Ident>,
    rename: Option<Keyed<LitStr>>,
    rename_all: Option<Case>,
    krate: Option<Keyed<Path>>,
}

const MEANINGS: [&str; 3] = ["code", "internal", "transparent"];

impl Variant {
    /// Gives them with the value of `crate`, which is known even if something later is wrong.
    pub(crate) fn parse_all(input: &DeriveInput) -> (Option<Path>, Result<Vec<Self>>) {
        let meanings = if matches!(input.data, Data::Enum(_)) { &[][..] } else { &MEANINGS };
        let mut marks = Marks::default();
        let read = marks.read(&input.attrs, &[meanings, &["rename_all", "crate"]].concat());
        let (krate, case) = (marks.krate.take().map(|it| it.value), marks.rename_all);
        let variants = read.and_then(|()| match &input.data {
            Data::Struct(data) => {
                let only = Self::parse(&input.ident, &input.attrs, &data.fields, marks)?;
                Ok(vec![Self { is_struct: true, ..only }])
            }
            Data::Enum(data) => (data.variants.iter())
                .map(|variant| {
                    let mut marks = Marks::default();
                    marks.read(&variant.attrs, &[&MEANINGS[..], &["rename_all"]].concat())?;
                    marks.rename_all = marks.rename_all.or(case);
                    Self::parse(&variant.ident, &variant.attrs, &variant.fields, marks)
                })
                .collect(),
            Data::Union(data) => {
                Err(Error::new_spanned(data.union_token, "an error must be an enum or a struct"))
            }
        });
        (krate, variants)
    }

    fn parse(
        ident: &Ident,
        attrs: &[Attribute],
        fields: &syn::Fields,
        marks: Marks,
    ) -> Result<Self> {
        let why =
            "say what the caller gets: `#[rpc(code = 4000)]`, or `#[rpc(internal)]` to hide it";
        let meaning = marks.meaning.ok_or_else(|| Error::new(ident.span(), why))?;
        let display = attrs.iter().find(|attr| attr.path().is_ident("error"));
        let template = display.and_then(|attr| attr.parse_args::<LitStr>().ok());
        let field =
            |(field, member)| Field::parse(field, member, marks.rename_all, display.is_some());
        Ok(Self {
            ident: ident.clone(),
            is_struct: false,
            meaning,
            fields: fields.iter().zip(fields.members()).map(field).collect::<Result<_>>()?,
            docs: attributes::docs(attrs),
            template: template.as_ref().map(LitStr::value),
        })
    }

    pub(crate) fn sent_fields(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|field| field.is_sent)
    }
}

impl Field {
    fn parse(
        field: &syn::Field,
        member: Member,
        case: Option<Case>,
        by_thiserror: bool,
    ) -> Result<Self> {
        let mut marks = Marks::default();
        marks.read(
            &field.attrs,
            if field.ident.is_some() { &["skip", "rename"] } else { &["skip"] },
        )?;
        let own = field.ident.as_ref().map(|ident| ident.unraw().to_string());
        let has = |name| field.attrs.iter().any(|attr| attr.path().is_ident(name));
        let is_cause = ["source", "from", "backtrace"].into_iter().any(has)
            || by_thiserror && own.as_deref() == Some("source");
        let cased = own.map(|own| case.map(|case| case.apply(&own)).unwrap_or(own));
        Ok(Self {
            member,
            ty: field.ty.clone(),
            is_sent: marks.skip.is_none() && !is_cause,
            name: marks.rename.map(|name| name.value.value()).or(cased),
            docs: attributes::docs(&field.attrs),
        })
    }
}

impl Marks {
    fn read(&mut self, attrs: &[Attribute], keys: &[&str]) -> Result<()> {
        attrs.iter().filter(|attr| attr.path().is_ident("rpc")).try_for_each(|attr| {
            attr.parse_args_with(|input: ParseStream| {
                list::each(input, keys, |key, input| self.take(key, input))
            })
        })
    }

    fn take(&mut self, key: Ident, input: ParseStream) -> Result<()> {
        let meaning = match key.to_string().as_str() {
            "skip" => return list::flag(&mut self.skip, key, input),
            "rename" => return list::value(&mut self.rename, key, input, "\"…\""),
            "rename_all" => {
                return list::set(&mut self.rename_all, &key, Case::after_key(input)?);
            }
            "crate" => return list::value(&mut self.krate, key, input, "path::to::rpc_method"),
            "code" => Meaning::Code(list::after_equals(&key, input, "4000")?),
            "internal" => Meaning::Internal,
            _ => Meaning::Transparent,
        };
        let why = "write just one of `code`, `internal` and `transparent`";
        self.meaning.replace(meaning).map_or(Ok(()), |_| Err(Error::new(key.span(), why)))
    }
}
