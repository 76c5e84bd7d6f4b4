//! Runs instructions against a text, trying choices in JavaScript's order.

use std::ops::{Range, RangeInclusive};

use rustc_hash::FxHashSet;

use super::Match;
use super::compile::{Context, Direction, Instruction, Instructions, Loop, Register};
use super::parse::{Assertion, Bounds};
use super::set::{Set, WORD};
use crate::runtime::machine::{Machine, Result};

const UNSET: usize = usize::MAX;
/// The work after which a search gives up: this much, and some more for each unit of the text.
const MAX_WORK: (usize, usize) = (30_000_000, 1_000);
const WORK_PER_STEP: usize = 16;
const WORK_BETWEEN_CHECKS: usize = 4096;

/// An instruction's index, and a position in the text.
type State = (usize, usize);

/// What to do after a failure, latest first.
enum Undo {
    Restore(Register, usize),
    Try(State),
    /// Has the `Read` at an index stop at the next position on its way to `last`.
    Reread {
        at: usize,
        position: usize,
        last: usize,
    },
}

pub(super) struct Search<'a> {
    instructions: &'a Instructions,
    text: &'a [u32],
    registers: Vec<usize>,
    trail: Vec<Undo>,
    /// The loops that were reached before at a position, and so must have failed from there.
    /// Remembering them keeps a pattern like `(a+)+b` from taking exponential time.
    tried: FxHashSet<State>,
    unpaid_work: usize,
    work: usize,
}

impl<'a> Search<'a> {
    pub(super) fn new(instructions: &'a Instructions, text: &'a [u32]) -> Self {
        let (registers, trail) = (vec![UNSET; instructions.register_count], Vec::new());
        Self {
            instructions,
            text,
            registers,
            trail,
            tried: FxHashSet::default(),
            unpaid_work: 0,
            work: 0,
        }
    }

    /// The groups, in units, of the first match that begins at one of `starts`.
    pub(super) fn first_match(
        &mut self,
        machine: &mut Machine,
        starts: RangeInclusive<usize>,
    ) -> Result<Option<Match>> {
        self.registers.fill(UNSET);
        self.trail.clear();
        self.tried = FxHashSet::default();
        let mut start = *starts.start();
        while start <= *starts.end() {
            if self.run(machine, (0, start))? {
                self.pay(machine)?;
                return Ok(Some(
                    (0..self.instructions.group_count).map(|it| self.group(it)).collect(),
                ));
            }
            start = self.next_start(start);
        }
        self.pay(machine).map(|()| None)
    }

    /// If a pattern begins like `.*`, a later start within what that read can only fail again.
    fn next_start(&self, failed: usize) -> usize {
        let mut leading = self.instructions.list.iter();
        match leading.find(|it| !matches!(it, Instruction::Remember(_))) {
            Some(Instruction::Read(set, Bounds { most: usize::MAX, .. }, _))
                if !self.instructions.has_backreferences =>
            {
                failed
                    + 1
                    + self.text[failed..].iter().take_while(|&&unit| set.contains(unit)).count()
            }
            _ => failed + 1,
        }
    }

    fn group(&self, number: usize) -> Option<Range<usize>> {
        Some(self.registers[2 * number]..self.registers[2 * number + 1])
            .filter(|it| it.start != UNSET)
    }

    fn set(&mut self, register: Register, value: usize) {
        let old = std::mem::replace(&mut self.registers[register], value);
        if old != value {
            self.trail.push(Undo::Restore(register, old));
        }
    }

    fn pay(&mut self, machine: &mut Machine) -> Result<()> {
        let work = std::mem::take(&mut self.unpaid_work);
        self.work += work;
        machine.charge(work / WORK_PER_STEP)?;
        machine.ensure_room(
            self.trail.capacity() * size_of::<Undo>() + self.tried.capacity() * size_of::<State>(),
        )?;
        if self.work > MAX_WORK.0.saturating_add(MAX_WORK.1.saturating_mul(self.text.len())) {
            let message = "the regular expression backtracks too much on this string".to_owned();
            return Err(machine.fail_saying("regexTooComplex", message, []));
        }
        Ok(())
    }

    /// Whether it reaches an `Accept`. If not, it leaves the registers as they were.
    fn run(&mut self, machine: &mut Machine, mut state: State) -> Result<bool> {
        let floor = self.trail.len();
        loop {
            self.unpaid_work += 1;
            if self.unpaid_work >= WORK_BETWEEN_CHECKS {
                self.pay(machine)?;
            }
            let next = match self.instructions.list[state.0] {
                Instruction::Accept => return Ok(true),
                Instruction::Look { is_negated, next } => {
                    let holds = machine.nested(|machine| self.look(machine, state, is_negated))?;
                    holds.then_some((next, state.1))
                }
                _ => self.step(state),
            };
            match next.or_else(|| self.backtrack(floor)) {
                Some(next) => state = next,
                None => return Ok(false),
            }
        }
    }

    /// A lookaround is never tried again in another way.
    fn look(
        &mut self,
        machine: &mut Machine,
        (at, position): State,
        is_negated: bool,
    ) -> Result<bool> {
        let floor = self.trail.len();
        let is_found = self.run(machine, (at + 1, position))?;
        let undos = self.trail.split_off(floor);
        self.unpaid_work += undos.len();
        self.trail.extend(undos.into_iter().filter(|undo| matches!(undo, Undo::Restore(..))));
        Ok(is_found != is_negated)
    }

