// A program for the demo, which runs in Node and in Chromium.
import { type ClientOptions, closeClient, createClient, isErrorOf, safe } from "./client.js";
import type { Client, Product, Status } from "./client.js";

export async function shop(options: ClientOptions) {
  const api = createClient(options);
  const difference: number = await api.subtract({ minuend: 42, subtrahend: 23 });

  const changes = api.products.subscribe();
  await changes.ready;
  const made = api.products.create({ name: "Grinder", price: 4500 });
  const active = api.products.activate({ id: made.id });
  const lines = [{ productId: active.id, quantity: 2 }];
  const total: number = await api.orders.quote({ order: { lines } }).total;
  const statuses: Status[] = [];
  for await (const product of changes) {
    if (statuses.push(product.status) === 2) break;
  }

  const { error } = await safe(api.products.get({ id: 9999 }));
  const missing: number | false = error?.declared === true && error.code === 4004 && error.data.id;

  const clock = new AbortController();
  let ticks = 0;
  for await (const now of api.clock.subscribe({}, { signal: clock.signal })) {
    if (now > 0) ticks++;
    clock.abort();
  }
  closeClient(api);
  return { difference, total, statuses, missing, ticks };
}

/** Is never run. */
export async function mistakes(api: Client, caught: unknown): Promise<unknown[]> {
  const made = api.products.create({ name: "Grinder", price: 4500 });
  const { data, error } = await safe(api.products.get({ id: 1 }));
  const product: Product | undefined = error ? undefined : data;
  return [
    product,
    api.products.list(),
    api.products.list({ status: made.status }),
    isErrorOf(api.products.get, caught) && caught.code === 4004 && caught.data.id.toFixed(),
    // @ts-expect-error: there is no such method
    api.products.remove({ id: 1 }),
    // @ts-expect-error: a param is missing
    api.subtract({ minuend: 1 }),
    // @ts-expect-error: they all are
    api.subtract(),
    // @ts-expect-error: there is no such param
    api.products.get({ id: 1, colour: "red" }),
    // @ts-expect-error: it has none
    api.clock.subscribe({ every: 1 }),
    // @ts-expect-error: there is no such status
    api.products.list({ status: "sold" }),
    // @ts-expect-error: a nested field has the wrong type
    api.orders.quote({ order: { lines: [{ productId: "1", quantity: 1 }] } }),
    // @ts-expect-error: so has a reference
    api.products.activate({ id: made.name }),
    // @ts-expect-error: the result has no such field
    api.products.activate({ id: made.key }),
    // @ts-expect-error: a reference cannot stand for all params
    api.products.activate(made),
    // @ts-expect-error: nor is any promise one
    api.products.activate({ id: Promise.resolve(1) }),
    // @ts-expect-error: a reference is not yet a number
    made.price * 2,
    // @ts-expect-error: without --bigint
    api.subtract({ minuend: 1n, subtrahend: 1 }),
    // @ts-expect-error: the call may have failed
    data.name,
    // @ts-expect-error: the method declares no such code
    error?.declared && error.code === 4999,
    // @ts-expect-error: nothing is known of an undeclared error's data
    error?.code === 4004 && error.data.id,
    // @ts-expect-error: this error has no such field
    isErrorOf(api.products.get, caught) && caught.code === 4004 && caught.data.name,
  ];
}
