//! A program in a terminal of its own, through a private tmux server.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::{shell, tools};

const PATIENCE: Duration = Duration::from_secs(60);
const PAUSE: Duration = Duration::from_millis(100);

pub(super) struct Terminal {
    tmux: PathBuf,
    socket: PathBuf,
}

impl Terminal {
    /// `program` gives the arguments and the environment.
    pub(super) fn start(program: &Command, folder: &Path) -> Result<Terminal> {
        let terminal = Terminal { tmux: tools::TMUX.find()?, socket: folder.join(".tmux") };
        let mut tmux = terminal.tmux();
        tmux.envs(program.get_envs().filter_map(|(name, value)| Some((name, value?))));
        tmux.args(["new-session", "-d", "-x", "120", "-y", "30"]).current_dir(folder);
        shell::run(tmux.arg(program.get_program()).args(program.get_args()))?;
        Ok(terminal)
    }

    /// Types the text, in which `<Enter>` is a key by the name that tmux gives it.
    pub(super) fn press(&self, keys: &str) -> Result<()> {
        for (piece, is_name) in keys.split(['<', '>']).zip([false, true].into_iter().cycle()) {
            let mut tmux = self.tmux();
            match is_name {
                true => tmux.args(["send-keys", piece]),
                false => {
                    tmux.args(["send-keys", "-H"]).args(piece.bytes().map(|it| format!("{it:x}")))
                }
            };
            if !piece.is_empty() {
                shell::run(&mut tmux)?;
                // Or the next key would make an Escape into Alt.
                std::thread::sleep(PAUSE);
            }
        }
        Ok(())
    }

    pub(super) fn expect(&self, text: &str) -> Result<()> {
        self.wait(text, &["-p"], |screen| screen.contains(text))
    }

    /// Waits for `text` to be shown in the colour that has this red part, and no green or blue.
    pub(super) fn expect_red(&self, text: &str, red: usize) -> Result<()> {
        let colour = format!("{red};0;0m");
        self.wait(&format!("{text} in {colour}"), &["-p", "-e"], |screen| {
            let stretches = screen.split("\x1b[38;2;").filter_map(|it| it.strip_prefix(&colour));
            stretches.filter_map(|it| it.split("\x1b[39m").next()).any(|it| it.contains(text))
        })
    }

    fn wait(&self, what: &str, flags: &[&str], is_shown: impl Fn(&str) -> bool) -> Result<()> {
        let deadline = Instant::now() + PATIENCE;
        loop {
            let screen = shell::read(self.tmux().arg("capture-pane").args(flags))?;
            if is_shown(&screen) {
                return Ok(());
            }
            ensure!(Instant::now() < deadline, "expected {what:?} on this screen:\n{screen}");
            std::thread::sleep(PAUSE);
        }
    }

    fn tmux(&self) -> Command {
        let mut command = Command::new(&self.tmux);
        command.args(["-u", "-f", "/dev/null", "-S"]).arg(&self.socket);
        command
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        shell::succeeds(self.tmux().arg("kill-server"));
    }
}
