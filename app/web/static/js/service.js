// The page's one Client, which asks for a key when the service wants one. The key lasts as long as the tab.

import { Client } from "./client/api.js";
import { byId, prose } from "./dom.js";

const STORED_KEY = "staffline-api-key";
let answer = null; // shared by all the requests that wait for a key

export const service = new Client(new URL(".", location.href), {
  key: storage()?.getItem(STORED_KEY),
  askForKey: (error) => (answer ??= ask(error).finally(() => (answer = null))),
});

async function ask(error) {
  const [dialog, input] = [byId("key-dialog"), byId("key")];
  storage()?.removeItem(STORED_KEY);
  byId("key-reason").replaceChildren(...prose(error.message));
  dialog.returnValue = input.value = "";
  dialog.showModal();
  await new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
  if (dialog.returnValue !== "use") return null;
  const key = input.value.trim();
  storage()?.setItem(STORED_KEY, key);
  return key;
}

/** A browser that blocks cookies throws at the mere mention of its storage. */
function storage() {
  try {
    return sessionStorage;
  } catch {
    return null;
  }
}

byId("key-cancel").addEventListener("click", () => byId("key-dialog").close());
