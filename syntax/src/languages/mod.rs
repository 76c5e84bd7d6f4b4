//! One folder for each language, and the table that picks among them.

mod crlf;
pub mod ejson;
pub(crate) mod json;
pub(crate) mod kenpali;

use self::crlf::vocabulary::OF_VO;
use self::ejson::Ejson;
use self::json::vocabulary::{CURRENT, OF_017, OF_2023};
use self::json::{StrictJson, Vocabulary};
use self::kenpali::Code;
use crate::ast::Dialect;
use crate::parser::{Grammar, Parsed};
use crate::{Comments, Language, Lowered};

pub(crate) struct FrontEnd {
    pub(crate) grammar: &'static dyn Grammar,
    pub(crate) lower: fn(&Parsed, Language, Comments) -> Lowered,
}

pub(crate) fn front_end(language: Language) -> FrontEnd {
    match language {
        Language::Kenpali => FrontEnd { grammar: &Code::Program, lower: kenpali::lower },
        Language::KenpaliModule => FrontEnd { grammar: &Code::Module, lower: kenpali::lower },
        Language::Kenpali017 => FrontEnd { grammar: &Code::Program017, lower: kenpali::lower },
        Language::KenpaliJson | Language::KenpaliJson017 | Language::KenpaliJson2023 => FrontEnd {
            grammar: &StrictJson,
            lower: |parse, language, _| json::lower(parse, language),
        },
        Language::Ejson => FrontEnd { grammar: &Ejson, lower: |parse, _, _| ejson::lower(parse) },
        Language::Crlf => {
            FrontEnd { grammar: &StrictJson, lower: |parse, _, _| crlf::lower(parse) }
        }
    }
}

impl Vocabulary {
    pub fn of(language: Option<Dialect>) -> Self {
        match language {
            None => Self { tag: Some("type"), forms: CURRENT },
            Some(Dialect::Kenpali017) => Self { tag: None, forms: OF_017 },
            Some(Dialect::Kenpali2023) => Self { tag: None, forms: OF_2023 },
            Some(Dialect::Crlf) => Self { tag: Some("kind"), forms: OF_VO },
            Some(Dialect::Ejson) => Self { tag: None, forms: &[] },
        }
    }
}
