//! `kenpali run`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use kenpali_analysis::{Analysis, Decoded, Eval, Language, Request, Stop};
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::{Map, Value, json};

use super::input::{LanguageArg, Loaded};
use super::output;
use super::process::Status;
use super::report::{ErrorFormatArg, configuration_is_broken};
use crate::disk;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Make a module available under its file's name; may be repeated
    #[arg(short = 'u', long = "use", value_name = "MODULE_FILE")]
    uses: Vec<PathBuf>,
    /// Read FILE as a module, and run the definition that the first argument names
    #[arg(short, long)]
    module: bool,
    /// Print strict JSON, with streams expanded
    #[arg(long)]
    json: bool,
    /// Pass a JSON document as the first argument
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Give the program each property of a JSON object as a name
    #[arg(long, value_name = "FILE")]
    context: Option<PathBuf>,
    /// Stop after this long [default: never]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Stop if values need more memory than this
    #[arg(long, value_name = "MIB", default_value_t = 2048, value_parser = clap::value_parser!(u64).range(1..))]
    memory_limit: u64,
    #[command(flatten)]
    language: LanguageArg,
    #[command(flatten)]
    errors: ErrorFormatArg,
    /// The program, or `-` for standard input. If arguments follow, its result is called with them
    /// as strings; `--name value` gives a named one
    #[arg(value_names = ["FILE", "ARGS"], required = true, num_args = 1.., trailing_var_arg = true)]
    words: Vec<String>,
}

fn seconds(text: &str) -> Result<Duration> {
    let limit = Duration::try_from_secs_f64(text.parse()?).ok().filter(|limit| !limit.is_zero());
    limit.context("it must be more than 0")
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let (path, arguments) = args.words.split_first().context("no file was given")?;
    let from_stdin = [Some(Path::new(path)), args.input.as_deref(), args.context.as_deref()];
    let from_stdin = from_stdin.iter().filter(|path| **path == Some(Path::new("-")));
    ensure!(from_stdin.count() <= 1, "only one of the files can be standard input");
    let mut workspace = disk::workspace();
    for path in &args.uses {
        let text = disk::read(path).with_context(|| format!("cannot read {}", path.display()))?;
        workspace.use_module(&disk::absolute(path), text);
    }
    let mut input = args.language.input(Path::new(path));
    if args.module {
        input.language = Language::KenpaliModule;
    }
    ensure!(
        args.module || input.language != Language::KenpaliModule,
        "a module has no result, so name one of its definitions: kenpali run -m {path} NAME"
    );
    let request = request(args, arguments)?;
    let (analysis, Loaded { file, refusal }) = input.open(&mut workspace)?;
    if configuration_is_broken(&analysis, &file) {
        return Ok(Status::Failure);
    }
    if let Some(refusal) = refusal {
        return Ok(args.errors.report(&analysis, &file, &[refusal]));
    }

    let print = |line: &str| output::to_stderr(&format!("{line}\n"));
    let outcome = analysis.run(&file, &request, print);
    let status = match outcome {
        Ok(text) => output::to_stdout(|out| writeln!(out, "{text}")).map(|()| Status::Success),
        Err(stop) => report(args, &analysis, stop),
    };
    // The process ends here, and freeing a large tree takes time.
    std::mem::forget((workspace, analysis, file));
    status
}

fn request(args: &Args, words: &[String]) -> Result<Request> {
    let mut request = Request { prints_json: args.json, ..Request::default() };
    request.limits.time = args.time_limit;
    request.limits.memory_bytes = Eval::bytes_in(args.memory_limit);
    let mut words = words.iter().cloned();
    if args.module {
        request.definition =
            Some(words.next().context("`--module` needs a definition's name after the file")?);
    }
    request.positional.extend(args.input.as_deref().map(read_json).transpose()?);
    while let Some(word) = words.next() {
        let Some(name) = word.strip_prefix("--") else {
            request.positional.push(word.into());
            continue;
        };
        let Some(value) = words.next() else {
            bail!(
                "the named argument `{word}` has no value; options of `kenpali run` go before the file"
            );
        };
        request.named.insert(name.to_owned(), value.into());
    }
    if let Some(path) = &args.context {
        let text = read_text(path)?;
        let is_object =
            parse_json::<IgnoredAny>(path, &text).map(|_| text.trim_start().starts_with('{'))?;
        ensure!(is_object, "the context in {} must be a JSON object", path.display());
        request.context = Some(text);
    }
    Ok(request)
}

fn read_json(path: &Path) -> Result<Value> {
    parse_json(path, &read_text(path)?)
}

fn read_text(path: &Path) -> Result<String> {
    let text = match path == Path::new("-") {
        true => Decoded::from_stream(std::io::stdin().lock()),
        false => disk::read(path),
    };
    Ok(text.with_context(|| format!("cannot read {}", path.display()))?.text)
}

fn parse_json<T: DeserializeOwned>(path: &Path, text: &str) -> Result<T> {
    // JSON holds line ends only as white space, and errors count lines by line feeds.
    serde_json::from_str(&text.replace("\r\n", "\n").replace('\r', "\n")).map_err(|error| {
        match error.to_string() {
            words if words.starts_with("recursion limit") => {
                anyhow::anyhow!(
                    "{} is nested more than 127 deep, at line {}",
                    path.display(),
                    error.line()
                )
            }
            words => anyhow::anyhow!("{} is not JSON: {words}", path.display()),
        }
    })
}

fn report(args: &Args, analysis: &Analysis, Stop { errors, has_started }: Stop) -> Result<Status> {
    let source = errors.first().context("the run stopped without an error")?.0;
    let file = analysis.file(source)?;
    let errors: Vec<_> = errors.into_iter().map(|(_, error)| error).collect();
    if !has_started {
        return Ok(args.errors.report(analysis, &file, &errors));
    }
    Ok(args.errors.report_with(analysis, &file, &errors, || {
        let details = errors[0].details.iter().map(|(key, value)| (key.to_string(), value.clone()));
        json!({ "type": errors[0].code.as_str(), "details": details.collect::<Map<_, _>>() })
    }))
}
