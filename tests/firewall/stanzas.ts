/** Chat messages and their refusals. */

export function say(sender, to: string, body: string) {
  sender.send(`<message to="${to}" type="chat"><body>${body}</body></message>`);
}

export function saying(body: string) {
  return `<message type="chat"><body>${body}</body></message>`;
}

export function refusal(condition: string, type = "*") {
  return `<message type="error"><error type="${type}">
    <${condition} xmlns="urn:ietf:params:xml:ns:xmpp-stanzas"/></error></message>`;
}
