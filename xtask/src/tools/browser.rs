//! Chromium, for the tests that type in a real page.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use super::system_tool;
use crate::shell;

/// A program that finds the browser's path in `KENPALI_TEST_BROWSER`.
pub(crate) fn with_browser(program: &Path) -> Result<Command> {
    let browsers = ["chromium", "google-chrome", "chromium-browser"];
    let browser = system_tool(&browsers, &["chromium", "fonts-dejavu-core"])?;
    let mut command = offline(program)?;
    command.env("KENPALI_TEST_BROWSER", browser);
    Ok(command)
}

/// Chromium probes the network whatever its flags, so it gets only loopback where Linux allows.
fn offline(program: &Path) -> Result<Command> {
    if cfg!(target_os = "linux") {
        let ip = system_tool(&["ip", "/usr/sbin/ip"], &["iproute2"])?;
        for flags in [&["--net"][..], &["--net", "--map-root-user"]] {
            let isolated = |program: &Path| {
                let mut command = Command::new("unshare");
                command.args(flags).args(["sh", "-c", r#""$0" link set lo up && exec "$@""#]);
                command.arg(&ip).arg(program);
                command
            };
            if shell::succeeds(&mut isolated(Path::new("true"))) {
                return Ok(isolated(program));
            }
        }
    }
    eprintln!("note: this system has no private network to give the browser");
    Ok(Command::new(program))
}
