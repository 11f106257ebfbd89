import { BASE_STYLES } from "../muc-log/styles-base.ts";

/** The look of the web log, with tables, figures and forms. */
export const ADMIN_STYLESHEET = `${BASE_STYLES}
.good { --tint: light-dark(#dcf2e6, #163528); --ink: light-dark(#14603a, #8fdcb0); }
.warn { --tint: light-dark(#fdf0c8, #3d3211); --ink: light-dark(#6b4e00, #f0d27a); }
.bad, .danger { --tint: light-dark(#fbe4e0, #43201c); --ink: light-dark(#a02717, #f7aca1); }
:is(.tag, .notice):is(.good, .warn, .bad) { background: var(--tint); color: var(--ink); }
.button.danger { border-color: var(--ink); color: var(--ink); }
.notice { margin: 0 0 1rem; }
.hint { color: var(--faint); font-size: 0.88rem; }
.tags { display: flex; flex-wrap: wrap; gap: 0.35rem; margin: 0; }
.tag { display: inline-block; max-width: 16rem; overflow: hidden; text-overflow: ellipsis; vertical-align: middle; }
a.tag { padding-block: 0.2rem; text-decoration: none; }
a.tag:hover { text-decoration: underline; }
.content > h2:first-child { margin-top: 0; }
.card.empty { margin: 0; padding: 1.5rem 1rem; }
.tabs a { white-space: nowrap; }

.bar .viewer {
  display: flex; flex: 0 1 auto; gap: 0.8rem; align-items: center; min-width: 0;
  color: var(--faint); font-size: 0.88rem;
}
.viewer bdi { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.home { flex: none; }

.figures { display: grid; grid-template-columns: repeat(auto-fit, minmax(9.5rem, 1fr)); gap: 0.8rem; margin: 0; }
.figures .card { padding: 0.9rem 1.1rem; }
.figures dt { color: var(--faint); font-size: 0.85rem; }
.figures dd { margin: 0; font-size: 1.6rem; font-weight: 650; letter-spacing: -0.02em; }

.sheet { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: 0.9rem; }
th, td { padding: 0.55rem 0.7rem; text-align: start; vertical-align: baseline; white-space: nowrap; }
:is(th, td):first-child { padding-inline-start: 1.1rem; }
:is(th, td):last-child { padding-inline-end: 1.1rem; }
:is(th, td):not(.name, .wide) { width: 1%; }
th { color: var(--faint); font-size: 0.78rem; font-weight: 600; }
td { border-top: 1px solid var(--border); }
td.wide { min-width: 11rem; white-space: normal; }
td.name { white-space: normal; }
td.name > a { display: inline-block; width: max-content; max-width: 18rem; }
td .tag + .tag { margin-inline-start: 0.25rem; }
/* A font must not make "2x1" in a name look like a product. */
bdi { font-variant-ligatures: none; }
td time { color: var(--faint); }
td > a:not(.tag, :hover) { text-decoration: none; }
td pre { margin: 0; white-space: pre-wrap; }
.number { text-align: end; }
.number, time { font-variant-numeric: tabular-nums; }
.pager { justify-content: flex-end; margin-top: 1rem; }

label { display: grid; gap: 0.25rem; color: var(--faint); font-size: 0.82rem; font-weight: 550; }
label :is(input, select) { font-weight: 400; }
select {
  width: 100%; height: 2.3rem; padding: 0 0.5rem;
  border: 1px solid light-dark(#c9c6be, #465058); border-radius: 0.55rem;
  background: var(--surface); color: var(--text); font: inherit; font-size: 0.93rem;
}
.fields { display: flex; flex-wrap: wrap; gap: 0.7rem; align-items: end; margin: 0.9rem 0 1.1rem; }
.fields:first-child { margin-top: 0; }
.fields label { flex: 1 1 9rem; }
.fields .button { height: 2.3rem; }
td .fields { margin: 0; }
td .fields .button { height: auto; padding-block: 0.2rem; }

.login { display: grid; gap: 1rem; max-width: 24rem; margin: 8vh auto 0; padding: 1.8rem; }
.login .description { margin-top: -0.8rem; }
.login .notice { margin: 0; }
.login .button { height: 2.5rem; }

@media (max-width: 40rem) {
  .tabs { gap: 0; justify-content: space-between; }
  .figures .card:last-child:nth-child(odd) { grid-column: 1 / -1; }
  table:has(.wide) thead, table:has(.wide) td:empty { display: none; }
  table:has(.wide) tr { display: block; padding: 0.6rem 1rem; }
  table:has(.wide) tr + tr { border-top: 1px solid var(--border); }
  table:has(.wide) tbody td:not(:empty) {
    display: block; position: relative; width: auto; min-width: 0; padding: 0.2rem 0 0.2rem 6.2rem;
    border: 0; text-align: start; white-space: normal;
  }
  table:has(.wide) td::before {
    content: attr(data-title); position: absolute; left: 0; color: var(--faint); font-size: 0.78rem; line-height: 1.75;
  }
  td.name > a { width: auto; }
}
`;
