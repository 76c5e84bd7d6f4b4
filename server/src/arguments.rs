//! The words that follow a program's name, on the command line or in a debugger's configuration.

use anyhow::{Context, Result, bail};
use kenpali_analysis::Request;

/// For a module, the first word names a definition.
pub(crate) fn add_to(request: &mut Request, words: &[String], is_module: bool) -> Result<()> {
    let mut words = words.iter().cloned();
    if is_module {
        request.definition =
            Some(words.next().context("`--module` needs a definition's name after the file")?);
    }
    while let Some(word) = words.next() {
        let Some(name) = word.strip_prefix("--") else {
            request.positional.push(word.into());
            continue;
        };
        if let Some((name, value)) = name.split_once('=') {
            request.named.insert(name.to_owned(), value.into());
            continue;
        }
        let Some(value) = words.next() else {
            bail!(
                "the named argument `{word}` has no value; options of `kenpali run` go before the file"
            );
        };
        request.named.insert(name.to_owned(), value.into());
    }
    Ok(())
}
