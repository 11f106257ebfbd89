/** The scripts that come with the server. They are source code so that every build includes them. */

const SPAM_BLOCKING = `\
# Lets contacts through, and gives other scripts a say about strangers in the *_custom chains.

::deliver
JUMP CHAIN=user/spam_check_custom
JUMP CHAIN=user/spam_check

::user/spam_check
TO SELF?
PASS.

# Whoever knows a connected resource has been told it.
TO FULL JID?
PASS.

SUBSCRIBED?
PASS.

KIND: message
JUMP CHAIN=user/spam_check_message

KIND: presence
JUMP CHAIN=user/spam_check_presence

JUMP CHAIN=user/spam_handle_unknown
PASS.

::user/spam_check_message
JUMP CHAIN=user/spam_check_message_custom

# A room may still write to a device that has just left.
TYPE: groupchat
TO: <*>@<*>/<*>
PASS.

INSPECT: {http://jabber.org/protocol/muc#user}x/invite
NOT FROM FULL JID?
JUMP CHAIN=user/spam_check_muc_invite

NOT TYPE: chat
JUMP CHAIN=user/spam_reject

JUMP CHAIN=user/spam_check_message_content
JUMP CHAIN=user/spam_check_message_content_custom

::user/spam_check_presence
JUMP CHAIN=user/spam_check_presence_custom

TO: <*>@<*>/<*>
PASS.

TYPE: unsubscribe, unsubscribed
PASS.

NOT TYPE: subscribe, subscribed
DROP.

JUMP CHAIN=user/spam_check_subscription_request
JUMP CHAIN=user/spam_check_subscription_request_custom

::user/spam_check_muc_invite
JUMP CHAIN=user/spam_check_muc_invite_custom
PASS.

::user/spam_handle_unknown
JUMP CHAIN=user/spam_handle_unknown_custom

::user/spam_reject
JUMP CHAIN=user/spam_reject_custom
LOG=Rejecting suspected spam: $(stanza:top_tag())
BOUNCE=policy-violation
`;

const JABBERSPAM_LIST =
  "%LIST blocklist: https://cdn.jsdelivr.net/gh/jabberspam/blacklist/blacklist.txt";

function refuseListed(addressPath: string): string {
  return `CHECK LIST: blocklist contains $<${addressPath}|host>
BOUNCE=policy-violation (Your server is on a list of spam sources)`;
}

const SPAM_BLOCKLISTS = `\
# Refuses strangers from the servers on the JabberSPAM list. Needs spam-blocking.pfw.
${JABBERSPAM_LIST}

::user/spam_handle_unknown_custom
${refuseListed("@from")}

::user/spam_check_muc_invite_custom
${refuseListed("@from")}

${refuseListed("{http://jabber.org/protocol/muc#user}x/invite@from")}
`;

const SIMPLE_BLOCKLIST = `\
# Refuses everyone from the servers on the JabberSPAM list, contacts too.
${JABBERSPAM_LIST}

::deliver
${refuseListed("@from")}
`;

const STRIP_XHTML = `\
# Leaves strangers' messages their plain text only. Needs spam-blocking.pfw.

::user/spam_check_message_custom
STRIP=html http://jabber.org/protocol/xhtml-im
`;

export const STOCK_SCRIPTS: Readonly<Record<string, string>> = {
  "module:scripts/spam-blocking.pfw": SPAM_BLOCKING,
  "module:scripts/spam-blocklists.pfw": SPAM_BLOCKLISTS,
  "module:scripts/jabberspam-simple-blocklist.pfw": SIMPLE_BLOCKLIST,
  "module:scripts/spam-strip-xhtml.pfw": STRIP_XHTML,
};
