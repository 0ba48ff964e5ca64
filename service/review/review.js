// Sends forms without leaving the page, fetches the counts apart, and takes the keys.
"use strict";

const byId = (id) => document.getElementById(id);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const parse = (html) => new DOMParser().parseFromString(html, "text/html");
const isBusy = () => document.body.ariaBusy === "true";

// The actions that are not yet saved, the oldest first, and the keys pressed while the page waits.
const outbox = [];
const heldKeys = [];
let sending = Promise.resolve();

function warn(text) {
  const line = document.createElement("p");
  line.textContent = text;
  byId("alert").replaceChildren(line);
}

// Gives the page that came back; or shows its fault, and leaves what was typed in place.
async function request(address, options) {
  try {
    const response = await fetch(address, options);
    const page = parse(await response.text());
    if (response.ok) return { page, address: response.url };
    const fault = page.getElementById("alert");
    if (fault) byId("alert").replaceChildren(...fault.childNodes);
    else warn(`That failed: ${page.body.textContent}`);
  } catch {
    warn("The review has stopped. Earlier steps are saved; start it again, and use its new address.");
  }
  return null;
}

function show({ page, address }) {
  const focused = document.activeElement.id;
  const place = all("main button").indexOf(document.activeElement);
  const counts = byId("counts");
  const isSameView = document.title === page.title;
  byId("page").replaceWith(page.getElementById("page"));
  byId("alert").replaceChildren();
  document.title = page.title;
  // The old counts stand until the new ones come.
  if (counts && counts.dataset.source === byId("counts")?.dataset.source) byId("counts").replaceWith(counts);
  if (address !== location.href.split("#")[0]) history.replaceState(null, "", address);
  const next = byId("find") ?? byId(focused) ?? (isSameView ? all("main button")[place] : null);
  next?.focus({ preventScroll: true });
  if (byId("find") || document.querySelector("[role=status] p")) scrollTo(0, 0);
  document.querySelector("article[aria-current]")?.scrollIntoView({ block: "nearest" });
  revealTheme();
}

// Takes in all of a page but the answer on screen, which may be further on and have ticks.
function catchUp({ page }) {
  const turns = all("[data-row]", page);
  const at = turns.findIndex((turn) => turn.dataset.row === byId("current")?.dataset.row);
  byId("page").dataset.version = page.getElementById("page").dataset.version;
  if (at < 0) return false;
  for (const id of ["steps", "status"]) byId(id).replaceWith(page.getElementById(id));
  all("template").forEach((old) => old.remove());
  byId("current").after(...turns.slice(at + 1));
  return true;
}

function showTurn(turn) {
  byId("current").replaceWith(turn);
  byId("find").focus({ preventScroll: true });
  scrollTo(0, 0);
}

// After a check, the next answer is shown at once, so that no key lands on the one before.
function act(body) {
  const turn = body.get("do") === "check" ? byId("current") : null;
  const next = turn && body.has("theme") && document.querySelector("template");
  if (next) {
    showTurn(document.adoptNode(next.content.firstElementChild));
    next.remove();
  } else {
    document.body.ariaBusy = "true";
  }
  digits = null;
  if (outbox.push({ body, turn }) === 1) sending = send();
}

async function send() {
  while (outbox.length) {
    const { body, turn } = outbox[0];
    body.set("version", byId("page").dataset.version);
    const result = await request(location.href, { method: "POST", body });
    if (!result) return giveUp(turn);
    outbox.shift();
    const isOnScreen = turn && catchUp(result);
    if (!isOnScreen && !outbox.length) show(result);
  }
  document.body.ariaBusy = "false";
  // The next answer is drawn before the coder takes the processor.
  setTimeout(refreshCounts, 50);
  while (heldKeys.length && !isBusy()) replay(heldKeys.shift());
}

// Goes back to the answer whose check was refused.
function giveUp(turn) {
  const later = outbox.slice(1).filter((each) => each.turn).length;
  if (turn && !turn.isConnected) {
    all("template").forEach((old) => old.remove());
    showTurn(turn);
  }
  if (later) byId("alert").firstElementChild.append(` Checks after this one that are not saved: ${later}.`);
  outbox.length = heldKeys.length = 0;
  document.body.ariaBusy = "false";
}

// The page is not redrawn unasked, since that would drop what is being typed.
setInterval(async () => {
  const line = document.querySelector("#progress span");
  const response = line && (await fetch("progress").catch(() => null));
  if (!response) return;
  line.textContent = await response.text();
  if (!line.textContent) line.parentNode?.replaceChildren("The language model has finished. Reload to see its codes.");
}, 2000);

document.addEventListener("submit", (event) => {
  if (event.target.method !== "post") return;
  event.preventDefault();
  if (!isBusy()) act(new URLSearchParams(new FormData(event.target, event.submitter)));
});

// Leaving the page would drop the checks that wait their turn.
document.addEventListener("click", async (event) => {
  const link = event.target.closest("a");
  if (!link || !outbox.length) return;
  event.preventDefault();
  while (outbox.length) await sending;
  if (!byId("alert").textContent) location.assign(link.href);
});
addEventListener("beforeunload", (event) => {
  if (outbox.length > 1) event.preventDefault();
});
// A page that the browser kept shows the review as it was.
addEventListener("pageshow", (event) => {
  if (event.persisted) location.reload();
});

