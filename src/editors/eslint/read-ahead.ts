/** The first order is small, since an editor may only be opening a few files. */
const FIRST_ORDER = 4;
/** The repairs of one order share their trials, but ESLint gets none of it until all is done. */
const LARGEST_ORDER = 256;
/** To run further ahead would only take cores from ESLint now, and leave them idle at the end. */
const LONGEST_LEAD = 256;
/** How many files may be ordered for each that ESLint has asked for, which bounds the work that is wasted. */
const CREDIT = { foreseen: 4, unforeseen: 2 } as const;

/** Guesses which files ESLint will ask for next. It never says, but it goes through folders in the order of names. */
export class ReadAhead {
  private readonly listFiles: () => readonly string[];
  /** Asked for or ordered. */
  private readonly taken = new Set<string>();
  private files: readonly string[] | undefined;
  private credit = 0;
  private size = FIRST_ORDER;

  constructor(listFiles: () => readonly string[]) {
    this.listFiles = listFiles;
  }

  noteAskedFor(file: string): void {
    this.credit += this.taken.has(file) ? CREDIT.foreseen : CREDIT.unforeseen;
    this.taken.add(file);
  }

  /** The next files to judge, if an order is due. */
  orderAfter(file: string): string[] {
    if (this.credit < this.size) return [];
    this.files ??= this.listFiles();
    const position = this.files.indexOf(file);
    if (position < 0) return [];
    if (this.files.slice(position, position + LONGEST_LEAD).every(each => this.taken.has(each))) return [];
    const untaken = this.files.slice(position).filter(each => !this.taken.has(each));
    const order = untaken.slice(0, this.size);
    for (const each of order) this.taken.add(each);
    this.credit -= this.size;
    this.size = Math.min(this.size * 2, LARGEST_ORDER);
    return order;
  }
}
