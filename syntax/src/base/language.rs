//! The languages that lower to the shared AST.

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Language {
    Kenpali,
    KenpaliModule,
    /// Kenpali Code as version 0.17 read it. No file name or text is taken for it.
    Kenpali017,
    /// Kenpali JSON in whichever dialect the document shows.
    KenpaliJson,
    KenpaliJson017,
    KenpaliJson2023,
    Ejson,
    Crlf,
}

impl Language {
    pub const ALL: [Self; 8] = [
        Self::Kenpali,
        Self::KenpaliModule,
        Self::Kenpali017,
        Self::KenpaliJson,
        Self::KenpaliJson017,
        Self::KenpaliJson2023,
        Self::Ejson,
        Self::Crlf,
    ];

    /// The name that `--lang` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Kenpali => "kenpali",
            Self::KenpaliModule => "kenpali-module",
            Self::Kenpali017 => "kenpali-0.17",
            Self::KenpaliJson => "kenpali-json",
            Self::KenpaliJson017 => "kenpali-json-0.17",
            Self::KenpaliJson2023 => "kenpali-json-2023",
            Self::Ejson => "ejson",
            Self::Crlf => "crlf",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|language| language.name() == name)
    }

    /// For a file that may be plain JSON. That is Kenpali Code too, but trailing commas would ruin
    /// it for its other readers.
    pub fn for_formatting(file_name: &str) -> Option<Self> {
        let extension = file_name.rsplit_once('.').map(|(_, it)| it.to_ascii_lowercase());
        let is_json = extension.is_some_and(|it| it.ends_with("json") && !it.contains(['/', '\\']));
        Self::from_file_name(file_name).or(is_json.then_some(Self::KenpaliJson))
    }

    /// In any letter case.
    pub fn from_file_name(file_name: &str) -> Option<Self> {
        let file_name = file_name.to_ascii_lowercase();
        let endings = [
            (".kpc", Self::Kenpali),
            (".kpcm", Self::KenpaliModule),
            (".kp.json", Self::KenpaliJson),
            (".ejson", Self::Ejson),
            (".crlf.json", Self::Crlf),
        ];
        let (_, language) = endings.into_iter().find(|(ending, _)| file_name.ends_with(ending))?;
        Some(language)
    }

    /// Whether this is Kenpali, as code or as JSON of any dialect.
    pub fn is_kenpali(self) -> bool {
        !matches!(self, Self::Ejson | Self::Crlf)
    }

    /// Whether its documents are strict JSON.
    pub fn is_json(self) -> bool {
        !self.is_code() && !matches!(self, Self::Kenpali017 | Self::Ejson)
    }

    /// Whether this is today's Kenpali Code: a program or a module.
    pub fn is_code(self) -> bool {
        matches!(self, Self::Kenpali | Self::KenpaliModule)
    }
}
