import { unsent } from "./errors.ts";
import { fillIn, hasLookalike, pointersIn, render, type RpcTemplate, sourcesOf } from "./params.ts";
import type { RpcPointer } from "./reference.ts";
import type { RpcRequest, RpcSend } from "./request.ts";

/** Calls that each fit a server's size limit must not pass it together. */
const maxBatchText = 250_000;

interface RpcEntry {
  readonly request: RpcRequest;
  readonly params: RpcTemplate;
}

interface RpcBatchOptions {
  readonly references: boolean;
  readonly maxBatch: number;
}

/** Gathers the calls of one tick, and sends them together. */
class RpcBatcher {
  readonly #connect: () => Promise<RpcSend>;
  readonly #options: RpcBatchOptions;
  #queue: RpcEntry[] = [];

  constructor(connect: () => Promise<RpcSend>, options: RpcBatchOptions) {
    this.#connect = connect;
    this.#options = options;
  }

  add(entry: RpcEntry): void {
    if (this.#queue.push(entry) === 1) queueMicrotask(() => void this.#flush());
  }

  async #flush(): Promise<void> {
    const entries = this.#queue.filter(({ request }) => !request.outcome);
    this.#queue = [];
    if (entries.length === 0) return;
    try {
      // Only then is it known which calls are still wanted.
      const send = await this.#connect();
      for (const batch of pack(groups(this.#leaving(entries)), this.#options.maxBatch)) {
        const text = batch.map((entry) => entry.text).join(",");
        const requests = batch.map((entry) => entry.request);
        send(batch.length > 1 ? `[${text}]` : text, requests);
      }
    } catch (thrown) {
      for (const { request } of entries) request.fail(unsent(thrown));
    }
  }

  /** The calls that can go now. The others come back when the results that they need are there. */
  #leaving(entries: readonly RpcEntry[]): RpcEntry[] {
    const leaving = new Map<RpcRequest, RpcEntry>();
    const canTravel = ({ source, path }: RpcPointer) =>
      this.#options.references && leaving.has(source) && path.every((key) => /^[^.]+$/.test(key));
    for (const { request, params } of entries.filter((entry) => !entry.request.outcome)) {
      try {
        const entry = { request, params: fillIn(params) };
        request.sources = sourcesOf(entry.params);
        if (pointersIn(entry.params).every(canTravel)) leaving.set(request, entry);
        else void Promise.all(request.sources.map(({ done }) => done)).then(() => this.add(entry));
      } catch (thrown) {
        request.fail(unsent(thrown));
      }
    }
    return [...leaving.values()];
  }
}

/** The sets of calls that refer to each other. A source comes before the calls that need it. */
function groups(entries: readonly RpcEntry[]): Set<RpcEntry[]> {
  const groupOf = new Map<RpcRequest, RpcEntry[]>();
  for (const entry of entries) {
    let group = [entry];
    groupOf.set(entry.request, group);
    for (const source of entry.request.sources) {
      const other = groupOf.get(source) ?? group;
      if (other === group) continue;
      const [small, large] = other.length < group.length ? [other, group] : [group, other];
      for (const moved of small) {
        large.push(moved);
        groupOf.set(moved.request, large);
      }
      group = large;
    }
  }
  return new Set(groupOf.values());
}

/** Fills batches with whole groups. Within each, calls are in the order in which they were made. */
function pack(all: Iterable<RpcEntry[]>, maxBatch: number) {
  const batches: { request: RpcRequest; text: string }[][] = [];
  let room = { calls: 0, text: 0 };
  for (const group of all) {
    const usesReferences = group.length > 1;
    const written = group.map(({ request, params }) => ({
      request,
      text: request.text(render(params, usesReferences)),
    }));
    const size = written.reduce((sum, { text }) => sum + text.length, 0);
    // Outside a batch such text is only text, whether the server has references on or off.
    const goesAlone = !usesReferences && group.some(({ params }) => hasLookalike(params));
    if (goesAlone || group.length > room.calls || size > room.text) {
      batches.push([]);
      room = { calls: goesAlone ? 0 : maxBatch, text: maxBatchText };
    }
    for (const entry of written) batches[batches.length - 1]?.push(entry);
    room = { calls: room.calls - group.length, text: room.text - size };
  }
  return batches.map((batch) => batch.sort((a, b) => a.request.id - b.request.id));
}

export { RpcBatcher };
