//! Turns a pattern into instructions for a search that backtracks.

use std::ops::Range;

use super::parse::{Assertion, Bounds, Node, parse};
use super::set::Set;

/// In a lookbehind, text is read backwards.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

/// Registers hold positions and counts. Group `n` has `2n` and `2n + 1`.
pub(super) type Register = usize;

pub(super) enum Instruction {
    /// Reads some members of a set.
    Read(Set, Bounds, Direction),
    Assert(Assertion),
    Backreference(usize, Direction),
    /// Goes on, and after a failure tries the instruction at this index.
    Fork(usize),
    Jump(usize),
    Remember(Register),
    /// Sets a group, from the remembered position to here.
    Capture(usize, Register),
    /// Its body follows, up to an `Accept`. Then comes the instruction at `next`.
    Look {
        is_negated: bool,
        next: usize,
    },
    ClearCount(Register),
    /// Chooses between another round and the exit.
    Loop(Loop),
    /// Clears the groups inside a loop, and remembers where the round starts.
    StartRound(Range<usize>, Register),
    /// With the index of the `Loop`.
    EndRound(usize),
    Accept,
}

#[derive(Clone, Copy)]
pub(super) struct Loop {
    pub(super) bounds: Bounds,
    pub(super) count: Register,
    pub(super) round_start: Register,
    pub(super) exit: usize,
    pub(super) context: Context,
}

/// What, besides the position, decides whether a search can succeed from some instruction.
#[derive(Clone, Copy)]
pub(super) enum Context {
    Nothing,
    /// Only whether the round of the loop around it has read anything yet.
    Round(Register),
    /// Counts, groups or a lookaround.
    More,
}

pub(super) struct Instructions {
    pub(super) list: Vec<Instruction>,
    pub(super) group_count: usize,
    pub(super) register_count: usize,
    pub(super) names: Vec<(String, usize)>,
    pub(super) has_backreferences: bool,
}

impl Instructions {
    pub(super) fn new(pattern: &[u32]) -> Result<Self, String> {
        let (node, groups) = parse(pattern)?;
        let (group_count, has_backreferences) = (groups.count + 1, groups.are_referred_to);
        let (list, register_count) = (Vec::new(), 2 * group_count);
        let mut this =
            Self { list, group_count, register_count, names: groups.names, has_backreferences };
        let context = if has_backreferences { Context::More } else { Context::Nothing };
        this.add(Node::Group(0, node.into()), Direction::Forward, context);
        this.list.push(Instruction::Accept);
        Ok(this)
    }

    fn register(&mut self) -> Register {
        self.register_count += 1;
        self.register_count - 1
    }

    /// Keeps a place for an instruction that names a later one.
    fn gap(&mut self) -> usize {
        self.list.push(Instruction::Accept);
        self.list.len() - 1
    }

    fn add(&mut self, node: Node, direction: Direction, context: Context) {
        const ONCE: Bounds = Bounds { least: 1, most: 1, is_greedy: true };
        kenpali_syntax::with_stack(|| match node {
            Node::Set(set) => self.list.push(Instruction::Read(set, ONCE, direction)),
            Node::Assertion(assertion) => self.list.push(Instruction::Assert(assertion)),
            Node::Backreference(group) => {
                self.list.push(Instruction::Backreference(group, direction))
            }
            Node::Sequence(mut parts) => {
                if direction == Direction::Backward {
                    parts.reverse();
                }
                parts.into_iter().for_each(|part| self.add(part, direction, context));
            }
            Node::Choice(options) => self.add_choice(options, direction, context),
            Node::Group(number, body) => {
                let start = self.register();
                self.list.push(Instruction::Remember(start));
                self.add(*body, direction, context);
                self.list.push(Instruction::Capture(number, start));
            }
            Node::Look { is_behind, is_negated, body } => {
                let (look, direction) =
                    (self.gap(), if is_behind { Direction::Backward } else { Direction::Forward });
                self.add(*body, direction, Context::More);
                self.list.push(Instruction::Accept);
                self.list[look] = Instruction::Look { is_negated, next: self.list.len() };
            }
            Node::Repeat(bounds, groups, body) => match *body {
                Node::Set(set) => self.list.push(Instruction::Read(set, bounds, direction)),
                body => self.add_loop(bounds, groups, body, direction, context),
            },
        });
    }

    fn add_choice(&mut self, mut options: Vec<Node>, direction: Direction, context: Context) {
        let (last, mut jumps) = (options.pop(), Vec::new());
        for option in options {
            let fork = self.gap();
            self.add(option, direction, context);
            jumps.push(self.gap());
            self.list[fork] = Instruction::Fork(self.list.len());
        }
        last.into_iter().for_each(|option| self.add(option, direction, context));
        let end = self.list.len();
        jumps.into_iter().for_each(|jump| self.list[jump] = Instruction::Jump(end));
    }

    fn add_loop(
        &mut self,
        bounds: Bounds,
        groups: Range<usize>,
        body: Node,
        direction: Direction,
        context: Context,
    ) {
        let (count, round_start) = (self.register(), self.register());
        self.list.push(Instruction::ClearCount(count));
        let head = self.gap();
        self.list.push(Instruction::StartRound(groups, round_start));
        let counts = bounds.least > 1 || !matches!(bounds.most, 1 | usize::MAX);
        let inner = match context {
            Context::Nothing | Context::Round(_) if !counts => Context::Round(round_start),
            _ => Context::More,
        };
        self.add(body, direction, inner);
        self.list.push(Instruction::EndRound(head));
        let context = if bounds.most == usize::MAX { context } else { Context::More };
        let exit = self.list.len();
        self.list[head] = Instruction::Loop(Loop { bounds, count, round_start, exit, context });
    }
}
