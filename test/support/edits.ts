import { draft } from '../../src/codemods/apply/draft.js';
import { Program } from './program.js';

/** The text of a file after the edits that `editsOf` makes for it, with its imports put right. */
export function edited(source, editsOf, name = 'main.ts') {
  const program = new Program({ [name]: source });
  const drafted = draft([editsOf(program)].flat());
  if ('clashes' in drafted) throw new Error(`${drafted.clashes.length} edits clash`);
  return drafted.files.get(program.file().fileName)?.text ?? source;
}
