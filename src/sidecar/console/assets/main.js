// Starts the console, and draws whatever the address and the session call for.

import { failure } from "./components/notice.js";
import { shell } from "./components/shell.js";
import { closeDialogs } from "./components/dialog.js";
import { toast } from "./components/toast.js";
import { required } from "./core/dom.js";
import { currentPlace, takeLinkSecret } from "./core/place.js";
import { caller, isSignedIn, resumeSession, sessionEvents, signIn } from "./core/session.js";
import { entrance, signInPage } from "./pages/sign_in.js";
import { pageAt } from "./routes.js";

const app = required(document.getElementById("app"));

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

/** @param {unknown} [problem] why a link did not sign anyone in */
function draw(problem) {
  if (isSignedIn()) {
    const { section, content } = pageAt(currentPlace());
    if (problem) {
      content.firstElementChild?.after(failure(problem));
    }
    show(shell(section, content));
  } else {
    show(signInPage(problem));
  }
}

/** @param {string | null} secret from a sign-in link */
async function start(secret) {
  let problem;
  if (secret !== null) {
    try {
      await signIn({ link: secret });
      // A link replaces any earlier session, and may be of another organization.
      toast(`Signed in as ${caller().email}, of ${caller().organization_name}`);
      return;
    } catch (error) {
      problem = error;
    }
  }
  try {
    await resumeSession();
    draw(problem);
  } catch (error) {
    const retry = () => start(null);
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
