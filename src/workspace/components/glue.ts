// The compiler does not know templates. It is given their expressions in code that does with each what the template
// does. These are the functions of that code, which is called glue, since nobody has written it.

export const GLUE = {
  /** A value of which nothing is known. */
  unknown: '$$unknown',
  /** Takes a value to where it cannot be followed, as a child's property does. */
  pass: '$$pass',
  /** Takes the handler of an event, which may be async. */
  listen: '$$listen',
  /** Takes what may be a promise, and gives its value. */
  settle: '$$settle',
  itemOf: '$$itemOf',
  refValue: '$$refValue',
  storeValue: '$$storeValue',
  instanceOf: '$$instanceOf',
  /** These two are short, to fit in the place of `export default`. */
  define: '$$d',
  options: '$$o',
} as const;

export const GLUE_DECLARATIONS = `
declare const ${GLUE.unknown}: any;
declare function ${GLUE.pass}(...values: unknown[]): void;
declare function ${GLUE.listen}(handler: ((...values: any[]) => unknown) | null | undefined): void;
declare function ${GLUE.settle}<T>(value: T): Awaited<T>;
declare function ${GLUE.itemOf}<T>(list: T): NonNullable<T> extends Iterable<infer Item> ? Item : any;
declare function ${GLUE.refValue}<T>(ref: T): 0 extends 1 & T ? any : T extends { value: infer Value } ? Value : any;
declare function ${GLUE.storeValue}<T>(store: T):
  0 extends 1 & T ? any : T extends { subscribe(run: (value: infer Value) => void): unknown } ? Value : any;
declare function ${GLUE.instanceOf}<T>(component: T):
  0 extends 1 & T ? any : T extends new (...values: any[]) => infer Instance ? Instance : any;

type $$Computed<Getters> = { [Name in keyof Getters]: Getters[Name] extends () => infer Value ? Value : any };
type $$Instance<Data, Getters, Methods> = Data & $$Computed<Getters> & Methods & Record<string, any>;
declare function ${GLUE.define}<Data = {}, Getters = {}, Methods = {}>(
  options: { data?(): Data; computed?: Getters; methods?: Methods; [option: string]: unknown } &
    ThisType<$$Instance<Data, Getters, Methods>>,
): new () => $$Instance<Data, Getters, Methods>;
`;
