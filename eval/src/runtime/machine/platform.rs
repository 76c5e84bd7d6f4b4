//! The clock and the stack, which in WebAssembly only the embedder can see.

use std::sync::{LazyLock, OnceLock};
use std::time::{Duration, Instant};

static PLATFORM: OnceLock<Platform> = OnceLock::new();

pub struct Platform {
    /// The time since any fixed moment.
    pub now: fn() -> Duration,
    /// Whether a stack that cannot grow has room for [`Self::STACK_STRIDE`] more.
    pub has_stack_room: fn() -> bool,
}

impl Platform {
    /// How much of the stack in linear memory a run uses between two questions about room.
    pub const STACK_STRIDE: usize = 8 << 10;

    /// Only the first that is installed counts.
    pub fn install(self) {
        PLATFORM.get_or_init(|| self);
    }
}

#[expect(clippy::disallowed_methods, reason = "a host that sets `Limits::time` asks for the clock")]
pub(super) fn now() -> Duration {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    PLATFORM.get().map_or_else(|| START.elapsed(), |platform| (platform.now)())
}

pub(super) fn has_stack_room() -> bool {
    PLATFORM.get().is_none_or(|platform| (platform.has_stack_room)())
}
