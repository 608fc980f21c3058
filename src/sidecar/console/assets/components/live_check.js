// Feedback on an entry while it is typed.

import { fill, h } from "../core/dom.js";
import { turns, typingPause } from "../core/latest.js";
import { failure } from "./notice.js";

/**
 * @template Answer
 * @param {() => Promise<Answer>} ask about what the fields hold now
 * @param {(answer: Answer) => import("../core/dom.js").Child} draw
 */
export function liveCheck(ask, draw) {
  const element = h("div", { class: "slot", role: "status" });
  const takeTurn = turns();

  /** Asks at once. Gives null if that fails, or if the entry has changed meanwhile. */
  async function now() {
    const isLatest = takeTurn();
    try {
      const answer = await ask();
      if (isLatest()) {
        fill(element, draw(answer));
        return answer;
      }
    } catch (error) {
      if (isLatest()) {
        fill(element, failure(error));
      }
    }
    return null;
  }

  async function soon() {
    const isLatest = takeTurn();
    await typingPause();
    if (isLatest() && element.isConnected) {
      await now();
    }
  }

  function clear() {
    takeTurn();
    fill(element);
  }

  return { element, now, soon, clear };
}
