/** Colours, type, the page's frame, cards, buttons and forms. */
export const BASE_STYLES = `
:root {
  color-scheme: light dark;
  --page: light-dark(#f7f6f3, #121517);
  --surface: light-dark(#ffffff, #1a1e21);
  --panel: light-dark(#f1f0ec, #252a2e);
  --border: light-dark(#e3e1db, #2e3439);
  --text: light-dark(#1e2326, #e4e7e9);
  --faint: light-dark(#5d666c, #9da7ae);
  --accent: light-dark(#0d6e66, #62cdc0);
  --on-accent: light-dark(#ffffff, #08211e);
  --mark: light-dark(#fde9a2, #5a4812);
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace;
  --gutter: max(1rem, 50% - 34rem);
  background: var(--page);
  color: var(--text);
  font: 100%/1.5 Inter, system-ui, sans-serif;
  -webkit-text-size-adjust: 100%;
  accent-color: var(--accent);
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0; overflow-wrap: anywhere; }
h1, h2, h3 { font-weight: 650; letter-spacing: -0.015em; line-height: 1.25; }
h1 { margin: 0; font-size: 1.6rem; }
h2, h3 { margin: 1.75rem 0 0.75rem; font-size: 1.1rem; }
a { color: var(--accent); text-decoration-thickness: 1px; text-underline-offset: 0.18em; }
code, pre { font-family: var(--mono); font-size: 0.87em; }
mark { border-radius: 0.2em; background: var(--mark); color: var(--text); }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }

body > header { border-bottom: 1px solid var(--border); background: var(--surface); }
.skip { position: absolute; top: -4rem; left: 1rem; padding: 0.6rem 1rem; background: var(--surface); }
.skip:focus { top: 0.4rem; z-index: 1; }
.bar {
  display: flex; gap: 1rem; align-items: center; justify-content: space-between;
  min-height: 3.5rem; padding: 0.5rem var(--gutter);
}
.home {
  display: flex; gap: 0.55rem; align-items: center;
  color: var(--text); font-size: 0.95rem; font-weight: 600; text-decoration: none;
}
.home::before { content: ""; flex: none; width: 1.5rem; height: 1.5rem; background: url(icon.svg); }
.bar form { flex: 0 1 17rem; min-width: 9rem; }
.bar input { border-color: transparent; border-radius: 2rem; padding-inline: 1rem; background: var(--panel); text-overflow: ellipsis; }
.masthead { padding: 1.1rem var(--gutter) 1.5rem; }
.masthead:has(.tabs) { padding-bottom: 0; }
.masthead:empty { display: none; }
.description { margin: 0.2rem 0 0; color: var(--faint); }
.content { padding: 1.5rem var(--gutter) 4rem; outline: none; }

.tabs { display: flex; gap: 1.6rem; margin-top: 0.9rem; }
.tabs a {
  margin-bottom: -1px; padding: 0.55rem 0; border-bottom: 2px solid transparent;
  color: var(--faint); font-size: 0.93rem; font-weight: 550; text-decoration: none;
}
.tabs a:hover, .tabs [aria-current] { color: var(--text); }
.tabs [aria-current] { border-color: var(--accent); }

.card {
  border: 1px solid var(--border); border-radius: 0.8rem;
  background: var(--surface); box-shadow: 0 1px 2px rgb(0 0 0 / 0.03);
}
.actions { display: flex; flex-wrap: wrap; gap: 0.5rem; margin: 0; }
.button {
  display: inline-block; padding: 0.42rem 0.9rem;
  border: 1px solid var(--border); border-radius: 0.55rem;
  background: var(--surface); color: var(--text);
  font: inherit; font-size: 0.88rem; font-weight: 550; text-decoration: none; white-space: nowrap;
}
:is(a, button).button:hover { border-color: var(--accent); cursor: pointer; }
.button.primary { border-color: var(--accent); background: var(--accent); color: var(--on-accent); }
.tag {
  padding: 0.1rem 0.55rem; border-radius: 1rem; background: var(--panel);
  color: var(--faint); font-size: 0.75rem; font-weight: 550; white-space: nowrap;
}
input:where(:not([type=checkbox], [type=radio])) {
  width: 100%; height: 2.3rem; padding: 0 0.7rem;
  border: 1px solid light-dark(#c9c6be, #465058); border-radius: 0.55rem;
  background: var(--surface); color: var(--text); font: inherit; font-size: 0.93rem;
}
::placeholder { color: var(--faint); opacity: 1; }
.notice { padding: 0.7rem 1rem; border-radius: 0.55rem; background: var(--mark); }
.empty { padding: 3.5rem 1rem; color: var(--faint); text-align: center; }
.empty :is(h1, h2, h3) { margin: 0; color: var(--text); }
.empty p { margin: 0.6rem 0; }
.empty .actions { justify-content: center; margin-top: 1.1rem; }
.empty .status { color: var(--accent); font-size: 3.5rem; font-weight: 700; line-height: 1; }

@media (max-width: 40rem) {
  h1 { font-size: 1.3rem; }
  input:where(:not([type=checkbox], [type=radio])) { font-size: 1rem; }
  .bar form { flex: 1 1 9rem; }
  .masthead { position: relative; padding-top: 0.5rem; }
  .tabs { gap: 1.1rem; }
  .content { padding-top: 1rem; }
}
@media print {
  .bar, .tabs, .actions, .skip { display: none; }
}
`;
