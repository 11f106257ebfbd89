/** Valid stanzas of many kinds, for garbling. */

import * as say from "./stanzas.ts";

const { iq, form, pubsub, MUC_NS, PUBSUB_NS } = say;

/** `room` is one that `self` owns, and `id` is the stanza id of a message in it. */
export function corpus(self: string, other: string, room: string, id: string): string[] {
  const own = (payload: string) => iq("set", undefined, payload);
  const paging =
    `<set xmlns="http://jabber.org/protocol/rsm"><max>2</max><after>${id}</after></set>`;
  const filter = form("urn:xmpp:mam:2", {
    "end": "2999-01-01T00:00:00Z",
    "ids": id,
    "before-id": id,
  });
  const nodeOptions = {
    "pubsub#max_items": "5",
    "pubsub#access_model": "open",
    "pubsub#title": "T",
  };
  const nodeConfig = form(`${PUBSUB_NS}#node_config`, nodeOptions);
  const admin = (item: string) => iq("set", room, `<query xmlns="${MUC_NS}#admin">${item}</query>`);
  const saying = [
    `<body>Hello</body><origin-id xmlns="urn:xmpp:sid:0" id="o1"/><thread>t</thread>`,
    `<body>${say.longText("long")}</body>`,
    `<subject>Today</subject>`,
    `<body>Hullo</body><replace xmlns="urn:xmpp:message-correct:0" id="o1"/>`,
    `<body>Yes</body><reply xmlns="urn:xmpp:reply:0" id="${id}" to="${other}"/>` +
    `<fallback xmlns="urn:xmpp:fallback:0" for="urn:xmpp:reply:0"><body start="0" end="2"/></fallback>`,
    `<reactions xmlns="urn:xmpp:reactions:0" id="${id}"><reaction>👍</reaction></reactions>`,
    `<retract xmlns="urn:xmpp:message-retract:1" id="${id}"/>`,
    `<body>A</body><x xmlns="jabber:x:oob"><url>https://localhost/a.png</url></x>`,
    `<body>Late</body><delay xmlns="urn:xmpp:delay" from="localhost" stamp="2020-01-01T00:00:00Z"/>`,
    `<x xmlns="${MUC_NS}#user"><invite to="${other}"><reason>Come</reason></invite></x>`,
    `<x xmlns="${MUC_NS}#user"><decline to="${other}"/></x>`,
    form(`${MUC_NS}#request`, { "muc#role": "participant", "muc#jid": other }),
  ];
  const toNodes = (service?: string) => {
    const owner = (request: string) =>
      iq("set", service, `<pubsub xmlns="${PUBSUB_NS}#owner">${request}</pubsub>`);
    const published = `<publish node="n"><item id="1"><a xmlns="urn:example"/></item></publish>`;
    const preconditions = form(`${PUBSUB_NS}#publish-options`, nodeOptions);
    return [
      pubsub("set", service, `<create node="n"/><configure>${nodeConfig}</configure>`),
      pubsub("set", service, `${published}<publish-options>${preconditions}</publish-options>`),
      pubsub("set", service, `<retract node="n" notify="1"><item id="1"/></retract>`),
      pubsub("get", service, `<items node="n"><item id="1"/></items>${paging}`),
      pubsub("set", service, `<unsubscribe node="n" jid="${self}"/>`),
      pubsub("get", service, `<subscriptions node="n"/>`),
      owner(`<configure node="n">${nodeConfig}</configure>`),
      owner(
        `<affiliations node="n"><affiliation jid="${other}" affiliation="member"/></affiliations>`,
      ),
      owner(
        `<subscriptions node="n"><subscription jid="${other}" subscription="subscribed"/></subscriptions>`,
      ),
      owner(`<purge node="n"/>`),
      owner(`<delete node="n"><redirect uri="xmpp:localhost"/></delete>`),
    ];
  };
  const toPep = (node: string, itemId: string, content: string) =>
    pubsub(
      "set",
      undefined,
      `<publish node="${node}"><item id="${itemId}">${content}</item></publish>`,
    );
  const photo = `<vCard xmlns="vcard-temp"><N><GIVEN>A</GIVEN></N><BDAY>2000-01-01</BDAY>` +
    `<PHOTO><TYPE>image/png</TYPE><BINVAL>aGk=</BINVAL></PHOTO></vCard>`;
  const bookmark = `name="R" autojoin="true"><nick>me</nick></conference>`;
  return [
    ...say.errands(self, other),
    ...saying.map((content) => `<message to="${room}" type="groupchat">${content}</message>`),
    ...saying.map((content) => `<message to="${other}" type="chat">${content}</message>`),
    ...saying.slice(-3).map((content) => `<message to="${room}">${content}</message>`),
    ...toNodes("pubsub.localhost"),
    ...toNodes(),
    `<presence><show>away</show><priority>1</priority><x xmlns="vcard-temp:x:update"><photo/></x>` +
    `<c xmlns="http://jabber.org/protocol/caps" hash="sha-1" node="n" ver="aGk="/></presence>`,
    `<presence to="${room}/me"><x xmlns="${MUC_NS}"><password>p</password>` +
    `<history maxchars="99" seconds="9" since="2020-01-01T00:00:00Z"/></x></presence>`,
    `<presence to="${other}" type="subscribe"><preauth xmlns="urn:xmpp:pars:0" token="t"/></presence>`,
    `<presence to="${other}" type="probe"/>`,
    say.rosterSet(`<item jid="${other}" name="Other"><group>Friends</group></item>`),
    say.reminding("Soon"),
    say.configuring(room, {
      "muc#roomconfig_roomname": "Name",
      "muc#roomconfig_maxusers": "50",
      "muc#roomconfig_whois": "anyone",
      "muc#roomconfig_lang": "en",
      "muc#roomconfig_historylength": "5",
    }),
    admin(`<item jid="${other}" affiliation="member" nick="o"><reason>Why</reason></item>`),
    admin(`<item nick="other" role="visitor"/>`),
    iq("get", room, `<query xmlns="${MUC_NS}#admin"><item affiliation="owner"/></query>`),
    iq(
      "set",
      room,
      `<query xmlns="urn:xmpp:mam:2" queryid="q">${filter}${paging}<flip-page/></query>`,
    ),
    iq(
      "set",
      room,
      `<moderate xmlns="urn:xmpp:message-moderate:1" id="${id}">` +
        `<retract xmlns="urn:xmpp:message-retract:1"/><reason>No</reason></moderate>`,
    ),
    iq(
      "set",
      room,
      `<query xmlns="jabber:iq:register">` +
        `${form(`${MUC_NS}#register`, { "muc#register_roomnick": "me" })}</query>`,
    ),
    iq("set", room, photo),
    own(photo),
    own(`<query xmlns="urn:xmpp:mam:2">${filter}${paging}</query>`),
    own(
      `<prefs xmlns="urn:xmpp:mam:2" default="roster"><never><jid>${other}</jid></never></prefs>`,
    ),
    own(
      `<block xmlns="urn:xmpp:blocking"><item jid="pest@localhost">` +
        `<report xmlns="urn:xmpp:reporting:1" reason="urn:xmpp:reporting:spam"><text>T</text>` +
        `<stanza-id xmlns="urn:xmpp:sid:0" by="${self}" id="${id}"/></report></item></block>`,
    ),
    own(`<unblock xmlns="urn:xmpp:blocking"/>`),
    own(`<disable xmlns="urn:xmpp:push:0" jid="pubsub.localhost" node="n"/>`),
    own(
      `<query xmlns="jabber:iq:private"><storage xmlns="storage:bookmarks">` +
        `<conference jid="${room}" ${bookmark}</storage></query>`,
    ),
    toPep("urn:xmpp:bookmarks:1", room, `<conference xmlns="urn:xmpp:bookmarks:1" ${bookmark}`),
    toPep("urn:xmpp:avatar:data", "a", `<data xmlns="urn:xmpp:avatar:data">aGk=</data>`),
    toPep(
      "urn:xmpp:avatar:metadata",
      "a",
      `<metadata xmlns="urn:xmpp:avatar:metadata">` +
        `<info id="a" bytes="2" type="image/png"/></metadata>`,
    ),
    toPep(
      "urn:xmpp:vcard4",
      "current",
      `<vcard xmlns="urn:ietf:params:xml:ns:vcard-4.0">` +
        `<fn><text>A</text></fn></vcard>`,
    ),
    iq(
      "set",
      "proxy.localhost",
      `<query xmlns="http://jabber.org/protocol/bytestreams" sid="s">` +
        `<activate>${other}/desk</activate></query>`,
    ),
    iq(
      "get",
      "localhost",
      `<credentials xmlns="urn:xmpp:extdisco:2">` +
        `<service host="localhost" type="turn" port="3478"/></credentials>`,
    ),
    iq("get", other, `<query xmlns="http://jabber.org/protocol/disco#items" node="n"/>`),
  ];
}