    #[inline]
    fn step(&mut self, (at, position): State) -> Option<State> {
        let list = &self.instructions.list;
        match &list[at] {
            Instruction::Read(set, bounds, direction) => {
                return self
                    .read(set, *bounds, *direction, (at, position))
                    .map(|end| (at + 1, end));
            }
            Instruction::Assert(assertion) => {
                return self.holds(*assertion, position).then_some((at + 1, position));
            }
            Instruction::Backreference(group, direction) => {
                let wanted = &self.text[self.group(*group).unwrap_or_default()];
                self.unpaid_work += wanted.len() / 8;
                let end = match direction {
                    Direction::Forward => {
                        self.text[position..].starts_with(wanted).then(|| position + wanted.len())
                    }
                    Direction::Backward => {
                        self.text[..position].ends_with(wanted).then(|| position - wanted.len())
                    }
                };
                return Some((at + 1, end?));
            }
            Instruction::Fork(other) => self.trail.push(Undo::Try((*other, position))),
            Instruction::Jump(target) => return Some((*target, position)),
            Instruction::Remember(register) => self.set(*register, position),
            Instruction::Capture(group, start) => {
                let start = self.registers[*start];
                self.set(2 * group, start.min(position));
                self.set(2 * group + 1, start.max(position));
            }
            Instruction::ClearCount(count) => self.set(*count, 0),
            Instruction::Loop(head) => return self.choose_round(head, (at, position)),
            Instruction::StartRound(groups, round_start) => {
                self.unpaid_work += groups.len();
                groups.clone().for_each(|group| self.set(2 * group, UNSET));
                self.set(*round_start, position);
            }
            Instruction::EndRound(head) => {
                let Instruction::Loop(Loop { bounds, count, round_start, .. }) = list[*head] else {
                    return None;
                };
                // A round that is not required must read something.
                if self.registers[count] >= bounds.least && self.registers[round_start] == position
                {
                    return None;
                }
                self.set(count, self.registers[count] + 1);
                return Some((*head, position));
            }
            Instruction::Look { .. } | Instruction::Accept => return None,
        }
        Some((at + 1, position))
    }

    fn choose_round(&mut self, head: &Loop, (at, position): State) -> Option<State> {
        let (round, exit) = ((at + 1, position), (head.exit, position));
        match self.registers[head.count] {
            count if count < head.bounds.least => return Some(round),
            count if count >= head.bounds.most => return Some(exit),
            _ => {}
        }
        let is_repeatable = match head.context {
            Context::Nothing => true,
            Context::Round(start) => self.registers[start] != position,
            Context::More => false,
        };
        if is_repeatable && !self.tried.insert((at, position)) {
            return None;
        }
        let (first, second) = if head.bounds.is_greedy { (round, exit) } else { (exit, round) };
        self.trail.push(Undo::Try(second));
        Some(first)
    }

    /// The unit that reading from a position would take.
    #[inline]
    fn unit(&self, position: usize, direction: Direction) -> Option<u32> {
        let index =
            if direction == Direction::Forward { position } else { position.checked_sub(1)? };
        self.text.get(index).copied()
    }

    /// Gives where it stops, and notes where else it could.
    #[inline]
    fn read(
        &mut self,
        set: &Set,
        bounds: Bounds,
        direction: Direction,
        (at, start): State,
    ) -> Option<usize> {
        let after = |count: usize| match direction {
            Direction::Forward => start.saturating_add(count).min(self.text.len()),
            Direction::Backward => start.saturating_sub(count),
        };
        let wanted = if bounds.is_greedy { bounds.most } else { bounds.least };
        let mut count = 0;
        while count < wanted
            && self.unit(after(count), direction).is_some_and(|it| set.contains(it))
        {
            count += 1;
        }
        let (position, last) =
            (after(count), after(if bounds.is_greedy { bounds.least } else { bounds.most }));
        self.unpaid_work += count / 4;
        if count < bounds.least {
            return None;
        }
        if position != last {
            self.trail.push(Undo::Reread { at, position, last });
        }
        Some(position)
    }

    fn holds(&self, assertion: Assertion, position: usize) -> bool {
        let is_word = |direction| {
            self.unit(position, direction).is_some_and(|unit| {
                WORD.iter().any(|&(first, last)| (first..=last).contains(&unit))
            })
        };
        match assertion {
            Assertion::Start => position == 0,
            Assertion::End => position == self.text.len(),
            Assertion::Boundary => is_word(Direction::Backward) != is_word(Direction::Forward),
            Assertion::NoBoundary => is_word(Direction::Backward) == is_word(Direction::Forward),
        }
    }

    #[inline]
    fn backtrack(&mut self, floor: usize) -> Option<State> {
        while self.trail.len() > floor {
            match self.trail.pop()? {
                Undo::Restore(register, value) => self.registers[register] = value,
                Undo::Try(state) => return Some(state),
                Undo::Reread { at, position, last } => {
                    let Instruction::Read(set, bounds, direction) = &self.instructions.list[at]
                    else {
                        continue;
                    };
                    // A greedy one gives a unit back, and a lazy one takes another.
                    if !bounds.is_greedy
                        && !self.unit(position, *direction).is_some_and(|it| set.contains(it))
                    {
                        continue;
                    }
                    let position = if last < position { position - 1 } else { position + 1 };
                    if position != last {
                        self.trail.push(Undo::Reread { at, position, last });
                    }
                    return Some((at + 1, position));
                }
            }
        }
        None
    }
}
