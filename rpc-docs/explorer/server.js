// Every request that the page makes.

/** The page is at the endpoint's path and then `/docs`, wherever a proxy or an app has put that. */
export const base = location.origin + location.pathname.replace(/\/docs$/, "");
export const endpoint = new URL(base).href;

/** @typedef {{ status: number, text: string, milliseconds: number }} Reply */

/** The token lives only as long as the page, and is stored nowhere. */
export const credentials = { token: "" };

/** The token's UTF-8 bytes, one to a character, as both `fetch` and `btoa` want them. */
function tokenBytes() {
  return String.fromCharCode(...new TextEncoder().encode(credentials.token));
}

/**
 * @param {string} url
 * @param {string} [body] is POSTed
 * @returns {Promise<Reply>} with the status 0 and the cause as its text, if nothing came back
 */
export async function request(url, body) {
  const start = performance.now();
  try {
    const headers = new Headers(body === undefined ? {} : { "Content-Type": "application/json" });
    if (credentials.token) headers.set("Authorization", `Bearer ${tokenBytes()}`);
    const response = await fetch(url, {
      method: body === undefined ? "GET" : "POST",
      headers,
      body,
    });
    const text = await response.text();
    return { status: response.status, text, milliseconds: performance.now() - start };
  } catch (cause) {
    const text = `Nothing came back from ${url}. Is the server running? (${cause})`;
    return { status: 0, text, milliseconds: performance.now() - start };
  }
}

/** A browser cannot set a WebSocket's headers, so the token goes as a subprotocol. */
export function connect() {
  const token = btoa(tokenBytes()).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  const protocols = token ? ["jsonrpc", `token.${token}`] : ["jsonrpc"];
  return new WebSocket(endpoint.replace(/^http/, "ws"), protocols);
}
