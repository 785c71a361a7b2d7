/** Several times the largest hand-written source files; beyond it lie bundles and data. */
export const MAX_FILE_BYTES = 8 * 1024 * 1024;

/** Levels of the syntax tree. Analysis recurses over expressions, so this keeps it within the stack. */
export const MAX_NESTING = 1200;
