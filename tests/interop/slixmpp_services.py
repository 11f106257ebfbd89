"""The unmodified slixmpp uploads a file, runs admin commands and sends bytes through the proxy.

    slixmpp_services.py PORT CERTIFICATE
"""

import asyncio
import io
import os
import sys
from pathlib import Path

import aiohttp
from slixmpp import JID, ClientXMPP

PORT, CERTIFICATE = sys.argv[1:]
HOST = JID("localhost")
CONTENT = os.urandom(300_000)


async def log_in(name):
    client = ClientXMPP(f"{name}@localhost/py", "secret")
    client.ca_certs = Path(CERTIFICATE)
    for plugin in ("xep_0030", "xep_0050", "xep_0363"):
        client.register_plugin(plugin)
    client.register_plugin("xep_0065", {"auto_accept": True})
    client.connect(("127.0.0.1", int(PORT)))
    await client.wait_until("session_start", 20)
    return client


async def upload(client):
    # The search for the service in slixmpp 1.8.3 fails on Python 3.11, so it is done here.
    disco = client["xep_0030"]
    for jid, _, _ in (await disco.get_items(HOST))["disco_items"]["items"]:
        if "urn:xmpp:http:upload:0" in (await disco.get_info(jid))["disco_info"]["features"]:
            client["xep_0363"].upload_service = jid
    url = await client["xep_0363"].upload_file(
        "grüße.png", size=len(CONTENT), input_file=io.BytesIO(CONTENT)
    )
    async with aiohttp.ClientSession() as web, web.get(url) as response:
        assert response.content_type == "image/png"
        assert await response.read() == CONTENT


async def add_user(admin, jid):
    commands = admin["xep_0050"]
    listed = (await commands.get_commands(HOST))["disco_items"]["items"]
    node = next(node for _, node, name in listed if name == "Add user")
    opened = (await commands.send_command(HOST, node))["command"]
    form = opened["form"]
    form.reply()
    form.set_values({"accountjid": jid, "password": "secret", "password-verify": "secret"})
    done = await commands.send_command(
        HOST, node, action="complete", payload=form, sessionid=opened["sessionid"]
    )
    assert done["command"]["notes"] == [("info", f"Added {jid}")], done


async def transfer(sender, receiver):
    received = bytearray()
    receiver.add_event_handler("socks5_data", received.extend)
    stream = await sender["xep_0065"].handshake(receiver.boundjid)
    await stream.write(CONTENT)
    while len(received) < len(CONTENT):
        await asyncio.sleep(0.01)
    assert received == CONTENT


async def main():
    admin = await log_in("admin")
    await add_user(admin, "ann@localhost")
    ann = await log_in("ann")
    await upload(ann)
    await transfer(ann, admin)
    await ann.disconnect()
    await admin.disconnect()
    print("done")


asyncio.run(asyncio.wait_for(main(), 60))
