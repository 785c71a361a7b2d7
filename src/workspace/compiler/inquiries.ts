import type { Channel, Errand } from './channel.js';

/** What the `gen` form of a client's method gives: it yields each request, and is resumed with the result. */
export type Inquiry<Answer> = Generator<unknown, Answer, never>;

interface Request {
  readonly method: string;
  readonly params: unknown;
}

interface Response {
  readonly result: unknown;
  readonly error?: string;
}

interface Page {
  readonly responses: Response[];
  readonly continuationToken?: string;
}

/** An inquiry that waits for the result of a request. */
export interface OpenInquiry {
  readonly request: Request;
  /** Takes the result, and gives the same inquiry again if it needs more. */
  readonly resume: (result: unknown) => OpenInquiry | undefined;
}

const BATCH = 'batchRequests';

/** Runs an inquiry until it needs the compiler. The client may know the answer already. */
export function begin<Answer>(inquiry: Inquiry<Answer>, onAnswer: (answer: Answer) => void): OpenInquiry | undefined {
  const resume = (result?: unknown): OpenInquiry | undefined => {
    const step = inquiry.next(result as never);
    if (!step.done) return { request: step.value as Request, resume };
    onAnswer(step.value);
    return undefined;
  };
  return resume();
}

export function finish(channel: Channel, inquiry: OpenInquiry | undefined): void {
  for (let open = inquiry; open;) {
    const { method, params } = open.request;
    const result = channel.requestSync(method, JSON.stringify(params));
    open = open.resume(result === '' ? undefined : JSON.parse(result));
  }
}

/** Many inquiries in one round trip. Where the channel has a courier, the caller can work on meanwhile. */
export class Shipment {
  private readonly channel: Channel;
  private readonly inquiries: readonly OpenInquiry[];
  private readonly payload: string;
  private readonly errand: Errand | undefined;

  constructor(channel: Channel, inquiries: readonly OpenInquiry[], isAwaitedAtOnce: boolean) {
    this.channel = channel;
    this.inquiries = inquiries;
    this.payload = JSON.stringify({ requests: inquiries.map(({ request }) => request) });
    this.errand = isAwaitedAtOnce ? undefined : channel.courier?.(BATCH, this.payload);
  }

  get hasArrived(): boolean {
    return this.errand?.isDone() ?? true;
  }

  /** Waits for the results, and gives the inquiries that need more. Throws if the compiler has failed on any. */
  unpack(): OpenInquiry[] {
    let page = JSON.parse(this.errand?.answer() ?? this.channel.requestSync(BATCH, this.payload)) as Page;
    let { responses } = page;
    while (page.continuationToken) {
      const { continuationToken } = page;
      page = JSON.parse(this.channel.requestSync(BATCH, JSON.stringify({ requests: [], continuationToken }))) as Page;
      responses = responses.concat(page.responses);
    }
    const failure = responses.find(({ error }) => error);
    if (failure) throw new Error(failure.error);
    return this.inquiries.flatMap((inquiry, index) => inquiry.resume(responses[index]?.result) ?? []);
  }
}
