// Steps through the traces of the report page. It reads only the page, and writes only text.

const bugs = [...document.querySelectorAll(".bug")];
let shown, steps, current;

/** The latest value of each name up to `last`; those from before skipped steps may have changed. */
function variablesAt(last) {
  const variables = new Map();
  for (const step of steps.slice(0, last + 1)) {
    if (step.classList.contains("fold")) {
      for (const variable of variables.values()) variable.stale = true;
    }
    if (step.dataset.name !== undefined) variables.set(step.dataset.name, { step, stale: false });
  }
  return variables;
}

function showVariables() {
  const body = shown.querySelector(".variables tbody");
  body.replaceChildren();
  for (const [name, { step, stale }] of variablesAt(current)) {
    const row = body.insertRow();
    row.className = stale ? "stale" : step === steps[current] ? "changed" : "";
    const origin = step.dataset.function + (stale ? ", before skipped steps" : "");
    for (const text of [name, step.dataset.value, origin]) row.insertCell().textContent = text;
  }
  shown.querySelector(".variables").hidden = body.rows.length === 0;
}

function goTo(index) {
  current = Math.max(0, Math.min(index, steps.length - 1));
  for (const old of document.querySelectorAll(".current")) old.classList.remove("current");
  const step = steps[current], line = document.getElementById(step.dataset.line);
  step.classList.add("current");
  line?.classList.add("current");
  shown.querySelector("output").textContent = `${current + 1} of ${steps.length}`;
  showVariables();
  step.scrollIntoView({ block: "nearest" });
  line?.scrollIntoView({ block: "center" });
}

function showBug(bug) {
  for (const each of bugs) each.hidden = each !== bug;
  shown = bug;
  steps = [...bug.querySelectorAll("li")];
  bug.querySelector("nav").hidden = false;
  bug.scrollIntoView({ block: "nearest" });
  goTo(steps.length - 1);
}

function move(where) {
  goTo({ first: 0, back: current - 1, next: current + 1, last: steps.length - 1 }[where]);
}

if (bugs.length > 0) {
  showBug(bugs[0]);
  document.addEventListener("click", (event) => {
    const { target } = event;
    const link = target.closest('a[href^="#bug"]'), step = target.closest(".bug li");
    if (link) showBug(document.getElementById(link.hash.slice(1)));
    else if (step) goTo(steps.indexOf(step));
    else if (target.dataset.move) move(target.dataset.move);
    if (link || step) event.preventDefault();
  });
  document.addEventListener("keydown", (event) => {
    const where = { Home: "first", ArrowLeft: "back", ArrowRight: "next", End: "last" }[event.key];
    if (!where || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    move(where);
  });
}
