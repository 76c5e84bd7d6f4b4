//! The syntax of patterns, with all that JavaScript allows for the sake of old web pages.

use std::ops::Range;

use super::set::{DIGITS, LINE_ENDS, SPACES, Set, WORD};

const MAX_NESTING: usize = 100;

type Result<T> = std::result::Result<T, String>;

pub(super) enum Node {
    Set(Set),
    Assertion(Assertion),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
    Group(usize, Box<Node>),
    Look {
        is_behind: bool,
        is_negated: bool,
        body: Box<Node>,
    },
    Backreference(usize),
    /// With the numbers of the groups inside it.
    Repeat(Bounds, Range<usize>, Box<Node>),
}

#[derive(Clone, Copy)]
pub(super) enum Assertion {
    Start,
    End,
    Boundary,
    NoBoundary,
}

#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub(super) least: usize,
    /// `usize::MAX` if there is no limit.
    pub(super) most: usize,
    pub(super) is_greedy: bool,
}

#[derive(Default)]
pub(super) struct Groups {
    pub(super) count: usize,
    pub(super) names: Vec<(String, usize)>,
    pub(super) are_referred_to: bool,
}

/// What `\1` and `\k` mean depends on groups that may come later, so it reads the pattern twice.
pub(super) fn parse(pattern: &[u32]) -> Result<(Node, Groups)> {
    let read = |known: &Groups| {
        let mut parser = Parser { pattern, at: 0, depth: 0, known, groups: Groups::default() };
        let node = parser.choice()?;
        match parser.peek() {
            None => Ok((node, parser.groups)),
            Some(_) => Err("a `)` closes nothing".to_owned()),
        }
    };
    read(&read(&Groups::default())?.1)
}

struct Parser<'a> {
    pattern: &'a [u32],
    at: usize,
    depth: usize,
    /// Those of the whole pattern.
    known: &'a Groups,
    groups: Groups,
}

/// A member of a class, or an escape outside one.
enum Member {
    Unit(u32),
    Set(Set),
}

impl Member {
    fn into_set(self) -> Set {
        match self {
            Self::Unit(unit) => Set::of(unit),
            Self::Set(set) => set,
        }
    }
}

