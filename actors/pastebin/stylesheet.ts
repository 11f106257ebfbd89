/** A module, not a file, so that the worker needs no permission to read. */
export const STYLESHEET = `
:root {
  color-scheme: light dark;
  --text: light-dark(#1f2328, #e3e5e8);
  --faint: light-dark(#59636e, #9aa4af);
  --accent: light-dark(#0b5cad, #7db8f5);
  --panel: light-dark(#f5f7f9, #1d2127);
  --rule: light-dark(#d8dee4, #343b44);
  --marked: light-dark(#fff3c4, #3a3216);
  background: light-dark(#ffffff, #16191d);
  color: var(--text);
  font: 1rem/1.5 system-ui, sans-serif;
}
body { max-width: 64rem; margin: 0 auto; padding: 1.5rem 1rem; }
header {
  display: grid;
  grid-template-columns: 1fr auto;
  align-items: center;
  gap: 0.15rem 1rem;
  margin-bottom: 1rem;
}
h1 { margin: 0; font-size: 1.4rem; }
.facts {
  grid-area: 2 / 1 / 3 / 3;
  display: flex;
  flex-wrap: wrap;
  gap: 0 1.25rem;
  margin: 0;
  color: var(--faint);
  font-size: 0.875rem;
}
.button {
  padding: 0.25rem 0.9rem;
  border: 1px solid var(--rule);
  border-radius: 0.4rem;
  color: var(--accent);
  text-decoration: none;
}
.button:hover { background: var(--panel); }
.lines {
  margin: 0;
  padding: 0.5rem 0;
  border: 1px solid var(--rule);
  border-radius: 0.5rem;
  background: var(--panel);
  font: 0.875rem/1.5rem ui-monospace, "DejaVu Sans Mono", Menlo, Consolas, monospace;
  list-style: none;
}
.lines li { display: grid; grid-template-columns: 5ch minmax(0, 1fr); scroll-margin-top: 30vh; }
.lines:has(#L1000) li { grid-template-columns: 7ch minmax(0, 1fr); }
.lines li:target { background: var(--marked); }
.lines a {
  padding-right: 1ch;
  border-right: 1px solid var(--rule);
  color: var(--faint);
  text-align: right;
  text-decoration: none;
}
.lines a::before { content: attr(data-n); }
.lines a:hover, .lines li:target a { color: var(--accent); }
.lines code {
  padding: 0 1.5ch;
  font: inherit;
  white-space: pre-wrap;
  overflow-wrap: anywhere;
  tab-size: 4;
}
`;
