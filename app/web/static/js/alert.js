// The banner in which errors appear.

import { byId, prose } from "./dom.js";

export function showError(error) {
  byId("alert").hidden = false;
  byId("alert-title").textContent = error.title ?? "Something went wrong";
  byId("alert-detail").replaceChildren(...prose(error.message));
  byId("alert-code").textContent = [error.status, error.code].filter(Boolean).join(" ");
}

export function clearError() {
  byId("alert").hidden = true;
}

/** A listener that marks its button busy while `action` runs, and shows any error. */
export function attempt(action) {
  return async (event) => {
    event.preventDefault();
    const button = event.submitter ?? event.currentTarget;
    if (button.ariaBusy) return;
    button.ariaBusy = true;
    clearError();
    try {
      await action();
    } catch (error) {
      showError(error);
    } finally {
      button.ariaBusy = null;
    }
  };
}

byId("alert-close").addEventListener("click", clearError);
