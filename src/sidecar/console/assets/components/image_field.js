// Shows, uploads and removes one private image.

import { getImage, post, remove } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { turns } from "../core/latest.js";
import { isOwner } from "../core/session.js";
import { actions, button } from "./button.js";
import { failure, notice } from "./notice.js";
import { toast } from "./toast.js";

const TYPES = ["image/png", "image/jpeg", "image/webp"];
const MOST_BYTES = 1024 * 1024;
const RULE = "PNG, JPEG or WebP, up to 1 MiB.";

/**
 * An <img> cannot send the session's header, so it is given the fetched bytes.
 * @param {Blob} blob
 * @param {string} alt
 */
export function picture(blob, alt) {
  const image = h("img", { alt, src: URL.createObjectURL(blob) });
  const release = () => URL.revokeObjectURL(image.src);
  image.addEventListener("load", release);
  image.addEventListener("error", release);
  return image;
}

/**
 * @param {string} label
 * @param {string} path
 * @param {boolean} exists
 * @param {(image: Blob | null) => void} changed
 */
export function imageField(label, path, exists, changed) {
  const frame = h("div", "thumbnail");
  const controls = h("div");
  const problem = h("div", { class: "slot", role: "status" });
  const chooser = h("input", { type: "file", accept: TYPES.join(), hidden: true, name: label });
  const look = { kind: "small", about: label };
  const uploader = button("Upload", () => chooser.click(), look);
  const takeTurn = turns();

  /** @param {() => Promise<Blob | null>} change gives the image that there is afterwards */
  async function apply(change) {
    const isLatest = takeTurn();
    fill(problem);
    try {
      const image = await change();
      if (isLatest()) {
        fill(frame, image ? picture(image, label) : "None");
        fill(controls, isOwner() && actions(uploader, image && button("Remove", discard, look)));
        changed(image);
      }
    } catch (error) {
      fill(problem, failure(error));
    }
  }

  const discard = () => apply(() => remove(path).then(() => null));

  chooser.addEventListener("change", () => {
    const [file] = chooser.files ?? [];
    chooser.value = "";
    if (file && (!TYPES.includes(file.type) || file.size > MOST_BYTES)) {
      fill(problem, notice("danger", `${file.name} cannot be used`, `Choose a ${RULE}`));
    } else if (file) {
      apply(async () => {
        await post(path, file);
        toast(`${label} saved`);
        return file;
      });
    }
  });

  fill(controls, isOwner() && actions(uploader));
  apply(async () => (exists ? getImage(path) : null));
  const text = h("div", "lines", h("strong", {}, label), h("small", {}, RULE));
  return h("div", "stack", h("div", "image-field", frame, text, controls, chooser), problem);
}
