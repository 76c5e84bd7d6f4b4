//! Seeded programs that mostly run to a result. Their few names hide each other all the time, and
//! some of them print, change a variable, fail, or catch a failure.

const NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];
const MAX_DEPTH: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Number,
    Numbers,
    /// With the properties `a` and `b`.
    Record,
    /// From a number to a number, with an optional named parameter.
    Function(&'static str),
    Variable,
}

/// Once its choices run out, it takes the first and simplest of each set of options.
struct Generator {
    choices: std::vec::IntoIter<u8>,
    visible: Vec<(String, Type)>,
    depth: usize,
    has_effects: bool,
    catches: bool,
}

/// A program and its module, as a fixture.
pub(super) fn project(choices: Vec<u8>) -> String {
    let mut it = Generator::new(choices);
    let mut module = String::new();
    for (name, kind) in [("f", Type::Function("a")), ("n", Type::Number)] {
        module += &format!("{name} = {};\n", it.value(kind));
        it.visible.push((name.to_owned(), kind));
    }
    it.visible.iter_mut().for_each(|(name, _)| name.insert_str(0, "m/"));
    it.depth = 0;
    let main =
        it.block("\n", |it| format!("[{}, {} | toArray]", it.number(), it.start(Type::Numbers)));
    format!("{main}\n//- m.kpcm\n{module}")
}

/// The statements and result of a function of the numbers `p` and `q`. It gives a collection.
pub(super) fn function_body(choices: Vec<u8>) -> String {
    let mut it = Generator::new(choices);
    it.visible = vec![("p".to_owned(), Type::Number), ("q".to_owned(), Type::Number)];
    it.depth = 0;
    it.block("\n", |it| {
        let (source, number) = (it.start(Type::Numbers), it.number());
        format!("{source}\n| transform((z) => (\ny = {number};\n[y, z, p] | sum\n))")
    })
}

impl Generator {
    fn new(choices: Vec<u8>) -> Self {
        let (choices, visible) = (choices.into_iter(), Vec::new());
        let mut it = Self { choices, visible, depth: 2, has_effects: false, catches: false };
        (it.has_effects, it.catches) = (it.choose(2) == 1, it.choose(3) == 2);
        it
    }

    fn choose(&mut self, options: usize) -> usize {
        usize::from(self.choices.next().unwrap_or(0)) % options
    }

