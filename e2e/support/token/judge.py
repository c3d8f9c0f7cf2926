"""Drives the software token with Yubico's python-fido2, and prints what it found as JSON."""
import hashlib
import json
import socket
import sys

from fido2.attestation import FidoU2FAttestation, PackedAttestation
from fido2.ctap import CtapError
from fido2.ctap1 import Ctap1
from fido2.ctap2 import AttestationObject, ClientPin, CredentialManagement, Ctap2
from fido2.hid import CtapHidDevice
from fido2.hid.base import CtapHidConnection, HidDescriptor


class SocketConnection(CtapHidConnection):
    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.connect(path)

    def read_packet(self):
        return self.socket.recv(64, socket.MSG_WAITALL)

    def write_packet(self, data):
        self.socket.sendall(data)

    def close(self):
        self.socket.close()


def refusal(work):
    try:
        work()
    except CtapError as error:
        return int(error.code)


path = sys.argv[1]
device = CtapHidDevice(HidDescriptor(path, 0, 0, 64, 64), SocketConnection(path))
challenge = hashlib.sha256(b"challenge").digest()
site_hash = hashlib.sha256(b"ssh:").digest()
found = {"ping": device.ping(b"x" * 500) == b"x" * 500}

u2f = Ctap1(device)
while True:
    try:
        registration = u2f.register(challenge, site_hash)
        break
    except Exception as error:
        if getattr(error, "code", None) != 0x6985:
            raise
as_ctap2 = AttestationObject.from_ctap1(site_hash, registration)
FidoU2FAttestation().verify(as_ctap2.att_statement, as_ctap2.auth_data, challenge)

ctap = Ctap2(device)
pin = ClientPin(ctap)
found["protocol"] = pin.protocol.VERSION
pin.set_pin("first")
pin.change_pin("first", "second")
found["wrong"] = refusal(lambda: pin.get_pin_token("first", 1, "ssh:"))
found["tries"] = pin.get_pin_retries()[0]


def proof(permission):
    token = pin.get_pin_token("second", permission, "ssh:")
    return {"pin_uv_param": pin.protocol.authenticate(token, challenge), "pin_uv_protocol": pin.protocol.VERSION}


for user, algorithm in [(b"a", -7), (b"b", -8)]:
    made = ctap.make_credential(
        challenge, {"id": "ssh:"}, {"id": user, "name": "openssh"}, [{"type": "public-key", "alg": algorithm}],
        extensions={"credProtect": 3}, options={"rk": True}, **proof(1))
    PackedAttestation().verify(made.att_statement, made.auth_data, challenge)
    credential = made.auth_data.credential_data
    allowed = [{"type": "public-key", "id": credential.credential_id}]
    found["hidden"] = refusal(lambda: ctap.get_assertion("ssh:", challenge, allowed))
    ctap.get_assertion("ssh:", challenge, allowed, **proof(2)).verify(challenge, credential.public_key)

manager = CredentialManagement(ctap, pin.protocol, pin.get_pin_token("second", 4))
found["sites"] = [site[3]["id"] for site in manager.enumerate_rps()]
manager.delete_cred(allowed[0])
found["users"] = [entry[6]["id"].decode() for entry in manager.enumerate_creds(site_hash)]
ctap.reset()
found["pinAfterReset"] = ctap.get_info().options["clientPin"]
print(json.dumps(found))
