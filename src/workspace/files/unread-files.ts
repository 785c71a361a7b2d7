import {
  COMPONENT_FILE,
  EMBEDDED_SCRIPT,
  NODE_SHEBANG,
  SCRIPT_FILE,
  TEMPLATE_FILE,
} from '../../knowledge/unparsed-files.js';
import { isSourcePath } from '../../support/paths.js';
import type { Disk } from './disk.js';

const WITHOUT_EXTENSION = /(?:^|\/)[^./]+$/;
const FENCED_EXAMPLE = /^ *```[^]*?^ *```/gm;

/** Whether a file that is no source may hold code all the same, to judge by its name. */
export function mayHoldUnreadCode(file: string): boolean {
  return !isSourcePath(file) && [TEMPLATE_FILE, SCRIPT_FILE, WITHOUT_EXTENSION].some(name => name.test(file));
}

export function holdsUnreadCode(disk: Disk, file: string): boolean {
  if (COMPONENT_FILE.test(file) || SCRIPT_FILE.test(file)) return true;
  const text = disk.source(file)?.text ?? '';
  return TEMPLATE_FILE.test(file) ? EMBEDDED_SCRIPT.test(text.replace(FENCED_EXAMPLE, '')) : NODE_SHEBANG.test(text);
}
