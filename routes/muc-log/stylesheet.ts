/** A module, not a file, so that the worker needs no permission to read. */
export const STYLESHEET = `
:root {
  color-scheme: light dark;
  --text: light-dark(#1f2328, #e3e5e8);
  --faint: light-dark(#59636e, #9aa4af);
  --accent: light-dark(#0b5cad, #7db8f5);
  --panel: light-dark(#eef1f4, #272c33);
  background: light-dark(#ffffff, #16191d);
  color: var(--text);
  font: 1rem/1.5 system-ui, sans-serif;
}
body { max-width: 52rem; margin: 0 auto; padding: 1.5rem 1rem; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 1.6rem; }
h2 { font-size: 1.15rem; }
a { color: var(--accent); }
nav { display: flex; flex-wrap: wrap; gap: 0.5rem 1rem; align-items: baseline; margin: 1rem 0; }
small, .description, .empty, .time, .verb, .presence, td, th { color: var(--faint); }
.description { margin: 0; }
.button, .reaction { padding: 0.1rem 0.6rem; border-radius: 1rem; background: var(--panel); }
.button, .time, td a { text-decoration: none; }
.room-list, .chat-logs { margin: 1rem 0; padding: 0; list-style: none; }
.room-list li { margin-bottom: 1rem; }
.chat-logs li { display: grid; grid-template-columns: auto 1fr; gap: 0.75rem; align-items: baseline; }
.chat-logs li:target { background: var(--panel); }
.chat-logs p { margin: 0.1rem 0; }
.time, .link, .reaction { font-size: 0.85rem; font-variant-numeric: tabular-nums; white-space: nowrap; }
.body { white-space: pre-wrap; }
.edited .body, .edited .verb { color: var(--faint); text-decoration: line-through; }
.calendar { display: flex; flex-wrap: wrap; gap: 2rem; align-items: start; }
caption { font-weight: 600; text-align: start; }
td, th { width: 2.4rem; font-size: 0.85rem; font-weight: normal; line-height: 2; text-align: center; }
td a { display: block; border-radius: 0.3rem; background: var(--panel); font-weight: 600; }
`;
