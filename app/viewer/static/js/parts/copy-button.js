// A button that copies text and says so.

import { h } from "../dom.js";

const SHOWN_MS = 1500;

export function copyButton(label, text) {
  const button = h("button", { type: "button", "aria-live": "polite", "data-key": label }, label);
  button.addEventListener("click", async () => {
    button.textContent = (await copy(text(), button)) ? "Copied" : "Not allowed";
    setTimeout(() => (button.textContent = label), SHOWN_MS);
  });
  return button;
}

async function copy(text, button) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // Over plain HTTP from another machine there is no clipboard API.
    const holder = document.body.appendChild(h("textarea.unseen", text));
    holder.select();
    const copied = document.execCommand("copy");
    holder.remove();
    button.focus();
    return copied;
  }
}
