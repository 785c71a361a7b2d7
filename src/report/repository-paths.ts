import path from 'node:path';
import type { CheckResult } from '../results.js';
import { ancestorFolders, childPath, isInside, relativePath, resolvePath, workingFolder } from '../support/paths.js';
import { statOf } from '../workspace/files/disk.js';

/** GitHub and GitLab look a report's files up from the top of the repository, wherever the command ran. */
export function withRepositoryPaths(result: CheckResult): CheckResult {
  const cwd = workingFolder();
  const subfolder = relativePath(topAbove(cwd), cwd);
  const moved = <Place extends { readonly file: string }>(place: Place): Place => ({
    ...place,
    file: path.posix.join(subfolder, place.file),
  });
  const findings = result.findings.map(finding => ({ ...moved(finding), related: finding.related.map(moved) }));
  return { ...result, findings, notices: result.notices.map(moved) };
}

/** A job may get the files without `.git`. */
function topAbove(cwd: string): string {
  const top = ancestorFolders(cwd).find(folder => statOf(childPath(folder, '.git')));
  if (top !== undefined) return top;
  const checkout = resolvePath(process.env.GITHUB_WORKSPACE || process.env.CI_PROJECT_DIR || cwd);
  return isInside(checkout, cwd) ? checkout : cwd;
}
