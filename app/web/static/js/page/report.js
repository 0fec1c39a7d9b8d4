// What was found, in words and figures: the lengths, the time, the warnings and the list of staves.

import { byId, counted, element } from "../dom.js";
import { isDoubtful, staffColour } from "../viewer/vectors.js";

const STAGES = ["queue", "decode", "analyse", "encode"];

/** `found` is the staves document, if there is one. `choose(index)` is called when a staff is picked. */
export function showReport(found, timing, choose) {
  byId("report").hidden = !found;
  if (!found) return;
  const { staves, reference_lengths: lengths } = found;
  byId("headline").textContent = staves.length ? counted(staves.length, "staff", "staves") : "No staves";
  byId("page-facts").textContent = pageFacts(found).join(" · ");
  for (const figure of byId("lengths").querySelectorAll("[data-length]")) {
    figure.textContent = lengths ? `${lengths[figure.dataset.length].toFixed(1)} px` : "–";
  }
  showTiming(timing);
  // The pager says all that `more_pages` does.
  const warnings = found.warnings.filter(({ code }) => code !== "more_pages");
  byId("warnings").replaceChildren(
    ...warnings.map(({ message }) => element("li", { className: "warning" }, message)),
  );
  byId("staves-section").hidden = !staves.length;
  byId("staves").replaceChildren(...staves.map((staff, index) => staffRow(staff, index, choose)));
}

export function markChosen(chosen) {
  byId("staves")
    .querySelectorAll("button")
    .forEach((row, index) => (row.ariaPressed = index === chosen));
}

function pageFacts(found) {
  return [
    `${found.width} × ${found.height} px`,
    found.staves.length && `skew ${found.skew_degrees.toFixed(1).replace("-", "−")}°`,
    found.rotation_degrees && `turned ${found.rotation_degrees}°`,
    found.negative && "negative",
  ].filter(Boolean);
}

function showTiming(timing) {
  const stages = STAGES.filter((stage) => stage in timing).map(
    (stage) => `${stage} ${Math.round(timing[stage])}`,
  );
  byId("time").textContent = "total" in timing ? duration(timing.total) : "";
  byId("stages").textContent = stages.length ? `${stages.join(" · ")} ms` : "";
}

function duration(ms) {
  return ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;
}

function staffRow(staff, index, choose) {
  const row = element(
    "button",
    { type: "button", className: "staff", onclick: () => choose(index) },
    element("span", { className: "badge" }, index + 1),
    element("span", {}, counted(staff.lines.length, "line")),
    isDoubtful(staff) && element("span", { className: "tag" }, "doubtful"),
    element("span", { className: "gauge" }),
    element("span", { className: "confidence" }, staff.confidence.toFixed(2)),
  );
  row.ariaLabel = `Staff ${[...row.children]
    .map((part) => part.textContent)
    .filter(Boolean)
    .join(", ")}`;
  row.style.setProperty("--colour", staffColour(staff, index));
  row.style.setProperty("--share", `${100 * staff.confidence}%`);
  return element("li", {}, row);
}