    fn new_name(&mut self) -> &'static str {
        NAMES[self.choose(NAMES.len())]
    }

    fn old_name(&mut self, is_wanted: impl Fn(Type) -> bool) -> Option<(String, Type)> {
        let fitting: Vec<_> =
            self.visible.iter().rev().filter(|(_, it)| is_wanted(*it)).cloned().collect();
        (!fitting.is_empty()).then(|| fitting[self.choose(fitting.len())].clone())
    }

    fn scoped(&mut self, names: &[&str], inside: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.visible.clone();
        self.visible.retain(|(name, _)| !names.contains(&name.as_str()));
        let text = inside(self);
        self.visible = outer;
        text
    }

    fn block(&mut self, gap: &str, result: impl FnOnce(&mut Self) -> String) -> String {
        let (first, count) = (self.choose(NAMES.len()), 1 + self.choose(4 - self.depth.min(2)));
        let names: Vec<_> = NAMES.into_iter().cycle().skip(first).take(count).collect();
        self.scoped(&names, |it| {
            names.iter().map(|name| it.definition(name) + gap).collect::<String>() + &result(it)
        })
    }

    fn definition(&mut self, name: &str) -> String {
        let kind = match self.choose(8) {
            0 | 1 => Type::Function(self.new_name()),
            2 => Type::Numbers,
            3 => Type::Record,
            4 if self.has_effects => Type::Variable,
            _ => Type::Number,
        };
        let text = match (kind, self.choose(6)) {
            (Type::Number, 4) => {
                format!("{{{name}: = {}}} = {};", self.number(), self.value(Type::Record))
            }
            (Type::Number, 5) => format!("[{name}] = {};", self.value(Type::Numbers)),
            (_, 3) => format!("{}; {name} = {};", self.number(), self.value(kind)),
            _ => format!("{name} = {};", self.value(kind)),
        };
        self.visible.push((name.to_owned(), kind));
        text
    }

    fn number(&mut self) -> String {
        self.value(Type::Number)
    }

    /// A value that any step can follow.
    fn start(&mut self, kind: Type) -> String {
        let text = self.value(kind);
        if text.contains(['|', '@', '$']) || text.contains("=>") {
            format!("({text})")
        } else {
            text
        }
    }

    /// `key: value`, or the shorthand.
    fn entry(&mut self, key: &str) -> String {
        let has_number = self.visible.iter().any(|it| *it == (key.to_owned(), Type::Number));
        if has_number && self.choose(3) > 0 {
            format!("{key}:")
        } else {
            format!("{key}: {}", self.number())
        }
    }

    fn value(&mut self, kind: Type) -> String {
        let is_leaf = self.depth >= MAX_DEPTH;
        if (is_leaf || self.choose(3) == 0)
            && let Some((name, _)) = self.old_name(|it| it == kind)
        {
            return name;
        }
        self.depth += 1;
        let choice = if is_leaf { 0 } else { self.choose(256) };
        let text = match kind {
            Type::Number => self.new_number(choice),
            Type::Numbers => self.new_numbers(choice),
            Type::Record if choice % 4 == 3 => {
                format!("{{**{}, {}}}", self.value(kind), self.entry("a"))
            }
            Type::Record => format!("{{{}, {}}}", self.entry("a"), self.entry("b")),
            Type::Function(key) => self.new_function(key, choice),
            Type::Variable => format!("newVar({})", self.number()),
        };
        self.depth -= 1;
        text
    }

    fn new_number(&mut self, choice: usize) -> String {
        match choice % 20 {
            1 => format!("sub({}, {})", self.number(), self.number()),
            2 => format!("{} | mul(2) | sub({})", self.start(Type::Number), self.number()),
            3 => format!("up(sum({}))", self.value(Type::Numbers)),
            4 => format!("{}.a", self.start(Type::Record)),
            5 => format!("{} |.b | down", self.start(Type::Record)),
            6 => format!("{} @ {}", self.start(Type::Numbers), 1 + self.choose(3) / 2),
            7 => format!(
                "if(lt({}, 3), then: $ {}, else: $ {})",
                self.number(),
                self.number(),
                self.number()
            ),
            8 => format!("({})", self.block(" ", Self::number)),
            9..=12
                if let Some((name, Type::Function(key))) =
                    self.old_name(|it| matches!(it, Type::Function(_))) =>
            {
                match choice % 20 {
                    9 => format!("{name}({})", self.number()),
                    10 => format!("{name}(1, **{})", self.value(Type::Record)),
                    _ => format!("{} | {name}({})", self.start(Type::Number), self.entry(key)),
                }
            }
            13 if self.has_effects => format!("debug({})", self.number()),
            14 | 15 if let Some((name, _)) = self.old_name(|it| it == Type::Variable) => {
                match choice % 20 {
                    14 => format!("{name}.get()"),
                    _ => format!("{name}.set({})", self.number()),
                }
            }
            16 if self.catches => {
                let failing =
                    format!("[[] @ {}, {}, {{}}.a]", self.start(Type::Number), self.number());
                format!("try($ {failing}, onError: |.type | length)")
            }
            17 => {
                let kind = [Type::Numbers, Type::Function("a")][self.choose(2)];
                format!("display(eq({}, {})) | length", self.value(kind), self.value(kind))
            }
            // An inner name may hide one that the value of `y` reads.
            18 | 19 => {
                let (value, hider) = (self.number(), self.new_name());
                match choice % 20 {
                    18 => format!("(y = {value}; ({hider} = 70; sub(y, {hider})))"),
                    _ => format!("(y = {value}; 70 | (({hider}) => sub(y, {hider})))"),
                }
            }
            _ => self.choose(9).to_string(),
        }
    }

    fn new_numbers(&mut self, choice: usize) -> String {
        match choice % 5 {
            1 => format!("[{}, *{}]", self.number(), self.value(Type::Numbers)),
            2 => format!(
                "{} | transform({})",
                self.start(Type::Numbers),
                self.value(Type::Function("a"))
            ),
            3 => format!(
                "transformArray({}, {})",
                self.value(Type::Numbers),
                self.value(Type::Function("b"))
            ),
            _ => format!("[{}, {}]", self.number(), self.number()),
        }
    }

    fn new_function(&mut self, key: &str, choice: usize) -> String {
        match choice % 5 {
            3 => return format!("| add({})", self.number()),
            4 => return format!("$ {}", self.number()),
            _ => {}
        }
        let named = if choice % 5 == 2 { self.new_name() } else { key };
        let positional = Some(self.new_name()).filter(|&it| it != named).unwrap_or("x");
        self.scoped(&[positional, named], |it| {
            let pattern = if named == key { String::new() } else { format!(" {named}") };
            let parameters = format!("({positional}, {key}:{pattern} = {})", it.number());
            it.visible.extend([positional, named].map(|name| (name.to_owned(), Type::Number)));
            format!("{parameters} => {}", it.number())
        })
    }
}
