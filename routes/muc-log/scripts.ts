/** What runs in the browser. Every page can be read without it. */

/** Shows times in the reader's zone. Templates may load it as a module or as a plain script. */
export const TIMESTAMPS_SCRIPT = `
{
  const clock = new Intl.DateTimeFormat(undefined, { timeStyle: "short", hourCycle: "h23" });
  const whole = new Intl.DateTimeFormat(undefined, { dateStyle: "full", timeStyle: "long" });

  const localize = (root) => {
    for (const time of root.querySelectorAll("time[datetime]")) {
      const date = new Date(time.dateTime);
      if (Number.isNaN(date.getTime())) continue;
      time.title = whole.format(date);
      if (!time.closest(".place")) time.textContent = clock.format(date);
    }
  };

  const start = () => {
    localize(document);
    const zone = document.getElementById("zone");
    const name = clock.resolvedOptions().timeZone.replaceAll("_", " ");
    if (zone && name !== "UTC") zone.textContent = "A day in UTC, with times in " + name;
  };

  document.addEventListener("line-shown", (event) => localize(event.target));
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", start);
  else start();
}
`;

/** Follows today's page live, and adds the keys and the presence switch. */
export const LOG_SCRIPT = `
const NEAR_THE_END = 160;
const RETRY_MS = 30000;
const MOST_LINES = 5000;

function parseLine(event) {
  const holder = document.createElement("template");
  holder.innerHTML = JSON.parse(event.data);
  return holder.content.firstElementChild;
}

function announce(line) {
  line.dispatchEvent(new Event("line-shown", { bubbles: true }));
}

function countOneMore() {
  const label = document.getElementById("count");
  const count = ++label.dataset.count;
  label.textContent = count.toLocaleString("en") + (count === 1 ? " entry" : " entries");
}

function follow(log) {
  const list = log.querySelector(".chat-logs");
  const status = document.getElementById("live");
  const address = new URL(log.dataset.live, location.href);
  const source = new EventSource(address);
  const show = (text, isLive) => {
    status.textContent = text;
    status.classList.toggle("on", isLive);
  };

  source.addEventListener("open", () => show("Live", true));
  source.addEventListener("error", () => {
    show("Reconnecting", false);
    // A browser gives up after a refusal, as when a limit is reached.
    if (source.readyState === EventSource.CLOSED) setTimeout(follow, RETRY_MS, log);
  });
  source.addEventListener("line", (event) => {
    const line = parseLine(event);
    address.searchParams.set("after", event.lastEventId);
    log.dataset.live = address;
    if (document.getElementById(line.id)) return;
    const below = list.getBoundingClientRect().bottom - innerHeight;
    document.querySelector(".empty")?.remove();
    list.append(line);
    if (list.childElementCount > MOST_LINES) list.firstElementChild.remove();
    announce(line);
    countOneMore();
    if (Math.abs(below) < NEAR_THE_END) line.scrollIntoView({ block: "nearest" });
  });
  source.addEventListener("change", (event) => {
    const line = parseLine(event);
    const old = document.getElementById(line.id);
    if (old?.parentElement !== list) return;
    if (line.classList.contains("event")) old.nextElementSibling?.classList.remove("follows");
    else line.classList.toggle("follows", old.classList.contains("follows"));
    old.replaceWith(line);
    announce(line);
  });
  source.addEventListener("end", (event) => {
    source.close();
    if (JSON.parse(event.data) === "closed") return location.reload();
    show("This day is over", false);
    const more = Object.assign(document.createElement("p"), { className: "more" });
    const link = { href: "latest", textContent: "On to the latest messages" };
    more.append(Object.assign(document.createElement("a"), link));
    log.after(more);
  });
}

const log = document.querySelector("[data-live]");
if (log) follow(log);

for (const form of document.querySelectorAll(".toggle")) {
  form.querySelector("button").hidden = true;
  form.addEventListener("change", () => form.submit());
}

document.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey || event.target.closest("input")) return;
  const selector = { "/": "input[name=q]", "[": "a.step[rel=prev]", "]": "a.step[rel=next]" };
  const target = selector[event.key] && document.querySelector(selector[event.key]);
  if (!target) return;
  event.preventDefault();
  if (event.key === "/") target.focus();
  else target.click();
});
`;
