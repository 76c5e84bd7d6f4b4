// The lcov of `kenpali test --coverage`, as VS Code shows coverage.

import * as path from "node:path";
import * as vscode from "vscode";

const details = new WeakMap<vscode.FileCoverage, vscode.FileCoverageDetail[]>();

export async function detailsOf(
  _: vscode.TestRun,
  file: vscode.FileCoverage,
): Promise<vscode.FileCoverageDetail[]> {
  return details.get(file) ?? [];
}

/** Its paths are relative to `folder`. */
export function readCoverage(lcov: string, folder: string): vscode.FileCoverage[] {
  return lcov.split("\nend_of_record\n").flatMap((record) => {
    const name = /^SF:(.*)$/m.exec(record)?.[1];
    if (!name) return [];
    const found = readDetails(record);
    const file = vscode.FileCoverage.fromDetails(
      vscode.Uri.file(path.resolve(folder, name)),
      found,
    );
    details.set(file, found);
    return [file];
  });
}

function readDetails(record: string): vscode.FileCoverageDetail[] {
  const rows = (tag: string) =>
    record
      .split("\n")
      .filter((row) => row.startsWith(`${tag}:`))
      .map((row) => row.slice(tag.length + 1).split(","));
  const at = (line?: string) => new vscode.Position(Number(line) - 1, 0);

  const calls = new Map(rows("FNDA").map(([count, name]) => [name, Number(count)]));
  const functions = rows("FN").map(
    ([line, name = ""]) => new vscode.DeclarationCoverage(name, calls.get(name) ?? 0, at(line)),
  );
  const lines = new Map(
    rows("DA").map(([line, count]) => [
      line,
      new vscode.StatementCoverage(Number(count), at(line), []),
    ]),
  );
  for (const [line, , , count] of rows("BRDA")) {
    // A decision that never ran has `-` for each count.
    lines.get(line)?.branches.push(new vscode.BranchCoverage(Number(count) || 0));
  }
  return [...functions, ...lines.values()];
}