impl Parser<'_> {
    /// Half of a character is nothing special, and reads as U+FFFD.
    fn peek(&self) -> Option<char> {
        let unit = *self.pattern.get(self.at)?;
        Some(char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    fn eat(&mut self, text: &str) -> bool {
        let ahead = self.pattern[self.at..].iter().copied().take(text.len());
        let is_there = ahead.eq(text.bytes().map(u32::from));
        self.at += if is_there { text.len() } else { 0 };
        is_there
    }

    /// Reads nothing unless `read` succeeds.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.at;
        read(self).or_else(|| {
            self.at = start;
            None
        })
    }

    fn digit(&mut self, radix: u32) -> Option<u32> {
        self.peek()?.to_digit(radix).inspect(|_| self.at += 1)
    }

    fn number(&mut self) -> Option<usize> {
        let digits = std::iter::from_fn(|| self.digit(10).map(|digit| digit as usize));
        digits.reduce(|number, digit| number.saturating_mul(10).saturating_add(digit))
    }

    fn hexadecimal(&mut self, length: usize) -> Option<u32> {
        self.attempt(|this| {
            (0..length).try_fold(0, |number, _| Some(number * 16 + this.digit(16)?))
        })
    }

    fn choice(&mut self) -> Result<Node> {
        let mut options = vec![self.sequence()?];
        while self.eat("|") {
            options.push(self.sequence()?);
        }
        Ok(if options.len() == 1 { options.remove(0) } else { Node::Choice(options) })
    }

    fn sequence(&mut self) -> Result<Node> {
        let mut terms = Vec::new();
        while !matches!(self.peek(), None | Some('|' | ')')) {
            terms.push(self.term()?);
        }
        Ok(Node::Sequence(terms))
    }

    fn term(&mut self) -> Result<Node> {
        const NOTHING: &str = "a `*`, `+`, `?` or `{…}` has nothing to repeat";
        if self.bounds().is_some() {
            return Err(NOTHING.to_owned());
        }
        let first_group = self.groups.count + 1;
        let atom = self.atom()?;
        match self.bounds() {
            None => Ok(atom),
            Some(_) if matches!(atom, Node::Assertion(_) | Node::Look { is_behind: true, .. }) => {
                Err(NOTHING.to_owned())
            }
            Some(Bounds { least, most, .. }) if least > most => {
                Err(format!("`{{{least},{most}}}` has its numbers out of order"))
            }
            Some(bounds) => {
                Ok(Node::Repeat(bounds, first_group..self.groups.count + 1, atom.into()))
            }
        }
    }

    fn bounds(&mut self) -> Option<Bounds> {
        let (least, most) = match () {
            () if self.eat("*") => (0, usize::MAX),
            () if self.eat("+") => (1, usize::MAX),
            () if self.eat("?") => (0, 1),
            // Any other brace is plain text.
            () => self.attempt(|this| {
                let least = this.eat("{").then(|| this.number())??;
                let most = if this.eat(",") { this.number().unwrap_or(usize::MAX) } else { least };
                this.eat("}").then_some((least, most))
            })?,
        };
        Some(Bounds { least, most, is_greedy: !self.eat("?") })
    }

    fn atom(&mut self) -> Result<Node> {
        Ok(match () {
            () if self.eat("^") => Node::Assertion(Assertion::Start),
            () if self.eat("$") => Node::Assertion(Assertion::End),
            () if self.eat("\\b") => Node::Assertion(Assertion::Boundary),
            () if self.eat("\\B") => Node::Assertion(Assertion::NoBoundary),
            () if self.eat(".") => Node::Set(Set::new(LINE_ENDS).complement()),
            () if self.eat("[") => Node::Set(self.class()?),
            () if self.eat("(") => self.group()?,
            () => match self.backreference()? {
                Some(number) => Node::Backreference(number),
                None => Node::Set(self.member(false)?.into_set()),
            },
        })
    }

    fn group(&mut self) -> Result<Node> {
        let looks =
            [("?=", false, false), ("?!", false, true), ("?<=", true, false), ("?<!", true, true)];
        if let Some((_, is_behind, is_negated)) = looks.into_iter().find(|look| self.eat(look.0)) {
            return Ok(Node::Look { is_behind, is_negated, body: self.inside()?.into() });
        }
        if self.eat("?:") {
            return self.inside();
        }
        self.groups.count += 1;
        let number = self.groups.count;
        if self.eat("?") {
            let name =
                self.name().ok_or("after `(?` comes `:`, `=`, `!`, `<=`, `<!` or `<name>`")?;
            if self.groups.names.iter().any(|(known, _)| *known == name) {
                return Err(format!("two groups are named `{name}`"));
            }
            self.groups.names.push((name, number));
        }
        Ok(Node::Group(number, self.inside()?.into()))
    }

    fn inside(&mut self) -> Result<Node> {
        if self.depth == MAX_NESTING {
            return Err(format!("its groups are nested more than {MAX_NESTING} deep"));
        }
        self.depth += 1;
        let node = kenpali_syntax::with_stack(|| self.choice())?;
        self.depth -= 1;
        if self.eat(")") { Ok(node) } else { Err("a `(` is never closed".to_owned()) }
    }

    /// `<name>`.
    fn name(&mut self) -> Option<String> {
        let mut name = self.eat("<").then(String::new)?;
        while !self.eat(">") {
            name.push(self.peek().filter(|&it| it.is_alphanumeric() || matches!(it, '_' | '$'))?);
            self.at += 1;
        }
        name.starts_with(|first: char| !first.is_numeric()).then_some(name)
    }

    fn backreference(&mut self) -> Result<Option<usize>> {
        let known = self.known;
        let number = if !known.names.is_empty() && self.eat("\\k") {
            let name = self.name().ok_or("after `\\k` comes a group's `<name>`")?;
            let group = known.names.iter().find(|(known, _)| *known == name);
            Some(group.ok_or_else(|| format!("no group is named `{name}`"))?.1)
        } else {
            self.attempt(|this| {
                (this.eat("\\") && this.peek() != Some('0'))
                    .then(|| this.number())?
                    .filter(|&it| it <= known.count)
            })
        };
        self.groups.are_referred_to |= number.is_some();
        Ok(number)
    }

    fn class(&mut self) -> Result<Set> {
        let (is_negated, mut ranges) = (self.eat("^"), Vec::new());
        while !self.eat("]") {
            let first = self.member(true)?;
            if self
                .attempt(|this| (this.eat("-") && this.peek() != Some(']')).then_some(()))
                .is_none()
            {
                ranges.extend(first.into_set().ranges);
                continue;
            }
            match (first, self.member(true)?) {
                (Member::Unit(first), Member::Unit(last)) if first > last => {
                    return Err("a range in `[…]` is out of order".to_owned());
                }
                (Member::Unit(first), Member::Unit(last)) => ranges.push((first, last)),
                // Beside `\d` and its like, a hyphen is itself.
                (first, last) => {
                    let parts = [first, Member::Unit('-'.into()), last];
                    ranges.extend(parts.into_iter().flat_map(|part| part.into_set().ranges));
                }
            }
        }
        let set = Set::new(&ranges);
        Ok(if is_negated { set.complement() } else { set })
    }

    fn member(&mut self, is_in_class: bool) -> Result<Member> {
        let unit = *self.pattern.get(self.at).ok_or("a `[` is never closed")?;
        self.at += 1;
        if unit != u32::from('\\') {
            return Ok(Member::Unit(unit));
        }
        let letter = self.peek().ok_or("it ends with a `\\`")?;
        let itself = self.pattern[self.at];
        self.at += 1;
        let set = |ranges| {
            let set = Set::new(ranges);
            Ok(Member::Set(if letter.is_ascii_uppercase() { set.complement() } else { set }))
        };
        Ok(Member::Unit(match letter {
            'd' | 'D' => return set(DIGITS),
            's' | 'S' => return set(SPACES),
            'w' | 'W' => return set(WORD),
            'b' => 0x8,
            't' => 0x9,
            'n' => 0xa,
            'v' => 0xb,
            'f' => 0xc,
            'r' => 0xd,
            'c' => self.control(is_in_class),
            'x' => self.hexadecimal(2).unwrap_or(itself),
            'u' => self.hexadecimal(4).unwrap_or(itself),
            '0'..='7' => self.octal(itself - u32::from('0')),
            'k' if !self.known.names.is_empty() => {
                return Err("`\\k` cannot stand in `[…]`".to_owned());
            }
            _ => itself,
        }))
    }

    /// Without its letter, `\c` is a backslash and then a `c`.
    fn control(&mut self, is_in_class: bool) -> u32 {
        let fits =
            |&it: &char| it.is_ascii_alphabetic() || (is_in_class && matches!(it, '0'..='9' | '_'));
        let Some(letter) = self.peek().filter(fits) else {
            self.at -= 1;
            return '\\'.into();
        };
        self.at += 1;
        u32::from(letter) % 32
    }

    /// Up to three digits, as far as they stay within a byte.
    fn octal(&mut self, first: u32) -> u32 {
        let further = if first < 4 { 2 } else { 1 };
        std::iter::from_fn(|| self.digit(8)).take(further).fold(first, |number, it| number * 8 + it)
    }
}
