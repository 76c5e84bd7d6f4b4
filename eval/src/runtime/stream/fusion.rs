//! Running all the steps of a pipeline in one loop, where nothing else can see its streams.
//!
//! A consumer that wants every element computes one, moves on, computes the next, and so on. Here
//! the same happens in the same order, but each step hands its elements straight to the one after,
//! and no node remembers them. A stream that is shared is walked node by node, and packed.

use super::filters::{Criterion, Filter, Flatten, Leading};
use super::folds::Running;
use super::generators::{Iterate, Range, Repeat};
use super::maps::{Map, Mapping, Prefix, Zip};
use super::outlet::{Flow, Outlet, Sink, in_step, reading_ahead};
use super::packing::Packer;
use super::{Cursor, Source, Step};
use crate::runtime::machine::{Machine, Result};
use crate::runtime::value::Value;

/// A longer pipeline is fused only at its end, so that the native stack stays small.
const MAX_STAGES: usize = 24;
/// A stream that was shared may cease to be, so a step that could not be fused is tried again.
const ELEMENTS_BETWEEN_TRIES: usize = 256;

/// A source, as far as fusion must tell them apart.
pub(crate) enum Stage<'a> {
    Range(&'a mut Range),
    Cursor(&'a mut Cursor),
    /// These two have no end. Once an element is computed, moving on runs no code.
    Repeat(&'a mut Repeat),
    Iterate(&'a mut Iterate),
    Map(&'a mut Map),
    Prefix(&'a mut Prefix),
    Zip(&'a mut Zip),
    Filter(&'a mut Filter),
    Leading(&'a mut Leading),
    Flatten(&'a mut Flatten),
    Running(&'a mut Running),
    Other,
}

/// Returns if nothing further on wants another element.
macro_rules! go_on {
    ($flow:expr) => {
        if $flow? == Flow::Stop {
            return Ok(Flow::Stop);
        }
    };
}

/// Visits each element of a stream before moving on to the next.
pub(super) fn drain(input: &mut Cursor, machine: &mut Machine, sink: &mut dyn Sink) -> Result<()> {
    pour(input, machine, &mut Outlet::last(sink)).map(drop)
}

/// Hands on every element, and leaves the input of no further use.
pub(super) fn pour(input: &mut Cursor, machine: &mut Machine, out: &mut Outlet) -> Result<Flow> {
    match input {
        Cursor::Range(range) => return pour_range(*range, machine, out),
        Cursor::Array(array, start) if let Some(elements) = array.ready_elements() => {
            for element in elements.iter().skip(*start) {
                go_on!(out.give(machine, element.share()));
            }
            return Ok(Flow::Go);
        }
        _ => {}
    }
    let mut packer = Packer::default();
    while !input.is_empty() {
        if let Cursor::Stream(stream) = input
            && out.depth < MAX_STAGES
            && let Some(source) = stream.untouched_source()
        {
            match machine.nested(|machine| pour_source(source, machine, out))? {
                Poured::All(flow) => return Ok(flow),
                Poured::Some(step) => stream.follow(step),
            }
            continue;
        }
        go_on!(out.arrive(machine));
        let element = input.value(machine)?;
        go_on!(out.take(machine, element));
        let Cursor::Stream(stream) = input else {
            input.advance(machine)?;
            continue;
        };
        let mut count = 0;
        while let Some(element) = stream.packed(count) {
            count += 1;
            machine.charge(1)?;
            go_on!(out.arrive(machine));
            go_on!(out.take(machine, element));
        }
        packer.advance(machine, stream, count)?;
    }
    Ok(Flow::Go)
}

enum Poured {
    All(Flow),
    /// With how the source last moved.
    Some(Step),
}

fn pour_source(source: &mut dyn Source, machine: &mut Machine, out: &mut Outlet) -> Result<Poured> {
    let flow = match source.stage() {
        Stage::Range(range) => pour_range(*range, machine, out),
        Stage::Cursor(input) => pour(input, machine, &mut out.relayed()),
        Stage::Repeat(Repeat(element)) => pour_repeat(element, machine, out),
        Stage::Iterate(iterate) => pour_iterate(iterate, machine, out),
        Stage::Map(map) => pour_map(map, machine, out),
        Stage::Prefix(prefix) => pour_prefix(prefix, machine, out),
        Stage::Filter(filter) => pour_filter(filter, machine, out),
        Stage::Leading(leading) => pour_leading(leading, machine, out),
        Stage::Flatten(flatten) => pour_flatten(flatten, machine, out),
        Stage::Running(running) => match can_fuse(running, out) {
            true => pour_running(running, machine, out),
            false => return pour_unfused(source, machine, out),
        },
        Stage::Zip(_) | Stage::Other => return pour_unfused(source, machine, out),
    };
    flow.map(Poured::All)
}

fn pour_unfused(
    source: &mut dyn Source,
    machine: &mut Machine,
    out: &mut Outlet,
) -> Result<Poured> {
    for _ in 0..ELEMENTS_BETWEEN_TRIES {
        if out.arrive(machine)? == Flow::Stop {
            return Ok(Poured::All(Flow::Stop));
        }
        let element = source.value(machine)?;
        if out.take_and_move(machine, element.share())? == Flow::Stop {
            return Ok(Poured::All(Flow::Stop));
        }
        match source.advance(machine, element)? {
            Step::Moved => {}
            step => return Ok(Poured::Some(step)),
        }
    }
    Ok(Poured::Some(Step::Moved))
}

fn pour_range(mut range: Range, machine: &mut Machine, out: &mut Outlet) -> Result<Flow> {
    loop {
        go_on!(out.give(machine, range.current.into()));
        if !range.step() {
            return Ok(Flow::Go);
        }
    }
}

fn pour_repeat(element: &Value, machine: &mut Machine, out: &mut Outlet) -> Result<Flow> {
    loop {
        go_on!(out.give(machine, element.share()));
    }
}

fn pour_iterate(iterate: &mut Iterate, machine: &mut Machine, out: &mut Outlet) -> Result<Flow> {
    go_on!(out.arrive(machine));
    let mut element = iterate.value(machine)?;
    iterate.forget_state();
    loop {
        go_on!(out.take_and_move(machine, element.share()));
        go_on!(out.arrive(machine));
        element = iterate.function.call(machine, [element])?;
    }
}

fn pour_map(map: &mut Map, machine: &mut Machine, out: &mut Outlet) -> Result<Flow> {
    let Map { input, mapping } = map;
    in_step(input, machine, out, |machine, out, element| {
        let result = mapping.apply(machine, element)?;
        out.take_and_move(machine, result)
    })
}

fn pour_prefix(prefix: &mut Prefix, machine: &mut Machine, out: &mut Outlet) -> Result<Flow> {
    let (Prefix { input, remaining }, mut flow) = (prefix, Flow::Go);
    in_step(input, machine, out, |machine, out, element| {
        flow = out.take_and_move(machine, element)?;
        *remaining -= 1.0;
        Ok(if *remaining <= 0.0 { Flow::Stop } else { flow })
    })?;
    Ok(flow)
}

fn pour_filter(filter: &mut Filter, machine: &mut Machine, out: &mut Outlet) -> Result<Flow> {
    let Filter { input, criterion, accepted } = filter;
    go_on!(out.give(machine, std::mem::take(accepted)));
    let Criterion::Condition(condition) = criterion else {
        return pour_accepted(input, machine, out, |machine, it| criterion.accepts(machine, it));
    };
    pour_accepted(
        input,
        machine,
        out,
        #[inline(always)]
        |machine, element| condition.test(machine, element),
    )
}

fn pour_accepted(
    input: &mut Cursor,
    machine: &mut Machine,
    out: &mut Outlet,
    mut accepts: impl FnMut(&mut Machine, Value) -> Result<bool>,
) -> Result<Flow> {
    let (is_late, depth) = (!moves_silently(input, MAX_STAGES), out.depth);
    let test = |machine: &mut Machine, element: Value| {
        if accepts(machine, element.share())? {
            return Ok(Some(element));
        }
        element.discard();
        Ok(None)
    };
    reading_ahead(input, machine, depth, is_late, test, |machine, it| out.give(machine, it))
}

fn pour_leading(leading: &mut Leading, machine: &mut Machine, out: &mut Outlet) -> Result<Flow> {
    let Leading { input, condition, keeps_failure, element } = leading;
    let (depth, mut flow) = (out.depth, Flow::Go);
    go_on!(out.give(machine, element.share()));
    if *keeps_failure && !condition.test(machine, element.share())? {
        return Ok(Flow::Go);
    }
    element.set(Value::Unset);
    input.advance(machine)?;
    let admit = |machine: &mut Machine, element: Value| {
        if *keeps_failure {
            flow = out.give(machine, element.share())?;
            if flow == Flow::Stop {
                return Ok(flow);
            }
        }
        match condition.test(machine, element.share())? {
            true if !*keeps_failure => flow = out.give(machine, element)?,
            true => element.discard(),
            false => return Ok(Flow::Stop),
        }
        Ok(flow)
    };
    reading_ahead(input, machine, depth, false, |_, element| Ok(Some(element)), admit)?;
    Ok(flow)
}

fn pour_flatten(flatten: &mut Flatten, machine: &mut Machine, out: &mut Outlet) -> Result<Flow> {
    let Flatten { outer, inner, parts } = flatten;
    let (is_late, depth) = (!moves_silently(outer, MAX_STAGES), out.depth);
    let mut pour_part =
        |it: &mut Machine, mut part: Cursor| pour(&mut part, it, &mut out.relayed());
    go_on!(pour_part(machine, std::mem::replace(inner, Cursor::EMPTY)));
    let open = |machine: &mut Machine, part| parts.open(machine, part).map(Some);
    reading_ahead(outer, machine, depth, is_late, open, pour_part)
}

/// A running state moves its input on before it computes the element. Mappings can wait until then.
/// Whatever lies before them is computed first, so it must make no difference.
fn can_fuse(running: &mut Running, out: &Outlet) -> bool {
    let is_independent = |input: &mut Cursor| {
        has_ready_values(input, MAX_STAGES) || (!out.waits && moves_silently(input, MAX_STAGES))
    };
    under_mappings(&mut running.input, MAX_STAGES, &is_independent)
}

fn under_mappings(input: &mut Cursor, room: usize, test: &dyn Fn(&mut Cursor) -> bool) -> bool {
    match input.stage() {
        Stage::Map(map) => room > 0 && under_mappings(&mut map.input, room - 1, test),
        _ => test(input),
    }
}

fn pour_running(running: &mut Running, machine: &mut Machine, out: &mut Outlet) -> Result<Flow> {
    // What the steps further on do now cannot reach the input, so it stays as `can_fuse` saw it.
    go_on!(out.arrive(machine));
    let mut state = running.value(machine)?;
    go_on!(out.take_and_move(machine, state.share()));
    let (mut input, fold) = running.take_apart();
    let mut mappings: Vec<Mapping> = Vec::new();
    while let Stage::Map(map) = input.stage() {
        mappings.insert(0, map.mapping.clone());
        input = std::mem::replace(&mut map.input, Cursor::EMPTY);
    }
    let (is_late, depth) = (!moves_silently(&mut input, MAX_STAGES), out.depth);
    let take_in = |machine: &mut Machine, mut element: Value| {
        go_on!(out.arrive(machine));
        for mapping in &mappings {
            machine.charge(1)?;
            element = mapping.apply(machine, element)?;
        }
        let next = fold.apply(machine, std::mem::take(&mut state), element)?;
        state.fill(next.share());
        out.take_and_move(machine, next)
    };
    reading_ahead(&mut input, machine, depth, is_late, |_, element| Ok(Some(element)), take_in)
}

/// Whether moving on from a computed element can neither fail nor be seen, now or later.
fn moves_silently(input: &mut Cursor, room: usize) -> bool {
    let is_silent = |input: &mut Cursor| room > 0 && moves_silently(input, room - 1);
    let is_in_memory = input.is_in_memory();
    match input.stage() {
        Stage::Range(_) | Stage::Cursor(_) | Stage::Repeat(_) | Stage::Iterate(_) => true,
        Stage::Map(Map { input, .. }) | Stage::Prefix(Prefix { input, .. }) => is_silent(input),
        Stage::Zip(Zip(inputs)) => inputs.iter_mut().all(is_silent),
        _ => is_in_memory,
    }
}

/// Whether computing an element can neither fail nor be seen, now or later.
fn has_ready_values(input: &mut Cursor, room: usize) -> bool {
    let is_ready = |input: &mut Cursor| room > 0 && has_ready_values(input, room - 1);
    let is_in_memory = input.is_in_memory();
    match input.stage() {
        Stage::Range(_) | Stage::Cursor(_) | Stage::Filter(_) | Stage::Leading(_) => true,
        Stage::Prefix(Prefix { input, .. }) => is_ready(input),
        Stage::Zip(Zip(inputs)) => inputs.iter_mut().all(is_ready),
        _ => is_in_memory,
    }
}
