// The API key: kept in the browser, and asked for when the service wants one.

import { device, tab } from "./storage.js";

const dialog = document.querySelector("#key-dialog");
const button = document.querySelector("#key-button");
const form = dialog.querySelector("form");

let key = tab.get("key") ?? device.get("key");
let asking = null;
let declined = false;

export const hasKey = () => !button.hidden;

export function keyHeaders() {
  // A header carries bytes, and the service compares them with the key's UTF-8.
  return key ? { Authorization: `Bearer ${String.fromCharCode(...new TextEncoder().encode(key))}` } : {};
}

/** After a 401 to `sent` headers: whether there is now another key to try. */
export async function askForKey(sent) {
  button.hidden = false;
  if (sent.Authorization !== keyHeaders().Authorization) return true;
  return !declined && ask(key ? "The service does not accept that key." : "");
}

export function onKeyChange(listener) {
  button.addEventListener("click", async () => (await ask("")) && listener());
}

function ask(complaint) {
  asking ??= new Promise((resolve) => {
    const closed = () => {
      asking = null;
      declined = dialog.returnValue !== "changed";
      resolve(!declined);
    };
    form.reset();
    form.elements.forget.hidden = !key;
    dialog.querySelector(".error").textContent = complaint;
    dialog.returnValue = "";
    dialog.addEventListener("close", closed, { once: true });
    dialog.showModal();
  });
  return asking;
}

function keep(entered, remember) {
  key = entered;
  tab.set("key", key);
  device.set("key", remember ? key : null);
  dialog.close("changed");
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  keep(form.elements.key.value.trim(), form.elements.remember.checked);
});
form.elements.forget.addEventListener("click", () => keep(null, false));
form.elements.dismiss.addEventListener("click", () => dialog.close());
button.hidden = !key;
