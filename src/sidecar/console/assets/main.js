// Starts the console, and draws whatever the address and the session call for.

import { brakeNotice } from "./components/brake_notice.js";
import { failure } from "./components/notice.js";
import { shell } from "./components/shell.js";
import { closeDialogs } from "./components/dialog.js";
import { required } from "./core/dom.js";
import { currentPlace, takeLinkSecret } from "./core/place.js";
import {
  isOperator,
  isOwner,
  isSignedIn,
  organization,
  resumeSession,
  sessionEvents,
  signIn,
} from "./core/session.js";
import { refusalNotice } from "./pages/refusals.js";
import { entrance, linkNotice, linkQuestion, signInPage } from "./pages/sign_in.js";
import { pageAt } from "./routes.js";

const app = required(document.getElementById("app"));
/** No page has been drawn yet for whoever is signed in. */
let isArriving = true;

/** @param {HTMLElement} view */
function show(view) {
  closeDialogs();
  app.replaceChildren(view);
  window.scrollTo(0, 0);
  const heading = required(view.querySelector("h1"));
  document.title = `${heading.textContent} · Redirect Guard`;
  /** @type {HTMLElement | null} */
  const field = view.querySelector("[autofocus]");
  (field ?? heading).focus({ preventScroll: true });
}

/** @param {HTMLElement} box stays under the page's heading until the page is left */
function remark(box) {
  app.querySelector(".page > .heading")?.after(box);
}

/**
 * @param {() => Promise<HTMLElement | null>} news
 * @param {HTMLElement} content the page to tell it on, unless that has been left meanwhile
 */
async function tell(news, content) {
  const box = await news();
  if (box && content.isConnected) {
    remark(box);
  }
}

/** @param {unknown} [problem] why a link did not sign anyone in */
function draw(problem) {
  if (isSignedIn()) {
    const { section, content } = pageAt(currentPlace());
    show(shell(section, content));
    if (problem) {
      remark(failure(problem));
    }
    if (isOperator()) {
      tell(brakeNotice, content);
    }
    const isFirstPage = section === "domains" && !currentPlace().id && organization() !== null;
    if (isOwner() && (isFirstPage || (isArriving && !isOperator() && section !== "refusals"))) {
      tell(refusalNotice, content);
    }
    isArriving = false;
  } else {
    isArriving = true;
    show(signInPage(problem));
  }
}

/** @param {string} secret */
async function followLink(secret) {
  try {
    await signIn({ link: secret });
    remark(linkNotice());
  } catch (error) {
    draw(error);
  }
}

/** @param {string | null} secret from a sign-in link */
async function start(secret) {
  try {
    await resumeSession();
    if (secret === null) {
      draw();
    } else if (isSignedIn()) {
      // Anyone can send a link to their own account, and so have a domain verified into it.
      show(linkQuestion({ stay: () => draw(), follow: () => followLink(secret) }));
    } else {
      await followLink(secret);
    }
  } catch (error) {
    const retry = () => start(secret);
    show(entrance("The console cannot start", failure(error, retry)));
  }
}

sessionEvents.addEventListener("change", () => draw());
window.addEventListener("hashchange", () => {
  const secret = takeLinkSecret();
  if (secret === null) {
    draw();
  } else {
    start(secret);
  }
});
start(takeLinkSecret());
