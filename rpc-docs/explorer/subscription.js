// Subscribes on a WebSocket of its own, and lists events as they come.
import { badge, button, element, fill } from "./dom.js";
import { colour, compact, read, spans } from "./json.js";
import { connect } from "./server.js";

/** @import { Subscription } from "./api.js" */

/** Older events are dropped, so that an endless stream cannot fill the page. */
const MAX_SHOWN = 100;

export class EventPanel {
  #status = element("div", { class: "status", role: "status" });
  #count = element("span", { class: "count" });
  #list = element("ol", { class: "output events", tabindex: "0", "aria-label": "Newest first" });
  /** @type {{ time: Date, text: string }[]} */
  #unshown = [];
  #received = 0;
  /** @type {(() => void) | undefined} */
  #stop;

  node = element(
    "section",
    { class: "panel", "aria-label": "Events", hidden: true },
    element("div", { class: "bar" }, element("h2", {}, "Events ", this.#count), this.#status),
    this.#list,
  );

  /**
   * @param {Subscription} subscription
   * @param {() => string} request
   * @param {(response: unknown) => void} answered is given the reply to the request
   * @param {AbortSignal} leaving
   */
  constructor(subscription, request, answered, leaving) {
    const click = () =>
      this.#stop ? this.#stop() : this.#start(subscription, request(), answered);
    this.toggle = button("Subscribe", click, "primary");
    leaving.addEventListener("abort", () => this.#stop?.());
  }

  /**
   * @param {Subscription} subscription
   * @param {string} request
   * @param {(response: unknown) => void} answered
   */
  #start({ notify }, request, answered) {
    const socket = connect();
    let isOpen = false;
    /** Closing the socket ends its one subscription. @param {(Node | string)[]} status */
    const end = (...status) => {
      socket.onmessage = socket.onclose = null;
      socket.close();
      this.#stop = undefined;
      this.toggle.textContent = "Subscribe";
      fill(this.#status, status);
    };
    socket.onopen = () => {
      isOpen = true;
      socket.send(request);
    };
    socket.onmessage = ({ data: text }) => {
      const message = read(text);
      const isEvent = message?.method === notify;
      const error = isEvent ? message.params?.error : message?.error;
      if (isEvent || error) this.#add(text);
      if (!isEvent) answered(message);
      if (error) end(badge(`Error ${error.code}`, "bad"));
      else if (!isEvent) fill(this.#status, badge("Live", "good"));
    };
    socket.onclose = ({ code }) => {
      // A browser does not tell a page why a handshake was refused.
      if (isOpen) end(badge("Closed", "bad"), `code ${code}`);
      else end(badge("Refused", "bad"), "Check the token");
    };
    this.#stop = () => end(badge("Ended"));
    [this.#unshown, this.#received] = [[], 0];
    this.toggle.textContent = "Unsubscribe";
    this.node.hidden = false;
    fill(this.#status, "Connecting…");
    fill(this.#count);
    fill(this.#list);
  }

  /**
   * Draws once a frame, however fast events come.
   * @param {string} text
   */
  #add(text) {
    if (this.#unshown.length === 0) requestAnimationFrame(() => this.#draw());
    if (this.#unshown.push({ time: new Date(), text }) > MAX_SHOWN) this.#unshown.shift();
    this.#received++;
  }

  #draw() {
    for (const { time, text } of this.#unshown.splice(0)) {
      const message = spans(text)?.children;
      const params = message?.get("params")?.children;
      const { start, end } =
        params?.get("result") ?? params?.get("error") ?? message?.get("error") ?? {};
      const clock = element("time", {}, time.toLocaleTimeString());
      this.#list.prepend(
        element("li", {}, clock, element("code", {}, colour(compact(text.slice(start, end))))),
      );
    }
    while (this.#list.children.length > MAX_SHOWN) this.#list.lastChild?.remove();
    fill(this.#count, String(this.#received));
  }
}