// One request at a time, and one more if anything happened meanwhile.
let wanted = 0;
async function refreshCounts() {
  const counts = byId("counts");
  if (!counts || wanted++) return;
  while (wanted) {
    const served = wanted;
    const result = await request(counts.dataset.source);
    if (result) counts.replaceChildren(...result.page.body.children);
    wanted -= served;
  }
}

function revealTheme() {
  const current = document.querySelector("#sizes [aria-current]");
  if (current) current.closest("aside").scrollTop = current.offsetTop - innerHeight / 2;
}

const plain = (text) => text.normalize("NFKD").toLowerCase().replace(/[\p{M}'’]/gu, "").replace(/[\s\p{P}]+/gu, " ").trim();
const nameOf = (choice) => choice.querySelector("bdi").textContent;

// The choices that hold the text, the best first: by their whole name, then by less and less of it.
function matches(text) {
  const sought = plain(text);
  const ranks = [
    (name) => name.toLowerCase() === text.trim().toLowerCase(),
    (name) => plain(name) === sought,
    (name) => plain(name.split(" / ").at(-1)) === sought,
    (name) => plain(name).startsWith(sought),
    (name) => plain(name).includes(` ${sought}`),
    (name) => plain(name).includes(sought),
    (_, choice) => plain(choice.querySelector("span").textContent).includes(sought),
  ];
  const choices = all(".choice");
  return [...new Set(ranks.flatMap((fits) => choices.filter((choice) => fits(nameOf(choice), choice))))];
}

// `step` moves the mark from the best match to another.
function filter(text, step = 0) {
  if (byId("find").value !== text) byId("find").value = text;
  const found = matches(text);
  const at = step && found.indexOf(document.querySelector(".best")) + step;
  const best = text.trim() ? found.at(at % found.length) : null;
  all(".choice").forEach((choice, place) => {
    choice.hidden = !found.includes(choice);
    choice.classList.toggle("best", choice === best);
    choice.querySelector("kbd").textContent = choice === best ? "↵" : text || place > 8 ? "" : place + 1;
  });
  best?.scrollIntoView({ block: "nearest" });
}

function tick(label) {
  if (!label) return;
  label.querySelector("input").click();
  filter("");
}

function listTicked() {
  const ticked = all("#choices label:has(:checked) bdi:first-of-type");
  byId("ticked").replaceChildren(...ticked.map((name) => name.cloneNode(true)));
}

document.addEventListener("input", ({ target }) => {
  if (target.id === "find") return filter(target.value);
  if (!target.closest("#choices")) return;
  // "None" and the themes rule each other out.
  for (const label of target.closest("#none") ? all(".choice") : [byId("none")]) {
    label.querySelector("input").checked = false;
  }
  listTicked();
  byId("alert").replaceChildren();
});

// The digits that were last pressed, and what was ticked before them.
let digits = null;

// Digits that turn out to begin a name, such as "24 hours", take their ticks back.
function retype(run, key) {
  const text = run.text + key;
  const begins = (choice) => nameOf(choice).toLowerCase().startsWith(text.toLowerCase());
  if (!all(".choice").some(begins)) return false;
  for (const box of all("#choices input")) box.checked = run.ticked.includes(box);
  listTicked();
  filter(text);
  byId("find").focus();
  return true;
}

// Whether the key has done its work. If not, it is for the finder.
function press({ key, ctrlKey, metaKey, shiftKey, repeat }) {
  const find = byId("find");
  const run = digits;
  if (key !== "Shift") digits = null;
  if (ctrlKey || metaKey) {
    if (!repeat) act(new URLSearchParams({ do: shiftKey || /y/i.test(key) ? "redo" : "undo" }));
  } else if (!find) {
    return true;
  } else if (/^\d$/.test(key) && !find.value) {
    digits = { text: (run?.text ?? "") + key, ticked: run?.ticked ?? all("#choices :checked") };
    tick(key === "0" ? byId("none") : all(".choice")[key - 1]);
  } else if (key === "Enter") {
    if (find.value.trim()) tick(document.querySelector(".best"));
    else if (!repeat) byId("next").click();
  } else if (key === "ArrowDown" || key === "ArrowUp") {
    const step = key === "ArrowDown" ? 1 : -1;
    if (find.value) filter(find.value, step);
    else byId("answer").scrollBy(0, 80 * step);
  } else if (key === "Escape") {
    filter("");
  } else {
    return Boolean(run) && key.length === 1 && retype(run, key);
  }
  return true;
}

function replay(event) {
  if (press(event) || byId("find").type === "hidden") return;
  const text = byId("find").value;
  if (event.key === "Backspace") filter(text.slice(0, -1));
  else if (event.key.length === 1) filter(text + event.key);
}

function isOurs({ key, target, ctrlKey, metaKey, altKey, isComposing }) {
  if (isComposing || altKey) return false;
  // In a field, Ctrl+Z undoes the typing. The finder always has the focus, so it must hold text.
  const isTyping = target.id === "find" ? target.value : target.matches("textarea, input:not([type]), [type=search]");
  if (ctrlKey || metaKey) return /^[zy]$/i.test(key) && !isTyping;
  if (!byId("find") || /^(Tab|F\d+)$/.test(key)) return false;
  return !(["Enter", " "].includes(key) && target.closest("a, summary, button"));
}

document.addEventListener("keydown", (event) => {
  if (!isOurs(event)) return;
  if (isBusy()) {
    if (!event.repeat) heldKeys.push(event);
  } else if (!press(event)) {
    if (/^\p{L}$/u.test(event.key)) byId("find").focus();
    return;
  }
  event.preventDefault();
});

revealTheme();
refreshCounts();
