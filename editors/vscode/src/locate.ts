// Decides which `kenpali` program to start: the setting's, the one on PATH, or the bundled one.

import { execFile } from "node:child_process";
import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";
import { promisify } from "node:util";

export interface Places {
  setting: string;
  searchPath: string;
  extension: string;
  /** Absent unless the user trusts the workspace. */
  trustedFolder: string | undefined;
}

export interface Program {
  file: string;
  origin: "from kenpali.server.path" | "from PATH" | "bundled";
}

const SUFFIX = process.platform === "win32" ? ".exe" : "";

/** Throws an error whose message tells the user what to do. */
export function locate(places: Places): Program {
  const setting = places.setting.trim();
  if (setting) {
    const file = resolveSetting(setting, places);
    if (file) return { file, origin: "from kenpali.server.path" };
    throw new Error(
      `The setting kenpali.server.path is "${setting}", but there is no such program. ` +
        "Correct it, or clear it to use the bundled server.",
    );
  }
  const installed = search("kenpali", places.searchPath);
  if (installed) return { file: installed, origin: "from PATH" };
  const bundled = executable(path.join(places.extension, "dist", "kenpali"));
  if (bundled) return { file: bundled, origin: "bundled" };
  throw new Error(
    "The Kenpali server is missing. Reinstall the extension, " +
      "or set kenpali.server.path to a kenpali program.",
  );
}

/** Also shows that the program runs on this system, and that it is Kenpali. */
export async function readVersion({ file }: Program): Promise<string> {
  const answer = promisify(execFile)(file, ["--version"], { timeout: 30_000 });
  const { stdout } = await answer.catch(() => ({ stdout: "" }));
  const version = /^kenpali (\S+)/.exec(stdout)?.[1];
  if (version) return version;
  throw new Error(
    `${file} did not answer --version as Kenpali does. ` +
      "Set kenpali.server.path to a kenpali program built for this system.",
  );
}

function resolveSetting(setting: string, places: Places): string | undefined {
  const file = setting.replace(/^~(?=[/\\])/, homedir);
  if (path.isAbsolute(file)) return executable(file);
  if (path.basename(file) === file) return search(file, places.searchPath);
  return places.trustedFolder && executable(path.resolve(places.trustedFolder, file));
}

function search(name: string, searchPath: string): string | undefined {
  // A relative entry of PATH would let an untrusted folder supply the program.
  const folders = searchPath.split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  return folders.map((folder) => executable(path.join(folder, name))).find(Boolean);
}

function executable(file: string): string | undefined {
  const candidate = file.toLowerCase().endsWith(SUFFIX) ? file : file + SUFFIX;
  try {
    accessSync(candidate, constants.X_OK);
    return statSync(candidate).isFile() ? candidate : undefined;
  } catch {
    return undefined;
  }
}
