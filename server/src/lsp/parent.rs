//! Exiting when the editor dies, even if some other process keeps our input open.

#[cfg(unix)]
pub(super) fn exit_with(process_id: u32) {
    use std::os::unix::process::parent_id;
    use std::time::Duration;

    use rustix::io::Errno;
    use rustix::process::{Pid, test_kill_process};

    let Some(pid) = i32::try_from(process_id).ok().and_then(Pid::from_raw) else { return };
    // A dead process exists until it is waited for, but its children get a new parent at once.
    let is_parent = parent_id() == process_id;
    let is_alive = move || match is_parent {
        true => parent_id() == process_id,
        false => test_kill_process(pid) != Err(Errno::SRCH),
    };
    // From inside a container, the editor's process cannot be seen at all.
    if !is_alive() {
        return;
    }
    std::thread::spawn(move || {
        while is_alive() {
            std::thread::sleep(Duration::from_millis(500));
        }
        tracing::warn!("the editor's process has ended");
        std::process::exit(1);
    });
}

/// Elsewhere, the end of the input is the only sign.
#[cfg(not(unix))]
pub(super) fn exit_with(_process_id: u32) {}
