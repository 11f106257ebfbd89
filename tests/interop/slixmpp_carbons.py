"""A user of the unmodified slixmpp follows a conversation on three devices.

    slixmpp_carbons.py PORT CERTIFICATE PASSWORD
"""

import asyncio
import sys
from pathlib import Path

from slixmpp import JID, ClientXMPP

PORT, CERTIFICATE, PASSWORD = sys.argv[1:]
ANN, BOB = "ann@localhost", "bob@localhost"
STANZA_ID = "{urn:xmpp:sid:0}stanza-id"


class Device(ClientXMPP):
    def __init__(self, jid):
        super().__init__(jid, PASSWORD)
        self.ca_certs = Path(CERTIFICATE)
        self.inbox = asyncio.Queue()
        for plugin in ("xep_0030", "xep_0191", "xep_0280", "xep_0313"):
            self.register_plugin(plugin)
        self.add_event_handler("message", lambda m: self.inbox.put_nowait(("direct", m)))
        for event in ("carbon_sent", "carbon_received"):
            self.add_event_handler(event, lambda m, e=event: self.inbox.put_nowait((e, m[e])))

    async def log_in(self):
        self.connect(("127.0.0.1", int(PORT)))
        await self.wait_until("session_start", 20)
        self.send_presence()
        info = await self["xep_0030"].get_info("localhost")
        assert "urn:xmpp:carbons:rules:0" in info["disco_info"]["features"]
        await self["xep_0280"].enable()
        return self

    async def gets(self, way, body):
        """Returns the message's id in this account's archive."""
        got, message = await asyncio.wait_for(self.inbox.get(), 20)
        assert (got, message["body"]) == (way, body), (got, str(message))
        [stamp] = message.xml.findall(STANZA_ID)
        assert stamp.get("by") == self.boundjid.bare
        return stamp.get("id")

    async def archive(self, **paging):
        page = await self["xep_0313"].retrieve(with_jid=JID(BOB), rsm=paging)
        results = [item["mam_result"] for item in page["mam"]["results"]]
        return [(result["id"], result["forwarded"]["stanza"]["body"]) for result in results]


async def main():
    phone = await Device(f"{ANN}/phone").log_in()
    desk = await Device(f"{ANN}/desk").log_in()
    bob = await Device(f"{BOB}/home").log_in()

    phone.send_message(BOB, "Lunch?", mtype="chat")
    await bob.gets("direct", "Lunch?")
    question = await desk.gets("carbon_sent", "Lunch?")
    bob.send_message(phone.boundjid, "Grüße, yes", mtype="chat")
    answer = await phone.gets("direct", "Grüße, yes")
    assert await desk.gets("carbon_received", "Grüße, yes") == answer

    tablet = await Device(f"{ANN}/tablet").log_in()
    conversation = [(question, "Lunch?"), (answer, "Grüße, yes")]
    assert await tablet.archive(max=10) == conversation
    assert await tablet.archive(after=question) == conversation[1:]

    await desk["xep_0191"].block([JID(BOB)])
    bob.send_message(ANN, "Blocked", mtype="chat")
    await bob.wait_until("message_error", 20)
    assert await tablet.archive(max=10) == conversation
    assert phone.inbox.empty() and desk.inbox.empty()

    for device in (phone, desk, tablet, bob):
        await device.disconnect()
    print("done")


asyncio.run(main())
