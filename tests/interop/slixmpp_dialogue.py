"""Two users of the unmodified slixmpp.

    slixmpp_dialogue.py meet|return PORT CERTIFICATE
"""

import asyncio
import sys
from pathlib import Path

from slixmpp import JID, ClientXMPP

PHASE, PORT, CERTIFICATE = sys.argv[1:]
PASSWORD = "correct horse"
ROOM = JID("hall@conference.localhost")
CHAT_TEXT = "Grüße <3 & 🎉"
ROOM_TEXT = "Is <b>this</b> bold?"


async def until(condition, what):
    for _ in range(2000):
        if condition():
            return
        await asyncio.sleep(0.01)
    raise TimeoutError(f"Timed out waiting for {what}")


class User(ClientXMPP):
    def __init__(self, name):
        super().__init__(f"{name}@localhost/py", PASSWORD)
        self.nick = name
        self.ca_certs = Path(CERTIFICATE)
        self.heard = []
        for plugin in ("xep_0030", "xep_0045", "xep_0199", "xep_0313"):
            self.register_plugin(plugin)
        self.add_event_handler("message", self.hear)
        if PHASE == "meet":
            self.register_plugin("xep_0077")
            self.add_event_handler("register", self.sign_up)
            # Without this, slixmpp holds every stanza back until it has logged in.
            self._always_send_everything = True

    def hear(self, message):
        sender = message["from"]
        in_room = message["type"] == "groupchat"
        self.heard.append((sender.full if in_room else sender.bare, message["body"]))

    async def sign_up(self, _form):
        iq = self.make_iq_set()
        iq["register"]["username"] = self.nick
        iq["register"]["password"] = PASSWORD
        await iq.send()

    async def log_in(self):
        self.connect(("127.0.0.1", int(PORT)))
        await self.wait_until("session_start", 20)
        assert "starttls" in self.features
        await self.get_roster()
        self.send_presence()
        await self["xep_0199"].send_ping("localhost")

    async def hears(self, sender, text):
        await until(lambda: (sender, text) in self.heard, f"{self.nick} to hear {text}")

    async def knows(self, other):
        contact = self.client_roster[other.boundjid.bare]
        await until(
            lambda: contact["subscription"] == "both" and "py" in contact.resources,
            f"{self.nick} to see {other.nick} as a contact who is online",
        )

    async def join(self):
        await self["xep_0045"].join_muc_wait(ROOM, self.nick, maxstanzas=20, timeout=20)


async def meet(ann, bob):
    # By default slixmpp approves a request and asks back.
    ann.send_presence_subscription(bob.boundjid.bare)
    await ann.knows(bob)
    await bob.knows(ann)
    ann.send_message(bob.boundjid.bare, CHAT_TEXT, mtype="chat")
    await bob.hears(ann.boundjid.bare, CHAT_TEXT)

    await ann.join()
    form = await ann["xep_0045"].get_room_config(ROOM)
    form.set_values({"muc#roomconfig_persistentroom": True, "muc#roomconfig_publicroom": True})
    await ann["xep_0045"].set_room_config(ROOM, form)
    await bob.join()
    ann.send_message(ROOM, ROOM_TEXT, mtype="groupchat")
    await bob.hears(f"{ROOM}/ann", ROOM_TEXT)


async def come_back(ann, bob):
    await ann.knows(bob)
    await bob.knows(ann)
    page = await bob["xep_0313"].retrieve(with_jid=JID(ann.boundjid.bare))
    bodies = [item["mam_result"]["forwarded"]["stanza"]["body"] for item in page["mam"]["results"]]
    assert bodies == [CHAT_TEXT], bodies
    await bob.hears("cleo@localhost", "Read this later")
    await bob.join()
    await bob.hears(f"{ROOM}/ann", ROOM_TEXT)
    await bob.hears(f"{ROOM}/cleo", "Hello from Go")


async def main():
    ann, bob = User("ann"), User("bob")
    await ann.log_in()
    await bob.log_in()
    await (meet if PHASE == "meet" else come_back)(ann, bob)
    await ann.disconnect()
    await bob.disconnect()
    print(f"{PHASE}: done")


asyncio.run(main())
