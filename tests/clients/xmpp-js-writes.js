/**
 * Keeps @xmpp/client from waiting on two writes that Deno's TLS socket confirms late or never: the
 * header, whose answer it would miss, and the empty string that it writes after resuming.
 */
export function hastenWrites(entity) {
  const write = entity.write.bind(entity);
  entity.write = async (text) => {
    if (text.includes("<stream:stream")) void write(text);
    else if (text !== "") await write(text);
  };
}
