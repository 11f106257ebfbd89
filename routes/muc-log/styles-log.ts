import { HUES } from "./wording.ts";

const hueRules = Array.from(
  { length: HUES },
  (_, hue) => `.hue${hue} { --hue: ${(20 + hue * 360 / HUES) % 360}; }`,
);

/** The room list, calendars, lines and search results. */
export const LOG_STYLES = `
${hueRules.join("\n")}
.badge, .chat-logs li {
  --ink: light-dark(oklch(0.46 0.12 var(--hue)), oklch(0.81 0.1 var(--hue)));
  --wash: light-dark(oklch(0.94 0.035 var(--hue)), oklch(0.32 0.045 var(--hue)));
}
.identity { display: flex; gap: 0.9rem; align-items: center; }
.identity > :nth-child(2) { flex: 1; min-width: 0; }
.badge {
  display: grid; flex: none; place-items: center; width: 2.3em; height: 2.3em; border-radius: 0.62em;
  background: var(--wash); color: var(--ink); font-size: 1.4rem; font-weight: 650;
}

.room-list {
  display: grid; grid-template-columns: repeat(auto-fill, minmax(min(19rem, 100%), 1fr)); gap: 1rem;
  margin: 0; padding: 0; list-style: none;
}
.room-list li { position: relative; display: flex; flex-direction: column; gap: 0.6rem; padding: 1.1rem; }
.room-list li:hover, .room-list li:focus-within { border-color: var(--accent); }
.room-list .identity { gap: 0.7rem; }
.room-list .badge { font-size: 1rem; }
.room-list h2 { margin: 0; font-size: 1.05rem; }
.room-list .name { color: var(--text); text-decoration: none; }
.room-list .name::after { content: ""; position: absolute; inset: 0; }
.room-list .description { font-size: 0.93rem; }
.activity {
  display: flex; gap: 0.5rem; align-items: end; justify-content: space-between;
  margin: auto 0 0; padding-top: 0.5rem; color: var(--faint); font-size: 0.8rem; line-height: 1;
}
.activity svg { flex: none; width: 7.5rem; fill: var(--accent); opacity: 0.7; }

.summary {
  display: flex; flex-wrap: wrap; gap: 0.6rem 2rem; align-items: center; justify-content: space-between;
  color: var(--faint); font-size: 0.9rem;
}
.summary p { margin: 0; }
.legend { display: flex; flex-wrap: wrap; gap: 0.2rem; align-items: center; font-size: 0.8rem; }
.legend span { padding: 0.1rem 0.4rem; border-radius: 0.3rem; font-size: 0.72rem; font-weight: 550; }
.legend span:first-child { margin-inline-start: 0.3rem; }
.calendar { display: grid; grid-template-columns: repeat(auto-fill, minmax(15.5rem, 1fr)); gap: 1rem; }
.card:has(> .month) { padding: 0.8rem; }
.month { width: 100%; border-spacing: 3px; table-layout: fixed; font-variant-numeric: tabular-nums; }
.month caption { padding: 0 0.35rem 0.35rem; font-size: 0.95rem; font-weight: 600; text-align: start; }
.month caption span { color: var(--faint); font-weight: 400; }
.month :is(td, th) { padding: 0; color: var(--faint); font-size: 0.8rem; line-height: 1.85rem; text-align: center; }
.month th { font-size: 0.7rem; font-weight: 500; line-height: 1.4rem; }
.month a { display: block; border-radius: 0.4rem; font-weight: 550; text-decoration: none; }
.month a:hover, .month [aria-current] { box-shadow: 0 0 0 1px var(--surface), 0 0 0 3px var(--text); }
.shade0 { background: light-dark(#e6f4f1, #1d302f); color: var(--text); }
.shade1 { background: light-dark(#c1e6df, #1d4643); color: var(--text); }
.shade2 { background: light-dark(#88d0c5, #1a625c); color: var(--text); }
.shade3 { background: light-dark(#1c8278, #3fab9f); color: var(--on-accent); }
.shade4 { background: light-dark(#0a5751, #7fe0d3); color: var(--on-accent); }

.day { display: grid; grid-template-columns: minmax(0, 1fr) 16.5rem; gap: 1.5rem; align-items: start; }
.day-head {
  display: flex; gap: 1rem; align-items: center; justify-content: space-between;
  padding: 0.9rem 1.25rem; border-bottom: 1px solid var(--border);
}
.day-head h2 { margin: 0; }
.day-head p { margin: 0.15rem 0 0; color: var(--faint); font-size: 0.82rem; }
.day-head nav { display: flex; gap: 0.4rem; }
.step { width: 2.3rem; padding-inline: 0; text-align: center; }
span.step { opacity: 0.35; }
.live { margin-inline-start: 0.5rem; font-weight: 600; white-space: nowrap; }
.live.on { color: var(--accent); }
.live.on::before {
  content: ""; display: inline-block; width: 0.5rem; height: 0.5rem; margin-inline-end: 0.35rem;
  border-radius: 50%; background: currentColor;
}
.more { margin: 0; padding: 0.9rem; border-top: 1px solid var(--border); font-size: 0.9rem; text-align: center; }
.day-head + .more { border-top: 0; }
.sidebar { position: sticky; top: 1rem; font-size: 0.9rem; }
.sidebar h2 {
  margin: 1.4rem 0 0.45rem; color: var(--faint);
  font-size: 0.72rem; font-weight: 600; letter-spacing: 0.05em; text-transform: uppercase;
}
.sidebar p { margin: 0; }
.toggle, .toggle label { display: flex; flex-wrap: wrap; gap: 0.5rem; align-items: center; }
.sidebar .toggle { margin-top: 1.4rem; }

.chat-logs { margin: 0; padding: 0.35rem 0 1rem; font-size: 0.95rem; list-style: none; }
.chat-logs:empty { padding: 0; }
.chat-logs li {
  position: relative; display: flex; gap: 0.9rem; align-items: baseline;
  margin-top: 0.55rem; padding: 0.15rem 1.25rem 0.15rem 4.2rem; scroll-margin: 30vh 0 3rem;
}
.chat-logs li > div { flex: 1; min-width: 0; }
.chat-logs li:hover { background: var(--page); }
.chat-logs li:target { background: color-mix(in srgb, var(--mark) 35%, transparent); box-shadow: inset 3px 0 var(--accent); }
.nick { color: var(--ink); font-size: 0.9rem; font-weight: 620; }
.nick::before {
  content: attr(data-initial); content: attr(data-initial) / "";
  position: absolute; top: 0.35rem; left: 1.25rem; width: 2.2rem; border-radius: 50%;
  background: var(--wash); line-height: 2.2rem; text-align: center;
}
.body { display: block; white-space: pre-wrap; }
.body:has(+ .link):dir(ltr) { display: inline; }
li:not(.follows, .event, .action) .nick { display: block; }
.chat-logs .follows { margin-top: 0; }
.follows .nick { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }
.time { color: var(--faint); font-size: 0.75rem; font-variant-numeric: tabular-nums; text-decoration: none; white-space: nowrap; }
.time:hover { color: var(--accent); text-decoration: underline; }
.verb { white-space: pre-wrap; }
:is(.event, .action) .nick::before {
  content: ""; top: 0.65rem; left: 2.1rem; width: 0.5rem; height: 0.5rem; background: var(--ink); opacity: 0.5;
}
.event, .event .nick { font-size: 0.85rem; }
.event .verb { color: var(--faint); font-style: normal; }
.event .body { display: inline; }
:is(.moderated, .moderation) .body { color: var(--faint); }
:is(.moderated, .moderation) .body::before { content: "· "; }
.chat-logs .presence + .presence { margin-top: 0; }
.edited :is(.body, .verb) { color: var(--faint); text-decoration: line-through; }
.link { margin-inline-start: 0.2rem; color: var(--faint); font-size: 0.75rem; white-space: nowrap; }
.quote { display: block; margin: 0.15rem 0; padding-inline-start: 0.6rem; border-inline-start: 3px solid var(--border); color: var(--faint); }
.chat-logs code, .help code { padding: 0.1em 0.3em; border-radius: 0.3rem; background: var(--panel); }
.chat-logs code.block { display: block; margin: 0.25rem 0; padding: 0.5rem 0.75rem; direction: ltr; }
.fence { display: none; }
.reply { display: block; width: fit-content; margin: 0; text-decoration: none; }
.reply::before { content: "↳ "; content: "↳ " / ""; }
.reply:hover { text-decoration: underline; }
.reactions { display: flex; flex-wrap: wrap; gap: 0.3rem; margin: 0.25rem 0 0.1rem; }
.reaction { padding: 0.05rem 0.55rem; border: 1px solid var(--border); border-radius: 1rem; background: var(--page); font-size: 0.8rem; }
.oob { margin: 0.3rem 0; color: var(--faint); font-size: 0.85rem; }
.oob img { display: block; max-width: min(100%, 26rem); max-height: 20rem; border-radius: 0.55rem; }

.search { display: flex; flex-wrap: wrap; gap: 0.75rem; align-items: end; padding: 1rem 1.25rem 1.2rem; }
.search label { display: grid; flex: 1 1 8.5rem; gap: 0.25rem; color: var(--faint); font-size: 0.8rem; }
.search .words { flex: 4 1 17rem; }
.search .button { height: 2.3rem; }
.help { display: grid; grid-template-columns: auto 1fr; gap: 0.6rem 1.25rem; margin: 1.75rem 1.25rem; font-size: 0.9rem; }
.help dd { margin: 0; color: var(--faint); }
.hits { padding: 0; }
.hits li { display: block; margin: 0; padding-block: 0.75rem; }
.hits li:hover { background: none; }
.hits li + li { border-top: 1px solid var(--border); }
.hits li:not(.action) .nick::before { top: 0.95rem; }
.hits .action .nick::before { top: 1.25rem; }
.place { font-size: 0.8rem; text-decoration: none; }
.place:hover { text-decoration: underline; }

@media (min-width: 52.01rem) {
  .hits li { display: flex; }
}
@media (max-width: 52rem) {
  .day { grid-template-columns: minmax(0, 1fr); }
  .sidebar { position: static; }
}
@media (max-width: 40rem) {
  .masthead .identity { flex-wrap: wrap; align-items: start; }
  .masthead .identity > div { flex-basis: 70%; }
  .masthead .badge { font-size: 1.1rem; }
  .masthead .actions .button { padding: 0.25rem 0.6rem; font-size: 0.8rem; }
  .masthead .description { font-size: 0.9rem; }
  .day > .card { margin: -1rem -1rem 0; border-width: 0 0 1px; border-radius: 0; }
  .day-head { padding-inline: 1rem; }
  .day-head h2 { font-size: 1rem; }
  .chat-logs li { gap: 0.5rem; padding-inline: 3.5rem 1rem; }
  .nick::before { left: 0.9rem; width: 2rem; line-height: 2rem; }
  :is(.event, .action) .nick::before { left: 1.65rem; }
}
@media (min-width: 22.5rem) and (max-width: 40rem) {
  .masthead .actions:has(> :only-child) { position: absolute; right: 1rem; bottom: 0.4rem; }
}
@media print {
  .day { display: block; }
  .sidebar, .day-head nav { display: none; }
}
`;
