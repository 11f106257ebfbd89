"""Personal eventing between users of the unmodified slixmpp.

    slixmpp_pep.py PORT CERTIFICATE
"""

import asyncio
import sys
from pathlib import Path
from xml.etree import ElementTree

from slixmpp import JID, ClientXMPP

PORT, CERTIFICATE = sys.argv[1:]
PLUGINS = "0030 0048 0049 0054 0060 0084 0107 0115 0153 0163 0199".split()
IMAGE = bytes(range(256)) * 40
KEYS = "eu.siacs.conversations.axolotl.devicelist"
ROOM = "hall@conference.localhost"


async def until(condition, what):
    for _ in range(2000):
        if condition():
            return
        await asyncio.sleep(0.01)
    raise TimeoutError(f"Timed out waiting for {what}")


class User(ClientXMPP):
    def __init__(self, name):
        super().__init__(f"{name}@localhost/py", "secret")
        self.ca_certs = Path(CERTIFICATE)
        self.moods = []
        self.avatars = []
        for number in PLUGINS:
            self.register_plugin(f"xep_{number}")
        self.add_event_handler("user_mood_publish", self.hear_mood)
        self.add_event_handler("avatar_metadata_publish", self.hear_avatar)

    def hear_mood(self, message):
        self.moods.append(message["pubsub_event"]["items"]["item"]["mood"]["value"])

    def hear_avatar(self, message):
        self.avatars.append(message["pubsub_event"]["items"]["item"]["id"])

    async def log_in(self):
        self.connect(("127.0.0.1", int(PORT)))
        await self.wait_until("session_start", 20)
        await self.get_roster()
        await self["xep_0115"].update_caps(broadcast=False)
        self.send_presence()
        await self["xep_0199"].send_ping("localhost")


async def main():
    ann, bob, eve = users = [User(name) for name in ("ann", "bob", "eve")]
    owner = JID("ann@localhost")
    await asyncio.gather(*(user.log_in() for user in users))

    await ann["xep_0107"].publish_mood("calm")
    bob.send_presence_subscription(owner)
    await until(lambda: "calm" in bob.moods, "the last mood")
    await ann["xep_0107"].publish_mood("happy")
    await until(lambda: "happy" in bob.moods and "happy" in ann.moods, "the new mood")

    image_id = ann["xep_0084"].generate_id(IMAGE)
    await ann["xep_0084"].publish_avatar(IMAGE)
    info = {"id": image_id, "type": "image/png", "bytes": len(IMAGE)}
    await ann["xep_0084"].publish_avatar_metadata(info)
    await until(lambda: image_id in bob.avatars, "the avatar")
    vcard = (await bob["xep_0054"].get_vcard(owner))["vcard_temp"]
    assert vcard["PHOTO"]["BINVAL"] == IMAGE

    devices = ElementTree.fromstring('<list xmlns="eu.siacs.conversations.axolotl"/>')
    await ann["xep_0060"].publish(None, KEYS, id="current", payload=devices)
    items = (await eve["xep_0060"].get_items(owner, KEYS))["pubsub"]["items"]
    assert [item["payload"].tag for item in items] == [devices.tag]
    assert eve.moods == eve.avatars == []

    bookmarks = ann["xep_0048"].stanza.Bookmarks()
    bookmarks.add_conference(ROOM, "ann", autojoin=True)
    await ann["xep_0048"].set_bookmarks(bookmarks, method="xep_0049")
    items = (await ann["xep_0060"].get_items(None, "urn:xmpp:bookmarks:1"))["pubsub"]["items"]
    assert [item["id"] for item in items] == [ROOM]

    await asyncio.gather(*(user.disconnect() for user in users))
    print("done")


asyncio.run(main())
