//! What the AST of each language other than today's Kenpali means by its free names.

/// Picks a language's native module: its names and its operations.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Kenpali017,
    Kenpali2023,
    Ejson,
    Crlf,
}

impl Dialect {
    /// Whether the language also sees the core library and the project's preludes.
    pub fn sees_kenpali(self) -> bool {
        self == Self::Kenpali017
    }

    /// Whether a name is looked up only when it is reached, so that a program can catch the failure.
    pub fn binds_late(self) -> bool {
        self == Self::Crlf
    }

    /// Whether shapes can be inferred for it. In VO, what a combination does is itself a value.
    pub fn has_shapes(self) -> bool {
        self != Self::Crlf
    }

    /// Whether its values are JSON's, with exact numbers, and are printed as JSON.
    pub fn has_json_values(self) -> bool {
        matches!(self, Self::Ejson | Self::Crlf)
    }

    /// Its names for functions of the core library, each with today's name.
    pub const fn renamed(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Kenpali017 => &[
                ("plus", "add"),
                ("minus", "sub"),
                ("times", "mul"),
                ("dividedBy", "div"),
                ("equals", "eq"),
                ("isLessThan", "lt"),
                ("isAtMost", "le"),
                ("isMoreThan", "gt"),
                ("isAtLeast", "ge"),
                ("toString", "display"),
                ("variable", "newVar"),
                ("mutableArray", "newMutableArray"),
                ("mutableSet", "newMutableSet"),
                ("mutableMap", "newMutableMap"),
                ("error", "newError"),
                ("oneOf", "oneOfValues"),
            ],
            Self::Kenpali2023 => &[
                ("plus", "add"),
                ("minus", "sub"),
                ("increment", "up"),
                ("times", "mul"),
                ("equals", "eq"),
                ("isLessThan", "lt"),
                ("toString", "display"),
            ],
            Self::Ejson | Self::Crlf => &[],
        }
    }
}
